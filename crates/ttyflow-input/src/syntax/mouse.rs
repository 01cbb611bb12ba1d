//! Mouse reports in the SGR, X10 and urxvt encodings.

use super::params::Params;
use super::{Context, Item, Scan};
use crate::{Modifiers, Mouse, MouseButton, MouseKind, Position};

/// The older encodings add this to each value, to make it printable.
pub(crate) const OFFSET: u8 = 32;
pub(crate) const MOTION_BIT: u32 = 32;
pub(crate) const NO_BUTTON: u32 = 3;
pub(crate) const BUTTONS: [(u32, MouseButton); 7] = {
    use MouseButton::*;
    [(0, Left), (1, Middle), (2, Right), (128, Back), (129, Forward), (130, Tenth), (131, Eleventh)]
};
pub(crate) const WHEEL: [(u32, MouseKind); 4] = {
    use MouseKind::*;
    [(64, ScrollUp), (65, ScrollDown), (66, ScrollLeft), (67, ScrollRight)]
};
pub(crate) const MODIFIER_BITS: [(u32, Modifiers); 3] =
    [(4, Modifiers::SHIFT), (8, Modifiers::ALT), (16, Modifiers::CTRL)];

/// `CSI < code ; column ; row`, and then `M`, or `m` for a release.
pub(super) fn sgr(params: &Params<'_>, is_release: bool, context: Context) -> Option<Item> {
    event(params.get(0)?, position(params)?, is_release, context)
}

/// `CSI code ; column ; row M`.
pub(super) fn urxvt(params: &Params<'_>, context: Context) -> Option<Item> {
    event(params.get(0)?.checked_sub(OFFSET.into())?, position(params)?, false, context)
}

/// `report` is what follows `CSI M`: three bytes, which are not UTF-8.
pub(super) fn x10(report: &[u8], context: Context) -> Scan {
    // xterm sends NUL for a place too far out to encode.
    let coordinate = |byte: u8| u16::from(byte.wrapping_sub(OFFSET).saturating_sub(1));
    match *report {
        [..OFFSET, ..] | [_, 1..OFFSET, ..] | [_, _, 1..OFFSET, ..] => Scan::Nothing,
        [code, col, row, ..] => {
            let position = Position::new(coordinate(row), coordinate(col));
            let item = event((code - OFFSET).into(), position, false, context);
            Scan::Whole(item.unwrap_or(Item::Unknown), 3)
        }
        _ => Scan::Partial,
    }
}

fn position(params: &Params<'_>) -> Option<Position> {
    (params.count() >= 3).then(|| Position::new(params.coordinate(2), params.coordinate(1)))
}

fn event(code: u32, position: Position, is_release: bool, context: Context) -> Option<Item> {
    let moved = code & MOTION_BIT != 0;
    let number = code & !0b11_1100;
    let kind = match BUTTONS.iter().find(|it| it.0 == number) {
        Some(&(_, button)) if moved => MouseKind::Drag(button),
        Some(&(_, button)) if is_release => MouseKind::Release(button),
        Some(&(_, button)) => MouseKind::Press(button),
        // kitty says so that the pointer has left the window, with a position that means nothing.
        None if number >= 256 => return None,
        None if moved => MouseKind::Move,
        None if number == NO_BUTTON => MouseKind::Release(context.last_pressed),
        None => WHEEL.iter().find(|it| it.0 == number && !is_release)?.1,
    };
    let held = MODIFIER_BITS.into_iter().filter(|(bit, _)| code & bit != 0);
    let modifiers = held.fold(Modifiers::NONE, |all, (_, one)| all | one);
    Some(Item::Event(Mouse::new(kind, position, modifiers).into()))
}
