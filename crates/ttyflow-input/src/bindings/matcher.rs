use std::collections::VecDeque;
use std::task::{Poll, ready};
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::automaton::{Automaton, START, State, Step};
use super::chord::Chord;
use super::limits::MAX_KEYS;
use super::table::Bindings;
use super::trie::{Cursor, NodeId};
use crate::{Event, Key, KeyKind, Keystroke, MouseKind};

/// A chord is given up once it holds back this many keys, its own and the releases among them.
const MAX_HELD: usize = 64;

/// What became of some input. Every key comes out once, in an `Action` or as `Unbound`.
///
/// ```
/// # use ttyflow_input::bindings::Outcome;
/// fn describe(outcome: Outcome<&str>) -> String {
///     match outcome {
///         Outcome::Action(action, keys) => format!("{keys}: {action}"),
///         Outcome::Pending(keys) => format!("{keys} …"),
///         Outcome::Unbound(key) => format!("{key} is not bound"),
///         _ => String::new(),
///     }
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome<A> {
    /// A binding fired. The keys are as they were pressed, which may be equivalents of those bound.
    /// A letter that counted by its place has its name on a US keyboard.
    Action(A, Chord),
    /// These keys start a longer binding, and are held back. [`Matcher::pending`] says whether
    /// they still are, and [`Matcher::completions`] lists what may follow.
    Pending(Chord),
    /// A key that is part of no binding, such as text.
    Unbound(Key),
    /// Any event but a key, such as a paste.
    Event(Event),
}

/// How a wait for input ended, for [`Matcher::poll_outcome`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Waited {
    /// An event came.
    Event(Event),
    /// The pending chord's time ran out first.
    Timeout,
    /// Input has ended.
    End,
}

/// Turns keys into the actions of a [`Bindings`] table. It does no I/O and reads no clock.
///
/// [`feed`](Self::feed) it an event, and take its [outcomes](Self::next_outcome) until there are
/// none. On each [`Outcome::Pending`], start a timer for [`timeout`](Self::timeout), and call
/// [`expire`](Self::expire) if that runs out while the chord is still pending.
///
/// ```
/// # use std::time::Duration;
/// # use ttyflow_input::Key;
/// # use ttyflow_input::bindings::{Bindings, Matcher, Outcome};
/// let mut bindings = Bindings::new();
/// bindings.bind("g", "go")?;
/// bindings.bind("g g", "top")?;
///
/// let mut matcher = Matcher::new(bindings);
/// matcher.feed(Key::char('g'));
/// assert_eq!(matcher.next_outcome(), Some(Outcome::Pending("g".parse()?)));
/// assert_eq!(matcher.next_outcome(), None);
/// assert_eq!(matcher.timeout(), Some(Duration::from_secs(1)));
/// matcher.expire();
/// assert_eq!(matcher.next_outcome(), Some(Outcome::Action("go", "g".parse()?)));
/// # Ok::<(), ttyflow_input::bindings::BindError>(())
/// ```
///
/// # Which binding fires
///
/// - A binding for the exact key wins. Failing that, one for another name of the same press fires,
///   so `esc` answers to Ctrl-\[ and `ctrl+i` to Tab. A repeat counts as a press.
/// - Where an [`Event::Keystroke`] has the key's place, a letter that is not Latin fires the binding
///   for that place on a US keyboard, except in a mode that binds no letter alone and so may take text.
/// - Then an upper mode wins over a lower, and hides its longer chords that start alike.
/// - When a chord breaks or times out, the longest binding that it starts with fires, or else its
///   first key is unbound. The keys after that are matched again.
///
/// # Other input during a chord
///
/// - A paste, a click, the wheel, an interrupt, or the loss or return of the connection ends the
///   chord, and comes out after its keys.
/// - A resize, a change of focus or theme, or any other mouse event comes out at once, and the chord
///   goes on.
/// - A release, or a modifier pressed alone, does not break the chord. It waits for the chord to end,
///   so that no release comes out before its press. A chord that holds back 64 keys is ended.
///
/// # Equivalent keys
///
/// | These answer for each other | |
/// |---|---|
/// | `tab`, `ctrl+i` | `ctrl+_`, `ctrl+/`, `ctrl+7` |
/// | `enter`, `ctrl+m` | `ctrl+space`, `ctrl+@`, `ctrl+2` |
/// | `esc`, `ctrl+[` | `ctrl+\` and `ctrl+4`; `ctrl+]` and `ctrl+5`; `ctrl+^` and `ctrl+6` |
/// | `ctrl+h`, `ctrl+backspace` | `menu` and `f16`; `begin` and `keypadcenter` |
///
/// The same holds with Alt added. Other keys fall back in one direction only, so that a common key
/// never fires a rare one's action:
///
/// | Pressed | Falls back on |
/// |---|---|
/// | Ctrl and Shift with a letter | Ctrl with that letter |
/// | Enter, Esc, Backspace or Space with Shift; Enter, Esc or Tab with Ctrl | The plain key |
/// | `ctrl+3` | `esc` |
/// | `ctrl+h`, `ctrl+8`, `ctrl+?` | `backspace` |
/// | A shifted sign, such as `alt+!` | Its place on a US keyboard: `alt+shift+1` |
///
/// A release fires only a binding such as `release space`. To match faster it remembers about
/// 16,000 steps, and then starts again.
#[derive(Clone, Debug)]
pub struct Matcher<A, M = ()> {
    bindings: Bindings<A, M>,
    modes: Vec<M>,
    /// Where keys are looked up under `modes`.
    roots: Vec<NodeId>,
    automaton: Automaton,
    has_prefix_timer: bool,
    /// All that was fed and has not come out, starting with the keys of `attempt`.
    queue: VecDeque<Queued>,
    attempt: Attempt,
    /// The last `Outcome::Pending`, or empty if its wait has ended.
    pending: Chord,
    /// When `poll_outcome` last gave an `Outcome::Pending`.
    pending_since: Option<Instant>,
}

