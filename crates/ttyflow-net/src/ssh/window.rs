//! Holds back one channel's input, and leaves the connection's other channels alone.
//!
//! russh puts each packet of a channel in a queue, and also passes it to our handler. It reopens the
//! channel's window when that queue has been read to its end. The handler takes the data, so the
//! queue is only a valve here: it is emptied when the session has room for more.
//!
//! Requests, such as a resize, go in the same queue, and russh stops the whole connection while it
//! is full. So each request pushes out all that is ahead of it. It stays itself, which keeps the
//! queue from its end and the window shut.

use std::convert::Infallible;
use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker, ready};

use parking_lot::Mutex;
use russh::{ChannelMsg, ChannelReadHalf};

use crate::connection::ClientLink;

/// How much input a channel may have under way or unread. From 128 KiB on, russh would reopen the
/// window before the queue's end.
pub(super) const SIZE: u32 = 64 * 1024;

/// A request, the data behind it, the next request, and a close, which does not push anything out.
pub(super) const QUEUE_LENGTH: usize = 4;

/// `None` once the channel's input is of no more use.
pub(super) struct ReceiveWindow(Mutex<Option<PacketQueue>>);

struct PacketQueue {
    packets: ChannelReadHalf,
    /// How many of the packets are not data.
    requests: usize,
}

impl ReceiveWindow {
    pub(super) fn new(packets: ChannelReadHalf) -> Self {
        Self(Mutex::new(Some(PacketQueue { packets, requests: 0 })))
    }

    /// Reopens the window whenever the session has taken most of its input.
    pub(super) async fn follow(&self, link: &ClientLink) -> Infallible {
        poll_fn(|cx| {
            if let Some(queue) = &mut *self.0.lock() {
                ready!(link.input.poll_room(cx));
                while ready!(queue.poll_pop(cx)) {}
            }
            Poll::Pending
        })
        .await
    }

    /// To be called when russh has queued a packet that is not data.
    pub(super) fn note_request(&self) {
        if let Some(queue) = &mut *self.0.lock() {
            queue.requests += 1;
            while queue.requests > 1 && queue.pop() {}
        }
    }

    /// Has russh throw the channel's input away. The queue is emptied first, since russh keeps that
    /// of a channel which the server closes for as long as the connection lasts.
    pub(super) fn abandon(&self) {
        if let Some(mut queue) = self.0.lock().take() {
            while queue.pop() {}
        }
    }
}

impl PacketQueue {
    /// Throws the next packet away. `false` is the end of the channel.
    fn poll_pop(&mut self, cx: &mut Context<'_>) -> Poll<bool> {
        match ready!(pin!(self.packets.wait()).poll(cx)) {
            None => return Poll::Ready(false),
            Some(ChannelMsg::Data { .. }) => {}
            Some(_) => self.requests = self.requests.saturating_sub(1),
        }
        Poll::Ready(true)
    }

    /// Returns whether there was a packet to throw away.
    fn pop(&mut self) -> bool {
        self.poll_pop(&mut Context::from_waker(Waker::noop())) == Poll::Ready(true)
    }
}
