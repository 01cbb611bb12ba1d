//! Makes HTTP responses.

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{CONTENT_TYPE, HeaderName, HeaderValue, X_CONTENT_TYPE_OPTIONS};
use hyper::{Response, StatusCode};

use crate::end_reason::EndReason;

pub(super) type HttpResponse = Response<Full<Bytes>>;

/// The response to send in place of what was asked for.
pub(super) type Refusal = Box<HttpResponse>;

pub(super) fn content(media_type: &'static str, bytes: impl Into<Bytes>) -> HttpResponse {
    let mut response = Response::new(Full::new(bytes.into()));
    set(&mut response, CONTENT_TYPE, media_type);
    set(&mut response, X_CONTENT_TYPE_OPTIONS, "nosniff");
    response
}

pub(super) fn text(status: StatusCode, text: impl Into<Bytes>) -> HttpResponse {
    let mut response = content("text/plain; charset=utf-8", text);
    *response.status_mut() = status;
    response
}

pub(super) fn refuse(reason: EndReason) -> Refusal {
    text(status_of(&reason), reason.to_string()).into()
}

pub(super) fn status_of(reason: &EndReason) -> StatusCode {
    match reason {
        EndReason::AddressFull(_)
        | EndReason::ConnectingTooOften
        | EndReason::TooManyFailedLogins => StatusCode::TOO_MANY_REQUESTS,
        EndReason::HandshakeTooSlow(_) => StatusCode::REQUEST_TIMEOUT,
        _ => StatusCode::SERVICE_UNAVAILABLE,
    }
}

pub(super) fn set(response: &mut HttpResponse, name: HeaderName, value: &'static str) {
    response.headers_mut().insert(name, HeaderValue::from_static(value));
}
