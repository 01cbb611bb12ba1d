//! The terminals that can be told apart, how, and what each is known to do.
//!
//! A new entry starts from [`UNTESTED`], and so gets no [shortcut](Features::SHORTCUTS). It may be
//! given `tested_since` once `tests/tests/terminals` compares its cells.

use super::Features;

/// The first three numbers in an answer to XTVERSION, or else the middle one of DA2.
pub(super) type Version = [u32; 3];

/// One product, as opposed to a `TERM` name, which several products can share.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Product {
    pub(super) name: &'static str,
    /// How the names in `TERM` start that only this product uses.
    pub(super) terms: &'static [&'static str],
    /// A variable that it sets, and how its value starts. Variables are inherited by terminals
    /// started from it, so one can take features away but never adds any.
    pub(super) variable: Option<(&'static str, &'static str)>,
    /// How its answer to XTVERSION starts, in lower case.
    pub(super) version: Option<&'static str>,
    /// The lowest and the highest of each number in its secondary device attributes (DA2).
    pub(super) attributes: Option<([u32; 3], [u32; 3])>,
    /// Whether another product gives the same DA2, so that only XTVERSION tells them apart.
    pub(super) shares_attributes: bool,
    pub(super) has_true_color: bool,
    /// What it has, other than shortcuts.
    pub(super) features: Features,
    /// Features that came later, each with the first version that has it.
    pub(super) additions: &'static [(Features, Version)],
    /// The oldest version whose cells a test compares. From that one on it gets every shortcut
    /// that none of its [faults](super::faults) takes away.
    pub(super) tested_since: Option<Version>,
}

const UNTESTED: Product = Product {
    name: "",
    terms: &[],
    variable: None,
    version: None,
    attributes: None,
    shares_attributes: false,
    has_true_color: false,
    features: Features::empty(),
    additions: &[],
    tested_since: None,
};

const ANY: u32 = u32::MAX;
/// For what holds of every version that can be recognised.
const ALWAYS: Version = [0, 0, 0];
const UNDERLINES: Features = Features::STYLED_UNDERLINES;
const X11_POINTER: Features = Features::POINTER_SHAPES.union(Features::X11_POINTER_NAMES);

const fn exactly(attributes: [u32; 3]) -> Option<([u32; 3], [u32; 3])> {
    Some((attributes, attributes))
}

pub(super) const GNU_SCREEN: Product = Product {
    name: "GNU Screen",
    // tmux uses these names too, until its variable or its answer says that it is tmux.
    terms: &["screen"],
    variable: Some(("STY", "")),
    attributes: Some(([83, 0, 0], [83, ANY, ANY])),
    tested_since: Some([40900, 0, 0]),
    ..UNTESTED
};
pub(super) const TMUX: Product = Product {
    name: "tmux",
    terms: &["tmux"],
    variable: Some(("TMUX", "")),
    version: Some("tmux "),
    attributes: exactly([84, 0, 0]),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[(Features::SAVED_CURSOR_FOLLOWS, [3, 6, 0])],
    tested_since: Some([3, 3, 0]),
    ..UNTESTED
};
pub(super) const ZELLIJ: Product = Product {
    name: "zellij",
    variable: Some(("ZELLIJ", "")),
    version: Some("zellij("),
    has_true_color: true,
    features: UNDERLINES.union(Features::KEEPS_ERASED_WRAPS),
    tested_since: Some([4301, 0, 0]),
    ..UNTESTED
};
pub(super) const MOSH: Product = Product {
    name: "mosh",
    attributes: exactly([1, 10, 0]),
    // With Ghostty.
    shares_attributes: true,
    tested_since: Some(ALWAYS),
    ..UNTESTED
};
/// Nothing tells it apart, so its faults only set bounds to the safe set.
pub(super) const PYTE: Product = Product { name: "pyte", ..UNTESTED };

