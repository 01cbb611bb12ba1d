//! Puts back into a device what was typed for the next program.

use ttyflow_session::Session;

use super::read::{collect_replies, receive};
use crate::device::Device;
use crate::shared::Shared;

pub(super) fn hand_over_input(shared: &Shared, device: &dyn Device) {
    let typed = || shared.lock().input().for_next_program();
    // It goes to the end of the device's queue, so what came after it has to go round too.
    if typed().is_some_and(|bytes| !bytes.is_empty()) && !device.is_in_background() {
        receive(shared, &device.take_input());
        // That may have been only the start of a paste.
        collect_replies(shared, device, None, |_| None);
    }
    match typed() {
        Some(bytes) if bytes.is_empty() => shared.lock().input().drop_late_input(),
        Some(bytes) if device.return_input(&bytes) => shared.lock().input().drop_handed_over(),
        Some(_) if !may_open_again(&mut shared.lock()) => shared.lock().input().drop_late_input(),
        _ => shared.lock().input().reclaim_late_input(),
    }
}

/// Late input is not this application's, but may be for the next terminal that it opens. In
/// passthrough, closing is how the same application lends the terminal.
fn may_open_again(session: &mut Session) -> bool {
    session.lifecycle().is_closing() && !session.input().is_read_on_demand()
}
