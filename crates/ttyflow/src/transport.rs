//! What the code that carries a terminal's bytes needs, and an application does not.
//!
//! A transport describes its client in a [`Peer`](crate::Peer), gives that and the byte stream to
//! [`Terminal::attach`], and keeps a [`WeakTerminal`] to pass resizes on.

use std::fmt;
use std::sync::{Arc, Weak};

use crate::shared::now;
use crate::terminal::Owner;
use crate::{PixelSize, Size, Terminal};

/// A handle that does not count as a clone of a [`Terminal`], so that dropping the application's
/// last clone still closes it.
///
/// ```
/// # use ttyflow::transport::WeakTerminal;
/// # fn serve(terminal: ttyflow::Terminal) {
/// let weak = WeakTerminal::new(&terminal);
/// weak.report_size((30, 100), None);
/// # }
/// ```
#[derive(Clone)]
pub struct WeakTerminal(Weak<Owner>);

impl WeakTerminal {
    /// A weak handle to `terminal`.
    pub fn new(terminal: &Terminal) -> Self {
        Self(Arc::downgrade(&terminal.owner))
    }

    /// The terminal, unless every clone of it has been dropped.
    pub fn upgrade(&self) -> Option<Terminal> {
        self.0.upgrade().map(|owner| Terminal { owner })
    }

    /// Says how many rows and columns the terminal has now, and how many pixels those take in all.
    ///
    /// If that is a change, the application gets a resize event, and the screen is repainted once
    /// the changes stop. A side of zero gets its usual length, and the size is cut to the
    /// [peer's limit](crate::Peer::with_max_size). Pixels that would make a cell smaller than 2x4
    /// or larger than 128x256 are ignored.
    #[doc(alias = "resizeterm", alias = "resize_term")]
    pub fn report_size(&self, size: impl Into<Size>, pixels: impl Into<Option<PixelSize>>) {
        let Some(terminal) = self.upgrade() else { return };
        let size = terminal.peer().complete_size(size.into());
        let pixels = pixels.into().unwrap_or_default();
        terminal.shared().lock().handle_resize(size, pixels, now());
    }

    /// When the user last typed, used the mouse or pasted, whether or not the application has read
    /// that. Replies, resizes and changes of focus do not count.
    pub fn last_activity(&self) -> Option<tokio::time::Instant> {
        self.upgrade()?.shared().lock().input().last_activity().map(Into::into)
    }
}

impl fmt::Debug for WeakTerminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeakTerminal").finish_non_exhaustive()
    }
}
