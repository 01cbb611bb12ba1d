//! Shows one terminal on others, and records it.
//!
//! A terminal that shows another is called a viewer. Each has its own type, size and pace, so a slow
//! one delays nobody. The application draws on its own terminal as always.
//!
//! ```
//! use ttyflow::Terminal;
//! use ttyflow::share::Share;
//!
//! /// A server's handler. `share` came from `Terminal::share`.
//! async fn visit(share: Share, visitor: Terminal) -> ttyflow::Result<()> {
//!     match visitor.peer().verified_user() {
//!         Some("ada") => share.join(&visitor).await?,
//!         _ => share.watch(&visitor).await?,
//!     };
//!     visitor.close().await
//! }
//! ```

mod mirror;
mod recording;
mod viewer;
mod viewport;

use std::fmt;
use std::sync::Arc;

use tokio::io::AsyncWrite;

pub use self::recording::Recording;
use self::viewer::Access;
use crate::plain::Silence;
use crate::shared::Shared;
use crate::{ColorDepth, Options, Peer, Result, Size, Terminal};

/// A handle by which a terminal is shown on others or recorded, from [`Terminal::share`].
///
/// Clones are cheap. None of them keeps the terminal open.
#[derive(Clone)]
pub struct Share {
    source: Arc<Shared>,
}

/// Why a viewer has stopped showing a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// The shared terminal has closed. The viewer has its last picture and its last lines.
    Closed,
    /// The viewer's user has left with Ctrl-C, or its input has ended.
    Left,
}

impl Terminal {
    /// A handle by which this terminal is shown on others or recorded. It costs nothing until then.
    pub fn share(&self) -> Share {
        Share { source: Arc::clone(self.shared()) }
    }
}

impl Options {
    /// Opens a terminal that nobody is at, for an application that only [viewers](Share) see.
    ///
    /// It starts with `size`, and then has the size of the viewer that last [joined](Share::join),
    /// typed or was resized. Those who only watch do not change it.
    ///
    /// ```
    /// # async fn run(app: impl Fn(ttyflow::Terminal)) -> ttyflow::Result<()> {
    /// let terminal = ttyflow::Options::new().open_unattended((24, 80)).await?;
    /// let share = terminal.share();
    /// app(terminal);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`attach`](Self::attach).
    pub async fn open_unattended(&self, size: impl Into<Size>) -> Result<Terminal> {
        let peer = Peer::default().with_size(size);
        let options = self.clone().queries(false).color_depth(ColorDepth::TrueColor);
        let terminal = options.attach(Silence, tokio::io::sink(), peer).await?;
        terminal.shared().lock().change_settings(|settings| settings.is_unattended = true);
        Ok(terminal)
    }
}

impl Share {
    /// Shows the terminal on `viewer`, until that terminal closes or the viewer's user leaves.
    ///
    /// Nothing that the user does reaches the application. Ctrl-C leaves. If the picture does not
    /// fit, the view follows the cursor, and the arrow keys move it.
    ///
    /// The picture takes the place of the viewer's windows, below its layers and beside its reserved
    /// rows. Afterwards the picture and the screen mode stay, and the other modes are put back.
    ///
    /// # Errors
    ///
    /// `viewer` is the shared terminal itself, or its device refuses a mode.
    ///
    /// # Cancel safety
    ///
    /// Dropping the call ends the view.
    pub async fn watch(&self, viewer: &Terminal) -> Result<Ending> {
        viewer::run(&self.source, viewer, Access::Watch).await
    }

    /// Does [`watch`](Self::watch), and gives the application the viewer's keys, pastes and clicks.
    ///
    /// The viewer follows the terminal's input modes, but keeps its own mouse tracking while the
    /// terminal has none. It can never signal the process: if the application takes Ctrl-C neither
    /// as a key nor as an event, that key only leaves.
    ///
    /// # Errors
    ///
    /// As for [`watch`](Self::watch).
    ///
    /// # Cancel safety
    ///
    /// Dropping the call ends the view.
    pub async fn join(&self, viewer: &Terminal) -> Result<Ending> {
        viewer::run(&self.source, viewer, Access::Type).await
    }

    /// Records the terminal from this call on, as an asciicast of version 2.
    ///
    /// ```no_run
    /// # async fn app(terminal: ttyflow::Terminal) -> Result<(), Box<dyn std::error::Error>> {
    /// let recording = terminal.share().record(tokio::fs::File::create("demo.cast").await?);
    /// // Draw, and read keys.
    /// terminal.close().await?;
    /// recording.finish().await?;
    /// # Ok(()) }
    /// ```
    pub fn record<W>(&self, writer: W) -> Recording<W>
    where
        W: AsyncWrite + Send + Unpin + 'static,
    {
        Recording::start(&self.source, writer)
    }
}

impl fmt::Debug for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Share").field("peer", &self.source.peer()).finish_non_exhaustive()
    }
}
