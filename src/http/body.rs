//! Reads request bodies within limits on size, total memory and speed.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderMap, header};
use http_body_util::BodyExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout, timeout_at};

use super::settings::Settings;
use crate::formats::gunzip;
use crate::model::{Code, Error, Result, shown};

/// Beyond the read timeout, a body gets one second for each of this many bytes.
const SLOWEST_BYTES_PER_SECOND: f64 = 16_384.0;
const DISCARD_TIME: Duration = Duration::from_secs(10);
/// Room for a form's boundaries and headers around a model of the largest size.
const FRAMING_BYTES: usize = 4 << 10;

#[derive(Clone, Copy)]
pub enum Kind {
    Upload,
    Query,
}

/// Uploads and queries have separate memory, so that the one cannot lock out the other.
pub struct Bodies {
    /// By kind: the largest body, and the free bytes.
    pools: [(usize, Arc<Semaphore>); 2],
    count: usize,
    timeout: Duration,
}

/// A body, which counts against the memory until it is dropped.
pub struct Received {
    bytes: Vec<u8>,
    is_gzip: bool,
    largest: usize,
    _memory: Option<OwnedSemaphorePermit>,
}

impl Received {
    /// The bytes without their `Content-Encoding`. Decompressing is work for a worker.
    pub fn take(&mut self) -> Result<Vec<u8>> {
        let bytes = std::mem::take(&mut self.bytes);
        if self.is_gzip {
            gunzip(&bytes, self.largest)
        } else {
            Ok(bytes)
        }
    }
}

impl Bodies {
    pub fn new(settings: &Settings) -> Bodies {
        let (count, sizes) = (
            settings.buffered_bodies,
            [
                settings.caps.caps().model_bytes + FRAMING_BYTES,
                settings.max_request_bytes,
            ],
        );
        Bodies {
            pools: sizes.map(|largest| (largest, Arc::new(Semaphore::new(count * largest)))),
            count,
            timeout: settings.read_timeout(),
        }
    }

    pub fn held(&self) -> usize {
        self.pools
            .iter()
            .map(|(largest, free)| self.count * largest - free.available_permits())
            .sum()
    }

    pub async fn receive(&self, request: Request, kind: Kind) -> Result<Received> {
        let (largest, free) = &self.pools[kind as usize];
        let too_large = || {
            Error::new(
                Code::TooLarge,
                format!("the body is larger than {largest} bytes"),
            )
        };
        let checked = if request.body().size_hint().lower() > *largest as u64 {
            Err(too_large())
        } else {
            is_gzip(request.headers())
        };
        let mut received = match checked {
            Ok(is_gzip) => Received {
                bytes: Vec::new(),
                is_gzip,
                largest: *largest,
                _memory: None,
            },
            Err(refusal) => {
                discard(request);
                return Err(refusal);
            }
        };
        let (mut body, started) = (request.into_body(), Instant::now());
        let refusal = loop {
            let earned =
                Duration::from_secs_f64(received.bytes.len() as f64 / SLOWEST_BYTES_PER_SECOND);
            let data = match timeout_at(
                (started + earned).min(Instant::now()) + self.timeout,
                body.frame(),
            )
            .await
            {
                Err(_) => {
                    return Err(Error::new(
                        Code::RequestTimeout,
                        "the body arrived too slowly",
                    ));
                }
                Ok(None) => return Ok(received),
                Ok(Some(Err(error))) => {
                    return Err(Error::new(
                        Code::MalformedRequest,
                        format!("the body could not be read: {error}"),
                    ));
                }
                Ok(Some(Ok(frame))) => frame.into_data().unwrap_or_default(),
            };
            if received.bytes.len() + data.len() > *largest {
                break too_large();
            }
            // Memory is claimed as bytes arrive, so a Content-Length alone reserves nothing.
            match (
                free.clone().try_acquire_many_owned(data.len() as u32),
                &mut received._memory,
            ) {
                (Ok(more), Some(memory)) => memory.merge(more),
                (Ok(first), memory) => *memory = Some(first),
                (Err(_), _) => {
                    break Error::new(
                        Code::Overloaded,
                        "too many large requests are being received",
                    );
                }
            }
            received.bytes.extend_from_slice(&data);
        };
        drain(body);
        Err(refusal)
    }
}

fn is_gzip(headers: &HeaderMap) -> Result<bool> {
    let encoding = headers.get(header::CONTENT_ENCODING).map(|value| {
        String::from_utf8_lossy(value.as_bytes())
            .trim()
            .to_lowercase()
    });
    match encoding.as_deref() {
        None | Some("" | "identity") => Ok(false),
        Some("gzip" | "x-gzip") => Ok(true),
        Some(other) => Err(Error::new(
            Code::MalformedRequest,
            format!(
                "the Content-Encoding {} is not read; use gzip",
                shown(other)
            ),
        )),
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
