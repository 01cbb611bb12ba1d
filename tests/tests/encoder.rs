//! The encoder sends what real xterm and real kitty send, for real key presses and clicks.

#![cfg(target_os = "linux")]

#[path = "support/xvfb.rs"]
mod xvfb;

use std::time::{Duration, Instant};
use std::{fs, thread};

use ttyflow::decode::Encoder;
use ttyflow::{Key, KeyKind, Keystroke, Modifiers, Mouse, MouseButton, MouseKind};

use self::xvfb::Xvfb;

/// Each key's name in X, and ours where that differs.
const KEYS: &str = r"a z 1 2 3 8 space slash=/ minus=- bracketleft=[ backslash=\ grave=` period=.
    Return Tab BackSpace Escape Up Left Home End Prior=pageup Next=pagedown Insert Delete
    F1 F3 F4 F5 F11 Menu KP_Enter=enter KP_Add=+ KP_Divide=/";
const MODIFIERS: [&str; 7] =
    ["", "shift+", "ctrl+", "alt+", "ctrl+shift+", "alt+shift+", "ctrl+alt+"];

/// Pressed after each key, to show where its bytes end.
const SEPARATOR: (&str, &str) = ("F9", "\x1b[20~");

/// A terminal whose input goes to a file.
struct Recorder(Xvfb);

impl Recorder {
    fn start(program: &str, arguments: &[&str]) -> Self {
        let mut xvfb = Xvfb::start();
        xvfb.xdotool("mousemove 3 3");
        let mut command = xvfb.command(program);
        xvfb.spawn(command.args(arguments).args([
            "sh",
            "-c",
            "stty raw -echo; tty >tty; cat >>log",
        ]));
        let recorder = Self(xvfb);
        recorder.take_until("tty", |name| name.ends_with('\n'));
        recorder.0.xdotool("search --sync --onlyvisible --name .");
        // The first key also tells the terminal of xdotool's keyboard, and may get wrong modifiers.
        recorder.0.xdotool("key x");
        recorder.take_until("log", |log| !log.is_empty());
        recorder
    }

    fn take_until(&self, file: &str, is_whole: impl Fn(&str) -> bool) -> String {
        let deadline = Instant::now() + Duration::from_secs(60);
        let path = self.0.folder().join(file);
        loop {
            let text = String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
            if is_whole(&text) {
                fs::write(self.0.folder().join("log"), "").unwrap();
                return text;
            }
            assert!(Instant::now() < deadline, "{file} has only {text:?}");
            thread::sleep(Duration::from_millis(20));
        }
    }

    fn set_modes(&self, modes: &str) {
        let tty = fs::read_to_string(self.0.folder().join("tty")).unwrap();
        fs::write(tty.trim(), format!("{modes}\x1b[5n")).unwrap();
        self.take_until("log", |log| log.ends_with("\x1b[0n"));
    }

    /// What the terminal sends for each of xdotool's `actions`.
    fn record(&self, actions: impl Iterator<Item = String>) -> Vec<String> {
        let (name, bytes) = SEPARATOR;
        let actions: Vec<_> = actions.map(|action| format!("{action} key -d 1 {name}")).collect();
        self.0.xdotool(&actions.join(" "));
        let log = self.take_until("log", |log| log.matches(bytes).count() == actions.len());
        // The modifier keys and the separator's release are reported too, under some of kitty's flags.
        let log = log.replace("\x1b[20;1:3~", "");
        let is_wanted = |sequence: &&str| !sequence.starts_with("[5744");
        let wanted =
            |sent: &str| sent.split('\x1b').filter(is_wanted).collect::<Vec<_>>().join("\x1b");
        log.split(bytes).map(wanted).take(actions.len()).collect()
    }

    /// Describes each key for which the terminal and `encoder` differ.
    fn differences(&self, modes: &str, encoder: &Encoder) -> Vec<String> {
        self.set_modes(modes);
        let keys = KEYS.split_whitespace().map(|key| key.split_once('=').unwrap_or((key, key)));
        let cases: Vec<_> = (keys.flat_map(|(x, ours)| MODIFIERS.map(|held| (held, x, ours))))
            .filter(|(held, x, _)| !is_for_the_server(&format!("{held}{x}")))
            .collect();
        let sent = self.record(cases.iter().map(|(held, x, _)| match held.strip_suffix('+') {
            Some(held) => format!("keydown -d 1 {held} key -d 1 {x} keyup -d 1 {held}"),
            None => format!("key -d 1 {x}"),
        }));
        let differences = cases.iter().zip(sent).filter_map(|((held, x, ours), sent)| {
            let key: Key = format!("{held}{ours}").parse().unwrap();
            let encoded = [KeyKind::Press, KeyKind::Release].map(|kind| {
                let stroke = Keystroke::from(key.with_kind(kind));
                encoder.key(if x.starts_with("KP_") { stroke.on_keypad() } else { stroke })
            });
            let encoded = String::from_utf8(encoded.concat()).unwrap();
            let is_right = encoded == sent
                || encoder.kitty_flags != 0 && in_old_kitty(&encoded, encoder) == sent;
            (!is_right).then(|| format!("{modes:?} {held}{x}: {sent:?}, not {encoded:?}"))
        });
        differences.collect()
    }
}

