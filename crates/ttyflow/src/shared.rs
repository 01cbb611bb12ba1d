//! What a terminal's handles, its two tasks and the signal thread share.
//!
//! The session is behind one mutex, which is never held across I/O, drawing a frame or the
//! application's code. Nobody says whom a change should wake. Whoever waits notes what it saw, and
//! each unlock compares those notes with the session as it is then.
//!
//! The output and the reader each have a lock too, taken in that order and before the session's. A
//! task only tries its own, and whoever else takes one wakes the task afterwards.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::Waker;
use std::time::{Duration, Instant};

use futures::task::AtomicWaker;
use parking_lot::{Mutex, MutexGuard};
use tokio::runtime::Handle;
use tokio::sync::Notify;
use tokio::sync::futures::OwnedNotified;
use ttyflow_session::{Config, Geometry, InputInterest, Outbox, Progress, Session, Side};

use crate::bound_keys::Claims;
use crate::device::{Device, Endpoint, Reader, Writer};
use crate::peer::Peer;
use crate::plain::PlainInput;
use crate::redirect::Redirect;
use crate::transport::TransportState;
use crate::{Error, Result};

/// The longest wait for a lock. Another thread may be restoring the device, which can take
/// seconds. If it takes longer, the holder has crashed.
const LOCK_TIMEOUT: Duration = Duration::from_secs(5);

/// Says whether input is waiting somewhere other than at the terminal.
pub(crate) type InputCheck = Box<dyn Fn() -> bool + Send>;

/// The time, which is virtual while tokio's clock is paused.
#[inline]
pub(crate) fn now() -> Instant {
    tokio::time::Instant::now().into_std()
}

pub(crate) fn current_runtime() -> Result<Handle> {
    Handle::try_current().map_err(|_| Error::NoRuntime)
}

pub(crate) struct Shared {
    /// No other lock is taken inside this one.
    peer: Mutex<Arc<Peer>>,
    /// On a server, how many events the application has taken since it last let other tasks run.
    events_in_turn: Option<AtomicU8>,
    /// Whether a byte stream that fails leaves the terminal detached.
    is_resumable: AtomicBool,
    device: Option<Box<dyn Device>>,
    /// Where the lines of a local terminal go, if not all go to the terminal.
    redirect: OnceLock<Box<Redirect>>,
    plain_input: OnceLock<PlainInput>,
    /// Whether a new window lets frames move lines.
    moves_lines: bool,
    runtime: Handle,
    output: Mutex<WriteHalf>,
    reader: Mutex<Option<Reader>>,
    state: Mutex<State>,
    typeahead_check: Mutex<Option<InputCheck>>,
    /// A [`Geometry`], so that a window follows the size with no lock.
    geometry: AtomicU64,
    /// How many streams of events there are, for which a reader of keys leaves what is no key.
    pub(crate) event_streams: AtomicUsize,
    pub(crate) bound_keys: Claims,
    pub(crate) transport: TransportState,
    input_task: AtomicWaker,
    render_task: AtomicWaker,
    input_arrived: Arc<Notify>,
    progressed: Notify,
}

/// What belongs to whoever is writing to the terminal.
pub(crate) struct WriteHalf {
    pub(crate) outbox: Outbox,
    pub(crate) writer: Option<Writer>,
}

struct State {
    session: Session,
    waiting: Waiting,
    has_device: bool,
    /// The revision of the layout that is in [`Shared::geometry`].
    layout_revision: u32,
}

/// Who is waiting, and what each of them saw last.
#[derive(Default)]
struct Waiting {
    input_task: Option<(InputInterest, Option<Instant>)>,
    /// Its deadline.
    render_task: Option<Option<Instant>>,
    key_readers: bool,
    event_readers: bool,
    others: Option<Progress>,
}

impl Shared {
    pub(crate) fn new(config: &Config, peer: Peer, endpoint: Endpoint) -> Result<Arc<Self>> {
        let Endpoint { reader, writer, device } = endpoint;
        let session = Session::new(config)?;
        let geometry = session.layout().geometry().to_bits();
        let state = State {
            layout_revision: session.layout().revision(),
            session,
            waiting: Waiting::default(),
            has_device: device.is_some(),
        };
        Ok(Arc::new(Self {
            events_in_turn: peer.protocol().map(|_| AtomicU8::new(0)),
            peer: Mutex::new(Arc::new(peer)),
            is_resumable: AtomicBool::new(false),
            device,
            redirect: OnceLock::new(),
            plain_input: OnceLock::new(),
            moves_lines: !config.is_curses,
            runtime: current_runtime()?,
            output: Mutex::new(WriteHalf { outbox: Outbox::default(), writer: Some(writer) }),
            reader: Mutex::new(Some(reader)),
            state: Mutex::new(state),
            typeahead_check: Mutex::new(None),
            geometry: AtomicU64::new(geometry),
            event_streams: AtomicUsize::new(0),
            bound_keys: Claims::default(),
            transport: TransportState::default(),
            input_task: AtomicWaker::new(),
            render_task: AtomicWaker::new(),
            input_arrived: Arc::default(),
            progressed: Notify::new(),
        }))
    }

