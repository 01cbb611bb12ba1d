//! The line discipline of a child's pty, reached through its slave side.

use std::io;
use std::os::fd::OwnedFd;

use rustix::termios::{
    InputModes, LocalModes, OptionalActions, QueueSelector, SpecialCodeIndex as Code, tcflush,
    tcgetattr, tcsetattr,
};
use ttyflow::{ControlChar, ControlChars};

use crate::input::InputQueue;

const CODES: [(ControlChar, Code); 12] = [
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

pub(super) fn prepare(slave: &OwnedFd, chars: ControlChars) -> io::Result<()> {
    let mut termios = tcgetattr(slave)?;
    // Erase then takes a whole character from a line, and not its last byte.
    #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
    termios.input_modes.insert(InputModes::IUTF8);
    for (role, code) in CODES {
        termios.special_codes[code] = chars.get(role).unwrap_or(libc::_POSIX_VDISABLE as _);
    }
    termios.input_modes.set(InputModes::IXON, chars.get(ControlChar::Stop).is_some());
    Ok(tcsetattr(slave, OptionalActions::Now, &termios)?)
}

/// An interrupt character would wait behind input that a child does not read. If the tty is going to
/// discard that input when the character arrives, it is discarded now.
pub(super) fn make_way_for_interrupt(input: &mut InputQueue, slave: &OwnedFd) {
    let Some((interrupt, ahead)) = input.take_interrupt() else { return };
    let discards = tcgetattr(slave).is_ok_and(|termios| {
        termios.local_modes & (LocalModes::ISIG | LocalModes::NOFLSH) == LocalModes::ISIG
            && termios.special_codes[Code::VINTR] == interrupt
    });
    if discards && tcflush(slave, QueueSelector::IFlush).is_ok() {
        input.consume(ahead);
    }
}

/// The input that an ended child has left. There is none where the system has revoked the pty.
pub(super) fn take_unread(slave: &OwnedFd) -> Vec<u8> {
    let read = || {
        // In line mode an unfinished line could not be read.
        let mut termios = tcgetattr(slave)?;
        termios.local_modes -= LocalModes::ICANON;
        tcsetattr(slave, OptionalActions::Now, &termios)?;
        rustix::io::ioctl_fionbio(slave, true)?;
        let mut buffer = [0; super::READ_SIZE];
        rustix::io::read(slave, &mut buffer).map(|len| buffer[..len].to_vec())
    };
    read().unwrap_or_default()
}
