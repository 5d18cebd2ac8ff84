//! Who may call: the origin of the page, and the bearer key.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderName, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::{Choice, ConstantTimeEq};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::body;
use super::observe::REQUEST_ID;
use super::problem::{Failure, ProblemCode, Result};
use super::settings::{DEFAULT_PORTS, Settings};
use crate::model::shown;

const FORWARDED_HOST: HeaderName = HeaderName::from_static("x-forwarded-host");
/// How long a browser may remember the answer to a preflight.
const PREFLIGHT_AGE: Duration = Duration::from_secs(3600);

/// Each request that passes [`guard`] has one as an extension.
#[derive(Clone, Copy, PartialEq)]
pub enum Caller {
    /// It has a key, or needs none.
    Trusted,
    /// It may read and query public models, and nothing else.
    Keyless,
}

pub struct Access {
    admin_keys: Vec<String>,
    solve_keys: Vec<String>,
    origins: Vec<String>,
}

impl Access {
    pub fn new(settings: &Settings) -> Access {
        Access {
            admin_keys: tidy(&settings.admin_keys),
            solve_keys: tidy(&settings.solve_keys),
            origins: tidy(&settings.cors_origins),
        }
    }

    pub fn is_open(&self) -> bool {
        self.admin_keys.is_empty() && self.solve_keys.is_empty()
    }

    pub fn cors(&self) -> Option<CorsLayer> {
        if self.origins.is_empty() {
            return None;
        }
        let origins = self.origins.clone();
        let listed = AllowOrigin::predicate(move |origin, _| {
            is_listed(&origins, origin.to_str().unwrap_or(""))
        });
        let layer = CorsLayer::new()
            .allow_origin(listed)
            .allow_methods([Method::GET, Method::POST, Method::DELETE])
            .allow_headers([
                header::AUTHORIZATION,
                header::CONTENT_TYPE,
                header::CONTENT_ENCODING,
                REQUEST_ID,
            ])
            .expose_headers([
                header::LOCATION,
                header::RETRY_AFTER,
                header::CONTENT_DISPOSITION,
                REQUEST_ID,
            ])
            .max_age(PREFLIGHT_AGE);
        Some(layer)
    }

    /// Any page can post to us without a preflight, because uploads take any content type. So CORS alone is no guard.
    fn check_origin(&self, headers: &HeaderMap) -> Result<()> {
        let Some(origin) = headers.get(header::ORIGIN) else {
            return Ok(());
        };
        let origin = String::from_utf8_lossy(origin.as_bytes());
        let is_own = own_hosts(headers).any(|host| is_origin_of(&origin, host));
        if is_own || is_listed(&self.origins, &origin) {
            return Ok(());
        }
        let origin = shown(&origin);
        let detail = format!("the origin {origin} is not listed in FEATUREFIT_CORS_ORIGINS");
        Err(Failure::new(ProblemCode::Forbidden, detail))
    }

    fn check_key(&self, request: &Request) -> Result<Caller> {
        let route = request.extensions().get::<MatchedPath>();
        let route = route.map_or("", MatchedPath::as_str);
        if self.is_open() || !needs_key(route) {
            return Ok(Caller::Trusted);
        }
        let has_credentials = request.headers().contains_key(header::AUTHORIZATION);
        if !has_credentials && is_open_to_public(request, route) {
            return Ok(Caller::Keyless);
        }
        let key = bearer_key(request.headers()).ok_or_else(key_needed)?;
        let is_admin = is_among(&self.admin_keys, key);
        let may_solve = is_among(&self.solve_keys, key);
        if !is_admin && !may_solve {
            let detail = "the key is not one of this service's";
            return Err(Failure::new(ProblemCode::Unauthorized, detail));
        }
        if !is_admin && changes_models(request.method(), route) {
            let detail = "uploading and deleting need an admin key";
            return Err(Failure::new(ProblemCode::Forbidden, detail));
        }
        Ok(Caller::Trusted)
    }
}

