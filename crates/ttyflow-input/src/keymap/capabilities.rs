//! The key that each terminfo capability describes.

use ttyflow_terminfo::Entry;

use crate::KeyCode::{self, *};
use crate::{Key, Keystroke, Modifiers, syntax};

/// Keys that most keyboards have. Of two with one sequence, the earlier wins.
#[rustfmt::skip]
const EVERYDAY: &[(&str, KeyCode)] = &[
    ("kbs", Backspace), ("kcuu1", Up), ("kcud1", Down), ("kcub1", Left), ("kcuf1", Right),
    ("khome", Home), ("kend", End), ("kpp", PageUp), ("knp", PageDown), ("kich1", Insert),
    ("kdch1", Delete), ("kent", Enter),
];

/// Keys with shift. A digit after the name stands for other modifiers, numbered as in xterm.
///
/// `kNXT` and `kPRV` are the page keys in every emulator's entry, whatever terminfo(5) calls them.
#[rustfmt::skip]
const SHIFTED: &[(&str, KeyCode)] = &[
    ("kcbt", Tab), ("kUP", Up), ("kDN", Down), ("kLFT", Left), ("kRIT", Right), ("kHOM", Home),
    ("kEND", End), ("kPRV", PageUp), ("kNXT", PageDown), ("kIC", Insert), ("kDC", Delete),
    ("kBEG", Begin), ("kCAN", Cancel), ("kCMD", Command), ("kCPY", Copy), ("kCRT", Create),
    ("kDL", DeleteLine), ("kEOL", ClearToEndOfLine), ("kEXT", Exit), ("kFND", Find),
    ("kHLP", Help), ("kMOV", Move), ("kMSG", Message), ("kOPT", Options), ("kPRT", Print),
    ("kRDO", Redo), ("kRES", Resume), ("kRPL", Replace), ("kSAV", Save), ("kSPD", Suspend),
    ("kUND", Undo),
];

#[rustfmt::skip]
const RARE: &[(&str, KeyCode)] = &[
    ("kf0", F(0)), ("ka1", KeypadUpperLeft), ("ka3", KeypadUpperRight), ("kb2", KeypadCenter),
    ("kc1", KeypadLowerLeft), ("kc3", KeypadLowerRight), ("kbeg", Begin), ("kcan", Cancel),
    ("kclo", Close), ("kclr", Clear), ("kcmd", Command), ("kcpy", Copy), ("kcrt", Create),
    ("kctab", ClearTab), ("kdl1", DeleteLine), ("ked", ClearToEndOfScreen),
    ("kel", ClearToEndOfLine), ("kext", Exit), ("kfnd", Find), ("khlp", Help), ("khts", SetTab),
    ("kil1", InsertLine), ("kind", ScrollForward), ("kll", HomeDown), ("kmov", Move),
    ("kmrk", Mark), ("kmsg", Message), ("knxt", Next), ("kopn", Open), ("kopt", Options),
    ("kprt", Print), ("kprv", Previous), ("krdo", Redo), ("kref", Reference), ("kres", Resume),
    ("krfr", Refresh), ("kri", ScrollBackward), ("krmir", ExitInsert), ("krpl", Replace),
    ("krst", Restart), ("ksav", Save), ("kslt", Select), ("kspd", Suspend), ("ktbc", ClearAllTabs),
    ("kund", Undo),
    // The extended names of the keypad.
    ("ka2", Up), ("kb1", Left), ("kb3", Right), ("kc2", Down), ("kpNUM", NumLock),
    ("kpADD", Char('+')), ("kpSUB", Char('-')), ("kpMUL", Char('*')), ("kpDIV", Char('/')),
    ("kpDOT", Char('.')), ("kpCMA", Char(',')), ("kpZRO", Char('0')), ("kp1", Char('1')),
    ("kp2", Char('2')), ("kp3", Char('3')), ("kp4", Char('4')), ("kp5", Char('5')),
    ("kp6", Char('6')), ("kp7", Char('7')), ("kp8", Char('8')), ("kp9", Char('9')),
];

/// Each key of `entry` with its sequence, the more usual keys first.
pub(crate) fn entry_keys(entry: &Entry) -> impl Iterator<Item = (Box<[u8]>, Key)> {
    names().filter_map(|(name, key)| {
        // A compiled entry cannot hold NUL, and has 0x80 in its place.
        let restore_nul = |&byte: &u8| if byte == 0x80 { 0 } else { byte };
        let sequence: Box<[u8]> = entry.string(&name)?.iter().map(restore_nul).collect();
        let key = as_pressed(key, &sequence);
        Some((sequence, key))
    })
}

fn names() -> impl Iterator<Item = (String, Key)> {
    let plain = |&(name, code): &(&str, KeyCode)| (name.to_owned(), Key::from(code));
    let function = |number| (format!("kf{number}"), Key::from(F(number)));
    let shifted_function = |number| (format!("kF{number}"), Key::new(F(number), Modifiers::SHIFT));
    let modified = |&(name, code): &(&'static str, KeyCode)| {
        let numbered =
            move |n| (format!("{name}{n}"), Key::new(code, Modifiers::from_parameter(n)));
        [(name.to_owned(), Key::new(code, Modifiers::SHIFT))]
            .into_iter()
            .chain((2..=16).map(numbered))
    };
    (EVERYDAY.iter().map(plain))
        .chain((1..=12).map(function))
        .chain(SHIFTED.iter().flat_map(modified))
        .chain((13..=63).map(function))
        .chain((1..=16).map(shifted_function))
        .chain(RARE.iter().map(plain))
}

/// terminfo has no names for most modified keys, so entries file them under spare ones.
fn as_pressed(named: Key, sequence: &[u8]) -> Key {
    let common = syntax::common_key(sequence).map(Keystroke::key);
    let has_xterm_modifier =
        sequence.contains(&b';') || matches!(sequence, [_, b'O', b'0'..=b'9', ..]);
    match (named.code(), common) {
        (F(13..), Some(key)) if has_xterm_modifier && matches!(key.code(), F(_)) => key,
        (ScrollForward | ScrollBackward, Some(key)) if matches!(key.code(), Up | Down) => key,
        (Suspend, _) if sequence == b"\x1a" => Key::ctrl('z'),
        _ => named,
    }
}
