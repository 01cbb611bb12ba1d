//! Option negotiation by the Q method of RFC 1143.
//!
//! The server asks once, at the start, for all that it wants and never asks to turn anything off.
//! So only three of the method's states occur, and its queue is not needed.

use super::syntax::{DO, DONT, IAC, WILL, WONT};

pub(super) const BINARY: u8 = 0;
const ECHO: u8 = 1;
const SUPPRESS_GO_AHEAD: u8 = 3;
pub(super) const TERMINAL_TYPE: u8 = 24;
pub(super) const WINDOW_SIZE: u8 = 31;
pub(super) const ENVIRONMENT: u8 = 39;

/// Which end performs an option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Performer {
    Server,
    Client,
}

impl Performer {
    /// The verb with which the server turns an option of this side on or off.
    fn verb(self, on: bool) -> u8 {
        match (self, on) {
            (Self::Server, true) => WILL,
            (Self::Server, false) => WONT,
            (Self::Client, true) => DO,
            (Self::Client, false) => DONT,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OptionState {
    No,
    WantYes,
    Yes,
}

/// ECHO and SUPPRESS-GO-AHEAD make a client send each key at once, and BINARY lets UTF-8 through.
const WANTED: [(Performer, u8); 8] = [
    (Performer::Server, ECHO),
    (Performer::Server, SUPPRESS_GO_AHEAD),
    (Performer::Client, SUPPRESS_GO_AHEAD),
    (Performer::Server, BINARY),
    (Performer::Client, BINARY),
    (Performer::Client, WINDOW_SIZE),
    (Performer::Client, TERMINAL_TYPE),
    (Performer::Client, ENVIRONMENT),
];

#[derive(Debug)]
pub(super) struct OptionTable([OptionState; WANTED.len()]);

impl OptionTable {
    /// Adds the opening requests to `output`.
    pub(super) fn request(output: &mut Vec<u8>) -> Self {
        output.extend(WANTED.iter().flat_map(|&(side, option)| [IAC, side.verb(true), option]));
        Self([OptionState::WantYes; WANTED.len()])
    }

    pub(super) fn state(&self, side: Performer, option: u8) -> OptionState {
        index_of(side, option).map_or(OptionState::No, |index| self.0[index])
    }

    /// Takes in the client's `verb`, and returns the answer if one is due.
    pub(super) fn receive(&mut self, verb: u8, option: u8) -> Option<[u8; 3]> {
        let side = if matches!(verb, DO | DONT) { Performer::Server } else { Performer::Client };
        let on = matches!(verb, DO | WILL);
        let Some(index) = index_of(side, option) else {
            return on.then(|| [IAC, side.verb(false), option]);
        };
        let new = if on { OptionState::Yes } else { OptionState::No };
        let old = std::mem::replace(&mut self.0[index], new);
        // Answering an answer, or confirming what already holds, is how loops begin.
        (old != OptionState::WantYes && old != new).then(|| [IAC, side.verb(on), option])
    }
}

fn index_of(side: Performer, option: u8) -> Option<usize> {
    WANTED.iter().position(|&wanted| wanted == (side, option))
}
