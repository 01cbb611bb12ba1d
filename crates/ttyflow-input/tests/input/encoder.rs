//! What the tests with real xterm and kitty cannot press.

use ttyflow_input::{Encoder, Encoding, Key};
use ttyflow_terminfo::Entry;

fn sent(encoder: &Encoder, names: &str) -> String {
    let bytes = names.split(", ").flat_map(|name| encoder.key(name.parse::<Key>().unwrap()));
    bytes.collect::<Vec<_>>().escape_ascii().to_string()
}

#[test]
fn an_entry_has_its_own_keys() {
    let linux = Encoder::from_entry(&Entry::builtin("linux").unwrap());
    assert_eq!(sent(&linux, "f1, home, up, enter"), r"\x1b[[A\x1b[1~\x1b[A\r");
    let mut vt100 = Encoder::from_entry(&Entry::builtin("vt100").unwrap());
    assert_eq!(sent(&vt100, "up, backspace"), r"\x1b[A\x08");
    vt100.application_cursor_keys = true;
    assert_eq!(sent(&vt100, "up, enter"), r"\x1bOA\r");
}

#[test]
fn a_repeat_is_a_press_unless_event_types_are_on() {
    let mut encoder = Encoder::default();
    let keys = "repeat up, release up, repeat a, leftshift";
    for flags in [0, 1] {
        encoder.kitty_flags = flags;
        assert_eq!(sent(&encoder, keys), r"\x1b[Aa");
    }
    encoder.kitty_flags = 3;
    assert_eq!(sent(&encoder, keys), r"\x1b[1;1:2A\x1b[1;1:3Aa");
}

#[test]
fn text_is_in_the_character_set() {
    let mut encoder = Encoder::default();
    encoder.encoding = Encoding::named("koi8-r").unwrap();
    assert_eq!(sent(&encoder, "alt+я, 界"), r"\x1b\xd1?");
    assert_eq!(encoder.paste("я\r\n\n"), b"\xd1\r\r");
}

#[test]
fn a_marked_paste_cannot_end_itself() {
    let mut encoder = Encoder::default();
    encoder.bracketed_paste = true;
    assert_eq!(encoder.paste("a\x1b[2\x1b[201~01~b"), b"\x1b[200~ab\x1b[201~");
}
