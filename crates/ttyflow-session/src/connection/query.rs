//! Each thing that a terminal can be asked, and how its reply is told from others.

use std::io::Write;

use ttyflow_input::{ModeState, Reply};
use ttyflow_screen::{Answer, Features};

use super::modes::{PIXEL_MOUSE, REPORTED_MODES};
use super::raw::Lookalikes;
use super::reply::{self, after_introducer, without_terminator};

/// A cursor report from the first row is also what xterm sends for F3 with modifiers, unless the
/// column is beyond this.
pub(super) const LAST_F3_COLUMN: u16 = 16;

/// No trial moves the cursor by more columns than this.
pub(super) const TRIAL_WIDTH: u16 = 8;

const ITERM2_FEATURES: &[u8] = b"1337;Capabilities=";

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
    RepeatTrial(u16),
    /// The same with three characters of ambiguous width: a line, a symbol and a letter.
    WidthTrial(u16),
}

impl Query {
    pub(super) fn write(self, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        let _ = match self {
            Self::Status => out.write_all(b"\x1b[5n"),
            Self::Attributes => out.write_all(b"\x1b[c"),
            Self::SecondaryAttributes => out.write_all(b"\x1b[>c"),
            Self::Version => out.write_all(b"\x1b[>q"),
            Self::Cursor => out.write_all(b"\x1b[6n"),
            Self::Background => out.write_all(b"\x1b]11;?\x1b\\"),
            Self::Foreground => out.write_all(b"\x1b]10;?\x1b\\"),
            Self::Palette(index) => write!(out, "\x1b]4;{index};?\x1b\\"),
            Self::Theme => out.write_all(b"\x1b[?996n"),
            Self::Clipboard => out.write_all(b"\x1b]52;c;?\x07"),
            Self::Raw(_) => Ok(()),
            Self::Mode(mode) => write!(out, "\x1b[?{mode}$p"),
            Self::MouseUnits => write!(out, "\x1b[?{PIXEL_MOUSE}$p"),
            Self::Keyboard => out.write_all(b"\x1b[?u"),
            Self::CellSize => out.write_all(b"\x1b[16t"),
            Self::WindowSize => out.write_all(b"\x1b[14t"),
            Self::ColorRegisters => out.write_all(b"\x1b[?1;1;0S"),
            Self::KittyGraphics => out.write_all(b"\x1b_Gi=31,a=q,f=24,s=1,v=1;AAAA\x1b\\"),
            Self::Iterm2Features => out.write_all(b"\x1b]1337;Capabilities\x1b\\"),
            Self::RepeatTrial(start) => write!(out, "\r\x1b[{start}C \x1b[3b\x1b[6n"),
            // None of their bytes begins a control string on a terminal that is not UTF-8 after all.
            Self::WidthTrial(start) => write!(out, "\r\x1b[{start}C─±а\x1b[6n"),
        };
    }

    /// What a terminal must have for this not to show as rubbish.
    pub(super) fn needs(self) -> Features {
        match self {
            Self::Status | Self::Attributes | Self::Cursor | Self::Raw(_) => Features::ANSI,
            Self::Theme => Features::THEME_REPORTS,
            Self::Mode(_) | Self::Keyboard => Features::MODE_QUERIES,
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
            Self::Raw(lookalikes) => lookalikes.has_cursor_report().then_some(true),
            Self::RepeatTrial(start) | Self::WidthTrial(start) => Some(start < LAST_F3_COLUMN),
            _ => None,
        }
    }

    pub(super) fn is_answered_by(self, reply: &Reply, source: &[u8]) -> bool {
        match (self, reply) {
            (Self::Status, Reply::Status)
            | (Self::Attributes, Reply::DeviceAttributes(_))
            | (Self::Cursor, Reply::CursorPosition(_))
            | (Self::Background, Reply::Background { .. })
            | (Self::Foreground, Reply::Foreground { .. })
            | (Self::MouseUnits, Reply::Mode { mode: PIXEL_MOUSE, .. })
            | (Self::Keyboard, Reply::KeyboardFlags(_)) => true,
            (Self::Mode(asked), Reply::Mode { mode, .. }) => asked == *mode,
            (Self::RepeatTrial(start) | Self::WidthTrial(start), Reply::CursorPosition(at)) => {
                (start + 1..start + TRIAL_WIDTH).contains(&at.col())
            }
            (Self::SecondaryAttributes, _) => sequence(source, b">", b"c").is_some(),
            (Self::Palette(asked), _) => {
                reply::palette_entry(source).is_some_and(|(index, _)| index == asked)
            }
            (Self::CellSize, _) => sequence(source, b"6;", b"t").is_some(),
            (Self::WindowSize, _) => sequence(source, b"4;", b"t").is_some(),
            (Self::ColorRegisters, _) => sequence(source, b"?1;", b"S").is_some(),
            (Self::KittyGraphics, _) => string(source, b'_', b"Gi=31").is_some(),
            (Self::Iterm2Features, _) => string(source, b']', ITERM2_FEATURES).is_some(),
            (Self::Version, _) => string(source, b'P', b">|").is_some(),
            _ => false,
        }
    }

