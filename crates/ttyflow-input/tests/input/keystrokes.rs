//! A keystroke keeps all that the terminal said.

use ttyflow_input::bindings::{Bindings, Matcher, Outcome};
use ttyflow_input::{Event, Key, Keystroke, Modifiers, Token};

use crate::support::decoder_for;

fn events(text: impl AsRef<[u8]>) -> Vec<Event> {
    let (mut decoder, mut events) = (decoder_for("xterm"), Vec::new());
    decoder.set_keystrokes(true);
    decoder.feed(text.as_ref(), |token, _| match token {
        Token::Event(event) => events.push(event),
        other => panic!("{other:?}"),
    });
    events
}

fn stroke(text: impl AsRef<[u8]>) -> Keystroke {
    events(text)[0].keystroke().unwrap()
}

#[test]
fn a_key_with_nothing_more_to_it_is_plain() {
    assert_eq!(events("a\x1b[A"), [Key::char('a').into(), Key::UP.into()]);
}

#[test]
fn the_shifted_key_and_the_text_are_kept() {
    let sign = stroke("\x1b[49:33;6u");
    assert_eq!((sign.key(), sign.held()), (Key::ctrl('!'), Modifiers::CTRL | Modifiers::SHIFT));
    assert_eq!((sign.unshifted(), sign.shifted(), sign.text()), (Some('1'), Some('!'), None));
    let option = stroke("\x1b[97;3;229u");
    assert_eq!((option.key(), option.text()), (Key::alt('a'), Some('å')));
    assert_eq!((stroke(b"\xff").text(), stroke("�").text()), (None, Some('�')));
}

#[test]
fn the_keypad_and_the_locks_are_kept_and_do_not_change_the_key() {
    for (text, key, flags) in [
        ("\x1b[57414;129u", Key::ENTER, [true, false, true]),
        ("\x1bOM", Key::ENTER, [true, false, false]),
        ("\x1b[1;65A", Key::UP, [false, true, false]),
        ("\x1b[38;72;0;1;160;1_", Key::UP, [true, true, true]),
        ("\x1b[38;72;0;1;256;1_", Key::UP, [false, false, false]),
    ] {
        let it = stroke(text);
        assert_eq!(
            (it.key(), [it.is_keypad(), it.has_caps_lock(), it.has_num_lock()]),
            (key, flags)
        );
    }
}

/// The actions that fire and the text that is left, for keys that are each `(character, place)`.
fn outcomes(bound: &[&'static str], before: &str, typed: &[(char, char)]) -> String {
    let mut bindings = Bindings::new();
    bound.iter().for_each(|&chord| bindings.bind(chord, chord).unwrap());
    let mut matcher = Matcher::new(bindings);
    let report =
        |&(c, place): &(char, char)| format!("\x1b[{0}::{1};1;{0}u", c as u32, place as u32);
    let input = before.to_owned() + &typed.iter().map(report).collect::<String>();
    events(input).into_iter().for_each(|event| matcher.feed(event));
    matcher.expire();
    let shown = std::iter::from_fn(|| matcher.next_outcome()).map(|outcome| match outcome {
        Outcome::Action(name, _) => format!("<{name}>"),
        Outcome::Unbound(key) => key.to_string(),
        _ => String::new(),
    });
    shown.collect()
}

#[test]
fn a_letter_binding_fires_by_its_place_in_another_script() {
    assert_eq!(outcomes(&["j", "g g"], "", &[('о', 'j'), ('γ', 'g'), ('γ', 'g')]), "<j><g g>");
    assert_eq!(outcomes(&["G", "g"], "", &[('П', 'g'), ('ы', 's')]), "<G>ы");
    assert_eq!(outcomes(&["ctrl+x s"], "\x18", &[('ы', 's')]), "<ctrl+x s>");
    assert_eq!(outcomes(&["j"], "\x1b[74;36;1086;1;0;1_", &[]), "<j>");
}

#[test]
fn text_and_the_layouts_own_bindings_come_before_the_place() {
    assert_eq!(outcomes(&["j k"], "", &[('п', 'g'), ('о', 'j'), ('л', 'k')]), "пол");
    assert_eq!(outcomes(&["j", "о"], "", &[('о', 'j')]), "<о>");
    assert_eq!(outcomes(&["j", "g g"], "", &[('п', 'g'), ('ы', 's')]), "пы");
    assert_eq!(outcomes(&["y"], "", &[('z', 'y')]), "z");
}
