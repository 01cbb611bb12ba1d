//! Tells what a user does from what their terminal sends by itself.
//!
//! A terminal answers a status query after every few frames, so on a screen that moves, input
//! never stops. Only the shape of a sequence matters here; the terminal's decoder gives it meaning.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::time::Instant;

const ESC: u8 = 0x1b;

#[derive(Debug)]
pub(super) struct Activity(Mutex<(Scanner, Instant)>);

impl Activity {
    pub(super) fn new() -> Self {
        Self(Mutex::new((Scanner::Ground, Instant::now())))
    }

    pub(super) fn note(&self, input: &[u8]) {
        let (scanner, last) = &mut *self.state();
        if scanner.scan(input) {
            *last = Instant::now();
        }
    }

    /// When the user last did something.
    pub(super) fn last(&self) -> Instant {
        self.state().1
    }

    fn state(&self) -> MutexGuard<'_, (Scanner, Instant)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone, Copy, Debug)]
enum Scanner {
    Ground,
    Escape,
    Sequence {
        is_private: bool,
    },
    /// After OSC or DCS, which are also alt+] and alt+P until the next byte shows which.
    StringStart,
    String,
}

impl Scanner {
    /// Whether any of `input` was the user's doing.
    fn scan(&mut self, input: &[u8]) -> bool {
        input.iter().filter(|&&byte| self.is_from_user(byte)).count() > 0
    }

    fn is_from_user(&mut self, byte: u8) -> bool {
        let (next, from_user) = match (*self, byte) {
            (Self::Escape, ESC) => (Self::Escape, true),
            (_, ESC) => (Self::Escape, false),
            (Self::Escape, b'[') => (Self::Sequence { is_private: false }, false),
            (Self::Escape, b']' | b'P') => (Self::StringStart, false),
            (Self::Escape, b'\\') | (Self::String, 0x07) => (Self::Ground, false),
            (Self::StringStart, b'0'..=b'?') | (Self::String, b' '..) => (Self::String, false),
            (Self::Sequence { .. }, b'?') => (Self::Sequence { is_private: true }, false),
            (sequence @ Self::Sequence { .. }, b' '..=b'>') => (sequence, false),
            // Status, cursor position, attributes, a mode, a size, and focus in and out.
            (Self::Sequence { is_private }, _) => {
                (Self::Ground, !is_private && !b"nRcytIO".contains(&byte))
            }
            _ => (Self::Ground, true),
        };
        *self = next;
        from_user
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_activity(input: &str) -> bool {
        let mut scanner = Scanner::Ground;
        input.as_bytes().chunks(1).filter(|byte| scanner.scan(byte)).count() > 0
    }

    #[test]
    fn replies_are_not_activity_and_do_not_hide_the_key_after_them() {
        for reply in [
            "\x1b[0n",
            "\x1b[12;40R",
            "\x1b[?62;22c",
            "\x1b[>1;10;0c",
            "\x1b[?2026;2$y",
            "\x1b[?1u",
            "\x1b[48;24;80;0;0t",
            "\x1b]11;rgb:0000/0000/0000\x07",
            "\x1bP>|XTerm(379)\x1b\\",
            "\x1b[I",
        ] {
            assert!(!is_activity(reply), "{reply:?}");
            assert!(is_activity(&format!("{reply}n")), "{reply:?}");
        }
    }

    #[test]
    fn keys_pastes_and_clicks_are_activity() {
        for input in
            ["é", "\r", "\x1bx", "\x1b]x", "\x1b[A", "\x1b[97;5u", "\x1b[200~", "\x1b[<0;1;1M"]
        {
            assert!(is_activity(input), "{input:?}");
        }
    }
}
