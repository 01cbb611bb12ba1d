//! The application gets the events that crossterm gives.

use crate::rig::{App, LAST, REAL, RENAMED, alike};

/// What is reported for each input. A key follows each batch, to show when all of it has been read.
fn events(program: &str, reader: &str, inputs: &[String], batch: usize) -> Vec<String> {
    let mut app = App::run(program, &format!("raw,say=ready,{reader},cooked"));
    app.reports("ready");
    for (done, inputs) in inputs.chunks(batch).enumerate() {
        app.send(inputs.concat() + "¤");
        app.until(|app| app.report().matches('¤').count() > done);
    }
    assert!(app.send(LAST).finish().success());
    app.report().lines().map(String::from).collect()
}

#[track_caller]
fn assert_alike(inputs: &[String]) {
    let real = events(REAL, "read", inputs, 40);
    let renamed = events(RENAMED, "read", inputs, 40);
    assert!(real.len() > inputs.len() / 2, "most of the inputs are events");
    for (index, (renamed, real)) in renamed.iter().zip(&real).enumerate() {
        assert_eq!(renamed, real, "event {index}");
    }
    assert_eq!(renamed.len(), real.len());
}

#[test]
fn characters_with_and_without_alt() {
    let characters = ('\0'..='\x7f').chain("éÉßǅ界😀\u{301}".chars()).filter(|c| *c != '\x1b');
    // These two begin a sequence, and crossterm takes the next key for the rest of it.
    let with_alt = characters.clone().filter(|c| !"[O".contains(*c)).map(|c| format!("\x1b{c}\r"));
    assert_alike(&characters.map(String::from).chain(with_alt).collect::<Vec<_>>());
}

#[test]
fn function_keys_with_every_modifier() {
    let mut inputs = vec!["\x1b[Z".to_string()];
    inputs.extend("ABCDFHPQRS".chars().map(|letter| format!("\x1bO{letter}")));
    inputs.extend("ABCDFHPQS".chars().map(|letter| format!("\x1b[{letter}")));
    inputs.extend("ABCDE".chars().map(|letter| format!("\x1b[[{letter}")));
    inputs.extend((1..=35).map(|number| format!("\x1b[{number}~")));
    for held in (1..=16).chain([33, 65, 130]) {
        inputs.extend("ABCDFHPQS".chars().map(|letter| format!("\x1b[1;{held}{letter}")));
        inputs.extend([2, 3, 5, 13, 15, 24].map(|number| format!("\x1b[{number};{held}~")));
    }
    assert_alike(&inputs);
}

#[test]
fn keys_that_crossterm_loses_arrive_too() {
    let inputs = ["\x1b[1;2R", "\x1b[E", "\x1bOE", "\x1bOM"].map(String::from);
    assert_eq!(events(REAL, "read", &inputs, 4).len(), ["ready", "¤", LAST].len());
    let names = ["F(3), modifiers: KeyModifiers(SHIFT)", "KeypadBegin", "KeypadBegin", "Enter"];
    let renamed = events(RENAMED, "read", &inputs, 4);
    assert!(
        renamed[1..5].iter().zip(names).all(|(event, name)| event.contains(name)),
        "{renamed:?}"
    );
}

#[test]
fn escape_is_a_key_of_its_own_however_long_the_delay() {
    let report = alike(|program| {
        let mut app = App::shell(program, "ESCDELAY=20000 $0 raw say=ready read cooked");
        app.reports("ready");
        for key in ["\x1b", "\x1b", "j", LAST] {
            app.send(key).until(App::has_read_all);
        }
        app.finish();
        app.report()
    });
    assert_eq!(report.matches("Esc").count(), 2);
}

#[test]
fn a_library_on_the_real_crate_knows_of_raw_mode() {
    let mut app = App::run(RENAMED, "raw,really-raw,cooked,really-raw");
    app.finish();
    app.assert_restored();
    assert_eq!(app.report(), "true\nfalse\n");
}

#[test]
fn the_kitty_protocol() {
    let mut inputs = Vec::new();
    let functional = (57358..=57363).chain(57376..=57454);
    for code in functional.chain([9, 13, 27, 32, 49, 97, 127, 1092]) {
        inputs.push(format!("\x1b[{code}u"));
        inputs.extend(["2", "5:2", "1:3", "66", "131"].map(|held| format!("\x1b[{code};{held}u")));
    }
    let others = ["97:65;2u", "49:33;6u", "1092:1060:97;2u", "97;1;97u", "1;1:3A", "3;5:2~"];
    inputs.extend(others.map(|rest| format!("\x1b[{rest}")));
    assert_alike(&inputs);
}

