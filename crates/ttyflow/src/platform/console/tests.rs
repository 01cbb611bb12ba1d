use std::time::{Duration, Instant};

use ttyflow_input::LineMode;
use ttyflow_screen::Encoding;
use ttyflow_session::{Keyboard, MouseTracking, Settings};

use super::*;

/// The records in which the console passes on VT input.
fn text(text: &str) -> Vec<Record> {
    let record = |unit| Record::Key(KeyRecord::parse(&format!("0;0;{unit};1")).unwrap());
    text.encode_utf16().map(record).collect()
}

/// Records of keys, each given as its parameters in win32-input-mode.
fn keys(records: &str) -> Vec<Record> {
    records.split(' ').map(|it| Record::Key(KeyRecord::parse(it).unwrap())).collect()
}

/// Keys as the console sends them in win32-input-mode.
fn sequences(records: &str) -> String {
    records.split(' ').map(|record| format!("\x1b[{record}_")).collect()
}

fn feed(input: &mut Input, records: Vec<Record>, wanted: &Settings, now: Instant) -> Vec<u8> {
    records.into_iter().for_each(|record| input.push(record, wanted, now));
    input.flush(now);
    input.ready().drain(..).collect()
}

fn bytes_with(wanted: Settings, records: Vec<Record>) -> String {
    String::from_utf8(feed(&mut Input::new(), records, &wanted, Instant::now())).unwrap()
}

fn bytes(records: Vec<Record>) -> String {
    bytes_with(Settings::default(), records)
}

#[test]
fn vt_input_passes_unchanged() {
    let long = format!("\x1b[{}_", "1".repeat(60));
    for sent in ["a界😀\x03\x1a\x13\x1c", "\x1b", "\x1b\x1b[1;5A\x1b[<0;1;1M\x1b[_\x1b[1", &long]
    {
        assert_eq!(bytes(text(sent)), sent);
    }
}

#[test]
fn a_character_counts_when_it_goes_down_and_half_a_pair_is_marked() {
    assert_eq!(bytes(keys("0;0;55357;1 0;0;55357;0 0;0;56832;1 0;0;56832;0")), "😀");
    assert_eq!(bytes(keys("0;0;55357;1 0;0;97;1;0;2 0;0;56832;1")), "\u{fffd}aa\u{fffd}");
}

#[test]
fn keys_that_were_typed_ahead_are_spelled_as_a_terminal_spells_them() {
    for (records, expected) in [
        ("16;42;0;1;16 65;30;65;1;16 16;42 65;30;97", "A"),
        ("76;38;108;1;0;3 13;28;13;1 8;14;8;1", "lll\r\x7f"),
        ("69;18;5;1;8 88;45;120;1;2 9;15;9;1;16", "\x05\x1bx\x1b[Z"),
        ("38;72;0;1;256 39;77;0;1;264 116;63;0;1 46;83;0;1;16", "\x1b[A\x1b[1;5C\x1b[15~\x1b[3;2~"),
        ("17;29;0;1;8 18;56;0;1;265 81;16;64;1;9", "@"),
        ("221;13;0;1 221;13;180;0 69;18;233;1", "é"),
        ("18;56;0;1;2 98;80;0;1;2 98;80;0;0;2 18;56;233;0", "é"),
        // The console's record for a NUL in VT input.
        ("50;0;0;1;24", "\0"),
    ] {
        assert_eq!(bytes(keys(records)), expected, "for {records}");
    }
    assert_eq!(bytes(vec![Record::Key(KeyRecord::BREAK)]), "\x1b[3;70;0;1;8;1_");
}

#[test]
fn modifiers_by_themselves_come_only_with_releases() {
    let typed = sequences("17;29;0;1;8;1 73;23;9;1;8;1 17;29;0;0;0;1");
    assert_eq!(bytes(text(&typed)), sequences("73;23;9;1;8;1"));
    let with_releases = Settings { keyboard: Keyboard::WithReleases, ..Settings::default() };
    assert_eq!(bytes_with(with_releases, text(&typed)), typed);
    assert_eq!(bytes(text(&sequences("18;56;233;0"))), "é");
}

#[test]
fn a_report_that_was_sent_as_keys_is_a_report_again() {
    let report = "\x1b[<0;5;7M";
    let wrapped: String = report.bytes().map(|byte| format!("\x1b[0;0;{byte};1;0;1_")).collect();
    assert_eq!(bytes(text(&wrapped)), report);
}

#[test]
fn a_paste_that_was_sent_as_keys_is_text_again() {
    let pasted = "16;42;0;1;16 72;35;72;1;16 72;35;72;0;16 16;42 13;28;13;1 18;56;233;0 \
                  0;0;55357;1 0;0;56832;1";
    let after = sequences("65;30;97;1");
    let sent = format!("\x1b[200~{}\x1b[201~{after}", sequences(pasted));
    assert_eq!(bytes(text(&sent)), format!("\x1b[200~H\ré😀\x1b[201~{after}"));
}

