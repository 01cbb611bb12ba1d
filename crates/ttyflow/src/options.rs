use std::time::Duration;

use ttyflow_input::{EscapeDelay, Keymap, Theme};
use ttyflow_screen::{ColorDepth, Encoding, Features, Overrides};
use ttyflow_session::{
    Config, DeviceConfig, InputMode, Keyboard, MouseTracking, Policy, ScreenMode, Settings,
};

use crate::peer::Peer;
use crate::terminal_type::TerminalType;

/// A network can hold back the rest of a sequence for longer than a local terminal does.
const REMOTE_ESCAPE_DELAY: Duration = Duration::from_millis(100);

/// How a terminal starts. What can change later has a setter on [`Terminal`](crate::Terminal).
///
/// The default suits a new application: cbreak mode on the alternate screen, with function keys
/// decoded, lines moved where that saves bytes, and no echo or newline translation.
///
/// ```no_run
/// # use ttyflow::{InputMode, Options};
/// # async fn run() -> ttyflow::Result<()> {
/// let terminal = Options::new().mode(InputMode::Raw).inline(3).open().await?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    is_curses: bool,
    mode: InputMode,
    screen_mode: ScreenMode,
    interrupt_as_event: bool,
    keyboard: Keyboard,
    mouse: MouseTracking,
    bracketed_paste: bool,
    focus_events: bool,
    forbids_queries: bool,
    is_output_only: bool,
    pub(crate) is_plain: bool,
    captures_output: bool,
    policy: Policy,
    is_resumable: bool,
    overrides: Overrides,
    terminal_type: Option<TerminalType>,
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The state in which curses starts, for ports: cooked mode, with [echo](crate::Terminal::set_echo)
    /// and [newline translation](crate::Terminal::set_newline_translation) on, and the
    /// [keypad](crate::Terminal::set_keypad) and [moving lines](crate::Window::set_move_lines) off.
    pub fn curses() -> Self {
        Self { is_curses: true, mode: InputMode::Cooked, ..Self::default() }
    }

    /// Sets the input mode.
    pub fn mode(self, mode: InputMode) -> Self {
        Self { mode, ..self }
    }

    /// Chooses [where the picture is shown](crate::Terminal::set_screen_mode).
    pub fn screen_mode(self, screen_mode: ScreenMode) -> Self {
        Self { screen_mode, ..self }
    }

    /// Short for `screen_mode(ScreenMode::Inline(rows))`: so many live rows below the prompt, which
    /// stay after closing. [`print_above`](crate::Terminal::print_above) writes lines above them.
    ///
    /// With nowhere to draw, such a terminal opens in [plain mode](crate::Terminal::is_plain).
    #[doc(alias = "filter")]
    pub fn inline(self, rows: u16) -> Self {
        self.screen_mode(ScreenMode::Inline(rows))
    }

    /// Whether the interrupt character gives [`Event::Interrupt`](crate::Event::Interrupt).
    ///
    /// By default it restores the terminal and ends the process by its signal, or on a byte
    /// stream closes that terminal. In raw mode it is a key like any other.
    pub fn interrupt_as_event(self, on: bool) -> Self {
        Self { interrupt_as_event: on, ..self }
    }

    /// Chooses [how keys are reported](crate::Terminal::set_keyboard), from the first one on.
    pub fn keyboard(self, keyboard: Keyboard) -> Self {
        Self { keyboard, ..self }
    }

    /// Chooses [what the mouse reports](crate::Terminal::set_mouse).
    pub fn mouse(self, mouse: MouseTracking) -> Self {
        Self { mouse, ..self }
    }

    /// Whether [a paste is one event](crate::Terminal::set_bracketed_paste).
    pub fn bracketed_paste(self, on: bool) -> Self {
        Self { bracketed_paste: on, ..self }
    }

    /// Whether [changes of focus are events](crate::Terminal::set_focus_events).
    pub fn focus_events(self, on: bool) -> Self {
        Self { focus_events: on, ..self }
    }

    /// Whether the terminal may be asked anything, as it is by default. Turn that off for a serial
    /// line or a recorder. A user does the same with `TTYFLOW_QUERIES=0`.
    ///
    /// Without queries, only the terminal's type says what it can do, and frames are not paced.
    pub fn queries(self, on: bool) -> Self {
        Self { forbids_queries: !on, ..self }
    }

    /// Makes a terminal that reads nothing and asks nothing, for a progress display.
    ///
    /// What is typed is not echoed, and is left for the shell. Ctrl-C and Ctrl-Z work as usual. In
    /// the background the job goes on running, and shows nothing until it is in the foreground.
    ///
    /// If it ends there, its printed and logged lines are written then, like the output of any
    /// background job.
    ///
    /// ```no_run
    /// # async fn run() -> ttyflow::Result<()> {
    /// let terminal = ttyflow::Options::new().inline(1).output_only(true).open().await?;
    /// # Ok(()) }
    /// ```
    pub fn output_only(self, on: bool) -> Self {
        Self { is_output_only: on, ..self }
    }

    /// Opens an inline program in [plain mode](crate::Terminal::is_plain) even if it has a terminal.
    ///
    /// A picker reads its list from a pipe and its keys from the terminal, which is the default. An
    /// interpreter should read its lines from the pipe:
    ///
    /// ```no_run
    /// use std::io::{IsTerminal, stdin};
    ///
    /// # async fn run() -> ttyflow::Result<()> {
    /// let terminal = ttyflow::Options::new().inline(0).plain(!stdin().is_terminal()).open().await?;
    /// # Ok(()) }
    /// ```
    pub fn plain(self, on: bool) -> Self {
        Self { is_plain: on, ..self }
    }

    /// Sends what the process prints to the [log](crate::LogWriter), so that a stray `println!`
    /// does not spoil the screen. This applies to a local terminal, while it is not lent.
    ///
    /// Standard output and standard error are each replaced by a pipe, if they lead to the
    /// terminal. A child that is started meanwhile inherits that pipe.
    ///
    /// A child that outlives the program gets SIGPIPE when it prints, so give such a child streams
    /// of its own. On Unix the printer is slowed down while 1 MiB of lines is waiting.
    ///
    /// During a loan both streams have to be the terminal, for the child to inherit. What another
    /// thread prints then lands among the child's output, while lines for the log are kept until
    /// the loan ends.
    pub fn capture_output(self, on: bool) -> Self {
        Self { captures_output: on, ..self }
    }

    /// Whether a byte stream that fails leaves the terminal detached, for
    /// [`reattach`](Self::reattach). A stream that ends in the ordinary way is still a hang-up.
    ///
    /// The application gets [`Event::Detached`](crate::Event::Detached), and runs on. Meanwhile
    /// flushes succeed, queries fail, lines that are printed wait, and other one-time
    /// output, such as the bell, is dropped. It stays detached until it is reattached or closed.
    /// Printed lines that the old terminal never acknowledged are sent to the next one again.
    pub fn resumable(self, on: bool) -> Self {
        Self { is_resumable: on, ..self }
    }

    /// Chooses who sets the terminal's modes. See [`passthrough`](crate::passthrough).
    pub fn policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Overrides the character set, which is UTF-8 unless the peer's locale names another.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.overrides.set_encoding(encoding);
        self
    }

    /// Overrides the colours, which follow `NO_COLOR`, `COLORTERM` and the [profile](crate::Profile).
    pub fn color_depth(mut self, depth: ColorDepth) -> Self {
        self.overrides.set_color_depth(depth);
        self
    }

    /// Says whether the terminal gives two columns to characters of ambiguous East Asian width,
    /// such as `─` and `я`. By default that is measured, if the terminal answers queries.
    pub fn wide_ambiguous(mut self, on: bool) -> Self {
        self.overrides.set(Features::WIDE_AMBIGUOUS, on);
        self
    }

    /// Overrides the type that `TERM` or the [`Peer`] gives.
    pub fn terminal_type(self, terminal_type: TerminalType) -> Self {
        Self { terminal_type: Some(terminal_type), ..self }
    }
}

