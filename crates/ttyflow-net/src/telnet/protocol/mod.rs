//! The server's side of the telnet protocol, with no I/O and no clock.

mod environment;
mod options;
mod syntax;

use options::{
    BINARY, ENVIRONMENT, OptionState, OptionTable, Performer, TERMINAL_TYPE, WINDOW_SIZE,
};
use syntax::{IAC, SB, SE, TelnetToken, Tokenizer, WILL};
use ttyflow::Size;

const NO_OPERATION: u8 = 241;
const BREAK: u8 = 243;
const INTERRUPT_PROCESS: u8 = 244;
const ARE_YOU_THERE: u8 = 246;
const ERASE_CHARACTER: u8 = 247;
const ERASE_LINE: u8 = 248;

const IS: u8 = 0;
const SEND: u8 = 1;

/// The Q method settles with any client that follows RFC 854. One that takes each refusal as a
/// cue to ask again gets this many answers between two bytes of data.
pub(crate) const MAX_ANSWERS: usize = 256;

/// What some bytes from the client amount to.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Received {
    pub(crate) data: Vec<u8>,
    /// To be sent to the client as they are.
    pub(crate) answers: Vec<u8>,
    pub(crate) size: Option<Size>,
    pub(crate) terminal_type: Option<String>,
    pub(crate) environment: Option<Vec<(String, String)>>,
    pub(crate) too_long: bool,
    /// Whether any of the bytes were not data.
    pub(crate) has_commands: bool,
}

#[derive(Debug)]
pub(crate) struct Telnet {
    tokenizer: Tokenizer,
    options: OptionTable,
    /// The options whose subnegotiation has not come yet.
    awaited: Vec<u8>,
    has_negotiated: bool,
    answers_left: usize,
    after_carriage_return: bool,
    has_sent_bare_line_feed: bool,
}

impl Telnet {
    /// Also returns the bytes that open the negotiation.
    pub(crate) fn new(longest_subnegotiation: usize) -> (Self, Vec<u8>) {
        let mut greeting = Vec::new();
        let telnet = Self {
            tokenizer: Tokenizer::new(longest_subnegotiation),
            options: OptionTable::request(&mut greeting),
            awaited: vec![WINDOW_SIZE, TERMINAL_TYPE, ENVIRONMENT],
            has_negotiated: false,
            answers_left: MAX_ANSWERS,
            after_carriage_return: false,
            has_sent_bare_line_feed: false,
        };
        (telnet, greeting)
    }

    /// Whether the client has shown that it speaks telnet.
    pub(crate) fn has_negotiated(&self) -> bool {
        self.has_negotiated
    }

    /// Whether the client has shown that it speaks no telnet, by ending a line with LF alone.
    pub(crate) fn is_bare_client(&self) -> bool {
        self.has_sent_bare_line_feed && !self.has_negotiated
    }

    /// Whether the client may still name a terminal type.
    pub(crate) fn awaits_terminal_type(&self) -> bool {
        self.awaited.contains(&TERMINAL_TYPE)
            && self.options.state(Performer::Client, TERMINAL_TYPE) != OptionState::No
    }

    /// Asks for the next type in the client's list, if the client has agreed to name types.
    pub(crate) fn request_terminal_type(&mut self, received: &mut Received) {
        if self.options.state(Performer::Client, TERMINAL_TYPE) == OptionState::Yes {
            self.awaited.push(TERMINAL_TYPE);
            self.answer(&[IAC, SB, TERMINAL_TYPE, SEND, IAC, SE], received);
        }
    }

    /// Whether the client has told, or refused to tell, all that it was asked.
    pub(crate) fn is_settled(&self) -> bool {
        self.awaited
            .iter()
            .all(|&option| self.options.state(Performer::Client, option) == OptionState::No)
    }

    pub(crate) fn sends_binary(&self) -> bool {
        self.options.state(Performer::Server, BINARY) == OptionState::Yes
    }