#[test]
fn keys_are_keys_again_after_a_paste_that_never_ends() {
    let mut input = Input::new();
    let wanted = Settings::default();
    let start = Instant::now();
    feed(&mut input, text("\x1b[200~a"), &wanted, start);
    let up = sequences("38;72;0;1;256");
    let later = start + Duration::from_secs(2);
    assert_eq!(feed(&mut input, text(&up), &wanted, later), up.as_bytes());
}

#[test]
fn the_mouse_reports_what_was_asked_for() {
    let record = |(col, buttons, control_keys, flags)| {
        Record::Mouse(MouseRecord { row: 2, col, buttons, control_keys, flags })
    };
    let hover_drag_and_scroll = [
        (8, 0, 0, 1),
        (8, 0, 0, 1),
        (8, 2, 8, 0),
        (9, 2, 0, 1),
        (9, 0, 0, 0),
        (9, 0xff88_0000, 0, 4),
        (9, 0x0078_0000, 0, 8),
    ];
    for (mouse, expected) in [
        (MouseTracking::Off, ""),
        (MouseTracking::Buttons, "18;9;3M 2;10;3m 65;10;3M 67;10;3M"),
        (MouseTracking::Drag, "18;9;3M 34;10;3M 2;10;3m 65;10;3M 67;10;3M"),
        (MouseTracking::Motion, "35;9;3M 18;9;3M 34;10;3M 2;10;3m 65;10;3M 67;10;3M"),
    ] {
        let wanted = Settings { mouse, ..Settings::default() };
        let reports = bytes_with(wanted, hover_drag_and_scroll.map(record).into());
        assert_eq!(reports.replace("\x1b[<", " ").trim_start(), expected);
    }
}

#[test]
fn motion_with_a_button_whose_press_came_as_vt_is_no_click() {
    let moved = |(col, buttons)| {
        Record::Mouse(MouseRecord { row: 2, col, buttons, control_keys: 0, flags: 1 })
    };
    for mouse in [MouseTracking::Buttons, MouseTracking::Drag, MouseTracking::Motion] {
        let wanted = Settings { mouse, ..Settings::default() };
        assert_eq!(bytes_with(wanted, [(8, 1), (9, 1), (9, 0)].map(moved).into()), "");
    }
}

#[test]
fn the_focus_is_reported_if_that_was_asked_for() {
    let records = || vec![Record::Focus(false), Record::Resize, Record::Other, Record::Focus(true)];
    assert_eq!(bytes(records()), "");
    let wanted = Settings { focus_events: true, ..Settings::default() };
    assert_eq!(bytes_with(wanted, records()), "\x1b[O\x1b[I");
}

#[test]
fn cooked_mode_edits_a_line_and_gives_it_up_when_it_ends() {
    let mut input = Input::new();
    let wanted = Settings::default();
    let now = Instant::now();
    input.set_mode(LineMode::Cooked, Encoding::Utf8);
    assert_eq!(feed(&mut input, text("ab界\x7f"), &wanted, now), b"");
    assert_eq!(feed(&mut input, text("c\r\x04lost"), &wanted, now), b"abc\n\x04");
    input.discard_line();
    assert_eq!(feed(&mut input, text("kept"), &wanted, now), b"");
    input.set_mode(LineMode::Cbreak, Encoding::Latin1);
    assert_eq!(feed(&mut input, text("é界"), &wanted, now), b"kept\xe9?");
    assert_eq!(control_chars().get(ttyflow_input::ControlChar::Suspend), None);
}

#[test]
fn output_is_the_same_however_it_is_cut() {
    let bytes = ["a界😀".as_bytes(), b"\xff\xe7\x95z"].concat();
    for size in 1..=bytes.len() {
        let mut widener = Widener::default();
        let mut units = Vec::new();
        bytes.chunks(size).for_each(|piece| widener.push(piece, Encoding::Utf8, &mut units));
        assert_eq!(String::from_utf16(&units).unwrap(), "a界😀\u{fffd}\u{fffd}z");
    }
    let mut units = Vec::new();
    Widener::default().push(b"\xe9", Encoding::Latin1, &mut units);
    let mut widener = Widener::default();
    for byte in b"\x81q".chunks(1) {
        widener.push(byte, Encoding::named("gbk").unwrap(), &mut units);
    }
    assert_eq!(String::from_utf16(&units).unwrap(), "é乹");
}

#[test]
fn only_raw_mode_keeps_the_console_from_acting_on_ctrl_c() {
    // Those of a new console.
    let found = Modes { input: 0x1f7, output: 0x3 };
    assert_eq!(found.for_use(LineMode::Raw), Modes { input: 0x3f8, output: 0xf });
    assert_eq!(found.for_use(LineMode::Cooked), Modes { input: 0x3f9, output: 0xf });
    assert_eq!(found.for_output(), Modes { input: 0x1f7, output: 0xf });
    assert_eq!(found.for_output().adding_returns(), Modes { input: 0x1f7, output: 0x7 });
}
