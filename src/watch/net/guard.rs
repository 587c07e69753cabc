//! Who may ask: the token, and what keeps a page of another site from using a visitor's browser.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::{self, HeaderMap, HeaderValue};
use axum::http::uri::Authority;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::Engine;
use subtle::ConstantTimeEq;

use super::api::{Failure, HEALTH, discard};

pub(super) struct Guard {
    /// `None` only on loopback.
    token: Option<String>,
    /// Those that the user gave, in small letters.
    names: Vec<String>,
    computer: String,
}

#[cfg(unix)]
fn computer() -> String {
    rustix::system::uname()
        .nodename()
        .to_string_lossy()
        .to_lowercase()
}

#[cfg(not(unix))]
fn computer() -> String {
    std::env::var("COMPUTERNAME")
        .unwrap_or_default()
        .to_lowercase()
}

fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers
        .get(name)
        .map(|value| value.to_str().unwrap_or_default())
}

fn host_of(authority: &str) -> String {
    let parsed = authority
        .parse::<Authority>()
        .ok()
        .filter(|_| !authority.contains('@'));
    parsed.map_or(String::new(), |one| {
        one.host().trim_end_matches('.').to_lowercase()
    })
}

impl Guard {
    pub(super) fn new(token: Option<String>, names: Vec<String>) -> Self {
        let names = names
            .iter()
            .map(|name| host_of(name))
            .filter(|name| !name.is_empty());
        Self {
            token,
            names: names.collect(),
            computer: computer(),
        }
    }

    /// Another site can point its own name at this address, but cannot make a browser call it by ours.
    fn is_called(&self, host: &str) -> bool {
        let is_own = match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => address.is_loopback() || self.token.is_some(),
            Err(_) => ["localhost", &self.computer].contains(&host.trim_end_matches(".local")),
        };
        (is_own && !host.is_empty()) || self.names.iter().any(|name| name == host)
    }

    /// Programs send no origin. Behind a proxy, ours has a name that the user gave.
    fn is_own_origin(&self, headers: &HeaderMap) -> bool {
        let is_ours = |origin: &str| {
            let authority = origin
                .split_once("://")
                .map_or("", |(_, authority)| authority);
            text(headers, "host").is_some_and(|host| host.eq_ignore_ascii_case(authority))
                || self.names.contains(&host_of(authority))
        };
        text(headers, "origin").is_none_or(is_ours)
            && text(headers, "sec-fetch-site")
                .is_none_or(|site| ["same-origin", "none"].contains(&site))
    }

    /// As a bearer's token, or as the password of any user, which a browser asks for once.
    fn has_token(&self, headers: &HeaderMap) -> bool {
        let given = || {
            let (scheme, value) = text(headers, "authorization")?.split_once(' ')?;
            match scheme.to_lowercase().as_str() {
                "bearer" => Some(value.trim().as_bytes().to_vec()),
                "basic" => {
                    let pair = base64::prelude::BASE64_STANDARD.decode(value.trim()).ok()?;
                    Some(pair.splitn(2, |&byte| byte == b':').nth(1)?.to_vec())
                }
                _ => None,
            }
        };
        (self.token.as_ref())
            .is_none_or(|token| given().is_some_and(|given| given.ct_eq(token.as_bytes()).into()))
    }

    fn check(&self, request: &Request) -> Result<(), Failure> {
        let headers = request.headers();
        if let Some(host) = text(headers, "host")
            .map(host_of)
            .filter(|host| !self.is_called(host))
        {
            let cause = format!(
                "this watch does not answer to {host:?}; to allow that name, start it with --host-name"
            );
            return Err(Failure(StatusCode::FORBIDDEN, cause));
        }
        if !request.method().is_safe() && !self.is_own_origin(headers) {
            return Err(Failure(
                StatusCode::FORBIDDEN,
                "a page of another origin may change nothing here".to_owned(),
            ));
        }
        if request.uri().path() != HEALTH && !self.has_token(headers) {
            let cause =
                "send the token as `Authorization: Bearer TOKEN`, or as the password of any user";
            return Err(Failure(StatusCode::UNAUTHORIZED, cause.to_owned()));
        }
        Ok(())
    }
}

/// Stands before every route.
pub(super) async fn admit(
    State(guard): State<Arc<Guard>>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match guard.check(&request) {
        Ok(()) => next.run(request).await,
        Err(failure) => {
            discard(request);
            failure.into_response()
        }
    };
    let asks = response.status() == StatusCode::UNAUTHORIZED;
    let headers = response.headers_mut();
    if asks {
        let challenge = HeaderValue::from_static("Basic realm=\"bearing-rul\", charset=\"UTF-8\"");
        headers.insert(header::WWW_AUTHENTICATE, challenge);
    }
    for (name, value) in [
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        headers
            .entry(name)
            .or_insert(HeaderValue::from_static(value));
    }
    response
}