    pub(crate) fn peer(&self) -> Arc<Peer> {
        Arc::clone(&self.peer.lock())
    }

    /// Returns the one before, since dropping that may run the application's code.
    pub(crate) fn replace_peer(&self, peer: Peer) -> Arc<Peer> {
        std::mem::replace(&mut self.peer.lock(), Arc::new(peer))
    }

    #[inline]
    pub(crate) fn events_in_turn(&self) -> Option<&AtomicU8> {
        self.events_in_turn.as_ref()
    }

    pub(crate) fn is_resumable(&self) -> bool {
        self.is_resumable.load(Ordering::Relaxed)
    }

    /// Called before the tasks start.
    pub(crate) fn set_resumable(&self, on: bool) {
        self.is_resumable.store(on, Ordering::Relaxed);
    }

    pub(crate) fn device(&self) -> Option<&dyn Device> {
        self.device.as_deref()
    }

    pub(crate) fn redirect(&self) -> Option<&Redirect> {
        self.redirect.get().map(Box::as_ref)
    }

    /// Called before the application has the terminal.
    pub(crate) fn set_redirect(&self, redirect: Redirect) {
        self.redirect.get_or_init(|| redirect.into());
    }

    pub(crate) fn plain_input(&self) -> Option<&PlainInput> {
        self.plain_input.get()
    }

    /// Called before the application has the terminal.
    pub(crate) fn set_plain_input(&self, input: PlainInput) {
        self.plain_input.get_or_init(|| input);
    }

    pub(crate) fn moves_lines(&self) -> bool {
        self.moves_lines
    }

    pub(crate) fn runtime(&self) -> &Handle {
        &self.runtime
    }

    #[inline]
    pub(crate) fn geometry(&self) -> Geometry {
        Geometry::from_bits(self.geometry.load(Ordering::Acquire))
    }

    #[inline]
    pub(crate) fn lock(&self) -> Locked<'_> {
        Locked::new(self, self.state.lock())
    }

    /// For signals and crashes, when the lock's holder may never let go.
    pub(crate) fn lock_in_time(&self) -> Option<Locked<'_>> {
        self.state.try_lock_for(LOCK_TIMEOUT).map(|state| Locked::new(self, state))
    }

    #[cfg(windows)]
    pub(crate) fn is_locked(&self) -> bool {
        self.state.is_locked()
    }

    /// For the last thread of a process. Waking takes locks that the other threads may have held.
    #[cfg(windows)]
    pub(crate) fn forget_waiters(&self) {
        self.state.lock().waiting = Waiting::default();
    }

    /// The output, for the render task. If it is taken, the task is woken later.
    pub(crate) fn output_for_task(&self, waker: &Waker) -> Option<MutexGuard<'_, WriteHalf>> {
        self.render_task.register(waker);
        self.output.try_lock()
    }

    /// The reader, for the input task. If it is taken, the task is woken later.
    pub(crate) fn reader_for_task(&self, waker: &Waker) -> Option<MutexGuard<'_, Option<Reader>>> {
        self.input_task.register(waker);
        self.reader.try_lock()
    }

    /// Keeps the render task out while `action` runs.
    pub(crate) fn with_output<T>(&self, action: impl FnOnce(&mut WriteHalf) -> T) -> Option<T> {
        let result = self.output.try_lock_for(LOCK_TIMEOUT).map(|mut output| action(&mut output));
        self.render_task.wake();
        result
    }

    /// Keeps the input task out while `action` runs.
    pub(crate) fn with_reader<T>(
        &self,
        action: impl FnOnce(&mut Option<Reader>) -> T,
    ) -> Option<T> {
        let result = self.reader.try_lock_for(LOCK_TIMEOUT).map(|mut reader| action(&mut reader));
        self.input_task.wake();
        result
    }

    pub(crate) fn set_typeahead_check(&self, check: Option<InputCheck>) {
        *self.typeahead_check.lock() = check;
    }

    /// Whether input is waiting in the other place that the application named, if it named one.
    pub(crate) fn has_other_typeahead(&self) -> Option<bool> {
        self.typeahead_check.lock().as_ref().map(|check| check())
    }

    /// Waits for a terminal that was dropped, and is still collecting its last replies.
    pub(crate) async fn finish_closing(&self) {
        let is_closing = self.lock().lifecycle().is_closing();
        if is_closing {
            self.until_closed().await;
        }
    }

    pub(crate) async fn until_closed(&self) {
        self.wait_for(|session| session.lifecycle().is_closed().then_some(())).await;
    }

    /// Waits until `check` gives a value. It may depend on whatever is in a [`Progress`].
    pub(crate) async fn wait_for<T>(&self, mut check: impl FnMut(&mut Session) -> Option<T>) -> T {
        loop {
            let progressed = {
                let mut session = self.lock();
                if let Some(value) = check(&mut session) {
                    return value;
                }
                session.state.waiting.others = Some(session.progress());
                self.progressed.notified()
            };
            progressed.await;
        }
    }
}

