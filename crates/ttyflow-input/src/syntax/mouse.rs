//! Mouse reports in the SGR, X10 and urxvt encodings.

use super::params::Params;
use super::{Context, Item, Scan};
use crate::{Modifiers, Mouse, MouseButton, MouseKind, Position};

/// The older encodings add this to each value, to make it printable.
const OFFSET: u8 = 32;
const MOTION_BIT: u32 = 32;
const MODIFIER_BITS: [(u32, Modifiers); 3] =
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
    let of = |button| match (is_release, moved) {
        (_, true) => MouseKind::Drag(button),
        (true, false) => MouseKind::Release(button),
        (false, false) => MouseKind::Press(button),
    };
    let kind = match code & !0b11_1100 {
        0 => of(MouseButton::Left),
        1 => of(MouseButton::Middle),
        2 => of(MouseButton::Right),
        128 => of(MouseButton::Back),
        129 => of(MouseButton::Forward),
        130 => of(MouseButton::Tenth),
        131 => of(MouseButton::Eleventh),
        // kitty says so that the pointer has left the window, with a position that means nothing.
        256.. => return None,
        _ if moved => MouseKind::Move,
        3 => MouseKind::Release(context.last_pressed),
        _ if is_release => return None,
        64 => MouseKind::ScrollUp,
        65 => MouseKind::ScrollDown,
        66 => MouseKind::ScrollLeft,
        67 => MouseKind::ScrollRight,
        _ => return None,
    };
    let held = MODIFIER_BITS.into_iter().filter(|(bit, _)| code & bit != 0);
    let modifiers = held.fold(Modifiers::NONE, |all, (_, one)| all | one);
    Some(Item::Event(Mouse::new(kind, position, modifiers).into()))
}
