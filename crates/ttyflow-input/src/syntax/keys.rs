//! The keys of xterm, rxvt and the kitty keyboard protocol.

use std::ops::RangeInclusive;

use super::params::Params;
use super::{Item, Scan};
use crate::KeyCode::{self, *};
use crate::key::keystroke::{Flags, PackedChar, is_latin, with_shift_in_us_layout};
use crate::{Key, KeyKind, Keystroke, Modifiers};

const SHIFT: Modifiers = Modifiers::SHIFT;
const CTRL: Modifiers = Modifiers::CTRL;

/// The code points that the kitty protocol keeps for keys that are not characters.
const FUNCTIONAL: RangeInclusive<u32> = 57_344..=63_743;
/// Those of them that are in use, and those of the keypad.
pub(crate) const KITTY_NUMBERS: RangeInclusive<u32> = 57_358..=57_454;
pub(crate) const KITTY_KEYPAD: RangeInclusive<u32> = 57_399..=57_427;

/// `CSI` and a letter, with no parameters.
pub(super) fn bare_letter(letter: u8) -> Option<Key> {
    rxvt_arrow(letter, SHIFT).or_else(|| lettered(letter))
}

/// `body` is what follows `ESC O`: a letter, after a modifier on some terminals.
pub(super) fn single_shift(body: &[u8]) -> Scan {
    const LONGEST_PARAMETERS: usize = "1;16".len();

    let is_parameter = |byte: &&u8| matches!(byte, b'0'..=b'9' | b';');
    let end = body.iter().take(LONGEST_PARAMETERS).take_while(is_parameter).count();
    let Some(&letter) = body.get(end) else { return Scan::Partial };
    let key = match letter {
        b'M' => Some(Key::ENTER),
        b'I' => Some(Key::TAB),
        b' ' => Some(Key::char(' ')),
        b'X' => Some(Key::char('=')),
        // The keypad in application mode sends `*+,-./` and the digits, 64 places up.
        b'j'..=b'y' => Some(Key::char((letter - 64).into())),
        b'Z' => None,
        _ => rxvt_arrow(letter, CTRL).or_else(|| lettered(letter)),
    };
    let params = &Params::new(&body[..end]);
    let modifiers = Modifiers::from_parameter(params.get(1).or(params.get(0)).unwrap_or(1));
    let is_keypad = matches!(letter, b'M' | b'I' | b' ' | b'X' | b'j'..=b'y');
    let stroke = key.map(|key| Keystroke::from(key.adding(modifiers)));
    Scan::of(stroke.map(|it| Item::Key(if is_keypad { it.on_keypad() } else { it })), end + 1)
}

/// A control sequence with parameters that does not end in `u`.
pub(super) fn function(params: &Params<'_>, last: u8) -> Option<Keystroke> {
    let first = params.get(0).unwrap_or(1);
    let count = params.count();
    let key = match last {
        b'~' if first == 27 && count == 3 => return other_key(params).map(Keystroke::from),
        _ if count > 2 => return None,
        b'~' => numbered(first)?.into(),
        b'$' => Key::new(numbered(first)?, SHIFT),
        b'^' => Key::new(numbered(first)?, CTRL),
        b'@' => Key::new(numbered(first)?, CTRL | SHIFT),
        _ if first == 1 => lettered(last)?,
        // Early xterms gave the modifier as the only parameter.
        _ if count == 1 && first <= 16 => lettered(last)?.adding(Modifiers::from_parameter(first)),
        _ => return None,
    };
    let key = key.adding(modifiers(params)).with_kind(kind(params)?);
    Some(Keystroke::from(key).with_flags(locks(params)))
}

/// xterm's modifyOtherKeys: `CSI 27 ; modifiers ; character ~`.
///
/// The character is the one that Shift and Caps Lock gave. Only Shift is among the modifiers.
fn other_key(params: &Params<'_>) -> Option<Key> {
    let typed = char::from_u32(params.get(2)?)?;
    let modifiers = modifiers(params);
    let c = match (is_shortcut(modifiers), modifiers.contains(SHIFT)) {
        (false, _) => typed,
        (true, false) => small_of(typed),
        (true, true) if is_small_only_by_caps_lock(typed) => capital_of(typed).unwrap_or(typed),
        (true, true) => typed,
    };
    let shown = if c == ' ' || c.is_control() { Modifiers::NONE } else { SHIFT };
    Some(Key::new(character_code(c), modifiers.difference(shown)))
}

