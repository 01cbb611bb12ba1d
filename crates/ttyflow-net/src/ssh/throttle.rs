//! Holds back a flood of input, and still lets keep-alives and other channels through.
//!
//! SSH has a window for this, but russh reopens it as soon as data arrives, to a size that all the
//! channels share, and waiting in its data callback would stop output as well. So while a channel
//! has a backlog, the window is reopened by only a few bytes, and the socket is left unread for a
//! moment each time. The flood then waits in the client, and the socket holds little else for a
//! keep-alive to wait behind.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncRead, ReadBuf, ReadHalf};
use tokio::time::{Sleep, sleep};

use crate::connection::ClientLink;
use crate::socket::{ByteStream, Socket};

/// How much input a channel may have under way. A backlog of this size shuts the window.
pub(super) const WINDOW_SIZE: u32 = 64 * 1024;

/// The window while there is a backlog. With none at all, russh would never ask for its size again.
const NEARLY_SHUT: u32 = 16;

/// How long the socket is left unread after each window of `NEARLY_SHUT`: 800 bytes a second.
const PAUSE: Duration = Duration::from_millis(20);

/// At this backlog the socket is not read at all. It leaves room for the backlog that shuts the
/// window, two windows that russh opens before that takes effect, and over a minute of
/// `NEARLY_SHUT`.
const MAX_BACKLOG: usize = 4 * WINDOW_SIZE as usize;

/// The state of one connection's input. Clones share it.
#[derive(Clone, Default)]
pub(super) struct Throttle(Arc<Mutex<ThrottleState>>);

#[derive(Default)]
struct ThrottleState {
    links: Vec<Arc<ClientLink>>,
    is_nearly_shut: bool,
    pause: Option<Pin<Box<Sleep>>>,
}

/// The throttle heeds a link's backlog until this is dropped.
pub(super) struct ThrottleGuard {
    throttle: Throttle,
    link: Arc<ClientLink>,
}

impl Throttle {
    pub(super) fn register(&self, link: Arc<ClientLink>) -> ThrottleGuard {
        self.0.lock().links.push(link.clone());
        ThrottleGuard { throttle: self.clone(), link }
    }

    /// To be called when russh has just reopened a window. Returns the size for the next time.
    pub(super) fn next_window(&self) -> u32 {
        let mut state = self.0.lock();
        let has_backlog = state.links.iter().any(|it| it.input.len() >= WINDOW_SIZE as usize);
        state.pause = (has_backlog && state.is_nearly_shut).then(|| Box::pin(sleep(PAUSE)));
        state.is_nearly_shut = has_backlog;
        if has_backlog { NEARLY_SHUT } else { WINDOW_SIZE }
    }

    pub(super) fn wrap(&self, socket: Socket) -> impl ByteStream + use<> {
        let (socket, writer) = tokio::io::split(socket);
        tokio::io::join(ThrottledReader { socket, throttle: self.clone() }, writer)
    }

    fn poll_may_read(&self, cx: &mut Context<'_>) -> Poll<()> {
        let mut state = self.0.lock();
        // A link that has no room wakes this task whenever some of its input is consumed.
        let full = state.links.iter().filter(|link| link.input.poll_room(cx).is_pending());
        let backlog = full.map(|link| link.input.len()).max().unwrap_or(0);
        if backlog >= MAX_BACKLOG {
            return Poll::Pending;
        }
        if backlog >= WINDOW_SIZE as usize
            && let Some(pause) = &mut state.pause
        {
            ready!(pause.as_mut().poll(cx));
        }
        state.pause = None;
        Poll::Ready(())
    }
}

impl Drop for ThrottleGuard {
    fn drop(&mut self) {
        self.throttle.0.lock().links.retain(|link| !Arc::ptr_eq(link, &self.link));
    }
}

struct ThrottledReader {
    socket: ReadHalf<Socket>,
    throttle: Throttle,
}

impl AsyncRead for ThrottledReader {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(self.throttle.poll_may_read(cx));
        Pin::new(&mut self.socket).poll_read(cx, buffer)
    }
}