#[derive(Clone, Debug)]
struct Queued {
    event: Event,
    /// The timer ran out after it, so no later key joins its chord.
    is_last: bool,
}

/// How far the front of the queue has been matched. It can be thrown away and worked out again.
#[derive(Clone, Debug)]
struct Attempt {
    state: State,
    keys: Chord,
    /// Where each of `keys` is in the queue.
    positions: [usize; MAX_KEYS],
    /// How many events of the queue have been looked at.
    seen: usize,
    /// The longest binding that `keys` start with: its length and its entry.
    longest: Option<(usize, usize)>,
}

impl Attempt {
    #[inline]
    fn restart(&mut self) {
        self.state = START;
        self.keys.truncate(0);
        self.seen = 0;
        self.longest = None;
    }
}

impl<A, M: PartialEq> Matcher<A, M> {
    /// A matcher with no mode on its stack, so that only the global bindings apply.
    pub fn new(bindings: Bindings<A, M>) -> Self {
        let roots = vec![bindings.global];
        let attempt = Attempt {
            state: START,
            keys: Chord::EMPTY,
            positions: [0; MAX_KEYS],
            seen: 0,
            longest: None,
        };
        Self {
            bindings,
            modes: Vec::new(),
            automaton: Automaton::new(&roots),
            roots,
            has_prefix_timer: true,
            queue: VecDeque::new(),
            attempt,
            pending: Chord::EMPTY,
            pending_since: None,
        }
    }

    /// The table.
    pub fn bindings(&self) -> &Bindings<A, M> {
        &self.bindings
    }

    /// Replaces the table, as when a config file has changed. The modes and any held keys stay.
    ///
    /// ```
    /// # use ttyflow_input::bindings::{Bindings, Matcher};
    /// # let mut matcher = Matcher::new(Bindings::new());
    /// let mut bindings = matcher.bindings().clone();
    /// bindings.bind("f5", "reload")?;
    /// matcher.set_bindings(bindings);
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    pub fn set_bindings(&mut self, bindings: Bindings<A, M>) {
        self.bindings = bindings;
        self.start_afresh();
    }

    /// The stack of modes, with the top one last.
    pub fn modes(&self) -> &[M] {
        &self.modes
    }

