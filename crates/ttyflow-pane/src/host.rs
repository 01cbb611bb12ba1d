use std::time::Duration;

use futures::future::{join_all, join4};
use ttyflow::{Color, Terminal, Theme};
use ttyflow_emulator::{Host, Rgb};

const TIMEOUT: Duration = Duration::from_secs(5);

/// What a pane knows of the terminal that shows it: the colours, the theme, whether keys are
/// reported when they are released, and whether an emoji sequence is one cell.
///
/// A pane answers its child's queries from this, and leaves those unanswered that it cannot answer
/// truthfully. By default it knows nothing. [`run`](crate::run) fills it in by itself.
///
/// ```no_run
/// # use ttyflow_pane::{HostInfo, PaneOptions};
/// # async fn app(terminal: ttyflow::Terminal) -> ttyflow::Result<()> {
/// let options = PaneOptions::new().host(HostInfo::query(&terminal).await);
/// let vim = options.spawn(std::process::Command::new("vim"), (24, 80))?; // It can tell dark from light.
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct HostInfo(pub(crate) Host);

impl HostInfo {
    /// Asks `terminal`, which takes a few round trips. What it has not told after five seconds stays
    /// unknown. It is cancel-safe.
    pub async fn query(terminal: &Terminal) -> Self {
        let entry = |index| async move {
            Some((index, rgb(terminal.query_palette_color(index, TIMEOUT).await.ok()?)?))
        };
        let (foreground, background, theme, palette) = join4(
            terminal.query_foreground(TIMEOUT),
            terminal.query_background(TIMEOUT),
            terminal.query_theme(TIMEOUT),
            join_all((0..16).map(entry)),
        )
        .await;
        let mut host = Host { theme: theme.ok(), ..Host::default() };
        host.colors.palette = palette.into_iter().flatten().collect();
        let has = |name| terminal.profile().get(name).as_deref() == Some("yes");
        host.has_key_releases = has("kitty-keyboard") || has("win32-input");
        host.joins_clusters = has("grapheme-widths") || has("matching-widths");
        Self(host).with_colors(foreground.unwrap_or_default(), background.unwrap_or_default())
    }

    /// This with the colours of plain text, as for a window that has a background of its own. Any
    /// but a [`Color::Rgb`] is unknown.
    pub fn with_colors(mut self, foreground: Color, background: Color) -> Self {
        self.0.colors.foreground = rgb(foreground);
        self.0.colors.background = rgb(background);
        self
    }

    /// This with a light or dark theme.
    pub fn with_theme(mut self, theme: Theme) -> Self {
        self.0.theme = Some(theme);
        self
    }
}

fn rgb(color: Color) -> Option<Rgb> {
    match color {
        Color::Rgb(red, green, blue) => Some([red, green, blue]),
        _ => None,
    }
}
