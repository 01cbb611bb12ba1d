//! What the application sends that is no part of the picture.

use std::time::Instant;

use ttyflow_screen::{Canvas, Text};

use super::desktop::{Notification, clipboard};
use super::directives::Directive;
use super::policy::{ApplicationModes, DrawPolicy};
use super::{Conditions, Outbound};
use crate::error::{Error, Result};
use crate::lifecycle::Phase;
use crate::queries::Queries;
use crate::share::Printed;

/// Output that happens once, and flushes, from [`Session::output`](crate::Session::output).
#[derive(Debug)]
pub struct OutputView<'a> {
    outbound: &'a mut Outbound,
    queries: &'a Queries,
    cx: Conditions<'a>,
}

impl<'a> OutputView<'a> {
    pub(crate) fn new(
        outbound: &'a mut Outbound,
        queries: &'a Queries,
        cx: Conditions<'a>,
    ) -> Self {
        Self { outbound, queries, cx }
    }

    /// Asks to be told when all that has been refreshed or set so far is written. Returns a ticket.
    ///
    /// # Errors
    ///
    /// Nothing more can be written.
    pub fn request_flush(&mut self) -> Result<u64> {
        self.cx.lifecycle.check_writable()?;
        Ok(self.outbound.flushes.request())
    }

    /// Whether the flush with this ticket has ended.
    pub fn is_flushed(&self, ticket: u64) -> bool {
        self.outbound.last_flushed() >= ticket
    }

    /// Rings the bell or flashes the screen, whichever is preferred if the terminal has both.
    pub fn alert(&mut self, prefers_flash: bool) {
        self.outbound.scene.share_bell();
        if self.check_room().is_ok() {
            let bytes = self.outbound.terminal.alert(prefers_flash);
            self.outbound.directives.push(Directive::Control(bytes));
        }
    }