    /// Puts `mode` on top of the stack. It applies to every key that has not come out yet, even one
    /// that was fed already.
    ///
    /// ```
    /// # use ttyflow_input::Key;
    /// # use ttyflow_input::bindings::{Bindings, Matcher, Outcome};
    /// let mut bindings = Bindings::with_modes();
    /// bindings.bind_in("popup", "q", "close")?;
    ///
    /// let mut matcher = Matcher::new(bindings);
    /// matcher.feed(Key::char('q'));
    /// matcher.push_mode("popup");
    /// assert_eq!(matcher.modes(), ["popup"]);
    /// assert!(matches!(matcher.next_outcome(), Some(Outcome::Action("close", _))));
    /// assert_eq!(matcher.pop_mode(), Some("popup"));
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    pub fn push_mode(&mut self, mode: M) {
        self.modes.push(mode);
        self.start_afresh();
    }

    /// Takes the top mode off the stack. Like [`push_mode`](Self::push_mode), it applies at once.
    pub fn pop_mode(&mut self) -> Option<M> {
        let mode = self.modes.pop();
        self.start_afresh();
        mode
    }

    fn start_afresh(&mut self) {
        self.roots = self.bindings.roots(self.modes.iter());
        self.automaton = Automaton::new(&self.roots);
        self.attempt.restart();
    }

    /// Whether keys that start a binding, but are not one themselves, time out. They do by default,
    /// so that `j` is still typed where `j k` is bound. Turn it off in a mode that takes no text, to
    /// give the user time to read what may follow.
    ///
    /// ```
    /// # use ttyflow_input::Key;
    /// # use ttyflow_input::bindings::{Bindings, Matcher};
    /// # let mut bindings = Bindings::new();
    /// bindings.bind("ctrl+x ctrl+f", "find a file")?;
    /// let mut matcher = Matcher::new(bindings);
    /// matcher.set_prefix_timer(false);
    /// matcher.feed(Key::ctrl('x'));
    /// matcher.next_outcome();
    /// assert!(matcher.pending().is_some());
    /// assert_eq!(matcher.timeout(), None);
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    pub fn set_prefix_timer(&mut self, on: bool) {
        self.has_prefix_timer = on;
    }

    /// Adds a key or another event to the input. It is kept until its outcome is taken.
    #[inline]
    pub fn feed(&mut self, event: impl Into<Event>) {
        self.queue.push_back(Queued { event: event.into(), is_last: false });
    }

    /// Says that no more keys will join those fed so far: the timer has run out, or input has ended.
    pub fn expire(&mut self) {
        if let Some(last) = self.queue.back_mut() {
            last.is_last = true;
        }
    }

    /// The keys of the last [`Outcome::Pending`], while they are still held back.
    pub fn pending(&self) -> Option<&Chord> {
        (!self.pending.is_empty()).then_some(&self.pending)
    }

    /// How long the pending chord waits, counted from its [`Outcome::Pending`]. It is `None` if no
    /// chord is pending, or if this one waits for ever.
    pub fn timeout(&self) -> Option<Duration> {
        let pending = self.pending()?;
        let is_binding = || Cursor::new(&self.roots).find(&self.bindings.trie, pending).is_some();
        self.bindings.timeout().filter(|_| self.has_prefix_timer || is_binding())
    }

    /// The bindings that the pending chord can still become, each with the keys that are left to
    /// press. With no chord pending, that is every binding in force. Upper modes come first.
    ///
    /// ```
    /// # use ttyflow_input::Key;
    /// # use ttyflow_input::bindings::{Bindings, Matcher};
    /// # let mut bindings = Bindings::new();
    /// bindings.bind("d d", "delete the line")?;
    /// bindings.bind("d i w", "delete the word")?;
    /// let mut matcher = Matcher::new(bindings);
    /// matcher.feed(Key::char('d'));
    /// matcher.next_outcome();
    ///
    /// let rows = matcher.completions().map(|(keys, action)| format!("{keys:4}{action}"));
    /// assert!(rows.eq(["d   delete the line", "i w delete the word"]));
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    #[doc(alias = "which_key")]
    pub fn completions(&self) -> impl Iterator<Item = (Chord, &A)> {
        self.reachable(&self.pending)
    }

