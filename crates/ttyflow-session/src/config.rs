use std::sync::Arc;

use ttyflow_input::{ControlChars, Keymap, Theme};
use ttyflow_screen::{Capabilities, PixelSize, Profile, Size};
use ttyflow_terminfo::Entry;

use crate::cell_budget::CellBudget;
use crate::settings::{InputMode, Policy, ScreenMode, Settings};

/// How a [`Session`](crate::Session) starts.
#[derive(Clone, Debug)]
pub struct Config {
    /// The terminal's terminfo entry.
    pub entry: Entry,
    /// The entry's sequences, prepared for the renderer.
    pub capabilities: Capabilities,
    /// The entry's keys, prepared for the decoder.
    pub keymap: Keymap,
    /// What is known of the terminal before it has answered anything.
    pub profile: Profile,
    /// The theme that the environment suggests, for a terminal that cannot be asked.
    pub theme_hint: Option<Theme>,
    /// The characters for erase, interrupt and the like.
    pub control_chars: ControlChars,
    /// The line's speed, for padding. Zero if it has none.
    pub baud_rate: u32,
    /// The terminal's size.
    pub size: Size,
    /// The terminal's size in pixels. Zero if that is not known.
    pub pixel_size: PixelSize,
    /// The largest size that the terminal may claim, if that is not the usual limit.
    pub max_size: Option<Size>,
    /// Where its cells come from, if it shares a limit on them with other terminals.
    pub cell_budget: Option<Arc<CellBudget>>,
    /// Whether anything may be asked of the terminal.
    pub allows_queries: bool,
    /// `None` for a byte stream, on which the session does the work of a line discipline.
    pub device: Option<DeviceConfig>,

    /// Where the picture is shown.
    pub screen_mode: ScreenMode,
    /// The input mode.
    pub input_mode: InputMode,
    /// The settings that can change later.
    pub settings: Settings,
    /// Whether to behave as curses does: the number pad sends keys of its own, and a new window
    /// does not let the terminal move lines.
    pub is_curses: bool,
    /// Whether the terminal is read at all.
    pub reads_input: bool,
    /// Whether printed lines are kept until they are acknowledged, to be repeated after a break.
    pub is_resumable: bool,
    /// Who sets the terminal's modes.
    pub policy: Policy,
}

/// How a terminal that the operating system manages was found.
#[derive(Clone, Copy, Debug)]
pub struct DeviceConfig {
    /// Whether the signal characters discard waiting input, until the application says otherwise.
    pub flushes_on_signal: bool,
    /// Whether the device passes the suspend character on, for the session to act on.
    pub intercepts_suspend: bool,
    /// Whether the device adds CR to each LF that is written.
    pub adds_returns: bool,
}

impl Default for DeviceConfig {
    fn default() -> Self {
        Self { flushes_on_signal: true, intercepts_suspend: false, adds_returns: false }
    }
}

impl Config {
    /// A byte stream to a terminal of 24 rows and 80 columns, with every default.
    pub fn new(entry: Entry, capabilities: Capabilities, keymap: Keymap, profile: Profile) -> Self {
        Self {
            entry,
            capabilities,
            keymap,
            profile,
            theme_hint: None,
            control_chars: ControlChars::default(),
            baud_rate: 0,
            size: Size::new(24, 80),
            pixel_size: PixelSize::default(),
            max_size: None,
            cell_budget: None,
            allows_queries: true,
            device: None,
            screen_mode: ScreenMode::default(),
            input_mode: InputMode::default(),
            settings: Settings::default(),
            is_curses: false,
            reads_input: true,
            is_resumable: false,
            policy: Policy::default(),
        }
    }

    #[cfg(test)]
    pub(crate) fn builtin(name: &str) -> Self {
        let entry = Entry::builtin(name).unwrap();
        let capabilities = Capabilities::new(&entry).unwrap();
        let profile = capabilities.profile(name, |_| None, Default::default());
        Self::new(entry.clone(), capabilities, Keymap::from_entry(&entry), profile)
    }
}
