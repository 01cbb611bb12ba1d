//! Gathers a bracketed paste into chunks of bounded size.

use std::mem;

use memchr::memmem;

use super::scanner::InputState;
use crate::syntax::{ESC, text};
use crate::{Encoding, Paste};

/// Nobody types so many bytes before a paste times out, so they are more of the paste.
const MAX_TYPED: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct PasteReader {
    end_marker: &'static [u8],
    /// `None` once the paste has been discarded.
    chunk: Option<String>,
    /// After a pause, the few bytes that have come since. If the end marker was lost, they are the
    /// user's keys, which must neither join the paste nor keep it from timing out.
    after_pause: Option<Vec<u8>>,
}

impl PasteReader {
    /// A paste ends in 7-bit or in 8-bit controls, as it began.
    pub(super) fn new(start_marker: &[u8]) -> Self {
        let is_7_bit = start_marker.starts_with(&[ESC]);
        let end_marker: &[u8] = if is_7_bit { b"\x1b[201~" } else { b"\x9b201~" };
        Self { end_marker, chunk: Some(String::new()), after_pause: None }
    }

    pub(super) fn discard(&mut self) {
        self.chunk = None;
        self.after_pause = None;
    }

    pub(super) fn note_pause(&mut self) {
        self.after_pause.get_or_insert_default();
    }

    /// Keeps `bytes` apart if they may have been typed, and says whether it did. The end marker may
    /// have begun in `unsettled`.
    pub(super) fn hold_if_typed(&mut self, unsettled: &[u8], bytes: &[u8]) -> bool {
        let Some(typed) = &mut self.after_pause else { return false };
        let may_be_typed = typed.len() + bytes.len() <= MAX_TYPED
            && memmem::find(&[unsettled, typed, bytes].concat(), self.end_marker).is_none();
        if may_be_typed {
            typed.extend_from_slice(bytes);
        }
        may_be_typed
    }

    pub(super) fn take_typed(&mut self) -> Vec<u8> {
        self.after_pause.take().unwrap_or_default()
    }

    /// Takes what it can of `bytes`. Returns how many that was, and whether the paste has ended.
    pub(super) fn read(
        &mut self,
        bytes: &[u8],
        input: InputState,
        encoding: Encoding,
        deliver: &mut dyn FnMut(Paste),
    ) -> (usize, bool) {
        let (length, marker) = match memmem::find(bytes, self.end_marker) {
            Some(at) => (at, Some(self.end_marker.len())),
            None if input == InputState::Ended => (bytes.len(), Some(0)),
            None => (self.settled_length(bytes, encoding), None),
        };
        let bytes = &bytes[..length];
        if text::is_utf8(encoding)
            && let Ok(text) = simdutf8::basic::from_utf8(bytes)
        {
            self.push(text, deliver);
        } else {
            let characters = text::characters(bytes, encoding).map(|(c, _)| c);
            self.push(&characters.collect::<String>(), deliver);
        }
        if let Some(chunk) = self.chunk.take_if(|_| marker.is_some()) {
            deliver(Paste::new(chunk, true));
        }
        (length + marker.unwrap_or(0), marker.is_some())
    }

    /// A chunk goes only when there is more to follow it, so only an empty paste ends empty.
    fn push(&mut self, mut text: &str, deliver: &mut dyn FnMut(Paste)) {
        let Some(chunk) = &mut self.chunk else { return };
        while chunk.len() + text.len() > Paste::MAX_LEN {
            let room = Paste::MAX_LEN - chunk.len();
            let end = (0..=room).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            let (fits, rest) = text.split_at(end);
            chunk.push_str(fits);
            deliver(Paste::new(mem::take(chunk), false));
            text = rest;
        }
        chunk.push_str(text);
    }

    /// The length of `bytes` without what may be the start of the end marker or of a character.
    fn settled_length(&self, bytes: &[u8], encoding: Encoding) -> usize {
        let marker = self.end_marker;
        let start = (1..marker.len()).find_map(|length| bytes.strip_suffix(&marker[..length]));
        // The first byte of the 8-bit marker may yet turn out to belong to the character before it.
        text::whole_length(start.unwrap_or(bytes), encoding)
    }
}
