use std::sync::Arc;

use ttyflow_screen::LayerContent;

use super::Window;
use crate::{Canvas, Error, Result, Style, fit, text_width};

/// How [`SoftLabels`] are grouped along their row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LabelGroups {
    /// Eight labels of eight columns.
    ThreeTwoThree,
    /// Eight labels of eight columns.
    FourFour,
    /// Twelve labels of five columns, like the function keys of a PC.
    FourFourFour,
}

impl LabelGroups {
    fn sizes(self) -> &'static [u16] {
        match self {
            Self::ThreeTwoThree => &[3, 2, 3],
            Self::FourFour => &[4, 4],
            Self::FourFourFour => &[4, 4, 4],
        }
    }

    fn label_width(self) -> u16 {
        if self == Self::FourFourFour { 5 } else { 8 }
    }

    /// The column of each label. Labels in a group are one apart, and groups share what is left.
    fn columns(self, row_width: u16) -> impl Iterator<Item = u16> {
        let sizes = self.sizes();
        let step = self.label_width() + 1;
        let used: u16 = sizes.iter().map(|size| size * step - 1).sum();
        let gap = (row_width.saturating_sub(used) / (sizes.len() as u16 - 1)).max(1);
        let starts = sizes.iter().scan(0, move |next, &size| {
            Some((std::mem::replace(next, *next + size * step - 1 + gap), size))
        });
        starts.flat_map(move |(start, size)| (0..size).map(move |index| start + index * step))
    }
}

/// Where a short text sits in its label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alignment {
    /// At the left.
    #[default]
    Left,
    /// In the middle.
    Center,
    /// At the right.
    Right,
}

/// A row of labels for the function keys, from [`Terminal::soft_labels`](crate::Terminal::soft_labels).
///
/// Changes show after [`refresh`](Self::refresh). When the terminal is resized, the labels are
/// spread over the new width with no call. Dropping it gives the row back.
///
/// ```
/// # use ttyflow::{Alignment, LabelGroups, Terminal};
/// # fn draw(terminal: &Terminal) -> ttyflow::Result<()> {
/// let mut labels = terminal.soft_labels(LabelGroups::FourFour)?;
/// labels.set(0, "Help", Alignment::Center)?;
/// labels.refresh();
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct SoftLabels {
    /// Keeps the row reserved.
    row: Window,
    content: Content,
}

/// All that is needed to draw the labels. The screen keeps a copy, to follow resizes with.
#[derive(Clone, Debug)]
struct Content {
    groups: LabelGroups,
    labels: Vec<(String, Alignment)>,
    style: Style,
    is_hidden: bool,
}

impl SoftLabels {
    pub(crate) fn new(row: Window, groups: LabelGroups) -> Self {
        let labels = vec![Default::default(); groups.sizes().iter().sum::<u16>().into()];
        let content = Content { groups, labels, style: Style::new().reverse(), is_hidden: false };
        Self { row, content }
    }

    /// Sets a label, counted from zero, to as much of `text` as fits.
    ///
    /// # Errors
    ///
    /// There is no such label.
    #[doc(alias = "slk_set", alias = "slk_wset")]
    pub fn set(&mut self, index: usize, text: &str, alignment: Alignment) -> Result<()> {
        let reason = "there are 8 soft labels, or 12 in three groups of four, counted from 0";
        let Content { labels, groups, .. } = &mut self.content;
        let label = labels.get_mut(index).ok_or_else(|| Error::out_of_range(reason))?;
        *label = (fit(text.trim(), groups.label_width().into()).into(), alignment);
        Ok(())
    }

    /// The text of a label, if there is such a label.
    #[doc(alias = "slk_label")]
    pub fn get(&self, index: usize) -> Option<&str> {
        self.content.labels.get(index).map(|(text, _)| text.as_str())
    }

    /// Sets the style of all labels, which is reverse video at first.
    #[doc(alias = "slk_attron", alias = "slk_attroff", alias = "slk_attrset", alias = "slk_color")]
    pub fn set_style(&mut self, style: Style) {
        self.content.style = style;
    }

    /// Leaves the row blank, or shows the labels again.
    #[doc(alias = "slk_clear", alias = "slk_restore")]
    pub fn set_hidden(&mut self, is_hidden: bool) {
        self.content.is_hidden = is_hidden;
    }

    /// Shows the labels as they are now.
    #[doc(alias = "slk_refresh", alias = "slk_touch")]
    pub fn refresh(&mut self) {
        if let Some(layer) = self.row.surface.anchor.own_layer() {
            let content = self.content.to_layer_content();
            self.row
                .surface
                .shared
                .lock()
                .scene()
                .commit(|screen| screen.set_layer_content(layer, content));
        }
    }

    /// Has the labels, as they are now, shown together with the [staged](Window::stage) windows.
    ///
    /// ```
    /// # use ttyflow::{SoftLabels, Terminal, Window};
    /// # fn draw(terminal: &Terminal, labels: &mut SoftLabels, menu: &mut Window) {
    /// labels.stage();
    /// menu.stage();
    /// terminal.refresh_staged();
    /// # }
    /// ```
    #[doc(alias = "slk_noutrefresh")]
    pub fn stage(&mut self) {
        if let Some(layer) = self.row.surface.anchor.own_layer() {
            let content = self.content.to_layer_content();
            self.row.surface.shared.lock().scene().screen().stage_layer_content(layer, content);
        }
    }
}

impl Content {
    fn to_layer_content(&self) -> LayerContent {
        let content = self.clone();
        Arc::new(move |row| content.draw(row))
    }

    fn draw(&self, row: &mut Canvas) {
        let width = usize::from(self.groups.label_width());
        let shown = self.labels.iter().filter(|_| !self.is_hidden);
        for ((text, alignment), col) in shown.zip(self.groups.columns(row.size().cols())) {
            let spare = width.saturating_sub(text_width(text));
            let before = match alignment {
                Alignment::Left => 0,
                Alignment::Center => spare / 2,
                Alignment::Right => spare,
            };
            let label = format!("{:before$}{text}{:after$}", "", "", after = spare - before);
            row.put_str((0, col), &label, self.style);
        }
    }
}
