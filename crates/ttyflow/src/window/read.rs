use std::time::Duration;

use futures::{FutureExt, Stream, StreamExt};
use tokio::task::yield_now;
use ttyflow_session::ReadOptions;

use super::Window;
use crate::{Error, InputMode, Key, Keys, Result};

/// Reading as curses does it, from the same queue as the terminal's streams.
impl Window {
    /// Reads one key, or `None` if the [timeout](Self::set_timeout) or the half-delay runs out.
    ///
    /// It first refreshes the window if that has changed, unless it is a pad. With
    /// [echo](crate::Terminal::set_echo) on, a visible character is added to the window.
    ///
    /// # Errors
    ///
    /// Input has ended.
    ///
    /// # Cancel safety
    ///
    /// No key is lost, nor part of one.
    #[doc(alias = "getch", alias = "wgetch", alias = "get_wch", alias = "wget_wch")]
    pub async fn read_key(&mut self) -> Result<Option<Key>> {
        let key = self.next_key().await?;
        if let Some(character) = key.and_then(visible).filter(|_| self.echoes()) {
            // The key is still wanted where the window has no room to show it.
            let _ = self.add_char(character);
            self.refresh();
        }
        Ok(key)
    }

    /// How long a read waits: for ever with `None`, as by default, and not at all with zero.
    ///
    /// A [half-delay](InputMode::HalfDelay) overrides it.
    #[doc(alias = "nodelay", alias = "timeout", alias = "wtimeout")]
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }

    /// Overrides [`Terminal::set_keypad`](crate::Terminal::set_keypad) for this window's reads, or
    /// with `None` follows it again.
    #[doc(alias = "keypad")]
    pub fn set_keypad(&mut self, on: impl Into<Option<bool>>) {
        self.read_options.keypad = on.into();
    }

    /// Overrides [`Terminal::set_escape_timer`](crate::Terminal::set_escape_timer) for this
    /// window's reads, or with `None` follows it again.
    #[doc(alias = "notimeout")]
    pub fn set_escape_timer(&mut self, on: impl Into<Option<bool>>) {
        self.read_options.escape_timer = on.into();
    }

    pub(super) fn echoes(&self) -> bool {
        self.surface.shared.lock().settings().echo
    }

    async fn next_key(&mut self) -> Result<Option<Key>> {
        let has_changed = self.cursor() != self.shown_cursor || self.is_touched(..);
        if has_changed && !self.surface.anchor.is_pad() {
            self.refresh();
        }
        let mut keys = Keys::new(&self.surface.shared, self.key_options());
        self.wait_for_next(&mut keys).await
    }

    pub(super) fn key_options(&self) -> ReadOptions {
        // A program that shows a screen and waits for a key has not been interrupted by that.
        ReadOptions { skips_own_resize: true, ..self.read_options }
    }

    /// The next of `keys`, or `None` if the window's time runs out.
    pub(super) async fn wait_for_next<T>(
        &self,
        keys: &mut (impl Stream<Item = T> + Unpin),
    ) -> Result<Option<T>> {
        let shared = &self.surface.shared;
        let mode = shared.lock().input().mode();
        let timeout =
            if let InputMode::HalfDelay(delay) = mode { Some(delay) } else { self.timeout };
        let outcome = match timeout {
            None => Some(keys.next().await),
            Some(Duration::ZERO) => next_if_there(keys).await,
            Some(timeout) => tokio::time::timeout(timeout, keys.next()).await.ok(),
        };
        let closed = || Error::closed(shared.lock().lifecycle().cause().cloned());
        outcome.map(|key| key.ok_or_else(closed)).transpose()
    }
}

/// Yields before it gives up, or a loop of such reads would keep the input task from running.
async fn next_if_there<T>(keys: &mut (impl Stream<Item = T> + Unpin)) -> Option<Option<T>> {
    // One turn for the runtime to notice input, and one for the input task to read it.
    for _ in 0..2 {
        if let Some(outcome) = keys.next().now_or_never() {
            return Some(outcome);
        }
        yield_now().await;
    }
    keys.next().now_or_never()
}

pub(super) fn visible(key: Key) -> Option<char> {
    key.as_char().filter(|character| !character.is_control())
}
