//! What is timed, apart from the interface that it goes through.

use ratatui::Frame;
use ttyflow::{Size, Terminal};

const USUAL_SCREEN: Size = Size::new(40, 120);
/// It has ten times the cells.
const LARGE_SCREEN: Size = Size::new(125, 384);

#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub(crate) screen: Size,
    pub(crate) count: usize,
}

/// Makes the change with this number, and refreshes.
pub(crate) type Step = Box<dyn FnMut(usize) + Send>;

/// Renders the frame with this number.
pub(crate) type Render = Box<dyn FnMut(&mut Frame, usize)>;

#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// A change, and the writing of its frame. It is set up in the runtime, on the whole screen.
    Frame(fn(&Terminal, Scale) -> Step),
    /// Likewise, with a few live rows below printed lines.
    Inline(fn(&Terminal, Scale) -> Step),
    /// Reading so many keys.
    Keys,
    /// Reading a paste of so many bytes.
    Paste,
    /// Opening the terminal, showing a word and closing it.
    Opening,
}

#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub(crate) name: &'static str,
    pub(crate) work: Work,
    /// The same picture in ratatui's terms.
    pub(crate) widgets: Option<fn(Scale) -> Render>,
    /// What grows tenfold. With `None` it is the screen.
    count: Option<(usize, &'static str)>,
    /// The value of `TTYFLOW_PROFILE`.
    pub(crate) profile: &'static str,
}

impl Job {
    pub(crate) const fn new(name: &'static str, work: Work) -> Self {
        Self { name, work, widgets: None, count: None, profile: "" }
    }

    pub(crate) const fn frame(name: &'static str, set_up: fn(&Terminal, Scale) -> Step) -> Self {
        Self::new(name, Work::Frame(set_up))
    }

    pub(crate) const fn widgets(self, set_up: fn(Scale) -> Render) -> Self {
        Self { widgets: Some(set_up), ..self }
    }

    pub(crate) const fn counting(self, usual: usize, unit: &'static str) -> Self {
        Self { count: Some((usual, unit)), ..self }
    }

    pub(crate) const fn profile(self, profile: &'static str) -> Self {
        Self { profile, ..self }
    }

    pub(crate) fn usual_size(&self) -> String {
        self.count.map_or(USUAL_SCREEN.to_string(), |(count, unit)| format!("{count} {unit}"))
    }

    /// `times` is 1 or 10.
    pub(crate) fn scale(&self, times: usize) -> Scale {
        let screen = if self.count.is_none() && times > 1 { LARGE_SCREEN } else { USUAL_SCREEN };
        Scale { screen, count: self.count.map_or(0, |(usual, _)| usual * times) }
    }

    /// What the user types for one step.
    pub(crate) fn input(&self, Scale { count, .. }: Scale) -> Vec<u8> {
        match self.work {
            Work::Keys => ["a", "b", "é", "\x1b[A"].into_iter().cycle().take(count).collect(),
            Work::Paste => format!("\x1b[200~{}\x1b[201~", "x".repeat(count)),
            _ => String::new(),
        }
        .into_bytes()
    }

    /// The events that this is.
    pub(crate) fn events(&self, scale: Scale) -> usize {
        if matches!(self.work, Work::Keys) { scale.count } else { 1 }
    }
}
