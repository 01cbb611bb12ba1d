//! The same random sessions on real terminals.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use tempfile::TempDir;
use ttyflow_screen::{Features, Position, Screen, Size};

use crate::rig::Rig;
use crate::rig::session::Session;
use crate::rig::tokens::has_command;
use crate::wraps::Pager;
use crate::{XTERM, line, redraw};

fn choices(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..600).map(|_| random.u8(..)).collect()
}

fn tame<'a>(terminal: &str, choices: &'a [u8]) -> Session<'a> {
    let mut session = Session::new(terminal, choices);
    session.is_tame = true;
    session
}

/// A server of its own with one pane, to whose tty the test writes.
struct Tmux {
    socket: PathBuf,
    frames: usize,
    _folder: TempDir,
}

impl Tmux {
    fn start(size: Size) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut tmux = Self { socket: folder.path().join("socket"), frames: 0, _folder: folder };
        let (cols, rows) = (size.cols().to_string(), size.rows().to_string());
        let program = "stty raw -echo; printf '\\033]2;ready\\033\\\\'; sleep 300";
        tmux.run(&["new-session", "-d", "-x", &cols, "-y", &rows, program]);
        tmux.await_title("ready");
        tmux
    }

    fn run(&self, args: &[&str]) -> String {
        let mut tmux = Command::new("tmux");
        let output = tmux.args(["-u", "-f", "/dev/null", "-S"]).arg(&self.socket).args(args);
        let output = output.env("LC_ALL", "C.UTF-8").output().unwrap();
        assert!(output.status.success(), "{}", output.stderr.escape_ascii());
        String::from_utf8(output.stdout).unwrap()
    }

    fn ask(&self, format: &str) -> String {
        self.run(&["display-message", "-p", format]).trim_end().to_owned()
    }

    fn await_title(&mut self, title: &str) {
        let is_set = |_| {
            self.ask("#{pane_title}") == title || {
                sleep(Duration::from_millis(5));
                false
            }
        };
        assert!((0..2000).any(is_set), "tmux never showed {title}");
    }

    /// Returns once tmux has read it all.
    fn feed(&mut self, bytes: &[u8]) {
        self.frames += 1;
        let mut tty = File::options().write(true).open(self.ask("#{pane_tty}")).unwrap();
        tty.write_all(bytes).unwrap();
        write!(tty, "\x1b]2;{}\x1b\\", self.frames).unwrap();
        self.await_title(&self.frames.to_string());
    }

    /// Bytes that draw a copy of the pane, with its cursor.
    fn capture(&self) -> Vec<u8> {
        let cursor = self.ask("#{e|+:#{cursor_y},1};#{e|+:#{cursor_x},1}");
        let rows = self.run(&["capture-pane", "-peN"]);
        let rows = rows.strip_suffix('\n').unwrap().replace('\n', "\r\n");
        format!("\x1b[m\x1b[H\x1b[J{rows}\x1b[{cursor}H").into_bytes()
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        _ = Command::new("tmux").arg("-S").arg(&self.socket).arg("kill-server").output();
    }
}

#[test]
#[ignore = "needs tmux"]
fn tmux_shows_the_wanted_screen() {
    for choices in (0..20).map(choices) {
        let mut session = tame("tmux-256color", &choices);
        session.rig.has_links = false;
        let mut tmux = Tmux::start(session.rig.screen.size());
        while let Some(sent) = session.next_frame(false) {
            tmux.feed(&sent);
            session.rig.emulator.feed(&tmux.capture());
            session.rig.check(&sent);
        }
    }
}

#[test]
#[ignore = "needs tmux"]
fn tmux_joins_the_wrapped_rows_and_no_others() {
    for seed in 0..6 {
        let (mut pager, mut tmux) = (Pager::new("tmux-256color", seed), Tmux::start(Pager::SIZE));
        for _ in 0..40 {
            let sent = pager.next_frame();
            tmux.feed(&sent);
            // tmux keeps the blanks that have been written, even in the gap before a wide character.
            let copied = tmux.run(&["capture-pane", "-pJ"]).replace(' ', "");
            assert_eq!(copied, pager.lines().replace(' ', ""), "{}", sent.escape_ascii());
        }
    }
}

#[test]
#[ignore = "needs tmux"]
fn tmux_keeps_one_copy_of_the_live_rows() {
    let (mut tmux, mut rig) = (Tmux::start(Size::new(12, 50)), Rig::new("tmux-256color", (2, 50)));
    let (mut printed, mut sent) = (ttyflow_screen::Canvas::new((1, 9)).unwrap(), Vec::new());
    printed.add_str("printed").unwrap();
    rig.renderer.set_inline(true);
    redraw(&mut rig, [line(0), line(1)]);
    tmux.feed(&[&b"$ one\r\n$ two\r\n"[..], &rig.render()].concat());
    rig.print_above(&printed, &mut sent);
    tmux.feed(&[sent, rig.render()].concat());
    for cols in [20, 60] {
        tmux.run(&["resize-window", "-x", &cols.to_string(), "-y", "12"]);
        rig.screen.resize(Size::new(2, cols));
        rig.canvas.touch(..);
        tmux.feed(&rig.render());
        let live = [0, 1].map(|row| ttyflow_screen::fit(&line(row), cols.into()).to_owned());
        let all = tmux.run(&["capture-pane", "-p", "-S", "-"]);
        assert_eq!(all.trim_end(), format!("$ one\n$ two\nprinted\n{}", live.join("\n")));
    }
}

