//! Replies that are strings: OSC, DCS and APC.
//!
//! Their introducers are also what alt+], alt+P and alt+_ send. So bytes count as a string only if
//! they open as some terminal's reply does, and reach a terminator with no other control between.

use super::{Controls, ESC, Item, MAX_BODY, Overlong, Scan, TO_8_BIT, replies};
use crate::{ClipboardError, Reply};

const BEL: u8 = 0x07;
const ST_8_BIT: u8 = 0x9c;

/// `body` is what follows the introducer, whose 7-bit form is ESC and `kind`.
pub(super) fn scan(kind: u8, body: &[u8], controls: Controls) -> Scan {
    match opens_as_reply(kind, body) {
        Some(true) => {}
        Some(false) => return Scan::Nothing,
        None => return Scan::Partial,
    }
    let end = text_length(&body[..body.len().min(MAX_BODY)], controls);
    let terminator = match body[end..] {
        _ if end == MAX_BODY => {
            return Scan::Whole(Item::Overlong(Overlong::String(controls)), end);
        }
        [] | [ESC] => return Scan::Partial,
        [BEL | ST_8_BIT, ..] => 1,
        [ESC, b'\\', ..] => 2,
        _ => return Scan::Nothing,
    };
    let item = replies::string(kind, &body[..end]).map_or(Item::Unknown, Item::Reply);
    Scan::Whole(item, end + terminator)
}

/// What was kept of a sequence that is too long to scan in one piece, from its introducer on.
pub(crate) fn long_reply(source: &[u8]) -> Reply {
    let (kind, body) = match source {
        [ESC, kind, body @ ..] => (*kind, body),
        [control, body @ ..] => (control.wrapping_sub(TO_8_BIT), body),
        [] => (0, source),
    };
    let reply = match body {
        [text @ .., ESC, b'\\'] | [text @ .., BEL | ST_8_BIT] => replies::string(kind, text),
        [b'5', b'2', b';', ..] if kind == b']' => {
            Some(Reply::Clipboard(Err(ClipboardError::CutShort)))
        }
        _ => None,
    };
    reply.unwrap_or_else(|| Reply::Other(source.into()))
}

/// `None` if it is too early to tell.
fn opens_as_reply(kind: u8, body: &[u8]) -> Option<bool> {
    const MAX_DIGITS: usize = 5;

    let digits = body.iter().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit()).count();
    match (kind, digits, &body[digits..]) {
        (b']', 1.., [b';', ..])
        // The reports of the window's title and of its icon's.
        | (b']', 0, [b'l' | b'L', ..])
        | (b'P', _, [b'$' | b'+' | b'!' | b'>', b'@'..=b'~', ..])
        | (b'_', 0, [b'G', b'i' | b'I', b'=', ..]) => Some(true),
        (b']' | b'P', _, [])
        | (b'P', _, [b'$' | b'+' | b'!' | b'>'])
        | (b'_', 0, [] | [b'G'] | [b'G', b'i' | b'I']) => None,
        _ => Some(false),
    }
}

fn text_length(bytes: &[u8], controls: Controls) -> usize {
    // With 7-bit controls, the byte of the 8-bit terminator is part of a UTF-8 character.
    let ends =
        |byte: u8| byte.is_ascii_control() || byte == ST_8_BIT && controls == Controls::Bits8;
    bytes.iter().take_while(|&&byte| !ends(byte)).count()
}

/// How many of `bytes` belong to a string already begun, and whether it ends there.
pub(super) fn rest(bytes: &[u8], controls: Controls) -> (usize, bool) {
    let end = text_length(bytes, controls);
    match bytes[end..] {
        [] | [ESC] => (end, false),
        [BEL | ST_8_BIT, ..] => (end + 1, true),
        [ESC, b'\\', ..] => (end + 2, true),
        _ => (end, true),
    }
}
