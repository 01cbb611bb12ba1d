//! Whether a capital letter in a key's name stands for Shift.

use super::{Key, KeyCode, Modifiers};

/// The key that is meant where `key` is written after `modifiers`. As in a menu, the `S` of
/// `Ctrl+S` is only the label on the key, so Shift has to be written.
pub(super) fn read_label(key: Key, modifiers: Modifiers) -> Key {
    let is_label = !modifiers.is_empty() && !modifiers.contains(Modifiers::SHIFT);
    small_of(key).filter(|_| is_label).unwrap_or(key)
}

/// The small and the capital form of a letter, if each is the other's only counterpart.
fn cases(key: Key) -> Option<(char, char)> {
    let KeyCode::Char(c) = key.code else { return None };
    let small = only(c.to_lowercase())?;
    let capital = only(small.to_uppercase())?;
    let is_pair = small != capital && only(capital.to_lowercase()) == Some(small);
    (is_pair && (c == small || c == capital)).then_some((small, capital))
}

fn only(mut characters: impl Iterator<Item = char>) -> Option<char> {
    characters.next().filter(|_| characters.next().is_none())
}

/// `key` with the small letter, if it has a capital.
pub(crate) fn small_of(key: Key) -> Option<Key> {
    let (small, capital) = cases(key)?;
    (key.code == KeyCode::Char(capital)).then_some(Key { code: KeyCode::Char(small), ..key })
}

/// Turns Shift and a letter of any script into the capital, which is what terminals send.
pub(crate) fn apply_shift(key: Key) -> Key {
    match cases(key) {
        Some((_, capital)) if key.modifiers.contains(Modifiers::SHIFT) => Key {
            code: KeyCode::Char(capital),
            modifiers: key.modifiers.difference(Modifiers::SHIFT),
            ..key
        },
        _ => key,
    }
}

/// The key with a capital after modifiers turned into Shift and the small letter. That is only for
/// writing its name, since an ASCII letter is never in this form otherwise.
pub(crate) fn spell_shift(key: Key) -> Key {
    match small_of(key) {
        Some(small) if !key.modifiers.is_empty() => {
            Key { modifiers: key.modifiers | Modifiers::SHIFT, ..small }
        }
        _ => key,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_without_a_single_counterpart_keeps_its_case() {
        for c in ['ß', 'İ', 'ı', 'ς', 'ǅ', '\u{212a}', '1'] {
            let shifted = Key::new(KeyCode::Char(c), Modifiers::SHIFT);
            assert_eq!(small_of(Key::ctrl(c)), None);
            assert_eq!(apply_shift(shifted), shifted);
        }
    }
}
