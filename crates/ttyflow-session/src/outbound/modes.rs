//! The lasting states of a terminal, and the bytes that take it from one set to another.

use std::collections::BTreeMap;
use std::io::Write;

use ttyflow_screen::{Encoding, Features, Profile};
use ttyflow_terminfo::{Entry, Padding, Param, Template};

use super::Conditions;
use super::desktop::{
    PointerShape, SHORT_STRING, TaskProgress, string_text, write_cursor_color, write_progress,
};
use super::scene::Decorations;
use crate::queries::{CURSOR_BLINK, FoundCursor, Queries, REPORTED_MODES};
use crate::settings::{CursorShape, CursorVisibility, InputMode, Keyboard, MouseTracking};

const CURSOR_VISIBLE: u16 = 25;
const FOCUS: u16 = 1004;
const SGR_MOUSE: u16 = 1006;
const BRACKETED_PASTE: u16 = 2004;
const WIN32_INPUT: u16 = 9001;

/// Tell keys apart, and report their shifted and unshifted forms.
const KITTY_ENHANCED: u8 = 0b00101;
/// Also report repeats and releases, for text keys too, with the text.
const KITTY_WITH_RELEASES: u8 = 0b11111;

/// DECKPAM and DECKPNM: the number pad sends sequences of its own, or what is written on it.
const KEYPAD_SWITCHES: [&[u8]; 2] = [b"\x1b=", b"\x1b>"];

/// A set of modes. The default is a terminal as it was found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Modes {
    pub(super) alternate_screen: bool,
    pub(super) keypad: bool,
    pub(super) meta: Option<bool>,
    pub(super) keyboard: Option<KeyboardProtocol>,
    /// Those of [`REPORTED_MODES`] that we have turned on.
    pub(super) switched_on: Features,
    pub(super) is_flashing: bool,
    pub(super) mouse: MouseTracking,
    pub(super) bracketed_paste: bool,
    pub(super) focus: bool,
    pub(super) cursor: CursorVisibility,
    pub(super) cursor_shape: CursorShape,
    pub(super) cursor_color: Option<[u8; 3]>,
    pub(super) pointer: PointerShape,
    pub(super) progress: Option<TaskProgress>,
    /// The revision of the title and the palette.
    pub(super) decorations: u32,
    pub(super) has_unicode_title: bool,
}

/// A way of reporting keys that tells more of them apart than the legacy way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyboardProtocol {
    /// kitty's, with these flags.
    Kitty(u8),
    /// xterm's. Whether the terminal obeys is not known.
    ModifyOtherKeys,
    /// win32-input-mode. Whether the terminal obeys is not known.
    Win32,
}

impl KeyboardProtocol {
    /// The protocol that follows from the settings, unless that is the legacy way.
    #[inline]
    pub(crate) fn wanted(cx: Conditions<'_>, profile: &Profile) -> Option<Self> {
        let Conditions { inbound, settings, .. } = cx;
        let kitty = |flags| profile.has(Features::KITTY_KEYBOARD).then_some(Self::Kitty(flags));
        let fallback = match profile.has(Features::WIN32_INPUT) {
            true => Some(Self::Win32),
            false => profile.has(Features::XTERM_MODES).then_some(Self::ModifyOtherKeys),
        };
        match settings.keyboard {
            _ if inbound.is_cooked() || !inbound.uses_keypad(settings) || !inbound.reads() => None,
            Keyboard::Auto if inbound.mode() == InputMode::Raw => kitty(KITTY_ENHANCED),
            Keyboard::Auto | Keyboard::Legacy => None,
            Keyboard::Enhanced => kitty(KITTY_ENHANCED).or(fallback),
            Keyboard::WithReleases => kitty(KITTY_WITH_RELEASES).or(fallback),
        }
    }
}

