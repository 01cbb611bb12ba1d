//! What readline has no say in. The keys that it shares are compared with bash on a pty.

use ttyflow::bindings::Bindings;
use ttyflow::editor::{Action, Answer, Completions, Editor, Request, default_bindings};
use ttyflow::{Event, Key, KeyKind, Paste};

use crate::{drawn, line, paste, press, type_text};

#[test]
fn a_cluster_is_one_character() {
    let mut editor = Editor::new("");
    type_text(&mut editor, "ae\u{301}👩\u{200d}🚀🇫🇷");
    press(&mut editor, "left backspace");
    assert_eq!(editor.text(), "ae\u{301}🇫🇷");
    press(&mut editor, "ctrl+t");
    assert_eq!(editor.text(), "a🇫🇷e\u{301}");
    editor.set_cursor(2);
    assert_eq!(editor.cursor(), "a🇫🇷".len());
}

#[test]
fn ctrl_c_and_ctrl_d_are_told_apart() {
    let mut editor = Editor::new("");
    assert_eq!(press(&mut editor, "a b ctrl+a ctrl+d ctrl+e ctrl+d"), None);
    assert_eq!(editor.text(), "b");
    assert_eq!(press(&mut editor, "ctrl+c"), Some(Answer::Interrupt));
    assert_eq!(press(&mut editor, "ctrl+d"), Some(Answer::EndOfInput));
    assert_eq!(editor.handle(Event::Interrupt), Some(Answer::Interrupt));
    assert!(editor.history().is_empty());
}

#[test]
fn a_paste_is_one_edit_that_never_submits() {
    let mut editor = Editor::new("");
    type_text(&mut editor, "x");
    assert_eq!(editor.handle(Event::Paste(Paste::new("one\r", false))), None);
    paste(&mut editor, "\ntwo\r\x03\t");
    assert_eq!(editor.text(), "xone\ntwo\n\x03\t");
    press(&mut editor, "ctrl+_");
    assert_eq!(editor.text(), "x");
    press(&mut editor, "alt+/");
    assert_eq!(press(&mut editor, "enter"), line("xone\ntwo\n\x03\t"));

    editor.set_multiline(false);
    paste(&mut editor, "one\r\ntwo\r\n");
    assert_eq!(press(&mut editor, "alt+enter enter"), line("one two"));
}

#[test]
fn an_edit_beyond_the_limit_is_refused_whole() {
    let mut editor = Editor::new("");
    editor.set_limit(4);
    paste(&mut editor, "abc");
    assert_eq!(editor.take_request(), None);
    paste(&mut editor, "de");
    assert_eq!((editor.take_request(), editor.text()), (Some(Request::Bell), "abc"));
}

#[test]
fn up_and_down_go_through_the_rows_before_the_history() {
    let mut editor = Editor::new("");
    editor.history_mut().add("old");
    press(&mut editor, "a b c shift+enter d alt+enter e f g left up up X");
    assert_eq!(editor.text(), "abXc\nd\nefg");
    press(&mut editor, "up");
    assert_eq!(editor.text(), "old");
    press(&mut editor, "down ctrl+u ctrl+u ctrl+home ctrl+k ctrl+k");
    assert_eq!(editor.text(), "d");

    editor.set_text("0123456789");
    drawn(&mut editor, (9, 4));
    press(&mut editor, "up");
    assert_eq!(editor.cursor(), 6);
}

#[test]
fn a_password_is_kept_from_the_history_the_screen_and_the_next_prompt() {
    let mut editor = Editor::new("pass: ");
    editor.history_mut().add("old");
    editor.set_masked(true);
    press(&mut editor, "up ctrl+r tab");
    assert_eq!(editor.take_request(), Some(Request::Bell));
    type_text(&mut editor, "wrong one");
    press(&mut editor, "ctrl+w");
    paste(&mut editor, "s界e\u{301}\n");
    assert_eq!(drawn(&mut editor, (5, 20)).to_string(), "pass: ***");
    assert!(!format!("{editor:?}").contains('界'));
    assert_eq!(press(&mut editor, "enter"), line("s界e\u{301}"));

    type_text(&mut editor, "unsent");
    editor.set_masked(false);
    assert_eq!(press(&mut editor, "ctrl+y ctrl+_ enter"), line(""));
    assert!(editor.history().iter().eq(["old"]));
}

