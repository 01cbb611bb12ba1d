//! The format of a bindings file. Users keep such files, so what is read may only grow.
//!
//! It can grow by new settings at the top level, where unknown names are refused today, and by a new
//! `version`. Errors are raised while the part at fault is being read, so that the format's own
//! parser can add the right line and column.

mod action;
mod lenient;

use std::fmt;
use std::time::Duration;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, IntoDeserializer, MapAccess,
    Unexpected, Visitor,
};

use self::action::Action;
use self::lenient::{Lenient, correct};
use super::chord::Chord;
use super::table::Bindings;
use super::trie::NodeId;
use crate::key::error::excerpt;
use crate::key::words::trim;

const VERSION: u64 = 1;
const SETTINGS: &[&str] = &["version", "timeout_ms", "keys", "modes"];
/// The most characters that are kept of another type's error, which may quote the file.
const MAX_CAUSE: usize = 2000;

impl<A, M> Bindings<A, M> {
    /// Reads the text of a config file with a format's own `from_str`. Needs the feature `serde`.
    ///
    /// It first takes off the byte-order mark that Windows editors write, and that some parsers
    /// refuse. The format is [described above](Self#config-files).
    ///
    /// ```
    /// # use ttyflow_input::bindings::Bindings;
    /// let text = "\u{feff}{ \"keys\": { \"Ctrl+S\": \"save\" } }";
    /// let bindings: Bindings<String> = Bindings::parse_with(text, serde_json::from_str)?;
    /// assert_eq!(bindings.iter().count(), 1);
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `parse`.
    pub fn parse_with<'a, E>(
        text: &'a str,
        parse: impl FnOnce(&'a str) -> Result<Self, E>,
    ) -> Result<Self, E> {
        parse(text.trim_start_matches('\u{feff}'))
    }
}

impl<'de, A, M> Deserialize<'de> for Bindings<A, M>
where
    A: Deserialize<'de> + PartialEq,
    M: Deserialize<'de> + PartialEq,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(File { bindings: Self::default(), spellings: Vec::new() })
    }
}

/// What has been read so far.
struct File<A, M> {
    bindings: Bindings<A, M>,
    /// How each entry of `bindings` was written.
    spellings: Vec<String>,
}

impl<'de, A, M> Visitor<'de> for File<A, M>
where
    A: Deserialize<'de> + PartialEq,
    M: Deserialize<'de> + PartialEq,
{
    type Value = Bindings<A, M>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table of key bindings, with `keys` or `modes`")
    }

    fn visit_map<T: MapAccess<'de>>(mut self, mut map: T) -> Result<Self::Value, T::Error> {
        let mut unknown = None;
        let mut has_timeout = false;
        while let Some(written) = map.next_key::<String>()? {
            match correct(&written, SETTINGS) {
                "version" => {
                    let version = map.next_value().map_err(|cause| {
                        Error::custom(format_args!("version: {}", printable(cause)))
                    })?;
                    check_version(version)?;
                }
                "timeout_ms" if has_timeout => return Err(Error::duplicate_field("timeout_ms")),
                "timeout_ms" => {
                    has_timeout = true;
                    self.bindings.set_timeout(map.next_value_seed(Timeout)?);
                }
                "keys" => {
                    let section = Section { root: self.bindings.global, title: "keys".into() };
                    map.next_value_seed(Keys { file: &mut self, section })?;
                }
                "modes" => map.next_value_seed(ModesVisitor(&mut self))?,
                // It is reported last, since a later version would explain it better.
                name => {
                    unknown.get_or_insert_with(|| excerpt(name));
                    map.next_value::<IgnoredAny>()?;
                }
            }
        }
        match unknown {
            Some(name) => Err(Error::custom(format_args!(
                "{name:?} is not a setting: bindings go under \"keys\", or under a mode's name in \
                 \"modes\", and the other settings are \"timeout_ms\" and \"version\""
            ))),
            None => Ok(self.bindings),
        }
    }
}

fn check_version<E: Error>(version: u64) -> Result<(), E> {
    if version == VERSION {
        return Ok(());
    }
    Err(E::custom(format_args!(
        "these bindings are in version {version} of the format, and this program reads version \
         {VERSION}"
    )))
}

/// The value of `timeout_ms`.
struct Timeout;

impl<'de> DeserializeSeed<'de> for Timeout {
    type Value = Option<Duration>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl Visitor<'_> for Timeout {
    type Value = Option<Duration>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a whole number of milliseconds for timeout_ms, or false to wait for ever")
    }

    fn visit_u64<E: Error>(self, milliseconds: u64) -> Result<Self::Value, E> {
        Ok(Some(Duration::from_millis(milliseconds)))
    }

    fn visit_i64<E: Error>(self, milliseconds: i64) -> Result<Self::Value, E> {
        match u64::try_from(milliseconds) {
            Ok(milliseconds) => self.visit_u64(milliseconds),
            Err(_) => Err(E::invalid_value(Unexpected::Signed(milliseconds), &self)),
        }
    }

    fn visit_bool<E: Error>(self, on: bool) -> Result<Self::Value, E> {
        if on { Err(E::invalid_value(Unexpected::Bool(on), &self)) } else { Ok(None) }
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }
}

