//! Symbols with escape sequences in them, which is how ratatui's widgets make hyperlinks.

use ttyflow::Link;
use ttyflow_screen::emulation::SequenceEnd;
use vte::Parser;

/// The text of `symbol` in runs, each with its link. All other control is left out.
pub(crate) fn runs(mut symbol: &str) -> Vec<(&str, Option<Link>)> {
    let mut runs = Vec::new();
    let mut link = None;
    while !symbol.is_empty() {
        let (text, rest) = symbol.split_at(symbol.find(char::is_control).unwrap_or(symbol.len()));
        if !text.is_empty() {
            runs.push((text, link.clone()));
        }
        symbol = rest;
        for control in take_control(&mut symbol) {
            if let Some((_, target)) = control.strip_prefix("]8;").and_then(|it| it.split_once(';'))
            {
                link = Some(target).filter(|it| !it.is_empty()).and_then(|it| Link::new(it).ok());
            }
        }
    }
    runs
}

/// Takes the control that `text` starts with. It gives what follows each ESC in that, without a
/// terminator, so a sequence that is wrapped for tmux is among them.
///
/// `vte` only finds the end, since it drops the text of an APC string.
pub(crate) fn take_control<'a>(text: &mut &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
    let length = match text.chars().next() {
        Some('\x1b') => {
            Parser::new().advance_until_terminated(&mut SequenceEnd::default(), text.as_bytes())
        }
        first => first.map_or(0, char::len_utf8),
    };
    let control;
    (control, *text) = text.split_at_checked(length).unwrap_or((text, ""));
    control.split('\x1b').skip(1).map(|sequence| sequence.trim_end_matches('\x07'))
}