#[test]
fn completion_inserts_what_is_shared_and_then_goes_round() {
    let mut editor = Editor::new("");
    let words = ["checkout", "cherry", "clone "];
    press(&mut editor, "x space c h tab");
    assert_eq!(editor.take_request(), Some(Request::Complete));
    editor.complete(Completions::of_word("x ch", words));
    let mut texts = vec![editor.text().to_owned()];
    for key in ["tab", "tab", "tab", "shift+tab", "ctrl+g"] {
        press(&mut editor, key);
        texts.push(editor.text().to_owned());
    }
    assert_eq!(texts, ["x che", "x checkout", "x cherry", "x checkout", "x cherry", "x che"]);

    editor.set_text("cl");
    editor.complete(Completions::of_word("cl", words));
    assert_eq!(editor.text(), "clone ");
    editor.complete(Completions::new(99, ["far"]));
    assert_eq!((editor.take_request(), editor.text()), (Some(Request::Bell), "clone "));
}

#[test]
fn keys_are_bound_again_from_a_file() {
    let file = "timeout_ms = 300\n[keys]\n'ctrl+w' = 'kill_word_backward'\n'j k' = 'yield'";
    let mut bindings = default_bindings();
    bindings.merge(Bindings::parse_with(file, toml::from_str).unwrap()).unwrap();
    let mut editor = Editor::new("");
    editor.set_bindings(bindings);
    assert_eq!(press(&mut editor, "a / b ctrl+w j k"), Some(Answer::Key("j k".parse().unwrap())));
    press(&mut editor, "j");
    assert_eq!(editor.timeout().unwrap().as_millis(), 300);
    editor.expire();
    assert_eq!(editor.text(), "a/j");
}

#[test]
fn a_held_key_repeats_and_a_release_does_nothing() {
    let mut editor = Editor::new("");
    for kind in [KeyKind::Press, KeyKind::Repeat, KeyKind::Release] {
        editor.handle(Key::char('a').with_kind(kind));
    }
    assert_eq!(editor.text(), "aa");
}

/// The layout is kept between keys, so it is checked against that of an editor which has no past.
#[test]
fn any_keys_leave_a_picture_that_depends_only_on_the_text() {
    let bindings = default_bindings();
    let actions: Vec<Action> = bindings.iter().map(|(.., &action)| action).collect();
    let parts =
        ["a", "bc ", "界", "\u{301}", "👩", "\u{200d}", "🇫", "\t", "\n", "स्त्री", "\u{fe0f}❤"];
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut editor = Editor::new(random.choice(["", "> ", "two\nlines界 "]).unwrap());
        let mut cols = 10;
        for _ in 0..120 {
            match random.u8(..20) {
                0 => cols = random.u16(..14),
                1 => {
                    let start = random.usize(..=editor.cursor());
                    editor.complete(Completions::new(start, random.choose_multiple(parts, 2)));
                }
                2..9 => paste(&mut editor, random.choice(parts).unwrap()),
                9..11 => type_text(&mut editor, random.choice(["a", "界", "\u{301}"]).unwrap()),
                _ => _ = editor.perform(*random.choice(&actions).unwrap()),
            }
            drawn(&mut editor, (random.u16(..5), cols));
            if random.u8(..4) == 0 {
                editor.perform(Action::Dismiss);
                let mut fresh = Editor::new(editor.prompt());
                fresh.set_text(editor.text());
                fresh.set_cursor(editor.cursor());
                let [kept, fresh] = [&mut editor, &mut fresh].map(|it| drawn(it, (999, cols)));
                assert_eq!(kept.to_string(), fresh.to_string(), "seed {seed}");
                assert_eq!(kept.cursor(), fresh.cursor(), "seed {seed}");
            }
        }
    }
}
