//! Finds the end of a control sequence, and says who is to read it.

use super::params::Params;
use super::{Context, Item, MAX_BODY, Overlong, Scan, keys, mouse, replies, win32};
use crate::{Event, Key, KeyCode, Reply};

/// `body` is what follows `ESC [`.
pub(super) fn scan(body: &[u8], context: Context) -> Scan {
    match *body {
        [] | [b'['] => Scan::Partial,
        [b'M', ref report @ ..] => mouse::x10(report, context).after(1),
        // The first function keys of the Linux console.
        [b'[', letter @ b'A'..=b'E', ..] => {
            Scan::Whole(Item::Key(Key::plain(KeyCode::F(letter - b'A' + 1)).into()), 2)
        }
        [b'I', ..] => Scan::Whole(Item::Event(Event::FocusIn), 1),
        [b'O', ..] => Scan::Whole(Item::Event(Event::FocusOut), 1),
        [b'0'..=b'?', ..] => with_parameters(body, context),
        // With no parameters, anything that is not a key is alt+[ and then ordinary typing.
        [letter, ..] => Scan::of(keys::bare_letter(letter).map(|key| Item::Key(key.into())), 1),
    }
}

fn with_parameters(body: &[u8], context: Context) -> Scan {
    let body = &body[..body.len().min(MAX_BODY)];
    // Elsewhere `$` is an intermediate byte, but rxvt ends its shifted keys with it.
    let digits = body.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let end = match body.get(digits) {
        Some(b'$') => digits,
        _ => digits + unfinished_length(&body[digits..]),
    };
    match body.get(end) {
        Some(&last @ (b'$' | b'@'..=b'~')) => {
            let item = meaning(&body[..end], last, context);
            Scan::Whole(item.unwrap_or(Item::Unknown), end + 1)
        }
        Some(_) => Scan::Nothing,
        None if end == MAX_BODY => Scan::Whole(Item::Overlong(Overlong::Csi), end),
        None => Scan::Partial,
    }
}

/// How many parameter and intermediate bytes `bytes` start with.
fn unfinished_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| matches!(byte, b' '..=b'?')).count()
}

/// How many of `bytes` belong to a sequence already begun, and whether it ends there.
pub(super) fn rest(bytes: &[u8]) -> (usize, bool) {
    let end = unfinished_length(bytes);
    match bytes.get(end) {
        Some(b'@'..=b'~') => (end + 1, true),
        next => (end, next.is_some()),
    }
}

fn meaning(bytes: &[u8], last: u8, context: Context) -> Option<Item> {
    match (bytes, last) {
        ([b'<', params @ ..], b'M' | b'm') => {
            mouse::sgr(&Params::new(params), last == b'm', context)
        }
        ([b'?', params @ ..], _) => replies::private(params, last).map(Item::Reply),
        ([b'>', params @ ..], b'c') => {
            Some(Item::Reply(Reply::SecondaryAttributes(Params::new(params).fields().collect())))
        }
        _ if !bytes.iter().all(|byte| matches!(byte, b'0'..=b';')) => None,
        (b"200", b'~') => Some(Item::PasteStart),
        (b"0" | b"3", b'n') => Some(Item::Reply(Reply::Status)),
        (_, b'M') => mouse::urxvt(&Params::new(bytes), context),
        (_, b'R') => f3_or_cursor_report(&Params::new(bytes), context),
        (_, b't') => replies::window(&Params::new(bytes)),
        (_, b'u') => keys::kitty(&Params::new(bytes)),
        (_, b'_') => win32::Record::new(&Params::new(bytes)).map(Item::Win32),
        _ => keys::function(&Params::new(bytes), last).map(Item::Key),
    }
}

/// F3 with modifiers is the same bytes as a report that the cursor is early in the first row.
fn f3_or_cursor_report(params: &Params<'_>, context: Context) -> Option<Item> {
    let is_report = params.count() == 2 && params.part(1, 1).is_none();
    let is_key = params.get(0) == Some(1) && matches!(params.get(1), Some(2..=16));
    if is_report && (context.cursor_reports_due > 0 || !is_key) {
        Some(Item::CursorReport(replies::cursor_position(params)))
    } else {
        keys::function(params, b'R').map(Item::Key)
    }
}
