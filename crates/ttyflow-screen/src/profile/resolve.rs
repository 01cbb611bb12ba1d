//! Resolves the evidence into capabilities. Each step overrules those before it.

use std::fmt;

use super::evidence::Evidence;
use super::faults::{Fault, Lack};
use super::features::{COUNT, Features};
use super::overrides::{OVERRIDES_VARIABLE, Overrides};
use super::products::{Product, TMUX};
use super::recognition::Recognition;
use crate::{ColorDepth, Encoding};

/// How the names start that many products use, so that the entry describes only some of them.
/// `generic` is the entry for a name that is not known at all.
const SHARED_TERMS: &[&str] = &["xterm", "screen", "generic", "windows-console"];

/// How the names of other emulators start, for entries too old to have the capabilities that tell.
const EMULATOR_TERMS: &[&str] =
    &["gnome", "iterm", "konsole", "ms-terminal", "rxvt", "vscode", "vte"];

/// What decided a capability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Default,
    Entry,
    /// It is a shortcut, and nothing shows that this terminal gets it right.
    Unproven,
    Tested(&'static Product),
    Term,
    Variable(&'static str),
    Attributes,
    Version,
    Product(&'static Product),
    Fault(&'static Fault),
    Reported,
    Measured,
    DoubleByte,
    Application,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Default => f.write_str("the default"),
            Self::Entry => f.write_str("the terminfo entry"),
            Self::Unproven => f.write_str("not proven on this terminal"),
            Self::Tested(product) => write!(f, "tested on {}", product.name),
            Self::Term => f.write_str("TERM"),
            Self::Variable(name) => f.write_str(name),
            Self::Attributes => f.write_str("its answer to DA2"),
            Self::Version => f.write_str("its answer to XTVERSION"),
            Self::Product(product) => write!(f, "{} has it", product.name),
            Self::Fault(fault) => write!(f, "{}: {}", fault.product.name, fault.evidence),
            Self::Reported => f.write_str("its answer to a query"),
            Self::Measured => f.write_str("measured"),
            Self::DoubleByte => f.write_str("two bytes are two columns in its character set"),
            Self::Application => f.write_str("the application"),
        }
    }
}

#[derive(Debug)]
pub(super) struct Resolved {
    pub(super) recognition: Option<Recognition>,
    pub(super) features: Features,
    /// In the order of the flags.
    pub(super) sources: [Source; COUNT],
    pub(super) color_depth: (ColorDepth, Source),
    pub(super) encoding: (Encoding, Source),
}

impl Resolved {
    /// `entry_depth` is the number of colours that the entry promises.
    pub(super) fn from_evidence(evidence: &Evidence, entry_depth: ColorDepth) -> Self {
        let mut resolved = Self {
            recognition: Recognition::of(evidence),
            features: Features::empty(),
            sources: [Source::Default; COUNT],
            color_depth: (entry_depth, Source::Entry),
            encoding: (Encoding::Utf8, Source::Default),
        };
        resolved.read_entry(evidence);
        resolved.add_product_features(evidence);
        resolved.read_environment(evidence);
        resolved.read_primary_attributes(evidence);
        resolved.overrule(&evidence.reported, Source::Reported);
        resolved.decide_shortcuts();
        resolved.remove_faults(evidence);
        resolved.overrule(&evidence.measured, Source::Measured);
        resolved.overrule(&evidence.application, Source::Application);
        resolved.overrule(&evidence.user, Source::Variable(OVERRIDES_VARIABLE));
        let is_width_open = resolved.sources[Features::WIDE_AMBIGUOUS.index()] == Source::Default;
        if is_width_open && resolved.encoding.0.is_double_byte() {
            resolved.set(Features::WIDE_AMBIGUOUS, true, Source::DoubleByte);
        }
        resolved
    }

    fn read_entry(&mut self, evidence: &Evidence) {
        let entry = &evidence.entry;
        let has = |name| entry.string(name).is_some();
        let entry_name = entry.name().to_ascii_lowercase();
        let is_named = |starts: &[&str]| starts.iter().any(|start| entry_name.starts_with(start));

        let is_ansi = entry.string("cup").is_some_and(|cup| cup.starts_with(b"\x1b["));
        let is_emulator = is_ansi
            && (is_named(SHARED_TERMS)
                || is_named(EMULATOR_TERMS)
                || Product::with_term(&entry_name).is_some()
                || entry.flag("XT")
                || has("Ms"));
        let like_xterm = Features::XTERM_MODES
            | Features::MODE_QUERIES
            | Features::COLOR_QUERIES
            | Features::LONG_STRINGS
            | Features::UNICODE_TITLES
            | Features::CURSOR_SHAPES
            | Features::REFLOW;
        // An entry whose standout is SGR 3 is for a terminal that has no italics.
        let has_italics = has("sitm") || is_emulator && entry.string("smso") != Some(b"\x1b[3m");
        let promises = [
            (Features::ANSI, is_ansi),
            (like_xterm, is_emulator),
            (Features::ITALICS, has_italics),
            (Features::STYLED_UNDERLINES, has("Smulx") || entry.flag("Su")),
            (Features::LINE_DRAWING, has("smacs") || has("acsc")),
            (Features::WIN32_INPUT, entry.flag("Win32")),
        ];
        for (features, is_promised) in promises {
            self.set(features, is_promised, Source::Entry);
        }
    }

    fn add_product_features(&mut self, evidence: &Evidence) {
        let Some(Recognition { product, source, version }) = self.recognition else { return };
        let is_named = Product::with_term(&evidence.term) == Some(product);
        let is_proven = is_named || !matches!(source, Source::Variable(_));
        // A user who names a plainer terminal, such as a VT100, wants to be treated as one.
        if !is_proven || !self.features.contains(Features::XTERM_MODES) {
            return;
        }
        let additions = version.map(|version| product.additions_in(version)).unwrap_or_default();
        // A terminal that has not said what it is may be the one product that lacks this.
        let usual = Features::REFLOW_WITHOUT_AUTOWRAP;
        self.set(usual | product.features | additions, true, Source::Product(product));
        if product.has_true_color && self.color_depth.0 == ColorDepth::Colors256 {
            self.color_depth = (ColorDepth::TrueColor, Source::Product(product));
        }
    }

    /// Neither an entry nor the terminal's own word is enough for a shortcut.
    fn decide_shortcuts(&mut self) {
        let is_emulator = self.features.contains(Features::XTERM_MODES);
        match self.recognition.filter(|recognition| is_emulator && recognition.is_tested()) {
            Some(Recognition { product, .. }) => {
                // A tested terminal still has to report its margins, and to be seen to repeat.
                let granted = Features::SHORTCUTS - Features::MARGINS - Features::REPEAT;
                self.set(granted, true, Source::Tested(product));
            }
            None => self.set(Features::SHORTCUTS, false, Source::Unproven),
        }
    }

    fn read_primary_attributes(&mut self, evidence: &Evidence) {
        // The first parameter is the terminal's class, and the others are what it has.
        let mut extensions =
            evidence.primary_attributes.iter().flat_map(|it| it.split(';').skip(1));
        if extensions.any(|extension| extension == "4") {
            self.set(Features::SIXEL, true, Source::Reported);
        }
    }

    fn read_environment(&mut self, evidence: &Evidence) {
        let has_color = self.color_depth.0 > ColorDepth::Monochrome;
        if evidence.wants_no_color {
            self.color_depth = (ColorDepth::Monochrome, Source::Variable("NO_COLOR"));
        } else if evidence.claims_true_color
            && has_color
            && self.features.contains(Features::XTERM_MODES)
        {
            self.color_depth = (ColorDepth::TrueColor, Source::Variable("COLORTERM"));
        }
        if let Some((encoding, variable)) = evidence.locale {
            self.encoding = (encoding, Source::Variable(variable));
        }
    }

    fn remove_faults(&mut self, evidence: &Evidence) {
        let Some(Recognition { product, source, version }) = self.recognition else { return };
        // A variable may be inherited from a terminal further out, so `TERM` still counts. The
        // exception is tmux, which often goes by GNU Screen's name.
        let may_be_inherited = matches!(source, Source::Variable(_)) && *product != TMUX;
        let named = Product::with_term(&evidence.term).filter(|_| may_be_inherited);
        let faults = named.into_iter().chain([product]).flat_map(Product::faults);
        for fault in faults.filter(|fault| !fault.is_fixed_in(version)) {
            match fault.lack {
                Lack::Features(features) => self.set(features, false, Source::Fault(fault)),
                Lack::TrueColor if self.color_depth.0 == ColorDepth::TrueColor => {
                    self.color_depth = (ColorDepth::Colors256, Source::Fault(fault));
                }
                Lack::TrueColor | Lack::VersionQuery => {}
            }
        }
    }

    fn overrule(&mut self, overrides: &Overrides, source: Source) {
        self.set(overrides.enabled, true, source);
        self.set(overrides.disabled, false, source);
        if let Some(depth) = overrides.color_depth {
            self.color_depth = (depth, source);
        }
        if let Some(encoding) = overrides.encoding {
            self.encoding = (encoding, source);
        }
    }

    fn set(&mut self, features: Features, on: bool, source: Source) {
        self.features.set(features, on);
        for feature in features {
            self.sources[feature.index()] = source;
        }
    }
}
