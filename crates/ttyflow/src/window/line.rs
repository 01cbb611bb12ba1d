//! Reads a line, with the editing of a tty.

use std::mem;
use std::sync::Arc;

use unicode_segmentation::UnicodeSegmentation;

use super::Window;
use super::read::visible;
use crate::driver::{self, ModeChange};
use crate::shared::Shared;
use crate::{ControlChar, InputMode, Key, KeyKind, Position, Result};

/// The line so far. It is kept in the window, so that a read that gives up does not lose it.
#[derive(Debug, Default)]
pub(super) struct Draft {
    text: String,
    /// How many cells the echo of each character moved the cursor.
    advances: Vec<u16>,
    is_complete: bool,
}

/// Queues news of a resize again when the line is over, however it ends.
struct KeptResize<'a> {
    shared: &'a Shared,
    is_kept: bool,
}

impl Drop for KeptResize<'_> {
    fn drop(&mut self) {
        if self.is_kept {
            self.shared.lock().input().unread_resize();
        }
    }
}

impl Window {
    /// Reads a line of at most `limit` characters, or `None` if a read of a key runs out of time.
    ///
    /// The erase, word-erase and kill characters edit it, as do Backspace, Ctrl-H and the left arrow.
    /// Enter ends it and is left out. The line is shown if [echo](crate::Terminal::set_echo) is
    /// on. A character beyond the limit, or with no room to be shown, rings the bell. News of a
    /// resize is kept for the next read after this one.
    ///
    /// # Errors
    ///
    /// Input has ended.
    ///
    /// # Cancel safety
    ///
    /// What was typed stays with the window, and its next call goes on from there.
    #[doc(alias = "getstr", alias = "getnstr", alias = "wgetnstr", alias = "get_wstr")]
    #[doc(alias = "getn_wstr", alias = "wgetn_wstr")]
    pub async fn read_line(&mut self, limit: usize) -> Result<Option<String>> {
        let shared = Arc::clone(&self.surface.shared);
        let is_cooked = shared.lock().input().mode() == InputMode::Cooked;
        // The tty shows nothing of a line that it edits, so the editing is done here.
        let _back_if_cancelled = is_cooked.then(|| ModeChange::new(&shared, InputMode::Cooked));
        if is_cooked {
            driver::set_mode(&shared, InputMode::Cbreak).await?;
        }
        let mut resize = KeptResize { shared: &shared, is_kept: false };
        while !self.draft.is_complete {
            let Some(key) = self.next_key().await? else { break };
            resize.is_kept |= key == Key::RESIZE;
            self.edit_line(key, limit);
        }
        if is_cooked {
            driver::set_mode(&shared, InputMode::Cooked).await?;
        }
        Ok(self.draft.is_complete.then(|| mem::take(&mut self.draft).text))
    }

    fn edit_line(&mut self, key: Key, limit: usize) {
        if key.kind() == KeyKind::Release {
            return;
        }
        // A key that is held down acts again with each repeat.
        let key = key.with_kind(KeyKind::Press);
        let chars = self.surface.shared.peer().control_chars();
        let is = |role| chars.get(role).is_some_and(|byte| key == Key::char(byte.into()));
        let text = &self.draft.text;
        if key == Key::ENTER || key == Key::char('\n') {
            self.draft.is_complete = true;
            self.echo('\n');
        } else if [Key::BACKSPACE, Key::ctrl('h'), Key::LEFT].contains(&key)
            || is(ControlChar::Erase)
        {
            self.erase_from(text.grapheme_indices(true).next_back().map_or(0, |(start, _)| start));
        } else if is(ControlChar::WordErase) {
            self.erase_from(text.trim_end().trim_end_matches(|it: char| !it.is_whitespace()).len());
        } else if is(ControlChar::Kill) {
            self.erase_from(0);
        } else if let Some(character) = visible(key) {
            let is_allowed = self.draft.advances.len() < limit;
            let Some(advance) = is_allowed.then(|| self.echo(character)).flatten() else {
                return self.surface.shared.lock().output().alert(false);
            };
            self.draft.text.push(character);
            self.draft.advances.push(advance);
        }
        self.refresh();
    }

    /// Returns how many cells that moved the cursor, or `None` if there was no room.
    fn echo(&mut self, character: char) -> Option<u16> {
        let before = self.cursor();
        if !self.echoes() {
            return Some(0);
        }
        if self.add_str(character.encode_utf8(&mut [0; 4])).is_err() {
            self.blank(before);
            return None;
        }
        let after = self.cursor();
        Some(if after.col() < before.col() || after.row() != before.row() {
            self.size().cols().saturating_sub(before.col()).saturating_add(after.col())
        } else {
            after.col() - before.col()
        })
    }

    /// Takes the line back to its first `length` bytes.
    fn erase_from(&mut self, length: usize) {
        let kept = self.draft.advances.len() - self.draft.text.drain(length..).count();
        let cells: usize = self.draft.advances.drain(kept..).map(usize::from).sum();
        for _ in 0..cells {
            let previous = match (self.cursor().row(), self.cursor().col()) {
                (0, 0) => break,
                (row, 0) => Position::new(row - 1, self.size().cols().saturating_sub(1)),
                (row, col) => Position::new(row, col - 1),
            };
            self.blank(previous);
        }
    }

    /// Puts the background at `position`, and the cursor there.
    fn blank(&mut self, position: Position) {
        let background = self.background().clone();
        self.put_cells(position, [background]);
        // A resize may have taken the position away, and then the cursor is as near as it can be.
        let _ = self.move_to(position);
    }
}
