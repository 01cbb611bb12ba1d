//! What a terminal shows outside its cells.

use std::collections::VecDeque;

use ttyflow::Theme;
use ttyflow_emulator::{Colors, Host};

/// What it has, for `TTYFLOW_PROFILE`.
pub(crate) const FEATURES: &str = "progress=yes,notifications=yes,pointer-shapes=yes";

const MAX_NOTIFICATIONS: usize = 1000;

/// A desktop notification that a [`Snapshot`](crate::Snapshot) has.
///
/// ```
/// # #[tokio::main(flavor = "current_thread", start_paused = true)]
/// # async fn main() -> ttyflow::Result<()> {
/// let (user, terminal) = ttyflow_test::Setup::new().attach().await;
/// terminal.notify("Build", "It passed")?;
///
/// let shown = user.wait_until(|shown| !shown.notifications().is_empty()).await;
/// assert_eq!(shown.notifications()[0].body(), "It passed");
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notification {
    title: String,
    body: String,
}

impl Notification {
    /// Its title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Its text.
    pub fn body(&self) -> &str {
        &self.body
    }
}

/// Adds a notification to the last thousand.
pub(crate) fn notify(shown: &mut VecDeque<Notification>, title: String, body: String) {
    if shown.len() == MAX_NOTIFICATIONS {
        shown.pop_front();
    }
    shown.push_back(Notification { title, body });
}

/// A terminal in black and white, with the sixteen colours of a VGA text screen but for its brown.
pub(crate) fn host(theme: Theme) -> Host {
    let (black, white) = (Some([0; 3]), Some([u8::MAX; 3]));
    let (foreground, background) =
        if theme == Theme::Light { (black, white) } else { (white, black) };
    let vga = |index: u8| [1, 2, 4].map(|bit| 170 * u8::from(index & bit != 0) + 85 * (index / 8));
    let palette = (0..16).map(|index| (index, vga(index))).collect();
    Host {
        colors: Colors { foreground, background, cursor: foreground, palette },
        theme: Some(theme),
        has_key_releases: true,
        joins_clusters: false,
        // Naming itself would raise the colours above those of the type that a test chose.
        is_anonymous: true,
    }
}
