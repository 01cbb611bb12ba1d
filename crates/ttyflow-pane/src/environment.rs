//! The variables that a child starts with.

use std::ffi::OsString;

use tokio::process::Command;

/// What the emulator is. Every system has this entry.
const TERMINAL: [(&str, &str); 2] = [("TERM", "xterm-256color"), ("COLORTERM", "truecolor")];

/// What describes the terminal outside, and would mislead a child. One that ends in `_` stands for
/// all that start so.
const OUTER_TERMINAL: &[&str] = &[
    "ALACRITTY_",
    "COLUMNS",
    "GHOSTTY_",
    "ITERM_",
    "KITTY_",
    "KONSOLE_",
    "LC_TERMINAL",
    "LC_TERMINAL_VERSION",
    "LINES",
    "STY",
    "TERMCAP",
    "TERMINAL_EMULATOR",
    "TERM_",
    "TMUX",
    "TMUX_PANE",
    "TTYFLOW_PROFILE",
    "VTE_VERSION",
    "WEZTERM_",
    "WINDOWID",
    "WT_SESSION",
    "XTERM_VERSION",
    "ZELLIJ",
    "ZELLIJ_",
];

/// Leaves `command` with what was set on it, over the terminal's variables, over any inherited ones.
pub(crate) fn prepare(command: &mut Command, inherits: bool) {
    let own: Vec<(OsString, Option<OsString>)> = (command.as_std().get_envs())
        .map(|(name, value)| (name.into(), value.map(Into::into)))
        .collect();
    if inherits {
        // Only removing keeps the effect of the application's own `env_clear`.
        for (name, _) in std::env::vars_os().filter(|it| it.0.to_str().is_some_and(is_outer)) {
            command.env_remove(name);
        }
    } else {
        command.env_clear();
    }
    command.envs(TERMINAL);
    for (name, value) in own {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
}

fn is_outer(name: &str) -> bool {
    OUTER_TERMINAL.iter().any(|it| name == *it || it.ends_with('_') && name.starts_with(it))
}
