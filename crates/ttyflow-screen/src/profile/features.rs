//! The yes-or-no capabilities of a terminal.

bitflags::bitflags! {
    /// What a terminal does. Each flag is one capability, whose name for users is the flag's own in
    /// lower case with hyphens, such as `wide-ambiguous`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u64 {
        /// It parses the control sequences of ECMA-48, so a status query is harmless.
        const ANSI = 1 << 0;
        /// It also skips the control strings and private modes that it does not know, as xterm does.
        const XTERM_MODES = 1 << 1;
        /// It answers or skips a query about a mode (DECRQM).
        const MODE_QUERIES = 1 << 2;
        /// It repeats a character (REP).
        const REPEAT = 1 << 3;
        /// It scrolls by a count (SU and SD) if its entry says so.
        const SCROLL_BY_COUNT = 1 << 4;
        /// Erased cells take the background colour (`bce`).
        const ERASE_IN_COLOR = 1 << 5;
        /// The rows that scrolling brings in take the background colour, and so does a cleared screen.
        const SCROLL_IN_COLOR = 1 << 6;
        /// It inserts (ICH) more blanks than there are cells left to push aside.
        const LONG_INSERTS = 1 << 7;
        /// SGR 3 means italics.
        const ITALICS = 1 << 8;
        /// It shows the shape (SGR 4:n) and the colour (SGR 58) of an underline.
        const STYLED_UNDERLINES = 1 << 9;
        /// It has an alternate character set, from which lines are drawn in Latin-1 and ASCII.
        const LINE_DRAWING = 1 << 10;
        /// It takes a control string of more than 250 bytes without printing the rest.
        const LONG_STRINGS = 1 << 11;
        /// A title may hold characters beyond ASCII.
        const UNICODE_TITLES = 1 << 12;
        /// It obeys or skips a change of the cursor's shape (DECSCUSR).
        const CURSOR_SHAPES = 1 << 13;
        /// It has left and right margins (mode 69).
        const MARGINS = 1 << 14;
        /// It has synchronized output (mode 2026).
        const SYNCHRONIZED_OUTPUT = 1 << 15;
        /// It can keep a grapheme cluster together (mode 2027). Its widths may still not be ours.
        const GRAPHEME_WIDTHS = 1 << 16;
        /// It can report its size in its input (mode 2048).
        const IN_BAND_RESIZE = 1 << 17;
        /// It has the kitty keyboard protocol.
        const KITTY_KEYBOARD = 1 << 18;
        /// It rewraps its lines when it gets narrower.
        const REFLOW = 1 << 19;
        /// Characters whose East Asian width is ambiguous, such as `─` and `я`, take two columns.
        const WIDE_AMBIGUOUS = 1 << 20;
        /// Scrolling, inserting and deleting leave nothing behind: a character that is pushed off
        /// the row is gone, a blank line moves like any other, and `CSI r` resets the whole region.
        const EXACT_SHIFTS = 1 << 21;
        /// Inserting and deleting characters moves wide ones without harm.
        const WIDE_SHIFTS = 1 << 22;
        /// Writing over the left half of a wide character always blanks its right half.
        const WIDE_OVERWRITES = 1 << 23;
        /// It can send ESC before a key that is pressed with Alt, and not set the eighth bit (mode 1036).
        const META_SENDS_ESCAPE = 1 << 24;
        /// It is asked for win32-input-mode (mode 9001) where xterm is asked for modifyOtherKeys.
        const WIN32_INPUT = 1 << 25;
        /// It says whether it is light or dark, and when that changes (mode 2031).
        const THEME_REPORTS = 1 << 26;
        /// It can report the mouse's position in pixels (mode 1016).
        const PIXEL_MOUSE = 1 << 27;
        /// It shows progress (OSC 9;4), or at least does not take that for a notification.
        const PROGRESS = 1 << 28;
        /// It shows a desktop notification with a title and a body (OSC 777).
        const NOTIFICATIONS = 1 << 29;
        /// It shows one that is sent in kitty's way (OSC 99).
        const KITTY_NOTIFICATIONS = 1 << 30;
        /// It shows one that is sent in iTerm2's way, with no title (OSC 9).
        const ITERM_NOTIFICATIONS = 1 << 31;
        /// It changes the shape of the mouse pointer (OSC 22).
        const POINTER_SHAPES = 1 << 32;
        /// It knows those shapes by the names of X11, and not by those of CSS.
        const X11_POINTER_NAMES = 1 << 33;
        /// It shows sixel images.
        const SIXEL = 1 << 34;
        /// It has kitty's graphics protocol.
        const KITTY_GRAPHICS = 1 << 35;
        /// It shows the images of that protocol in cells that hold a placeholder character.
        const KITTY_PLACEHOLDERS = 1 << 36;
        /// It shows iTerm2's inline images (OSC 1337).
        const ITERM2_IMAGES = 1 << 37;
        /// It answers a query about a colour (OSC 4, 10 and 11) in its turn, or else skips it.
        const COLOR_QUERIES = 1 << 38;
        /// The blanks that inserting and deleting characters bring in take the background colour.
        const SHIFT_IN_COLOR = 1 << 39;
        /// When it gets narrower, the cursor stays in the first part of its row, whatever becomes
        /// of the rest.
        const CLIPS_CURSOR_LINE = 1 << 40;
        /// If it rewraps its lines, it does so while autowrap is off too, and does not cut them.
        const REFLOW_WITHOUT_AUTOWRAP = 1 << 41;
        /// When it rewraps a row for the second time, a cursor with text after it stays on its line.
        const LEAVES_CURSOR_BEHIND = 1 << 42;
        /// It puts the text of each of our cells in at most two columns, joined emoji included.
        const MATCHING_WIDTHS = 1 << 43;
        /// The main screen's cursor follows its text through a resize on the alternate screen.
        const SAVED_CURSOR_FOLLOWS = 1 << 44;
        /// Erasing a row that it has rewrapped leaves it joined to the row above.
        const KEEPS_ERASED_WRAPS = 1 << 45;
    }
}

/// How many flags there are.
pub(super) const COUNT: usize = Features::all().bits().count_ones() as usize;

const _: () = assert!(COUNT == <Features as bitflags::Flags>::FLAGS.len(), "two flags share a bit");

impl Features {
    /// What saves bytes, but leaves wrong cells on a terminal that gets it wrong.
    pub const SHORTCUTS: Self = Self::REPEAT
        .union(Self::SCROLL_BY_COUNT)
        .union(Self::ERASE_IN_COLOR)
        .union(Self::SCROLL_IN_COLOR)
        .union(Self::SHIFT_IN_COLOR)
        .union(Self::LONG_INSERTS)
        .union(Self::MARGINS)
        .union(Self::EXACT_SHIFTS)
        .union(Self::WIDE_SHIFTS)
        .union(Self::WIDE_OVERWRITES);

    /// The protocols for images.
    pub const IMAGES: Self = Self::SIXEL.union(Self::KITTY_GRAPHICS).union(Self::ITERM2_IMAGES);

    /// Each flag, with its name for users.
    pub(super) fn named() -> impl Iterator<Item = (String, Self)> {
        let flags = Self::all().iter_names();
        flags.map(|(name, flag)| (name.to_ascii_lowercase().replace('_', "-"), flag))
    }

    /// The place of a single flag among all of them.
    pub(super) fn index(self) -> usize {
        self.bits().trailing_zeros() as usize
    }
}
