use std::fmt;
use std::sync::{Arc, LazyLock};

use ttyflow_input::Keymap;
use ttyflow_screen::{Attributes, Capabilities};
use ttyflow_terminfo::Entry;

use crate::{Error, Result};

/// A type of terminal, ready for use. Clones share their data, so a server loads each type once.
///
/// The default is `xterm-256color`, for which no file is read.
///
/// ```
/// # use ttyflow::TerminalType;
/// let vt100 = TerminalType::load("vt100")?;
/// assert_eq!(vt100.entry().number("cols"), Some(80));
/// assert!(TerminalType::load("dumb").is_err());
/// # Ok::<(), ttyflow::Error>(())
/// ```
#[derive(Clone)]
pub struct TerminalType {
    name: Arc<str>,
    entry: Entry,
    pub(crate) capabilities: Capabilities,
    pub(crate) keymap: Keymap,
}

impl TerminalType {
    /// Finds a type by its name, as [`Entry::load`] does, which may read a few small files.
    ///
    /// # Errors
    ///
    /// The name cannot be a terminal's, or such a terminal cannot show a screen.
    pub fn load(name: &str) -> Result<Self> {
        let entry = Entry::load(name).map_err(|it| Error::terminal_type(it.to_string()));
        Ok(Self { name: name.into(), ..Self::from_entry(entry?)? })
    }

    /// The type that an entry describes.
    ///
    /// # Errors
    ///
    /// Such a terminal cannot show a screen.
    pub fn from_entry(entry: Entry) -> Result<Self> {
        let capabilities = Capabilities::new(&entry).map_err(|lack| {
            Error::terminal_type(format!(
                "{lack}: use another terminal, or set TERM to a name such as xterm"
            ))
        })?;
        let keymap = Keymap::from_entry(&entry);
        Ok(Self { name: entry.name().into(), entry, capabilities, keymap })
    }

    /// The name that was asked for. The entry's own differs if a relative stands in for it.
    #[doc(alias = "termname")]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its terminfo entry.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// The attributes that it can show. Others are left out.
    #[doc(alias = "termattrs")]
    pub fn attributes(&self) -> Attributes {
        self.capabilities.attributes()
    }

    /// Whether it can move lines, by inserting and deleting them or with a scrolling region.
    #[doc(alias = "has_il")]
    pub fn can_move_lines(&self) -> bool {
        self.capabilities.can_move_lines()
    }

    /// Whether it can insert and delete characters.
    #[doc(alias = "has_ic")]
    pub fn can_move_chars(&self) -> bool {
        self.capabilities.can_move_chars()
    }

    /// Whether its palette [can be changed](crate::Terminal::set_palette_color).
    #[doc(alias = "can_change_color")]
    pub fn can_change_palette(&self) -> bool {
        self.entry.flag("ccc") && !self.entry.flag("hls") && self.entry.string("initc").is_some()
    }
}

impl Default for TerminalType {
    fn default() -> Self {
        static XTERM: LazyLock<TerminalType> = LazyLock::new(|| {
            let entry = Entry::builtin("xterm-256color").expect("it is built in");
            TerminalType::from_entry(entry).expect("it can show a screen")
        });
        XTERM.clone()
    }
}

impl fmt::Debug for TerminalType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TerminalType").field(&self.name).finish()
    }
}
