//! Plain mode, in which an inline program runs with nowhere to draw.
//!
//! The terminal is an ordinary one on a byte stream whose output is thrown away. Its lines are
//! [redirected](crate::redirect), and standard input is its keyboard. That is read only while the
//! application waits for input, so a program that reads none leaves it to others.

use std::io::{self, IsTerminal};
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll};
use std::thread;
use std::time::Duration;

use futures::StreamExt;
use parking_lot::{Condvar, Mutex};
use tokio::io::{AsyncRead, ReadBuf};

#[cfg(any(unix, windows))]
use crate::platform::read_standard_input;
use crate::shared::{Shared, now};
use crate::{Error, Key, Keys, Result, Terminal};

/// How often the thread looks whether a loan has ended, while input waits that is the child's.
const LOAN_POLL: Duration = Duration::from_millis(50);

/// Tells the thread that reads standard input when to.
#[derive(Default)]
struct Demand {
    state: Mutex<DemandState>,
    changed: Condvar,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum DemandState {
    #[default]
    Idle,
    Wanted,
    Ended,
}

/// A plain terminal's end of its [`Demand`]. Dropping it ends the thread.
pub(crate) struct PlainInput {
    demand: Arc<Demand>,
    /// The prompt that has been printed and the start of its answer, which outlast a dropped call.
    draft: Mutex<Option<(String, String)>>,
}

impl PlainInput {
    #[cfg(any(unix, windows))]
    pub(crate) fn start(shared: &Arc<Shared>) -> io::Result<Self> {
        let (demand, shared) = (Arc::<Demand>::default(), Arc::downgrade(shared));
        let its_demand = Arc::clone(&demand);
        thread::Builder::new()
            .name("ttyflow-stdin".into())
            .spawn(move || its_demand.serve(&shared))?;
        Ok(Self { demand, draft: Mutex::default() })
    }

    /// Says that a reader has found no input.
    pub(crate) fn request(&self) {
        self.demand.set(DemandState::Wanted);
    }
}

impl Drop for PlainInput {
    fn drop(&mut self) {
        self.demand.set(DemandState::Ended);
    }
}

impl Demand {
    fn set(&self, state: DemandState) {
        *self.state.lock() = state;
        self.changed.notify_one();
    }

    #[cfg(any(unix, windows))]
    fn serve(&self, shared: &Weak<Shared>) {
        let lifecycle = || {
            let shared = shared.upgrade()?;
            let session = shared.lock();
            (!session.lifecycle().is_closing()).then(|| session.lifecycle().is_wanted())
        };
        let (mut buffer, mut last) = ([0; 1024], b'\n');
        loop {
            self.changed.wait_while(&mut self.state.lock(), |state| *state == DemandState::Idle);
            let read = read_standard_input(&mut buffer, || lifecycle() == Some(true));
            let (Some(shared), Some(_)) = (shared.upgrade(), lifecycle()) else { return };
            let Some(read) = read else {
                thread::sleep(LOAN_POLL);
                continue;
            };
            let mut session = shared.lock();
            // Readers ask under the session's lock, so no request for more is missed.
            self.set(DemandState::Idle);
            match read {
                Ok(count @ 1..) => {
                    session.handle_input(&as_typed(&buffer[..count], &mut last), now())
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                    self.set(DemandState::Wanted);
                }
                end => return session.handle_input_end(end.err(), now()),
            }
        }
    }
}

/// Makes an Enter of each LF or CR LF. `last` is the byte before these.
fn as_typed(bytes: &[u8], last: &mut u8) -> Vec<u8> {
    let translate = |&byte: &u8| match (std::mem::replace(last, byte), byte) {
        (b'\r', b'\n') => None,
        (_, b'\n') => Some(b'\r'),
        _ => Some(byte),
    };
    bytes.iter().filter_map(translate).collect()
}

/// A reader that has nothing to read, and never ends.
pub(crate) struct Silence;

impl AsyncRead for Silence {
    fn poll_read(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        _: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Poll::Pending
    }
}

impl Terminal {
    /// Whether this inline terminal has nowhere to draw, or the user has set `TTYFLOW_PLAIN=1`.
    ///
    /// Printed lines are then plain text on a standard stream, and the live rows are left out.
    /// Keys and prompts come from standard input, and end with it.
    ///
    /// Standard input is read a line at a time, and only while the program waits for input, so the
    /// rest is left for a child or the shell. A line is its characters and then Enter.
    pub fn is_plain(&self) -> bool {
        self.shared().plain_input().is_some()
    }

    /// Prints `prompt` and reads a line of standard input, which is `None` at its end.
    #[cfg(feature = "editor")]
    pub(crate) async fn read_plain_line(
        &self,
        prompt: &str,
        is_masked: bool,
    ) -> Result<Option<String>> {
        read_line(self.shared(), prompt, is_masked).await
    }
}

/// Opens the tty on standard input only to turn its echo off. As with any terminal, that is undone
/// on every way out, and done again after a suspension.
#[cfg(unix)]
async fn hide_typing() -> Result<Terminal> {
    let options = crate::Options::new().policy(crate::passthrough::Policy::Passthrough);
    options.output_only(true).terminal_type(Default::default()).open().await
}

/// Does [`Terminal::read_plain_line`].
pub(crate) async fn read_line(
    shared: &Arc<Shared>,
    prompt: &str,
    is_masked: bool,
) -> Result<Option<String>> {
    /// The most that a line may have, against input that has no newline.
    const MAX_LINE: usize = 16 * 1024 * 1024;
    let Some((redirect, PlainInput { draft, .. })) = shared.redirect().zip(shared.plain_input())
    else {
        return Err(Error::unsupported("the terminal is not plain"));
    };
    let is_typed = io::stdin().is_terminal();
    #[cfg(unix)]
    let hidden = if is_masked && is_typed { Some(hide_typing().await?) } else { None };
    #[cfg(windows)]
    let _hidden = (is_masked && is_typed).then(crate::platform::HiddenTyping::new).transpose()?;
    let (printed, line) = draft.lock().take().unwrap_or_default();
    *draft.lock() = Some((prompt.into(), line));
    if !prompt.is_empty() && printed != prompt {
        redirect.end_line()?;
        redirect.write(prompt)?;
    }
    let mut keys = Keys::new(shared, Default::default());
    let has_newline = loop {
        let character = match keys.next().await {
            None => break false,
            Some(Key::ENTER) => break true,
            Some(Key::TAB) => Some('\t'),
            Some(key) => key.as_char(),
        };
        let mut draft = draft.lock();
        let (_, line) = draft.get_or_insert_default();
        line.extend(character);
        if line.len() > MAX_LINE {
            *draft = None;
            return Err(Error::buffer_full("a line of standard input is longer than 16 MiB"));
        }
    };
    #[cfg(unix)]
    if let Some(hidden) = hidden {
        hidden.close().await?;
    }
    let (_, line) = draft.lock().take().unwrap_or_default();
    if has_newline && is_typed && !is_masked {
        redirect.on_echoed_newline();
    }
    redirect.end_line()?;
    Ok((has_newline || !line.is_empty()).then_some(line))
}
