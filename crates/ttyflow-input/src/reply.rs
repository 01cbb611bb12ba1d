use data_encoding::HEXUPPER;

use crate::{PixelSize, Position, Size, Theme};

/// A terminal's answer to a query.
///
/// ```
/// # use ttyflow_input::{Decoder, Reply, Token};
/// let mut tokens = Vec::new();
/// Decoder::default().feed(b"\x1b[3;7R", |token, _| tokens.push(token));
/// assert_eq!(tokens, [Token::Reply(Reply::CursorPosition((2, 6).into()))]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reply {
    /// The answer to `CSI 5 n`, which asks whether the terminal is well.
    Status,
    /// The answer to `CSI c` (DA1): the terminal's class, and then its extensions.
    DeviceAttributes(Vec<u32>),
    /// The answer to `CSI > c` (DA2): the terminal's type, its version and its options.
    SecondaryAttributes(Vec<u32>),
    /// The answer to `CSI > q` (XTVERSION), such as `XTerm(379)`.
    Version(String),
    /// The answer to `CSI 6 n` or `CSI ? 6 n`, counted from zero.
    CursorPosition(Position),
    /// The answer to `OSC 11 ; ?`: the default background colour.
    #[non_exhaustive]
    Background {
        /// Its red part.
        red: u8,
        /// Its green part.
        green: u8,
        /// Its blue part.
        blue: u8,
    },
    /// The answer to `OSC 10 ; ?`: the default colour of text.
    #[non_exhaustive]
    Foreground {
        /// Its red part.
        red: u8,
        /// Its green part.
        green: u8,
        /// Its blue part.
        blue: u8,
    },
    /// The answer to `OSC 4 ; index ; ?`: an entry of the palette.
    #[non_exhaustive]
    Palette {
        /// The number of the entry.
        index: u8,
        /// Its red part.
        red: u8,
        /// Its green part.
        green: u8,
        /// Its blue part.
        blue: u8,
    },
    /// The answer to `CSI ? 996 n`, which also comes unasked under mode 2031.
    Theme(Theme),
    /// The answer to `CSI ? mode $ p`.
    #[non_exhaustive]
    Mode {
        /// The number of the private mode.
        mode: u16,
        /// How it stands.
        state: ModeState,
    },
    /// The answer to `CSI ? u`: the flags of the kitty keyboard protocol that are in force.
    KeyboardFlags(u8),
    /// The answer to `CSI 16 t`: the size of one cell.
    CellPixels(PixelSize),
    /// The answer to `CSI 14 t`: the size of all cells together.
    WindowPixels(PixelSize),
    /// A notice of mode 2048. An [`Event::Resize`](crate::Event::Resize) follows it, and has the
    /// source bytes.
    #[non_exhaustive]
    Resize {
        /// The rows and columns.
        size: Size,
        /// The size of all cells together, which is empty if the terminal did not say.
        pixels: PixelSize,
    },
    /// The answer to `CSI ? 1 ; 1 ; 0 S` (XTSMGRAPHICS): how many colours a sixel image can have.
    /// `None` is a refusal.
    ColorRegisters(Option<u32>),
    /// The answer to a command of kitty's graphics protocol.
    #[non_exhaustive]
    KittyGraphics {
        /// The image's id, or zero if the answer has none.
        id: u32,
        /// Whether the command succeeded.
        is_ok: bool,
    },
    /// The answer to `OSC 1337 ; Capabilities`: iTerm2's codes for its features, such as `T3` or `F`.
    Iterm2Features(Vec<String>),
    /// The answer to `OSC 52 ; c ; ?`. Bytes that are not UTF-8 become U+FFFD.
    Clipboard(Result<String, ClipboardError>),
    /// The answer to a [`Capability::request`]. `None` means that the terminal lacks the capability.
    // Boxed, so that it does not make every token larger.
    Capability(Option<Box<Capability>>),
    /// The answer to `DCS $ q` (DECRQSS): the sequence that would restore the setting, without its
    /// `CSI`, such as `2 q`. `None` means that the terminal does not know the setting.
    Setting(Option<String>),
    /// The bytes of any other sequence that is not an event. One that is longer than the
    /// [limit](crate::Decoder::set_reply_limit) is cut short.
    Other(Vec<u8>),
}

impl Reply {
    /// Whether this is an unknown sequence in the form of a function key, which the user may have
    /// pressed. Most replies are strings, or begin with a private parameter.
    pub fn may_be_key(&self) -> bool {
        let Self::Other(bytes) = self else { return false };
        let ([0x1b, b'[', body @ ..] | [0x9b, body @ ..]) = &bytes[..] else { return false };
        matches!(body, [b'0'..=b';', .., b'$' | b'@'..=b'~'])
    }
}

/// Why an answer about the clipboard has no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum ClipboardError {
    /// The answer is longer than the [limit](crate::Decoder::set_reply_limit), or it broke off.
    #[error("the clipboard's text is too long, or it broke off")]
    CutShort,
    /// The answer is malformed.
    #[error("the terminal's clipboard reply is not base64")]
    NotBase64,
}

/// A terminfo capability, as the terminal itself reports it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Capability {
    /// Its name, such as `Smulx`.
    pub name: String,
    /// Its value. A flag's is empty.
    pub value: Vec<u8>,
}

impl Capability {
    /// The query for the capability of this name (XTGETTCAP).
    pub fn request(name: &str) -> Vec<u8> {
        format!("\x1bP+q{}\x1b\\", HEXUPPER.encode(name.as_bytes())).into_bytes()
    }
}

/// How a terminal's mode stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ModeState {
    /// The terminal does not know the mode.
    Unknown,
    /// It is on.
    Set,
    /// It is off.
    Reset,
    /// It is on, and cannot be turned off.
    PermanentlySet,
    /// It is off, and cannot be turned on.
    PermanentlyReset,
}
