//! The names of keys are a stored format. Lines may be added here, and never changed.

use proptest::prelude::*;
use ttyflow_input::KeyCode::{self, *};
use ttyflow_input::{Event, Key, KeyKind, Modifiers};

use crate::support::seeded;

#[rustfmt::skip]
const NAMES: &[(KeyCode, &str)] = &[
    (Char(' '), "space"), (Char('a'), "a"), (Char('A'), "A"), (Char('+'), "+"), (Char('f'), "f"),
    (Char('界'), "界"), (Char('\u{85}'), "0x85"), (F(0), "f0"), (F(1), "f1"), (F(255), "f255"),
    (Enter, "enter"), (Tab, "tab"), (Backspace, "backspace"), (Esc, "esc"), (Up, "up"),
    (Down, "down"), (Left, "left"), (Right, "right"), (Home, "home"), (End, "end"),
    (PageUp, "pageup"), (PageDown, "pagedown"), (Insert, "insert"), (Delete, "delete"),
    (Resize, "resize"), (Mouse, "mouse"), (KeypadUpperLeft, "keypadupperleft"),
    (KeypadUpperRight, "keypadupperright"), (KeypadCenter, "keypadcenter"),
    (KeypadLowerLeft, "keypadlowerleft"), (KeypadLowerRight, "keypadlowerright"), (Begin, "begin"),
    (Break, "break"), (Cancel, "cancel"), (Clear, "clear"), (ClearAllTabs, "clearalltabs"),
    (ClearTab, "cleartab"), (ClearToEndOfLine, "cleartoendofline"),
    (ClearToEndOfScreen, "cleartoendofscreen"), (Close, "close"), (Command, "command"),
    (Copy, "copy"), (Create, "create"), (DeleteLine, "deleteline"), (Exit, "exit"),
    (ExitInsert, "exitinsert"), (Find, "find"), (Help, "help"), (HomeDown, "homedown"),
    (InsertLine, "insertline"), (Mark, "mark"), (Message, "message"), (Move, "move"),
    (Next, "next"), (Open, "open"), (Options, "options"), (Previous, "previous"), (Print, "print"),
    (Redo, "redo"), (Reference, "reference"), (Refresh, "refresh"), (Replace, "replace"),
    (Reset, "reset"), (Restart, "restart"), (Resume, "resume"), (Save, "save"),
    (ScrollBackward, "scrollbackward"), (ScrollForward, "scrollforward"), (Select, "select"),
    (SetTab, "settab"), (SoftReset, "softreset"), (Suspend, "suspend"), (Undo, "undo"),
    (CapsLock, "capslock"), (ScrollLock, "scrolllock"), (NumLock, "numlock"), (Pause, "pause"),
    (Menu, "menu"), (MediaPlay, "mediaplay"), (MediaPause, "mediapause"),
    (MediaPlayPause, "mediaplaypause"), (MediaReverse, "mediareverse"), (MediaStop, "mediastop"),
    (MediaFastForward, "mediafastforward"), (MediaRewind, "mediarewind"), (MediaNext, "medianext"),
    (MediaPrevious, "mediaprevious"), (MediaRecord, "mediarecord"), (VolumeDown, "volumedown"),
    (VolumeUp, "volumeup"), (VolumeMute, "volumemute"), (LeftShift, "leftshift"),
    (LeftCtrl, "leftctrl"), (LeftAlt, "leftalt"), (LeftSuper, "leftsuper"),
    (LeftHyper, "lefthyper"), (LeftMeta, "leftmeta"), (RightShift, "rightshift"),
    (RightCtrl, "rightctrl"), (RightAlt, "rightalt"), (RightSuper, "rightsuper"),
    (RightHyper, "righthyper"), (RightMeta, "rightmeta"), (Level3Shift, "level3shift"),
    (Level5Shift, "level5shift"),
];

const MODIFIERS: [Modifiers; 6] = [
    Modifiers::CTRL,
    Modifiers::ALT,
    Modifiers::SHIFT,
    Modifiers::SUPER,
    Modifiers::HYPER,
    Modifiers::META,
];
const KINDS: [KeyKind; 3] = [KeyKind::Press, KeyKind::Repeat, KeyKind::Release];

