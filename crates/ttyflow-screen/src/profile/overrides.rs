//! Capabilities that are set by hand, and the text in which a user sets them.

use super::Features;
use crate::{ColorDepth, Encoding};

/// The variable that holds a user's overrides, such as `repeat=no,colors=256`.
pub(super) const OVERRIDES_VARIABLE: &str = "TTYFLOW_PROFILE";

/// More mistakes than this in one text are not listed.
const MAX_MISTAKES: usize = 8;

pub(super) const COLOR_DEPTHS: [(&str, ColorDepth); 5] = [
    ("none", ColorDepth::Monochrome),
    ("8", ColorDepth::Colors8),
    ("16", ColorDepth::Colors16),
    ("256", ColorDepth::Colors256),
    ("truecolor", ColorDepth::TrueColor),
];

const SWITCHES: [(&str, bool); 6] =
    [("yes", true), ("no", false), ("on", true), ("off", false), ("1", true), ("0", false)];

/// Capabilities that stand whatever the evidence says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    pub(super) enabled: Features,
    pub(super) disabled: Features,
    pub(super) color_depth: Option<ColorDepth>,
    pub(super) encoding: Option<Encoding>,
}

impl Overrides {
    /// Says whether the terminal has `features`.
    pub fn set(&mut self, features: Features, on: bool) {
        self.enabled.set(features, on);
        self.disabled.set(features, !on);
    }

    /// Says how many colours it shows.
    pub fn set_color_depth(&mut self, depth: ColorDepth) {
        self.color_depth = Some(depth);
    }

    /// Says what its character set is.
    pub fn set_encoding(&mut self, encoding: Encoding) {
        self.encoding = Some(encoding);
    }

    /// Reads settings that are separated by commas. Also returns what is wrong with those that it
    /// passed over: a mistake must not stop an application, which may be older than the setting.
    pub(super) fn parse(text: &str) -> (Self, Vec<String>) {
        let mut overrides = Self::default();
        let mut mistakes = Vec::new();
        for setting in text.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
            if let Err(reason) = overrides.apply(&setting.to_ascii_lowercase())
                && mistakes.len() < MAX_MISTAKES
            {
                mistakes.push(format!("{setting:?}: {reason}"));
            }
        }
        (overrides, mistakes)
    }

    fn apply(&mut self, setting: &str) -> Result<(), String> {
        let (name, value) = setting.split_once('=').ok_or("a setting is written NAME=VALUE")?;
        match name.trim() {
            "colors" => self.set_color_depth(choose(&COLOR_DEPTHS, value)?),
            "encoding" => self.set_encoding(Encoding::named(value).ok_or_else(|| {
                let names: Vec<&str> = Encoding::all().map(Encoding::name).collect();
                format!("the value must be one of {}", names.join(", "))
            })?),
            "shortcuts" => self.set(Features::SHORTCUTS, choose(&SWITCHES, value)?),
            name => {
                let found = Features::named().find(|(known, _)| known == name);
                let (_, feature) = found.ok_or("there is no setting of that name")?;
                self.set(feature, choose(&SWITCHES, value)?);
            }
        }
        Ok(())
    }
}

fn choose<T: Copy>(choices: &[(&str, T)], value: &str) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| *name == value.trim());
    found.map(|(_, choice)| *choice).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        format!("the value must be one of {}", names.join(", "))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_blanks_do_not_matter_and_the_last_setting_wins() {
        let (overrides, mistakes) =
            Overrides::parse(" Repeat = YES ,, colors=256,repeat=no , wide-ambiguous=1,");
        assert_eq!(mistakes, [""; 0]);
        assert_eq!(overrides.enabled, Features::WIDE_AMBIGUOUS);
        assert_eq!(overrides.disabled, Features::REPEAT);
        assert_eq!(overrides.color_depth, Some(ColorDepth::Colors256));
    }

    #[test]
    fn a_mistake_is_named_and_the_other_settings_stand() {
        let (overrides, mistakes) = Overrides::parse("repaet=no,colors=9,margins,reflow=no");
        assert_eq!(overrides.disabled, Features::REFLOW);
        let expected = [
            r#""repaet=no": there is no setting of that name"#,
            r#""colors=9": the value must be one of none, 8, 16, 256, truecolor"#,
            r#""margins": a setting is written NAME=VALUE"#,
        ];
        assert_eq!(mistakes, expected);
    }
}
