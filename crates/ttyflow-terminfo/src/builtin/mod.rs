//! Entries for systems with no database. They hold what a full-screen program uses.

mod fragments;
mod keys;
mod terminals;

use crate::Entry;
use crate::entry::Capabilities;

/// Adds a group of capabilities, replacing any of the same names.
type Fragment = fn(&mut Capabilities);

pub(crate) fn named(name: &str) -> Option<Entry> {
    use self::fragments::colors_256;
    use self::terminals::{dumb, linux, rxvt_unicode, screen, tmux, vt100, vt220, xterm};

    let (long_name, fragments): (_, &[Fragment]) = match name {
        "xterm" => ("xterm", &[xterm]),
        "xterm-256color" => {
            ("xterm with 256 colors", &[xterm, colors_256, fragments::xterm_palette])
        }
        "tmux" => ("tmux", &[tmux]),
        "tmux-256color" => ("tmux with 256 colors", &[tmux, colors_256]),
        "screen" => ("GNU Screen", &[screen]),
        "screen-256color" => ("GNU Screen with 256 colors", &[screen, colors_256]),
        "rxvt-unicode-256color" => ("rxvt-unicode with 256 colors", &[rxvt_unicode]),
        "linux" => ("Linux console", &[linux]),
        "vt100" => ("DEC VT100", &[vt100]),
        "vt220" => ("DEC VT220", &[vt220]),
        "windows-console" => ("Windows console", &[terminals::windows_console, colors_256]),
        "dumb" => ("terminal that only prints lines", &[dumb]),
        _ => return None,
    };
    Some(compose(name, long_name, fragments))
}

/// The entry for a terminal of which nothing is known.
pub(crate) fn last_resort(has_256_colors: bool) -> Entry {
    let long_name = "unknown terminal, taken to be like xterm";
    if has_256_colors {
        compose("generic-256color", long_name, &[terminals::generic, fragments::colors_256])
    } else {
        compose("generic", long_name, &[terminals::generic])
    }
}

fn compose(name: &str, long_name: &str, fragments: &[Fragment]) -> Entry {
    let mut capabilities =
        Capabilities { name: name.into(), long_name: long_name.into(), ..Capabilities::default() };
    capabilities.add(fragments);
    Entry::new(capabilities)
}

impl Capabilities {
    fn add(&mut self, fragments: &[Fragment]) {
        fragments.iter().for_each(|fragment| fragment(self));
    }

    fn add_flags(&mut self, names: &[&str]) {
        self.flags.extend(names.iter().map(|&name| name.into()));
    }

    fn add_numbers(&mut self, numbers: &[(&str, i32)]) {
        self.numbers.extend(numbers.iter().map(|&(name, value)| (name.into(), value)));
    }

    fn add_strings(&mut self, strings: &[(&str, &str)]) {
        strings.iter().for_each(|(name, value)| self.add_string(name, value));
    }

    fn add_string(&mut self, name: &str, value: &str) {
        self.strings.insert(name.into(), value.as_bytes().into());
    }

    /// Adds strings that each start with the control sequence introducer.
    fn add_csi(&mut self, strings: &[(&str, &str)]) {
        strings.iter().for_each(|(name, rest)| self.add_string(name, &format!("\x1b[{rest}")));
    }
}
