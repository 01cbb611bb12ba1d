//! The bytes that a terminal sends for what its user does.

use std::sync::Arc;

use ttyflow_terminfo::Entry;

use crate::KeyCode::{self, *};
use crate::key::case::small_of;
use crate::key::keystroke::{Flags, sign_without_shift, with_shift_in_us_layout};
use crate::syntax::keys::{KITTY_KEYPAD, KITTY_NUMBERS, functional, numbered};
use crate::syntax::mouse::{BUTTONS, MODIFIER_BITS, MOTION_BIT, NO_BUTTON, OFFSET, WHEEL};
use crate::{Encoding, Key, KeyKind, Keystroke, Modifiers, Mouse, MouseKind, keymap};

const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
const CTRL: Modifiers = Modifiers::CTRL;

// The flags of the kitty keyboard protocol.
const DISAMBIGUATE: u8 = 1;
const EVENT_TYPES: u8 = 2;
const ALTERNATE_KEYS: u8 = 4;
const ALL_KEYS: u8 = 8;
const ASSOCIATED_TEXT: u8 = 16;

/// Turns keys, mouse events and pastes into the bytes that a terminal sends: the reverse of a
/// [`Decoder`](crate::Decoder).
///
/// It does what xterm does, or kitty while any of that protocol's flags is on. So it loses what
/// they lose. The fields are the terminal's modes, which all start off.
///
/// ```
/// # use ttyflow_input::{Encoder, Key};
/// let key: Key = "shift+enter".parse()?;
/// let mut encoder = Encoder::default();
/// assert_eq!(encoder.key(key), b"\r");
/// encoder.kitty_flags = 1;
/// assert_eq!(encoder.key(key), b"\x1b[13;2u");
/// # Ok::<(), ttyflow_input::ParseKeyError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    /// Whether the arrows, Home and End are in application mode (DECCKM).
    pub application_cursor_keys: bool,
    /// Whether the keypad is in application mode (DECKPAM).
    pub application_keypad: bool,
    /// Whether xterm's modifyOtherKeys is at level 2.
    pub modify_other_keys: bool,
    /// The flags of the kitty keyboard protocol.
    pub kitty_flags: u8,
    /// Whether pastes are marked (mode 2004).
    pub bracketed_paste: bool,
    /// Whether the mouse is reported in the original form of X10, as it is without mode 1006.
    pub x10_mouse: bool,
    /// The character set. A character that it lacks is sent as `?`.
    pub encoding: Encoding,
    entry: Option<Arc<EntryKeys>>,
}

#[derive(Debug)]
struct EntryKeys {
    /// The more usual keys first.
    keys: Vec<(Box<[u8]>, Key)>,
    /// An entry describes the keys as they are once its `smkx` has been sent.
    needs_application_mode: bool,
}

impl Encoder {
    /// An encoder for another type of terminal. Keys that `entry` lacks are sent as in xterm.
    pub fn from_entry(entry: &Entry) -> Self {
        let keys = keymap::entry_keys(entry).collect();
        let keys = EntryKeys { keys, needs_application_mode: entry.string("smkx").is_some() };
        Self { entry: Some(keys.into()), ..Self::default() }
    }

    /// The bytes for a [`Key`] or a [`Keystroke`]. There are none if the terminal does not report it.
    ///
    /// Where a keystroke does not say otherwise, the keyboard has the US layout.
    pub fn key(&self, key: impl Into<Keystroke>) -> Vec<u8> {
        let stroke = key.into();
        let is_press = stroke.key.kind() == KeyKind::Press;
        if self.has(DISAMBIGUATE | ALL_KEYS) || self.has(EVENT_TYPES) && !is_press {
            self.kitty_key(stroke)
        } else {
            self.legacy_key(stroke)
        }
        .unwrap_or_default()
    }

    /// The report of a mouse event in SGR form (mode 1006), or in pixels (mode 1016) if it has them.
    ///
    /// The [form of X10](Self::x10_mouse) does not say which button was released, and has no report
    /// for a cell beyond the 223rd row or column.
    pub fn mouse(&self, mouse: Mouse) -> Vec<u8> {
        let code_of = |wanted| BUTTONS.iter().find(|it| it.1 == wanted).map_or(0, |it| it.0);
        let code = match mouse.kind() {
            MouseKind::Release(_) if self.x10_mouse => NO_BUTTON,
            MouseKind::Press(button) | MouseKind::Release(button) => code_of(button),
            MouseKind::Drag(button) => code_of(button) + MOTION_BIT,
            MouseKind::Move => NO_BUTTON + MOTION_BIT,
            turn => WHEEL.iter().find(|it| it.1 == turn).map_or(0, |it| it.0),
        };
        let held = MODIFIER_BITS.iter().filter(|it| mouse.modifiers().contains(it.1));
        let code = code + held.map(|it| it.0).sum::<u32>();
        let position = mouse.pixel_position().unwrap_or(mouse.position());
        let [col, row] = [position.col(), position.row()].map(|it| u32::from(it) + 1);
        if self.x10_mouse {
            let bytes = [code, col, row].map(|it| u8::try_from(it).ok()?.checked_add(OFFSET));
            let [Some(code), Some(col), Some(row)] = bytes else { return Vec::new() };
            return vec![0x1b, b'[', b'M', code, col, row];
        }
        let last = if matches!(mouse.kind(), MouseKind::Release(_)) { 'm' } else { 'M' };
        format!("\x1b[<{code};{col};{row}{last}").into()
    }