fn modifiers(bits: u8) -> Modifiers {
    (0..6).filter(|bit| bits >> bit & 1 == 1).fold(Modifiers::NONE, |all, bit| all | MODIFIERS[bit])
}

fn key(name: &str) -> Key {
    name.parse().unwrap()
}

#[test]
fn every_name_is_frozen() {
    for &(code, name) in NAMES {
        assert_eq!(Key::from(code).to_string(), name);
        assert_eq!(key(name), code);
    }
    let all = Key::new(Up, modifiers(63));
    assert_eq!(all.to_string(), "ctrl+alt+shift+super+hyper+meta+up");
    let kinds = KINDS.map(|kind| Key::ctrl('+').with_kind(kind).to_string());
    assert_eq!(kinds, ["ctrl++", "repeat ctrl++", "release ctrl++"]);
}

#[test]
fn every_named_key_comes_back_from_its_name() {
    for (&(code, _), bits) in NAMES.iter().flat_map(|name| (0..64).map(move |bits| (name, bits))) {
        for kind in KINDS {
            let original = Key::new(code, modifiers(bits)).with_kind(kind);
            assert_eq!(key(&original.to_string()), original);
        }
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn every_character_comes_back_from_its_name(
        c in prop_oneof![any::<char>(), any::<u8>().prop_map(char::from)],
        bits in 0..64_u8,
        kind in 0..3_usize,
    ) {
        let original = Key::new(Char(c), modifiers(bits)).with_kind(KINDS[kind]);
        prop_assert!(!original.to_string().contains(char::is_control));
        prop_assert_eq!(key(&original.to_string()), original);
    }
}

#[test]
fn parsing_ignores_the_case_of_names_and_the_order_of_modifiers() {
    assert_eq!(key("Shift+CTRL+PageUp"), key("ctrl+shift+pageup"));
    assert_eq!(key("RELEASE F5"), key("release f5"));
    assert_eq!(key("Alt+SPACE"), Key::alt(' '));
    assert_eq!(key("shift+ctrl+a"), Key::ctrl('A'));
    assert_ne!(key("ctrl+a"), key("ctrl+A"));
}

#[test]
fn every_synonym_is_frozen() {
    #[rustfmt::skip]
    let synonyms = [
        ("control+x", "ctrl+x"), ("option+x", "alt+x"), ("opt+x", "alt+x"),
        ("command+x", "super+x"), ("cmd+x", "super+x"), ("windows+x", "super+x"),
        ("win+x", "super+x"), ("return", "enter"), ("escape", "esc"), ("backtab", "shift+tab"),
        ("ins", "insert"), ("del", "delete"), ("pgup", "pageup"), ("pgdn", "pagedown"),
        ("pgdown", "pagedown"), ("arrowup", "up"), ("arrowdown", "down"), ("arrowleft", "left"),
        ("arrowright", "right"), ("uparrow", "up"), ("downarrow", "down"), ("leftarrow", "left"),
        ("rightarrow", "right"), ("printscreen", "print"), ("spacebar", "space"), ("plus", "+"),
        ("minus", "-"),
    ];
    for (typed, stored) in synonyms {
        assert_eq!(key(typed).to_string(), stored);
    }
}

#[test]
fn names_are_read_as_people_type_them() {
    for (typed, stored) in [
        ("Ctrl + Alt + Del", "ctrl+alt+delete"),
        ("ctrl-alt-x", "ctrl+alt+x"),
        ("Shift-Page Down", "shift+pagedown"),
        ("PAGE_UP", "pageup"),
        ("page-up", "pageup"),
        ("left-shift", "leftshift"),
        ("shift-left", "shift+left"),
        ("ctrl--", "ctrl+-"),
        ("ctrl + +", "ctrl++"),
        ("ctrl+_", "ctrl+_"),
        ("command", "command"),
        ("ctrl+backtab", "ctrl+shift+tab"),
        (" ", "space"),
        (" release  f5 ", "release f5"),
        ("ctrl\u{a0}+\u{a0}x", "ctrl+x"),
    ] {
        assert_eq!(key(typed).to_string(), stored, "for {typed:?}");
    }
}

#[test]
fn what_a_file_leaves_around_a_name_is_ignored() {
    for name in NAMES.iter().map(|&(_, name)| name).chain(["ctrl+-", "release alt+q"]) {
        for (before, after) in [("\u{feff}", "\r\n"), ("\t", " "), ("", "\r"), ("\u{a0}", "")] {
            assert_eq!(key(&format!("{before}{name}{after}")), key(name));
        }
    }
}

#[test]
fn a_key_that_is_a_blank_keeps_its_name() {
    for c in ['\u{a0}', '\u{3000}', '\u{feff}'] {
        for original in [Key::char(c), Key::ctrl(c), Key::char(c).with_kind(KeyKind::Release)] {
            assert_eq!(key(&original.to_string()), original);
        }
    }
}

#[test]
fn an_error_names_the_part_at_fault() {
    let error = |name: &str| name.parse::<Key>().unwrap_err().to_string();
    for name in ["", "\n", "ctrl+", "ctrl+\r", "ctrl-", "release "] {
        assert!(error(name).starts_with("the key is missing"));
    }
    assert!(error("alt + strg + x").starts_with(r#""strg" is not a modifier"#));
    for name in ["f256", "f1x", "ab", "g g", "0x41", "up-", "g t", "alternate", "ff", "\x01"] {
        assert!(error(name).starts_with(&format!("{name:?} is not a key")));
    }
}

#[test]
fn each_keystroke_has_one_value() {
    let sent = ['\r', '\n', '\t', '\x1b', '\x7f', '\0', '\x1c'].map(Key::from);
    let names = ["enter", "ctrl+j", "tab", "esc", "backspace", "ctrl+space", "ctrl+\\"];
    assert_eq!(sent, names.map(key));
    assert_eq!(Key::new(Char('a'), Modifiers::SHIFT), 'A');
    assert_eq!(Key::alt('\r'), Key::new(Enter, Modifiers::ALT));
    assert_ne!(Key::ctrl('i'), Key::TAB);
    assert_ne!(key("release q"), 'q');
}

#[test]
fn only_typing_gives_a_character() {
    let typed = ["a", "A", "shift+space", "repeat é"].map(|name| key(name).as_char());
    assert_eq!(typed, ['a', 'A', ' ', 'é'].map(Some));
    for name in ["ctrl+a", "alt+a", "super+a", "release a", "enter", "tab", "0x9b"] {
        assert_eq!(key(name).as_char(), None);
    }
}

#[test]
fn names_line_up_in_columns() {
    assert_eq!(format!("{:8}|{:>4}", Key::ctrl('x'), Event::Key(Key::UP)), "ctrl+x  |  up");
}

#[test]
fn keys_and_events_are_small() {
    assert!(size_of::<Option<Key>>() <= 12 && size_of::<Event>() <= 24);
}

#[cfg(feature = "serde")]
#[test]
fn serde_stores_the_name_as_a_value_or_as_a_map_key() {
    let map = std::collections::BTreeMap::from([(Key::ctrl('s'), Key::char('"'))]);
    let json = serde_json::to_string(&map).unwrap();
    assert_eq!(json, r#"{"ctrl+s":"\""}"#);
    assert_eq!(Some(map), serde_json::from_str(&json).ok());
    let error = serde_json::from_str::<Key>(r#""pagup""#).unwrap_err();
    assert!(error.to_string().starts_with(r#""pagup" is not a key"#));
}

#[test]
fn a_capital_is_a_label_except_in_the_exact_stored_form() {
    for menu in ["Ctrl+S", "CTRL + S", "ctrl-S", "control+S", "Ctrl S", " ctrl+S"] {
        assert_eq!(key(menu), Key::ctrl('s'), "{menu}");
    }
    assert_eq!(key("Ctrl+É"), Key::ctrl('é'));
    assert_eq!(key("alt+ctrl+S"), key("ctrl+alt+s"));
    for (stored, written) in [
        ("ctrl+S", "ctrl+shift+s"),
        ("release ctrl+alt+super+S", "release ctrl+alt+shift+super+s"),
        ("alt+É", "alt+É"),
        ("ctrl+shift+é", "ctrl+shift+é"),
        ("ctrl+shift+É", "ctrl+shift+É"),
        ("S", "S"),
    ] {
        assert_eq!(key(stored).to_string(), written);
    }
}