/// Whether no layout gives this letter with Shift alone. Some give accented ones: Shift and `è`
/// is `é` in Italy.
fn is_small_only_by_caps_lock(c: char) -> bool {
    const GREEK_TO_ARMENIAN: RangeInclusive<char> = '\u{370}'..='\u{58f}';
    c.is_ascii() || GREEK_TO_ARMENIAN.contains(&c)
}

/// `CSI code : shifted : base ; modifiers : kind ; text u`.
pub(super) fn kitty(params: &Params<'_>) -> Option<Item> {
    let number = params.get(0)?;
    let modifiers = modifiers(params);
    let kind = kind(params)?;
    let text = || params.parts(2).filter_map(|c| char::from_u32(c?).filter(|c| !c.is_control()));
    let first = if params.count() > 2 { text().next() } else { None };
    let character = |part| params.part(0, part).and_then(char::from_u32);
    let unshifted = character(0).filter(|_| number != 0 && !FUNCTIONAL.contains(&number));
    let keypad = if KITTY_KEYPAD.contains(&number) { Flags::KEYPAD } else { Flags::empty() };
    let stroke = |key: Key, text| Keystroke {
        key: key.with_kind(kind),
        held: modifiers,
        flags: Flags::CSI_U | keypad | locks(params),
        unshifted: PackedChar::new(unshifted),
        shifted: PackedChar::new(character(1)),
        text: PackedChar::new(text),
        ..Keystroke::from(key).with_us_layout(character(2))
    };
    // Shift and space types a space, but is worth telling from it.
    let is_space = || number == u32::from(b' ') && text().eq([' ']);
    // Text that came from no key is typed whatever is held.
    if let Some(first) = first
        && (number == 0 || SHIFT.contains(modifiers) && !is_space())
    {
        let typed = |c| stroke(Key::char(c), Some(c));
        return Some(match text().nth(1) {
            None => Item::Key(typed(first)),
            // The place belongs to no one of the characters, so none may answer to a binding by it.
            Some(_) => Item::Keys(text().map(|c| typed(c).with_us_layout(None)).collect()),
        });
    }
    let key = match unshifted {
        Some(c) => kitty_character(c, params),
        None => Key::new(functional(number)?, modifiers),
    };
    Some(Item::Key(stroke(key, first)))
}

/// Works out the character that the key would have sent without the protocol.
fn kitty_character(unshifted: char, params: &Params<'_>) -> Key {
    let modifiers = modifiers(params);
    let has_shift = modifiers.contains(SHIFT);
    let alternate = |part| params.part(0, part).and_then(char::from_u32);
    let capital = capital_of(unshifted);
    let with_shift = || alternate(1).or(capital).or(unshifted.is_uppercase().then_some(unshifted));

    // What the key gives, unless that cannot be known and Shift must stay among the modifiers.
    let character = if !is_shortcut(modifiers) {
        match (has_shift, locks(params).contains(Flags::CAPS_LOCK)) {
            (true, true) if capital.is_some() => Some(unshifted),
            (true, _) => with_shift(),
            (false, true) => capital,
            (false, false) => None,
        }
    } else if let Some(base) =
        alternate(2).filter(|it| it.is_ascii_graphic() && !is_latin(unshifted))
    {
        // Shortcuts go by the place of the key when the layout is not Latin.
        if !has_shift {
            return Key::new(character_code(base), modifiers);
        }
        with_shift_in_us_layout(base)
    } else if has_shift {
        // Under Caps Lock, the shifted key that is reported may be the small letter.
        with_shift().map(|c| capital.filter(|_| c == unshifted).unwrap_or(c))
    } else {
        // The second format of modifyOtherKeys looks the same, and has Caps Lock in the character.
        Some(unshifted.to_ascii_lowercase())
    };
    match character {
        Some(c) => Key::new(character_code(c), modifiers.difference(SHIFT)),
        None => Key::new(character_code(unshifted), modifiers),
    }
}

