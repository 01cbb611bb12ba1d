//! What one terminal can do, from its entry, the environment and its own answers.
//!
//! A profile starts with the safe set, on which all terminals agree, and so can be drawn with before
//! any answer has come. [Shortcuts](Features::SHORTCUTS) are added only for a terminal that has named
//! itself as one whose cells a test compares.

mod evidence;
mod faults;
mod features;
mod overrides;
mod products;
mod recognition;
mod resolve;
#[cfg(test)]
mod tests;

use std::fmt;

use ttyflow_terminfo::Entry;

pub use self::evidence::Answer;
use self::evidence::Evidence;
use self::faults::Lack;
pub use self::features::Features;
pub use self::overrides::Overrides;
use self::overrides::{COLOR_DEPTHS, OVERRIDES_VARIABLE};
use self::products::Product;
use self::recognition::Recognition;
use self::resolve::{Resolved, Source};
use crate::{ColorDepth, Encoding};

/// The capabilities of one terminal. Its `Display` form lists them, each with its source.
#[derive(Clone, Debug)]
pub struct Profile {
    evidence: Evidence,
    entry_depth: ColorDepth,
    // The conclusions. Their sources are worked out again for a report, to keep a profile small.
    features: Features,
    color_depth: ColorDepth,
    encoding: Encoding,
}

impl Profile {
    /// A profile with no answers yet, for an entry that promises `entry_depth` colours.
    pub(crate) fn new<'a>(
        term: &str,
        entry: &Entry,
        entry_depth: ColorDepth,
        env: impl Fn(&str) -> Option<&'a str>,
        application: Overrides,
    ) -> Self {
        let evidence = Evidence::new(term, entry, env, application);
        let resolved = Resolved::from_evidence(&evidence, entry_depth);
        Self {
            evidence,
            entry_depth,
            features: resolved.features,
            color_depth: resolved.color_depth.0,
            encoding: resolved.encoding.0,
        }
    }

    /// Takes in what the terminal has shown.
    pub fn learn(&mut self, answer: Answer<'_>) {
        self.evidence.add(answer);
        self.update();
    }

    fn update(&mut self) {
        let resolved = self.resolve();
        self.features = resolved.features;
        self.color_depth = resolved.color_depth.0;
        self.encoding = resolved.encoding.0;
    }

    /// Takes the character set of the locale from the system, which knows it even where the
    /// locale's name does not say, as with `fr_FR`.
    pub fn set_system_codeset(&mut self, codeset: &str) {
        // ASCII is the set of the C locale, which mostly means that nobody has chosen one.
        if Encoding::named(codeset) != Some(Encoding::Ascii) {
            self.evidence.locale = Some((evidence::encoding_named(codeset), "the system's locale"));
            self.update();
        }
    }

    /// Whether the terminal has all of `features`.
    #[inline]
    pub fn has(&self, features: Features) -> bool {
        self.features.contains(features)
    }

    /// All the features that the terminal has.
    pub fn features(&self) -> Features {
        self.features
    }

    /// How many colours it is sent.
    pub fn color_depth(&self) -> ColorDepth {
        self.color_depth
    }

    /// Its character set. No answer changes this.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Its default background, or a guess at it, with which translucent images are blended.
    pub fn background(&self) -> [u8; 3] {
        self.evidence.background
    }

    /// Whether XTVERSION is safe to send. An answer to DA2 shows that the terminal parses such
    /// sequences, and names those that would take this one for something else.
    pub fn may_query_version(&self) -> bool {
        self.evidence.secondary_attributes.is_some_and(|attributes| {
            let mut faults =
                Product::with_attributes(attributes).into_iter().flat_map(Product::faults);
            faults.all(|fault| fault.lack != Lack::VersionQuery)
        })
    }

    /// Whether it can be asked about images with an APC or an OSC. An answer to XTVERSION shows that
    /// it skips strings, but a multiplexer takes an APC for a title.
    pub fn may_query_graphics(&self) -> bool {
        let multiplexers = [products::TMUX.name, products::GNU_SCREEN.name];
        self.version().is_some()
            && self.answered_product().is_none_or(|name| !multiplexers.contains(&name))
    }

    /// Its answer to XTVERSION, such as `XTerm(379)`, with `?` for what is not printable ASCII.
    pub fn version(&self) -> Option<&str> {
        self.evidence.version.as_deref()
    }

    /// The name of the product, if its own answers have told which it is.
    pub fn answered_product(&self) -> Option<&'static str> {
        let Recognition { product, source, .. } = Recognition::of(&self.evidence)?;
        matches!(source, Source::Version | Source::Attributes).then_some(product.name)
    }

    /// The name, the value and the source of each capability.
    pub fn report(&self) -> Vec<[String; 3]> {
        let resolved = self.resolve();
        let (product, product_source) = match resolved.recognition {
            Some(Recognition { product, source, .. }) => (product.name, source.to_string()),
            None => ("unknown", "nothing names one".into()),
        };
        let (depth, depth_source) = resolved.color_depth;
        let (encoding, encoding_source) = resolved.encoding;
        let mut lines = vec![
            ["terminal".into(), product.into(), product_source],
            ["colors".into(), name_of(&COLOR_DEPTHS, depth).into(), depth_source.to_string()],
            ["encoding".into(), encoding.name().into(), encoding_source.to_string()],
        ];
        for (name, feature) in Features::named() {
            let value = if resolved.features.contains(feature) { "yes" } else { "no" };
            lines.push([name, value.into(), resolved.sources[feature.index()].to_string()]);
        }
        lines
    }

    fn resolve(&self) -> Resolved {
        Resolved::from_evidence(&self.evidence, self.entry_depth)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let evidence = &self.evidence;
        let secondary = evidence.secondary_attributes.map(|[a, b, c]| format!("{a};{b};{c}"));
        let answers = [
            ("DA1", &evidence.primary_attributes),
            ("DA2", &secondary),
            ("XTVERSION", &evidence.version),
        ];
        let term = evidence.term.escape_debug();
        writeln!(f, "TERM: {term}, with the entry {}", evidence.entry.name().escape_debug())?;
        for (query, answer) in answers {
            writeln!(f, "{query}: {}", answer.as_deref().unwrap_or("no answer"))?;
        }
        for mistake in &evidence.mistakes {
            writeln!(f, "Ignored in {OVERRIDES_VARIABLE}: {mistake}")?;
        }
        writeln!(f)?;
        for [name, value, source] in self.report() {
            writeln!(f, "{name:20} {value:10} {source}")?;
        }
        Ok(())
    }
}

fn name_of<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
    names.iter().find(|(_, named)| *named == value).map_or("other", |(name, _)| name)
}
