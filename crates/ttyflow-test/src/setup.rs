use std::time::Duration;

use ttyflow::{Options, Peer, Size, Theme};

use crate::link::SimulatedLink;

/// How a [`TestTerminal`](crate::TestTerminal) starts.
///
/// The default is an `xterm-256color` of 24 rows and 80 columns, on a link that takes no time.
///
/// ```
/// # use std::time::Duration;
/// # use ttyflow::{Options, Peer, TerminalType};
/// # use ttyflow_test::Setup;
/// # #[tokio::main(flavor = "current_thread", start_paused = true)]
/// # async fn main() -> ttyflow::Result<()> {
/// let (user, terminal) = Setup::new()
///     .peer(Peer::new(TerminalType::load("vt220")?).with_claimed_user("guest"))
///     .size((10, 40))
///     .options(Options::curses())
///     .rate(960)
///     .round_trip(Duration::from_millis(300))
///     .attach()
///     .await;
/// assert_eq!(terminal.size(), user.snapshot().size());
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Setup {
    pub(crate) size: Size,
    pub(crate) peer: Peer,
    pub(crate) options: Options,
    pub(crate) theme: Theme,
    pub(crate) link: SimulatedLink,
    pub(crate) answers_queries: bool,
    pub(crate) patience: Duration,
    #[cfg(feature = "images")]
    pub(crate) images: Option<crate::ImageProtocol>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            size: Size::new(24, 80),
            peer: Peer::default(),
            options: Options::new(),
            theme: Theme::Dark,
            link: SimulatedLink::default(),
            answers_queries: true,
            patience: Duration::from_secs(30),
            #[cfg(feature = "images")]
            images: None,
        }
    }
}

impl Setup {
    /// The default setup.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the rows and columns, in place of any that the peer has.
    ///
    /// # Panics
    ///
    /// A side is zero.
    #[track_caller]
    pub fn size(self, size: impl Into<Size>) -> Self {
        Self { size: checked(size.into()), ..self }
    }

    /// Sets the type of terminal, the user and the environment.
    ///
    /// The type decides what the application sends and what keys send. The emulator stays the same,
    /// so the type has to be one that speaks ANSI, in UTF-8 or ASCII.
    pub fn peer(self, peer: Peer) -> Self {
        Self { peer, ..self }
    }

    /// Sets the options with which the application's terminal is attached.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Sets whether the terminal starts light or dark. The default is dark.
    pub fn theme(self, theme: Theme) -> Self {
        Self { theme, ..self }
    }

    /// Limits the link to so many bytes a second each way. Like sshd, it buffers up to 4 MiB.
    ///
    /// # Panics
    ///
    /// The rate is zero.
    #[track_caller]
    pub fn rate(self, bytes_a_second: u32) -> Self {
        assert!(bytes_a_second > 0, "a link must carry at least one byte a second");
        Self { link: SimulatedLink { bytes_a_second: Some(bytes_a_second), ..self.link }, ..self }
    }

    /// Delays each direction of the link by half of this.
    pub fn round_trip(self, round_trip: Duration) -> Self {
        Self { link: SimulatedLink { round_trip, ..self.link }, ..self }
    }

    /// Whether the terminal answers queries, as it does by default.
    pub fn answers_queries(self, on: bool) -> Self {
        Self { answers_queries: on, ..self }
    }

    /// Gives the terminal a protocol for images, and cells of 10 by 20 pixels. It needs the `images`
    /// feature. By default the terminal has none, and so is sent half blocks.
    ///
    /// ```
    /// # use ttyflow::{Color, Image, Rect};
    /// # use ttyflow_test::{ImageProtocol, Setup};
    /// # #[tokio::main(flavor = "current_thread", start_paused = true)]
    /// # async fn main() -> ttyflow::Result<()> {
    /// let (user, terminal) = Setup::new().images(ImageProtocol::Sixel).attach().await;
    /// let (mut screen, area) = (terminal.screen(), Rect::new((1, 2), (3, 6)));
    /// screen.put_image(area, &Image::from_rgb(1, 1, [255, 0, 0])?)?;
    /// screen.refresh();
    ///
    /// let shown = user.wait_until(|shown| shown.images() == [area]).await;
    /// assert_eq!(shown.image_color((1, 2)), Some(Color::Rgb(255, 0, 0)));
    /// # Ok(()) }
    /// ```
    #[cfg(feature = "images")]
    pub fn images(self, protocol: crate::ImageProtocol) -> Self {
        Self { images: Some(protocol), ..self }
    }

    /// Sets how long a wait lasts before it fails. The default is 30 seconds of tokio's clock.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }
}

#[track_caller]
pub(crate) fn checked(size: Size) -> Size {
    assert!(!size.is_empty(), "a test terminal needs at least one row and one column");
    size
}