/// The locked session. Dropping it wakes those who have something new to do.
pub(crate) struct Locked<'a> {
    // Fields drop in order, so nobody is woken only to wait for the lock.
    state: MutexGuard<'a, State>,
    wakes: WakeOnDrop<'a>,
    is_unchanged: bool,
}

struct WakeOnDrop<'a> {
    shared: &'a Shared,
    input_task: bool,
    render_task: bool,
    readers: bool,
    others: bool,
}

impl<'a> Locked<'a> {
    #[inline]
    fn new(shared: &'a Shared, state: MutexGuard<'a, State>) -> Self {
        let wakes = WakeOnDrop {
            shared,
            input_task: false,
            render_task: false,
            readers: false,
            others: false,
        };
        Self { state, wakes, is_unchanged: false }
    }

    /// Unlocks without working out whom to wake, since nothing that anybody waits for has changed.
    #[inline]
    pub(crate) fn unlock_unchanged(mut self) {
        self.is_unchanged = true;
    }

    /// Notes that the input task is about to wait, and returns its deadline.
    pub(crate) fn park_input_task(&mut self) -> Option<Instant> {
        let deadline = self.poll_timeout(Side::Input);
        self.state.waiting.input_task = Some((self.input_interest(), deadline));
        deadline
    }

    /// Notes that the render task is about to wait, and returns its deadline.
    pub(crate) fn park_render_task(&mut self) -> Option<Instant> {
        let deadline = self.poll_timeout(Side::Output);
        self.state.waiting.render_task = Some(deadline);
        deadline
    }

    /// Notes that a task is running, so that its own changes do not wake it again.
    #[inline]
    pub(crate) fn unpark(&mut self, side: Side) {
        match side {
            Side::Input => self.state.waiting.input_task = None,
            Side::Output => self.state.waiting.render_task = None,
        }
    }

    /// Notes that a reader has found nothing, and returns what it waits on.
    pub(crate) fn park_reader(&mut self, takes_only_keys: bool) -> OwnedNotified {
        let waiting = &mut self.state.waiting;
        *if takes_only_keys { &mut waiting.key_readers } else { &mut waiting.event_readers } = true;
        self.wakes.shared.plain_input().into_iter().for_each(PlainInput::request);
        Arc::clone(&self.wakes.shared.input_arrived).notified_owned()
    }
}

impl Deref for Locked<'_> {
    type Target = Session;

    #[inline]
    fn deref(&self) -> &Session {
        &self.state.session
    }
}

impl DerefMut for Locked<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Session {
        &mut self.state.session
    }
}

impl Drop for Locked<'_> {
    #[inline]
    fn drop(&mut self) {
        if !self.is_unchanged {
            self.find_whom_to_wake();
        }
    }
}

impl Locked<'_> {
    fn find_whom_to_wake(&mut self) {
        let State { session, waiting, has_device, layout_revision } = &mut *self.state;
        let wakes = &mut self.wakes;

        let input_changed =
            |seen: &mut _| *seen != (session.input_interest(), session.poll_timeout(Side::Input));
        wakes.input_task = waiting.input_task.take_if(input_changed).is_some();

        // A device's actions block, so the render task takes only those of a byte stream.
        let output_changed = |deadline: &mut _| {
            session.can_transmit()
                || *deadline != session.poll_timeout(Side::Output)
                || !*has_device && session.poll_action().is_some()
        };
        wakes.render_task = waiting.render_task.take_if(output_changed).is_some();

        wakes.readers = waiting.key_readers && session.input().has_keys_or_end()
            || waiting.event_readers && session.input().has_events_or_end();
        // Every reader is woken, and one that finds nothing makes its note again.
        waiting.key_readers &= !wakes.readers;
        waiting.event_readers &= !wakes.readers;
        wakes.others = waiting.others.take_if(|seen| *seen != session.progress()).is_some();

        let layout = session.layout();
        if layout.revision() != *layout_revision {
            *layout_revision = layout.revision();
            wakes.shared.geometry.store(layout.geometry().to_bits(), Ordering::Release);
        }
    }
}

impl Drop for WakeOnDrop<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.readers {
            self.shared.input_arrived.notify_waiters();
        }
        if self.others {
            self.shared.progressed.notify_waiters();
        }
        if self.render_task {
            self.shared.render_task.wake();
        }
        if self.input_task {
            self.shared.input_task.wake();
        }
    }
}
