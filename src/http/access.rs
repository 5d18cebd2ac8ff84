//! Who may call: the origin of the page, and the bearer key.

use std::time::Duration;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderName, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::{Choice, ConstantTimeEq};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::observe::REQUEST_ID;
use super::settings::{DEFAULT_PORTS, Settings};
use super::{Shared, body};
use crate::model::{Code, Error, Result, shown};

pub struct Access {
    admin_keys: Vec<String>,
    solve_keys: Vec<String>,
    origins: Vec<String>,
}

impl Access {
    pub fn new(settings: &Settings) -> Access {
        let tidy = |list: &[String]| {
            list.iter()
                .map(|entry| entry.trim().to_owned())
                .filter(|entry| !entry.is_empty())
                .collect()
        };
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
        let origins = self.origins.clone();
        (!origins.is_empty()).then(|| {
            CorsLayer::new()
                .allow_origin(AllowOrigin::predicate(move |origin, _| {
                    is_listed(&origins, origin.to_str().unwrap_or(""))
                }))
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
                .max_age(Duration::from_secs(3600))
        })
    }

    /// Any page can post to us without a preflight, because uploads take any content type. So CORS alone is no guard.
    fn check_origin(&self, headers: &HeaderMap) -> Result<()> {
        let Some(origin) = headers
            .get(header::ORIGIN)
            .map(|origin| String::from_utf8_lossy(origin.as_bytes()))
        else {
            return Ok(());
        };
        // A page on another origin cannot set X-Forwarded-Host without a preflight, which does not allow it.
        let text = |name: HeaderName| headers.get(name).and_then(|value| value.to_str().ok());
        // Each proxy adds the host that it was asked for, so the first is the browser's.
        let forwarded = text(HeaderName::from_static("x-forwarded-host"))
            .and_then(|list| list.split(',').map(str::trim).find(|host| !host.is_empty()));
        let hosts = [text(header::HOST), forwarded];
        let is_own = DEFAULT_PORTS.iter().any(|(scheme, port)| {
            let names = |host: &&str| {
                origin.strip_prefix(scheme).is_some_and(|own| {
                    own.eq_ignore_ascii_case(host.strip_suffix(port).unwrap_or(host))
                })
            };
            hosts.iter().flatten().any(names)
        });
        if is_own || is_listed(&self.origins, &origin) {
            return Ok(());
        }
        Err(Error::new(
            Code::Forbidden,
            format!(
                "the origin {} is not listed in FEATUREFIT_CORS_ORIGINS",
                shown(&origin)
            ),
        ))
    }

    fn check_key(&self, request: &Request) -> Result<()> {
        let route = request
            .extensions()
            .get::<MatchedPath>()
            .map_or("", MatchedPath::as_str);
        if self.is_open() || !(route.starts_with("/models") || route == "/metrics") {
            return Ok(());
        }
        let credentials = request
            .headers()
            .get(header::AUTHORIZATION)
            .and_then(|value| value.as_bytes().split_at_checked(7));
        let Some((_, key)) =
            credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"bearer "))
        else {
            return Err(Error::new(
                Code::Unauthorized,
                "send a key as \"Authorization: Bearer KEY\"",
            ));
        };
        let is_among = |keys: &[String]| {
            keys.iter().fold(Choice::from(0), |found, known| {
                found | known.as_bytes().ct_eq(key.trim_ascii())
            })
        };
        let (is_admin, may_solve) = (is_among(&self.admin_keys), is_among(&self.solve_keys));
        let changes_models = request.method() == Method::DELETE
            || (request.method() == Method::POST && route == "/models");
        match (is_admin.into(), may_solve.into()) {
            (false, false) => Err(Error::new(
                Code::Unauthorized,
                "the key is not one of this service's",
            )),
            (false, true) if changes_models => Err(Error::new(
                Code::Forbidden,
                "uploading and deleting need an admin key",
            )),
            _ => Ok(()),
        }
    }
}

fn is_listed(origins: &[String], origin: &str) -> bool {
    origins
        .iter()
        .any(|listed| listed == "*" || listed.eq_ignore_ascii_case(origin))
}

async fn pass_if(verdict: Result<()>, request: Request, next: Next) -> Response {
    match verdict {
        Ok(()) => next.run(request).await,
        Err(refusal) => {
            body::discard(request);
            refusal.into_response()
        }
    }
}

pub async fn guard(State(service): Shared, request: Request, next: Next) -> Response {
    let verdict = service
        .access
        .check_origin(request.headers())
        .and_then(|()| service.access.check_key(&request));
    pass_if(verdict, request, next).await
}

/// The CORS layer answers a preflight itself, before [`guard`] sees it.
pub async fn guard_preflight(State(service): Shared, request: Request, next: Next) -> Response {
    let verdict = if request.method() == Method::OPTIONS {
        service.access.check_origin(request.headers())
    } else {
        Ok(())
    };
    pass_if(verdict, request, next).await
}
