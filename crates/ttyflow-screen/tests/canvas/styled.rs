use ttyflow_screen::{
    AnsiParser, Attributes, Canvas, Color, Link, Rect, Span, Style, Text, Underline, text_width,
};

const PLAIN: Style = Style::new();
const RED: Style = Style::new().fg(Color::RED);

#[test]
fn lines_break_where_unicode_allows() {
    for (text, cols, wrapped) in [
        ("one two  three", 7, "one two\nthree"),
        ("well-known fact", 8, "well-\nknown\nfact"),
        ("  indented text\n\nnext\n", 10, "  indented\ntext\n\nnext\n"),
        ("a 10\u{a0}kg bag", 6, "a\n10\u{a0}kg\nbag"),
        ("日本語です。はい", 10, "日本語で\nす。はい"),
        ("a abcdefghij b", 4, "a\nabcd\nefgh\nij b"),
        ("界e\u{301}e\u{301}", 1, "界\ne\u{301}\ne\u{301}"),
        ("a\tb c", 9, "a\tb\nc"),
        ("      ", 3, ""),
    ] {
        assert_eq!(Text::from(text).wrap(cols).as_str(), wrapped);
    }
}

#[test]
fn wrapping_loses_only_spaces_and_fits_every_row() {
    let mut random = fastrand::Rng::with_seed(1);
    let parts = ["a", "word", " ", "  ", "\t", "\n", "界", "e\u{301}", "👩\u{200d}🚀", "-", "\x07"];
    for _ in 0..2000 {
        let mut text = Text::new();
        for _ in 0..random.usize(..20) {
            text.push(random.choice(parts).unwrap(), if random.bool() { RED } else { PLAIN });
        }
        let cols = random.u16(8..20);
        let wrapped = text.wrap(cols);
        let visible = |text: &Text| -> Vec<_> {
            let chars = text.spans().flat_map(|s| s.text().chars().map(move |c| (c, s.style())));
            chars.filter(|(c, _)| !c.is_whitespace()).collect()
        };
        assert_eq!(visible(&wrapped), visible(&text));
        assert!(wrapped.as_str().lines().all(|row| text_width(row) <= cols.into()), "{wrapped:?}");
    }
}

#[test]
fn a_highlight_splits_spans_and_a_slice_takes_whole_characters() {
    let mut text = Text::from("aé").with("cd", RED);
    text.highlight(1..4, PLAIN.bold());
    let wanted = Text::from("a").with("é", PLAIN.bold()).with("c", RED.bold()).with("d", RED);
    assert_eq!(text, wanted);
    assert_eq!(text.slice(2..99), Text::styled("c", RED.bold()).with("d", RED));
}

#[test]
fn text_is_drawn_within_its_area_with_styles_and_links() {
    let link = Link::new("https://example.com").unwrap();
    let text = Text::styled("one ", RED).with_link("two three four", PLAIN, &link);
    let mut canvas = Canvas::new((4, 10)).unwrap();
    (0..4).for_each(|row| _ = canvas.put_str((row, 0), "..........", PLAIN));
    assert_eq!(canvas.put_text(Rect::new((1, 1), (2, 7)), &text), 2);
    assert_eq!(canvas.to_string(), "..........\n.one two..\n.three....\n..........");
    assert_eq!(canvas.cell_at((1, 1)).unwrap().style(), RED);
    assert_eq!(canvas.cell_at((2, 1)).unwrap().link(), Some(&link));
    assert_eq!(text.height(7), 3);
    assert_eq!(canvas.put_text(Rect::new((3, 8), (5, 20)), &text), 1);
    assert!(canvas.to_string().ends_with("........on"));
}

