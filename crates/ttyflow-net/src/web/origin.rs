//! Which pages may open a terminal. A browser lets any page open a WebSocket to any server.

use std::net::IpAddr;

use hyper::http::uri::Authority;

/// Whether a page from `origin` may use the server that it addressed as `host`.
///
/// A domain name has to be listed even if origin and host match, since its owner can point it at
/// this server after their own page has loaded (DNS rebinding).
pub(super) fn is_allowed(origin: &str, host: Option<&str>, listed: &[String]) -> bool {
    let own = origin.strip_prefix("http://").or_else(|| origin.strip_prefix("https://"));
    let is_own = own.zip(host).is_some_and(|(own, host)| own.eq_ignore_ascii_case(host));
    (is_own && host.is_some_and(needs_no_lookup))
        || listed.iter().any(|listed| normal(listed).eq_ignore_ascii_case(origin))
}

fn needs_no_lookup(authority: &str) -> bool {
    host_name(authority).is_some_and(|name| name == "localhost" || name.parse::<IpAddr>().is_ok())
}

/// The name or the address in a `Host` header: in lower case, with no port and no brackets.
pub(super) fn host_name(authority: &str) -> Option<String> {
    Some(authority.parse::<Authority>().ok()?.host().trim_matches(['[', ']']).to_ascii_lowercase())
}

/// As a browser writes it: with no final slash and no default port.
fn normal(origin: &str) -> &str {
    let origin = origin.trim_end_matches('/');
    let default_port = if origin.starts_with("https:") { ":443" } else { ":80" };
    origin.strip_suffix(default_port).unwrap_or(origin)
}
