//! The emulator, with what a desktop would keep for it: the clipboard, bells and notifications.

use std::borrow::Cow;
use std::collections::VecDeque;

use ttyflow::{Cell, Color, Size, Span, Style, Theme};
use ttyflow_emulator::{Output, Row};

use crate::desktop::{self, Notification};
#[cfg(feature = "images")]
use crate::images::{Host, ImageEmulator, PAINTED};
use crate::{Modes, Snapshot};

const SCROLLBACK_ROWS: usize = 10_000;

pub(crate) struct Emulator {
    inner: ttyflow_emulator::Emulator,
    theme: Theme,
    pub(crate) clipboard: Option<String>,
    notifications: VecDeque<Notification>,
    bells: usize,
    pub(crate) bytes_received: u64,
    #[cfg(feature = "images")]
    pub(crate) images: Option<ImageEmulator>,
}

impl Emulator {
    pub(crate) fn new(size: Size, theme: Theme) -> Self {
        Self {
            inner: ttyflow_emulator::Emulator::new(size, SCROLLBACK_ROWS, desktop::host(theme)),
            theme,
            clipboard: None,
            notifications: VecDeque::new(),
            bells: 0,
            bytes_received: 0,
            #[cfg(feature = "images")]
            images: None,
        }
    }

    pub(crate) fn resize(&mut self, size: Size) {
        self.inner.resize(size);
    }

    /// Returns the report of the change, if the application has asked for one.
    pub(crate) fn set_theme(&mut self, theme: Theme) -> &'static str {
        self.theme = theme;
        self.inner.set_host(desktop::host(theme))
    }

    /// Returns the answers to any queries among `bytes`.
    pub(crate) fn feed(&mut self, bytes: &[u8]) -> String {
        self.bytes_received += bytes.len() as u64;
        #[cfg(feature = "images")]
        if let Some(mut images) = self.images.take() {
            let answers = images.feed(bytes, self);
            self.images = Some(images);
            return answers;
        }
        self.interpret(bytes)
    }

    fn interpret(&mut self, bytes: &[u8]) -> String {
        let mut answers = String::new();
        for output in self.inner.feed(bytes) {
            match output {
                Output::Reply(answer) => answers += &answer,
                Output::Bell => self.bells += 1,
                Output::Copy(text) => self.clipboard = Some(text),
                Output::PasteRequest => {
                    let text = self.clipboard.as_deref().unwrap_or_default();
                    answers += &ttyflow_emulator::Emulator::clipboard_reply(text);
                }
                Output::Notification { title, body } => {
                    desktop::notify(&mut self.notifications, title, body);
                }
            }
        }
        answers
    }

    pub(crate) fn input_modes(&self) -> ttyflow_emulator::Modes {
        self.inner.modes()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        #[cfg(feature = "images")]
        if let Some(images) = &self.images {
            let mut snapshot = self.snapshot_of_text();
            images.complete(&mut snapshot);
            return snapshot;
        }
        self.snapshot_of_text()
    }

    fn snapshot_of_text(&self) -> Snapshot {
        let (view, size, modes) = (self.inner.view(), self.inner.size(), self.inner.modes());
        let cells =
            |row: Cow<'_, Row>| (0..size.cols()).map(|col| row.cell(col).map(seen_cell)).collect();
        Snapshot {
            size,
            cells: view.screen().map(cells).collect(),
            rows: view.screen().map(|row| row.text()).collect(),
            scrollback: view.history().map(|row| row.text()).collect(),
            transcript: view.transcript().spans().map(seen_span).collect(),
            cursor: view.cursor(),
            modes: Modes {
                alternate_screen: self.inner.is_alternate(),
                keypad: modes.application_cursor_keys || modes.application_keypad,
                cursor_hidden: modes.cursor_hidden,
                mouse: modes.mouse,
                bracketed_paste: modes.bracketed_paste,
                focus_events: modes.focus_events,
                theme_reports: modes.theme_reports,
                enhanced_keyboard: modes.kitty_flags != 0,
            },
            clipboard: self.clipboard.clone(),
            bells: self.bells,
            theme: self.theme,
            notifications: self.notifications.iter().cloned().collect(),
            desktop: self.inner.desktop().clone(),
            #[cfg(feature = "images")]
            images: Default::default(),
        }
    }
}

#[cfg(feature = "images")]
impl Host for Emulator {
    fn pass(&mut self, bytes: &[u8]) -> String {
        self.interpret(bytes)
    }

    fn cursor(&self) -> ttyflow::Position {
        self.inner.cursor()
    }

    fn paint(&mut self, at: ttyflow::Position, color: Color) {
        self.inner.stamp(at, PAINTED, Style::new().fg(color));
    }
}

/// `style` without what cannot be seen, so that a test need not know which sequence set a colour.
fn seen(style: Style) -> Style {
    let style = style.fg(style.foreground());
    match style.underline_shape() {
        Some(_) => style,
        None => style.with_underline_color(Color::Default),
    }
}

fn seen_cell(cell: Cell) -> Cell {
    let style = seen(cell.style());
    cell.with_style(style)
}

fn seen_span(span: Span<'_>) -> Span<'_> {
    let plain = Span::new(span.text(), seen(span.style()));
    span.link().map_or(plain, |link| plain.with_link(link))
}
