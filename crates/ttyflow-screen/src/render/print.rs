//! Encodes lines that scroll into the terminal's history, and are never drawn again.

use super::diff::{Row, narrow};
use super::emit::{Emitter, State};
use super::settings::Settings;
use super::{Capabilities, ambiguous, images, inline};
use crate::storage::{PackedCell, paste};
use crate::{Canvas, Profile, Size};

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

    /// Appends all the rows of a canvas as one line of plain text, which the terminal wraps.
    pub fn print_line(&self, line: &Canvas, out: &mut Vec<u8>) {
        let mut state = State::at_line_start();
        line.with_area(|cell_buffer, area| {
            let can = &self.capabilities.sequences;
            let source = (self.size, &cell_buffer.interner);
            let mut emitter = Emitter::new(can, &self.settings, &mut state, source, out);
            let cols = usize::from(area.left())..usize::from(area.right());
            let rows = area.top()..area.bottom();
            let cells =
                rows.flat_map(|row| &cell_buffer.grid.row(row.into())[cols.clone()]).copied();
            let blanks = cells.clone().rev().take_while(|cell| cell.is_space()).count();
            let length = cells.clone().count() - blanks;
            emitter.put_line(cells.take(length));
        });
    }
}
