//! What each control character and sequence does.
//!
//! `Interpreter` is the state that they act on. The sequences that change the screen are here, and
//! the others in the module for their kind. Their names are those of xterm's `ctlseqs`.

mod commands;
mod queries;
mod switches;

use std::mem;

use ttyflow_input::Theme;
use ttyflow_screen::emulation::apply_sgr;
use ttyflow_session::{CursorShape, PointerShape, TaskProgress};
use vte::{Params, Perform};

use self::queries::Request;
pub(crate) use self::queries::theme_report;
use crate::colors::Colors;
use crate::modes::{Modes, Stack};
use crate::screen::Screen;
use crate::view::Frame;

/// By the parameter of DECSCUSR.
const CURSOR_SHAPES: [CursorShape; 7] = {
    use CursorShape::*;
    [Default, BlinkingBlock, Block, BlinkingUnderline, Underline, BlinkingBar, Bar]
};

/// What a program has asked of whoever shows its terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    /// The answer to a query, which is the program's input.
    Reply(String),
    /// The bell has rung.
    Bell,
    /// Text for the clipboard.
    Copy(String),
    /// A request for the clipboard. [`Emulator::clipboard_reply`](crate::Emulator::clipboard_reply)
    /// makes the answer.
    PasteRequest,
    /// A desktop notification.
    Notification {
        /// Its title.
        title: String,
        /// Its text.
        body: String,
    },
}

/// What is true of whatever shows the emulator. A query about what is not known gets no answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Host {
    /// Its colours.
    pub colors: Colors,
    /// Whether it is light or dark.
    pub theme: Option<Theme>,
    /// Whether its keyboard reports repeats and releases.
    pub has_key_releases: bool,
    /// Whether it shows an emoji sequence as one cell. Mode 2027 then starts set, since a sequence
    /// that was given the columns of all its characters would leave a gap there.
    pub joins_clusters: bool,
    /// Whether queries for the terminal's name, version and capabilities go unanswered.
    pub is_anonymous: bool,
}

/// What a program shows outside the cells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Desktop {
    /// The window's title.
    pub title: Option<String>,
    /// The colours that it has changed.
    pub colors: Colors,
    /// The progress in the tab.
    pub progress: Option<TaskProgress>,
    /// The shape of the mouse pointer.
    pub pointer_shape: PointerShape,
}

#[derive(Debug)]
pub(crate) struct Interpreter {
    pub(crate) screen: Screen,
    pub(crate) modes: Modes,
    pub(crate) desktop: Desktop,
    pub(crate) host: Host,
    /// What is shown until a synchronized update ends.
    pub(crate) held: Option<Frame>,
    /// How many synchronized updates have begun.
    pub(crate) updates: u64,
    pub(crate) outputs: Vec<Output>,
    /// Whether a control string has ended or a character was printed since this was last cleared.
    pub(crate) has_left_string: bool,
    /// ASCII that has been parsed and not yet printed. The parser gives a character at a time, and
    /// a run is printed many times faster. Whatever else the parser gives flushes it first.
    ascii: Vec<u8>,
    /// What REP repeats.
    last_printed: Option<char>,
    titles: Stack<Option<String>>,
    kitty_flags: Stack<u8>,
    /// The flags and the stack of the screen that is not shown, since each screen has its own.
    hidden_kitty_flags: (u8, Stack<u8>),
    /// The device control string that is being read.
    request: Option<Request>,
}

impl Interpreter {
    pub(crate) fn new(mut screen: Screen, host: Host) -> Self {
        screen.joins_clusters = host.joins_clusters;
        Self {
            screen,
            modes: Modes::default(),
            desktop: Desktop::default(),
            host,
            held: None,
            updates: 0,
            outputs: Vec::new(),
            has_left_string: false,
            ascii: Vec::new(),
            last_printed: None,
            titles: Stack::default(),
            kitty_flags: Stack::default(),
            hidden_kitty_flags: Default::default(),
            request: None,
        }
    }

    /// Prints the ASCII that waits.
    #[inline]
    pub(crate) fn flush(&mut self) {
        if let Some(&last) = self.ascii.last() {
            (self.last_printed, self.has_left_string) = (Some(last.into()), true);
            self.screen.print_ascii(&self.ascii);
            self.ascii.clear();
        }
    }

