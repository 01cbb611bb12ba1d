//! Terminals that draw on another terminal. Here that is a recent tmux, whose cells can be read.

use std::fs;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use rustix::process::{Pid, Signal, kill_process};
use ttyflow::{Attributes, Size, Style};

use super::{Host, Tmux, Transcript, command, installed};
use crate::picture::Picture;

/// Starts a server on loopback, and then its client. The server ends when its program does, or
/// else after a minute without the client.
const MOSH: &str = r#"
export MOSH_SERVER_NETWORK_TMOUT=60 MOSH_PREDICTION_DISPLAY=never
mosh-server new -i 127.0.0.1 -p 0 -c 256 -- "$@" > greeting
set -- $(grep '^MOSH CONNECT' greeting)
MOSH_KEY=$4 exec mosh-client 127.0.0.1 "$3"
"#;

pub(crate) struct Mosh {
    outer: Tmux,
    client: Pid,
}

impl Mosh {
    pub(crate) fn start(folder: &Path, size: Size, program: &[&str]) -> Self {
        // mosh passes neither of tmux's variables to another machine.
        let shell = ["env", "-u", "TMUX", "-u", "TERM_PROGRAM", "sh", "-ec", MOSH, "mosh"];
        let outer = Tmux::start_recent(folder, size, &[&shell, program].concat());
        Self { client: outer.program(), outer }
    }
}

impl Host for Mosh {
    const LAGS: bool = true;
    // Its server sends the half that is left, which wraps in the client. No later output mends that.
    const CAN_CUT_WIDE_CHARS: bool = false;

    fn log(&self) -> Vec<u8> {
        self.outer.log()
    }

    fn seen(&self, style: Style) -> Option<Style> {
        Some(style.without(Attributes::DIM | Attributes::STRIKETHROUGH))
    }

    fn resize(&mut self, size: Size) {
        self.outer.resize(size);
    }

    fn picture(&mut self) -> Picture {
        let picture = self.outer.picture();
        // The client's updates can leave the right half of a wide character in the wrong colour.
        // This has it draw all of mosh's cells afresh, for the next look.
        kill_process(self.client, Signal::CONT).unwrap();
        picture
    }
}

/// Screen would pass insertions on to tmux, which gets long ones wrong.
const SCREENRC: &str = "
startup_message off
autodetach off
termcapinfo * IC@:ic@:im@
";

pub(crate) struct GnuScreen {
    outer: Tmux,
    folder: PathBuf,
}

impl GnuScreen {
    /// With the name that Screen takes by itself in an xterm.
    pub(crate) fn start(folder: &Path, size: Size, program: &[&str]) -> Self {
        Self::start_as("screen.xterm-256color", folder, size, program)
    }

    /// With the name that users often set.
    pub(crate) fn start_as_256color(folder: &Path, size: Size, program: &[&str]) -> Self {
        Self::start_as("screen-256color", folder, size, program)
    }

    fn start_as(name: &str, folder: &Path, size: Size, program: &[&str]) -> Self {
        let sockets = folder.join("screen");
        fs::DirBuilder::new().mode(0o700).create(&sockets).unwrap();
        fs::write(folder.join("screenrc"), SCREENRC).unwrap();
        let sockets = format!("SCREENDIR={}", sockets.display());
        // Screen 4 has no 24-bit colour, but inherits the variable that says so of its terminal.
        let env = ["env", "-u", "TMUX", "-u", "TERM_PROGRAM", "COLORTERM=truecolor", &sockets];
        let screen = ["screen", "-U", "-c", "screenrc", "-T", name];
        let outer = Tmux::start_recent(folder, size, &[&env[..], &screen, program].concat());
        Self { outer, folder: folder.into() }
    }
}

impl Host for GnuScreen {
    const LAGS: bool = true;

    fn seen(&self, style: Style) -> Option<Style> {
        Some(style.without(Attributes::ITALIC | Attributes::STRIKETHROUGH))
    }

    fn resize(&mut self, size: Size) {
        self.outer.resize(size);
    }

    fn picture(&mut self) -> Picture {
        self.outer.picture()
    }
}

impl Drop for GnuScreen {
    fn drop(&mut self) {
        let mut screen = command("screen", &self.folder);
        let _ = screen.env("SCREENDIR", self.folder.join("screen")).args(["-X", "quit"]).output();
    }
}

const TMUX_CONFIG: &str = "
set -g status off
set -g exit-unattached on
set -as terminal-features *:RGB
";

const ZELLIJ_CONFIG: &str = r#"
pane_frames false
show_startup_tips false
show_release_notes false
session_serialization false
on_force_close "quit"
load_plugins {}
"#;

/// A multiplexer that ends when the tmux outside it does.
pub(crate) struct Multiplexer {
    outer: Tmux,
    is_zellij: bool,
}

impl Multiplexer {
    /// Debian's tmux. It cannot be read directly, since it leaves erased cells out of a capture.
    pub(crate) fn tmux(folder: &Path, size: Size, program: &[&str]) -> Self {
        fs::write(folder.join("tmux.conf"), TMUX_CONFIG).unwrap();
        let tmux = ["env", "-u", "TMUX", "/usr/bin/tmux", "-u", "-f", "tmux.conf", "-S", "inner"];
        let command = [&tmux[..], &["new-session"], program].concat();
        Self { outer: Tmux::start_recent(folder, size, &command), is_zellij: false }
    }

    pub(crate) fn zellij(folder: &Path, size: Size, program: &[&str]) -> Self {
        let quoted: Vec<String> = program.iter().map(|word| format!("{word:?}")).collect();
        let (name, arguments) = (&quoted[0], quoted[1..].join(" "));
        let pane = format!("pane borderless=true close_on_exit=true command={name}");
        let layout = format!("layout {{\n{pane} {{\nargs {arguments}\n}}\n}}\n");
        fs::write(folder.join("layout.kdl"), layout).unwrap();
        fs::write(folder.join("config.kdl"), ZELLIJ_CONFIG).unwrap();
        let places = ["ZELLIJ_SOCKET_DIR", "TMPDIR"].map(|it| format!("{it}={}", folder.display()));
        let env = [
            "env",
            "-u",
            "TMUX",
            "-u",
            "TERM_PROGRAM",
            "TERM=xterm-256color",
            &places[0],
            &places[1],
        ];
        let path = installed("multiplexers/bin/zellij");
        let zellij = [path.to_str().unwrap(), "--config", "config.kdl", "--layout", "./layout.kdl"];
        let outer = Tmux::start_recent(folder, size, &[&env[..], &zellij].concat());
        Self { outer, is_zellij: true }
    }
}

impl Host for Multiplexer {
    const LAGS: bool = true;

    fn keeps_marks(&self) -> bool {
        !self.is_zellij
    }

    /// zellij mixes up bold and dim on the way to its own terminal, since one code ends both.
    fn seen(&self, style: Style) -> Option<Style> {
        Some(if self.is_zellij { style.without(Attributes::BOLD | Attributes::DIM) } else { style })
    }

    fn resize(&mut self, size: Size) {
        self.outer.resize(size);
    }

    fn picture(&mut self) -> Picture {
        self.outer.picture()
    }
}

/// Only the screen, since the history stays inside the multiplexer.
impl Transcript for Multiplexer {
    fn transcript(&mut self) -> String {
        self.outer.transcript()
    }
}
