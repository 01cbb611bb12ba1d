//! Reads a line, with the editing of a tty.

mod echo;

use std::mem;
use std::sync::Arc;

use futures::{FutureExt, StreamExt};
use ttyflow_session::LineKey;
use unicode_segmentation::UnicodeSegmentation;

use self::echo::Echo;
use super::Window;
use super::read::visible;
use crate::driver::{self, ModeChange};
use crate::shared::Shared;
use crate::stream::LineKeys;
use crate::{ControlChar, Error, InputMode, Key, KeyKind, Result, fit, plain};

/// The line so far. It is kept in the window, so that a read that gives up does not lose it.
#[derive(Debug, Default)]
pub(super) struct Draft {
    text: String,
    /// The characters in `text`.
    count: usize,
    echo: Option<Echo>,
    /// Whether a paste has broken the line, which becomes a space if more of the paste follows.
    has_pasted_break: bool,
    is_complete: bool,
}

/// What a read has changed on the terminal, which is put back however the read ends.
struct Reading<'a> {
    shared: &'a Shared,
    had_bracketed_paste: bool,
    has_taken_resize: bool,
}

impl<'a> Reading<'a> {
    fn begin(shared: &'a Shared) -> Self {
        let mut session = shared.lock();
        let had_bracketed_paste = session.settings().bracketed_paste;
        session.change_settings(|settings| settings.bracketed_paste = true);
        Self { shared, had_bracketed_paste, has_taken_resize: false }
    }
}

impl Drop for Reading<'_> {
    fn drop(&mut self) {
        let mut session = self.shared.lock();
        session.scene().screen().release_cursor();
        if !self.had_bracketed_paste {
            session.change_settings(|settings| settings.bracketed_paste = false);
        }
        if self.has_taken_resize {
            session.input().unread_resize();
        }
    }
}

