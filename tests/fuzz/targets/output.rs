//! A program's output, as it is read into styled text and wrapped.

#![no_main]

use libfuzzer_sys::fuzz_target;
use ttyflow_screen::{AnsiParser, Text};

fuzz_target!(|data: &[u8]| {
    // Where an endless sequence or line is cut may depend on how the bytes came.
    let [step, cols, output @ ..] = &data[..data.len().min(512)] else { return };
    let (mut parser, mut text) = (AnsiParser::new(), Text::new());
    output.chunks(usize::from(*step) + 1).for_each(|chunk| parser.feed(chunk, &mut text));
    parser.finish(&mut text);
    assert_eq!(text, Text::from_ansi(output));

    let visible = |text: &Text| text.as_str().replace(char::is_whitespace, "");
    assert_eq!(visible(&text.wrap((*cols).into())), visible(&text));
});
