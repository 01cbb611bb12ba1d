use std::fmt;

/// What a terminal is known to do at one moment, from [`Terminal::profile`](crate::Terminal::profile).
///
/// Its `Display` form is meant for a bug report: it lists each capability, and what decided it. A
/// user overrules one by its name, as in `TTYFLOW_PROFILE=wide-ambiguous=yes,colors=256`.
///
/// ```
/// # fn app(terminal: ttyflow::Terminal) {
/// let profile = terminal.profile();
/// if profile.get("terminal").as_deref() == Some("mosh") {
///     terminal.set_title("under mosh");
/// }
/// let report = profile.to_string();
/// # }
/// ```
#[derive(Clone)]
pub struct Profile(pub(crate) ttyflow_screen::Profile);

impl Profile {
    /// The value of the capability with this name, as the report gives it, if there is one.
    pub fn get(&self, name: &str) -> Option<String> {
        let [_, value, _] = self.0.report().into_iter().find(|[known, ..]| known == name)?;
        Some(value)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.0.report().iter().map(|[name, value, _]| (name, value))).finish()
    }
}
