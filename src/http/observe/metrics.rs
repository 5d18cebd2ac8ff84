//! The Prometheus metrics.

use std::time::Duration;

use axum::http::Method;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};

/// A caller can invent methods, and each label value costs memory, so only these are told apart.
const METHODS: [Method; 5] = [
    Method::GET,
    Method::POST,
    Method::DELETE,
    Method::HEAD,
    Method::OPTIONS,
];

type Labels<Value, const N: usize> = [(&'static str, Value); N];

pub struct Metrics {
    registry: Registry,
    latencies: Family<Labels<String, 3>, Histogram>,
    answers: Family<Labels<&'static str, 2>, Counter>,
    pub cache_lookups: Counter,
    pub cache_loads: Counter,
    pub rebuilds: Counter,
    pub gauges: Gauges,
}

/// They are set when the metrics are asked for.
pub struct Gauges {
    pub workers: Gauge,
    pub workers_busy: Gauge,
    pub queue_length: Gauge,
    pub public_workers_busy: Gauge,
    pub public_queue_length: Gauge,
    pub cache_models: Gauge,
    pub cache_bytes: Gauge,
    pub body_bytes: Gauge,
}

fn registered<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

/// Its buckets double from a quarter of a millisecond to about a minute.
fn latency_histogram() -> Histogram {
    Histogram::new(exponential_buckets(0.000_25, 2.0, 19))
}

impl Gauges {
    fn new(registry: &mut Registry) -> Gauges {
        let mut gauge = |name, help| registered(registry, name, help);
        Gauges {
            workers: gauge("workers", "Solves and uploads that may compute at once"),
            workers_busy: gauge("workers_busy", "Solves and uploads that are computing"),
            queue_length: gauge("queue_length", "Requests waiting for a worker"),
            public_workers_busy: gauge(
                "public_workers_busy",
                "Requests with no key that are computing",
            ),
            public_queue_length: gauge(
                "public_queue_length",
                "Requests with no key that wait for a worker",
            ),
            cache_models: gauge("cache_models", "Models in memory"),
            cache_bytes: gauge("cache_bytes", "Estimated memory of the models in memory"),
            body_bytes: gauge("body_bytes", "Request bodies held in memory"),
        }
    }
}

impl Metrics {
    pub fn new() -> Metrics {
        let mut registry = Registry::with_prefix("featurefit");
        let latencies = Family::new_with_constructor(latency_histogram as fn() -> Histogram);
        registry.register(
            "request_duration_seconds",
            "Time to answer",
            latencies.clone(),
        );
        let answers = registered(&mut registry, "answers", "Answers of solve");
        let mut counter = |name, help| registered(&mut registry, name, help);
        Metrics {
            latencies,
            answers,
            cache_lookups: counter("cache_lookups", "Requests that needed a model in memory"),
            cache_loads: counter("cache_loads", "Lookups that went to the database"),
            rebuilds: counter("rebuilds", "Models whose derived data was old or damaged"),
            gauges: Gauges::new(&mut registry),
            registry,
        }
    }

    /// In the OpenMetrics format.
    pub fn text(&self) -> String {
        let mut text = String::new();
        _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }

    pub fn count_request(&self, route: &str, method: &Method, status: u16, elapsed: Duration) {
        let method = if METHODS.contains(method) {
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