/// The one refusal that a caller with no key gets, whatever it asked for.
pub fn key_needed() -> Failure {
    let detail = "send a key as \"Authorization: Bearer KEY\"";
    Failure::new(ProblemCode::Unauthorized, detail)
}

/// Whether a public model could be what the request is about.
fn is_open_to_public(request: &Request, route: &str) -> bool {
    let query = request.uri().query().unwrap_or_default().as_bytes();
    let mut parameters = url::form_urlencoded::parse(query);
    match route {
        _ if changes_models(request.method(), route) => false,
        "/models" => parameters.any(|(key, value)| key == "name" && !value.is_empty()),
        _ => route.starts_with("/models/{id}"),
    }
}

/// Whether the route asks for a key, once the service has any. Public models are the exception.
pub fn needs_key(route: &str) -> bool {
    route.starts_with("/models") || route == "/metrics"
}

fn changes_models(method: &Method, route: &str) -> bool {
    method == Method::DELETE || (method == Method::POST && route == "/models")
}

fn bearer_key(headers: &HeaderMap) -> Option<&[u8]> {
    const SCHEME: &[u8] = b"bearer ";
    let credentials = headers.get(header::AUTHORIZATION)?.as_bytes();
    let (scheme, key) = credentials.split_at_checked(SCHEME.len())?;
    scheme
        .eq_ignore_ascii_case(SCHEME)
        .then(|| key.trim_ascii())
}

/// It compares with every key in full, so that its time does not tell how much of one is right.
fn is_among(keys: &[String], key: &[u8]) -> bool {
    let mut is_found = Choice::from(0);
    for known in keys {
        is_found |= known.as_bytes().ct_eq(key);
    }
    is_found.into()
}

/// The hosts under which the caller may have reached this service.
///
/// A page on another origin cannot set X-Forwarded-Host without a preflight, which does not allow it.
fn own_hosts(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    let text = |name: HeaderName| headers.get(name)?.to_str().ok();
    // Each proxy adds the host that it was asked for, so the first is the browser's.
    let proxied = text(FORWARDED_HOST).unwrap_or("").split(',');
    let forwarded = proxied.map(str::trim).find(|host| !host.is_empty());
    [text(header::HOST), forwarded].into_iter().flatten()
}

fn is_origin_of(origin: &str, host: &str) -> bool {
    DEFAULT_PORTS.iter().any(|(scheme, port)| {
        let host = host.strip_suffix(port).unwrap_or(host);
        origin
            .strip_prefix(scheme)
            .is_some_and(|rest| rest.eq_ignore_ascii_case(host))
    })
}

/// Without the spaces and the empty entries that a list in a variable tends to have.
fn tidy(list: &[String]) -> Vec<String> {
    list.iter()
        .map(|entry| entry.trim().to_owned())
        .filter(|entry| !entry.is_empty())
        .collect()
}

fn is_listed(origins: &[String], origin: &str) -> bool {
    origins
        .iter()
        .any(|listed| listed == "*" || listed.eq_ignore_ascii_case(origin))
}

pub async fn pass_if(verdict: Result<()>, request: Request, next: Next) -> Response {
    match verdict {
        Ok(()) => next.run(request).await,
        Err(refusal) => {
            body::discard(request);
            refusal.into_response()
        }
    }
}

pub async fn guard(
    State(access): State<Arc<Access>>,
    mut request: Request,
    next: Next,
) -> Response {
    let verdict = access
        .check_origin(request.headers())
        .and_then(|()| access.check_key(&request))
        .map(|caller| _ = request.extensions_mut().insert(caller));
    pass_if(verdict, request, next).await
}

/// The CORS layer answers a preflight itself, before [`guard`] sees it.
pub async fn guard_preflight(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Response {
    let verdict = if request.method() == Method::OPTIONS {
        access.check_origin(request.headers())
    } else {
        Ok(())
    };
    pass_if(verdict, request, next).await
}
