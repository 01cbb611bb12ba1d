//! What particular terminals get wrong, and how that is known.
//!
//! A fault outranks what a terminal reports of itself. The shortcuts that an untested terminal gets
//! wrong are listed too, although it is sent none: they must never join the safe set.

use super::Features;
use super::products::*;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Fault {
    pub(super) product: &'static Product,
    pub(super) lack: Lack,
    /// What happens, and where that was seen or read. A bug report shows it.
    pub(super) evidence: &'static str,
    fixed_in: Option<Version>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lack {
    Features(Features),
    /// It must not be sent 24-bit colour, whatever `COLORTERM` says.
    TrueColor,
    /// It must not be sent XTVERSION.
    VersionQuery,
}

const fn fault(product: &'static Product, lack: Lack, evidence: &'static str) -> Fault {
    Fault { product, lack, evidence, fixed_in: None }
}

const fn lacks(product: &'static Product, features: Features, evidence: &'static str) -> Fault {
    fault(product, Lack::Features(features), evidence)
}

const IN_COLOR: Features =
    Features::ERASE_IN_COLOR.union(Features::SCROLL_IN_COLOR).union(Features::SHIFT_IN_COLOR);

pub(super) const FAULTS: &[Fault] = &[
    fault(
        &GNU_SCREEN,
        Lack::TrueColor,
        "it takes the parts of an RGB colour for attributes; seen in 4.9",
    ),
    lacks(
        &GNU_SCREEN,
        Features::LONG_STRINGS,
        "it prints the end of a long control string; seen in 4.9",
    ),
    lacks(
        &GNU_SCREEN,
        Features::UNICODE_TITLES,
        "it keeps the low byte of each character, which can be ESC or BEL; seen in 4.9",
    ),
    lacks(&GNU_SCREEN, Features::ITALICS, "SGR 3 is its standout; its terminfo entry"),
    lacks(&GNU_SCREEN, IN_COLOR, "`bce` is off unless the user turns it on; its manual"),
    lacks(&GNU_SCREEN, Features::STYLED_UNDERLINES, "its parser has no colons; seen in 4.9"),
    lacks(
        &GNU_SCREEN,
        Features::COLOR_QUERIES,
        "it passes OSC 11 on, and answers later queries before that reply; seen in 4.9",
    ),
    lacks(
        &TMUX,
        Features::LONG_INSERTS,
        "it blanks only the cells that it moved; grid_move_cells in 3.7, seen in 3.3",
    ),
    lacks(
        &TMUX,
        Features::SIXEL,
        "it claims sixel whether or not the terminal outside has it; input.c in 3.4",
    ),
    lacks(
        &GHOSTTY,
        Features::REFLOW_WITHOUT_AUTOWRAP,
        "narrowed with autowrap off, it cuts every line of its history; seen in 1.3",
    ),
    lacks(&MOSH, Features::REPEAT, "it ignores REP; terminalfunctions.cc, seen in 1.4"),
    lacks(
        &MOSH,
        Features::REFLOW,
        "it cuts its lines off when it gets narrower; terminalframebuffer.cc",
    ),
    lacks(&MOSH, Features::LINE_DRAWING, "it has no alternate character set; terminalfunctions.cc"),
    lacks(
        &APPLE_TERMINAL,
        Features::MODE_QUERIES,
        "it prints the last letter of the query; vim/vim#20038",
    ),
    lacks(
        &APPLE_TERMINAL,
        Features::STYLED_UNDERLINES,
        "it shows them as a background colour; charmbracelet/lipgloss#491",
    ),
    fault(
        &JEDITERM,
        Lack::VersionQuery,
        "it takes XTVERSION for a change of the cursor's shape; JediEmulator.java",
    ),
    lacks(
        &JEDITERM,
        Features::STYLED_UNDERLINES,
        "it prints the colons in a control sequence; ControlSequence.java",
    ),
    lacks(
        &OLDER_JEDITERM,
        Features::MODE_QUERIES.union(Features::CURSOR_SHAPES).union(Features::STYLED_UNDERLINES),
        "it prints `$`, `:` and the space in a control sequence; ControlSequence.java \
                   until August 2025",
    ),
    lacks(
        &PUTTY,
        Features::LINE_DRAWING,
        "it ignores the alternate character set in UTF-8, whatever the locale says; \
                   seen in 0.78",
    ),
    lacks(
        &PYTE,
        Features::REPEAT.union(Features::SCROLL_BY_COUNT),
        "it ignores REP, SU and SD; streams.py in 0.8",
    ),
    lacks(
        &PYTE,
        Features::SCROLL_IN_COLOR,
        "new lines are plain, and ED colours only cells that were written; seen in 0.8",
    ),
    lacks(
        &PYTE,
        Features::EXACT_SHIFTS,
        "DCH brings back a character that ICH pushed off, DL does not move a line that \
                   was never written, and `CSI r` keeps the bottom margin; screens.py in 0.8.0",
    ),
    lacks(
        &XTERM,
        Features::WIDE_SHIFTS,
        "deleting n characters blanks the last column if a wide character ends n from the \
                   right edge; seen in patch 379",
    ),
    lacks(
        &XTERM,
        Features::WIDE_OVERWRITES,
        "it keeps the right half in a row that has just scrolled; WriteText in util.c, \
                   seen in patch 379",
    ),
    lacks(
        &XTERM,
        Features::REFLOW,
        "it cuts its lines off when it gets narrower; seen in patch 379",
    ),
    lacks(
        &ZELLIJ,
        Features::SIXEL,
        "it claims sixel whether or not the terminal outside has it; seen in 0.43",
    )
    .fixed_in([4500, 0, 0]),
    lacks(
        &ZELLIJ,
        IN_COLOR,
        "it stops a coloured erase short in a row that held wide characters; seen in 0.43",
    ),
    lacks(
        &ALACRITTY,
        Features::SCROLL_IN_COLOR,
        "once a row has grown, clearing it leaves that colour behind; seen in its emulator 0.26",
    ),
    lacks(&KITTY, Features::SCROLL_IN_COLOR, "new rows have the default background; seen in 0.26"),
    lacks(
        &KITTY,
        Features::WIDE_SHIFTS,
        "DCH blanks half of a wide character that it moves; seen in 0.41",
    ),
    lacks(
        &KONSOLE,
        Features::SHIFT_IN_COLOR,
        "inserted blanks have the default background; seen in 25.04",
    ),
    lacks(
        &WEZTERM,
        Features::SHIFT_IN_COLOR,
        "inserted blanks have the default background; seen in its emulator",
    ),
    lacks(
        &WEZTERM,
        Features::MARGINS,
        "a scroll between them bleeds colour and can lose a wide character; seen in its emulator",
    ),
    lacks(
        &XTERM_JS,
        Features::SCROLL_BY_COUNT,
        "SD brings in rows of the default background; seen in 6.0",
    ),
    lacks(
        &XTERM_JS,
        Features::EXACT_SHIFTS.union(Features::SHIFT_IN_COLOR).union(Features::SCROLL_IN_COLOR),
        "once it has shrunk, DCH brings in the text and colours that lie beyond the edge; seen in 6.0",
    ),
    lacks(
        &ITERM2,
        Features::ITERM2_IMAGES,
        "it asks the user's permission for each inline file, and a picture is many; its source",
    ),
    lacks(
        &ITERM2,
        Features::META_SENDS_ESCAPE,
        "the mode stops Option from typing `@` on European layouts; its source",
    ),
];

impl Fault {
    const fn fixed_in(self, version: Version) -> Self {
        Self { fixed_in: Some(version), ..self }
    }

    pub(super) fn is_fixed_in(&self, version: Option<Version>) -> bool {
        self.fixed_in.zip(version).is_some_and(|(fixed, version)| version >= fixed)
    }
}

impl Product {
    pub(super) fn faults(&self) -> impl Iterator<Item = &'static Fault> {
        FAULTS.iter().filter(|fault| fault.product.name == self.name)
    }
}