/// kitty 0.26 is older than two rules of its protocol: that F3 must not look like a cursor report,
/// and that Enter, Tab and Backspace send nothing as they are released.
fn in_old_kitty(encoded: &str, encoder: &Encoder) -> String {
    match encoded {
        "\r" | "\t" | "\x7f" if encoder.kitty_flags & 2 != 0 => encoded.repeat(2),
        _ if encoded.starts_with("\x1b[13") && encoded.ends_with('~') => {
            encoded.replace("13~", "R").replace("13;", "1;").replace('~', "R")
        }
        _ => encoded.into(),
    }
}

/// The X server keeps these for switching consoles and ending itself.
fn is_for_the_server(name: &str) -> bool {
    name.strip_prefix("ctrl+alt+")
        .is_some_and(|key| key.starts_with(['F', 'K']) || key == "BackSpace")
}

#[test]
#[ignore = "needs Xvfb, xdotool and xterm"]
fn keys_as_in_xterm() {
    // Without its translations, xterm keeps no key for itself, such as Shift with Page Up.
    let translations = "*VT100.translations: <KeyPress>:insert()";
    let resources = ["*metaSendsEscape: true", "*backarrowKeyIsErase: true", translations];
    let mut arguments: Vec<_> = resources.into_iter().flat_map(|it| ["-xrm", it]).collect();
    arguments.extend(["-tm", "erase ^?", "-e"]);
    let xterm = Recorder::start("xterm", &arguments);
    let mut encoder = Encoder::default();
    let mut wrong = xterm.differences("", &encoder);
    (encoder.application_cursor_keys, encoder.application_keypad) = (true, true);
    wrong.extend(xterm.differences("\x1b[?1h\x1b=", &encoder));
    encoder.modify_other_keys = true;
    wrong.extend(xterm.differences("\x1b[>4;2m", &encoder));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[ignore = "needs Xvfb, xdotool and kitty"]
fn keys_as_in_kitty() {
    let kitty = Recorder::start("kitty", &["-c", "NONE", "-o", "clear_all_shortcuts=yes"]);
    let mut encoder = Encoder::default();
    let mut wrong = Vec::new();
    for flags in [1, 1 | 4, 1 | 2, 1 | 8, 31] {
        encoder.kitty_flags = flags;
        wrong.extend(kitty.differences(&format!("\x1b[={flags}u"), &encoder));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[ignore = "needs Xvfb, xdotool and xterm"]
fn the_mouse_as_in_xterm() {
    use MouseButton::{Back, Left, Right};
    use MouseKind::*;

    let cases: [(&str, &[MouseKind], u16, Modifiers); 7] = [
        ("click 1", &[Press(Left), Release(Left)], 0, Modifiers::NONE),
        ("click 8", &[Press(Back), Release(Back)], 0, Modifiers::NONE),
        ("click 4 click 5", &[ScrollUp, ScrollDown], 0, Modifiers::NONE),
        ("keydown alt click 4 keyup alt", &[ScrollUp], 0, Modifiers::ALT),
        ("mousemove 10 3", &[Move], 1, Modifiers::NONE),
        ("mousedown 3", &[Press(Right)], 1, Modifiers::NONE),
        ("mousemove 16 3 mouseup 3", &[Drag(Right), Release(Right)], 2, Modifiers::NONE),
    ];
    let xterm = Recorder::start("xterm", &["-e"]);
    xterm.set_modes("\x1b[?1003h\x1b[?1006h");
    let sent = xterm.record(cases.iter().map(|case| case.0.into()));
    let encoded = cases.map(|(_, kinds, col, held)| {
        let report = |&kind| Encoder::default().mouse(Mouse::new(kind, (0, col), held));
        String::from_utf8(kinds.iter().flat_map(report).collect()).unwrap()
    });
    assert_eq!(sent, encoded);
}
