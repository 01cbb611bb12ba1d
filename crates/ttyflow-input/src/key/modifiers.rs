use std::fmt;
use std::ops::{BitOr, BitOrAssign};

/// A set of modifier keys.
///
/// ```
/// # use ttyflow_input::Modifiers;
/// let held = Modifiers::CTRL | Modifiers::ALT;
/// assert!(held.contains(Modifiers::ALT));
/// assert_eq!(held.difference(Modifiers::ALT), Modifiers::CTRL);
/// ```
// Not `bitflags`, which would let in bits that have no name in the stored form of a key.
#[doc(alias = "BUTTON_SHIFT", alias = "BUTTON_CTRL", alias = "BUTTON_ALT")]
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Modifiers(u8);

impl Modifiers {
    /// The empty set.
    pub const NONE: Self = Self(0);
    /// Shift.
    pub const SHIFT: Self = Self(1);
    /// Alt, or Option on a Mac.
    pub const ALT: Self = Self(2);
    /// Control.
    pub const CTRL: Self = Self(4);
    /// The Windows or Command key. What xterm calls Meta arrives as this too.
    pub const SUPER: Self = Self(8);
    /// Hyper.
    pub const HYPER: Self = Self(16);
    /// Meta, on a keyboard that has it as well as Alt and Super.
    pub const META: Self = Self(32);

    /// In the order that they are written.
    pub(super) const NAMES: [(Self, &str); 6] = [
        (Self::CTRL, "ctrl"),
        (Self::ALT, "alt"),
        (Self::SHIFT, "shift"),
        (Self::SUPER, "super"),
        (Self::HYPER, "hyper"),
        (Self::META, "meta"),
    ];

    /// Reads the parameter of xterm and kitty, which is the bits plus one. Locks are left out.
    pub(crate) const fn from_parameter(parameter: u32) -> Self {
        Self((parameter.saturating_sub(1) & 0b11_1111) as u8)
    }

    /// The parameter of xterm and kitty.
    pub(crate) const fn parameter(self) -> u32 {
        self.0 as u32 + 1
    }

    /// A number below 2⁶.
    #[inline]
    pub(super) const fn bits(self) -> u8 {
        self.0
    }

    /// Whether no modifier is held.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether all of `other` are held.
    #[inline]
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// These modifiers and `other`. Unlike `|`, it works in constants.
    #[inline]
    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// These modifiers without `other`.
    #[inline]
    #[must_use]
    pub const fn difference(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    fn names(self) -> impl Iterator<Item = &'static str> {
        Self::NAMES.into_iter().filter(move |&(one, _)| self.contains(one)).map(|(_, name)| name)
    }

    /// Writes each name with a `+` after it.
    pub(crate) fn write_prefix(self, out: &mut impl fmt::Write) -> fmt::Result {
        self.names().try_for_each(|name| write!(out, "{name}+"))
    }
}

impl BitOr for Modifiers {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

impl BitOrAssign for Modifiers {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = self.union(other);
    }
}

impl fmt::Debug for Modifiers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}