    /// Comes before anything but ASCII.
    #[inline]
    fn begin_action(&mut self) {
        self.flush();
        self.has_left_string = true;
    }

    #[inline(never)]
    fn print_other(&mut self, c: char) {
        self.begin_action();
        self.last_printed = Some(c);
        self.screen.print(c);
    }

    fn reply(&mut self, reply: impl Into<String>) {
        self.outputs.push(Output::Reply(reply.into()));
    }

    /// RIS.
    fn reset(&mut self) {
        let size = (self.screen.height(), self.screen.cols());
        let mut history = mem::take(&mut self.screen.history);
        history.clear();
        let fresh = Self::new(Screen::new(size, history), mem::take(&mut self.host));
        let outputs = mem::take(&mut self.outputs);
        *self = Self { outputs, updates: self.updates, has_left_string: true, ..fresh };
    }

    /// DECSTR.
    fn reset_softly(&mut self) {
        self.screen.reset_softly();
        let modes = &mut self.modes;
        (modes.application_cursor_keys, modes.application_keypad) = (false, false);
        (modes.cursor_hidden, modes.cursor_shape) = (false, CursorShape::Default);
    }

    /// The control sequences with no private marker and no intermediate byte.
    fn standard(&mut self, action: char, params: &Params) {
        let (screen, first) = (&mut self.screen, usize::from(param(params, 0)));
        let (count, row, col) = (first.max(1), screen.cursor.row, screen.cursor.col);
        match (action, first) {
            ('@', _) => screen.insert_chars(count),
            ('A', _) => screen.go_up(count),
            ('B' | 'e', _) => screen.go_down(count),
            ('C' | 'a', _) => screen.go_to_col(col + count),
            ('D', _) => screen.go_to_col(col.saturating_sub(count)),
            ('E', _) => {
                screen.go_down(count);
                screen.go_to_col(0);
            }
            ('F', _) => {
                screen.go_up(count);
                screen.go_to_col(0);
            }
            ('G' | '`', _) => screen.go_to_col(count - 1),
            ('H' | 'f', _) => {
                screen.go_to_row(count - 1);
                screen.go_to_col(param(params, 1).saturating_sub(1).into());
            }
            ('I', _) => screen.tab(count),
            ('J', 0) => {
                screen.erase_to_end_of_row();
                screen.erase_rows(row + 1..screen.height());
            }
            ('J', 1) => {
                screen.erase_rows(0..row);
                screen.erase_in_row(0..col + 1);
            }
            ('J', 2) => screen.erase_all(),
            ('J', 3) if !screen.is_alternate() => screen.history.clear(),
            ('K', 0) => screen.erase_to_end_of_row(),
            ('K', 1) => screen.erase_in_row(0..col + 1),
            ('K', 2) => screen.erase_in_row(0..screen.cols()),
            ('L', _) => screen.insert_rows(count),
            ('M', _) => screen.delete_rows(count),
            ('P', _) => screen.delete_chars(count),
            ('S', _) => screen.scroll_up(count),
            // With more parameters it is xterm's highlight tracking.
            ('T', _) if params.len() == 1 => screen.scroll_down(count),
            ('X', _) => screen.erase_in_row(col..col + count),
            ('Z', _) => screen.back_tab(count),
            ('b', _) => {
                if let Some(c) = self.last_printed {
                    screen.repeat(c, count);
                }
            }
            ('d', _) => screen.go_to_row(count - 1),
            ('g', 0) => screen.set_tab_stop(false),
            ('g', 3) => screen.clear_tab_stops(),
            ('r', _) => screen.set_region(match param(params, 1) {
                0 => count - 1..screen.height(),
                bottom => count - 1..bottom.into(),
            }),
            ('s', _) => screen.save_cursor(),
            ('u', _) => screen.restore_cursor(),
            // The second parameter is 1 for the icon's name alone.
            ('t', 22) if param(params, 1) != 1 => self.titles.push(self.desktop.title.clone()),
            ('t', 23) if param(params, 1) != 1 => {
                if let Some(title) = self.titles.pop() {
                    self.desktop.title = title;
                }
            }
            ('h' | 'l', _) => params.iter().for_each(|it| self.set_mode(it[0], action == 'h')),
            _ => self.answer(b"", action, first as u16),
        }
    }
}

