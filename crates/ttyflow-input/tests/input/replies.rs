//! Replies never cost a key or become one.

use ttyflow_input::{Capability, Decoder, Key, Reply, Token, Wait};

use crate::support::{check, check_common, decoder_for, expire, feed};

#[test]
fn control_sequences() {
    check_common(&[
        (b"a\x1b[0nb\x1b[?62;4cc", "a | Status | b | DeviceAttributes([62, 4]) | c"),
        (b"\x1b[24;80R", "CursorPosition(Position { row: 23, col: 79 })"),
        (b"\x1b[1;1R", "CursorPosition(Position { row: 0, col: 0 })"),
        (b"\x1b[?1;2;1R", "CursorPosition(Position { row: 0, col: 1 })"),
        (b"\x1b[?2026;2$y", "Mode { mode: 2026, state: Reset }"),
        (b"\x1b[?2027;3$y", "Mode { mode: 2027, state: PermanentlySet }"),
        (b"\x1b[?69;0$y", "Mode { mode: 69, state: Unknown }"),
        (b"\x1b[?0u\x1b[?31u", "KeyboardFlags(0) | KeyboardFlags(31)"),
        (b"\x1b[>41;379;0c", "SecondaryAttributes([41, 379, 0])"),
        (b"\x1b[?997;1n\x1b[?997;2n\x1b[?997;3n", "Theme(Dark) | Theme(Light) | Other"),
        (b"\x1b[6;20;10t", "CellPixels(PixelSize { width: 10, height: 20 })"),
        (b"\x1b[4;200;195t", "WindowPixels(PixelSize { width: 195, height: 200 })"),
        (b"\x1b[?1;0;256S\x1b[?1;3;0S", "ColorRegisters(Some(256)) | ColorRegisters(None)"),
        (
            b"\x1b[48;24;80;480;800t",
            "Resize { size: Size { rows: 24, cols: 80 }, \
             pixels: PixelSize { width: 800, height: 480 } } | resize 80x24",
        ),
        (b"\x1b[4;2$y\x1b[201~", "Other | Other"),
    ]);
}

