//! The Prometheus metrics.

use std::time::Duration;

use axum::extract::State;
use axum::http::{Method, header};
use axum::response::IntoResponse;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};

use super::Shared;

type Labels<const N: usize> = [(&'static str, String); N];

/// Each is read when the metrics are asked for, in this order.
const GAUGES: [(&str, &str); 6] = [
    ("workers", "Solves and uploads that may compute at once"),
    ("workers_busy", "Solves and uploads that are computing"),
    ("queue_length", "Requests waiting for a worker"),
    ("cache_models", "Models in memory"),
    ("cache_bytes", "Estimated memory of the models in memory"),
    ("body_bytes", "Request bodies held in memory"),
];

pub struct Metrics {
    registry: Registry,
    latencies: Family<Labels<3>, Histogram>,
    answers: Family<[(&'static str, &'static str); 2], Counter>,
    pub cache_lookups: Counter,
    pub cache_loads: Counter,
    pub rebuilds: Counter,
    gauges: [Gauge; GAUGES.len()],
}

fn registered<M: Metric + Clone>(registry: &mut Registry, name: &str, help: &str, metric: M) -> M {
    registry.register(name, help, metric.clone());
    metric
}

impl Metrics {
    pub fn new() -> Metrics {
        let mut registry = Registry::with_prefix("featurefit");
        let buckets: fn() -> Histogram = || Histogram::new(exponential_buckets(0.000_25, 2.0, 19));
        Metrics {
            latencies: registered(
                &mut registry,
                "request_duration_seconds",
                "Time to answer",
                Family::new_with_constructor(buckets),
            ),
            answers: registered(
                &mut registry,
                "answers",
                "Answers of solve",
                Family::default(),
            ),
            cache_lookups: registered(
                &mut registry,
                "cache_lookups",
                "Requests that needed a model in memory",
                Counter::default(),
            ),
            cache_loads: registered(
                &mut registry,
                "cache_loads",
                "Lookups that went to the database",
                Counter::default(),
            ),
            rebuilds: registered(
                &mut registry,
                "rebuilds",
                "Models whose derived data was old or damaged",
                Counter::default(),
            ),
            gauges: GAUGES
                .map(|(name, help)| registered(&mut registry, name, help, Gauge::default())),
            registry,
        }
    }

    pub fn count_request(&self, route: &str, method: &Method, status: u16, elapsed: Duration) {
        // A caller can invent methods, and each label value costs memory.
        let method = if [
            Method::GET,
            Method::POST,
            Method::DELETE,
            Method::HEAD,
            Method::OPTIONS,
        ]
        .contains(method)
        {
            method.as_str()
        } else {
            "other"
        };
        let labels = [
            ("route", route.to_owned()),
            ("method", method.to_owned()),
            ("status", status.to_string()),
        ];
        self.latencies
            .get_or_create(&labels)
            .observe(elapsed.as_secs_f64());
    }

    pub fn count_answer(&self, algorithm: &'static str, status: &'static str) {
        self.answers
            .get_or_create(&[("algorithm", algorithm), ("status", status)])
            .inc();
    }
}

/// Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "service", operation_id = "metrics",
    responses((status = 200, description = "The metrics", content_type = "application/openmetrics-text", body = String)))]
pub async fn scrape(State(service): Shared) -> impl IntoResponse {
    let ((models, bytes), [workers, busy, waiting]) =
        (service.cache.usage().await, service.workers.usage());
    let readings = [
        workers,
        busy,
        waiting,
        models as usize,
        bytes as usize,
        service.bodies.held(),
    ];
    service
        .metrics
        .gauges
        .iter()
        .zip(readings)
        .for_each(|(gauge, reading)| _ = gauge.set(reading as i64));
    let mut text = String::new();
    _ = prometheus_client::encoding::text::encode(&mut text, &service.metrics.registry);
    (
        [(
            header::CONTENT_TYPE,
            "application/openmetrics-text; version=1.0.0; charset=utf-8",
        )],
        text,
    )
}