/// Whether a key with these modifiers is a command rather than text. Caps Lock does not affect it.
fn is_shortcut(modifiers: Modifiers) -> bool {
    !SHIFT.contains(modifiers)
}

/// The Turkish `İ` gives `i` and a combining dot, of which the key is the first.
fn small_of(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

fn capital_of(c: char) -> Option<char> {
    let mut capitals = c.to_uppercase();
    capitals.next().filter(|&capital| capital != c && capitals.next().is_none())
}

/// These protocols name the key, so BS can only be Backspace and never `ctrl+h`.
fn character_code(c: char) -> KeyCode {
    if c == '\x08' { Backspace } else { Char(c) }
}

fn modifiers(params: &Params<'_>) -> Modifiers {
    Modifiers::from_parameter(params.get(1).unwrap_or(1))
}

fn locks(params: &Params<'_>) -> Flags {
    let bits = params.get(1).unwrap_or(1).saturating_sub(1);
    Flags::from_bits_truncate(bits as u8) & (Flags::CAPS_LOCK | Flags::NUM_LOCK)
}

fn kind(params: &Params<'_>) -> Option<KeyKind> {
    match params.part(1, 1) {
        None | Some(1) => Some(KeyKind::Press),
        Some(2) => Some(KeyKind::Repeat),
        Some(3) => Some(KeyKind::Release),
        Some(_) => None,
    }
}

fn rxvt_arrow(letter: u8, modifiers: Modifiers) -> Option<Key> {
    let arrow = matches!(letter, b'a'..=b'd').then(|| lettered(letter.to_ascii_uppercase()))??;
    Some(arrow.adding(modifiers))
}

fn lettered(letter: u8) -> Option<Key> {
    Some(Key::plain(match letter {
        b'A' => Up,
        b'B' => Down,
        b'C' => Right,
        b'D' => Left,
        b'E' => Begin,
        b'F' => End,
        b'H' => Home,
        b'P'..=b'S' => F(letter - b'P' + 1),
        b'Z' => return Some(Key::new(Tab, SHIFT)),
        _ => return None,
    }))
}

pub(crate) fn numbered(number: u32) -> Option<KeyCode> {
    let function = |gap: u32| F((number - gap) as u8);
    Some(match number {
        1 | 7 => Home,
        2 => Insert,
        3 => Delete,
        4 | 8 => End,
        5 => PageUp,
        6 => PageDown,
        11..=15 => function(10),
        17..=21 => function(11),
        23..=26 => function(12),
        28 | 29 => function(13),
        31..=34 => function(14),
        _ => return functional(number),
    })
}

pub(crate) fn functional(number: u32) -> Option<KeyCode> {
    const LOCKS: [KeyCode; 6] = [CapsLock, ScrollLock, NumLock, Print, Pause, Menu];
    #[rustfmt::skip]
    const FROM_KEYPAD_ON: [KeyCode; 46] = [
        Char('.'), Char('/'), Char('*'), Char('-'), Char('+'), Enter, Char('='), Char(','),
        Left, Right, Up, Down, PageUp, PageDown, Home, End, Insert, Delete, Begin,
        MediaPlay, MediaPause, MediaPlayPause, MediaReverse, MediaStop, MediaFastForward,
        MediaRewind, MediaNext, MediaPrevious, MediaRecord, VolumeDown, VolumeUp, VolumeMute,
        LeftShift, LeftCtrl, LeftAlt, LeftSuper, LeftHyper, LeftMeta,
        RightShift, RightCtrl, RightAlt, RightSuper, RightHyper, RightMeta,
        Level3Shift, Level5Shift,
    ];
    match number {
        57_358..=57_363 => Some(LOCKS[(number - 57_358) as usize]),
        57_376..=57_398 => Some(F(13 + (number - 57_376) as u8)),
        57_399..=57_408 => char::from_digit(number - 57_399, 10).map(Char),
        57_409.. => FROM_KEYPAD_ON.get((number - 57_409) as usize).copied(),
        _ => None,
    }
}
