//! All that is known of a terminal, before any conclusion is drawn.

use ttyflow_terminfo::Entry;

use super::Features;
use super::overrides::{OVERRIDES_VARIABLE, Overrides};
use super::products::Product;
use crate::Encoding;

/// The most characters that are kept of a terminal's answer.
const MAX_ANSWER: usize = 80;

/// Something that the terminal itself has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer<'a> {
    /// The parameters of its primary device attributes (DA1), such as `62;4`.
    PrimaryAttributes(&'a [u8]),
    /// The parameters of its secondary device attributes (DA2), such as `41;379;0`.
    SecondaryAttributes(&'a [u8]),
    /// Its answer to XTVERSION, such as `XTerm(379)`.
    Version(&'a [u8]),
    /// It has passed over XTVERSION, and answered a later query.
    NoVersion,
    /// Its default background: as it has reported that, or black or white by its theme.
    Background([u8; 3]),
    /// It has reported whether it has this feature.
    Reported(Features, bool),
    /// The position of its cursor after a probe has shown whether it has this feature.
    Measured(Features, bool),
}

#[derive(Clone, Debug)]
pub(super) struct Evidence {
    /// The name in `TERM`, in lower case. The entry's own differs if a relative stands in for it.
    pub(super) term: String,
    pub(super) entry: Entry,

    /// The product whose variable is set.
    pub(super) suspect: Option<&'static Product>,
    pub(super) claims_true_color: bool,
    pub(super) wants_no_color: bool,
    /// The character set that the locale names, and the variable that holds it.
    pub(super) locale: Option<(Encoding, &'static str)>,

    pub(super) primary_attributes: Option<String>,
    pub(super) secondary_attributes: Option<[u32; 3]>,
    pub(super) version: Option<String>,
    pub(super) has_no_version: bool,
    pub(super) background: [u8; 3],
    pub(super) reported: Overrides,
    pub(super) measured: Overrides,

    pub(super) application: Overrides,
    pub(super) user: Overrides,
    /// What is wrong with the user's overrides.
    pub(super) mistakes: Vec<String>,
}

impl Evidence {
    pub(super) fn new<'a>(
        term: &str,
        entry: &Entry,
        env: impl Fn(&str) -> Option<&'a str>,
        application: Overrides,
    ) -> Self {
        let env = |name: &str| env(name).filter(|value| !value.is_empty());
        let (user, mistakes) = Overrides::parse(env(OVERRIDES_VARIABLE).unwrap_or_default());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find(|name| env(name).is_some());
        Self {
            term: term.to_ascii_lowercase(),
            entry: entry.clone(),
            suspect: Product::with_variable(env),
            claims_true_color: matches!(env("COLORTERM"), Some("truecolor" | "24bit")),
            wants_no_color: env("NO_COLOR").is_some(),
            locale: locale.and_then(|name| Some((encoding_of(env(name)?)?, name))),
            primary_attributes: None,
            secondary_attributes: None,
            version: None,
            has_no_version: false,
            // Most terminals are dark.
            background: [0; 3],
            reported: Overrides::default(),
            measured: Overrides::default(),
            application,
            user,
            mistakes,
        }
    }

    pub(super) fn add(&mut self, answer: Answer<'_>) {
        match answer {
            Answer::PrimaryAttributes(text) => self.primary_attributes = Some(printable(text)),
            Answer::SecondaryAttributes(text) => self.secondary_attributes = Some(numbers(text)),
            Answer::Version(text) => self.version = Some(printable(text)),
            Answer::NoVersion => self.has_no_version = true,
            Answer::Background(color) => self.background = color,
            Answer::Reported(feature, on) => self.reported.set(feature, on),
            Answer::Measured(feature, on) => self.measured.set(feature, on),
        }
    }
}

/// The character set in a locale's name, such as `de_DE.ISO-8859-1@euro`. The C locale names none.
fn encoding_of(locale: &str) -> Option<Encoding> {
    let (name, modifier) = locale.split_once('@').unwrap_or((locale, ""));
    match name.split_once('.') {
        Some((_, codeset)) if !codeset.is_empty() => Some(encoding_named(codeset)),
        _ if modifier == "euro" => Encoding::named("latin-9"),
        _ => None,
    }
}

/// ASCII is the one part that is safe to send in a set that we do not know.
pub(super) fn encoding_named(codeset: &str) -> Encoding {
    Encoding::named(codeset).unwrap_or(Encoding::Ascii)
}

/// A report is printed on a terminal, so nothing that came from a peer may hold a control.
fn printable(text: &[u8]) -> String {
    let shown = |&byte: &u8| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '?' };
    text.iter().take(MAX_ANSWER).map(shown).collect()
}

/// The first three parameters. One that is missing or is no number counts as zero.
fn numbers(parameters: &[u8]) -> [u32; 3] {
    let mut parts = parameters.split(|&byte| byte == b';');
    [(); 3].map(|()| {
        let digits = parts.next().and_then(|part| str::from_utf8(part).ok());
        digits.and_then(|digits| digits.parse().ok()).unwrap_or(0)
    })
}
