use std::fmt;

/// What a terminal is known to do at one moment, from [`Terminal::profile`](crate::Terminal::profile).
///
/// Its `Display` form is meant for a bug report: it lists each capability, and what decided it. A
/// user overrules one by its name, as in `TTYFLOW_PROFILE=wide-ambiguous=yes,colors=256`.
///
/// ```
/// # fn app(terminal: ttyflow::Terminal) {
/// let profile = terminal.profile();
/// if profile.get("terminal").as_deref() == Some("mosh") {
///     terminal.set_title("under mosh");
/// }
/// let report = profile.to_string();
/// # }
/// ```
///
/// # Where it comes from
///
/// Each source overrules those above it. The first frame waits for no answer, and is drawn again if
/// one shows that it was wrong.
///
/// | Source | Gives |
/// |---|---|
/// | The terminfo entry for `TERM` | The sequences, but no shortcut |
/// | The product, named by XTVERSION, DA2 or a `TERM` that only it uses | Its features. A variable such as `TERM_PROGRAM` may be inherited, so it only takes features away |
/// | `COLORTERM`, `NO_COLOR` and the locale | The colours and the character set |
/// | The terminal's reports | Its modes and images |
/// | Our tests | The shortcuts, for a tested version |
/// | The product's known faults | Fewer of them |
/// | Measurements at the start | `repeat` and `wide-ambiguous` |
/// | [`Options`](crate::Options), and then `TTYFLOW_PROFILE` | Whatever they say, true or not |
///
/// # Shortcuts
///
/// | Name in the profile | What is sent | In the safe set |
/// |---|---|---|
/// | `erase-in-color`, `scroll-in-color`, `shift-in-color` | Erasing, scrolling, or inserting and deleting, with a background colour | Coloured blanks are written as spaces |
/// | `margins` | One pane scrolls beside another, if the terminal reports mode 69 | Whole rows scroll, or the pane is painted again |
/// | `scroll-by-count` | SU and SD | Line feeds and reverse line feeds |
/// | `long-inserts`, `exact-shifts`, `wide-shifts` | Insertions and deletions that are long, push text off the row, or move wide characters | The text is painted again |
/// | `wide-overwrites` | Text over half of a wide character | That character is erased first |
/// | `repeat` | A run of one character as a count (REP). Any terminal gets this if it is seen to work at the start | The run is written out |
///
/// # Features that the terminal has to report
///
/// | Name in the profile | With it | Without it |
/// |---|---|---|
/// | `synchronized-output` (mode 2026) | A frame of 1,000 bytes or more appears all at once. A shorter one arrives in one read anyway | A large frame may be seen half drawn |
/// | `grapheme-widths` (mode 2027) | A joined emoji is shown as one picture | It may be shown as its parts |
/// | `matching-widths`, which only our web page reports | The cells after a joined emoji are left alone | They are written again, in case its parts covered them |
/// | `in-band-resize` (mode 2048) | The terminal reports its size in its input | The size comes from the system or the connection |
/// | `kitty-keyboard` | More keys can be told apart, if the application asks for that | xterm's modifyOtherKeys is tried |
/// | `win32-input` | The Windows console is asked for win32-input-mode, if it lacks the kitty protocol | xterm's modifyOtherKeys is tried |
///
/// # The desktop
///
/// | Name in the profile | What is sent |
/// |---|---|
/// | `progress` | OSC 9;4. Older versions of kitty and iTerm2 show that as a notification |
/// | `notifications`, `kitty-notifications`, `iterm-notifications` | OSC 777, in which a semicolon becomes a comma; OSC 99; OSC 9 |
/// | `pointer-shapes` | OSC 22 |
#[derive(Clone)]
pub struct Profile(pub(crate) ttyflow_screen::Profile);

impl Profile {
    /// The value of the capability with this name, as the report gives it, if there is one.
    pub fn get(&self, name: &str) -> Option<String> {
        let [_, value, _] = self.0.report().into_iter().find(|[known, ..]| known == name)?;
        Some(value)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.0.report().iter().map(|[name, value, _]| (name, value))).finish()
    }
}