#[test]
fn output_keeps_its_colours_and_links() {
    let link = Link::new("file:///a;b").unwrap();
    let curly = PLAIN.with_underline_shape(Underline::Curly);
    let text = Text::from_ansi(
        "\x1b[1;31ma\x1b[22mb\x1b[0;38;2;1;2;3;48;5;200mc\x1b[m\x1b[4:3;58:2::4:5:6md\x1b[;97;8me\
         \x1b[m\x1b]8;id=7;file:///a;b\x1b\\f\x1b]8;;\x07\x1b[>4;2m\x1b[38;2;999;1;1mg",
    );
    let spans = [
        Span::new("a", RED.bold()),
        Span::new("b", RED),
        Span::new("c", PLAIN.fg(Color::Rgb(1, 2, 3)).bg(Color::Indexed(200))),
        Span::new("d", curly.with_underline_color(Color::Rgb(4, 5, 6))),
        Span::new("e", PLAIN.fg(Color::BRIGHT_WHITE).with(Attributes::HIDDEN)),
        Span::new("f", PLAIN).with_link(&link),
        Span::new("g", PLAIN),
    ];
    assert_eq!(text.spans().collect::<Vec<_>>(), spans);
}

#[test]
fn output_shows_its_last_text_and_nothing_that_acts() {
    for (output, shown) in [
        ("10%\r55%\r100%\r\nnext", "100%\nnext"),
        ("downloading\r\x1b[Kdone", "done"),
        ("downloading\rdone\x1b[K", "done"),
        ("working\x1b[2K\x1b[1Gok", "ok"),
        ("wait |\x08/\x08-", "wait -"),
        ("界界e\u{301}\ra", "a 界e\u{301}"),
        ("a\x1b[3Cb\tc", "a   b   c"),
        ("a\tb", "a\tb"),
        ("a\x1b[2J\x1b[H\x1b[?1049h\x1b]52;c;aGk=\x07\x1bP+q\x1b\\\x1bc\x07\x0e\x7fb", "ab"),
        ("\x1b]no end\r\nnext\x1b[\nlast", "\x1b]no end\nnext\x1b[\nlast"),
    ] {
        assert_eq!(Text::from_ansi(output).as_str(), shown, "{output:?}");
    }
    assert_eq!(Text::from_ansi(b"a\xff\x85\xe7\n").as_str(), "a���\n");
}

#[test]
fn output_reads_the_same_however_it_is_cut() {
    let mut random = fastrand::Rng::with_seed(2);
    let parts =
        ["a", "é", "界", "\u{301}", "\n", "\r", "\t", "\x08", "\x1b[31m", "\x1b[K", "\x1b[1K"];
    let more =
        ["\x1b[m", "\x1b[2X", "\x1b[3G", "\x1b]8;;x\x07", "\x1b]8;;\x1b\\", "\x1b", "\u{85}"];
    let parts = [&parts[..], &more].concat();
    for _ in 0..3000 {
        let output: String = (0..20).map(|_| *random.choice(&parts).unwrap()).collect();
        let (mut parser, mut text) = (AnsiParser::new(), Text::new());
        output.as_bytes().chunks(random.usize(1..6)).for_each(|part| parser.feed(part, &mut text));
        parser.finish(&mut text);
        assert_eq!(text, Text::from_ansi(&output), "{output:?}");
    }
}

#[test]
fn an_endless_line_is_broken_and_an_endless_sequence_is_dropped() {
    let (mut parser, mut text) = (AnsiParser::new(), Text::new());
    parser.feed(format!("\x1b]52;c;{}\x07", "A".repeat(100_000)).as_bytes(), &mut text);
    parser.feed("界".repeat(100_000).as_bytes(), &mut text);
    assert!(parser.unfinished().as_str().len() < AnsiParser::MAX_LINE + 4);
    parser.finish(&mut text);
    assert_eq!(text.as_str().replace('\n', ""), "界".repeat(100_000));
}

#[test]
fn highlights_in_any_order_give_the_text_that_its_characters_would() {
    let mut random = fastrand::Rng::with_seed(1);
    let colors = [PLAIN.fg(Color::RED), PLAIN.fg(Color::BLUE), PLAIN.bold()];
    for _ in 0..200 {
        let (mut text, mut styles) = (Text::from("x".repeat(12).as_str()), [PLAIN; 12]);
        for _ in 0..10 {
            let start = random.usize(..=12);
            let (bytes, style) = (start..random.usize(start..=12), colors[random.usize(..3)]);
            text.highlight(bytes.clone(), style);
            styles[bytes].iter_mut().for_each(|it| *it = style.over(*it));
            assert_eq!(text, styles.iter().fold(Text::default(), |text, &it| text.with("x", it)));
        }
    }
}
