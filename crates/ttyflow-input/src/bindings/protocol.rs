//! What a terminal makes of each key.

use super::equivalents::{legacy_name, shift_sign};
use crate::KeyCode::{self, *};
use crate::{Decoder, Event, Key, KeyKind, Keymap, Modifiers, Token};

const ALT: Modifiers = Modifiers::ALT;
const CTRL: Modifiers = Modifiers::CTRL;
const SHIFT: Modifiers = Modifiers::SHIFT;

/// How a terminal reports keys, for [`Bindings::check`](super::Bindings::check), which has an
/// example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// As characters and the sequences of its terminfo entry, so that `ctrl+i` is `tab`.
    Legacy,
    /// With xterm's modifyOtherKeys, which tells Ctrl, Alt and Shift with any character apart.
    ModifyOtherKeys,
    /// With the kitty keyboard protocol, which adds the other modifiers and more keys.
    Kitty,
    /// With the kitty keyboard protocol, and with repeats, releases and the modifier keys themselves.
    KittyWithReleases,
}

impl Protocol {
    /// The key that is decoded when `pressed` is pressed, if any is.
    pub(super) fn deliver(self, pressed: Key, keymap: &Keymap) -> Option<Key> {
        let key = shift_sign(pressed).with_kind(KeyKind::Press);
        let needs_releases = pressed.kind() != KeyKind::Press || key.code().is_modifier();
        let delivered = match self {
            _ if needs_releases && self != Self::KittyWithReleases => None,
            _ if key == Key::RESIZE || keymap.contains(key) => Some(key),
            // It types a space, and text is sent as it is.
            Self::Kitty if key == Key::new(Char(' '), SHIFT) => Some(Key::char(' ')),
            Self::Kitty | Self::KittyWithReleases => is_kitty_key(key.code()).then_some(key),
            _ if !(CTRL | ALT | SHIFT).contains(key.modifiers()) => None,
            _ if !is_sent_as_character(key.code()) => legacy_function_key(key, keymap),
            // xterm leaves Ctrl-Backspace as it was.
            Self::ModifyOtherKeys if key != Key::new(Backspace, CTRL) => Some(key),
            Self::ModifyOtherKeys | Self::Legacy => legacy_character(key, keymap),
        };
        delivered.filter(|&key| keymap.is_enabled(key)).map(|key| key.with_kind(pressed.kind()))
    }
}

fn is_sent_as_character(code: KeyCode) -> bool {
    matches!(code, Char(_) | Enter | Tab | Backspace | Esc)
}

fn is_kitty_key(code: KeyCode) -> bool {
    is_sent_as_character(code)
        || code.is_modifier()
        || matches!(code, Up | Down | Left | Right | Home | End | PageUp | PageDown)
        || matches!(code, Insert | Delete | F(1..=35) | Begin | Print | Pause | Menu)
        || matches!(code, MediaPlay | MediaPause | MediaPlayPause | MediaReverse | MediaStop)
        || matches!(code, MediaFastForward | MediaRewind | MediaNext | MediaPrevious | MediaRecord)
        || matches!(code, VolumeDown | VolumeUp | VolumeMute)
}

fn legacy_character(key: Key, keymap: &Keymap) -> Option<Key> {
    let alt = key.modifiers().difference(CTRL | SHIFT);
    let bare = Key::new(key.code(), key.modifiers().difference(ALT));
    let sent = legacy_name(bare).or(bare.modifiers().is_empty().then_some(bare))?;
    let delivered = match (sent.code(), sent.modifiers()) {
        // An entry may give a control character to a key of its own, as many do Ctrl-H.
        (Char(c), CTRL) => decode(&[c as u8 & 0x1f], keymap)?,
        (Tab, SHIFT) if !keymap.contains(sent) => Key::TAB,
        _ => sent,
    };
    Some(delivered.adding(alt))
}

fn decode(bytes: &[u8], keymap: &Keymap) -> Option<Key> {
    let mut decoded = None;
    let mut keep = |token: Token, _: &[u8]| {
        if let Token::Event(Event::Key(key)) = token {
            decoded = Some(key);
        }
    };
    let mut decoder = Decoder::new(keymap.clone());
    decoder.feed(bytes, &mut keep);
    decoder.expire(&mut keep);
    decoded
}

/// For a key that the terminfo entry does not list.
fn legacy_function_key(key: Key, keymap: &Keymap) -> Option<Key> {
    let is_like_xterm = sends_modifiers(keymap);
    match key.code() {
        Menu if is_like_xterm => Some(Key::new(F(16), key.modifiers())),
        code if is_like_xterm => keymap.contains(code.into()).then_some(key),
        // Alt is an ESC before the key's own sequence.
        code => keymap.contains(Key::new(code, key.modifiers().difference(ALT))).then_some(key),
    }
}

/// Whether Ctrl, Alt and Shift are sent with every function key, as xterm sends them.
///
/// Entries list few such keys, or none. The emulators that have Shift-Tab have them too, except for
/// the Linux console, which is known by its own sequence for that key.
fn sends_modifiers(keymap: &Keymap) -> bool {
    let backtab = Key::new(Tab, SHIFT);
    keymap.contains(backtab) && decode(b"\x1b\t", keymap) != Some(backtab)
}
