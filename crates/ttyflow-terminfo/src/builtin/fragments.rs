//! Groups of output capabilities that several terminals share.

use crate::entry::Capabilities;

/// What the VT100 could do, and so every emulator can.
pub(super) fn ansi(caps: &mut Capabilities) {
    caps.add_flags(&["am", "msgr", "xenl"]);
    caps.add_numbers(&[("cols", 80), ("lines", 24), ("it", 8)]);
    caps.add_strings(&[("bel", "\x07"), ("cr", "\r"), ("ht", "\t"), ("cub1", "\x08")]);
    caps.add_strings(&[("cud1", "\n"), ("ind", "\n"), ("ri", "\x1bM")]);
    caps.add_strings(&[("sc", "\x1b7"), ("rc", "\x1b8")]);
    caps.add_csi(&[("cup", "%i%p1%d;%p2%dH"), ("csr", "%i%p1%d;%p2%dr"), ("home", "H")]);
    caps.add_csi(&[("cuu", "%p1%dA"), ("cud", "%p1%dB"), ("cuf", "%p1%dC"), ("cub", "%p1%dD")]);
    caps.add_csi(&[("cuu1", "A"), ("cuf1", "C"), ("u7", "6n")]);
    caps.add_csi(&[("clear", "H\x1b[J"), ("ed", "J"), ("el", "K"), ("el1", "1K")]);
    caps.add_csi(&[("bold", "1m"), ("smul", "4m"), ("blink", "5m"), ("rev", "7m"), ("smso", "7m")]);
    caps.add_string("acsc", "``aaffggjjkkllmmnnooppqqrrssttuuvvwwxxyyzz{{||}}~~");
}

/// What the VT220 added: editing, ending one attribute, and hiding the cursor.
pub(super) fn editing(caps: &mut Capabilities) {
    caps.add_flags(&["mir"]);
    caps.add_csi(&[("il", "%p1%dL"), ("il1", "L"), ("dl", "%p1%dM"), ("dl1", "M")]);
    caps.add_csi(&[("ich", "%p1%d@"), ("dch", "%p1%dP"), ("dch1", "P")]);
    caps.add_csi(&[("smir", "4h"), ("rmir", "4l"), ("rmul", "24m"), ("rmso", "27m")]);
    caps.add_csi(&[("civis", "?25l"), ("cnorm", "?25h")]);
}

pub(super) fn erase_characters(caps: &mut Capabilities) {
    caps.add_csi(&[("ech", "%p1%dX")]);
}

pub(super) fn optional_wrap(caps: &mut Capabilities) {
    caps.add_csi(&[("smam", "?7h"), ("rmam", "?7l")]);
}

pub(super) fn row_and_column(caps: &mut Capabilities) {
    caps.add_csi(&[("hpa", "%i%p1%dG"), ("vpa", "%i%p1%dd")]);
}

pub(super) fn scroll_by_count(caps: &mut Capabilities) {
    caps.add_csi(&[("indn", "%p1%dS"), ("rin", "%p1%dT")]);
}

pub(super) fn alternate_screen(caps: &mut Capabilities) {
    caps.add_csi(&[("smcup", "?1049h"), ("rmcup", "?1049l")]);
}

pub(super) fn blinking_cursor(caps: &mut Capabilities) {
    caps.add_csi(&[("cnorm", "?12l\x1b[?25h"), ("cvvis", "?12;25h")]);
}

pub(super) fn italics(caps: &mut Capabilities) {
    caps.add_csi(&[("sitm", "3m"), ("ritm", "23m")]);
}

/// Line drawing by shifting to the G1 character set.
pub(super) fn lines_by_shift(caps: &mut Capabilities) {
    caps.add_strings(&[("enacs", "\x1b(B\x1b)0"), ("smacs", "\x0e"), ("rmacs", "\x0f")]);
    caps.add_string("sgr0", "\x1b[m\x0f");
}

