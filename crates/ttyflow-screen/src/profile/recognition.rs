//! Works out which product is at the other end.

use super::evidence::Evidence;
use super::products::{Product, Version};
use super::resolve::Source;

/// A product, and the best evidence that names it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recognition {
    pub(super) product: &'static Product,
    pub(super) source: Source,
    /// Known once the terminal has named itself, and no further answer could name another.
    ///
    /// `TERM` and variables never give it: a multiplexer passes those on to its programs.
    pub(super) version: Option<Version>,
}

impl Recognition {
    pub(super) fn of(evidence: &Evidence) -> Option<Self> {
        let answered = match &evidence.version {
            // A terminal with a name that we do not know is none of those whose DA2 it copies.
            Some(answer) => Product::with_version(answer).map(|(product, version)| Self {
                product,
                source: Source::Version,
                version: Some(version),
            }),
            None => Self::by_attributes(evidence),
        };
        let guessed = |product, source| Self { product, source, version: None };
        let by_variable = || {
            let product = evidence.suspect?;
            Some(guessed(product, Source::Variable(product.variable?.0)))
        };
        let by_term = || Some(guessed(Product::with_term(&evidence.term)?, Source::Term));
        answered.or_else(by_variable).or_else(by_term)
    }

    fn by_attributes(evidence: &Evidence) -> Option<Self> {
        let attributes = evidence.secondary_attributes?;
        let product = Product::with_attributes(attributes)?;
        let version = evidence.has_no_version.then_some([attributes[1], 0, 0]);
        let is_telling = evidence.has_no_version || !product.shares_attributes;
        is_telling.then_some(Self { product, source: Source::Attributes, version })
    }

    /// Whether a test compares the cells of this version, or of an older one.
    pub(super) fn is_tested(&self) -> bool {
        self.version.zip(self.product.tested_since).is_some_and(|(version, since)| version >= since)
    }
}
