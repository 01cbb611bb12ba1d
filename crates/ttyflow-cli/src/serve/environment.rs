//! The variables that a served program gets. None of them comes from a client.

use std::env;
use std::ffi::OsString;

/// What any program needs. The server's other variables may hold secrets, or describe its terminal.
const PASSED_ON: [&str; 8] = ["HOME", "LANG", "LOGNAME", "PATH", "SHELL", "TMPDIR", "TZ", "USER"];

#[derive(Debug, clap::Args)]
pub(super) struct Environment {
    /// Gives the program a variable: this server's own NAME, or VALUE
    ///
    /// Otherwise it gets only HOME, LOGNAME, PATH, SHELL, TMPDIR, TZ, USER and the locale, and a TERM
    /// and COLORTERM that describe its terminal. This can be given more than once.
    #[arg(short, long = "env", value_name = "NAME[=VALUE]", value_parser = parse_variable)]
    env: Vec<(String, OsString)>,
}

impl Environment {
    /// Of two with the same name, the later one counts.
    pub(super) fn variables(&self) -> impl Iterator<Item = (OsString, OsString)> {
        let is_passed_on = |name: &str| PASSED_ON.contains(&name) || name.starts_with("LC_");
        let own = env::vars_os().filter(move |(name, _)| name.to_str().is_some_and(is_passed_on));
        // A service often starts with no locale, in which programs take the pane for ASCII.
        let locale = ("LANG".into(), "C.UTF-8".into());
        let given = self.env.iter().map(|(name, value)| (name.into(), value.clone()));
        [locale].into_iter().chain(own).chain(given)
    }
}

fn parse_variable(text: &str) -> Result<(String, OsString), String> {
    match text.split_once('=') {
        Some(("", _)) => Err("the name is empty".into()),
        Some((name, value)) => Ok((name.into(), value.into())),
        None => match env::var_os(text) {
            Some(value) => Ok((text.into(), value)),
            None => Err(format!("that variable is not set here; write {text}=VALUE")),
        },
    }
}
