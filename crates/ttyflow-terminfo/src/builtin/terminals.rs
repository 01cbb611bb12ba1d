//! Each terminal, as shared fragments and what it does in its own way.

use super::fragments::*;
use super::keys::*;
use crate::entry::Capabilities;

// Pairs of a parameter of `sgr` and the code that it selects.
const STANDOUT: (u8, u8) = (1, 7);
const STANDOUT_AS_ITALICS: (u8, u8) = (1, 3);
const STANDOUT_AS_BOLD: (u8, u8) = (1, 1);
const UNDERLINE: (u8, u8) = (2, 4);
const REVERSE: (u8, u8) = (3, 7);
const BLINK: (u8, u8) = (4, 5);
const DIM: (u8, u8) = (5, 2);
const BOLD: (u8, u8) = (6, 1);
const INVISIBLE: (u8, u8) = (7, 8);

pub(super) fn dumb(caps: &mut Capabilities) {
    caps.add_flags(&["am"]);
    caps.add_numbers(&[("cols", 80)]);
    caps.add_strings(&[("bel", "\x07"), ("cr", "\r"), ("cud1", "\n"), ("ind", "\n")]);
}

/// Leaves out all that emulators disagree on, such as `bce`, `rep`, `ech` and `indn`.
pub(super) fn generic(caps: &mut Capabilities) {
    caps.add(&[ansi, editing, optional_wrap, alternate_screen, lines_by_designation, colors_8]);
    caps.add(&[application_arrows, pc_keyboard]);
    caps.add_flags(&["npc", "AX"]);
    set_attributes(caps, &[STANDOUT, UNDERLINE, REVERSE, BLINK, BOLD]);
}

pub(super) fn vt100(caps: &mut Capabilities) {
    caps.add(&[ansi, optional_wrap, lines_by_shift, application_arrows, pf_keys]);
    caps.add_flags(&["xon"]);
    caps.add_csi(&[("rmso", "m"), ("rmul", "m")]);
    caps.add_string("kbs", "\x08");
    // It has four function keys, so its keypad stands in for the others.
    single_shifts(caps, &[("kf5", 't'), ("kf6", 'u'), ("kf7", 'v'), ("kf8", 'l'), ("kf9", 'w')]);
    single_shifts(caps, &[("kf10", 'x'), ("kf0", 'y'), ("kent", 'M')]);
    single_shifts(caps, &[("ka1", 'q'), ("ka3", 's'), ("kb2", 'r'), ("kc1", 'p'), ("kc3", 'n')]);
    set_attributes(caps, &[STANDOUT, STANDOUT_AS_BOLD, UNDERLINE, REVERSE, BLINK, BOLD]);
}

pub(super) fn vt220(caps: &mut Capabilities) {
    caps.add(&[ansi, editing, erase_characters, optional_wrap, lines_by_designation]);
    caps.add(&[normal_arrows, pf_keys, editing_keys]);
    caps.add_flags(&["xon"]);
    caps.add_strings(&[("ind", "\x1bD"), ("nel", "\x1bE"), ("kbs", "\x08"), ("enacs", "\x1b)0")]);
    caps.add_csi(&[("kfnd", "1~"), ("kslt", "4~"), ("khlp", "28~"), ("krdo", "29~")]);
    numbered_function_keys(caps, (6..=14).chain(17..=20));
    reverse_flash(caps, 200);
    set_attributes(caps, &[STANDOUT, UNDERLINE, REVERSE, BLINK, BOLD]);
}

pub(super) fn xterm(caps: &mut Capabilities) {
    caps.add(&[generic, erase_characters, row_and_column, scroll_by_count, blinking_cursor]);
    caps.add(&[italics, xterm_extensions, keypad_corners]);
    caps.add_flags(&["bce", "km", "XT"]);
    caps.add_csi(&[("clear", "H\x1b[2J"), ("cbt", "Z"), ("dim", "2m"), ("kmous", "<")]);
    caps.add_csi(&[("smcup", "?1049h\x1b[22;0;0t"), ("rmcup", "?1049l\x1b[23;0;0t")]);
    caps.add_csi(&[("smm", "?1034h"), ("rmm", "?1034l")]);
    caps.add_strings(&[("sgr0", "\x1b(B\x1b[m"), ("nel", "\x1bE")]);
    caps.add_string("rep", "%p1%c\x1b[%p2%{1}%-%db");
    caps.add_string("acsc", "``aaffggiijjkkllmmnnooppqqrrssttuuvvwwxxyyzz{{||}}~~");
    single_shifts(caps, &[("khome", 'H'), ("kend", 'F'), ("kbeg", 'E')]);
    reverse_flash(caps, 100);
    set_attributes(caps, &[STANDOUT, UNDERLINE, REVERSE, BLINK, BOLD, DIM, INVISIBLE]);
}

/// What Microsoft's "Console Virtual Terminal Sequences" lists, and so every Windows 10 has.
pub(super) fn windows_console(caps: &mut Capabilities) {
    caps.add(&[ansi, editing, alternate_screen, lines_by_designation, colors_8]);
    caps.add(&[erase_characters, row_and_column, scroll_by_count, blinking_cursor]);
    caps.add(&[application_arrows, pc_keyboard]);
    // `Win32` is a name of our own: it obeys or ignores a request for win32-input-mode.
    caps.add_flags(&["bce", "npc", "AX", "XT", "Win32"]);
    caps.add_csi(&[("smxx", "9m"), ("rmxx", "29m"), ("dim", "2m"), ("kb2", "E")]);
    // Insert mode is not on that list.
    caps.strings.retain(|name, _| !matches!(&**name, "smir" | "rmir"));
    reverse_flash(caps, 100);
    set_attributes(caps, &[STANDOUT, UNDERLINE, REVERSE, BLINK, BOLD, DIM]);
}

