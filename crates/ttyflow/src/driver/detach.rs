//! Lets go of a byte stream that has broken, and takes another in its place.

use std::io;

use ttyflow_session::Config;

use super::read::read_what_is_left;
use super::write::send_without_waiting;
use crate::Result;
use crate::device::{Reader, Writer};
use crate::peer::Peer;
use crate::shared::{Shared, now};

/// Detaches the terminal if it can be resumed, and otherwise gives up on output.
pub(super) fn handle_write_error(shared: &Shared, error: io::Error) {
    let detach = |reader: &mut Option<Reader>| {
        read_what_is_left(shared, reader);
        shared.lock().disconnect(now()).is_ok()
    };
    let is_detached = shared.is_resumable() && shared.with_reader(detach) == Some(true);
    if !is_detached {
        shared.lock().handle_write_error(error);
    }
}

/// Both tasks are kept out meanwhile, so nothing of one stream is taken for the other's.
pub(crate) fn reattach(
    shared: &Shared,
    config: &Config,
    peer: Peer,
    reader: Reader,
    writer: Writer,
) -> Result<()> {
    let outcome = shared.with_output(|output| {
        shared.with_reader(|old_reader| {
            if shared.device().is_none() {
                read_what_is_left(shared, old_reader);
            }
            if shared.lock().abandon(now(), &mut output.outbox) {
                // The old client has most likely gone, so it is not waited for.
                let _ = send_without_waiting(output);
            }
            let mut session = shared.lock();
            session.connect(config, now(), &mut output.outbox)?;
            let _old_peer = shared.replace_peer(peer);
            drop(session);
            *old_reader = Some(reader);
            output.writer = Some(writer);
            Ok(())
        })
    });
    outcome.flatten().unwrap_or_else(|| Err(io::Error::from(io::ErrorKind::TimedOut).into()))
}
