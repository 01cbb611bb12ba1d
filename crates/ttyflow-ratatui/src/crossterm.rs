//! ttyflow's events as crossterm's.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures::stream::{FusedStream, Stream};
use ratatui::crossterm::event as ct;
use ttyflow::{Event, Events};

/// A terminal's events as crossterm's, to stand in for its `EventStream`.
///
/// It is cancel-safe, gives no errors, and ends when the terminal closes. Events that crossterm
/// cannot express are passed over.
///
/// ```
/// use futures::StreamExt;
/// use ratatui::crossterm::event::{Event, KeyCode};
///
/// # async fn app(terminal: ttyflow::Terminal) {
/// let mut events = ttyflow_ratatui::EventStream::new(&terminal);
/// while let Some(Ok(event)) = events.next().await {
///     if matches!(event, Event::Key(key) if key.code == KeyCode::Esc) {
///         break;
///     }
/// }
/// # }
/// ```
#[derive(Debug)]
#[must_use = "streams do nothing unless polled"]
pub struct EventStream(Events);

impl EventStream {
    /// Takes from the same queue as [`ttyflow::Terminal::events`].
    pub fn new(terminal: &ttyflow::Terminal) -> Self {
        Self(terminal.events())
    }
}

impl Stream for EventStream {
    type Item = io::Result<ct::Event>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        while let Some(event) = ready!(Pin::new(&mut self.0).poll_next(cx)) {
            if let Some(event) = to_crossterm(event) {
                return Poll::Ready(Some(Ok(event)));
            }
        }
        Poll::Ready(None)
    }
}

impl FusedStream for EventStream {
    fn is_terminated(&self) -> bool {
        self.0.is_terminated()
    }
}

/// What crossterm would give for an event, a key or a use of the mouse, if it has such an event.
///
/// As there, a capital comes with shift and `shift+tab` is `BackTab`. An interrupt is `ctrl+c`.
///
/// ```
/// use ratatui::crossterm::event::{Event, KeyCode};
///
/// let event = ttyflow_ratatui::to_crossterm(ttyflow::Key::UP);
/// assert_eq!(event, Some(Event::Key(KeyCode::Up.into())));
/// ```
pub fn to_crossterm(event: impl Into<Event>) -> Option<ct::Event> {
    match event.into() {
        Event::Paste(text) => Some(ct::Event::Paste(text.into())),
        event => ttyflow_input::to_crossterm(&event),
    }
}