    /// What its reply adds to the profile.
    pub(super) fn answer<'a>(self, reply: &Reply, source: &'a [u8]) -> Option<Answer<'a>> {
        Some(match (self, reply) {
            (Self::Attributes, _) => Answer::PrimaryAttributes(sequence(source, b"?", b"c")?),
            (Self::SecondaryAttributes, _) => {
                Answer::SecondaryAttributes(sequence(source, b">", b"c")?)
            }
            (Self::Version, _) => {
                Answer::Version(without_terminator(string(source, b'P', b">|")?)?)
            }
            (Self::KittyGraphics, _) => {
                let is_ok = without_terminator(source).is_some_and(|text| text.ends_with(b";OK"));
                Answer::Reported(Features::KITTY_GRAPHICS, is_ok)
            }
            (Self::Iterm2Features, _) => {
                // Each feature is a capital and any small letters or digits. `F` is for files.
                let mut pairs = string(source, b']', ITERM2_FEATURES)?.windows(2);
                pairs.find(|pair| pair[0] == b'F' && !pair[1].is_ascii_lowercase())?;
                Answer::Reported(Features::ITERM2_IMAGES, true)
            }
            (Self::Keyboard, _) => Answer::Reported(Features::KITTY_KEYBOARD, true),
            (Self::RepeatTrial(start), Reply::CursorPosition(at)) => {
                Answer::Measured(Features::REPEAT, at.col() == start + 4)
            }
            (Self::WidthTrial(start), Reply::CursorPosition(at)) => {
                Answer::Measured(Features::WIDE_AMBIGUOUS, at.col() > start + 3)
            }
            (Self::Mode(_), &Reply::Mode { mode, state, .. }) => {
                let (_, feature) = REPORTED_MODES.into_iter().find(|(known, _)| *known == mode)?;
                // These are turned on and off. The others only have to be on.
                let must_toggle =
                    (Features::MARGINS | Features::SYNCHRONIZED_OUTPUT | Features::PIXEL_MOUSE)
                        .contains(feature);
                let is_usable = matches!(state, ModeState::Set | ModeState::Reset)
                    || state == ModeState::PermanentlySet && !must_toggle;
                Answer::Reported(feature, is_usable)
            }
            _ => return None,
        })
    }
}

/// What lies between `start` and `end` in a control sequence.
fn sequence<'a>(source: &'a [u8], start: &[u8], end: &[u8]) -> Option<&'a [u8]> {
    after_introducer(source, b'[')?.strip_prefix(start)?.strip_suffix(end)
}

/// What follows `start` in a control string of this `kind`. A long one has lost its terminator.
fn string<'a>(source: &'a [u8], kind: u8, start: &[u8]) -> Option<&'a [u8]> {
    after_introducer(source, kind)?.strip_prefix(start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_means_the_same_with_8_bit_controls() {
        let replies: [(Query, &[u8], &[u8]); 3] = [
            (Query::SecondaryAttributes, b"\x1b[>41;379;0c", b"\x9b>41;379;0c"),
            (Query::Version, b"\x1bP>|XTerm(379)\x1b\\", b"\x90>|XTerm(379)\x9c"),
            (Query::KittyGraphics, b"\x1b_Gi=31;OK\x1b\\", b"\x9fGi=31;OK\x9c"),
        ];
        for (query, seven, eight) in replies {
            assert!(query.is_answered_by(&Reply::Status, eight));
            let answer = |source| format!("{:?}", query.answer(&Reply::Status, source).unwrap());
            assert_eq!(answer(eight), answer(seven));
        }
    }
}
