//! Pasted text is never taken for keys.

use ttyflow_input::{Decoder, Event, Paste, Reply, Sink, Token, Wait};

use crate::support::{check_common, expire, feed, show};

#[test]
fn everything_up_to_the_marker_is_text() {
    check_common(&[
        (b"\x1b[200~x\x1b[Ay\x1b[201~z", r#"paste "x\u{1b}[Ay" | z"#),
        (b"\x1b[200~\r\x03\x1b[20\x1b\x1b[201~", r#"paste "\r\u{3}\u{1b}[20\u{1b}""#),
        (b"\x1b[200~\x1b[200~\x1b[201~", r#"paste "\u{1b}[200~""#),
        (b"\x1b[200~\x1b[201~", r#"paste """#),
        (b"\x1b[200~\xe7\x95\x8c\xff\xe7\x95\x1b[201~", r#"paste "界��""#),
    ]);
}

#[test]
fn silence_ends_a_paste_and_loses_nothing() {
    let mut decoder = Decoder::default();
    assert_eq!(feed(&mut decoder, b"\x1b[200~ab\x1b[20"), "");
    assert_eq!((decoder.pending(), decoder.pending_bytes()), (Some(Wait::Paste), &[][..]));
    assert_eq!(expire(&mut decoder), r#"paste "ab\u{1b}[20""#);
    assert_eq!(feed(&mut decoder, b"c"), "c");
}

fn pieces_of(text: &[u8], read_size: usize) -> Vec<String> {
    let (mut decoder, mut pieces) = (Decoder::default(), Vec::new());
    for bytes in [b"\x1b[200~", text, b"\x1b[201~"].concat().chunks(read_size) {
        decoder.feed(bytes, |token, _| match token {
            Token::Event(Event::Paste(piece)) => pieces.push(piece),
            other => panic!("{other:?} came out of a paste"),
        });
    }
    assert_eq!(decoder.pending(), None);
    assert!(pieces.iter().all(|piece| (1..=64 * 1024).contains(&piece.len())));
    assert_eq!(pieces.iter().position(Paste::is_last), Some(pieces.len() - 1));
    pieces.into_iter().map(String::from).collect()
}

#[test]
fn ten_megabytes_arrive_whole_in_bounded_pieces() {
    let text: String = (0..500_000).map(|line| format!("{line:07} 界😀\x1b[20é\r")).collect();
    assert!(text.len() > 10_000_000);
    let pieces = pieces_of(text.as_bytes(), 4093);
    assert!(pieces.concat() == text);
    assert!(pieces == pieces_of(text.as_bytes(), usize::MAX));
}

#[test]
fn the_limit_holds_at_its_edge_and_for_bytes_that_grow() {
    assert_eq!(pieces_of(&[b'a'; 64 * 1024], 1000).len(), 1);
    assert_eq!(pieces_of(&[b'a'; 64 * 1024 + 1], 1000).len(), 2);
    assert!(pieces_of(&[0xff; 64 * 1024], 1000).concat() == "\u{fffd}".repeat(64 * 1024));
}

/// Waits for so many status reports, and notes all that it gets.
struct Notes(usize, Vec<String>);

impl Sink for Notes {
    fn token(&mut self, token: Token, _: &[u8]) {
        self.0 -= usize::from(matches!(token, Token::Reply(_)));
        self.1.push(show(&token));
    }

    fn awaits_replies(&self) -> bool {
        self.0 > 0
    }

    fn awaits(&self, reply: &Reply) -> bool {
        self.0 > 0 && *reply == Reply::Status
    }
}

#[test]
fn a_reply_that_is_due_is_taken_out_of_a_paste_however_it_is_split() {
    let bytes = b"a\x1b[200~one\x1b[31m\xc3\x1b[0n\xa9two\x1b[0n\x1b[201~b";
    for size in 1..=bytes.len() {
        let (mut decoder, mut notes) = (Decoder::default(), Notes(1, Vec::new()));
        bytes.chunks(size).for_each(|piece| _ = decoder.feed_to(piece, &mut notes));
        let paste = r#"paste "one\u{1b}[31métwo\u{1b}[0n""#;
        assert_eq!(notes.1, ["a", "Status", paste, "b"], "in pieces of {size}");
    }
}

#[test]
fn keys_and_replies_in_a_paste_that_never_ends_neither_join_nor_prolong_it() {
    let (mut decoder, mut notes) = (Decoder::default(), Notes(1, Vec::new()));
    assert!(decoder.feed_to(b"\x1b[200~text", &mut notes));
    decoder.note_pause();
    for bytes in [&b"x"[..], b"\x1b[0n", b"\x03"] {
        assert!(!decoder.feed_to(bytes, &mut notes));
    }
    assert_eq!(notes.1, ["Status"]);
    assert_eq!(expire(&mut decoder), r#"paste "text" | x | ctrl+c"#);
}

#[test]
fn a_paste_that_goes_on_after_a_stall_is_whole() {
    let mut decoder = Decoder::default();
    let shown = ["\x1b[200~a", "b", &"c".repeat(70), "d\x1b[20", "1", "~"].map(|bytes| {
        decoder.note_pause();
        feed(&mut decoder, bytes.as_bytes())
    });
    assert_eq!(shown.concat(), format!("paste \"ab{}d\"", "c".repeat(70)));
}

#[test]
fn discarding_takes_the_rest_of_a_paste_but_not_the_next() {
    for (before, after) in [("\x1b[200~y", "es"), ("\x1b[2", "00~yes"), ("\x1b", "[200~yes")] {
        let mut decoder = Decoder::default();
        feed(&mut decoder, before.as_bytes());
        decoder.discard();
        let after = format!("{after}\x1b[201~\x1b[200~no\x1b[201~");
        assert_eq!(feed(&mut decoder, after.as_bytes()), r#"paste "no""#);
    }
}