/// What follows for a terminal.
impl Options {
    pub(crate) fn chosen_type(&self) -> Option<&TerminalType> {
        self.terminal_type.as_ref()
    }

    pub(crate) fn with_chosen_type(&self, peer: Peer) -> Peer {
        match self.chosen_type() {
            Some(terminal_type) => peer.with_terminal_type(terminal_type.clone()),
            None => peer,
        }
    }

    /// Whether printed lines may be redirected, and the terminal may be done without.
    pub(crate) fn is_inline_program(&self) -> bool {
        self.screen_mode.is_inline() && self.policy == Policy::Managed
    }

    pub(crate) fn is_resumable(&self) -> bool {
        self.is_resumable
    }

    #[cfg(unix)]
    pub(crate) fn is_passthrough(&self) -> bool {
        self.policy == Policy::Passthrough
    }

    pub(crate) fn reads_input(&self) -> bool {
        !self.is_output_only
    }

    pub(crate) fn captures_output(&self) -> bool {
        self.captures_output
    }

    pub(crate) fn config(&self, peer: &Peer, device: Option<DeviceConfig>) -> Config {
        let terminal_type = peer.terminal_type();
        let keymap = match self.policy {
            // An application that sets the modes itself does not go by terminfo.
            Policy::Passthrough => Keymap::default(),
            _ => terminal_type.keymap.clone(),
        };
        Config {
            entry: terminal_type.entry().clone(),
            capabilities: terminal_type.capabilities.clone(),
            keymap,
            profile: peer.profile(&self.overrides),
            theme_hint: peer.env("COLORFGBG").and_then(theme_of_colorfgbg),
            control_chars: peer.control_chars(),
            baud_rate: peer.baud_rate().unwrap_or(0),
            size: peer.initial_size(),
            pixel_size: peer.pixel_size(),
            max_size: peer.max_size(),
            cell_budget: peer.budget().map(|budget| budget.cells.clone()),
            screen_mode: self.screen_mode,
            input_mode: self.mode,
            settings: self.settings(peer, device.is_some()),
            is_curses: self.is_curses,
            allows_queries: self.reads_input() && !self.forbids_queries && peer.allows_queries(),
            reads_input: self.reads_input(),
            is_resumable: self.is_resumable && device.is_none(),
            policy: self.policy,
            device,
        }
    }

