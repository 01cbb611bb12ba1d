//! Encodes lines that scroll into the terminal's history, and are never drawn again.

use super::diff::{Row, narrow};
use super::emit::{Emitter, State};
use super::settings::Settings;
use super::{Capabilities, Seam, ambiguous, images, inline};
use crate::storage::{Interner, PackedCell, paste};
use crate::styled::line_ranges;
use crate::{Canvas, Features, Profile, Size, Text};

/// Turns lines into bytes. Each line begins and ends at the start of an empty row, in a plain pen,
/// as [`Renderer::start_blank_line`](super::Renderer::start_blank_line) leaves the cursor.
#[derive(Debug)]
pub struct Printer<'a> {
    capabilities: &'a Capabilities,
    settings: Settings,
    size: Size,
}

impl<'a> Printer<'a> {
    /// A printer for a terminal that is `cols` wide.
    pub fn new(capabilities: &'a Capabilities, profile: &Profile, cols: u16) -> Self {
        let settings = Settings { inline: true, ..Settings::new(capabilities, profile) };
        Self { capabilities, settings, size: Size::new(1, cols.max(1)) }
    }

    /// Appends each line of `text` as running text, which the terminal wraps. The last is ended
    /// too, whether or not it has a newline. An empty text has no lines.
    pub fn print_text(&self, text: &Text, out: &mut Vec<u8>) {
        self.with_emitter(out, |emitter| {
            line_ranges(text.as_str()).for_each(|line| emitter.put_line(text, line));
        });
    }

    /// The end of the last full row of `line`, which has no newline, if that lies beyond `from`.
    /// There is none on a terminal that could not join the rest of the line to that row.
    pub fn find_seam(&self, line: &Text, from: Option<Seam>) -> Option<Seam> {
        let quirks = &self.capabilities.sequences.quirks;
        if !(quirks.wraps && !quirks.wraps_at_once && self.settings.has(Features::ANSI)) {
            return None;
        }
        self.with_emitter(&mut Vec::new(), |emitter| emitter.find_seam(line, from))
    }

    /// Appends the part of `line` between two of its seams. `None` stands for its start or its end.
    /// The row that ends at `from` must be just above the cursor, and the part is joined to it.
    pub fn print_part(&self, line: &Text, from: Option<Seam>, to: Option<Seam>, out: &mut Vec<u8>) {
        self.with_emitter(out, |emitter| emitter.put_part(line, from, to));
    }

    fn with_emitter<T>(&self, out: &mut Vec<u8>, write: impl FnOnce(&mut Emitter<'_>) -> T) -> T {
        let mut state = State::at_line_start();
        let source = (self.size, &Interner::default());
        let can = &self.capabilities.sequences;
        write(&mut Emitter::new(can, &self.settings, &mut state, source, out))
    }

    /// Appends the rows of a canvas, clipped to the width.
    pub fn print_rows(&self, rows: &Canvas, out: &mut Vec<u8>) {
        let cols = usize::from(self.size.cols());
        let mut state = State::at_line_start();
        rows.with_area(|cell_buffer, area| {
            let can = &self.capabilities.sequences;
            let source = (self.size, &cell_buffer.interner);
            let mut emitter = Emitter::new(can, &self.settings, &mut state, source, out);
            let mut wanted = vec![PackedCell::BLANK; cols];
            let mut shown = vec![PackedCell::BLANK; cols];
            let width = cols.min(area.size().cols().into());
            for row in area.top()..area.bottom() {
                wanted.fill(PackedCell::BLANK);
                paste(
                    &mut wanted,
                    0,
                    &cell_buffer.grid.row(row.into())[area.left().into()..][..width],
                );
                PackedCell::resolve_colors(&mut wanted);
                if self.settings.widens_ambiguous() {
                    ambiguous::widen_row(
                        &wanted.clone(),
                        &mut wanted,
                        &cell_buffer.interner,
                        self.settings.encoding,
                        0,
                    );
                }
                images::draw_as_blocks(&mut wanted, &cell_buffer.interner, &self.settings);
                shown.fill(PackedCell::BLANK);
                if let Some(span) = narrow(emitter.palette(), &wanted, &mut shown, 0..cols) {
                    let mut row = Row {
                        emitter: &mut emitter,
                        index: 0,
                        wanted: &wanted,
                        shown: &mut shown,
                        may_move_chars: true,
                    };
                    row.paint(span);
                }
                inline::next_line(&mut emitter);
            }
        });
    }
}