    /// The bytes for pasted text, whose lines then end in CR.
    ///
    /// A marked paste loses any end marker of its own, so that none of the text becomes keys.
    pub fn paste(&self, text: &str) -> Vec<u8> {
        const END: &str = "\x1b[201~";

        let text = text.replace("\r\n", "\r").replace('\n', "\r");
        if !self.bracketed_paste {
            return self.text(text.chars());
        }
        let mut marked = String::from("\x1b[200~");
        for c in text.chars() {
            marked.push(c);
            marked.truncate(marked.strip_suffix(END).unwrap_or(&marked).len());
        }
        self.text(marked.chars().chain(END.chars()))
    }

    fn has(&self, any_of: u8) -> bool {
        self.kitty_flags & any_of != 0
    }

    fn text(&self, text: impl IntoIterator<Item = char>) -> Vec<u8> {
        let mut bytes = Vec::new();
        for c in text {
            bytes.extend(self.encoding.encode(c, &mut [0; 4]).unwrap_or(b"?"));
        }
        bytes
    }

    fn entry_sequence(&self, key: Key) -> Option<Vec<u8>> {
        self.entry.as_ref()?.keys.iter().find(|it| it.1 == key).map(|it| it.0.to_vec())
    }

    fn legacy_key(&self, stroke: Keystroke) -> Option<Vec<u8>> {
        // xterm does not see Super, Hyper or Meta.
        let ignored = stroke.key.modifiers().difference(SHIFT | ALT | CTRL);
        let key = Key::new(stroke.key.code(), stroke.key.modifiers().difference(ignored));
        match character(key.code()) {
            _ if stroke.key.kind() == KeyKind::Release => None,
            Some(c @ ('\r' | '*'..='9' | '=')) if stroke.is_keypad() && self.application_keypad => {
                let modifiers = key.modifiers().parameter();
                let modifiers = if modifiers == 1 { String::new() } else { modifiers.to_string() };
                let letter = if c == '=' { 'X' } else { char::from(c as u8 + 64) };
                Some(format!("\x1bO{modifiers}{letter}").into())
            }
            Some(c) if stroke.is_keypad() => Some(self.text([c])),
            Some(c) => Some(self.legacy_character(c, key.modifiers())),
            None => self.legacy_function_key(key),
        }
    }

    fn legacy_character(&self, c: char, held: Modifiers) -> Vec<u8> {
        let (_, shifted, held) = physical_key(c, held);
        let c = shifted.unwrap_or(c);
        let is_modified = match (c, held) {
            (_, Modifiers::NONE) | ('\t', SHIFT) | ('\x7f', CTRL) => false,
            // With Shift alone, xterm modifies only the characters that have a control character.
            (_, SHIFT) => matches!(c, '\0'..=' ' | '@'..='\x7f'),
            _ => true,
        };
        if self.modify_other_keys && is_modified {
            let c = if c == '\x7f' && held.contains(CTRL) { '\x08' } else { c };
            return format!("\x1b[27;{};{}~", held.parameter(), u32::from(c)).into();
        }
        let bytes = match c {
            '\t' if held.contains(SHIFT) => {
                return self.entry_sequence(Key::new(Tab, SHIFT)).unwrap_or(b"\x1b[Z".into());
            }
            '\x7f' if held.contains(CTRL) => b"\x08".into(),
            '\x7f' => self.entry_sequence(Key::BACKSPACE).unwrap_or(b"\x7f".into()),
            _ => self.text([control_character(c).filter(|_| held.contains(CTRL)).unwrap_or(c)]),
        };
        [if held.contains(ALT) { &b"\x1b"[..] } else { b"" }, &bytes].concat()
    }

    fn legacy_function_key(&self, key: Key) -> Option<Vec<u8>> {
        let is_application = self.application_cursor_keys || self.application_keypad;
        let needs_application = self.entry.as_ref().is_some_and(|it| it.needs_application_mode);
        let listed = self.entry_sequence(key);
        if listed.is_some() && (is_application || !needs_application) {
            return listed;
        }
        let code = if key.code() == Menu { F(16) } else { key.code() };
        let Some((number, last)) = xterm_form(code) else { return listed };
        let is_single_shift = last != '~' && (self.application_cursor_keys || matches!(code, F(_)));
        Some(match key.modifiers().parameter() {
            1 if is_single_shift => format!("\x1bO{last}").into(),
            1 => sequence(&[number.to_string()], last),
            modifiers => sequence(&[number.to_string(), modifiers.to_string()], last),
        })
    }

