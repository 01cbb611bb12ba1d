//! Each thing that a terminal can be asked, and how its reply is told from others.

use std::io::Write;

use ttyflow_input::{ModeState, Reply};
use ttyflow_screen::{Answer, Features};

use super::raw::Lookalikes;

/// A cursor report from the first row is also what xterm sends for F3 with modifiers, unless the
/// column is beyond this.
pub(super) const LAST_F3_COLUMN: u16 = 16;

/// No probe moves the cursor by more columns than this.
pub(super) const PROBE_WIDTH: u16 = 8;

/// The id of the image that asks whether kitty's protocol is known.
const KITTY_QUERY_ID: u32 = 31;

pub(crate) const CURSOR_BLINK: u16 = 12;
pub(crate) const PIXEL_MOUSE: u16 = 1016;

/// The private modes that are used only once the terminal has said that it has them.
pub(crate) const REPORTED_MODES: [(u16, Features); 7] = [
    (69, Features::MARGINS),
    (PIXEL_MOUSE, Features::PIXEL_MOUSE),
    (1036, Features::META_SENDS_ESCAPE),
    (2026, Features::SYNCHRONIZED_OUTPUT),
    (2027, Features::GRAPHEME_WIDTHS),
    (2031, Features::THEME_REPORTS),
    (2048, Features::IN_BAND_RESIZE),
];

/// Something to ask the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    /// Whether it is well (DSR). This has the shortest reply.
    Status,
    /// Its primary device attributes (DA1), which every terminal reports.
    Attributes,
    /// Its secondary device attributes (DA2).
    SecondaryAttributes,
    /// Its name and version (XTVERSION).
    Version,
    /// Where its cursor is.
    Cursor,
    /// Where its cursor is, to learn where the live rows are.
    LiveRow {
        /// Which of the live rows the cursor is on.
        row: u16,
        /// The cursor's column, if it is known and there is room to ask further right.
        col: Option<u16>,
    },
    /// Where a batch has left its cursor, which is in this column.
    CursorMark(u16),
    /// Where the next batch finds it, if not still in that column.
    CursorCheck(u16),
    /// The shape of its cursor (DECRQSS).
    CursorShape,
    /// A terminfo capability (XTGETTCAP), which the request names.
    Capability,
    /// Its background colour.
    Background,
    /// The default colour of its text.
    Foreground,
    /// An entry of its palette.
    Palette(u8),
    /// Whether it is light or dark. The reply is the report that also comes unasked, so it is never
    /// matched with this query.
    Theme,
    /// The text on its clipboard. The reply may come out of turn, after the user has agreed.
    Clipboard,
    /// Bytes of the application's own. Its replies are all that come before the next barrier's.
    Raw(Lookalikes),
    /// How a private mode stands (DECRQM).
    Mode(u16),
    /// Whether mouse reports count pixels, once we have changed that.
    MouseUnits,
    /// The flags of the kitty keyboard protocol.
    Keyboard,
    /// The size of a cell in pixels.
    CellSize,
    /// The size of all its cells in pixels.
    WindowSize,
    /// How many colours a sixel image can have (XTSMGRAPHICS).
    ColorRegisters,
    /// Whether it would take an image of one pixel in kitty's protocol.
    KittyGraphics,
    /// Its features, as iTerm2 reports them.
    Iterm2Features,
    /// Writes a space and three repeats of it from this column, and asks where the cursor is.
    RepeatProbe(u16),
    /// Writes three characters of ambiguous width from this column, a line, a symbol and a letter,
    /// and asks where the cursor is.
    WidthProbe(u16),
}

impl Query {
    pub(super) fn write(self, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        let _ = match self {
            Self::Status => out.write_all(b"\x1b[5n"),
            Self::Attributes => out.write_all(b"\x1b[c"),
            Self::SecondaryAttributes => out.write_all(b"\x1b[>c"),
            Self::Version => out.write_all(b"\x1b[>q"),
            Self::Cursor | Self::LiveRow { col: None, .. } => out.write_all(b"\x1b[6n"),
            // It is asked further right, where the reply cannot be taken for F3, and then goes back.
            Self::CursorMark(col)
            | Self::CursorCheck(col)
            | Self::LiveRow { col: Some(col), .. } => match col {
                0 => write!(out, "\x1b[{LAST_F3_COLUMN}C\x1b[6n\r"),
                _ => write!(out, "\x1b[{LAST_F3_COLUMN}C\x1b[6n\r\x1b[{col}C"),
            },
            Self::Background => out.write_all(b"\x1b]11;?\x1b\\"),
            Self::Foreground => out.write_all(b"\x1b]10;?\x1b\\"),
            Self::Palette(index) => write!(out, "\x1b]4;{index};?\x1b\\"),
            Self::Theme => out.write_all(b"\x1b[?996n"),
            Self::Clipboard => out.write_all(b"\x1b]52;c;?\x07"),
            Self::CursorShape => out.write_all(b"\x1bP$q q\x1b\\"),
            Self::Raw(_) | Self::Capability => Ok(()),
            Self::Mode(mode) => write!(out, "\x1b[?{mode}$p"),
            Self::MouseUnits => write!(out, "\x1b[?{PIXEL_MOUSE}$p"),
            Self::Keyboard => out.write_all(b"\x1b[?u"),
            Self::CellSize => out.write_all(b"\x1b[16t"),
            Self::WindowSize => out.write_all(b"\x1b[14t"),
            Self::ColorRegisters => out.write_all(b"\x1b[?1;1;0S"),
            Self::KittyGraphics => {
                write!(out, "\x1b_Gi={KITTY_QUERY_ID},a=q,f=24,s=1,v=1;AAAA\x1b\\")
            }
            Self::Iterm2Features => out.write_all(b"\x1b]1337;Capabilities\x1b\\"),
            Self::RepeatProbe(start) => write!(out, "\r\x1b[{start}C \x1b[3b\x1b[6n"),
            // None of their bytes begins a control string on a terminal that is not UTF-8 after all.
            Self::WidthProbe(start) => write!(out, "\r\x1b[{start}C─±а\x1b[6n"),
        };
    }

