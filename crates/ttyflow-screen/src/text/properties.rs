//! What the Unicode tables say of a character, remembered from the first time that it is seen.
//!
//! Searching those tables is most of the cost of text that is not [plain](super::plain_width).

use std::sync::atomic::{AtomicU8, Ordering};

use unicode_segmentation::UnicodeSegmentation;

use super::width::look_up_width;

/// A byte for each character of the first two planes, which hold the living scripts and the emoji.
/// It is zero until it is known. Only the pages that are touched take memory.
static KNOWN: [AtomicU8; 0x2_0000] = [const { AtomicU8::new(0) }; 0x2_0000];

/// What a character does in a grapheme cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It starts a cluster, if it follows a base or a mark.
    Base = 1,
    /// It joins whatever is before it, and takes in no base after it.
    Mark = 2,
    /// It depends on its neighbours: a joiner, a virama, half a flag, a jamo or a control.
    Other = 3,
}

#[derive(Clone, Copy)]
pub(super) struct Properties(u8);

impl Properties {
    #[inline]
    pub(super) fn of(c: char) -> Self {
        match KNOWN.get(c as usize).map_or(0, |it| it.load(Ordering::Relaxed)) {
            0 => Self::look_up(c),
            bits => Self(bits),
        }
    }

    #[cold]
    fn look_up(c: char) -> Self {
        let with_role = |role: Role| (look_up_width(c) as u8) << 2 | role as u8;
        // Finding a role is dearer than doing without, unless it can be remembered.
        let Some(known) = KNOWN.get(c as usize) else { return Self(with_role(Role::Other)) };
        let bits = with_role(role_of(c));
        known.store(bits, Ordering::Relaxed);
        Self(bits)
    }

    #[inline]
    pub(super) fn role(self) -> Role {
        match self.0 & 3 {
            1 => Role::Base,
            2 => Role::Mark,
            _ => Role::Other,
        }
    }

    #[inline]
    pub(super) fn width(self) -> usize {
        (self.0 >> 2).into()
    }
}

/// Finds out by trying, since `unicode-segmentation` does not show its classes.
fn role_of(c: char) -> Role {
    let is_one_cluster = |chars: &[char]| {
        let mut text = arrayvec::ArrayString::<12>::new();
        chars.iter().for_each(|&c| text.push(c));
        text.graphemes(true).nth(1).is_none()
    };
    if c.is_control() {
        Role::Other
    } else if !is_one_cluster(&[c, c]) {
        // Some format characters take no marks.
        if is_one_cluster(&[c, '\u{301}']) { Role::Base } else { Role::Other }
    } else if is_one_cluster(&['a', c])
        && ['क', '👩'].iter().all(|&it| !is_one_cluster(&[it, c, it]))
    {
        Role::Mark
    } else {
        Role::Other
    }
}