    /// Adds to `received` what `bytes` mean. They may begin or end anywhere in a command.
    pub(crate) fn receive(&mut self, bytes: &[u8], received: &mut Received) {
        for &byte in bytes {
            let token = self.tokenizer.push(byte);
            received.has_commands |= !matches!(token, Some(TelnetToken::Data(_)));
            match token {
                None => {}
                Some(TelnetToken::Data(byte)) => self.data(byte, received),
                Some(TelnetToken::Command(command)) => self.command(command, received),
                Some(TelnetToken::Negotiation { verb, option }) => {
                    self.negotiate(verb, option, received)
                }
                Some(TelnetToken::Subnegotiation(bytes)) => self.subnegotiation(&bytes, received),
                Some(TelnetToken::TooLong) => received.too_long = true,
            }
        }
    }

    /// Outside binary mode Enter is CR LF or CR NUL, where a terminal sends CR alone.
    fn data(&mut self, byte: u8, received: &mut Received) {
        self.answers_left = MAX_ANSWERS;
        match byte {
            b'\n' | 0 if self.after_carriage_return => {}
            // A program such as `nc` leaves its tty in line mode, which turns Enter into LF.
            b'\n' if !self.has_negotiated => {
                self.has_sent_bare_line_feed = true;
                received.data.push(b'\r');
            }
            _ => received.data.push(byte),
        }
        self.after_carriage_return =
            byte == b'\r' && self.options.state(Performer::Client, BINARY) != OptionState::Yes;
    }

    /// The editing commands become the characters that a terminal has for them by default.
    fn command(&mut self, command: u8, received: &mut Received) {
        match command {
            INTERRUPT_PROCESS | BREAK => received.data.push(0x03),
            ERASE_CHARACTER => received.data.push(0x7f),
            ERASE_LINE => received.data.push(0x15),
            // Text would land in the middle of the application's screen.
            ARE_YOU_THERE => self.answer(&[IAC, NO_OPERATION], received),
            _ => {}
        }
    }

    fn negotiate(&mut self, verb: u8, option: u8, received: &mut Received) {
        self.has_negotiated = true;
        let was_on = self.options.state(Performer::Client, option) == OptionState::Yes;
        if let Some(answer) = self.options.receive(verb, option) {
            self.answer(&answer, received);
        }
        if verb == WILL && !was_on && matches!(option, TERMINAL_TYPE | ENVIRONMENT) {
            self.answer(&[IAC, SB, option, SEND, IAC, SE], received);
        }
    }

    fn answer(&mut self, answer: &[u8], received: &mut Received) {
        if let Some(left) = self.answers_left.checked_sub(1) {
            self.answers_left = left;
            received.answers.extend(answer);
        }
    }

    fn subnegotiation(&mut self, bytes: &[u8], received: &mut Received) {
        match *bytes {
            [WINDOW_SIZE, cols_high, cols_low, rows_high, rows_low] => {
                let rows = u16::from_be_bytes([rows_high, rows_low]);
                received.size = Some(Size::new(rows, u16::from_be_bytes([cols_high, cols_low])));
            }
            // RFC 1091 ignores case and clients send capitals, but terminfo's names are small.
            [TERMINAL_TYPE, IS, ref name @ ..] => {
                received.terminal_type = Some(String::from_utf8_lossy(name).to_ascii_lowercase());
            }
            [ENVIRONMENT, IS, ref list @ ..] => {
                received.environment = Some(environment::variables(list));
            }
            _ => return,
        }
        self.awaited.retain(|option| bytes.first() != Some(option));
    }
}

/// Escapes `data` for the wire. Outside binary mode a CR must have LF or NUL after it.
pub(crate) fn encode(data: Vec<u8>, binary: bool) -> Vec<u8> {
    if !data.contains(&IAC) && (binary || !data.contains(&b'\r')) {
        return data;
    }
    let mut wire = Vec::with_capacity(data.len() + data.len() / 8);
    for (index, &byte) in data.iter().enumerate() {
        wire.push(byte);
        match byte {
            IAC => wire.push(IAC),
            b'\r' if !binary && data.get(index + 1) != Some(&b'\n') => wire.push(0),
            _ => {}
        }
    }
    wire
}
