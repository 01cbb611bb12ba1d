//! What the application sends that is no part of the picture.

use std::time::Instant;

use ttyflow_screen::{Canvas, Printer};

use super::desktop::{Notification, clipboard};
use super::directives::Directive;
use super::policy::{ApplicationModes, DrawPolicy};
use super::{Conditions, Outbound};
use crate::error::{Error, Result};
use crate::lifecycle::Phase;
use crate::queries::Queries;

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

    /// Prints the rows of a canvas above the live rows.
    ///
    /// # Errors
    ///
    /// The terminal is not inline, or as for [`send`](Self::send).
    pub fn print_rows_above(&mut self, rows: &Canvas) -> Result<()> {
        self.print_above(std::slice::from_ref(rows), |printer, rows, out| {
            printer.print_rows(rows, out)
        })
    }

    /// Prints what [`lay_out_lines`](crate::lay_out_lines) gave above the live rows.
    ///
    /// # Errors
    ///
    /// As for [`print_rows_above`](Self::print_rows_above).
    pub fn print_lines_above(&mut self, lines: &[Canvas]) -> Result<()> {
        self.print_above(lines, |printer, line, out| printer.print_line(line, out))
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
        self.outbound.log.write(text);
        self.outbound.print_log_if_inline(self.cx, self.queries);
        true
    }

    /// Takes the log, ready to print, for a caller that cannot get at the outbox.
    pub fn take_log(&mut self) -> Vec<u8> {
        self.outbound.take_log(self.queries)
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

    fn print_above(
        &mut self,
        canvases: &[Canvas],
        print: fn(&Printer<'_>, &Canvas, &mut Vec<u8>),
    ) -> Result<()> {
        if !self.outbound.layout().mode().is_inline() {
            return Err(Error::unsupported("only an inline terminal has lines above"));
        }
        self.check_room()?;
        let Outbound { terminal, scene, directives, log, .. } = self.outbound;
        if self.cx.lifecycle.is_detached() {
            // It is not known what the next terminal can show, so they wait as plain text.
            log.end_line();
            canvases.iter().for_each(|canvas| log.write(format!("{canvas}\n").as_bytes()));
        } else {
            let printer = terminal.printer(self.queries.profile(), scene.layout());
            let mut bytes = Vec::new();
            canvases.iter().for_each(|canvas| print(&printer, canvas, &mut bytes));
            directives.push(Directive::Print(bytes));
        }
        Ok(())
    }

    fn check_room(&self) -> Result<()> {
        self.cx.lifecycle.check_writable()?;
        if self.outbound.directives.is_full() {
            return Err(Error::buffer_full("1 MiB of output is waiting: await `flush` first"));
        }
        Ok(())
    }
}
