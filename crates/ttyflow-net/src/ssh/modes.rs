//! The terminal modes of a pty request (RFC 4254, section 8).
//!
//! The modes describe the user's own tty, whose special characters and speed carry over. Echo and
//! line editing do not, since the application chooses those.

use russh::Pty;
use ttyflow::{ControlChar, Peer};

pub(super) fn apply(modes: &[(Pty, u32)], mut peer: Peer) -> Peer {
    let mut chars = peer.control_chars();
    for &(mode, value) in modes {
        if let Some(role) = control_char(mode) {
            // The protocol writes "none" as 255, and some clients pass on Linux's 0.
            let byte = u8::try_from(value).ok().filter(|byte| !matches!(byte, 0 | 255));
            chars = chars.with(role, byte);
        } else if mode == Pty::TTY_OP_OSPEED && value > 0 {
            peer = peer.with_baud_rate(value);
        }
    }
    if modes.contains(&(Pty::IXON, 0)) {
        chars = chars.with(ControlChar::Stop, None).with(ControlChar::Start, None);
    }
    peer.with_control_chars(chars)
}

fn control_char(mode: Pty) -> Option<ControlChar> {
    Some(match mode {
        Pty::VINTR => ControlChar::Interrupt,
        Pty::VQUIT => ControlChar::Quit,
        Pty::VSUSP => ControlChar::Suspend,
        Pty::VERASE => ControlChar::Erase,
        Pty::VWERASE => ControlChar::WordErase,
        Pty::VKILL => ControlChar::Kill,
        Pty::VLNEXT => ControlChar::LiteralNext,
        Pty::VEOF => ControlChar::EndOfFile,
        Pty::VEOL => ControlChar::EndOfLine,
        Pty::VEOL2 => ControlChar::SecondEndOfLine,
        Pty::VSTOP => ControlChar::Stop,
        Pty::VSTART => ControlChar::Start,
        _ => return None,
    })
}
