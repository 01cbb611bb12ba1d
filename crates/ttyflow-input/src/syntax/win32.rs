//! The keys of win32-input-mode (private mode 9001), in which each `KEY_EVENT_RECORD` of Windows is
//! sent as `CSI virtual key ; scan code ; UTF-16 unit ; is down ; control keys ; repeat count _`.

use std::iter;

use super::params::Params;
use crate::KeyCode::{self, *};
use crate::key::keystroke::{Flags, is_latin};
use crate::{Key, KeyKind, Keystroke, Modifiers};

/// The most keys that one record's repeat count gives.
const MAX_REPEATS: u16 = 16;

// The bits of `dwControlKeyState`.
const RIGHT_ALT: u16 = 0x01;
const LEFT_ALT: u16 = 0x02;
const RIGHT_CTRL: u16 = 0x04;
const LEFT_CTRL: u16 = 0x08;
const SHIFT: u16 = 0x10;
const NUM_LOCK: u16 = 0x20;
const CAPS_LOCK: u16 = 0x80;
/// Set for the right Ctrl and Alt, and for the arrows that are not on the keypad.
const ENHANCED_KEY: u16 = 0x100;
const ALT: u16 = LEFT_ALT | RIGHT_ALT;
const CTRL: u16 = LEFT_CTRL | RIGHT_CTRL;
/// What layouts with an AltGr key report for it.
const ALT_GR: u16 = LEFT_CTRL | RIGHT_ALT;

const VK_MENU: u16 = 0x12;
const VK_NUMPAD0: u16 = 0x60;
const VK_NUMPAD9: u16 = 0x69;
const VK_DIVIDE: u16 = 0x6f;
/// Text from a program or an input method, and from no key.
const VK_PACKET: u16 = 0xe7;
const RIGHT_SHIFT_SCAN_CODE: u16 = 0x36;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    virtual_key: u16,
    scan_code: u16,
    unit: u16,
    is_down: bool,
    control_keys: u16,
    repeats: u16,
}

/// What the meaning of a record can depend on: the records before it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History {
    /// The key that went down last, while it is held. It is the one that Windows repeats.
    held: Option<(u16, u16)>,
    /// A key whose press gave nothing, so that its release gives nothing either.
    silent: Option<u16>,
    /// The first half of a surrogate pair, for releases and for presses.
    high_surrogates: [Option<u16>; 2],
}

impl Record {
    pub(super) fn new(params: &Params<'_>) -> Option<Self> {
        let field = |index, default| match params.parts(index).next().flatten() {
            Some(number) => u16::try_from(number).ok(),
            None => Some(default),
        };
        let record = Self {
            virtual_key: field(0, 0)?,
            scan_code: field(1, 0)?,
            unit: field(2, 0)?,
            is_down: field(3, 0)? != 0,
            control_keys: field(4, 0)?,
            repeats: field(5, 1)?.clamp(1, MAX_REPEATS),
        };
        (params.count() <= 6).then_some(record)
    }

    fn has(self, any_of: u16) -> bool {
        self.control_keys & any_of != 0
    }

    fn is_from_keyboard(self) -> bool {
        !matches!(self.virtual_key, 0 | VK_PACKET)
    }

    fn modifiers(self) -> Modifiers {
        let bits = [(SHIFT, Modifiers::SHIFT), (ALT, Modifiers::ALT), (CTRL, Modifiers::CTRL)];
        let held = bits.into_iter().filter(|&(bits, _)| self.has(bits));
        held.fold(Modifiers::NONE, |all, (_, modifier)| all | modifier)
    }

