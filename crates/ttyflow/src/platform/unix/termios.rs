//! The termios for each of our modes, made from the one that was found.

use rustix::termios::{
    ControlModes, InputModes, LocalModes, OutputModes, SpecialCodeIndex as Code, Termios,
};
use ttyflow_input::{ControlChar, ControlChars, LineMode};
use ttyflow_session::{BoundKeys, LineSettings};

/// The value of a control character that is turned off.
const DISABLED: u8 = libc::_POSIX_VDISABLE as _;

/// In cooked mode the BSDs act on these even with echo off. Ctrl-O throws output away, Ctrl-T and
/// Ctrl-R print over the screen, and Ctrl-Y stops the job. On Linux they are keys already.
#[cfg(any(
    target_vendor = "apple",
    target_os = "freebsd",
    target_os = "netbsd",
    target_os = "openbsd"
))]
const DISTURBING: [Code; 4] = [Code::VDISCARD, Code::VSTATUS, Code::VREPRINT, Code::VDSUSP];
#[cfg(not(any(
    target_vendor = "apple",
    target_os = "freebsd",
    target_os = "netbsd",
    target_os = "openbsd"
)))]
const DISTURBING: [Code; 0] = [];

/// What a terminal was opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Interactive {
        /// Whether the suspend character is to arrive as a byte.
        intercepts_suspend: bool,
    },
    OutputOnly,
    /// Only to hide what is typed. Others read the tty and write to it.
    HiddenTyping,
}

pub(super) fn for_use(
    found: &Termios,
    line: LineSettings,
    purpose: Purpose,
    adds_returns: bool,
) -> Termios {
    let mut termios = found.clone();
    let is_cooked = line.mode == LineMode::Cooked && line.can_tty_edit();
    let is_raw = line.mode == LineMode::Raw;

    // The renderer has to know where each byte leaves the cursor.
    if adds_returns {
        termios.output_modes = OutputModes::OPOST | OutputModes::ONLCR;
    } else if purpose != Purpose::HiddenTyping {
        termios.output_modes -= OutputModes::OPOST;
    }
    termios.local_modes -= LocalModes::ECHO | LocalModes::ECHONL;
    // What is typed at a progress display is for the shell, and has to stay as that expects it.
    let Purpose::Interactive { intercepts_suspend } = purpose else { return termios };

    let local = &mut termios.local_modes;
    local.set(LocalModes::ICANON, is_cooked);
    local.set(LocalModes::ISIG, !is_raw);
    // On the BSDs it takes Ctrl-V, Ctrl-O and Ctrl-Y for itself even outside cooked mode.
    local.set(LocalModes::IEXTEN, is_cooked);
    if let Some(flushes) = line.flush_on_signal {
        local.set(LocalModes::NOFLSH, !flushes);
    }

    let input = &mut termios.input_modes;
    *input -= InputModes::INLCR | InputModes::IGNCR | InputModes::PARMRK;
    input.set(InputModes::ICRNL, is_cooked);
    if is_raw {
        *input -= InputModes::IXON | InputModes::BRKINT;
    } else if line.bound.flow_control {
        *input -= InputModes::IXON;
    } else if let Some(flow_control) = line.flow_control {
        input.set(InputModes::IXON, flow_control);
    } else if line.mode == LineMode::Cooked {
        *input |= InputModes::IXON;
    }
    #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
    input.set(
        InputModes::IUTF8,
        matches!(line.encoding, crate::Encoding::Utf8 | crate::Encoding::Ascii),
    );

    if let Some(eight_bits) = line.eight_bits {
        input.set(InputModes::ISTRIP, !eight_bits);
        termios.control_modes -= ControlModes::CSIZE;
        termios.control_modes |= if eight_bits { ControlModes::CS8 } else { ControlModes::CS7 };
    }
    if !is_cooked {
        // With a minimum of 0, a read with no input could not be told from a hang-up.
        termios.special_codes[Code::VMIN] = 1;
        termios.special_codes[Code::VTIME] = 0;
        if intercepts_suspend {
            termios.special_codes[Code::VSUSP] = DISABLED;
        }
    }
    let BoundKeys { interrupt, quit, suspend, .. } = line.bound;
    let bound = [(interrupt, Code::VINTR), (quit, Code::VQUIT), (suspend, Code::VSUSP)];
    let bound = bound.into_iter().filter_map(|(is_bound, code)| is_bound.then_some(code));
    for code in DISTURBING.into_iter().chain(bound) {
        termios.special_codes[code] = DISABLED;
    }
    termios
}

/// For the last replies: no line editing, and no flow control to hold up the last output.
pub(super) fn for_restoring(
    found: &Termios,
    line: LineSettings,
    purpose: Purpose,
    adds_returns: bool,
) -> Termios {
    let mode = if line.mode == LineMode::Raw { LineMode::Raw } else { LineMode::Cbreak };
    let mut termios = for_use(found, LineSettings { mode, ..line }, purpose, adds_returns);
    termios.input_modes -= InputModes::IXON;
    // A second Ctrl-C must not throw away the restore sequence, or the replies.
    termios.local_modes |= LocalModes::NOFLSH;
    // What is typed from now on is for the next program, which expects Return as it was found.
    termios.input_modes |= found.input_modes & InputModes::ICRNL;
    termios
}

/// While ICRNL is on, a line feed is far more likely to have been Return than Ctrl-J.
pub(super) fn undo_return_translation(byte: u8) -> u8 {
    if byte == b'\n' { b'\r' } else { byte }
}

pub(super) fn same_modes(one: &Termios, other: &Termios) -> bool {
    // macOS keeps its own state in these two.
    let states = LocalModes::PENDIN | LocalModes::FLUSHO;
    let modes = |it: &Termios| (it.input_modes, it.output_modes, it.local_modes - states);
    modes(one) == modes(other)
}

pub(super) fn control_chars(termios: &Termios) -> ControlChars {
    let codes = [
        (ControlChar::Interrupt, Code::VINTR),
        (ControlChar::Quit, Code::VQUIT),
        (ControlChar::Suspend, Code::VSUSP),
        (ControlChar::Erase, Code::VERASE),
        (ControlChar::WordErase, Code::VWERASE),
        (ControlChar::Kill, Code::VKILL),
        (ControlChar::LiteralNext, Code::VLNEXT),
        (ControlChar::EndOfFile, Code::VEOF),
        (ControlChar::EndOfLine, Code::VEOL),
        (ControlChar::SecondEndOfLine, Code::VEOL2),
        (ControlChar::Stop, Code::VSTOP),
        (ControlChar::Start, Code::VSTART),
    ];
    let chars = codes.into_iter().fold(ControlChars::default(), |chars, (role, code)| {
        chars.with(role, Some(termios.special_codes[code]).filter(|&byte| byte != DISABLED))
    });
    match termios.input_modes.contains(InputModes::IXON) {
        true => chars,
        false => chars.with(ControlChar::Stop, None).with(ControlChar::Start, None),
    }
}
