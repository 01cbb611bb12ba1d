//! What a user can switch without building the application again.

use std::env;
use std::fs::File;
use std::io::Write;
use std::sync::LazyLock;

static SETTING: LazyLock<String> = LazyLock::new(|| {
    let setting = env::var("TTYFLOW_DROP_IN").unwrap_or_default().trim().to_ascii_lowercase();
    if !["", "trust-writer"].iter().chain(&OFF).any(|known| *known == setting) {
        explain(&format!("TTYFLOW_DROP_IN={setting:?} is ignored: use `off` or `trust-writer`"));
    }
    setting
});

const OFF: [&str; 3] = ["off", "no", "0"];

/// Whether everything is left to the real crossterm.
pub(super) fn is_off() -> bool {
    OFF.contains(&SETTING.as_str())
}

/// Whether a writer of unknown type is taken to lead to the terminal.
pub(super) fn trusts_writer() -> bool {
    cfg!(feature = "trust-writer") || *SETTING == "trust-writer"
}

/// Adds a line to the file that the user has named, if any.
pub(super) fn explain(line: &str) {
    if let Some(path) = env::var_os("TTYFLOW_EXPLAIN") {
        // The application must run on, and its screen is no place for an error.
        let file = File::options().create(true).append(true).open(path);
        let _ = file.and_then(|mut file| writeln!(file, "{line}"));
    }
}
