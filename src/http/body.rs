//! Reads request bodies within limits on size, total memory and speed.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderMap, header};
use http_body_util::BodyExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout, timeout_at};

use super::access::Caller;
use super::problem::{Failure, ProblemCode, Result};
use super::settings::Settings;
use crate::formats::gunzip;
use crate::model::shown;

/// Beyond the read timeout, a body gets one second for each of this many bytes.
const SLOWEST_BYTES_PER_SECOND: f64 = 16_384.0;
/// How long a refused body is read on, so that its caller gets to read the refusal.
const DISCARD_TIME: Duration = Duration::from_secs(10);
/// Room for a form's boundaries and headers around a model of the largest size.
const FRAMING_BYTES: usize = 4 << 10;
/// Callers with no key are many and their bodies small, so there is room for this many of the largest.
const PUBLIC_BODIES: usize = 64;

#[derive(Clone, Copy)]
pub enum Kind {
    Upload,
    Query(Caller),
}

/// Uploads, queries and the queries of callers with no key have separate memory, so that none can lock out another.
pub struct Bodies {
    uploads: Allowance,
    queries: Allowance,
    public_queries: Allowance,
    timeout: Duration,
}

/// The memory for one kind of body.
struct Allowance {
    largest_body: usize,
    total: usize,
    /// A permit for each free byte.
    free: Arc<Semaphore>,
}

/// A body, which counts against the memory until it is dropped.
pub struct Received {
    bytes: Vec<u8>,
    is_gzip: bool,
    largest: usize,
    memory: Option<OwnedSemaphorePermit>,
}

impl Received {
    /// The bytes without their `Content-Encoding`. Decompressing is work for a worker.
    pub fn take(&mut self) -> crate::model::Result<Vec<u8>> {
        let bytes = std::mem::take(&mut self.bytes);
        if self.is_gzip {
            gunzip(&bytes, self.largest)
        } else {
            Ok(bytes)
        }
    }
}

impl Allowance {
    fn new(largest_body: usize, body_count: usize) -> Allowance {
        let total = body_count * largest_body;
        Allowance {
            largest_body,
            total,
            free: Arc::new(Semaphore::new(total)),
        }
    }

    fn held(&self) -> usize {
        self.total - self.free.available_permits()
    }

    fn check_size(&self, bytes: u64) -> Result<()> {
        if bytes > self.largest_body as u64 {
            let detail = format!("the body is larger than {} bytes", self.largest_body);
            return Err(Failure::new(ProblemCode::TooLarge, detail));
        }
        Ok(())
    }

    /// An empty body to fill, unless the request's head is reason enough to refuse it.
    fn admit(&self, request: &Request) -> Result<Received> {
        self.check_size(request.body().size_hint().lower())?;
        Ok(Received {
            bytes: Vec::new(),
            is_gzip: is_gzip(request.headers())?,
            largest: self.largest_body,
            memory: None,
        })
    }

    /// Memory is claimed as bytes arrive, so a Content-Length alone reserves nothing.
    fn append(&self, received: &mut Received, data: &[u8]) -> Result<()> {
        self.check_size((received.bytes.len() + data.len()) as u64)?;
        let Ok(claimed) = self.free.clone().try_acquire_many_owned(data.len() as u32) else {
            let detail = "too many large requests are being received";
            return Err(Failure::new(ProblemCode::Overloaded, detail));
        };
        match &mut received.memory {
            Some(memory) => memory.merge(claimed),
            None => received.memory = Some(claimed),
        }
        received.bytes.extend_from_slice(data);
        Ok(())
    }
}

impl Bodies {
    pub fn new(settings: &Settings) -> Bodies {
        let largest_upload = settings.caps.caps().model_bytes + FRAMING_BYTES;
        let largest_public = settings
            .public
            .request_bytes
            .min(settings.max_request_bytes);
        Bodies {
            uploads: Allowance::new(largest_upload, settings.buffered_bodies),
            queries: Allowance::new(settings.max_request_bytes, settings.buffered_bodies),
            public_queries: Allowance::new(largest_public, PUBLIC_BODIES),
            timeout: settings.read_timeout(),
        }
    }

    /// The bytes of all bodies in memory.
    pub fn held(&self) -> usize {
        self.uploads.held() + self.queries.held() + self.public_queries.held()
    }

    pub async fn receive(&self, request: Request, kind: Kind) -> Result<Received> {
        let allowance = match kind {
            Kind::Upload => &self.uploads,
            Kind::Query(Caller::Trusted) => &self.queries,
            Kind::Query(Caller::Keyless) => &self.public_queries,
        };
        let mut received = match allowance.admit(&request) {
            Ok(empty) => empty,
            Err(refusal) => {
                discard(request);
                return Err(refusal);
            }
        };
        let mut body = request.into_body();
        let started = Instant::now();
        while let Some(data) = next_data(&mut body, self.deadline(started, &received)).await? {
            if let Err(refusal) = allowance.append(&mut received, &data) {
                drain(body);
                return Err(refusal);
            }
        }
        Ok(received)
    }

    /// When more must have arrived. A caller may neither fall silent nor trickle.
    fn deadline(&self, started: Instant, received: &Received) -> Instant {
        let earned =
            Duration::from_secs_f64(received.bytes.len() as f64 / SLOWEST_BYTES_PER_SECOND);
        (started + earned).min(Instant::now()) + self.timeout
    }
}

/// `None` at the body's end.
async fn next_data(body: &mut Body, deadline: Instant) -> Result<Option<Bytes>> {
    let Ok(frame) = timeout_at(deadline, body.frame()).await else {
        let detail = "the body arrived too slowly";
        return Err(Failure::new(ProblemCode::RequestTimeout, detail));
    };
    match frame {
        None => Ok(None),
        Some(Ok(frame)) => Ok(Some(frame.into_data().unwrap_or_default())),
        Some(Err(error)) => {
            let detail = format!("the body could not be read: {error}");
            Err(Failure::new(ProblemCode::MalformedRequest, detail))
        }
    }
}

fn is_gzip(headers: &HeaderMap) -> Result<bool> {
    let Some(encoding) = headers.get(header::CONTENT_ENCODING) else {
        return Ok(false);
    };
    let encoding = String::from_utf8_lossy(encoding.as_bytes());
    match encoding.trim().to_lowercase().as_str() {
        "" | "identity" => Ok(false),
        "gzip" | "x-gzip" => Ok(true),
        other => {
            let other = shown(other);
            let detail = format!("the Content-Encoding {other} is not read; use gzip");
            Err(Failure::new(ProblemCode::MalformedRequest, detail))
        }
    }
}

/// Drops a refused request. Closing on unread data would reset the connection, and the caller would miss the refusal.
pub fn discard(request: Request) {
    // Reading would invite a caller that is waiting for leave to send.
    if !request.headers().contains_key(header::EXPECT) {
        drain(request.into_body());
    }
}

fn drain(mut body: Body) {
    if !body.is_end_stream() {
        tokio::spawn(timeout(DISCARD_TIME, async move {
            while let Some(Ok(_)) = body.frame().await {}
        }));
    }
}