/// Line drawing by changing the G0 character set.
pub(super) fn lines_by_designation(caps: &mut Capabilities) {
    caps.add_strings(&[("smacs", "\x1b(0"), ("rmacs", "\x1b(B"), ("sgr0", "\x1b[m\x1b(B")]);
}

/// Line drawing with arrows and blocks as well.
pub(super) fn all_line_symbols(caps: &mut Capabilities) {
    let symbols = "+,-.0`afghijklmnopqrstuvwxyz{|}~".chars();
    caps.add_string("acsc", &symbols.flat_map(|symbol| [symbol; 2]).collect::<String>());
}

pub(super) fn colors_8(caps: &mut Capabilities) {
    caps.add_numbers(&[("colors", 8), ("pairs", 64)]);
    caps.add_csi(&[("setaf", "3%p1%dm"), ("setab", "4%p1%dm"), ("op", "39;49m")]);
}

pub(super) fn colors_256(caps: &mut Capabilities) {
    caps.add_numbers(&[("colors", 256), ("pairs", 65_536)]);
    for (name, normal, bright) in [("setaf", 3, 9), ("setab", 4, 10)] {
        let first_8 = format!("%p1%{{8}}%<%t{normal}%p1%d");
        let next_8 = format!("%p1%{{16}}%<%t{bright}%p1%{{8}}%-%d");
        caps.add_csi(&[(name, &format!("%?{first_8}%e{next_8}%e{normal}8;5;%p1%d%;m"))]);
    }
}

pub(super) fn xterm_palette(caps: &mut Capabilities) {
    let [red, green, blue] = channels(255, "2.2X");
    caps.add_flags(&["ccc"]);
    caps.add_string("initc", &format!("\x1b]4;%p1%d;rgb:{red}/{green}/{blue}\x1b\\"));
    caps.add_string("oc", "\x1b]104\x07");
}

/// The colour parameters of `initc`, scaled from thousandths to `full` and printed in `format`.
pub(super) fn channels(full: u32, format: &str) -> [String; 3] {
    [2, 3, 4].map(|param| format!("%p{param}%{{{full}}}%*%{{1000}}%/%{format}"))
}

/// A flash that reverses the screen for so many milliseconds.
pub(super) fn reverse_flash(caps: &mut Capabilities, millis: u32) {
    caps.add_string("flash", &format!("\x1b[?5h$<{millis}/>\x1b[?5l"));
}

/// The extensions that xterm began and tmux passes on.
pub(super) fn xterm_extensions(caps: &mut Capabilities) {
    caps.add_csi(&[("invis", "8m"), ("smxx", "9m"), ("rmxx", "29m"), ("E3", "3J")]);
    caps.add_csi(&[("BE", "?2004h"), ("BD", "?2004l"), ("PS", "200~"), ("PE", "201~")]);
    caps.add_csi(&[("Ss", "%p1%d q"), ("Se", "2 q")]);
    caps.add_strings(&[("Cs", "\x1b]12;%p1%s\x07"), ("Cr", "\x1b]112\x07")]);
    caps.add_string("Ms", "\x1b]52;%p1%s;%p2%s\x07");
}

/// Adds `sgr`, from the code for each of its parameters that the terminal has. The last of them,
/// line drawing, uses the strings that the terminal already has for it.
pub(super) fn set_attributes(caps: &mut Capabilities, codes: &[(u8, u8)]) {
    let text = |name: &str| caps.strings.get(name).map(|bytes| String::from_utf8_lossy(bytes));
    let lines_on = text("smacs").unwrap_or_default();
    let lines_off = text("rmacs").unwrap_or_default();
    let codes: String =
        codes.iter().map(|(param, code)| format!("%?%p{param}%t;{code}%;")).collect();
    caps.add_string("sgr", &format!("\x1b[0{codes}m%?%p9%t{lines_on}%e{lines_off}%;"));
}