    /// One of the keys that this record stands for, with all else that the record says.
    pub(crate) fn keystroke(self, key: Key) -> Keystroke {
        let is_keypad = match key.code() {
            Enter => self.has(ENHANCED_KEY),
            Up | Down | Left | Right | Home | End | PageUp | PageDown | Insert | Delete | Begin => {
                !self.has(ENHANCED_KEY)
            }
            _ => (VK_NUMPAD0..=VK_DIVIDE).contains(&self.virtual_key),
        };
        let mut flags = Flags::empty();
        flags.set(Flags::KEYPAD, is_keypad && self.is_from_keyboard());
        flags.set(Flags::CAPS_LOCK, self.has(CAPS_LOCK));
        flags.set(Flags::NUM_LOCK, self.has(NUM_LOCK));
        // A layout that is not Latin gives its keys the virtual-key codes of the US one.
        let is_foreign = matches!(key.code(), Char(c) if !is_latin(c));
        let place = base_character(self.virtual_key).filter(|_| is_foreign);
        Keystroke { held: self.modifiers(), flags, ..key.into() }.with_us_layout(place)
    }

    /// The key, given the character that the layout made of it.
    fn key(self, character: Option<char>) -> Option<Key> {
        if !self.is_from_keyboard() {
            return character.map(Key::char);
        }
        if let Some(code) = self.modifier_key() {
            return Some(Key::new(code, self.modifiers()));
        }
        if let Some(code) = named_key(self.virtual_key) {
            return Some(Key::new(code, self.modifiers()));
        }
        match character {
            Some(c) if !c.is_control() => Some(self.text_key(c)),
            _ => self.shortcut(character),
        }
    }

    fn text_key(self, c: char) -> Key {
        let mut modifiers = self.modifiers().difference(Modifiers::SHIFT);
        if self.has(CTRL) && self.has(ALT) {
            // Only AltGr makes text of Ctrl and Alt. A second key of either kind is a real one.
            for (both, modifier) in [(CTRL, Modifiers::CTRL), (ALT, Modifiers::ALT)] {
                if self.control_keys & both != both {
                    modifiers = modifiers.difference(modifier);
                }
            }
        } else if !modifiers.is_empty() && (c.is_ascii_alphabetic() || !is_latin(c)) {
            // A shortcut ignores Caps Lock, and goes by its place if the layout is not Latin.
            if let Some(base) = base_character(self.virtual_key) {
                return Key::new(Char(base), self.modifiers());
            }
        }
        Key::new(Char(c), modifiers)
    }

    /// For a key that the layout gives no text: a shortcut, or else a part of a later character.
    fn shortcut(self, control: Option<char>) -> Option<Key> {
        let base = base_character(self.virtual_key);
        let is_letter = base.is_some_and(|c| c.is_ascii_alphabetic());
        let is_dead_key = match self.control_keys & (CTRL | ALT) {
            0 => true,
            ALT_GR => !is_letter,
            // Alt and the keypad's digits spell out a character's number.
            _ => !self.has(CTRL) && (VK_NUMPAD0..=VK_NUMPAD9).contains(&self.virtual_key),
        };
        match control {
            None if is_dead_key => None,
            // The layout has said which sign it is: Ctrl with `[` gives ESC, wherever that key is.
            Some(c @ '\x1b'..='\x1f') if self.has(CTRL) => {
                let sign = char::from(c as u8 + b'@');
                Some(Key::new(Char(sign), self.modifiers().difference(Modifiers::SHIFT)))
            }
            _ => Some(Key::new(Char(base.or(control)?), self.modifiers())),
        }
    }

    fn modifier_key(self) -> Option<KeyCode> {
        Some(match (self.virtual_key, self.has(ENHANCED_KEY)) {
            (0x10, _) if self.scan_code == RIGHT_SHIFT_SCAN_CODE => RightShift,
            (0x10 | 0xa0, _) => LeftShift,
            (0xa1, _) => RightShift,
            (0x11, false) | (0xa2, _) => LeftCtrl,
            (0x11, true) | (0xa3, _) => RightCtrl,
            (VK_MENU, false) | (0xa4, _) => LeftAlt,
            (VK_MENU, true) | (0xa5, _) => RightAlt,
            (0x5b, _) => LeftSuper,
            (0x5c, _) => RightSuper,
            _ => return None,
        })
    }
}

