//! What a terminal shows outside its cells, and the sequences that ask for it.

use std::io::Write;

use data_encoding::BASE64;
use ttyflow_screen::{Encoding, Features, Profile};

use crate::error::{Error, Result};

const MAX_CLIPBOARD: usize = 512 * 1024;

/// GNU Screen prints what is beyond 256 bytes of a control string.
pub(super) const SHORT_STRING: usize = 240;

/// The most bytes that are sent of a notification's title, and of its body.
const MAX_TITLE: usize = 240;
const MAX_BODY: usize = 1024;

/// How far a task has got, for the terminal's tab or the task bar. More than 100 counts as 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TaskProgress {
    /// It is running, and so many percent are done.
    Percent(u8),
    /// It is running, and how much is done is not known.
    Indeterminate,
    /// It has been paused at so many percent.
    Paused(u8),
    /// It has failed at so many percent.
    Failed(u8),
}

/// The shape of the mouse pointer while it is over the terminal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PointerShape {
    /// Whatever the terminal shows by itself.
    #[default]
    Default,
    /// An arrow.
    Arrow,
    /// An I-beam, for text that can be selected.
    Text,
    /// A pointing hand, for a link or a button.
    Hand,
    /// A crosshair.
    Crosshair,
    /// A watch or a spinner.
    Wait,
    /// A question mark.
    Help,
    /// Arrows in four directions.
    Move,
    /// A sign that nothing can be done here.
    NotAllowed,
    /// Arrows to the left and the right.
    ResizeHorizontal,
    /// Arrows up and down.
    ResizeVertical,
}

impl PointerShape {
    /// Its name in CSS, and in the cursor font of X11.
    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Default | Self::Text => ["text", "xterm"],
            Self::Arrow => ["default", "left_ptr"],
            Self::Hand => ["pointer", "hand2"],
            Self::Crosshair => ["crosshair", "crosshair"],
            Self::Wait => ["wait", "watch"],
            Self::Help => ["help", "question_arrow"],
            Self::Move => ["move", "fleur"],
            Self::NotAllowed => ["not-allowed", "X_cursor"],
            Self::ResizeHorizontal => ["ew-resize", "sb_h_double_arrow"],
            Self::ResizeVertical => ["ns-resize", "sb_v_double_arrow"],
        }
    }

    pub(super) fn write(self, profile: &Profile, out: &mut Vec<u8>) {
        let [css, x11] = self.names();
        let name = if profile.has(Features::X11_POINTER_NAMES) { x11 } else { css };
        let _ = write!(out, "\x1b]22;{name}\x1b\\");
        // No name means the terminal's own choice. One that ignores this keeps the usual I-beam.
        if self == Self::Default {
            out.extend_from_slice(b"\x1b]22;\x1b\\");
        }
    }
}

pub(super) fn write_progress(progress: Option<TaskProgress>, out: &mut Vec<u8>) {
    let (state, percent) = match progress {
        None => (0, 0),
        Some(TaskProgress::Percent(percent)) => (1, percent),
        Some(TaskProgress::Failed(percent)) => (2, percent),
        Some(TaskProgress::Indeterminate) => (3, 0),
        Some(TaskProgress::Paused(percent)) => (4, percent),
    };
    // VTE ignores it if it ends in BEL.
    let _ = write!(out, "\x1b]9;4;{state};{}\x1b\\", percent.min(100));
}

pub(super) fn write_cursor_color(color: Option<[u8; 3]>, out: &mut Vec<u8>) {
    let _ = match color {
        Some([red, green, blue]) => write!(out, "\x1b]12;#{red:02x}{green:02x}{blue:02x}\x07"),
        None => out.write_all(b"\x1b]112\x07"),
    };
}

/// The sequence that puts text on the user's clipboard.
pub(super) fn clipboard(profile: &Profile, text: &str) -> Result<Vec<u8>> {
    if !profile.has(Features::XTERM_MODES) {
        return Err(Error::unsupported("this type of terminal has no clipboard"));
    } else if text.len() > MAX_CLIPBOARD {
        return Err(Error::out_of_range("at most 512 KiB can go to the clipboard"));
    }
    let sequence = format!("\x1b]52;c;{}\x07", BASE64.encode(text.as_bytes())).into_bytes();
    if profile.has(Features::LONG_STRINGS) {
        return Ok(sequence);
    }
    // GNU Screen has no clipboard, but passes the text of a DCS to the terminal outside.
    let wrapped = sequence.chunks(SHORT_STRING).flat_map(|chunk| [b"\x1bP", chunk, b"\x1b\\"]);
    // Until it has answered, it may be tmux under that name.
    let plain = (sequence.len() <= SHORT_STRING).then_some(&sequence[..]);
    Ok(wrapped.chain(plain).flatten().copied().collect())
}

#[derive(Debug)]
pub(super) struct Notification {
    /// It must be new each time, since kitty replaces a notification that has the same id.
    id: u32,
    title: String,
    body: String,
}

impl Notification {
    /// About the most memory that one takes.
    pub(super) const MAX_SIZE: usize = 8 * MAX_BODY;

    pub(super) fn new(id: u32, title: &str, body: &str) -> Self {
        let [title, body] = [title, body].map(|text| text.chars().take(MAX_BODY).collect());
        Self { id, title, body }
    }

    /// The sequence that shows it, if the terminal has any.
    pub(super) fn encode(&self, profile: &Profile) -> Option<Vec<u8>> {
        let (id, title, body) = (self.id, &self.title[..], &self.body[..]);
        let string = |parts: &[&[u8]]| [b"\x1b]", &parts.concat()[..], b"\x1b\\"].concat();
        let encoding = profile.encoding();
        if profile.has(Features::KITTY_NOTIFICATIONS) {
            let part = |keys: &str, text, limit| {
                let text = BASE64.encode(&string_text(text, Encoding::Utf8, limit));
                string(&[format!("99;i=ttyflow{id}:e=1:{keys};{text}").as_bytes()])
            };
            Some([part("d=0", title, MAX_TITLE), part("d=1:p=body", body, MAX_BODY)].concat())
        } else if profile.has(Features::NOTIFICATIONS) {
            // A semicolon would end the field.
            let field = |text: &str, limit| string_text(&text.replace(';', ","), encoding, limit);
            Some(string(&[b"777;notify;", &field(title, MAX_TITLE), b";", &field(body, MAX_BODY)]))
        } else if profile.has(Features::ITERM_NOTIFICATIONS) {
            let separator = if title.is_empty() || body.is_empty() { "" } else { ": " };
            let text = string_text(&[title, separator, body].concat(), encoding, MAX_BODY);
            // After a number it would be one of ConEmu's commands, which share OSC 9.
            let guard: &[u8] =
                if text.first().is_some_and(u8::is_ascii_digit) { b" " } else { b"" };
            Some(string(&[b"9;", guard, &text]))
        } else {
            None
        }
    }
}

/// As many whole characters of `text` as fit in `limit` bytes of a control string.
///
/// A character that the encoding lacks becomes `?`. A control could end the string and begin a
/// command, so it becomes a space.
pub(super) fn string_text(text: &str, encoding: Encoding, limit: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    for character in text.chars() {
        let mut space = [0; 4];
        let character = if character.is_control() { ' ' } else { character };
        let encoded = encoding.encode(character, &mut space).unwrap_or(b"?");
        if bytes.len() + encoded.len() > limit {
            break;
        }
        bytes.extend_from_slice(encoded);
    }
    bytes
}
