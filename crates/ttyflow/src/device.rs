//! What the driver needs from a platform.

use std::io;
use std::pin::Pin;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};
use ttyflow_screen::{PixelSize, Size};
use ttyflow_session::{LineSettings, Signal, UnreadInput};

use crate::Error;

pub(crate) type Reader = Pin<Box<dyn AsyncRead + Send>>;
pub(crate) type Writer = Pin<Box<dyn AsyncWrite + Send>>;

/// How a terminal is reached. A byte stream has no device.
pub(crate) struct Endpoint {
    pub(crate) reader: Reader,
    pub(crate) writer: Writer,
    pub(crate) device: Option<Box<dyn Device>>,
}

/// A terminal that the operating system manages, and that must be left as it was found.
///
/// None of this needs a runtime, because it has to work while the application is stuck or dying.
pub(crate) trait Device: Send + Sync {
    /// Takes the device, or changes its settings. Returns the input that was typed under the old
    /// settings, if they changed it, as it was typed.
    fn configure(&self, line: LineSettings) -> io::Result<Vec<u8>>;

    /// Whether it is the process's own terminal, which standard input may lead to.
    fn is_own(&self) -> bool {
        true
    }

    /// Whether job control has given it to another job.
    fn is_in_background(&self) -> bool;

    /// Has the session's suspension ended once its job is in the foreground.
    fn await_foreground(&self);

    /// Called when a child has finished with it.
    fn end_loan(&self);

    fn size(&self) -> Option<Size>;

    /// The size of all its cells, which is empty if it is not known.
    fn pixel_size(&self) -> PixelSize {
        PixelSize::default()
    }

    /// Reads what is waiting, without blocking.
    fn take_input(&self) -> Vec<u8>;

    /// Whether it is known to be gone, without reading it.
    fn has_hung_up(&self) -> bool {
        false
    }

    /// Gives the standard streams back to the terminal, until it is next configured.
    fn stop_capture(&self) {}

    /// Throws away a line that is still being typed in cooked mode.
    fn discard_line(&self);

    /// Does what typing the signal's character would.
    fn raise(&self, signal: Signal) -> io::Result<()>;

    /// Whether raising [`Signal::Suspend`] has it restored, and taken back later, by our own handler.
    fn is_suspended_by_us(&self) -> bool {
        false
    }

    /// Readies the device for `write_all` and `read_byte`, whatever its mode.
    fn begin_restore(&self, line: LineSettings);

    /// Blocks until all is written, unless the device stops taking it.
    fn write_all(&self, bytes: &[u8]) -> io::Result<()>;

    /// Blocks until a byte comes, or for `timeout` at most.
    fn read_byte(&self, timeout: Duration) -> Option<u8>;

    /// Lets others print on it as usual, though its last replies have yet to be read.
    fn release_output(&self) {}

    /// Puts keys back into its input, for the next program to read. Returns whether it could.
    fn return_input(&self, _bytes: &[u8]) -> bool {
        false
    }

    /// Notes that all which has been written to it so far is accounted for.
    fn mark_output(&self) {}

    /// Whether anything has been written to it since [`mark_output`](Self::mark_output), if it can tell.
    fn has_foreign_output(&self) -> Option<bool> {
        None
    }

    /// Puts back the settings that it was found with.
    fn finish_restore(&self) -> io::Result<()>;

    /// Lets go of it for good. What was typed and not read is kept for the next terminal on it.
    fn close(&self, unread: Option<UnreadInput>);
}

/// A device says with `ErrorKind::Unsupported` that its platform lacks something.
pub(crate) fn device_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::Unsupported => Error::unsupported(error.to_string()),
        _ => error.into(),
    }
}