    /// The chords that give `action` in the modes that are in force, for a line of help.
    ///
    /// ```
    /// # use ttyflow_input::bindings::{Bindings, Matcher};
    /// # let mut bindings = Bindings::new();
    /// bindings.bind("q", "quit")?;
    /// bindings.bind("Z Z", "quit")?;
    /// let matcher = Matcher::new(bindings);
    /// assert!(matcher.keys_for(&"quit").map(|chord| chord.to_string()).eq(["q", "Z Z"]));
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    pub fn keys_for(&self, action: &A) -> impl Iterator<Item = Chord>
    where
        A: PartialEq,
    {
        self.reachable(&[]).filter(move |&(_, other)| other == action).map(|(chord, _)| chord)
    }

    /// Each binding that would fire if `typed` were followed by the rest of its keys.
    fn reachable<'a>(&'a self, typed: &'a [Key]) -> impl Iterator<Item = (Chord, &'a A)> {
        let Bindings { entries, trie, .. } = &self.bindings;
        let cursor = Cursor::new(&self.roots).follow(trie, typed);
        let mut found: Vec<usize> = cursor.iter().flat_map(|it| it.longer_bindings(trie)).collect();
        let depths: HashMap<NodeId, usize> = self.roots.iter().copied().zip(0..).collect();
        found.sort_by_cached_key(|&index| (depths[&entries[index].root], index));
        found.into_iter().filter_map(move |index| {
            let entry = &entries[index];
            Some((Chord::try_from(&entry.chord[typed.len()..]).ok()?, entry.action.as_ref()?))
        })
    }
}

impl<A: Clone, M> Matcher<A, M> {
    /// The next outcome, or `None` if more input is needed.
    ///
    /// Keys are matched only now, so an action that changes the mode applies to the key after it.
    #[inline]
    pub fn next_outcome(&mut self) -> Option<Outcome<A>> {
        // Callers end each round with a call that finds nothing, so that one is kept cheap.
        if self.queue.is_empty() { None } else { self.match_queue() }
    }

    fn match_queue(&mut self) -> Option<Outcome<A>> {
        loop {
            let position = self.attempt.seen;
            if position > 0 && (self.queue[position - 1].is_last || position == MAX_HELD) {
                break;
            }
            let Some(Queued { event, .. }) = self.queue.get(position) else {
                return self.announce();
            };
            let is_in_chord = position > 0;
            if is_in_chord && overtakes_chord(event) {
                return self.remove(position).map(unmatched);
            }
            let key = match *event {
                Event::Key(key) => key,
                Event::Keystroke(stroke) => self.name_of(stroke),
                _ => break,
            };
            if is_in_chord && is_incidental(key) && !self.is_awaited(key) {
                self.attempt.seen += 1;
            } else if !self.advance(key) {
                break;
            }
        }
        self.settle()
    }

    /// The key to look up for `stroke`: its own, or else the one at its place on a US keyboard.
    ///
    /// Text must stay as it is typed, so the place counts only while some letter is bound alone, or
    /// after a key that is no text. Otherwise `j k` would take `ол` out of Russian words.
    fn name_of(&mut self, stroke: Keystroke) -> Key {
        let Some(place) = stroke.in_us_layout() else { return stroke.key() };
        let trie = &self.bindings.trie;
        let is_bound = |c| self.automaton.step(trie, START, Key::char(c)).binding.is_some();
        let follows_command = self.attempt.keys.iter().any(|key| key.as_char().is_none());
        let takes_commands = follows_command || ('a'..='z').chain('A'..='Z').any(is_bound);
        if takes_commands && !self.is_awaited(stroke.key()) { place } else { stroke.key() }
    }

    fn is_awaited(&mut self, key: Key) -> bool {
        self.automaton.step(&self.bindings.trie, self.attempt.state, key) != Step::default()
    }

    /// Adds `key` to the attempt if it fits, and says whether a longer chord is still possible.
    #[inline]
    fn advance(&mut self, key: Key) -> bool {
        let attempt = &mut self.attempt;
        let step = self.automaton.step(&self.bindings.trie, attempt.state, key);
        if step == Step::default() {
            return false;
        }
        attempt.positions[attempt.keys.len()] = attempt.seen;
        attempt.keys.push(key);
        attempt.seen += 1;
        if let Some(entry) = step.binding {
            attempt.longest = Some((attempt.keys.len(), entry as usize));
        }
        attempt.state = step.next.unwrap_or(START);
        step.next.is_some()
    }

