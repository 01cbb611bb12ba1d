//! Panes, from outside.

#[cfg(unix)]
mod whole_terminal;

#[cfg(unix)]
fn sh(script: &str) -> std::process::Command {
    let mut command = std::process::Command::new("/bin/sh");
    command.args(["-c", script]).env("PATH", "/usr/bin:/bin").env("LANG", "C.UTF-8");
    command
}