    /// Sends bytes as they are, ahead of the next frame.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or 1 MiB of such output is waiting.
    pub fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.check_room()?;
        // The bytes may belong to the lines around them, as the marks of a shell's prompt do.
        if self.outbound.history.has_lines() {
            self.outbound.directives.push(Directive::Lines(self.outbound.history.seal()));
        }
        self.outbound.directives.push(Directive::Raw(bytes.into()));
        Ok(())
    }

    /// Puts text on the user's clipboard.
    ///
    /// # Errors
    ///
    /// The terminal has none, the text is longer than 512 KiB, or as for [`send`](Self::send).
    pub fn set_clipboard(&mut self, text: &str) -> Result<()> {
        let sequence = clipboard(self.queries.profile(), text)?;
        self.check_room()?;
        self.outbound.directives.push(Directive::Control(sequence));
        Ok(())
    }

    /// Has a desktop notification shown. `id` must differ from that of any recent one.
    ///
    /// If the terminal has yet to say what it is, the notification waits for that.
    ///
    /// # Errors
    ///
    /// The terminal is not known to show any, or as for [`send`](Self::send).
    pub fn notify(&mut self, id: u32, title: &str, body: &str) -> Result<()> {
        self.check_room()?;
        let notification = Notification::new(id, title, body);
        match notification.encode(self.queries.profile()) {
            Some(sequence) => self.outbound.directives.push(Directive::Control(sequence)),
            None if self.outbound.awaits_identity(self.cx, self.queries) => {
                self.outbound.directives.defer(notification);
            }
            None => {
                return Err(Error::unsupported("the terminal is not known to show notifications"));
            }
        }
        Ok(())
    }

    /// Prints whole lines above the live rows, or keeps them until there are live rows.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or is a byte stream on which 1 MiB of lines is waiting.
    pub fn print_above(&mut self, text: &Text) -> Result<()> {
        let flush = self.check_room_above()?;
        self.outbound.history.print(text, flush);
        self.outbound.scene.share_printed(|| Printed::Lines(text.clone()));
        Ok(())
    }

    /// Adds to the line that is being streamed above the live rows.
    ///
    /// # Errors
    ///
    /// As for [`print_above`](Self::print_above).
    pub fn write_above(&mut self, text: &Text) -> Result<()> {
        let flush = self.check_room_above()?;
        self.outbound.history.write(text, flush);
        self.outbound.scene.share_printed(|| Printed::Streamed(text.clone()));
        Ok(())
    }

    /// Prints the rows of a canvas above the live rows. `plain` stands in for them on a terminal
    /// that has yet to connect.
    ///
    /// # Errors
    ///
    /// As for [`print_above`](Self::print_above).
    pub fn print_rows_above(&mut self, rows: &Canvas, plain: &Text) -> Result<()> {
        let flush = self.check_room_above()?;
        let Outbound { terminal, scene, history, .. } = self.outbound;
        scene.share_printed(|| Printed::Rows(rows.clone().into(), plain.clone()));
        if self.cx.lifecycle.is_detached() {
            history.print(plain, flush);
        } else {
            let mut bytes = Vec::new();
            terminal.printer(self.queries.profile(), scene.layout()).print_rows(rows, &mut bytes);
            history.print_rows(bytes, plain, flush);
        }
        Ok(())
    }

    /// Erases the terminal's history, and streams `text` in its place.
    ///
    /// # Errors
    ///
    /// The terminal is closed.
    pub fn replace_history(&mut self, text: &Text) -> Result<()> {
        self.cx.lifecycle.check_writable()?;
        self.outbound.history.erase();
        self.outbound.scene.share_printed(|| Printed::Erased);
        self.write_above(text)
    }

    /// Has the screen cleared, so that the live rows start again at its top.
    pub fn clear_above(&mut self) {
        self.outbound.history.clear_screen();
    }

    /// Whether so few lines are waiting that a printer need not.
    pub fn has_room_above(&self) -> bool {
        self.outbound.has_room_above(self.cx.lifecycle)
    }

    /// About the bytes of lines that are waiting, and a count that rises as they are sent.
    pub fn backlog(&self) -> (usize, u64) {
        (self.outbound.history.size(), self.outbound.history.sent())
    }

    /// Adds text to the log. Its lines go above the live rows if there are any, and are otherwise
    /// printed when the terminal is left for good. Returns `false` if it is too late for that.
    #[must_use]
    pub fn log(&mut self, text: &[u8]) -> bool {
        let lifecycle = self.cx.lifecycle;
        let is_too_late = match lifecycle.phase() {
            Phase::Released => {
                lifecycle.is_ending() && !self.outbound.has_released_output(lifecycle)
            }
            Phase::Closed => true,
            _ => false,
        };
        if is_too_late || lifecycle.has_output_failed() {
            return false;
        }
        self.outbound.history.log(text, self.outbound.flushes.requested());
        // Elsewhere the log is no part of what is on show.
        if self.outbound.layout().mode().is_inline() {
            self.outbound.scene.share_printed(|| Printed::Logged(text.into()));
        }
        true
    }

    /// Adds text to the log however late it is, for a caller that will [take](Self::take_log) it.
    pub fn log_late(&mut self, text: &[u8]) {
        self.outbound.history.log(text, self.outbound.flushes.requested());
    }

    /// Takes the log, ready to print, for a caller that cannot get at the outbox.
    pub fn take_log(&mut self) -> Vec<u8> {
        self.outbound.take_history(self.queries)
    }

    /// Starts or stops sending frames on a passthrough terminal. The first frame clears the screen.
    pub fn set_drawing(&mut self, on: bool) {
        if let DrawPolicy::Passthrough(passthrough) = &mut self.outbound.policy {
            passthrough.is_drawing = on;
            self.outbound.forget_cursor();
            if on {
                self.outbound.scene.screen().repaint();
            }
        }
    }

    /// Takes the sequences that set and undo a passthrough application's own modes.
    pub fn set_application_modes(&mut self, modes: ApplicationModes) {
        if let DrawPolicy::Passthrough(passthrough) = &mut self.outbound.policy {
            passthrough.modes = modes;
        }
    }

    /// Whether the terminal is shared with an application that writes by itself.
    pub fn is_passthrough(&self) -> bool {
        !self.outbound.policy.owns_screen()
    }

    /// Whether others have been seen to write to a passthrough terminal since the last call.
    pub fn take_foreign_output(&mut self) -> bool {
        let DrawPolicy::Passthrough(passthrough) = &mut self.outbound.policy else { return false };
        std::mem::take(&mut passthrough.has_foreign_output)
    }

    /// Whether the driver has a batch that it has yet to finish writing.
    pub fn is_writing(&self) -> bool {
        self.outbound.transmit() != super::Transmit::Idle
    }

    /// Whether something has been refreshed that is in no batch yet.
    pub fn has_frame_due(&self) -> bool {
        self.outbound.may_draw() && self.outbound.scene.needs_frame()
    }

    /// Whether a frame of a passthrough terminal has been written since the last call.
    pub fn take_written_frame(&mut self) -> bool {
        let DrawPolicy::Passthrough(passthrough) = &mut self.outbound.policy else { return false };
        std::mem::take(&mut passthrough.has_written_frame)
    }

    /// Has a passthrough terminal keep what is on its screen when it is next restored.
    pub fn keep_screen(&mut self) {
        if let DrawPolicy::Passthrough(passthrough) = &mut self.outbound.policy {
            passthrough.is_drawing = false;
            passthrough.modes.reset.clone_from(&passthrough.modes.reset_keeping_screen);
        }
    }

    /// Until when the replies to what has been sent are worth waiting for.
    pub fn reply_deadline(&self, now: Instant) -> Instant {
        self.outbound.reply_deadline(now)
    }

    /// Returns the last flush that was requested.
    fn check_room_above(&self) -> Result<u64> {
        self.cx.lifecycle.check_writable()?;
        if self.outbound.history.is_full() {
            return Err(Error::buffer_full("1 MiB of lines is waiting: await `room_above` first"));
        }
        Ok(self.outbound.flushes.requested())
    }

    fn check_room(&self) -> Result<()> {
        self.cx.lifecycle.check_writable()?;
        if self.outbound.directives.is_full() {
            return Err(Error::buffer_full("1 MiB of output is waiting: await `flush` first"));
        }
        Ok(())
    }
}