    fn settings(&self, peer: &Peer, has_device: bool) -> Settings {
        let is_remote = !has_device || peer.is_set("SSH_CONNECTION") || peer.is_set("SSH_TTY");
        let escape_delay = peer.escape_delay().or(is_remote.then_some(REMOTE_ESCAPE_DELAY));
        Settings {
            keypad: !self.is_curses,
            escape_delay: escape_delay.map_or_else(EscapeDelay::default, EscapeDelay::new),
            echo: self.is_curses,
            translates_newlines: self.is_curses,
            interrupt_as_event: self.interrupt_as_event,
            keyboard: match self.policy {
                // The application chooses the keyboard, so whatever that reports is delivered.
                Policy::Passthrough => Keyboard::WithReleases,
                _ => self.keyboard,
            },
            mouse: self.mouse,
            bracketed_paste: self.bracketed_paste,
            focus_events: self.focus_events,
            ..Settings::default()
        }
    }
}

/// The last field of `COLORFGBG` is the background's place in the palette. As in vim, the dark ones
/// of the first 16 are those before light grey, and dark grey.
fn theme_of_colorfgbg(value: &str) -> Option<Theme> {
    match value.rsplit_once(';')?.1.parse::<u8>().ok()? {
        0..=6 | 8 => Some(Theme::Dark),
        7 | 9..=15 => Some(Theme::Light),
        _ => None,
    }
}