#[test]
fn the_mouse_focus_and_pastes() {
    let mut inputs = Vec::new();
    for button in [0, 1, 2, 32, 33, 34, 35, 64, 65, 66, 67] {
        for held in [0, 4, 8, 16, 28] {
            inputs.push(format!("\x1b[<{};300;7M", button + held));
        }
    }
    inputs.extend((0..3).map(|button| format!("\x1b[<{button};1;1m")));
    let others = ["\x1b[M !!", "\x1b[M#!!", "\x1b[32;9;9M", "\x1b[I", "\x1b[O"];
    inputs.extend(others.map(String::from));
    inputs.extend(["", "a\r\nb\x1b[A\té"].map(|text| format!("\x1b[200~{text}\x1b[201~")));
    assert_alike(&inputs);
}

#[test]
fn a_long_paste_is_one_event() {
    for text in ["界".repeat(50_000), "x".repeat(64 * 1024)] {
        let mut app = App::run(RENAMED, "raw,say=ready,read");
        app.reports("ready").send(format!("\x1b[200~{text}\x1b[201~"));
        app.reports("\")\n");
        assert!(app.report() == format!("ready\nPaste({text:?})\n"));
    }
}

#[test]
fn poll_and_the_stream_give_escape_and_resizes() {
    for reader in ["read", "poll", "stream"] {
        let report = alike(|program| {
            let mut app = App::run(program, &format!("raw,say=ready,{reader},cooked"));
            app.reports("ready").send("\x1b").reports("Esc");
            app.resize(10, 40).reports("Resize").send(LAST).finish();
            app.report()
        });
        assert!(report.contains("Resize(40, 10)"));
    }
}

#[test]
fn without_raw_mode_a_line_is_echoed_and_then_read() {
    for steps in ["say=ready,read", "say=ready,stream", "raw,cooked,say=ready,poll"] {
        let (_, text) = alike(|program| {
            let mut app = App::run(program, steps);
            app.reports("ready").send("aX\x7fB\r").reports("Enter");
            app.send(format!("{LAST}\r")).finish();
            (app.report(), app.text())
        });
        assert_eq!(text, "aB\n§");
    }
}

#[test]
fn a_reader_that_starts_before_raw_mode_follows_it() {
    let mut app = App::run(RENAMED, "reader,await=go,raw,say=ready,await=§");
    app.send("a\r").reports("Enter").release("go").reports("ready");
    assert!(app.send(LAST).finish().success());
}

#[test]
fn nothing_is_written_but_what_the_application_asks_for() {
    alike(|program| {
        let mut app = App::run(program, "raw,say=ready,key,modes,put=text,cooked");
        app.reports("ready").send("x").finish();
        app.output.escape_ascii().to_string()
    });
}

#[test]
fn standard_input_can_be_read_between_events() {
    let report = alike(|program| {
        let mut app = App::run(program, "init,say=ready,key,say=next,await=go,stdin,restore");
        app.reports("ready").send("x").reports("next").send("abc").drain().release("go").finish();
        app.report()
    });
    assert!(report.ends_with("abc\n"));
}

#[test]
fn queries_are_answered_in_either_mode() {
    let report = alike(|program| {
        let mut app = App::run(program, "println=one,position,kitty,raw,put=ab,position,cooked");
        assert!(app.finish().success());
        app.assert_restored();
        app.report()
    });
    assert_eq!(report, "(0, 1)\ntrue\n(32, 5)\n");
}

#[test]
fn a_query_is_answered_while_another_thread_reads() {
    let mut app = App::run(RENAMED, "raw,reader,say=ready,await='x',position,cooked");
    assert!(app.reports("ready").send("x").finish().success());
    assert!(app.report().ends_with("(0, 0)\n"));
}

#[test]
fn a_hang_up_ends_every_kind_of_loop() {
    for mode in ["raw", "cooked"] {
        for reader in ["read", "poll", "stream"] {
            let script = format!("trap '' HUP; exec $0 {mode} say=ready {reader}");
            let mut app = App::shell(RENAMED, &script);
            app.reports("ready").send("x\r").reports("Enter").hang_up();
            app.finish();
            assert_eq!(app.report().matches("error: ").count(), 1, "{mode} {reader}");
        }
    }
}