pub(super) fn screen(caps: &mut Capabilities) {
    caps.add(&[ansi, editing, row_and_column, scroll_by_count, alternate_screen, colors_8]);
    caps.add(&[lines_by_shift, all_line_symbols, application_arrows, pc_keyboard]);
    caps.add_flags(&["km", "AX"]);
    caps.add_numbers(&[("U8", 1)]);
    caps.add_strings(&[("cuu1", "\x1bM"), ("nel", "\x1bE"), ("flash", "\x1bg")]);
    caps.add_csi(&[("cnorm", "34h\x1b[?25h"), ("cvvis", "34l"), ("cbt", "Z")]);
    caps.add_csi(&[("dim", "2m"), ("smso", "3m"), ("rmso", "23m")]);
    set_attributes(caps, &[STANDOUT_AS_ITALICS, UNDERLINE, REVERSE, BLINK, BOLD, DIM]);
}

pub(super) fn tmux(caps: &mut Capabilities) {
    caps.add(&[screen, italics, xterm_extensions]);
    caps.add_flags(&["hs"]);
    caps.add_csi(&[("smso", "7m"), ("rmso", "27m"), ("Smulx", "4:%p1%dm")]);
    caps.add_strings(&[("tsl", "\x1b]0;"), ("fsl", "\x07"), ("dsl", "\x1b]0;\x07")]);
    set_attributes(caps, &[STANDOUT, UNDERLINE, REVERSE, BLINK, BOLD, DIM, INVISIBLE]);
}

pub(super) fn linux(caps: &mut Capabilities) {
    caps.add(&[ansi, editing, erase_characters, optional_wrap, row_and_column, colors_8]);
    caps.add(&[lines_by_shift, all_line_symbols, normal_arrows, pc_keyboard]);
    caps.add_flags(&["bce", "ccc", "xon", "AX"]);
    caps.add_numbers(&[("ncv", 18), ("U8", 1)]);
    caps.numbers.retain(|name, _| !matches!(&**name, "cols" | "lines"));
    caps.add_csi(&[
        ("civis", "?25l\x1b[?1c"),
        ("cnorm", "?25h\x1b[?0c"),
        ("cvvis", "?25h\x1b[?8c"),
    ]);
    caps.add_csi(&[("dim", "2m"), ("ich1", "@"), ("E3", "3J"), ("kb2", "G")]);
    caps.add_csi(&[("kf1", "[A"), ("kf2", "[B"), ("kf3", "[C"), ("kf4", "[D"), ("kf5", "[E")]);
    caps.add_strings(&[("enacs", "\x1b)0"), ("nel", "\r\n"), ("oc", "\x1b]R"), ("kcbt", "\x1b\t")]);
    caps.add_string("initc", &format!("\x1b]P%p1%x{}", channels(255, "02x").concat()));
    numbered_function_keys(caps, 13..=20);
    reverse_flash(caps, 200);
    set_attributes(caps, &[STANDOUT, UNDERLINE, REVERSE, BLINK, BOLD, DIM]);
}

pub(super) fn rxvt_unicode(caps: &mut Capabilities) {
    caps.add(&[ansi, editing, erase_characters, optional_wrap, row_and_column, scroll_by_count]);
    caps.add(&[alternate_screen, blinking_cursor, italics, lines_by_designation, colors_8]);
    caps.add(&[normal_arrows, pc_keyboard, keypad_corners]);
    caps.add_flags(&["bce", "bw", "ccc", "hs", "km", "npc", "xon"]);
    caps.add_numbers(&[("colors", 256), ("pairs", 32_767), ("ncv", 0)]);
    caps.add_csi(&[("setaf", "38;5;%p1%dm"), ("setab", "48;5;%p1%dm"), ("ich1", "@")]);
    caps.add_csi(&[("clear", "H\x1b[2J"), ("rmcup", "r\x1b[?1049l")]);
    caps.add_csi(&[("khome", "7~"), ("kend", "8~"), ("kfnd", "1~"), ("kslt", "4~")]);
    caps.add_strings(&[("smkx", "\x1b="), ("rmkx", "\x1b>")]);
    caps.add_strings(&[("tsl", "\x1b]2;"), ("fsl", "\x07"), ("dsl", "\x1b]2;\x07")]);
    caps.add_string("acsc", "+C,D-A.B0E``aaffgghFiGjjkkllmmnnooppqqrrssttuuvvwwxxyyzz{{||}}~~");
    caps.add_string(
        "initc",
        &format!("\x1b]4;%p1%d;rgb:{}\x1b\\", channels(65_535, "4.4X").join("/")),
    );
    numbered_function_keys(caps, 1..=20);
    reverse_flash(caps, 20);
    set_attributes(caps, &[STANDOUT, UNDERLINE, REVERSE, BLINK, BOLD, INVISIBLE]);
}
