//! Tells the replies to an application's own query from the reply to the barrier behind it.

use ttyflow_input::Reply;

/// The queries in an application's request whose replies are the same as those to ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookalikes {
    attributes: usize,
    status: usize,
    has_cursor_report: bool,
}

impl Lookalikes {
    pub(super) fn in_request(request: &[u8]) -> Self {
        let count = |query: &[u8]| request.windows(query.len()).filter(|it| *it == query).count();
        Self {
            attributes: count(b"\x1b[c") + count(b"\x1b[0c"),
            status: count(b"\x1b[5n"),
            has_cursor_report: count(b"\x1b[6n") > 0,
        }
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