impl Window {
    /// Reads a line of at most `limit` characters. It is `None` if a read of a key runs out of time,
    /// or if the user presses Ctrl-D on an empty line.
    ///
    /// The erase, word-erase and kill characters edit it, as do Backspace, Ctrl-H and the left arrow.
    /// Enter ends it and is left out. A paste never does: its line breaks become spaces, but for
    /// those at its ends. A character beyond the limit rings the bell.
    ///
    /// The line is shown if [echo](crate::Terminal::set_echo) is on, or its end if the window is too
    /// small. The cursor stays there while other windows are refreshed. News of a resize is kept
    /// for the next read after this one.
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
        if shared.plain_input().is_some() && self.timeout.is_none() {
            return self.read_plain_line(&shared, limit).await.map(Some);
        }
        let is_cooked = shared.lock().input().mode() == InputMode::Cooked;
        // The tty shows nothing of a line that it edits, so the editing is done here.
        let _back_if_cancelled = is_cooked.then(|| ModeChange::new(&shared, InputMode::Cooked));
        if is_cooked {
            driver::set_mode(&shared, InputMode::Cbreak).await?;
        }
        if !self.draft.is_complete {
            self.edit_line(&shared, limit).await?;
        }
        if is_cooked {
            driver::set_mode(&shared, InputMode::Cooked).await?;
        }
        Ok(self.draft.is_complete.then(|| mem::take(&mut self.draft).text))
    }

    /// With nowhere to draw, what the window has before its cursor is printed as the prompt.
    async fn read_plain_line(&mut self, shared: &Arc<Shared>, limit: usize) -> Result<String> {
        let row = self.text_at((self.cursor().row(), 0)).unwrap_or_default();
        let prompt = fit(&row, self.cursor().col().into());
        let line = plain::read_line(shared, prompt, !self.echoes()).await?;
        let line = line.ok_or_else(|| Error::closed(shared.lock().lifecycle().cause().cloned()))?;
        self.end_echo();
        Ok(line.chars().take(limit).collect())
    }

    async fn edit_line(&mut self, shared: &Arc<Shared>, limit: usize) -> Result<()> {
        let mut reading = Reading::begin(shared);
        // An application that has moved the cursor between two reads has drawn its prompt afresh.
        self.draft.echo.take_if(|echo| !echo.ends_at_cursor(&self.canvas));
        let mut keys = LineKeys::new(shared, self.key_options());
        while !self.draft.is_complete {
            // A burst is shown once, at its end.
            let mut next = keys.next().now_or_never().flatten();
            if next.is_none() {
                self.show_line();
                next = self.wait_for_next(&mut keys).await?;
            }
            match next {
                None => return Ok(()),
                Some(LineKey::Typed(Key::RESIZE)) => reading.has_taken_resize = true,
                Some(LineKey::Typed(key)) if self.ends_input(key) => break,
                Some(LineKey::Typed(key)) => self.type_key(key, limit),
                Some(LineKey::Pasted(key)) => self.paste_key(key, limit),
            }
        }
        self.show_line();
        self.draft.echo = None;
        if self.draft.is_complete {
            self.end_echo();
        }
        Ok(())
    }

    fn end_echo(&mut self) {
        if self.echoes() {
            // On the last row of a window that does not scroll, the cursor stays where it is.
            let _ = self.add_str("\n");
            self.refresh();
        }
    }

    fn is_control(&self, key: Key, role: ControlChar) -> bool {
        let chars = self.surface.shared.peer().control_chars();
        chars.get(role).is_some_and(|byte| key == Key::char(byte.into()))
    }

    fn ends_input(&self, key: Key) -> bool {
        self.draft.text.is_empty() && self.is_control(key, ControlChar::EndOfFile)
    }

    fn type_key(&mut self, key: Key, limit: usize) {
        if key.kind() == KeyKind::Release {
            return;
        }
        self.draft.has_pasted_break = false;
        // A key that is held down acts again with each repeat.
        let key = key.with_kind(KeyKind::Press);
        let text = &self.draft.text;
        if is_line_break(key) {
            self.draft.is_complete = true;
        } else if [Key::BACKSPACE, Key::ctrl('h'), Key::LEFT].contains(&key)
            || self.is_control(key, ControlChar::Erase)
        {
            self.erase_from(text.grapheme_indices(true).next_back().map_or(0, |(start, _)| start));
        } else if self.is_control(key, ControlChar::WordErase) {
            self.erase_from(text.trim_end().trim_end_matches(|it: char| !it.is_whitespace()).len());
        } else if self.is_control(key, ControlChar::Kill) {
            self.erase_from(0);
        } else if let Some(character) = text_of(key) {
            self.append(character, limit);
        }
    }

    fn paste_key(&mut self, key: Key, limit: usize) {
        if is_line_break(key) {
            self.draft.has_pasted_break = !self.draft.text.is_empty();
        } else if let Some(character) = text_of(key) {
            if mem::take(&mut self.draft.has_pasted_break) {
                self.append(' ', limit);
            }
            self.append(character, limit);
        }
    }

    fn append(&mut self, character: char, limit: usize) {
        if self.draft.count >= limit {
            return self.surface.shared.lock().output().alert(false);
        }
        self.draft.text.push(character);
        self.draft.count += 1;
    }

    /// Takes the line back to its first `length` bytes.
    fn erase_from(&mut self, length: usize) {
        self.draft.count -= self.draft.text.drain(length..).count();
    }

    /// Refreshes the window, with the line if that is echoed, and keeps the cursor there.
    fn show_line(&mut self) {
        self.follow();
        if self.echoes() {
            let echo = self.draft.echo.get_or_insert_with(|| Echo::at_cursor(&self.canvas));
            echo.draw(&mut self.canvas, &self.draft.text);
        }
        self.shown_cursor = self.canvas.cursor();
        let mut session = self.surface.shared.lock();
        self.surface.paint(&mut session, &mut self.canvas);
        session.scene().screen().hold_cursor();
    }
}

fn is_line_break(key: Key) -> bool {
    key == Key::ENTER || key == Key::char('\n')
}

fn text_of(key: Key) -> Option<char> {
    if key == Key::TAB { Some('\t') } else { visible(key) }
}
