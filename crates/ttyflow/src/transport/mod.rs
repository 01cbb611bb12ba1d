//! What the code that carries a terminal's bytes needs, and an application does not.
//!
//! A transport describes its client in a [`Peer`](crate::Peer), gives that and the byte stream to
//! [`Terminal::attach`], and keeps a [`WeakTerminal`] to pass resizes on.

mod turns;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::{fmt, thread};

use parking_lot::Mutex;
use tokio::sync::Semaphore;
use tokio::time::Instant;
use ttyflow_session::CellBudget;

use self::turns::Turns;
use crate::shared::{Shared, now};
use crate::terminal::Owner;
use crate::{CloseCause, PixelSize, Size, Terminal};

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

    /// Says that `written` bytes of output have just been compressed into `carried`, so that output
    /// is paced by what the link has to carry.
    pub fn report_compression(&self, written: usize, carried: usize) {
        if let Some(shared) = self.shared() {
            shared.lock().handle_compressed(written, carried);
        }
    }

    /// Says that the client which is about to be [reattached](crate::Options::reattach) still has
    /// its terminal, and that this has had just so many bytes of the last connection's output.
    ///
    /// The client is then sent exactly the printed lines that it lacks, in place of its old live
    /// rows. Without this, it is sent all those whose acknowledgement did not get through. The
    /// bytes have to end where the writer was flushed, so the client must hold back any others.
    pub fn report_received(&self, bytes: u64) {
        if let Some(shared) = self.shared() {
            shared.lock().handle_received(bytes);
        }
    }

    /// When the user last typed, used the mouse or pasted, whether or not the application has read
    /// that. Replies, resizes and changes of focus do not count. All the time for which the
    /// application [allows idling](Terminal::set_idle_allowed) does.
    pub fn last_activity(&self) -> Option<Instant> {
        let terminal = self.upgrade()?;
        let last_input = terminal.shared().lock().input().last_activity().map(Into::into);
        last_input.max(terminal.shared().transport.idling.allowed_until())
    }

    /// Waits as [`Terminal::closed`] does, but does not count for [`is_end_seen`](Self::is_end_seen).
    /// It is cancel-safe, and does not keep the terminal open.
    pub async fn closed(&self) -> CloseCause {
        let Some(shared) = self.shared() else { return CloseCause::Closed };
        shared.wait_for(|session| session.lifecycle().cause().cloned()).await
    }

    /// Whether the application has learned that the terminal has closed, from its input or from
    /// [`Terminal::closed`]. It is then likely to be finishing, and is worth waiting for.
    pub fn is_end_seen(&self) -> bool {
        self.shared().is_some_and(|shared| shared.lock().input().has_delivered_end())
    }

    /// Keeps what the application [logs](Terminal::log_writer) after the terminal has closed, up to
    /// 256 KiB, for [`take_late_log`](Self::take_late_log). That is where it puts a parting message
    /// once its user has pressed Ctrl-C.
    pub fn keep_late_log(&self) {
        if let Some(shared) = self.shared() {
            shared.transport.keeps_late_log.store(true, Ordering::Relaxed);
        }
    }

    /// What was logged after the terminal closed, as bytes to send to it. Later lines are refused.
    pub fn take_late_log(&self) -> Vec<u8> {
        let Some(shared) = self.shared() else { return Vec::new() };
        let mut session = shared.lock();
        shared.transport.keeps_late_log.store(false, Ordering::Relaxed);
        session.output().take_log()
    }

    fn shared(&self) -> Option<Arc<Shared>> {
        self.upgrade().map(|terminal| Arc::clone(terminal.shared()))
    }
}

impl fmt::Debug for WeakTerminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeakTerminal").finish_non_exhaustive()
    }
}

