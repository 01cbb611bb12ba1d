//! Key bindings on one terminal.

use std::time::Duration;

use ttyflow_input::Keymap;
use ttyflow_session::KeyboardProtocol;

use super::Terminal;
use crate::Events;
use crate::bindings::{Actions, Bindings, Problem, Protocol};

/// How long to wait for the terminal to confirm its keyboard protocol.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(1);
/// The flag of the kitty protocol that asks for repeats and releases.
const KITTY_EVENT_TYPES: u8 = 0b10;

/// [Key bindings](crate::bindings).
impl Terminal {
    /// A stream of what the user's keys amount to under `bindings`, and of all other events.
    ///
    /// It turns bracketed paste on, so that pasted text triggers none of them. A bound key
    /// that the tty would act on, such as Ctrl-S or Ctrl-C, reaches its binding while the stream lives.
    /// The [module](crate::bindings) has an example.
    ///
    /// Where Ctrl-C, Ctrl-Z or Ctrl-\\ matches none, as in another mode, it gives its signal as
    /// usual.
    pub fn actions<A, M: PartialEq>(&self, bindings: Bindings<A, M>) -> Actions<Events, A, M> {
        Actions::new(self.events_for(&bindings), bindings).with_fallback(Events::signal_unbound)
    }

    pub(crate) fn events_for<A, M>(&self, bindings: &Bindings<A, M>) -> Events {
        self.set_bracketed_paste(true);
        self.events().with_keystrokes().claiming(|key| bindings.uses(key))
    }

    /// The bindings that this terminal cannot send, or cannot tell from others, with its present
    /// [keyboard](Self::set_keyboard).
    ///
    /// It first waits up to a second for the terminal to say which protocol it has.
    ///
    /// ```
    /// # use ttyflow::bindings::Bindings;
    /// # async fn app(terminal: ttyflow::Terminal, bindings: Bindings<&str>) {
    /// if let Some(problem) = terminal.check_bindings(&bindings).await.first() {
    ///     terminal.set_title(&problem.to_string());
    /// }
    /// # }
    /// ```
    pub async fn check_bindings<A, M>(&self, bindings: &Bindings<A, M>) -> Vec<Problem<M>>
    where
        A: PartialEq,
        M: Clone + PartialEq,
    {
        let (protocol, keymap) = self.deliverable_keys().await;
        bindings.check(protocol, &keymap)
    }

    /// The protocol in force, and the keymap.
    pub(crate) async fn deliverable_keys(&self) -> (Protocol, Keymap) {
        // Answers come in order, so this one follows those to the queries that were sent on opening.
        // A terminal that gives none has no protocol to confirm.
        let _ = self.query_cursor(ANSWER_TIMEOUT).await;

        let mut session = self.shared().lock();
        let keymap = session.input().keymap().clone();
        let wants_releases = session.settings().keyboard == crate::Keyboard::WithReleases;
        let protocol = match session.keyboard_protocol() {
            None => Protocol::Legacy,
            Some(KeyboardProtocol::ModifyOtherKeys) => Protocol::ModifyOtherKeys,
            Some(KeyboardProtocol::Kitty(flags)) if flags & KITTY_EVENT_TYPES == 0 => {
                Protocol::Kitty
            }
            Some(KeyboardProtocol::Kitty(_)) => Protocol::KittyWithReleases,
            // It tells the same keys apart as these do.
            Some(KeyboardProtocol::Win32) if wants_releases => Protocol::KittyWithReleases,
            Some(KeyboardProtocol::Win32) => Protocol::ModifyOtherKeys,
        };
        (protocol, keymap)
    }
}
