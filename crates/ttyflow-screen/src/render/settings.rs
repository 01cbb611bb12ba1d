use super::Capabilities;
use super::palette::Palette;
use crate::{Encoding, Features, Profile};

/// What a renderer has been told about its terminal.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub(super) palette: Palette,
    pub(super) encoding: Encoding,
    pub(super) features: Features,
    /// The terminal's default background.
    pub(super) background: [u8; 3],
    pub(super) newline_moves: bool,
    pub(super) soft_wraps: bool,
    pub(super) inline: bool,
}

impl Settings {
    pub(super) fn new(capabilities: &Capabilities, profile: &Profile) -> Self {
        let rendition = &capabilities.sequences.rendition;
        Self {
            palette: Palette::new(rendition, profile.color_depth(), profile.features()),
            encoding: profile.encoding(),
            features: profile.features(),
            background: profile.background(),
            newline_moves: true,
            soft_wraps: true,
            inline: false,
        }
    }

    #[inline]
    pub(super) fn has(&self, features: Features) -> bool {
        self.features.contains(features)
    }

    /// Whether characters of ambiguous width are sent, and take two columns.
    #[inline]
    pub(super) fn widens_ambiguous(&self) -> bool {
        self.has(Features::WIDE_AMBIGUOUS)
            && (self.encoding == Encoding::Utf8 || self.encoding.is_double_byte())
    }

    /// Whether lines are drawn from the alternate character set. That is no help where `─` is wide,
    /// because xterm turns the set's lines into those same characters.
    pub(super) fn uses_alternate_set(&self) -> bool {
        self.encoding != Encoding::Utf8
            && self.has(Features::LINE_DRAWING)
            && !self.has(Features::WIDE_AMBIGUOUS)
    }

    /// The length of the longest link that can be sent.
    pub(super) fn longest_link(&self) -> usize {
        if !self.has(Features::XTERM_MODES) {
            0
        } else if self.has(Features::LONG_STRINGS) {
            crate::Link::MAX_LEN
        } else {
            // With `8;id=1;` before it, this fits the 256 bytes that GNU Screen keeps of a string.
            246
        }
    }
}