/// Shares memory and processor time among many terminals, whatever sizes their peers claim.
///
/// It counts cells, and lets only one image for each processor be encoded at a time. A terminal
/// that wants more cells than it can have is drawn on as if it were smaller, and asks again when it
/// is next resized. It gives its cells back when it and its windows have been dropped.
///
/// ```
/// # use ttyflow::transport::Budget;
/// # use ttyflow::{Peer, Size, Terminal};
/// # use tokio::io::{empty, sink};
/// # #[tokio::main(flavor = "current_thread")] async fn main() -> ttyflow::Result<()> {
/// let budget = Budget::new(5_000, 15_000);
/// let peer = Peer::default().with_size((100, 200)).with_budget(budget);
/// let first = Terminal::attach(empty(), sink(), peer.clone()).await?;
/// let second = Terminal::attach(empty(), sink(), peer).await?;
/// assert_eq!((first.size(), second.size()), (Size::new(100, 200), Size::new(50, 100)));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Budget {
    pub(crate) cells: Arc<CellBudget>,
    encoders: Arc<Semaphore>,
    turns: Arc<Turns>,
}

impl Budget {
    /// Each terminal can have `cells_each`, or 80x24 if that is more. What they want beyond that
    /// comes out of `spare_cells`, first come first served.
    pub fn new(cells_each: usize, spare_cells: usize) -> Self {
        let processors = thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self {
            cells: Arc::new(CellBudget::new(cells_each, spare_cells)),
            encoders: Arc::new(Semaphore::new(processors)),
            turns: Arc::default(),
        }
    }

    /// Runs `task` so that, when it takes much processor time, others that take little go first.
    /// Each terminal's own rendering is run so. A transport adds the application's task.
    pub fn run_fairly<F: Future + Unpin>(
        &self,
        task: F,
    ) -> impl Future<Output = F::Output> + use<F> {
        self.turns.clone().run(task)
    }

    /// tokio would run 512 at once, each with megabytes of pixels, and finish none sooner.
    pub(crate) async fn encode_in_turn(self, encode: impl FnOnce() + Send + 'static) {
        let _turn = self.encoders.acquire().await;
        // The panic hook has reported a failure.
        let _ = tokio::task::spawn_blocking(encode).await;
    }
}

/// Whether an application lets its user be idle, for the transport that has a limit on that. A
/// terminal has [one of its own](Terminal::set_idle_allowed).
#[derive(Debug, Default)]
pub struct Idling(Mutex<IdleState>);

#[derive(Clone, Copy, Debug, Default)]
enum IdleState {
    #[default]
    NeverAllowed,
    Allowed,
    AllowedUntil(Instant),
}

impl Idling {
    /// Starts or ends a time in which the user may be idle.
    pub fn set_allowed(&self, on: bool) {
        let mut state = self.0.lock();
        *state = match *state {
            _ if on => IdleState::Allowed,
            IdleState::Allowed => IdleState::AllowedUntil(Instant::now()),
            unchanged => unchanged,
        };
    }

    /// The latest moment at which the user was allowed to be idle, which may be the present.
    pub fn allowed_until(&self) -> Option<Instant> {
        match *self.0.lock() {
            IdleState::NeverAllowed => None,
            IdleState::Allowed => Some(Instant::now()),
            IdleState::AllowedUntil(end) => Some(end),
        }
    }
}

/// What the application and its transport tell each other, and the session need not know.
#[derive(Default)]
pub(crate) struct TransportState {
    pub(crate) idling: Idling,
    /// Turned off with the session locked, so that no line is taken on and then left behind.
    keeps_late_log: AtomicBool,
}

impl TransportState {
    /// Logs `text` on a terminal that has closed, and returns whether it can still be delivered.
    pub(crate) fn log_late(&self, shared: &Shared, text: &[u8]) -> bool {
        let mut session = shared.lock();
        let is_kept = self.keeps_late_log.load(Ordering::Relaxed)
            && matches!(
                session.lifecycle().cause(),
                Some(CloseCause::Closed | CloseCause::Interrupted)
            );
        if is_kept {
            session.output().log_late(text);
        }
        is_kept
    }
}