/// Reads a map's key as text, and hands it to a function that may refuse it.
struct Name<F>(F);

impl<'de, T, F: FnOnce(&str) -> Result<T, String>> DeserializeSeed<'de> for Name<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        self.0(&String::deserialize(deserializer)?).map_err(Error::custom)
    }
}

/// The global bindings, or those of one mode.
struct Section {
    root: NodeId,
    title: String,
}

impl Section {
    fn blame(&self, spelling: &str, cause: impl fmt::Display) -> String {
        format!("{:?} in {}: {}", excerpt(spelling), self.title, printable(cause))
    }
}

/// A message that may quote the file, made safe to print on a terminal.
fn printable(cause: impl fmt::Display) -> String {
    let mut text = String::new();
    for c in cause.to_string().trim_end().chars().take(MAX_CAUSE) {
        match c {
            '\n' => text.push(' '),
            _ if c.is_control() => text.extend(c.escape_default()),
            _ => text.push(c),
        }
    }
    text
}

/// The value of `modes`.
struct ModesVisitor<'a, A, M>(&'a mut File<A, M>);

impl<'de, A, M> DeserializeSeed<'de> for ModesVisitor<'_, A, M>
where
    A: Deserialize<'de> + PartialEq,
    M: Deserialize<'de> + PartialEq,
{
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de, A, M> Visitor<'de> for ModesVisitor<'_, A, M>
where
    A: Deserialize<'de> + PartialEq,
    M: Deserialize<'de> + PartialEq,
{
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table from the names of modes to their bindings")
    }

    fn visit_map<T: MapAccess<'de>>(self, mut map: T) -> Result<(), T::Error> {
        let file = self.0;
        while let Some(section) = map.next_key_seed(Name(|name: &str| {
            let title = format!("mode {:?}", excerpt(name));
            let mode = M::deserialize(Lenient(trim(name).into_deserializer()))
                .map_err(|cause: T::Error| format!("unknown {title}: {}", printable(cause)))?;
            let root = file.bindings.root_or_insert(mode).map_err(|it| format!("{title}: {it}"))?;
            Ok(Section { root, title })
        }))? {
            map.next_value_seed(Keys { file, section })?;
        }
        Ok(())
    }
}

/// The value of `keys`, or of one mode.
struct Keys<'a, A, M> {
    file: &'a mut File<A, M>,
    section: Section,
}

impl<'de, A: Deserialize<'de> + PartialEq, M> DeserializeSeed<'de> for Keys<'_, A, M> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de, A: Deserialize<'de> + PartialEq, M> Visitor<'de> for Keys<'_, A, M> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a table from keys to actions in {}", self.section.title)
    }

    fn visit_map<T: MapAccess<'de>>(self, mut map: T) -> Result<(), T::Error> {
        let Self { file, section } = self;
        let parse = |spelling: &str| match spelling.parse() {
            Ok(chord) => Ok((chord, excerpt(spelling))),
            Err(_) if SETTINGS.contains(&correct(spelling, SETTINGS)) => {
                Err(section.blame(spelling, "that setting belongs at the top, before any table"))
            }
            Err(cause) => Err(section.blame(spelling, cause)),
        };
        while let Some((chord, spelling)) = map.next_key_seed(Name(parse))? {
            map.next_value_seed(Binding { file, section: &section, chord, spelling })?;
        }
        Ok(())
    }
}

/// The value of one entry, which it adds to the table.
struct Binding<'a, A, M> {
    file: &'a mut File<A, M>,
    section: &'a Section,
    chord: Chord,
    spelling: String,
}

impl<'de, A: Deserialize<'de> + PartialEq, M> DeserializeSeed<'de> for Binding<'_, A, M> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        let Self { file, section, chord, spelling } = self;
        let blame = |cause: &dyn fmt::Display| Error::custom(section.blame(&spelling, cause));
        let action = deserializer.deserialize_any(Action::new(section, &spelling))?;
        match file.bindings.trie.get(section.root, &chord) {
            Some(earlier) if file.bindings.entries[earlier.entry].action == action => Ok(()),
            Some(earlier) => Err(blame(&format_args!(
                "it and {:?} are both {chord}, but their actions differ",
                file.spellings[earlier.entry]
            ))),
            None => {
                file.bindings.insert(section.root, chord, action).map_err(|cause| blame(&cause))?;
                file.spellings.push(spelling);
                Ok(())
            }
        }
    }
}
