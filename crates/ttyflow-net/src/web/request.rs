use std::fmt;
use std::net::SocketAddr;

use cookie::Cookie;
use hyper::Request;
use hyper::header::COOKIE;

/// A request for a terminal, as the hook of [`Web::authenticate`] sees it.
///
/// ```
/// # use ttyflow_net::WebRequest;
/// fn secret(request: &WebRequest) -> Option<String> {
///     request.cookie("session").map(String::from).or_else(|| request.query("secret"))
/// }
///
/// let request = axum::http::Request::get("/?secret=abc").body(())?;
/// assert_eq!(secret(&WebRequest::new(request, None)).as_deref(), Some("abc"));
/// # Ok::<(), axum::http::Error>(())
/// ```
///
/// [`Web::authenticate`]: crate::Web::authenticate
pub struct WebRequest {
    pub(super) head: Request<()>,
    /// Every `Cookie` header, joined.
    cookies: String,
    address: Option<SocketAddr>,
}

impl WebRequest {
    /// A request made from one of the `http` crate, version 1, for testing a hook.
    pub fn new<B>(request: Request<B>, address: impl Into<Option<SocketAddr>>) -> Self {
        let lines = request.headers().get_all(COOKIE).iter();
        let lines: Vec<_> = lines.map(|line| String::from_utf8_lossy(line.as_bytes())).collect();
        Self { cookies: lines.join(";"), head: request.map(drop), address: address.into() }
    }

    /// The client's address. A connection that was [accepted](crate::Server::accept) may have none.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// The first header called `name`, in any case, if it is UTF-8.
    pub fn header(&self, name: &str) -> Option<&str> {
        str::from_utf8(self.head.headers().get(name)?.as_bytes()).ok()
    }

    /// The cookie called `name`, as it was sent.
    pub fn cookie(&self, name: &str) -> Option<&str> {
        Cookie::split_parse(&self.cookies).flatten().find(|it| it.name() == name)?.value_raw()
    }

    /// The query parameter called `name`, decoded. The page passes on the query of its own URL.
    ///
    /// It takes a parameter called `secret` out of the address bar, and keeps it in the tab's
    /// `sessionStorage` for a reload. The browser's list of visited pages may still have it.
    pub fn query(&self, name: &str) -> Option<String> {
        query_values(self.raw_query(), name).next()
    }

    /// What a router's middleware has attached to the request, such as the user it logged in.
    pub fn extension<T: Send + Sync + 'static>(&self) -> Option<&T> {
        self.head.extensions().get()
    }

    pub(super) fn raw_query(&self) -> &str {
        self.head.uri().query().unwrap_or_default()
    }
}

/// Leaves out the query and the headers, which hold secrets.
impl fmt::Debug for WebRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WebRequest")
            .field("address", &self.address)
            .field("path", &self.head.uri().path())
            .finish_non_exhaustive()
    }
}

/// The decoded value of each parameter of `query` that is called `name`.
pub(super) fn query_values(query: &str, name: &str) -> impl Iterator<Item = String> {
    form_urlencoded::parse(query.as_bytes())
        .filter(move |(found, _)| found == name)
        .map(|(_, value)| value.into_owned())
}
