//! How Emacs, Helix, lazygit, micro, Vim, Yazi and Zellij write a key: `C-x`, `<Esc>`, `^C`,
//! `Ctrl g`, `CtrlShiftUp`.
//!
//! This is tried only on text that is not one of our own names, so it cannot change their meaning.

use super::case::{read_label, small_of, spell_shift};
use super::error::{Fault, excerpt};
use super::words::{is_blank, parse_modifier, parse_name, trim, value_in};
use super::{Key, KeyCode, Modifiers, synonyms};

/// The modifiers that micro writes with nothing after them.
const RUN_TOGETHER: [(Modifiers, &str); 3] =
    [(Modifiers::CTRL, "ctrl"), (Modifiers::ALT, "alt"), (Modifiers::SHIFT, "shift")];

/// A name taken apart, with the details of its spelling that tell one program from another.
#[derive(Default)]
struct Spelling<'a> {
    /// What is left once the modifiers and brackets are taken off.
    name: &'a str,
    /// What to quote if `name` is no key. A word that merely starts with `alt` is quoted whole.
    culprit: &'a str,
    modifiers: Modifiers,
    is_bracketed: bool,
    /// A modifier is one letter, as in `C-x`.
    is_abbreviated: bool,
    /// A modifier is run together with what follows, as in `CtrlX`.
    is_run_together: bool,
    has_caret: bool,
    /// There is an `s-` outside brackets. It is not among `modifiers`, as it has two meanings.
    has_small_s: bool,
    /// Another modifier is a small letter, which Emacs would not accept.
    has_small_letter: bool,
}

pub(super) fn parse(text: &str) -> Result<Key, Fault> {
    let text = trim(text);
    let mut spelling = Spelling { name: text, culprit: text, ..Spelling::default() };
    while spelling.take_prefix() {
        spelling.name = trim(spelling.name);
        if !spelling.is_run_together {
            spelling.culprit = spelling.name;
        }
    }
    spelling.resolve(text)
}

impl<'a> Spelling<'a> {
    /// Takes off one modifier or the brackets, and says whether there was one.
    fn take_prefix(&mut self) -> bool {
        let rest = (self.take_brackets())
            .or_else(|| self.take_caret())
            .or_else(|| self.take_letter())
            .or_else(|| self.take_word())
            .or_else(|| self.take_run_together());
        self.name = rest.unwrap_or(self.name);
        rest.is_some()
    }

