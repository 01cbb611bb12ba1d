//! The stored form of a key. Users keep it in their files, so whatever has ever been written must
//! keep its meaning.

use std::fmt;
use std::str::FromStr;

use super::case::{read_label, spell_shift};
use super::code::NAMES;
use super::error::{Fault, ParseKeyError};
use super::words::{KINDS, is_blank, name_in, parse_modifier, parse_name, trim, value_in};
use super::{Key, KeyCode, KeyKind, Modifiers, notation};

impl Key {
    fn write_name(self, out: &mut impl fmt::Write) -> fmt::Result {
        if let Some(kind) = name_in(&KINDS, self.kind) {
            write!(out, "{kind} ")?;
        }
        self.modifiers.write_prefix(out)?;
        match self.code {
            KeyCode::Char(' ') => out.write_str("space"),
            KeyCode::Char(c) if c.is_control() => write!(out, "{:#x}", u32::from(c)),
            KeyCode::Char(c) => out.write_char(c),
            KeyCode::F(number) => write!(out, "f{number}"),
            code => out.write_str(name_in(NAMES, code).ok_or(fmt::Error)?),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `ctrl+shift+é` is a key of its own, so `ctrl+É` keeps its capital.
        let is_ascii_capital = matches!(self.code, KeyCode::Char('A'..='Z'));
        let key = if is_ascii_capital { spell_shift(*self) } else { *self };
        if f.width().is_none() && f.precision().is_none() {
            return key.write_name(f);
        }
        let mut name = String::new();
        key.write_name(&mut name)?;
        f.pad(&name)
    }
}

impl FromStr for Key {
    type Err = ParseKeyError;

    fn from_str(text: &str) -> Result<Self, ParseKeyError> {
        let key = Self::parse(text)?;
        // Stored names have Shift in a capital, as `ctrl+S` does. No menu is spelled exactly so.
        let capital = text.chars().next_back().filter(|c| c.is_uppercase());
        let stored = capital.map(|c| Self { code: KeyCode::Char(c), ..key }).filter(|stored| {
            let mut name = String::new();
            stored.write_name(&mut name).is_ok() && name == text
        });
        Ok(stored.unwrap_or(key))
    }
}

impl Key {
    pub(crate) fn parse(text: &str) -> Result<Self, ParseKeyError> {
        let (kind, text) = text
            .trim_start_matches(is_blank)
            .split_once(' ')
            .and_then(|(word, rest)| Some((value_in(&KINDS, word)?, rest)))
            .unwrap_or((KeyKind::Press, text));
        let mut rest = text;
        let mut modifiers = Modifiers::NONE;
        while let Some((word, after)) = rest.split_once(['+', '-'])
            && let Some(modifier) = parse_modifier(trim(word))
        {
            modifiers |= modifier;
            rest = after;
        }
        // Some keys are blanks, so the name is tried as it stands before it is trimmed.
        let key = match parse_name(rest).or_else(|| parse_name(trim(rest))) {
            Some(key) => read_label(key, modifiers).adding(modifiers),
            None => notation::parse(text).map_err(|fault| {
                ParseKeyError(if trim(rest).is_empty() { Fault::Missing } else { fault })
            })?,
        };
        Ok(key.with_kind(kind))
    }
}