    /// Tells of the pending chord, once.
    #[inline]
    fn announce(&mut self) -> Option<Outcome<A>> {
        if self.attempt.keys.is_empty() || *self.attempt.keys == *self.pending {
            return None;
        }
        self.pending = self.attempt.keys.clone();
        Some(Outcome::Pending(self.attempt.keys.clone()))
    }

    /// Ends the attempt with its longest binding, or else with the first event as it is.
    #[inline]
    fn settle(&mut self) -> Option<Outcome<A>> {
        self.pending.truncate(0);
        let Some((len, entry)) = self.attempt.longest else {
            self.attempt.restart();
            return self.remove(0).map(unmatched);
        };
        self.remove_first_keys(len);
        let mut keys = self.attempt.keys.clone();
        keys.truncate(len);
        self.attempt.restart();
        Some(Outcome::Action(self.bindings.entries[entry].action.clone()?, keys))
    }

    /// Takes the first `len` keys of the attempt out of the queue.
    #[inline]
    fn remove_first_keys(&mut self, len: usize) {
        let has_no_gaps = self.attempt.positions[len - 1] == len - 1;
        for index in (0..len).rev() {
            // The front of the queue is much the cheapest place to take from.
            self.remove(if has_no_gaps { 0 } else { self.attempt.positions[index] });
        }
    }

    #[inline]
    fn remove(&mut self, position: usize) -> Option<Event> {
        match position {
            0 => self.queue.pop_front().map(|queued| queued.event),
            _ => self.remove_later(position),
        }
    }

    fn remove_later(&mut self, position: usize) -> Option<Event> {
        let Queued { event, is_last } = self.queue.remove(position)?;
        self.queue[position - 1].is_last |= is_last;
        Some(event)
    }
}

impl<A: Clone, M: PartialEq> Matcher<A, M> {
    /// The next outcome, or `None` once input has ended, for a caller that has a clock.
    ///
    /// It calls `wait` whenever it needs an event, with the time at which the pending chord expires.
    /// If that is pending, so is this, and nothing is lost.
    #[inline]
    pub fn poll_outcome(
        &mut self,
        now: impl Fn() -> Instant,
        mut wait: impl FnMut(Option<Instant>) -> Poll<Waited>,
    ) -> Poll<Option<Outcome<A>>> {
        // This ends soon however fast events come, since only so many are held back.
        loop {
            if let Some(outcome) = self.next_outcome() {
                if matches!(outcome, Outcome::Pending(_)) {
                    self.pending_since = Some(now());
                }
                return Poll::Ready(Some(outcome));
            }
            let timeout = self.timeout();
            let expiry = |timeout| self.pending_since.get_or_insert_with(&now).checked_add(timeout);
            match ready!(wait(timeout.and_then(expiry))) {
                Waited::Event(event) => self.feed(event),
                Waited::End if self.queue.is_empty() => return Poll::Ready(None),
                Waited::Timeout | Waited::End => self.expire(),
            }
        }
    }
}

#[inline]
fn unmatched<A>(event: Event) -> Outcome<A> {
    event.key().map_or(Outcome::Event(event), Outcome::Unbound)
}

/// Whether `event` has nothing to do with what is being typed, and should not wait for it.
#[inline]
fn overtakes_chord(event: &Event) -> bool {
    match event {
        Event::Resize(_) | Event::FocusIn | Event::FocusOut | Event::Theme(_) => true,
        Event::Mouse(mouse) => {
            matches!(mouse.kind(), MouseKind::Move | MouseKind::Drag(_) | MouseKind::Release(_))
        }
        // A stream of keys has no other way to tell of a resize.
        Event::Key(key) => *key == Key::RESIZE,
        Event::Keystroke(_)
        | Event::Paste(_)
        | Event::Interrupt
        | Event::Detached
        | Event::Resumed => false,
    }
}

/// Whether `key` is a by-product of typing a chord, rather than a wrong key.
#[inline]
fn is_incidental(key: Key) -> bool {
    key.kind() == KeyKind::Release || key.code().is_modifier()
}