    fn take_brackets(&mut self) -> Option<&'a str> {
        let inside = self.name.strip_prefix('<')?.strip_suffix('>')?;
        if self.is_bracketed || inside.is_empty() {
            return None;
        }
        self.is_bracketed = true;
        Some(inside)
    }

    fn take_caret(&mut self) -> Option<&'a str> {
        let rest = self.name.strip_prefix('^').filter(|rest| !rest.is_empty())?;
        if self.has_caret {
            return None;
        }
        self.has_caret = true;
        Some(rest)
    }

    /// `C-`, or `\C-` as in a Lisp string, or lazygit's `c+`.
    fn take_letter(&mut self) -> Option<&'a str> {
        let text = self.name.strip_prefix('\\').unwrap_or(self.name);
        let &[letter, separator, _, ..] = text.as_bytes() else { return None };
        if separator != b'-' && !(separator == b'+' && self.is_bracketed) {
            return None;
        }
        let modifier = match letter.to_ascii_uppercase() {
            b'S' if letter == b's' && !self.is_bracketed => {
                self.has_small_s = true;
                self.is_abbreviated = true;
                return Some(&text[2..]);
            }
            b'C' => Modifiers::CTRL,
            b'S' => Modifiers::SHIFT,
            // Only lazygit has `m+`, and its Meta is the Command or Windows key.
            b'M' if separator == b'+' => Modifiers::SUPER,
            b'A' | b'M' => Modifiers::ALT,
            b'D' => Modifiers::SUPER,
            b'H' => Modifiers::HYPER,
            b'T' => Modifiers::META,
            _ => return None,
        };
        self.modifiers |= modifier;
        self.is_abbreviated = true;
        self.has_small_letter |= letter.is_ascii_lowercase();
        Some(&text[2..])
    }

    /// A modifier's whole name, and then `+`, `-` or a blank.
    fn take_word(&mut self) -> Option<&'a str> {
        let end = self.name.find(|c| c == '+' || c == '-' || is_blank(c))?;
        let (word, after) = self.name.split_at(end);
        let modifier = parse_modifier(word)?;
        let rest = match trim(after).strip_prefix(['+', '-']) {
            Some(rest) if !rest.is_empty() => rest,
            // In Zellij's `Alt +` the sign is the key. In `alt+` the key is missing.
            _ if after.starts_with(is_blank) => after,
            _ => return None,
        };
        let is_lazygit_meta = modifier == Modifiers::META && self.is_bracketed;
        self.modifiers |= if is_lazygit_meta { Modifiers::SUPER } else { modifier };
        Some(rest)
    }

    fn take_run_together(&mut self) -> Option<&'a str> {
        let (modifier, rest) = RUN_TOGETHER.into_iter().find_map(|(modifier, word)| {
            let rest = strip_word(self.name, word)?;
            (!matches!(rest, "" | "+" | "-")).then_some((modifier, rest))
        })?;
        self.modifiers |= modifier;
        self.is_run_together = true;
        Some(rest)
    }

    fn resolve(mut self, text: &str) -> Result<Key, Fault> {
        let mut key = self.named_key().ok_or_else(|| Fault::of(self.culprit))?;
        let either = |readings: [(Key, &'static str); 2]| Fault::Ambiguous {
            text: excerpt(text),
            readings: Box::new(
                readings.map(|(key, programs)| (spell_shift(key).to_string(), programs)),
            ),
        };

        if self.has_caret && self.name == "?" {
            key = Key::BACKSPACE;
        } else if self.has_caret {
            key = small_of(key).unwrap_or(key);
            self.modifiers |= Modifiers::CTRL;
        }

        if self.name == "DEL" && self.is_bracketed {
            return Err(either([
                (Key::DELETE.adding(self.modifiers), "Vim"),
                (Key::BACKSPACE.adding(self.modifiers), "Emacs"),
            ]));
        } else if self.name == "DEL" && self.is_abbreviated {
            key = Key::BACKSPACE;
        }

        if self.has_small_s && !self.is_valid_in_emacs() {
            return Err(either([
                (key.adding(self.modifiers | Modifiers::SUPER), "Emacs"),
                (key.adding(self.modifiers | Modifiers::SHIFT), "lazygit"),
            ]));
        } else if self.has_small_s {
            self.modifiers |= Modifiers::SUPER;
        }

        if !self.is_abbreviated && !self.is_run_together {
            key = read_label(key, self.modifiers);
        }
        let is_ctrl_without_shift =
            self.modifiers.contains(Modifiers::CTRL) && !self.modifiers.contains(Modifiers::SHIFT);
        match small_of(key).filter(|_| is_ctrl_without_shift) {
            // To micro, `CtrlG` is Ctrl-G although `AltG` is Alt-Shift-G.
            Some(small) if self.is_run_together => Ok(small.adding(self.modifiers)),
            Some(small) if self.is_abbreviated || self.is_bracketed => Err(either([
                (small.adding(self.modifiers), "Vim and Emacs"),
                (key.adding(self.modifiers), "Helix and Yazi"),
            ])),
            _ => Ok(key.adding(self.modifiers)),
        }
    }

    /// Emacs writes a key as one character, as a word in capitals, or in brackets.
    fn is_valid_in_emacs(&self) -> bool {
        let is_small_word = self.name.chars().count() > 1 && self.name.contains(char::is_lowercase);
        !self.has_small_letter && (self.is_bracketed || !is_small_word)
    }

    fn named_key(&self) -> Option<Key> {
        let name = self.name;
        // A bare `cr` or `ff` is more likely two keys that lack their blank.
        let may_be_vim =
            self.is_bracketed || !self.modifiers.is_empty() || name.contains(char::is_uppercase);
        let emacs_keypad = || keypad_key(strip_word(name, "kp")?.strip_prefix(['-', '_'])?);
        common_key(name).or_else(emacs_keypad).or_else(|| vim_key(name).filter(|_| may_be_vim))
    }
}

fn common_key(name: &str) -> Option<Key> {
    if name.chars().count() == 1 {
        return parse_name(name);
    }
    let words = || name.split(|c| is_blank(c) || c == '-' || c == '_');
    // Single letters are never the words of a name: `g t` is two keys, and not Helix's `gt`.
    if words().any(|word| word.len() < 2) {
        return None;
    }
    value_in(synonyms::OTHER_PROGRAMS, &words().collect::<String>()).or_else(|| parse_name(name))
}

/// A key of the keypad is the key that it stands for.
fn keypad_key(name: &str) -> Option<Key> {
    let is_letter = name.len() == 1 && !name.starts_with(|c: char| c.is_ascii_digit());
    value_in(synonyms::KEYPAD, name).or_else(|| common_key(name).filter(|_| !is_letter))
}

fn vim_key(name: &str) -> Option<Key> {
    if let Some(number) = strip_word(name, "char-") {
        return parse_code_point(number).map(Key::char);
    }
    // `xUp`, `xF1` and `zHome` are second sequences for the same keys.
    let alternative = || {
        let key = common_key(name.strip_prefix(['x', 'X', 'z', 'Z'])?)?;
        (!matches!(key.code(), KeyCode::Char(_))).then_some(key)
    };
    value_in(synonyms::VIM, name)
        .or_else(|| keypad_key(name.strip_prefix(['k', 'K'])?))
        .or_else(alternative)
}

/// In hexadecimal, octal or decimal, as C writes them.
fn parse_code_point(number: &str) -> Option<char> {
    let (digits, radix) = match strip_word(number, "0x") {
        Some(digits) => (digits, 16),
        None if number.starts_with('0') => (number, 8),
        None => (number, 10),
    };
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

/// `strip_prefix` in any letter case.
fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then_some(rest)
}
