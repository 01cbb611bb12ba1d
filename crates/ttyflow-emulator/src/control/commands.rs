//! Operating system commands (OSC): the title, links, colours, the clipboard and the desktop.

use data_encoding::BASE64_NOPAD;
use ttyflow_screen::emulation::link_of;
use ttyflow_session::{PointerShape, TaskProgress};

use super::{Interpreter, Output};
use crate::colors;
use crate::row::Annotation;

/// The most characters in a title, or in either part of a notification.
const MAX_LABEL: usize = 1024;

const POINTER_SHAPES: [(&str, PointerShape); 10] = [
    ("default", PointerShape::Arrow),
    ("text", PointerShape::Text),
    ("pointer", PointerShape::Hand),
    ("crosshair", PointerShape::Crosshair),
    ("wait", PointerShape::Wait),
    ("help", PointerShape::Help),
    ("move", PointerShape::Move),
    ("not-allowed", PointerShape::NotAllowed),
    ("ew-resize", PointerShape::ResizeHorizontal),
    ("ns-resize", PointerShape::ResizeVertical),
];

impl Interpreter {
    /// Obeys a command. An answer ends in `end`, as its query did.
    pub(super) fn command(&mut self, params: &[&[u8]], end: &str) {
        let Some((command, rest)) = params.split_first() else { return };
        let Some(command) = number::<u16>(command) else { return };
        let desktop = &mut self.desktop;
        match (command, rest) {
            (0 | 2, [_, ..]) => desktop.title = Some(label(rest)),
            (4, _) => rest.chunks_exact(2).for_each(|pair| self.palette(pair[0], pair[1], end)),
            (8, _) => self.screen.link = Annotation::for_link(link_of(params)),
            (9, [b"4", state, percent @ ..]) => desktop.progress = progress(state, percent.first()),
            // Each further parameter is about the next colour.
            (10..=12, _) => (command..).zip(rest).for_each(|(it, text)| self.color(it, text, end)),
            (22, [name]) => {
                let known = POINTER_SHAPES.iter().find(|(known, _)| known.as_bytes() == *name);
                desktop.pointer_shape = known.map_or(PointerShape::Default, |(_, shape)| *shape);
            }
            (52, [_, b"?"]) => self.outputs.push(Output::PasteRequest),
            // `p` and the digits name X's other selections.
            (52, [targets, text])
                if targets.is_empty() || targets.iter().any(|it| b"cs".contains(it)) =>
            {
                self.outputs.extend(decode(text).map(Output::Copy));
            }
            (104, [] | [b""]) => desktop.colors.palette.clear(),
            (104, _) => {
                for index in rest.iter().filter_map(|index| number(index)) {
                    desktop.colors.palette.remove(&index);
                }
            }
            (110..=112, _) => _ = desktop.colors.dynamic(command - 100).map(Option::take),
            (777, [b"notify", title, body @ ..]) => {
                self.outputs
                    .push(Output::Notification { title: label(&[title]), body: label(body) });
            }
            _ => {}
        }
    }

    /// Sets or reports an entry of the palette.
    fn palette(&mut self, index: &[u8], text: &[u8], end: &str) {
        let Some(index) = number::<u8>(index) else { return };
        let changed = &mut self.desktop.colors.palette;
        if text != b"?" {
            changed.extend(colors::parse(text).map(|rgb| (index, rgb)));
        } else if let Some(rgb) = changed.get(&index).copied().or(self.host.colors.entry(index)) {
            self.reply(format!("\x1b]4;{index};{}{end}", colors::format(rgb)));
        }
    }

    /// Sets or reports the colour of text, of the background or of the cursor.
    fn color(&mut self, command: u16, text: &[u8], end: &str) {
        let Some(changed) = self.desktop.colors.dynamic(command) else { return };
        let usual = self.host.colors.dynamic(command).and_then(|color| *color);
        if text != b"?" {
            *changed = colors::parse(text).or(*changed);
        } else if let Some(rgb) = changed.or(usual) {
            self.reply(format!("\x1b]{command};{}{end}", colors::format(rgb)));
        }
    }
}

fn number<T: std::str::FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// The text that the parser cut at its semicolons, without control characters.
fn label(parts: &[&[u8]]) -> String {
    let bytes = parts.join(&b';');
    String::from_utf8_lossy(&bytes).chars().filter(|c| !c.is_control()).take(MAX_LABEL).collect()
}

fn decode(base64: &[u8]) -> Option<String> {
    let padding = base64.iter().rev().take_while(|&&byte| byte == b'=').count();
    String::from_utf8(BASE64_NOPAD.decode(&base64[..base64.len() - padding]).ok()?).ok()
}

fn progress(state: &[u8], percent: Option<&&[u8]>) -> Option<TaskProgress> {
    let percent = percent.and_then(|digits| number(digits)).unwrap_or(0);
    match state {
        b"1" => Some(TaskProgress::Percent(percent)),
        b"2" => Some(TaskProgress::Failed(percent)),
        b"3" => Some(TaskProgress::Indeterminate),
        b"4" => Some(TaskProgress::Paused(percent)),
        _ => None,
    }
}
