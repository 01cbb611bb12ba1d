//! Real clients, and a real load balancer, on loopback.

mod haproxy;
mod openssh;
mod page;
mod pipelines;
mod telnet;
mod tmux;
mod xterm_js;

use std::process::Stdio;

use tokio::process::Command;

/// Runs a program that has to succeed, and returns its output.
async fn run(command: &mut Command) -> String {
    let output = command.stdin(Stdio::null()).kill_on_drop(true).output().await;
    let output = output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Calls `look` until what it returns holds `wanted`.
async fn wait_for(wanted: &str, mut look: impl AsyncFnMut() -> String) {
    let deadline = tokio::time::Instant::now() + crate::support::PATIENCE;
    let mut text = look().await;
    while !text.contains(wanted) && tokio::time::Instant::now() < deadline {
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
        text = look().await;
    }
    crate::support::assert_contains(&text, wanted);
}
