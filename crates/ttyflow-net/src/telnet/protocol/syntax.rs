//! Splits a telnet stream into data and commands (RFC 854 and RFC 855).

pub(super) const SE: u8 = 240;
pub(super) const SB: u8 = 250;
pub(super) const WILL: u8 = 251;
pub(super) const WONT: u8 = 252;
pub(super) const DO: u8 = 253;
pub(super) const DONT: u8 = 254;
pub(super) const IAC: u8 = 255;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum TelnetToken {
    Data(u8),
    Command(u8),
    Negotiation {
        verb: u8,
        option: u8,
    },
    /// The option's code and then its parameters, unescaped.
    Subnegotiation(Vec<u8>),
    /// A subnegotiation has passed the limit. The rest of it is skipped.
    TooLong,
}

#[derive(Clone, Copy, Debug, Default)]
enum TokenizerState {
    #[default]
    Data,
    Command,
    Option(u8),
    Parameters,
    ParametersCommand,
}

#[derive(Debug)]
pub(super) struct Tokenizer {
    state: TokenizerState,
    /// `None` while skipping.
    parameters: Option<Vec<u8>>,
    limit: usize,
}

impl Tokenizer {
    pub(super) fn new(limit: usize) -> Self {
        Self { state: TokenizerState::Data, parameters: None, limit }
    }

    pub(super) fn push(&mut self, byte: u8) -> Option<TelnetToken> {
        let (state, token) = match (self.state, byte) {
            (TokenizerState::Data, IAC) => (TokenizerState::Command, None),
            (TokenizerState::Data, _) | (TokenizerState::Command, IAC) => {
                (TokenizerState::Data, Some(TelnetToken::Data(byte)))
            }
            (TokenizerState::Option(verb), option) => {
                (TokenizerState::Data, Some(TelnetToken::Negotiation { verb, option }))
            }
            (TokenizerState::Parameters, IAC) => (TokenizerState::ParametersCommand, None),
            (TokenizerState::Parameters, _) | (TokenizerState::ParametersCommand, IAC) => {
                (TokenizerState::Parameters, self.keep(byte))
            }
            (TokenizerState::ParametersCommand, SE) => {
                (TokenizerState::Data, self.parameters.take().map(TelnetToken::Subnegotiation))
            }
            // Any other command ends a subnegotiation too, so a lost SE cannot swallow the session.
            (TokenizerState::Command | TokenizerState::ParametersCommand, _) => {
                self.parameters = (byte == SB).then(Vec::new);
                match byte {
                    SB => (TokenizerState::Parameters, None),
                    WILL..=DONT => (TokenizerState::Option(byte), None),
                    _ => (TokenizerState::Data, Some(TelnetToken::Command(byte))),
                }
            }
        };
        self.state = state;
        token
    }

    fn keep(&mut self, byte: u8) -> Option<TelnetToken> {
        let parameters = self.parameters.as_mut()?;
        if parameters.len() >= self.limit {
            self.parameters = None;
            return Some(TelnetToken::TooLong);
        }
        parameters.push(byte);
        None
    }
}