pub(super) const ALACRITTY: Product = Product {
    name: "Alacritty",
    terms: &["alacritty"],
    // The middle number is the version of its emulator crate. 0.17 added styled underlines.
    attributes: Some(([0, 1700, 1], [0, ANY, 1])),
    // With zellij.
    shares_attributes: true,
    has_true_color: true,
    features: UNDERLINES.union(Features::LEAVES_CURSOR_BEHIND),
    tested_since: Some([2600, 0, 0]),
    ..UNTESTED
};
pub(super) const APPLE_TERMINAL: Product = Product {
    name: "Apple's Terminal",
    terms: &["nsterm"],
    variable: Some(("TERM_PROGRAM", "Apple_Terminal")),
    attributes: exactly([1, 95, 0]),
    ..UNTESTED
};
const CONTOUR: Product = Product {
    name: "Contour",
    terms: &["contour"],
    version: Some("contour "),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[(Features::NOTIFICATIONS, ALWAYS)],
    ..UNTESTED
};
pub(super) const FOOT: Product = Product {
    name: "foot",
    terms: &["foot"],
    version: Some("foot("),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[(Features::NOTIFICATIONS, ALWAYS), (Features::POINTER_SHAPES, [1, 12, 0])],
    tested_since: Some([1, 21, 0]),
    ..UNTESTED
};
pub(super) const GHOSTTY: Product = Product {
    name: "Ghostty",
    terms: &["xterm-ghostty", "ghostty"],
    version: Some("ghostty "),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[
        (Features::NOTIFICATIONS, ALWAYS),
        (Features::POINTER_SHAPES, ALWAYS),
        (Features::PROGRESS, [1, 2, 0]),
        (Features::KITTY_PLACEHOLDERS, ALWAYS),
    ],
    tested_since: Some([1, 3, 0]),
    ..UNTESTED
};
pub(super) const ITERM2: Product = Product {
    name: "iTerm2",
    terms: &["iterm2"],
    // Unlike `TERM_PROGRAM`, this one is passed on by ssh.
    variable: Some(("LC_TERMINAL", "iTerm2")),
    version: Some("iterm2 "),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[
        (Features::ITERM_NOTIFICATIONS, ALWAYS),
        (X11_POINTER, [3, 5, 0]),
        (Features::PROGRESS, [3, 6, 6]),
    ],
    ..UNTESTED
};
pub(super) const JEDITERM: Product =
    Product { name: "JediTerm", attributes: exactly([0, 10, 0]), has_true_color: true, ..UNTESTED };
/// It has answered DA2 since March 2026, and then counts as [`JEDITERM`].
pub(super) const OLDER_JEDITERM: Product = Product {
    name: "an older JediTerm",
    variable: Some(("TERMINAL_EMULATOR", "JetBrains-JediTerm")),
    ..UNTESTED
};
pub(super) const KITTY: Product = Product {
    name: "kitty",
    terms: &["xterm-kitty", "kitty"],
    version: Some("kitty("),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[
        (Features::KITTY_NOTIFICATIONS, ALWAYS),
        (Features::POINTER_SHAPES, [0, 31, 0]),
        (Features::PROGRESS, [0, 39, 0]),
        (Features::KITTY_PLACEHOLDERS, [0, 28, 0]),
    ],
    tested_since: Some([0, 26, 0]),
    ..UNTESTED
};
pub(super) const KONSOLE: Product = Product {
    name: "Konsole",
    version: Some("konsole "),
    has_true_color: true,
    features: Features::CLIPS_CURSOR_LINE,
    additions: &[(Features::NOTIFICATIONS, [23, 4, 0])],
    tested_since: Some([25, 4, 0]),
    ..UNTESTED
};
pub(super) const LIBVTERM: Product = Product {
    name: "libvterm",
    version: Some("libvterm("),
    attributes: exactly([0, 100, 0]),
    has_true_color: true,
    tested_since: Some(ALWAYS),
    ..UNTESTED
};
const MINTTY: Product = Product {
    name: "mintty",
    terms: &["mintty"],
    version: Some("mintty "),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[(Features::PROGRESS, [3, 4, 2]), (Features::ITERM2_IMAGES, [3, 1, 0])],
    ..UNTESTED
};
pub(super) const PUTTY: Product =
    Product { name: "PuTTY", terms: &["putty"], attributes: exactly([0, 136, 0]), ..UNTESTED };
