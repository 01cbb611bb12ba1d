//! Spells the record of a mouse event as xterm's SGR reports.

use std::mem;

use ttyflow_input::{Encoder, Modifiers, Mouse, MouseButton, MouseKind};
use ttyflow_session::MouseTracking;

use super::record::MouseRecord;

// The bits of `dwEventFlags`.
const MOVED: u32 = 1;
const WHEELED: u32 = 4;
const WHEELED_SIDEWAYS: u32 = 8;

/// The bits of `dwButtonState`.
const BUTTONS: [(u32, MouseButton); 5] = {
    use MouseButton::*;
    [(1, Left), (2, Right), (4, Middle), (8, Back), (16, Forward)]
};
/// The bits of `dwControlKeyState`, which has two each for Alt and Ctrl.
const MODIFIERS: [(u32, Modifiers); 3] =
    [(0x10, Modifiers::SHIFT), (0x03, Modifiers::ALT), (0x0c, Modifiers::CTRL)];

#[derive(Default)]
pub(super) struct MouseEncoder {
    /// A record says which buttons are down, and not which one has changed.
    buttons: u32,
    /// The row and the column of the last record.
    cell: Option<(u16, u16)>,
}

impl MouseEncoder {
    /// The console sends every record, so those that `tracking` does not ask for give nothing.
    pub(super) fn encode(&mut self, record: MouseRecord, tracking: MouseTracking) -> String {
        let held = MODIFIERS.iter().filter(|(bits, _)| record.control_keys & bits != 0);
        let modifiers = held.fold(Modifiers::NONE, |all, &(_, one)| all | one);
        let report = |kind| {
            let mouse = Mouse::new(kind, (record.row, record.col), modifiers);
            String::from_utf8_lossy(&Encoder::default().mouse(mouse)).into_owned()
        };
        let is_down = |bit: u32| record.buttons & bit != 0;

        let cell = Some((record.row, record.col));
        let is_new_cell = mem::replace(&mut self.cell, cell) != cell;
        let has_moved = record.flags & MOVED != 0;

        let text = if has_moved && record.buttons & !self.buttons != 0 {
            // The press came as VT input. The classic console still makes records of the motion
            // that the mode leaves out.
            String::new()
        } else if record.flags & (WHEELED | WHEELED_SIDEWAYS) != 0 {
            // The high word is the distance, which is positive upwards and to the right.
            let is_positive = record.buttons.cast_signed() >= 0;
            let turn = match (record.flags & WHEELED != 0, is_positive) {
                (true, true) => MouseKind::ScrollUp,
                (true, false) => MouseKind::ScrollDown,
                (false, false) => MouseKind::ScrollLeft,
                (false, true) => MouseKind::ScrollRight,
            };
            report(turn)
        } else {
            let changed = mem::replace(&mut self.buttons, record.buttons) ^ record.buttons;
            let changes = BUTTONS.iter().filter(|(bit, _)| changed & bit != 0);
            let change = |&(bit, button): &(u32, MouseButton)| match is_down(bit) {
                true => report(MouseKind::Press(button)),
                false => report(MouseKind::Release(button)),
            };
            let text: String = changes.map(change).collect();
            let dragged = BUTTONS.iter().find(|(bit, _)| is_down(*bit)).map(|&(_, button)| button);
            let wants_motion = tracking == MouseTracking::Motion
                || tracking == MouseTracking::Drag && dragged.is_some();
            if text.is_empty() && has_moved && is_new_cell && wants_motion {
                report(dragged.map_or(MouseKind::Move, MouseKind::Drag))
            } else {
                text
            }
        };
        if tracking == MouseTracking::Off { String::new() } else { text }
    }
}
