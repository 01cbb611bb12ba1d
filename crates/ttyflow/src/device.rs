//! What the driver needs from a platform.

use std::io;
use std::pin::Pin;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};
use ttyflow_screen::{PixelSize, Size};
use ttyflow_session::{LineSettings, Signal, UnreadInput};

pub(crate) type Reader = Pin<Box<dyn AsyncRead + Send>>;
pub(crate) type Writer = Pin<Box<dyn AsyncWrite + Send>>;

/// How a terminal is reached. A byte stream has no device.
pub(crate) struct Transport {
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

    /// Readies the device for the two calls below, whatever its mode.
    fn begin_restore(&self, line: LineSettings);

    /// Blocks until all is written, unless the device stops taking it.
    fn write_all(&self, bytes: &[u8]) -> io::Result<()>;

    /// Blocks until a byte comes, or for `timeout` at most.
    fn read_byte(&self, timeout: Duration) -> Option<u8>;

    /// Puts back the settings that it was found with.
    fn finish_restore(&self) -> io::Result<()>;

    /// Lets go of it for good. What was typed and not read is kept for the next terminal on it.
    fn close(&self, unread: Option<UnreadInput>);
}