    fn kitty_key(&self, stroke: Keystroke) -> Option<Vec<u8>> {
        let key = stroke.key;
        let is_release = key.kind() == KeyKind::Release;
        let is_editing = matches!(key.code(), Enter | Tab | Backspace) && !stroke.is_keypad();
        let (unshifted, shifted, held) = match (stroke.unshifted(), character(key.code())) {
            (Some(c), _) => (Some(c), stroke.shifted(), stroke.held),
            (None, Some(c)) if stroke.is_keypad() => (Some(c), None, key.modifiers()),
            (None, Some(c)) => {
                let (unshifted, shifted, held) = physical_key(c, key.modifiers());
                (Some(unshifted), shifted, held)
            }
            (None, None) => (None, None, key.modifiers()),
        };
        let text =
            stroke.text().map(|c| shifted.filter(|_| !key.modifiers().is_empty()).unwrap_or(c));

        if is_release && !self.has(EVENT_TYPES) {
            return None;
        }
        if !self.has(ALL_KEYS) {
            // These stay as they were, so that `reset` can still be typed after a crash.
            if is_editing && held.is_empty() {
                return self.legacy_key(stroke);
            }
            if text.is_some() || key.code().is_modifier() {
                return Some(self.text(text));
            }
        }

        let among = |numbers: std::ops::RangeInclusive<u32>| {
            numbers.into_iter().find(|&number| functional(number) == Some(key.code()))
        };
        let (number, last) = match (among(KITTY_KEYPAD), unshifted, key.code()) {
            (Some(number), _, code) if stroke.is_keypad() && code != Begin => (number, 'u'),
            (_, Some(c), _) => (c.into(), 'u'),
            // `CSI R` would be a cursor report.
            (_, _, F(3)) => (13, '~'),
            (_, _, code) => (xterm_form(code).filter(|_| !matches!(code, F(13..))))
                .or_else(|| Some((among(KITTY_NUMBERS)?, 'u')))?,
        };

        let number_of = |c: Option<char>| c.map_or(String::new(), |c| u32::from(c).to_string());
        let alternates =
            [shifted, stroke.us_layout()].map(|c| c.filter(|_| self.has(ALTERNATE_KEYS)));
        let code =
            join(&[number.to_string(), number_of(alternates[0]), number_of(alternates[1])], ":");
        let locks = (stroke.flags & (Flags::CAPS_LOCK | Flags::NUM_LOCK)).bits();
        let modifiers = match (held.parameter() + u32::from(locks), key.kind()) {
            (modifiers, KeyKind::Repeat) if self.has(EVENT_TYPES) => format!("{modifiers}:2"),
            (modifiers, KeyKind::Release) => format!("{modifiers}:3"),
            (1, _) => String::new(),
            (modifiers, _) => modifiers.to_string(),
        };
        Some(sequence(
            &[code, modifiers, number_of(text.filter(|_| self.has(ASSOCIATED_TEXT)))],
            last,
        ))
    }
}

/// A control sequence, without the parameters at the end that have their default values.
fn sequence(parameters: &[String], last: char) -> Vec<u8> {
    let parameters = join(parameters, ";");
    format!("\x1b[{}{last}", if parameters == "1" { "" } else { &parameters }).into()
}

fn join(parts: &[String], separator: &str) -> String {
    parts.join(separator).trim_end_matches(separator).into()
}

fn character(code: KeyCode) -> Option<char> {
    match code {
        Char(c) => Some(c),
        Enter => Some('\r'),
        Tab => Some('\t'),
        Esc => Some('\x1b'),
        Backspace => Some('\x7f'),
        _ => None,
    }
}

/// How `c` is typed on a US keyboard: the key's own character, what Shift makes of that if Shift is
/// held, and all the modifiers.
fn physical_key(c: char, held: Modifiers) -> (char, Option<char>, Modifiers) {
    let small = small_of(Key::char(c)).and_then(Key::as_char);
    match small.or(sign_without_shift(c)) {
        Some(unshifted) => (unshifted, Some(c), held | SHIFT),
        None => (c, with_shift_in_us_layout(c).filter(|_| held.contains(SHIFT)), held),
    }
}

/// What xterm sends for Ctrl and `c`, if that is not just `c`.
pub(crate) fn control_character(c: char) -> Option<char> {
    Some(match c {
        '@'..='~' => char::from(c as u8 & 0x1f),
        ' ' | '2' => '\0',
        '3'..='7' => char::from(c as u8 - b'3' + 0x1b),
        '/' => '\x1f',
        '8' | '?' => '\x7f',
        _ => return None,
    })
}

/// The number and the last byte of a function key's control sequence.
fn xterm_form(code: KeyCode) -> Option<(u32, char)> {
    let letter = match code {
        Up => 'A',
        Down => 'B',
        Right => 'C',
        Left => 'D',
        Begin => 'E',
        End => 'F',
        Home => 'H',
        F(number @ 1..=4) => char::from(b'O' + number),
        _ => return (2..=34).find(|&number| numbered(number) == Some(code)).map(|it| (it, '~')),
    };
    Some((1, letter))
}