#[test]
fn strings() {
    check_common(&[
        (
            b"a\x1b]11;rgb:1111/2222/3333\x07b",
            "a | Background { red: 17, green: 34, blue: 51 } | b",
        ),
        (b"\x1b]10;rgb:f/80/abc\x1b\\", "Foreground { red: 255, green: 128, blue: 171 }"),
        (b"\x1b]11;rgba:0100/0200/0300/ffff\x07", "Background { red: 1, green: 2, blue: 3 }"),
        (b"\x1b]11;rgb:+1/2/3\x07\x1b]11;rgb:1/2\x07\x1b]4;1;?\x07", "Other | Other | Other"),
        (b"\x1b]4;9;rgb:ffff/8080/0000\x07", "Palette { index: 9, red: 255, green: 128, blue: 0 }"),
        (b"\x1b]4;256;rgb:f/8/0\x07\x1b]4;1;red\x07", "Other | Other"),
        (b"\x1b]52;c;aMOp\x07\x1b]52;;aGk\x07", r#"Clipboard(Ok("hé")) | Clipboard(Ok("hi"))"#),
        (b"\x1b]52;c;aGk=\x07\x1b]52;c;\x07", r#"Clipboard(Ok("hi")) | Clipboard(Ok(""))"#),
        (b"\x1b]52;c;!\x07", "Clipboard(Err(NotBase64))"),
        (b"\x1b]1337;Capabilities=T3FoF\x07", r#"Iterm2Features(["T3", "Fo", "F"])"#),
        (b"\x1bP>|XTerm(379)\x1b\\", r#"Version("XTerm(379)")"#),
        (b"\x1bP1$r2 q\x1b\\\x1bP0$r\x1b\\", r#"Setting(Some("2 q")) | Setting(None)"#),
        (b"\x1bP1+r436f=38\x1b\\", r#"Capability(Some(Capability { name: "Co", value: [56] }))"#),
        (b"\x1bP1+r5463\x1b\\", r#"Capability(Some(Capability { name: "Tc", value: [] }))"#),
        (b"\x1bP0+r436F\x1b\\\x1bP1+r436F=323\x1b\\", "Capability(None) | Other"),
        (b"\x1b_Gi=31;OK\x1b\\", "KittyGraphics { id: 31, is_ok: true }"),
        (b"\x1b_Gi=7,p=1;ENOENT:no\x1b\\", "KittyGraphics { id: 7, is_ok: false }"),
        (b"\x1bP!|00000000\x1b\\a", "Other | a"),
        ("\x1b]lÜber\x1b\\\x1b]L\x1b\\a".as_bytes(), "Other | Other | a"),
    ]);
}

#[test]
fn f3_is_a_cursor_report_only_while_one_is_due() {
    for mut decoder in [Decoder::default(), decoder_for("xterm")] {
        decoder.keymap_mut().define(b"\x1b[1;2R", "shift+f3".parse::<Key>().unwrap()).unwrap();
        decoder.set_cursor_reports_due(1);
        let expected = "f3 | CursorPosition(Position { row: 0, col: 1 }) | shift+f3";
        check(&decoder, &[(b"\x1bOR\x1b[1;2R\x1b[1;2R", expected)]);
    }
}

#[test]
fn a_sequence_of_any_length_is_one_reply_and_is_not_kept() {
    for (start, end) in [("\x1b]50;c;", "\x1b\\"), ("\x1b]50;c;", "\x07"), ("\x1b[?", "c")] {
        let mut decoder = Decoder::default();
        assert_eq!(feed(&mut decoder, &[start.as_bytes(), &[b'1'; 2000]].concat()), "Other");
        for _ in 0..100 {
            assert_eq!(feed(&mut decoder, &[b'1'; 1000]), "");
            assert_eq!((decoder.pending(), decoder.pending_bytes()), (Some(Wait::Long), &[][..]));
        }
        let mut abandoned = decoder.clone();
        check(&decoder, &[(format!("{end}a").as_bytes(), "a"), (b"\x03", "ctrl+c")]);
        assert_eq!(expire(&mut abandoned), "");
        assert_eq!(feed(&mut abandoned, b"1"), "1");
    }
}

#[test]
fn a_reply_means_the_same_with_8_bit_controls() {
    let mut decoder = Decoder::default();
    decoder.keymap_mut().define(b"\x9bA", Key::UP).unwrap();
    let expected = r#"SecondaryAttributes([1]) | Version("x") | Setting(None)"#;
    check(&decoder, &[(b"\x9b>1c\x90>|x\x9c\x900$r\x9c", expected)]);
}

#[test]
fn an_unknown_sequence_keeps_its_bytes() {
    for (bytes, may_be_key) in
        [(&b"\x1b[99~"[..], true), (b"\x1b[?9z", false), (b"\x1b]7;\x07", false)]
    {
        let (mut tokens, reply) = (Vec::new(), Reply::Other(bytes.into()));
        Decoder::default().feed(bytes, |token, _| tokens.push(token));
        assert_eq!(reply.may_be_key(), may_be_key);
        assert_eq!(tokens, [Token::Reply(reply)]);
    }
}

#[test]
fn a_long_clipboard_is_whole_or_an_error() {
    let bytes = format!("\x1b]52;c;{}\x1b\\a", "eHh4".repeat(1000));
    let mut decoder = Decoder::default();
    check(&decoder, &[(bytes.as_bytes(), "Clipboard(Err(CutShort)) | a")]);
    decoder.set_reply_limit(5000);
    check(&decoder, &[(bytes.as_bytes(), &format!("Clipboard(Ok({:?})) | a", "x".repeat(3000)))]);
}

#[test]
fn a_capability_is_asked_for_in_hex() {
    assert_eq!(Capability::request("Co"), b"\x1bP+q436F\x1b\\");
}