impl History {
    /// The keys that `record` stands for. Half a character and a dead key stand for none.
    pub(crate) fn keys(&mut self, record: Record) -> Vec<Key> {
        let kind = self.kind(record);
        let is_spelled_out = record.virtual_key == VK_MENU && !record.is_down;
        let character = self.character(record.unit, record.is_down || is_spelled_out);
        let is_half = record.unit != 0 && character.is_none();
        let key = record.key(character).filter(|_| !is_half);

        if !record.is_down {
            // What was spelled out on the keypad comes with the release of Alt.
            let typed = character.filter(|_| is_spelled_out).map(Key::char);
            let was_silent = self.silent.take_if(|it| *it == record.virtual_key).is_some();
            let release = key.filter(|_| !was_silent).map(|key| key.with_kind(kind));
            return typed.into_iter().chain(release).collect();
        }
        let Some(key) = key else {
            self.silent = Some(record.virtual_key).filter(|_| !is_half);
            return Vec::new();
        };
        self.silent.take_if(|it| *it == record.virtual_key);
        if record.modifier_key().is_some() {
            // Windows repeats these while they are held, which no other protocol does.
            return Vec::from_iter((kind == KeyKind::Press).then_some(key));
        }
        let repeats = iter::repeat(key.with_kind(KeyKind::Repeat));
        iter::once(key.with_kind(kind)).chain(repeats).take(record.repeats.into()).collect()
    }

    fn kind(&mut self, record: Record) -> KeyKind {
        let key = (record.virtual_key, record.scan_code);
        if !record.is_down {
            self.held.take_if(|held| *held == key);
            KeyKind::Release
        } else if record.is_from_keyboard() && self.held.replace(key) == Some(key) {
            KeyKind::Repeat
        } else {
            KeyKind::Press
        }
    }

    /// The character that `unit` is or completes.
    fn character(&mut self, unit: u16, is_typed: bool) -> Option<char> {
        let high = &mut self.high_surrogates[usize::from(is_typed)];
        match unit {
            0 => None,
            0xd800..=0xdbff => {
                *high = Some(unit);
                // Both halves come from one key, whose second record is then no repeat.
                self.held = None;
                None
            }
            _ => {
                let last = char::decode_utf16(high.take().into_iter().chain([unit])).last()?;
                Some(last.unwrap_or(char::REPLACEMENT_CHARACTER))
            }
        }
    }
}

/// The keys that are the same in every layout, by their virtual-key codes.
fn named_key(virtual_key: u16) -> Option<KeyCode> {
    Some(match virtual_key {
        0x03 => Break,
        0x08 => Backspace,
        0x09 => Tab,
        0x0c => Begin,
        0x0d => Enter,
        0x13 => Pause,
        0x14 => CapsLock,
        0x1b => Esc,
        0x21 => PageUp,
        0x22 => PageDown,
        0x23 => End,
        0x24 => Home,
        0x25 => Left,
        0x26 => Up,
        0x27 => Right,
        0x28 => Down,
        0x2c => Print,
        0x2d => Insert,
        0x2e => Delete,
        0x5d => Menu,
        0x70..=0x87 => F((virtual_key - 0x6f) as u8),
        0x90 => NumLock,
        0x91 => ScrollLock,
        0xad => VolumeMute,
        0xae => VolumeDown,
        0xaf => VolumeUp,
        0xb0 => MediaNext,
        0xb1 => MediaPrevious,
        0xb2 => MediaStop,
        0xb3 => MediaPlayPause,
        _ => return None,
    })
}

/// What a key types without Shift. For the signs, that is what it types on a US keyboard.
fn base_character(virtual_key: u16) -> Option<char> {
    let code = u8::try_from(virtual_key).ok()?;
    let among = |characters: &[u8], first: u8| characters[usize::from(code - first)];
    Some(char::from(match code {
        b' ' | b'0'..=b'9' => code,
        b'A'..=b'Z' => code.to_ascii_lowercase(),
        0x60..=0x6f => among(b"0123456789*+,-./", 0x60),
        0xba..=0xc0 => among(b";=,-./`", 0xba),
        0xdb..=0xde => among(br"[\]'", 0xdb),
        _ => return None,
    }))
}