impl Modes {
    /// The modes that follow from the settings, as far as the terminal has them.
    #[inline]
    pub(super) fn wanted(cx: Conditions<'_>, queries: &Queries) -> Self {
        let Conditions { inbound, settings, .. } = cx;
        let (profile, followed) = (queries.profile(), cx.followed(queries));
        let eight_bits = inbound.line().eight_bits;
        // What a terminal sends while nobody here reads it would reach the shell.
        let reads = inbound.reads();
        let mut switches = Features::GRAPHEME_WIDTHS;
        switches.set(Features::IN_BAND_RESIZE, !inbound.is_cooked());
        switches.set(Features::THEME_REPORTS, followed.theme);
        switches.set(Features::PIXEL_MOUSE, followed.pixel_mouse && queries.cell_size().is_some());
        // With `meta` on, curses wants the eighth bit set and no ESC.
        switches.set(Features::META_SENDS_ESCAPE, eight_bits != Some(true));
        // A terminal that reports no change of theme is asked whenever the user comes back to it.
        let checks_theme_on_focus =
            followed.theme && !queries.is_probing() && !profile.has(Features::THEME_REPORTS);
        Self {
            keypad: reads && inbound.uses_keypad(settings),
            meta: eight_bits,
            keyboard: KeyboardProtocol::wanted(cx, profile),
            switched_on: queries.switchable(switches),
            mouse: if reads { settings.mouse } else { MouseTracking::Off },
            bracketed_paste: reads && settings.bracketed_paste,
            focus: reads && settings.focus_events || checks_theme_on_focus,
            cursor: settings.cursor_visibility,
            cursor_shape: settings.cursor_shape,
            cursor_color: settings.cursor_color,
            pointer: match profile.has(Features::POINTER_SHAPES) {
                true => settings.pointer_shape,
                false => PointerShape::Default,
            },
            progress: settings.progress.filter(|_| profile.has(Features::PROGRESS)),
            has_unicode_title: profile.has(Features::UNICODE_TITLES),
            ..Self::default()
        }
    }

    /// These modes, with the cursor's shape and its blinking as they were found.
    pub(super) fn with_found_cursor(self) -> Self {
        let is_prominent = self.cursor == CursorVisibility::Prominent;
        let cursor = if is_prominent { CursorVisibility::Normal } else { self.cursor };
        Self { cursor, cursor_shape: CursorShape::Default, ..self }
    }

    pub(super) fn has_pixel_mouse(self) -> bool {
        self.switched_on.contains(Features::PIXEL_MOUSE)
    }

    /// Whether the terminal is likely to send a report at any moment: for a mouse that moves, or
    /// for the release of the key that ends the program.
    pub(super) fn reports_often(self) -> bool {
        use KeyboardProtocol::{Kitty, Win32};
        self.mouse == MouseTracking::Motion
            || matches!(self.keyboard, Some(Kitty(KITTY_WITH_RELEASES) | Win32))
    }
}

/// Knows which modes the terminal was sent, and writes the difference to others.
#[derive(Debug)]
pub(super) struct ModeWriter {
    entry: Entry,
    padding: Padding,
    application_keypad: bool,
    /// `None` while the terminal is as it was found.
    sent: Option<Modes>,
    sent_title: Option<Vec<u8>>,
    sent_palette: BTreeMap<u8, [u8; 3]>,
}

impl ModeWriter {
    pub(super) fn new(entry: Entry, baud_rate: u32, application_keypad: bool) -> Self {
        Self {
            padding: Padding::new(&entry, baud_rate),
            entry,
            application_keypad,
            sent: None,
            sent_title: None,
            sent_palette: BTreeMap::new(),
        }
    }

    pub(super) fn has_application_keypad(&self) -> bool {
        self.application_keypad
    }

    #[inline]
    pub(super) fn sent(&self) -> Option<&Modes> {
        self.sent.as_ref()
    }

    pub(super) fn template(&self, capability: &str) -> Option<Template> {
        Template::compile(self.entry.string(capability)?).ok()
    }

