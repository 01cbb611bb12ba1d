//! Runs a callback that checks something which can be guessed: a password, or what the web's hook
//! looks at.
//!
//! A client that hangs up would cancel the check, and so skip both the count of failures and the
//! delay. So each check runs in a task of its own, which keeps the connection's place in the limits
//! until it is over.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};
use tracing::{Instrument, error};
use ttyflow::LoginMethod;

use super::admitted::Connection;
use crate::end_reason::EndReason;
use crate::login::Grant;

/// How long a client waits to learn that its password was wrong.
const WRONG_PASSWORD_DELAY: Duration = Duration::from_secs(1);

/// Returns what `check` does, and counts and logs a refusal. `check` is not polled if the address
/// has no tries left, which is an error.
pub(crate) async fn check_login(
    connection: &Connection,
    method: LoginMethod,
    user: Option<&str>,
    check: impl Future<Output = Option<Grant>> + Send + 'static,
) -> Result<Option<Grant>, EndReason> {
    let (connection, user) = (connection.clone(), user.map(String::from));
    let checking = async move {
        let admission = &connection.server().admission;
        let turn = admission.begin_login(connection.address().map(|address| address.ip()));
        let turn = connection.handshake(turn).await?;
        let turn = turn.inspect_err(|reason| connection.log().refused(reason))?;
        let start = Instant::now();
        let outcome = connection.handshake(check).await;
        // A check that ran out of time counts too, since a slow answer may tell something.
        if !matches!(outcome, Ok(Some(_)) | Err(EndReason::ShuttingDown)) {
            connection.record_failed_login(method, user.as_deref());
        }
        drop(turn);
        if method == LoginMethod::Password && matches!(outcome, Ok(None)) {
            connection.handshake(sleep_until(start + WRONG_PASSWORD_DELAY)).await?;
        }
        outcome
    };
    tokio::spawn(checking.in_current_span()).await.unwrap_or_else(|error| {
        error!(%error, "the login callback panicked");
        Err(EndReason::Failed)
    })
}
