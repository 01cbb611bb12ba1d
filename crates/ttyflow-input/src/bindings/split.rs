//! Splits the text of a chord into its keys. A blank usually ends a key, but not in `Ctrl + X`,
//! `Ctrl g` or `Page Down`, and Vim's `<C-w>h` has none.

use std::str::FromStr;

use super::chord::Chord;
use super::error::{BindError, Fault};
use super::limits::MAX_KEYS;
use crate::key::words::{is_blank, is_kind, parse_modifier};
use crate::{Key, ParseKeyError};

/// `clear to end of screen` is the longest.
const MAX_WORDS_IN_NAME: usize = 5;
/// Room for a kind, each modifier with its `+`, and a name, for every key.
const MAX_WORDS: usize = MAX_KEYS * (1 + 2 * 6 + MAX_WORDS_IN_NAME);
/// A longer word that is no key is more likely a misspelt name than keys without their blanks.
const MAX_UNSPACED: usize = 3;

impl TryFrom<&str> for Chord {
    type Error = BindError;

    fn try_from(text: &str) -> Result<Self, BindError> {
        text.parse()
    }
}

impl FromStr for Chord {
    type Err = BindError;

    fn from_str(text: &str) -> Result<Self, BindError> {
        parse(text)
    }
}

fn parse(text: &str) -> Result<Chord, BindError> {
    let words = text.split(is_blank).filter(|word| !word.is_empty());
    let words: Vec<&str> = words.take(MAX_WORDS + 1).collect();
    if words.len() > MAX_WORDS {
        return Err(BindError(Fault::Length));
    }
    if words.is_empty() {
        // A blank alone is the name of its key.
        return Ok(text.parse::<Key>()?.into());
    }
    let mut chord = Chord::EMPTY;
    let mut rest = &words[..];
    while !rest.is_empty() {
        let taken = take_keys(rest, &mut chord)?;
        rest = &rest[taken..];
    }
    Ok(chord)
}

/// Adds the key or keys that `words` start with, and says how many words they took.
fn take_keys(words: &[&str], chord: &mut Chord) -> Result<usize, BindError> {
    let start = prefix_len(words);
    for end in (start + 2..=words.len().min(start + MAX_WORDS_IN_NAME)).rev() {
        // `u p` and `home down` are two keys each, and so is `left Ctrl x`.
        let are_keys = words[start..end].iter().all(|&word| parse_key(&[word]).is_ok());
        if !are_keys
            && prefix_len(&words[end - 1..]) == 0
            && let Ok(key) = parse_key(&words[..end])
        {
            chord.try_push(key)?;
            return Ok(end);
        }
    }
    let word = words[start];
    match parse_key(&words[..=start]) {
        Ok(key) => chord.try_push(key)?,
        Err(_) if start == 0 && is_vim_sequence(word) => take_vim_sequence(word, chord)?,
        Err(_) if start == 0 && is_unspaced(word) => {
            let spaced = word.chars().map(String::from).collect::<Vec<_>>().join(" ");
            return Err(BindError(Fault::Unspaced { word: word.to_owned(), spaced }));
        }
        Err(error) => return Err(error.into()),
    }
    Ok(start + 1)
}

fn parse_key(words: &[&str]) -> Result<Key, ParseKeyError> {
    Key::parse(&words.join(" "))
}

/// How many words come before the key's own name: its kind, its modifiers and their separators.
/// The last word is never among them.
fn prefix_len(words: &[&str]) -> usize {
    const SEPARATORS: [char; 2] = ['+', '-'];

    let mut may_separate = false;
    for (index, &word) in words[..words.len() - 1].iter().enumerate() {
        if index == 0 && is_kind(word) {
            continue;
        }
        let word = word.strip_prefix(SEPARATORS).filter(|_| may_separate).unwrap_or(word);
        let names = word.strip_suffix(SEPARATORS).unwrap_or(word);
        let are_modifiers = names.split(SEPARATORS).all(|name| parse_modifier(name).is_some());
        if !word.is_empty() && !are_modifiers {
            return index;
        }
        may_separate = !word.is_empty() && names == word;
    }
    words.len() - 1
}

fn is_unspaced(word: &str) -> bool {
    word.len() <= MAX_UNSPACED
        && word.bytes().all(|byte| byte.is_ascii_graphic() && !matches!(byte, b'+' | b'-'))
}

/// Whether `word` has a name in brackets, with nothing before it that could be a modifier.
fn is_vim_sequence(word: &str) -> bool {
    word.split_once('<').is_some_and(|(before, after)| {
        after.contains('>') && (before.len() == 1 || !before.contains(['+', '-']))
    })
}

/// Each character is a key, except for the names in brackets.
fn take_vim_sequence(mut rest: &str, chord: &mut Chord) -> Result<(), BindError> {
    while let Some(first) = rest.chars().next() {
        let (name, after) = rest.split_at(bracketed_len(rest).unwrap_or(first.len_utf8()));
        chord.try_push(parse_key(&[name])?)?;
        rest = after;
    }
    Ok(())
}

/// The length of the `<name>` that `text` starts with.
fn bracketed_len(text: &str) -> Option<usize> {
    let (inside, after) = text.strip_prefix('<')?.split_once('>')?;
    // In `<C->>` the first `>` is the key.
    let has_own_bracket =
        inside.ends_with(['+', '-']) && !inside.ends_with("--") && after.starts_with('>');
    let is_name = inside.starts_with(|c: char| c.is_ascii_alphabetic());
    is_name.then_some(inside.len() + "<>".len() + usize::from(has_own_bracket))
}