    /// The bytes of a capability that takes no parameters.
    pub(super) fn expand(&self, capability: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(capability, &[], &mut bytes);
        bytes
    }

    fn put(&self, capability: &str, params: &[Param<'_>], out: &mut Vec<u8>) {
        if let Some(template) = self.template(capability) {
            template.expand(params, self.padding, out);
        }
    }

    /// Writes what undoes every mode.
    pub(super) fn restore(&mut self, queries: &Queries, out: &mut Vec<u8>) {
        self.change(queries, Modes::default(), &Decorations::default(), out);
        self.sent = None;
    }

    pub(super) fn change(
        &mut self,
        queries: &Queries,
        to: Modes,
        decorations: &Decorations,
        out: &mut Vec<u8>,
    ) {
        let profile = queries.profile();
        let from = self.sent.replace(to).unwrap_or_default();
        let is_emulator = profile.has(Features::XTERM_MODES);
        // Each screen has a keyboard of its own, so ours is taken off one and put on the other.
        let changes_screen = from.alternate_screen != to.alternate_screen;
        let changes_keyboard = is_emulator && (changes_screen || from.keyboard != to.keyboard);
        if changes_keyboard {
            end_keyboard(from.keyboard, out);
        }
        // In kitty it has a pointer of its own too.
        let mut pointer = from.pointer;
        if changes_screen && pointer != PointerShape::Default {
            pointer = PointerShape::Default;
            pointer.write(profile, out);
        }
        // xterm's entry pushes and pops the title along with the screen.
        if changes_screen {
            self.change_title(None, out);
        }
        if changes_screen && to.alternate_screen {
            self.put("smcup", &[], out);
        }
        if from.keypad != to.keypad {
            self.change_keypad(to.keypad, is_emulator, out);
        }
        self.change_entry_modes(&from, &to, out);
        self.change_cursor(&from, &to, profile, queries.found_cursor(), out);
        self.change_palette(decorations.palette(), is_emulator, out);
        if is_emulator {
            change_reports(&from, &to, out);
            if from.cursor_color != to.cursor_color {
                write_cursor_color(to.cursor_color, out);
            }
            if from.progress != to.progress {
                write_progress(to.progress, out);
            }
        }
        if changes_screen && from.alternate_screen {
            self.put("rmcup", &[], out);
        }
        if is_emulator {
            let encoding = if to.has_unicode_title { profile.encoding() } else { Encoding::Ascii };
            let title = decorations.title().map(|it| string_text(it, encoding, SHORT_STRING));
            self.change_title(title, out);
        }
        if pointer != to.pointer {
            to.pointer.write(profile, out);
        }
        if changes_keyboard {
            begin_keyboard(to.keyboard, out);
        }
    }

    /// `smkx` also has the number pad send sequences of its own. On an emulator those take the
    /// place of the digits, whatever Num Lock says, so that part is left out unless it is wanted.
    fn change_keypad(&self, on: bool, is_emulator: bool, out: &mut Vec<u8>) {
        let start = out.len();
        self.put(if on { "smkx" } else { "rmkx" }, &[], out);
        let switch = out[start..].windows(2).position(|pair| KEYPAD_SWITCHES.contains(&pair));
        if let Some(at) = switch.filter(|_| is_emulator && !self.application_keypad) {
            out.drain(start + at..start + at + 2);
        }
    }

    fn change_entry_modes(&self, from: &Modes, to: &Modes, out: &mut Vec<u8>) {
        if from.meta != to.meta && (to.meta.is_some() || from.meta == Some(true)) {
            self.put(if to.meta == Some(true) { "smm" } else { "rmm" }, &[], out);
        }
        if from.is_flashing != to.is_flashing
            && let Some((on, _, off)) = self.template("flash").and_then(|flash| flash.delay())
        {
            let half = if to.is_flashing { on } else { off };
            half.expand(&[], self.padding, out);
        }
    }

    fn change_cursor(
        &self,
        from: &Modes,
        to: &Modes,
        profile: &Profile,
        found: FoundCursor,
        out: &mut Vec<u8>,
    ) {
        use CursorVisibility::{Hidden, Normal, Prominent};
        let is_emulator = profile.has(Features::XTERM_MODES);
        let ends_prominence = from.cursor == Prominent && to.cursor != Prominent;
        if ends_prominence {
            self.put("cnorm", &[], out);
        }
        match (from.cursor, to.cursor) {
            (Normal | Prominent, Hidden) => self.put("civis", &[], out),
            // An emulator's `cnorm` also turns blinking off, which hiding did not touch.
            (Hidden, Normal) if is_emulator && self.entry.string("civis") == Some(b"\x1b[?25l") => {
                set_mode(CURSOR_VISIBLE, true, out);
            }
            (Hidden, Normal) => self.put("cnorm", &[], out),
            (Hidden | Normal, Prominent) => {
                self.put("cnorm", &[], out);
                self.put("cvvis", &[], out);
            }
            _ => {}
        }

        let is_found_shape = to.cursor_shape == CursorShape::Default;
        let sends_shape = is_emulator
            && profile.has(Features::CURSOR_SHAPES)
            && (from.cursor_shape != to.cursor_shape || ends_prominence && !is_found_shape);
        if sends_shape {
            // The shapes are declared in the order of DECSCUSR. Its default is not always the
            // user's: in xterm it is a blinking block.
            let shape = found.shape.filter(|_| is_found_shape).unwrap_or(to.cursor_shape as u8);
            let _ = write!(out, "\x1b[{shape} q");
        }
        if is_found_shape
            && to.cursor != Prominent
            && (sends_shape || ends_prominence)
            && let Some(blinks) = found.blinks
        {
            set_mode(CURSOR_BLINK, blinks, out);
        }
    }

    fn change_palette(&mut self, to: &BTreeMap<u8, [u8; 3]>, is_emulator: bool, out: &mut Vec<u8>) {
        if self.sent_palette.keys().any(|index| !to.contains_key(index)) {
            if self.entry.string("oc").is_some() {
                self.put("oc", &[], out);
            } else if is_emulator {
                // Many entries for emulators can change a colour and do not say how to undo that.
                self.sent_palette.keys().for_each(|index| _ = write!(out, "\x1b]104;{index}\x07"));
            }
            self.sent_palette.clear();
        }
        for (&index, &color) in to {
            if self.sent_palette.insert(index, color) != Some(color) {
                // Rounded up, since entries round down on the way back from thousandths.
                let [red, green, blue] = color.map(|it| (i32::from(it) * 1000 + 254) / 255);
                self.put("initc", &[i32::from(index), red, green, blue].map(Param::from), out);
            }
        }
    }

    /// The title that was found is pushed on to the terminal's stack, and popped afterwards.
    fn change_title(&mut self, to: Option<Vec<u8>>, out: &mut Vec<u8>) {
        match &to {
            _ if self.sent_title == to => return,
            None => out.extend_from_slice(b"\x1b[23;2t"),
            Some(title) => {
                if self.sent_title.is_none() {
                    out.extend_from_slice(b"\x1b[22;2t");
                }
                out.extend_from_slice(&[b"\x1b]2;", &title[..], b"\x07"].concat());
            }
        }
        self.sent_title = to;
    }
}

fn set_mode(mode: u16, on: bool, out: &mut Vec<u8>) {
    let _ = write!(out, "\x1b[?{mode}{}", if on { 'h' } else { 'l' });
}

fn change_reports(from: &Modes, to: &Modes, out: &mut Vec<u8>) {
    let tracking = |modes: &Modes| match modes.mouse {
        MouseTracking::Off => None,
        MouseTracking::Buttons => Some(1000),
        MouseTracking::Drag => Some(1002),
        MouseTracking::Motion => Some(1003),
    };
    let old = tracking(from);
    let new = tracking(to);
    if let Some(mode) = old.filter(|_| old != new) {
        set_mode(mode, false, out);
    }
    let fixed = [
        (SGR_MOUSE, old.is_some(), new.is_some()),
        (BRACKETED_PASTE, from.bracketed_paste, to.bracketed_paste),
        (FOCUS, from.focus, to.focus),
    ];
    let reported = REPORTED_MODES.map(|(mode, feature)| {
        (mode, from.switched_on.contains(feature), to.switched_on.contains(feature))
    });
    for (mode, was_on, is_on) in fixed.into_iter().chain(reported) {
        if was_on != is_on {
            set_mode(mode, is_on, out);
        }
    }
    // The mode for pixels took the place of this one, and has left the oldest encoding behind.
    if new.is_some() && from.has_pixel_mouse() && !to.has_pixel_mouse() {
        set_mode(SGR_MOUSE, true, out);
    }
    if let Some(mode) = new.filter(|_| old != new) {
        set_mode(mode, true, out);
    }
}

fn begin_keyboard(protocol: Option<KeyboardProtocol>, out: &mut Vec<u8>) {
    match protocol {
        Some(KeyboardProtocol::Kitty(flags)) => _ = write!(out, "\x1b[>{flags}u"),
        Some(KeyboardProtocol::ModifyOtherKeys) => out.extend_from_slice(b"\x1b[>4;2m"),
        Some(KeyboardProtocol::Win32) => set_mode(WIN32_INPUT, true, out),
        None => {}
    }
}

fn end_keyboard(protocol: Option<KeyboardProtocol>, out: &mut Vec<u8>) {
    match protocol {
        Some(KeyboardProtocol::Kitty(_)) => out.extend_from_slice(b"\x1b[<u"),
        Some(KeyboardProtocol::ModifyOtherKeys) => out.extend_from_slice(b"\x1b[>4m"),
        Some(KeyboardProtocol::Win32) => set_mode(WIN32_INPUT, false, out),
        None => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;

    /// What is sent for each set of modes in turn.
    fn sent_for<const N: usize>(application_keypad: bool, steps: [Modes; N]) -> [String; N] {
        let config = Config::builtin("xterm");
        let queries = Queries::new(&config);
        let mut writer = ModeWriter::new(config.entry, 0, application_keypad);
        steps.map(|modes| {
            let mut out = Vec::new();
            writer.change(&queries, modes, &Decorations::default(), &mut out);
            String::from_utf8(out).unwrap()
        })
    }

    #[test]
    fn the_number_pad_is_left_alone_unless_its_keys_are_wanted() {
        let steps = [Modes { keypad: true, ..Modes::default() }, Modes::default()];
        assert_eq!(sent_for(false, steps), ["\x1b[?1h", "\x1b[?1l"]);
        assert_eq!(sent_for(true, steps), ["\x1b[?1h\x1b=", "\x1b[?1l\x1b>"]);
    }

    #[test]
    fn a_cursor_that_is_shown_again_still_blinks() {
        let shown = Modes { cursor_shape: CursorShape::BlinkingBar, ..Modes::default() };
        let hidden = Modes { cursor: CursorVisibility::Hidden, ..shown };
        let [_, hide, show] = sent_for(false, [shown, hidden, shown]);
        assert_eq!([hide, show], ["\x1b[?25l", "\x1b[?25h"]);
    }

    #[test]
    fn the_keyboard_moves_with_the_screen() {
        let main = Modes { keyboard: Some(KeyboardProtocol::Kitty(5)), ..Modes::default() };
        let [_, there, back] =
            sent_for(false, [main, Modes { alternate_screen: true, ..main }, main]);
        for (sent, switch) in [(there, "?1049h"), (back, "?1049l")] {
            let is_in_order = sent.starts_with("\x1b[<u") && sent.ends_with("\x1b[>5u");
            assert!(is_in_order && sent.contains(switch), "{sent:?}");
        }
    }
}
