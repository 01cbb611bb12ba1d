//! The forms that are understood on any terminal. All here are pure functions of some bytes.
//!
//! Each gives its verdict as soon as the bytes allow, and more bytes never change it. That is why
//! it does not matter how the input is split.

mod csi;
pub(crate) mod keys;
pub(crate) mod mouse;
mod params;
mod replies;
mod string;
pub(crate) mod text;
pub(crate) mod win32;

pub(crate) use self::string::long_reply;
use crate::{Event, Keystroke, MouseButton, PixelSize, Reply, Size};

pub(crate) const ESC: u8 = 0x1b;
/// `ESC [` on a terminal that uses 8-bit controls.
pub(crate) const CSI_8_BIT: u8 = 0x9b;
/// An 8-bit control is the second byte of its 7-bit form, and this much more.
const TO_8_BIT: u8 = 0x40;

/// The most bytes of one sequence that are kept, after its introducer.
const MAX_BODY: usize = 1024;

/// What some bytes start with.
pub(crate) enum Scan {
    /// This, in so many bytes.
    Whole(Item, usize),
    /// More bytes are needed to tell.
    Partial,
    /// Not a sequence.
    Nothing,
}

pub(crate) enum Item {
    Key(Keystroke),
    /// A key of the kitty protocol that typed several characters.
    Keys(Vec<Keystroke>),
    /// A record of win32-input-mode, whose keys depend on the records before it.
    Win32(win32::Record),
    /// A sequence whose characters are to arrive one by one.
    Characters,
    /// Any event but a key.
    Event(Event),
    Reply(Reply),
    /// A plain cursor report, which is counted since it can look like a key.
    CursorReport(Reply),
    /// A notice of mode 2048.
    Resize(Size, PixelSize),
    /// A whole sequence that means nothing to us.
    Unknown,
    PasteStart,
    /// The start of a sequence that is too long to keep.
    Overlong(Overlong),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Overlong {
    Csi,
    String(Controls),
}

/// How a sequence was introduced, which is also how it will be ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Controls {
    Bits7,
    Bits8,
}

/// What the meaning of a sequence can depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context {
    pub(crate) cursor_reports_due: usize,
    pub(crate) last_pressed: MouseButton,
}

impl Default for Context {
    fn default() -> Self {
        Self { cursor_reports_due: 0, last_pressed: MouseButton::Left }
    }
}

/// The sequence that `bytes` start with.
pub(crate) fn sequence(bytes: &[u8], context: Context) -> Scan {
    let (kind, body, controls) = match bytes {
        [ESC] => return Scan::Partial,
        [ESC, kind, body @ ..] => (*kind, body, Controls::Bits7),
        [control @ 0x80..=0x9f, body @ ..] => (control - TO_8_BIT, body, Controls::Bits8),
        _ => return Scan::Nothing,
    };
    let scan = match kind {
        b'[' => csi::scan(body, context),
        b'O' => keys::single_shift(body),
        b']' | b'P' | b'_' => string::scan(kind, body, controls),
        _ => Scan::Nothing,
    };
    scan.after(bytes.len() - body.len())
}

/// The key whose sequence is all of `bytes`.
pub(crate) fn common_key(bytes: &[u8]) -> Option<Keystroke> {
    match sequence(bytes, Context::default()) {
        Scan::Whole(Item::Key(key), length) if length == bytes.len() => Some(key),
        _ => None,
    }
}

impl Scan {
    /// This verdict, for the same bytes with `prefix` more in front.
    fn after(self, prefix: usize) -> Self {
        match self {
            Self::Whole(item, length) => Self::Whole(item, prefix + length),
            other => other,
        }
    }

    fn of(item: Option<Item>, length: usize) -> Self {
        item.map_or(Self::Nothing, |item| Self::Whole(item, length))
    }
}

impl Overlong {
    /// How many of `bytes` belong to the sequence, and whether it ends there.
    pub(crate) fn rest(self, bytes: &[u8]) -> (usize, bool) {
        match self {
            Self::Csi => csi::rest(bytes),
            Self::String(controls) => string::rest(bytes, controls),
        }
    }
}
