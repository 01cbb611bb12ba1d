//! Terminals that outlive their connection.

use tokio::io::{AsyncRead, AsyncWrite};

use super::Terminal;
use crate::{Options, Peer, Result, driver};

/// Resuming.
impl Options {
    /// Moves `terminal` to another byte stream, where it gets its modes and its picture again.
    ///
    /// A stream that it still has is restored if that takes no waiting, and is dropped. The
    /// application gets [`Event::Resumed`](crate::Event::Resumed), and a resize if the size differs.
    /// Of these options, only what describes the terminal applies: its type, encoding, colours and
    /// widths, and whether it may be queried. The caller has to check that the user is the same.
    ///
    /// ```
    /// # use ttyflow::{Options, Peer};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> ttyflow::Result<()> {
    /// # let (first, _client) = tokio::io::duplex(4096);
    /// # let (second, _client) = tokio::io::duplex(4096);
    /// let options = Options::new().resumable(true);
    /// let (reader, writer) = tokio::io::split(first);
    /// let terminal = options.attach(reader, writer, Peer::default()).await?;
    ///
    /// // The user comes back, with a larger window.
    /// let (reader, writer) = tokio::io::split(second);
    /// options.reattach(&terminal, reader, writer, Peer::default().with_size((50, 132)))?;
    /// assert_eq!(terminal.size().cols(), 132);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// The terminal is not on a byte stream, or has a [close cause](Terminal::close_cause).
    pub fn reattach(
        &self,
        terminal: &Terminal,
        reader: impl AsyncRead + Send + 'static,
        writer: impl AsyncWrite + Send + 'static,
        peer: Peer,
    ) -> Result<()> {
        let peer = self.with_chosen_type(peer);
        let config = self.config(&peer, None);
        driver::reattach(terminal.shared(), &config, peer, Box::pin(reader), Box::pin(writer))
    }
}

/// Resuming.
impl Terminal {
    /// Whether the connection of a [resumable](Options::resumable) terminal has broken, and its
    /// user has yet to return.
    pub fn is_detached(&self) -> bool {
        self.shared().lock().lifecycle().is_detached()
    }
}
