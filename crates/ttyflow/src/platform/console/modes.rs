//! The console's modes for each of ours, made from those that were found.

use ttyflow_input::LineMode;

const PROCESSED_INPUT: u32 = 0x001;
const LINE_INPUT: u32 = 0x002;
const ECHO_INPUT: u32 = 0x004;
const WINDOW_INPUT: u32 = 0x008;
const VIRTUAL_TERMINAL_INPUT: u32 = 0x200;

const PROCESSED_OUTPUT: u32 = 0x1;
const WRAP_AT_EOL_OUTPUT: u32 = 0x2;
const VIRTUAL_TERMINAL_PROCESSING: u32 = 0x4;
const DISABLE_NEWLINE_AUTO_RETURN: u32 = 0x8;

/// What `GetConsoleMode` gives for the input buffer and for the screen buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Modes {
    pub(crate) input: u32,
    pub(crate) output: u32,
}

impl Modes {
    /// Whether echo is on without line input. The console takes that mode, but reports an error.
    #[cfg(windows)]
    pub(crate) fn has_echo_alone(self) -> bool {
        self.input & (LINE_INPUT | ECHO_INPUT) == ECHO_INPUT
    }

    /// For a terminal that only writes. The console echoes nothing until somebody reads it.
    pub(crate) fn for_output(self) -> Self {
        let like_a_tty = PROCESSED_OUTPUT
            | WRAP_AT_EOL_OUTPUT
            | VIRTUAL_TERMINAL_PROCESSING
            // The renderer has to know where each byte leaves the cursor.
            | DISABLE_NEWLINE_AUTO_RETURN;
        Self { output: self.output | like_a_tty, ..self }
    }

    /// With LF taken as CR LF, so that the lines which others print beside an inline program look
    /// as usual. The renderer must be told.
    pub(crate) fn adding_returns(self) -> Self {
        Self { output: self.output & !DISABLE_NEWLINE_AUTO_RETURN, ..self }
    }

    /// The mouse's flags stay as they are. VT mouse reports need neither, and turning off Quick Edit
    /// would stop the user from selecting text even while the mouse is not asked for.
    pub(crate) fn for_use(self, mode: LineMode) -> Self {
        let kept = self.input & !(PROCESSED_INPUT | LINE_INPUT | ECHO_INPUT);
        let ctrl_c = if mode == LineMode::Raw { 0 } else { PROCESSED_INPUT };
        Self { input: kept | ctrl_c | WINDOW_INPUT | VIRTUAL_TERMINAL_INPUT, ..self.for_output() }
    }
}
