//! The one batch of bytes that is on its way out.

use std::cell::Cell;
use std::mem;

use ttyflow_screen::{ImageJob, Renderer};

/// A buffer that has grown beyond this is freed once batches are much smaller again.
const KEPT_CAPACITY: usize = 64 * 1024;

thread_local! {
    /// The buffer of the last batch, which saves allocating the next. It belongs to the thread and
    /// not to an outbox, or every idle terminal would hold room for its largest frame.
    static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// What the driver is to do with the [`Outbox`], before it polls again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transmit {
    /// Nothing, until [`Session::can_transmit`](crate::Session::can_transmit) says so.
    Idle,
    /// Call [`Outbox::draw`], which needs no access to the session.
    Draw,
    /// Write [`Outbox::unsent`], and call [`Outbox::clear`] once all of it is flushed.
    Write,
}

/// The batch on its way out: modes, directives, a frame and queries.
///
/// It belongs to whoever writes to the terminal. It is apart from the session so that drawing a
/// frame and writing it need no lock on that.
#[derive(Debug, Default)]
pub struct Outbox {
    bytes: Vec<u8>,
    written: usize,
    /// Of all the batches of this connection.
    total_written: u64,
    /// The session's renderer, which moves here for as long as it takes to draw a frame.
    renderer: Option<Box<Renderer>>,
    /// The limit for a frame that has yet to be drawn.
    frame_limit: Option<usize>,
    /// Where in the batch the frame ends, until it is broken off.
    frame_end: Option<usize>,
    /// How many rows had their turn in the frame.
    rows_done: usize,
}

impl Outbox {
    /// Draws the frame, after [`Transmit::Draw`].
    pub fn draw(&mut self) {
        if let Some((renderer, limit)) = self.renderer.as_mut().zip(self.frame_limit.take()) {
            self.rows_done = renderer.draw(limit, &mut self.bytes);
            self.frame_end = Some(self.bytes.len());
        }
    }

    /// The job that the frame has just started. Run it where it may block, and then ask
    /// [`Session::can_transmit`](crate::Session::can_transmit) again.
    pub fn take_image_job(&mut self) -> Option<ImageJob> {
        self.renderer.as_mut()?.take_image_job()
    }

    /// What has yet to be written.
    pub fn unsent(&self) -> &[u8] {
        &self.bytes[self.written..]
    }

    /// Says that the first `count` of the unsent bytes have been written.
    pub fn advance(&mut self, count: usize) {
        let count = count.min(self.unsent().len());
        self.written += count;
        self.total_written += count as u64;
    }

    pub(super) fn total_written(&self) -> u64 {
        self.total_written
    }

    /// Ends the batch, because all of it has been written and flushed or cannot be.
    pub fn clear(&mut self) {
        let mut bytes = mem::take(&mut self.bytes);
        if (1..=KEPT_CAPACITY.max(8 * bytes.len())).contains(&bytes.capacity()) {
            bytes.clear();
            // It fails only while the thread ends, and the buffer is then freed.
            let _ = SPARE.try_with(|spare| spare.set(bytes));
        }
        self.written = 0;
        self.frame_end = None;
    }

    /// Begins a batch, and returns it to add to.
    pub(super) fn begin(&mut self) -> &mut Vec<u8> {
        if self.bytes.capacity() == 0 {
            self.bytes = SPARE.try_with(Cell::take).unwrap_or_default();
        }
        &mut self.bytes
    }

    /// The whole batch, to add to.
    pub(super) fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    pub(super) fn plan_frame(&mut self, renderer: Box<Renderer>, limit: usize) {
        self.renderer = Some(renderer);
        self.frame_limit = Some(limit);
    }

    /// Gives the renderer back, with the number of rows that had their turn in its frame.
    pub(super) fn take_renderer(&mut self) -> Option<(Box<Renderer>, usize)> {
        self.frame_limit = None;
        self.renderer.take().map(|renderer| (renderer, self.rows_done))
    }

    /// Cuts the frame short at the next row, keeping what follows it. Returns the bytes saved.
    pub(super) fn break_off(&mut self, renderer: &mut Renderer) -> usize {
        let Some(end) = self.frame_end.take().filter(|&end| end > self.written) else { return 0 };
        let trailer = self.bytes.split_off(end);
        renderer.break_off(&mut self.bytes, self.written);
        let saved = end.saturating_sub(self.bytes.len());
        self.bytes.extend(trailer);
        saved
    }
}
