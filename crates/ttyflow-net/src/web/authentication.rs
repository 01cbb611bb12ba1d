//! Decides who may open a terminal: by the page's origin, a password, and the hook.

use headers::authorization::Basic;
use headers::{Authorization, HeaderMapExt};
use hyper::StatusCode;
use hyper::header::{ORIGIN, WWW_AUTHENTICATE};
use tracing::warn;
use ttyflow::LoginMethod;

use super::origin;
use super::request::WebRequest;
use super::response::{Refusal, refuse, set, text};
use super::settings::Web;
use crate::connection::{Connection, check_login};
use crate::limits::LONGEST_TEXT;
use crate::login::{Grant, Login};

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
    let hook = hook.clone();
    let check = async move { hook(request).await };
    let checked = check_login(connection, LoginMethod::Hook, None, check).await;
    let Some(mut grant) = checked.map_err(refuse)? else {
        return Err(text(StatusCode::FORBIDDEN, "Access denied.").into());
    };
    if let Some(by_password) = by_password {
        grant.user = grant.user.or(by_password.user);
        grant.data = grant.data.or(by_password.data);
    }
    Ok((LoginMethod::Hook, grant))
}

fn check_origin(web: &Web, request: &WebRequest) -> Result<(), Refusal> {
    let Some(origin) = request.head.headers().get(ORIGIN) else { return Ok(()) };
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
    if let Some(basic) = request.head.headers().typed_get::<Authorization<Basic>>()
        && basic.username().len() <= LONGEST_TEXT
    {
        let user = basic.username();
        let (check, login) = (check.clone(), Login::new(user, request.address()));
        let password = basic.password().to_owned();
        let check = async move { check(login, password).await };
        let checked = check_login(connection, LoginMethod::Password, Some(user), check).await;
        if let Some(grant) = checked.map_err(refuse)? {
            return Ok(Some(grant.or_user(user)));
        }
    }
    let mut response = text(StatusCode::UNAUTHORIZED, "A user name and password are needed.");
    set(&mut response, WWW_AUTHENTICATE, r#"Basic realm="terminal", charset="UTF-8""#);
    Err(response.into())
}
