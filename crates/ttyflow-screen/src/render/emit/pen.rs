//! Sets the pen, the underline colour, the link and the character set.

use super::{END_LINK, Emitter, sgr};
use crate::render::capabilities::SgrStyle;
use crate::style::Pen;
use crate::{Color, Link};

impl Emitter<'_> {
    pub(in crate::render) fn set_default_pen(&mut self) {
        self.set_pen(Pen::default(), Color::Default);
    }

    /// Makes the pen plain, whatever it was.
    pub(super) fn reset_pen(&mut self) {
        let rendition = &self.can.rendition;
        if let SgrStyle::Other(strings) = &rendition.sgr_style {
            strings.default_colors.emit(self.out);
            strings.end_others.emit(self.out);
        }
        let reset = rendition.reset.bytes();
        let end = self.can.alternate.end.bytes();
        self.out.extend_from_slice(reset);
        if !end.is_empty() && !reset.windows(end.len()).any(|window| window == end) {
            self.out.extend_from_slice(end);
        }
        if self.settings.uses_alternate_set() {
            self.can.alternate.enable.emit(self.out);
        }
        self.state.pen = Some(Pen::PLAIN);
        self.state.underline_color = Color::Default;
        self.state.is_alternate = false;
        self.ready = None;
    }

    /// Sets a pen that the palette has reduced, and leaves the link and character set alone.
    pub(super) fn set_pen(&mut self, pen: Pen, underline_color: Color) {
        self.ready = None;
        if self.state.pen.is_none() {
            self.reset_pen();
        }
        let old = self.state.pen.unwrap_or_default();
        if old != pen {
            match &self.can.rendition.sgr_style {
                SgrStyle::Standard(sgr_style) => {
                    // The change may or may not be made by a reset, which takes this colour too,
                    // and on some terminals a character set that was chosen as a font.
                    self.set_underline_color(Color::Default);
                    if self.state.is_alternate && self.can.alternate.start.bytes().ends_with(b"m") {
                        self.set_alternate(false);
                    }
                    sgr::standard(*sgr_style, old, pen, self.out);
                }
                SgrStyle::Other(strings) => {
                    self.set_alternate(false);
                    sgr::other(strings, self.can.rendition.reset.bytes(), old, pen, self.out);
                }
            }
            self.state.pen = Some(pen);
        }
        self.set_underline_color(underline_color);
    }

    /// Sets a pen that the palette has reduced, with nothing else in force.
    pub(in crate::render) fn set_plain_pen(&mut self, pen: Pen) {
        self.set_pen(pen, Color::Default);
        self.set_alternate(false);
        self.set_link(None);
    }

    /// The pen, if it is known and nothing else is in force.
    #[inline]
    pub(in crate::render) fn plain_pen(&self) -> Option<Pen> {
        let state = &self.state;
        let is_plain =
            state.underline_color == Color::Default && state.link.is_none() && !state.is_alternate;
        state.pen.filter(|_| is_plain)
    }

    /// Sets a pen in which spaces, and cells that are erased, have this look.
    pub(in crate::render) fn set_blank_look(&mut self, look: Pen) {
        let kept = self.state.pen.filter(|pen| pen.on_blank() == look);
        self.set_plain_pen(kept.unwrap_or(look));
    }

    #[inline]
    fn set_underline_color(&mut self, color: Color) {
        if self.state.underline_color != color {
            sgr::underline_color(color, self.out);
            self.state.underline_color = color;
        }
    }

    #[inline]
    pub(super) fn set_alternate(&mut self, on: bool) {
        if self.state.is_alternate != on {
            let set = &self.can.alternate;
            if on { &set.start } else { &set.end }.emit(self.out);
            self.state.is_alternate = on;
            self.ready = None;
        }
    }

    #[inline]
    pub(in crate::render) fn set_link(&mut self, link: Option<&Link>) {
        let link = link.filter(|link| link.target().len() <= self.settings.longest_link());
        if self.state.link.as_ref() == link {
            return;
        }
        if let Some(link) = link {
            // Cells with the same id and target are one link, however they were sent.
            self.out.extend_from_slice(b"\x1b]8;id=1;");
            self.out.extend_from_slice(link.target().as_bytes());
            self.out.extend_from_slice(b"\x1b\\");
        } else {
            self.out.extend_from_slice(END_LINK);
        }
        self.state.link = link.cloned();
        self.ready = None;
    }

    /// Ends what should not outlast a row: the link and the alternate character set.
    pub(in crate::render) fn end_row(&mut self) {
        self.set_link(None);
        self.set_alternate(false);
    }
}
