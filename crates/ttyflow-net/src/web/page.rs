//! Puts the page and its script together.

use hyper::StatusCode;
use hyper::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, HeaderValue, REFERRER_POLICY};
use hyper::http::uri::Authority;
use tracing::error;

use super::request::WebRequest;
use super::response::{HttpResponse, content, set, text};
use super::scripts::SCRIPT;
use super::settings::Web;

/// The file called `name`.
pub(super) fn asset(web: &Web, name: &str) -> HttpResponse {
    if name == "page.js" {
        return content(SCRIPT, include_str!("page.js"));
    }
    let Some((media_type, bytes)) = web.scripts.file(name) else {
        return text(StatusCode::NOT_FOUND, "There is no such file.");
    };
    let mut response = content(media_type, bytes);
    set(&mut response, CACHE_CONTROL, "max-age=3600");
    response
}

pub(super) fn html(web: &Web, request: &WebRequest) -> HttpResponse {
    // HTTP/2 has the host in the URI.
    let host = request.header("host").or(request.head.uri().authority().map(Authority::as_str));
    if !web.scripts.are_for(host) {
        // A request with no host is a balancer's health check.
        if host.is_some() {
            error!(host, "{}", how_to_choose_scripts());
        }
        // No error status, since the WebSocket works, and may be all that the operator uses.
        return text(StatusCode::OK, how_to_choose_scripts());
    }
    let html = include_str!("page.html")
        .replace("<!-- xterm.js -->", &web.scripts.tags())
        .replace("<!-- title -->", &web.appearance.title())
        .replace(r#"id="terminal""#, &format!(r#"id="terminal"{}"#, web.appearance.attributes()));
    let mut response = content("text/html; charset=utf-8", html);
    response.headers_mut().insert(CONTENT_SECURITY_POLICY, policy(web.scripts.third_party()));
    // The page's URL may hold a token.
    set(&mut response, REFERRER_POLICY, "same-origin");
    response
}

fn how_to_choose_scripts() -> String {
    format!(
        "This terminal is not set up for visitors from other machines. Its operator has to run \
         `{}` and pass the folder to Web::node_modules, or else call Web::cdn.",
        Web::INSTALL_COMMAND
    )
}

/// xterm.js styles its rows inline. No other site may frame the page and steer keys into it.
/// The add-on for images decodes them in WebAssembly.
fn policy(third_party: Option<&str>) -> HeaderValue {
    let third_party = third_party.unwrap_or_default();
    let policy = format!(
        "default-src 'none'; connect-src 'self'; img-src data:; \
         script-src 'self' 'wasm-unsafe-eval' {third_party}; \
         style-src 'self' 'unsafe-inline' {third_party}; \
         base-uri 'none'; frame-ancestors 'self'"
    );
    policy.try_into().expect("it is made of ASCII constants")
}
