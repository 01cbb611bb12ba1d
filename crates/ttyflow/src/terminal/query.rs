use std::task::Poll;
use std::time::Duration;

use ttyflow_input::{ClipboardError, Reply};
use ttyflow_screen::Features;
use ttyflow_session::{Query, QueryId, QueryView};

use super::Terminal;
use crate::shared::Shared;
use crate::{Color, Error, Identity, ModeState, Position, Result, Theme};

/// Queries. Each is asked after what has been refreshed, and works while keys are being read.
///
/// No answer becomes a key, even one that comes too late, so they are cancel-safe.
impl Terminal {
    /// Asks where the cursor is, counted from the terminal's own top left corner.
    ///
    /// # Errors
    ///
    /// No answer came within `timeout`; the terminal does not know the query; it is in cooked
    /// mode, where an answer would land in the user's line; it is lent or closed; or
    /// [queries](crate::Options::queries) are off.
    pub async fn query_cursor(&self, timeout: Duration) -> Result<Position> {
        match self.query(Query::Cursor, timeout).await? {
            Some(Reply::CursorPosition(position)) => Ok(position),
            _ => Err(Error::unsupported("the terminal does not report its cursor")),
        }
    }

    /// Asks for the default background colour, which tells a dark theme from a light one.
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor).
    pub async fn query_background(&self, timeout: Duration) -> Result<Color> {
        match self.query_color(Query::Background, timeout).await? {
            Some(Reply::Background { red, green, blue, .. }) => Ok(Color::Rgb(red, green, blue)),
            _ => Err(Error::unsupported("the terminal does not report its colours")),
        }
    }

    /// Asks how a private mode stands. To a terminal that has no such query, every mode is unknown.
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor).
    #[doc(alias = "DECRQM")]
    pub async fn query_private_mode(&self, mode: u16, timeout: Duration) -> Result<ModeState> {
        match self.query(Query::Mode(mode), timeout).await? {
            Some(Reply::Mode { state, .. }) => Ok(state),
            _ => Ok(ModeState::Unknown),
        }
    }

    /// Asks for the default colour of text.
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor).
    pub async fn query_foreground(&self, timeout: Duration) -> Result<Color> {
        match self.query_color(Query::Foreground, timeout).await? {
            Some(Reply::Foreground { red, green, blue, .. }) => Ok(Color::Rgb(red, green, blue)),
            _ => Err(Error::unsupported("the terminal does not report its colours")),
        }
    }

    /// Asks what an entry of the palette looks like.
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor).
    #[doc(alias = "color_content")]
    pub async fn query_palette_color(&self, index: u8, timeout: Duration) -> Result<Color> {
        match self.query_color(Query::Palette(index), timeout).await? {
            Some(Reply::Palette { red, green, blue, .. }) => Ok(Color::Rgb(red, green, blue)),
            _ => Err(Error::unsupported("the terminal does not report that palette entry")),
        }
    }

    /// Asks whether the terminal is light or dark. If it cannot say, its background colour decides,
    /// and failing that `COLORFGBG`.
    ///
    /// To hear of changes too, use [`set_theme_events`](Self::set_theme_events).
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use ttyflow::{Color, Terminal, Theme};
    /// # async fn app(terminal: Terminal) {
    /// let theme = terminal.query_theme(Duration::from_secs(1)).await.unwrap_or(Theme::Dark);
    /// let stripe = Color::Indexed(if theme == Theme::Light { 254 } else { 236 });
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor).
    pub async fn query_theme(&self, timeout: Duration) -> Result<Theme> {
        let ask = |query| self.exchange(move |queries| queries.ask(query));
        let outcome = within(timeout, async {
            self.finish_probing().await?;
            futures::future::try_join(ask(Query::Theme), ask(Query::Background)).await
        })
        .await;
        let theme = self.shared().lock().queries().theme();
        let unknown = || Error::unsupported("the terminal reports no theme and no colours");
        match outcome {
            Err(error @ Error::Closed(_)) => Err(error),
            outcome => theme.ok_or_else(|| outcome.err().unwrap_or_else(unknown)),
        }
    }

    /// Asks for the terminal's name and version. Once it returns, the [profile](Self::profile) has
    /// all that the terminal will tell.
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor), or its answers do not say which terminal it is.
    #[doc(alias = "XTVERSION")]
    pub async fn query_identity(&self, timeout: Duration) -> Result<Identity> {
        within(timeout, self.finish_probing()).await?;
        let identity = Identity::from_profile(self.shared().lock().profile());
        identity.ok_or_else(|| Error::unsupported("the terminal does not say what it is"))
    }

    /// Asks the terminal itself for a terminfo capability, such as `TN` or `Smulx`.
    ///
    /// `None` means that it lacks the capability or does not tell. A flag that is set is empty.
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor).
    #[doc(alias = "XTGETTCAP")]
    pub async fn query_capability(&self, name: &str, timeout: Duration) -> Result<Option<Vec<u8>>> {
        within(timeout, async {
            self.finish_probing().await?;
            // Some terminals print a device control string. One that has sent one does not.
            if self.shared().lock().profile().version().is_none() {
                return Ok(None);
            }
            Ok(match self.exchange(|queries| queries.ask_capability(name)).await? {
                Some(Reply::Capability(capability)) => capability.map(|it| it.value),
                _ => None,
            })
        })
        .await
    }

    /// Asks for the text on the user's clipboard, which may hold any control character.
    ///
    /// A terminal may ask the user first, so allow some seconds. One that refuses either stays
    /// silent, which is [`Error::NoAnswer`], or says that the clipboard is empty.
    ///
    /// If the user agrees only after the program has ended, the reply goes to the shell.
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor), or the text is longer than 512 KiB.
    pub async fn query_clipboard(&self, timeout: Duration) -> Result<String> {
        match self.query(Query::Clipboard, timeout).await? {
            Some(Reply::Clipboard(Ok(text))) => Ok(text),
            Some(Reply::Clipboard(Err(ClipboardError::CutShort))) => {
                Err(Error::buffer_full("the clipboard holds over 512 KiB, or its text broke off"))
            }
            Some(Reply::Clipboard(Err(error))) => Err(Error::unsupported(error.to_string())),
            _ => Err(Error::unsupported("this type of terminal has no clipboard")),
        }
    }

    /// Sends a query that has no method here, and returns all that the terminal sent in reply.
    ///
    /// The reply is empty if the query was ignored, and is cut off after 700,000 bytes. The request is
    /// sent as it is, so it must be whole sequences that change nothing, and never a user's text.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # async fn app(terminal: ttyflow::Terminal) -> ttyflow::Result<()> {
    /// let reply = terminal.query_raw(b"\x1bP$q q\x1b\\", Duration::from_secs(1)).await?;
    /// let has_block_cursor = reply == b"\x1bP1$r2 q\x1b\\";
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor), or the request is longer than 4 KiB.
    pub async fn query_raw(&self, request: &[u8], timeout: Duration) -> Result<Vec<u8>> {
        Ok(match within(timeout, self.exchange(|queries| queries.ask_raw(request))).await? {
            Some(Reply::Other(bytes)) => bytes,
            _ => Vec::new(),
        })
    }

    /// `None` if the terminal passed over the query.
    pub(crate) async fn query(&self, query: Query, timeout: Duration) -> Result<Option<Reply>> {
        within(timeout, self.exchange(|queries| queries.ask(query))).await
    }

    async fn query_color(&self, query: Query, timeout: Duration) -> Result<Option<Reply>> {
        within(timeout, async {
            // tmux may be asked, but looks like GNU Screen until it has answered.
            if !self.shared().lock().profile().has(Features::COLOR_QUERIES) {
                self.finish_probing().await?;
            }
            self.exchange(|queries| queries.ask(query)).await
        })
        .await
    }

    /// Waits for the answers to the first queries, and to the one that they may lead to.
    async fn finish_probing(&self) -> Result<()> {
        for _ in 0..2 {
            if self.shared().lock().queries().is_probing() {
                self.exchange(|queries| queries.ask(Query::Attributes)).await?;
            }
        }
        Ok(())
    }

    /// Starts a query, and waits for its reply.
    async fn exchange(
        &self,
        start: impl FnOnce(&mut QueryView<'_>) -> Result<QueryId>,
    ) -> Result<Option<Reply>> {
        let shared = self.shared();
        let id = start(&mut shared.lock().queries())?;
        let _pending = PendingQuery { shared, id };
        let reply = shared.wait_for(|session| match session.queries().poll_reply(id) {
            Poll::Ready(reply) => Some(reply),
            Poll::Pending => None,
        });
        reply.await
    }
}

pub(super) async fn within<T>(
    timeout: Duration,
    query: impl Future<Output = Result<T>>,
) -> Result<T> {
    tokio::time::timeout(timeout, query).await.map_err(|_| Error::NoAnswer(timeout))?
}

/// Has the session forget a query, however the wait for it ends.
struct PendingQuery<'a> {
    shared: &'a Shared,
    id: QueryId,
}

impl Drop for PendingQuery<'_> {
    fn drop(&mut self) {
        self.shared.lock().queries().end(self.id);
    }
}