    /// What a terminal must have for this not to show as rubbish.
    pub(super) fn needs(self) -> Features {
        match self {
            Self::Status
            | Self::Attributes
            | Self::Cursor
            | Self::LiveRow { .. }
            | Self::CursorMark(_)
            | Self::CursorCheck(_)
            | Self::Raw(_) => Features::ANSI,
            Self::Theme => Features::THEME_REPORTS,
            Self::Mode(_) | Self::Keyboard => Features::MODE_QUERIES,
            // GNU Screen, which lacks long strings, passes a DCS on as text.
            Self::CursorShape => {
                Features::MODE_QUERIES | Features::CURSOR_SHAPES | Features::LONG_STRINGS
            }
            Self::Background | Self::Foreground | Self::Palette(_) => {
                Features::XTERM_MODES | Features::COLOR_QUERIES
            }
            _ => Features::XTERM_MODES,
        }
    }

    /// If its reply is a cursor report, whether that could be taken for F3.
    pub(super) fn may_look_like_f3(self) -> Option<bool> {
        match self {
            Self::Cursor => Some(true),
            Self::LiveRow { col, .. } => Some(col.is_none()),
            Self::CursorMark(_) | Self::CursorCheck(_) => Some(false),
            Self::Raw(lookalikes) => lookalikes.has_cursor_report().then_some(true),
            Self::RepeatProbe(start) | Self::WidthProbe(start) => Some(start < LAST_F3_COLUMN),
            _ => None,
        }
    }

    pub(super) fn is_answered_by(self, reply: &Reply) -> bool {
        match (self, reply) {
            (Self::Status, Reply::Status)
            | (Self::Attributes, Reply::DeviceAttributes(_))
            | (Self::SecondaryAttributes, Reply::SecondaryAttributes(_))
            | (Self::Version, Reply::Version(_))
            | (
                Self::Cursor | Self::LiveRow { .. } | Self::CursorMark(_) | Self::CursorCheck(_),
                Reply::CursorPosition(_),
            )
            | (Self::CursorShape, Reply::Setting(_))
            | (Self::Capability, Reply::Capability(_))
            | (Self::Background, Reply::Background { .. })
            | (Self::Foreground, Reply::Foreground { .. })
            | (Self::MouseUnits, Reply::Mode { mode: PIXEL_MOUSE, .. })
            | (Self::Keyboard, Reply::KeyboardFlags(_))
            | (Self::CellSize, Reply::CellPixels(_))
            | (Self::WindowSize, Reply::WindowPixels(_))
            | (Self::ColorRegisters, Reply::ColorRegisters(_))
            | (Self::KittyGraphics, Reply::KittyGraphics { id: KITTY_QUERY_ID, .. })
            | (Self::Iterm2Features, Reply::Iterm2Features(_)) => true,
            (Self::Mode(asked), Reply::Mode { mode, .. }) => asked == *mode,
            (Self::Palette(asked), Reply::Palette { index, .. }) => asked == *index,
            (Self::RepeatProbe(start) | Self::WidthProbe(start), Reply::CursorPosition(at)) => {
                (start + 1..start + PROBE_WIDTH).contains(&at.col())
            }
            _ => false,
        }
    }

    /// What the reply to this query says about a feature or the terminal's version.
    pub(super) fn answer(self, reply: &Reply) -> Option<Answer<'_>> {
        Some(match (self, reply) {
            (_, Reply::Version(version)) => Answer::Version(version.as_bytes()),
            (_, Reply::KittyGraphics { is_ok, .. }) => {
                Answer::Reported(Features::KITTY_GRAPHICS, *is_ok)
            }
            // `F` is for files.
            (_, Reply::Iterm2Features(features)) if features.iter().any(|it| it == "F") => {
                Answer::Reported(Features::ITERM2_IMAGES, true)
            }
            (_, Reply::KeyboardFlags(_)) => Answer::Reported(Features::KITTY_KEYBOARD, true),
            (Self::RepeatProbe(start), Reply::CursorPosition(at)) => {
                Answer::Measured(Features::REPEAT, at.col() == start + 4)
            }
            (Self::WidthProbe(start), Reply::CursorPosition(at)) => {
                Answer::Measured(Features::WIDE_AMBIGUOUS, at.col() > start + 3)
            }
            (Self::Mode(mode), Reply::Mode { state, .. }) => {
                let (_, feature) = REPORTED_MODES.into_iter().find(|(known, _)| *known == mode)?;
                // These are turned on and off. The others only have to be on.
                let must_toggle =
                    (Features::MARGINS | Features::SYNCHRONIZED_OUTPUT | Features::PIXEL_MOUSE)
                        .contains(feature);
                let is_usable = matches!(state, ModeState::Set | ModeState::Reset)
                    || *state == ModeState::PermanentlySet && !must_toggle;
                Answer::Reported(feature, is_usable)
            }
            _ => return None,
        })
    }
}