#[test]
#[ignore = "needs tmux"]
fn no_character_puts_the_rest_of_its_row_out_of_place_in_tmux() {
    const ROWS: u16 = 250;
    let (mut tmux, mut rig) =
        (Tmux::start(Size::new(ROWS, 12)), Rig::new("tmux-256color", (ROWS, 12)));
    let blocks = ['\u{a0}'..='\u{3400}', '\u{fb00}'..='\u{ffff}', '\u{1f000}'..='\u{1faff}'];
    let all: Vec<char> = blocks.into_iter().flatten().collect();
    for chars in all.chunks(ROWS.into()) {
        let row = |c: &char| format!("a{c}");
        redraw(&mut rig, chars.iter().map(row));
        for (row, text) in (0..).zip(chars.iter().map(row)) {
            rig.canvas.put_str((row, ttyflow_screen::text_width(&text) as u16), " z", crate::PLAIN);
        }
        rig.screen.repaint();
        let mut sent = rig.render();
        // If the `z` is where it belongs, this replaces it.
        for (row, text) in (1..).zip(chars.iter().map(row)) {
            write!(sent, "\x1b[{row};{}H!", ttyflow_screen::text_width(&text) + 2).unwrap();
        }
        tmux.feed(&sent);
        for (c, shown) in chars.iter().zip(tmux.run(&["capture-pane", "-p"]).lines()) {
            assert!(shown.ends_with('!') && !shown.contains('z'), "{c:?} gave {shown:?}");
        }
    }
}

fn rows_of(screen: &Screen) -> Vec<String> {
    let row = |row| {
        let mut text = (String::new(), 0);
        while let Some(cell) = screen.cell_at(Position::new(row, text.1)) {
            text = (text.0 + cell.text(), text.1 + cell.width());
        }
        text.0.trim_end().to_owned()
    };
    (0..screen.size().rows()).map(row).collect()
}

/// Runs in xterm: shows each frame, has the screen printed, and keeps the print beside the frame.
const PLAYER: &str = r#"
stty raw -echo
for frame in "$1"-*.in; do
    cat "$frame"
    printf '\033[i'
    timeout 20 sh -c 'until [ -e printed ]; do sleep 0.002; done' || exit
    mv printed "$frame.out"
done
"#;

/// A print gives the text, but not the styles.
#[test]
#[ignore = "needs xterm and xvfb-run"]
fn xterm_shows_the_wanted_text_with_margins() {
    let (folder, mut script, mut frames) =
        (tempfile::tempdir().unwrap(), String::new(), Vec::new());
    fs::write(folder.path().join("play"), PLAYER).unwrap();
    for seed in 0..300 {
        let (choices, mut screens) = (choices(seed), Vec::new());
        let mut session = tame(XTERM, &choices);
        session.rig.set_feature(Features::MARGINS, true);
        while let Some(sent) = session.next_frame(false) {
            let file = folder.path().join(format!("{seed}-{:03}.in", screens.len()));
            screens.push((file, rows_of(&session.rig.screen), sent));
        }
        if screens.iter().any(|(.., sent)| has_command(sent, "s")) {
            screens.iter().for_each(|(file, _, sent)| fs::write(file, sent).unwrap());
            frames.extend(screens);
            let (rows, cols) = session.rig.screen.size().into();
            script += &format!(
                "xterm -u8 -geometry {cols}x{rows} -xrm '*printAttributes: 0' \
                 -xrm '*printerCommand: cat > part && mv part printed' -e sh play {seed}\n"
            );
        }
    }
    assert!(script.lines().count() > 10, "too few sessions use margins:\n{script}");
    let mut xvfb = Command::new("xvfb-run");
    xvfb.args(["-a", "-s", "-noreset -screen 0 800x600x24", "sh", "-ec", &script]);
    assert!(xvfb.env("LC_ALL", "C.UTF-8").current_dir(&folder).status().unwrap().success());

    for (file, wanted, sent) in frames {
        // The right half of a wide cell is printed as U+FFFF.
        let printed =
            fs::read_to_string(file.with_extension("in.out")).unwrap().replace('\u{ffff}', "");
        let shown: Vec<_> = printed.lines().map(str::trim_end).collect();
        assert_eq!(shown, wanted, "{file:?}: {}", sent.escape_ascii());
    }
}