impl Perform for Interpreter {
    #[inline]
    fn print(&mut self, c: char) {
        match c {
            ' '..='~' => self.ascii.push(c as u8),
            _ => self.print_other(c),
        }
    }

    #[inline(never)]
    fn execute(&mut self, control: u8) {
        self.begin_action();
        let screen = &mut self.screen;
        match control {
            0x07 => self.outputs.push(Output::Bell),
            0x08 => screen.go_to_col(screen.cursor.col.saturating_sub(1)),
            b'\t' => screen.tab(1),
            b'\n' | 0x0b | 0x0c => {
                screen.line_feed();
                if self.modes.newline {
                    screen.go_to_col(0);
                }
            }
            b'\r' => screen.go_to_col(0),
            0x0e => screen.cursor.charset = 1,
            0x0f => screen.cursor.charset = 0,
            _ => {}
        }
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], is_cut: bool, action: u8) {
        self.begin_action();
        let screen = &mut self.screen;
        match (intermediates, action) {
            _ if is_cut => {}
            (b"", b'7') => screen.save_cursor(),
            (b"", b'8') => screen.restore_cursor(),
            (b"", b'=' | b'>') => self.modes.application_keypad = action == b'=',
            (b"", b'D') => screen.line_feed(),
            (b"", b'E') => {
                screen.line_feed();
                screen.go_to_col(0);
            }
            (b"", b'H') => screen.set_tab_stop(true),
            (b"", b'M') => screen.reverse_line_feed(),
            (b"", b'Z') => self.answer(b"", 'c', 0),
            (b"", b'c') => self.reset(),
            (b"", b'n' | b'o') => screen.cursor.charset = 2 + action - b'n',
            (b"#", b'8') => screen.fill_with_e(),
            (&[set @ b'('..=b'+'], _) => {
                screen.cursor.draws_lines[usize::from(set - b'(')] = action == b'0';
            }
            _ => {}
        }
    }

    fn csi_dispatch(&mut self, params: &Params, markers: &[u8], is_cut: bool, action: char) {
        self.begin_action();
        let cursor = &mut self.screen.cursor;
        match (markers, action) {
            _ if is_cut => {}
            (b"", 'm') => cursor.style = apply_sgr(cursor.style, params),
            // No cell is protected, so a selective erase is an ordinary one.
            (b"", _) | (b"?", 'J' | 'K') => self.standard(action, params),
            (b"?", 'h' | 'l') => {
                params.iter().for_each(|mode| self.set_private_mode(mode[0], action == 'h'));
            }
            (b"!", 'p') => self.reset_softly(),
            (b" ", 'q') => {
                let shape = CURSOR_SHAPES.get(usize::from(param(params, 0)));
                self.modes.cursor_shape = shape.copied().unwrap_or(self.modes.cursor_shape);
            }
            (b">", 'm' | 'n') if matches!(param(params, 0), 0 | 4) => {
                self.modes.modify_other_keys = action == 'm' && param(params, 1) == 2;
            }
            (&[marker @ (b'>' | b'<' | b'=')], 'u') => {
                self.change_kitty_flags(marker, param(params, 0), param(params, 1));
            }
            _ => self.answer(markers, action, param(params, 0)),
        }
    }

    fn osc_dispatch(&mut self, params: &[&[u8]], ends_in_bell: bool) {
        self.begin_action();
        self.command(params, if ends_in_bell { "\x07" } else { "\x1b\\" });
    }

    fn hook(&mut self, _: &Params, intermediates: &[u8], _: bool, action: char) {
        self.begin_action();
        self.request = Request::begin(intermediates, action);
    }

    fn put(&mut self, byte: u8) {
        // The parser keeps nothing of this kind of string.
        self.has_left_string = true;
        if let Some(request) = &mut self.request {
            request.push(byte);
        }
    }

    fn unhook(&mut self) {
        if let Some(request) = self.request.take() {
            self.answer_request(&request);
        }
    }
}

/// A parameter, which is zero if it is left out.
fn param(params: &Params, index: usize) -> u16 {
    params.iter().nth(index).map_or(0, |param| param[0])
}
