//! Adds bytes to a tty's input, ahead of what is typed meanwhile.

use std::os::fd::AsFd;

use super::line::Line;
use super::sys;
use super::termios::undo_return_translation;

/// The most bytes of input that a tty holds. It drops the rest without a word.
const CAPACITY: usize = if cfg!(target_os = "linux") { 4095 } else { 1023 };

/// Against a terminal that never stops sending.
const MAX_TRIES: usize = 32;

/// Returns whether the tty took them. Its input must be empty and not in lines, and `take_input`
/// must read all of that.
pub(super) fn put_back(line: &Line, mut bytes: Vec<u8>, take_input: impl Fn() -> Vec<u8>) -> bool {
    let push = |bytes: &[u8]| {
        let push_byte = |&byte| sys::push_input(line.input.as_fd(), byte).is_ok();
        bytes.len() <= CAPACITY && bytes.iter().all(push_byte)
    };
    // Each byte is a call of its own, so a key that comes meanwhile lands among them.
    for _ in 1..MAX_TRIES {
        if !push(&bytes) {
            return false;
        }
        if !rustix::io::ioctl_fionread(&line.input).is_ok_and(|count| count > bytes.len() as u64) {
            return true;
        }
        bytes.extend(newcomers(&bytes, take_input()));
    }
    push(&bytes)
}

/// The bytes that `mixed` has besides `ours`.
fn newcomers(ours: &[u8], mut mixed: Vec<u8>) -> Vec<u8> {
    let mut ours = ours.iter().copied().map(undo_return_translation).peekable();
    mixed.retain(|&byte| ours.next_if_eq(&undo_return_translation(byte)).is_none());
    mixed
}
