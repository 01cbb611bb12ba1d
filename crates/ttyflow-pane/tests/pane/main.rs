//! Panes, from outside.

#[cfg(unix)]
mod child;
mod fed;
#[cfg(unix)]
mod programs;
#[cfg(unix)]
mod whole_terminal;

#[cfg(unix)]
fn sh(script: &str) -> std::process::Command {
    let mut command = std::process::Command::new("/bin/sh");
    command.args(["-c", script]).env("PATH", "/usr/bin:/bin").env("LANG", "C.UTF-8");
    command
}

/// Waits until the pane shows `text`.
#[cfg(unix)]
async fn wait_for(pane: &ttyflow_pane::Pane, text: &str) {
    let shown = async {
        while !pane.text().contains(text) {
            pane.next_event().await;
        }
    };
    let outcome = tokio::time::timeout(std::time::Duration::from_secs(60), shown).await;
    assert!(outcome.is_ok(), "there is no {text:?} on\n{}", pane.text());
}

#[cfg(not(unix))]
#[tokio::test]
async fn spawning_says_why_it_cannot() {
    let error = ttyflow_pane::Pane::spawn(std::process::Command::new("cmd"), (24, 80)).unwrap_err();
    assert!(error.to_string().starts_with("a pane can start a child only on Unix"), "{error}");
}