const RIO: Product = Product {
    name: "Rio",
    terms: &["xterm-rio", "rio"],
    version: Some("rio "),
    has_true_color: true,
    features: UNDERLINES,
    ..UNTESTED
};
/// A pane of `ttyflow-pane`.
const TTYFLOW: Product = Product {
    name: "ttyflow",
    version: Some("ttyflow("),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[(Features::SAVED_CURSOR_FOLLOWS, ALWAYS)],
    tested_since: Some(ALWAYS),
    ..UNTESTED
};
pub(super) const VTE: Product = Product {
    name: "VTE",
    version: Some("vte("),
    // Before it answered XTVERSION. 0.52 added styled underlines.
    attributes: Some(([65, 5200, 1], [65, ANY, 1])),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[(Features::PROGRESS, [7900, 0, 0])],
    tested_since: Some([8000, 0, 0]),
    ..UNTESTED
};
pub(super) const WEZTERM: Product = Product {
    name: "WezTerm",
    terms: &["wezterm"],
    version: Some("wezterm "),
    has_true_color: true,
    features: UNDERLINES,
    additions: &[
        (Features::NOTIFICATIONS, ALWAYS),
        (Features::PROGRESS, [20250209, 0, 0]),
        (Features::ITERM2_IMAGES, ALWAYS),
    ],
    ..UNTESTED
};
const WINDOWS_TERMINAL: Product = Product {
    name: "Windows Terminal",
    attributes: exactly([0, 10, 1]),
    has_true_color: true,
    features: Features::PROGRESS,
    ..UNTESTED
};
pub(super) const XTERM: Product = Product {
    name: "xterm",
    variable: Some(("XTERM_VERSION", "")),
    version: Some("xterm("),
    has_true_color: true,
    additions: &[(X11_POINTER, [367, 0, 0])],
    tested_since: Some([379, 0, 0]),
    ..UNTESTED
};
pub(super) const XTERM_JS: Product = Product {
    name: "xterm.js",
    version: Some("xterm.js("),
    attributes: exactly([0, 276, 0]),
    has_true_color: true,
    features: UNDERLINES.union(Features::CLIPS_CURSOR_LINE),
    additions: &[(Features::SAVED_CURSOR_FOLLOWS, ALWAYS)],
    tested_since: Some(ALWAYS),
    ..UNTESTED
};

/// The first that matches wins. Multiplexers come first, since their programs inherit the
/// variables of the terminal outside.
pub(super) const PRODUCTS: &[&Product] = &[
    &GNU_SCREEN,
    &TMUX,
    &ZELLIJ,
    &MOSH,
    &ALACRITTY,
    &APPLE_TERMINAL,
    &CONTOUR,
    &FOOT,
    &GHOSTTY,
    &JEDITERM,
    &OLDER_JEDITERM,
    &KITTY,
    &KONSOLE,
    &LIBVTERM,
    &MINTTY,
    &PUTTY,
    &RIO,
    &TTYFLOW,
    &VTE,
    &WEZTERM,
    &WINDOWS_TERMINAL,
    &XTERM,
    &XTERM_JS,
    // Last, since its variable reaches every terminal that is started from it, even over ssh.
    &ITERM2,
];

impl Product {
    pub(super) fn with_term(term: &str) -> Option<&'static Self> {
        Self::find(|product| product.terms.iter().any(|start| term.starts_with(start)))
    }

    pub(super) fn with_variable<'a>(
        env: impl Fn(&str) -> Option<&'a str>,
    ) -> Option<&'static Self> {
        let is_set = |(name, start): (&str, &str)| {
            env(name).is_some_and(|value| !value.is_empty() && value.starts_with(start))
        };
        Self::find(|product| product.variable.is_some_and(is_set))
    }

    /// The product that gives this answer to XTVERSION, and its version.
    pub(super) fn with_version(answer: &str) -> Option<(&'static Self, Version)> {
        let answer = answer.to_ascii_lowercase();
        PRODUCTS.iter().find_map(|&product| {
            let parts = answer.strip_prefix(product.version?)?.split(|c: char| !c.is_ascii_digit());
            let mut numbers = parts.filter_map(|digits| digits.parse().ok());
            Some((product, [(); 3].map(|()| numbers.next().unwrap_or(0))))
        })
    }

    pub(super) fn with_attributes(attributes: [u32; 3]) -> Option<&'static Self> {
        let covers = |(lowest, highest): ([u32; 3], [u32; 3])| {
            (0..3).all(|index| (lowest[index]..=highest[index]).contains(&attributes[index]))
        };
        Self::find(|product| product.attributes.is_some_and(covers))
    }

    pub(super) fn additions_in(&self, version: Version) -> Features {
        let present = self.additions.iter().filter(|(_, first)| version >= *first);
        present.map(|(features, _)| *features).collect()
    }

    fn find(matches: impl Fn(&Self) -> bool) -> Option<&'static Self> {
        PRODUCTS.iter().copied().find(|product| matches(product))
    }
}
