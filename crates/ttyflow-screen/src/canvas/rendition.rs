use super::Canvas;
use crate::{Cell, Color, Link, Style};

/// The style that text is added in, and the background.
impl Canvas {
    /// The window's style.
    #[doc(alias = "attr_get", alias = "wattr_get", alias = "getattrs")]
    pub fn style(&self) -> Style {
        self.state.style
    }

    /// Sets the style that text gets from now on.
    #[doc(alias = "attrset", alias = "wattrset", alias = "attr_set", alias = "wattr_set")]
    #[doc(alias = "color_set", alias = "wcolor_set", alias = "standend", alias = "wstandend")]
    pub fn set_style(&mut self, style: Style) {
        self.state.restyle(|state| state.style = style);
    }

    /// Lays a style, or just [`Attributes`](crate::Attributes), [over](Style::over) the window's.
    #[doc(alias = "attron", alias = "wattron", alias = "attr_on", alias = "wattr_on")]
    #[doc(alias = "standout", alias = "wstandout")]
    pub fn style_on(&mut self, style: impl Into<Style>) {
        self.set_style(style.into().over(self.state.style));
    }

    /// Takes from the window's style the attributes of `style`, and whichever colours that sets.
    #[doc(alias = "attroff", alias = "wattroff", alias = "attr_off", alias = "wattr_off")]
    pub fn style_off(&mut self, style: impl Into<Style>) {
        let off = style.into();
        let mut kept = self.state.style.without(off.attributes());
        kept.pen = kept.pen.without_colors_of(off.pen);
        if off.underline_color != Color::Default {
            kept.underline_color = Color::Default;
        }
        self.set_style(kept);
    }

    /// Makes text from now on part of a hyperlink, or of none.
    pub fn set_link(&mut self, link: Option<Link>) {
        self.state.restyle(|state| state.link = link);
    }

    /// Replaces the style of `cols` columns from the cursor, which stays. It stops at the edge.
    #[doc(alias = "chgat", alias = "wchgat", alias = "mvchgat", alias = "mvwchgat")]
    pub fn restyle(&mut self, cols: u16, style: Style) {
        self.edit(|editor| {
            let col = editor.state.col;
            let end = editor.cols.min(col + usize::from(cols));
            editor.update_styles(editor.state.row, col..end, |_| style);
        });
    }

    /// The background.
    #[doc(alias = "getbkgd", alias = "getbkgrnd", alias = "wgetbkgrnd")]
    pub fn background(&self) -> &Cell {
        &self.state.background
    }

    /// Sets what erased cells hold from now on. Its style also lies under that of all new text.
    ///
    /// In the window's style, the new background's takes the place of the old one's.
    /// A character that is not a single column is taken as a space.
    #[doc(alias = "bkgdset", alias = "wbkgdset", alias = "bkgrndset", alias = "wbkgrndset")]
    pub fn set_background(&mut self, background: impl Into<Cell>) {
        let background = background.into().narrow_or(' ');
        self.style_off(self.state.background.style);
        self.style_on(background.style);
        self.state.restyle(|state| state.background = background);
    }

    /// Like [`set_background`](Self::set_background), and for what is there already as well.
    ///
    /// Cells that are the old background become the new. The others keep their text, and get the
    /// new attributes for the old, and the new colours unless they have their own.
    /// The window's attributes become those of the new background.
    #[doc(alias = "bkgd", alias = "wbkgd", alias = "bkgrnd", alias = "wbkgrnd")]
    pub fn apply_background(&mut self, background: impl Into<Cell>) {
        let new = background.into().narrow_or(' ');
        let old = self.state.background.clone();
        if old == new {
            return;
        }
        self.style_off(self.style().attributes());
        self.set_background(&new);
        self.edit(|editor| {
            for row in 0..editor.rows {
                let mut col = 0;
                while col < editor.cols && old.text != new.text {
                    col = editor.update(row, col, |cell| {
                        if *cell == old {
                            cell.text = new.text;
                        }
                    });
                }
                editor.update_styles(row, 0..editor.cols, |it| swap_background(it, &old, &new));
            }
        });
    }
}

fn swap_background(mut style: Style, old: &Cell, new: &Cell) -> Style {
    style.pen = style.pen.without_colors_shared_with(old.style.pen).over(new.style.pen.colors());
    if [old.style.underline_color, Color::Default].contains(&style.underline_color) {
        style.underline_color = new.style.underline_color;
    }
    let lost = old.style.attributes();
    let gained = new.style.attributes();
    style.without(lost - gained).with(gained)
}
