//! Chooses among the readings of some bytes: the keymap, a common form, alt and a key, a character.

use ttyflow_terminfo::Decoded;

use crate::key::keystroke::Flags;
use crate::keymap::Binding;
use crate::syntax::{self, CSI_8_BIT, Context, ESC, Item, Scan, text};
use crate::{Encoding, Key, KeyCode, KeyKind, Keymap, Keystroke, Modifiers, Wait};

#[derive(Clone, Debug, Default)]
pub(super) struct Scanner {
    pub(super) keymap: Keymap,
    pub(super) context: Context,
    pub(super) encoding: Encoding,
}

/// Whether more bytes may follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InputState {
    Open,
    Ended,
}

impl Scanner {
    /// The first key of `bytes` in the commonest cases. [`scan`](Self::scan) would give the same.
    #[inline(always)]
    pub(super) fn quick_key(&self, bytes: &[u8]) -> Option<(Key, usize)> {
        let trie = self.keymap.trie();
        let first = *bytes.first()?;
        if !first.is_ascii() && !text::is_utf8(self.encoding) {
            None
        } else if let Some(key) = trie.single_byte(first) {
            Some((key, 1))
        } else if trie.has_sequence_starting(first) {
            trie.settled_key(bytes).filter(|&(_, length)| !self.may_be_report(&bytes[..length]))
        } else {
            text::multibyte(bytes).map(|(c, length)| (Key::plain(KeyCode::Char(c)), length))
        }
    }

    /// What `bytes` start with and its length, or `None` if they are empty or more are needed.
    ///
    /// With `is_escape_apart`, an ESC at the start came in an earlier read than the rest. A terminal
    /// sends Alt with a key in one piece, so that ESC is then a key unless it begins a sequence.
    pub(super) fn scan(
        &self,
        bytes: &[u8],
        input: InputState,
        is_escape_apart: bool,
    ) -> Option<(Item, usize)> {
        match (self.sequence(bytes, input), bytes) {
            (Scan::Whole(item, length), _) => Some((item, length)),
            (Scan::Partial, _) => None,
            (Scan::Nothing, [ESC, ..]) if is_escape_apart => Some((Item::Key(Key::ESC.into()), 1)),
            (Scan::Nothing, [ESC, rest @ ..]) => {
                let (key, length) = self.after_escape(rest, input)?;
                Some((Item::Key(key), 1 + length))
            }
            (Scan::Nothing, _) => {
                self.character(bytes, input).map(|(key, length)| (Item::Key(key), length))
            }
        }
    }

    /// ESC is alt for the key in `rest`, and is a key itself before anything else.
    fn after_escape(&self, rest: &[u8], input: InputState) -> Option<(Keystroke, usize)> {
        let next = match (self.sequence(rest, input), rest) {
            (Scan::Partial, _) => return None,
            (Scan::Whole(Item::Key(key), length), _) => Some((key, length)),
            (Scan::Whole(..), _) | (Scan::Nothing, [] | [ESC, _, ..]) => None,
            (Scan::Nothing, _) => Some(self.character(rest, input)?),
        };
        let takes_alt = |(Keystroke { key, .. }, _): &(Keystroke, usize)| {
            key.kind() == KeyKind::Press
                && !key.modifiers().contains(Modifiers::ALT)
                && *key != char::REPLACEMENT_CHARACTER
        };
        let with_alt = |(key, length): (Keystroke, usize)| (key.adding(Modifiers::ALT), length);
        Some(next.filter(takes_alt).map_or((Key::ESC.into(), 0), with_alt))
    }

    fn sequence(&self, bytes: &[u8], input: InputState) -> Scan {
        if bytes.first().is_some_and(|&first| text::hides_control(first, self.encoding)) {
            return Scan::Nothing;
        }
        let found = self.keymap.trie().find(bytes);
        if found.may_grow && input == InputState::Open {
            return Scan::Partial;
        }
        let Some((binding, length)) = found.longest else { return self.common_form(bytes, input) };
        if self.may_be_report(&bytes[..length])
            && let report @ Scan::Whole(Item::CursorReport(_), _) =
                syntax::sequence(&bytes[..length], self.context)
        {
            return report;
        }
        match binding {
            Binding::Key(key) => Scan::Whole(Item::Key(key.into()), length),
            Binding::Characters => Scan::Whole(Item::Characters, length),
        }
    }

    fn common_form(&self, bytes: &[u8], input: InputState) -> Scan {
        // A terminal uses 8-bit controls only if its keys do.
        if bytes.first() != Some(&ESC) && !self.keymap.trie().has_sequence_starting(CSI_8_BIT) {
            return Scan::Nothing;
        }
        match syntax::sequence(bytes, self.context) {
            Scan::Partial if input == InputState::Ended => Scan::Nothing,
            Scan::Whole(Item::Key(key), length) if !self.keymap.is_enabled(key.key()) => {
                Scan::Whole(Item::Characters, length)
            }
            scan => scan,
        }
    }

    #[inline]
    fn may_be_report(&self, sequence: &[u8]) -> bool {
        self.context.cursor_reports_due > 0 && sequence.ends_with(b"R")
    }

    fn character(&self, bytes: &[u8], input: InputState) -> Option<(Keystroke, usize)> {
        let length = match self.encoding.decode(bytes) {
            Decoded::Char(c, length) => return Some((Key::char(c).into(), length)),
            Decoded::Invalid(length) => length,
            Decoded::Incomplete if input == InputState::Open || bytes.is_empty() => return None,
            Decoded::Incomplete => bytes.len(),
        };
        let replacement = Keystroke::from(Key::char(char::REPLACEMENT_CHARACTER));
        Some((replacement.with_flags(Flags::MALFORMED), length))
    }

    /// The timer for bytes that [`scan`](Self::scan) could not settle.
    pub(super) fn wait(&self, bytes: &[u8]) -> Wait {
        let could_be_key = |bytes: &[u8]| match *bytes {
            [byte] | [ESC, byte] if self.encoding.decode(&[byte]) != Decoded::Incomplete => true,
            _ => self.keymap.trie().find(bytes).longest.is_some_and(|(_, n)| n == bytes.len()),
        };
        if could_be_key(bytes) || bytes.strip_prefix(&[ESC]).is_some_and(could_be_key) {
            Wait::Short
        } else {
            Wait::Long
        }
    }
}
