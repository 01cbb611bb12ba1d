//! Tells the replies to an application's own query from the reply to the barrier behind it.

use ttyflow_input::Reply;

/// The queries in an application's request whose replies are the same as those to ours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lookalikes {
    attributes: usize,
    status: usize,
    has_cursor_report: bool,
}

impl Lookalikes {
    pub(super) fn in_request(request: &[u8]) -> Self {
        let mut lookalikes = Self::default();
        vte::Parser::new().advance(&mut lookalikes, request);
        lookalikes
    }

    pub(super) fn has_cursor_report(self) -> bool {
        self.has_cursor_report
    }

    /// Whether the reply is the application's, and not the barrier's.
    pub(super) fn claim(&mut self, reply: &Reply) -> bool {
        let due = match reply {
            Reply::DeviceAttributes(_) => &mut self.attributes,
            Reply::Status => &mut self.status,
            _ => return true,
        };
        let is_due = *due > 0;
        *due = due.saturating_sub(1);
        is_due
    }
}

impl vte::Perform for Lookalikes {
    fn csi_dispatch(&mut self, params: &vte::Params, intermediates: &[u8], _: bool, action: char) {
        match (intermediates, params.iter().next().unwrap_or(&[0]), action) {
            ([], [0], 'c') => self.attributes += 1,
            ([], [5], 'n') => self.status += 1,
            ([], [6], 'n') => self.has_cursor_report = true,
            _ => {}
        }
    }
}
