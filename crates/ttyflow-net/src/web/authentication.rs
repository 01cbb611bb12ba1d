//! Decides who may open a terminal: by the page's origin, a password, and the hook.

use hyper::header::{ORIGIN, WWW_AUTHENTICATE};
use hyper::{Response, StatusCode};
use tokio::time::{Instant, sleep_until};
use tracing::warn;

use super::body::{WebBody, refusal, set, text};
use super::origin;
use super::request::WebRequest;
use super::settings::Web;
use crate::connection::{Connection, LONGEST_TEXT};
use crate::ending::Ending;
use crate::login::{Grant, Login, WRONG_PASSWORD_DELAY};
use ttyflow::LoginMethod;

/// The response to send in place of what was asked for.
pub(super) type Refusal = Box<Response<WebBody>>;

pub(super) fn refuse(reason: Ending) -> Refusal {
    Box::new(refusal(&reason))
}

/// Every check that `web` has must pass.
pub(super) async fn log_in(
    web: &Web,
    connection: &Connection,
    request: WebRequest,
) -> Result<(LoginMethod, Grant), Refusal> {
    check_origin(web, &request)?;
    let by_password = check_password(web, connection, &request).await?;
    let Some(hook) = &web.authenticate else {
        return Ok(match by_password {
            Some(grant) => (LoginMethod::Password, grant),
            None => (LoginMethod::Anonymous, Grant::new()),
        });
    };
    let Some(mut grant) = checked(connection, hook(request)).await? else {
        connection.record_failed_login(LoginMethod::Hook, None);
        return Err(text(StatusCode::FORBIDDEN, "Access denied.").into());
    };
    if let Some(by_password) = by_password {
        grant.user = grant.user.or(by_password.user);
        grant.data = grant.data.or(by_password.data);
    }
    Ok((LoginMethod::Hook, grant))
}

fn check_origin(web: &Web, request: &WebRequest) -> Result<(), Refusal> {
    let Some(origin) = request.headers().get(ORIGIN) else { return Ok(()) };
    let name = String::from_utf8_lossy(origin.as_bytes());
    if origin::is_allowed(&name, request.header("host"), &web.origins) {
        return Ok(());
    }
    warn!(origin = ?name, "refused: the origin was not given to Web::allow_origin");
    let reason = format!("The server does not allow pages from {name} to open a terminal.");
    Err(text(StatusCode::FORBIDDEN, reason).into())
}

/// Basic authentication (RFC 7617). Returns `None` if `web` asks for no password.
pub(super) async fn check_password(
    web: &Web,
    connection: &Connection,
    request: &WebRequest,
) -> Result<Option<Grant>, Refusal> {
    let Some(check) = &web.password else { return Ok(None) };
    // A browser's first request has no password, so that is no failure.
    let credentials = request.basic_credentials().filter(|(user, _)| user.len() <= LONGEST_TEXT);
    if let Some((user, password)) = credentials {
        let start = Instant::now();
        let login = Login::new(&user, request.address());
        if let Some(grant) = checked(connection, check(login, password)).await? {
            return Ok(Some(grant));
        }
        connection.record_failed_login(LoginMethod::Password, Some(&user));
        connection.handshake(sleep_until(start + WRONG_PASSWORD_DELAY)).await.map_err(refuse)?;
    }
    let mut response = text(StatusCode::UNAUTHORIZED, "A user name and password are needed.");
    set(&mut response, WWW_AUTHENTICATE, r#"Basic realm="terminal", charset="UTF-8""#);
    Err(response.into())
}

/// Runs a callback within the limits. Guesses on other connections may reach the limit on failed
/// logins while it runs, so that is checked on both sides.
async fn checked(
    connection: &Connection,
    callback: impl Future<Output = Option<Grant>>,
) -> Result<Option<Grant>, Refusal> {
    connection.check_lockout().map_err(refuse)?;
    let grant = connection.handshake(callback).await.map_err(refuse)?;
    connection.check_lockout().map_err(refuse)?;
    Ok(grant)
}
