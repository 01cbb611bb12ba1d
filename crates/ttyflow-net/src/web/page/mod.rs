//! Puts the page and its script together.

mod widths;

use std::sync::LazyLock;

use hyper::StatusCode;
use hyper::body::Bytes;
use hyper::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, HeaderValue, REFERRER_POLICY};
use hyper::http::uri::Authority;
use tracing::error;

use crate::web::request::WebRequest;
use crate::web::response::{HttpResponse, content, set, text};
use crate::web::scripts::{SCRIPT, Scripts};
use crate::web::settings::Web;

/// The files of the page's script, which share one scope. They are served as one, since each
/// request takes a connection of its own.
const SOURCES: &[&str] = &[
    include_str!("accessibility.js"),
    include_str!("address.js"),
    include_str!("appearance.js"),
    include_str!("clipboard.js"),
    include_str!("connection.js"),
    include_str!("images.js"),
    include_str!("key_encoding.js"),
    include_str!("key_queue.js"),
    include_str!("keyboard.js"),
    include_str!("links.js"),
    include_str!("mouse.js"),
    include_str!("output.js"),
    include_str!("tab_storage.js"),
    include_str!("touch.js"),
    include_str!("view.js"),
    include_str!("widths.js"),
    // Last, since it runs the others.
    include_str!("main.js"),
];

static PAGE_SCRIPT: LazyLock<Bytes> = LazyLock::new(|| {
    let (widths, sources) = (widths::table(), SOURCES.join("\n"));
    format!("\"use strict\";\n{{\nconst WIDTHS = {widths};\n\n{sources}}}\n").into()
});

/// The file called `name`.
pub(super) fn asset(web: &Web, name: &str) -> HttpResponse {
    if name == "page.js" {
        return content(SCRIPT, PAGE_SCRIPT.clone());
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
    // A proxy may have put its own `Host` in, so the page checks its address too.
    let if_unchosen = match web.scripts {
        Scripts::Unchosen => format!(r#"<p id="unchosen" hidden>{}</p>"#, how_to_choose_scripts()),
        _ => String::new(),
    };
    let html = include_str!("page.html")
        .replace("<!-- xterm.js -->", &web.scripts.tags())
        .replace("<!-- if unchosen -->", &if_unchosen)
        .replace("<!-- install -->", Web::INSTALL_COMMAND)
        .replace("<!-- title -->", &web.appearance.title())
        .replace(r#"id="terminal""#, &format!(r#"id="terminal"{}"#, web.appearance.attributes()));
    let mut response = content("text/html; charset=utf-8", html);
    response.headers_mut().insert(CONTENT_SECURITY_POLICY, policy(web.scripts.third_party()));
    // The page's URL may hold a secret, which not even another page of this origin should get.
    set(&mut response, REFERRER_POLICY, "no-referrer");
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
