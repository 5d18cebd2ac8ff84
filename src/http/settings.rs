//! The service's settings. Each is a flag and an environment variable.

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};

use crate::model::Caps;

fn within<T: TryFrom<u64> + Clone + Send + Sync + 'static>(
    least: u64,
    most: u64,
) -> RangedU64ValueParser<T> {
    RangedU64ValueParser::new().range(least..=most)
}

/// It has no `Debug`, since it holds secrets.
#[derive(Args)]
pub struct Settings {
    /// Address to listen on
    #[arg(
        long,
        env = "FEATUREFIT_LISTEN",
        default_value = "127.0.0.1:8080",
        value_name = "ADDRESS"
    )]
    pub listen: String,
    /// sqlite://PATH (created if absent) or postgres://…
    #[arg(
        long,
        env = "DATABASE_URL",
        default_value = "sqlite://featurefit.db",
        hide_env_values = true,
        value_name = "URL"
    )]
    pub database_url: String,
    /// Solves and uploads that compute at once [default: the number of cores]
    #[arg(
        long,
        env = "FEATUREFIT_WORKERS",
        value_parser = within::<usize>(1, 4096),
        value_name = "N"
    )]
    workers: Option<usize>,
    /// Bearer keys for every route, separated by commas
    #[arg(
        long,
        env = "FEATUREFIT_ADMIN_KEYS",
        value_delimiter = ',',
        hide_env_values = true,
        value_name = "KEYS"
    )]
    pub admin_keys: Vec<String>,
    /// Keys that may read and query models, but not upload or delete
    #[arg(
        long,
        env = "FEATUREFIT_SOLVE_KEYS",
        value_delimiter = ',',
        hide_env_values = true,
        value_name = "KEYS"
    )]
    pub solve_keys: Vec<String>,
    /// Other origins whose pages may call the service, or *
    #[arg(
        long,
        env = "FEATUREFIT_CORS_ORIGINS",
        value_delimiter = ',',
        value_parser = origin,
        value_name = "ORIGINS"
    )]
    pub cors_origins: Vec<String>,
    /// How log lines are written to standard error; RUST_LOG sets the level
    #[arg(
        long,
        env = "FEATUREFIT_LOG_FORMAT",
        default_value = "text",
        value_name = "FORMAT"
    )]
    pub log_format: LogFormat,
    /// Memory for the models in use
    #[arg(long, env = "FEATUREFIT_CACHE_BYTES", default_value_t = 1 << 30, value_name = "BYTES")]
    pub cache_bytes: u64,
    /// Requests that may wait for a worker [default: 64 for each worker]
    #[arg(
        long,
        env = "FEATUREFIT_QUEUE_LENGTH",
        value_parser = within::<usize>(0, 100_000),
        value_name = "N"
    )]
    queue_length: Option<usize>,
    /// How long a request may wait for workers, in all
    #[arg(
        long,
        env = "FEATUREFIT_QUEUE_WAIT_MS",
        default_value_t = 8_000,
        value_parser = within::<u64>(1, 10_000),
        value_name = "MS"
    )]
    queue_wait_ms: u64,
    /// How long a caller may stay silent while it sends or reads
    #[arg(
        long,
        env = "FEATUREFIT_READ_TIMEOUT_MS",
        default_value_t = 10_000,
        value_parser = within::<u64>(1, 3_600_000),
        value_name = "MS"
    )]
    read_timeout_ms: u64,
    /// Open connections; further callers wait to be accepted
    #[arg(
        long,
        env = "FEATUREFIT_MAX_CONNECTIONS",
        default_value_t = 4_096,
        value_parser = within::<usize>(1, 1 << 20),
        value_name = "N"
    )]
    pub max_connections: usize,
    /// The largest body of a request that is not an upload
    #[arg(
        long,
        env = "FEATUREFIT_MAX_REQUEST_BYTES",
        default_value_t = 32 << 20,
        value_parser = within::<usize>(1, 1 << 30),
        value_name = "BYTES"
    )]
    pub max_request_bytes: usize,
    /// How many of the largest uploads, and of the largest other requests, may be held in memory at once
    #[arg(
        long,
        env = "FEATUREFIT_BUFFERED_BODIES",
        default_value_t = 3,
        value_parser = within::<usize>(1, 1_000),
        value_name = "N"
    )]
    pub buffered_bodies: usize,
    #[command(flatten)]
    pub caps: CapSettings,
    #[command(flatten)]
    pub public: PublicSettings,
}

#[derive(Args)]
#[command(next_help_heading = "Callers with no key")]
pub struct PublicSettings {
    /// Their requests that compute at once, beside the other workers [default: half as many as those]
    #[arg(
        long,
        env = "FEATUREFIT_PUBLIC_WORKERS",
        value_parser = within::<usize>(1, 4096),
        value_name = "N"
    )]
    public_workers: Option<usize>,
    /// The work spent on one of their requests; the answer is then the best so far
    #[arg(
        long = "public-steps",
        env = "FEATUREFIT_PUBLIC_STEPS",
        default_value_t = 200_000_000,
        value_parser = within::<u64>(1, 1_000_000_000_000),
        value_name = "N"
    )]
    pub steps: u64,
    /// A longer time_limit_ms of theirs counts as this, and any request is given up a second later
    #[arg(
        long = "public-time-limit-ms",
        env = "FEATUREFIT_PUBLIC_TIME_LIMIT_MS",
        default_value_t = 2_000,
        value_parser = within::<u64>(1, 86_400_000),
        value_name = "MS"
    )]
    pub time_limit_ms: u64,
    /// The largest body of one of their requests
    #[arg(
        long = "public-request-bytes",
        env = "FEATUREFIT_PUBLIC_REQUEST_BYTES",
        default_value_t = 1 << 20,
        value_parser = within::<usize>(1, 1 << 24),
        value_name = "BYTES"
    )]
    pub request_bytes: usize,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// The upper ends keep every index within a `u32`.
#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct CapSettings {
    /// The largest model after decompression, with its imports and attribute table
    #[arg(
        long,
        env = "FEATUREFIT_MAX_MODEL_BYTES",
        default_value_t = Caps::DEFAULT.model_bytes,
        value_parser = within::<usize>(1, 1 << 30),
        value_name = "BYTES"
    )]
    max_model_bytes: usize,
    /// The most features, after cardinalities and imports are expanded
    #[arg(
        long,
        env = "FEATUREFIT_MAX_FEATURES",
        default_value_t = Caps::DEFAULT.features,
        value_parser = within::<usize>(1, 50_000_000),
        value_name = "N"
    )]
    max_features: usize,
    /// The deepest nesting of the tree, a formula or an attribute's value
    #[arg(
        long,
        env = "FEATUREFIT_MAX_DEPTH",
        default_value_t = Caps::DEFAULT.depth,
        value_parser = within::<usize>(1, 1_000_000),
        value_name = "N"
    )]
    max_depth: usize,
    /// The most numeric attributes
    #[arg(
        long,
        env = "FEATUREFIT_MAX_ATTRIBUTES",
        default_value_t = Caps::DEFAULT.attributes,
        value_parser = within::<usize>(1, 4_096),
        value_name = "N"
    )]
    max_attributes: usize,
    /// The largest k of a flattening
    #[arg(
        long,
        env = "FEATUREFIT_MAX_K",
        default_value_t = Caps::DEFAULT.k,
        value_parser = within::<usize>(1, 1_000_000),
        value_name = "N"
    )]
    max_k: usize,
    /// The most points of a trade-off
    #[arg(
        long,
        env = "FEATUREFIT_MAX_POINTS",
        default_value_t = Caps::DEFAULT.points,
        value_parser = within::<usize>(2, 100_000),
        value_name = "N"
    )]
    max_points: usize,
    /// The longest time_limit_ms
    #[arg(
        long,
        env = "FEATUREFIT_MAX_TIME_LIMIT_MS",
        default_value_t = Caps::DEFAULT.time_limit_ms,
        value_parser = within::<u64>(1, 86_400_000),
        value_name = "MS"
    )]
    max_time_limit_ms: u64,
    /// The work spent on compiling a model's constraints; what is left over is solved more slowly
    #[arg(
        long,
        env = "FEATUREFIT_COMPILE_STEPS",
        default_value_t = Caps::DEFAULT.compile_steps,
        value_parser = within::<u64>(0, 20_000_000_000),
        value_name = "N"
    )]
    compile_steps: u64,
}

impl CapSettings {
    pub fn caps(&self) -> Caps {
        Caps {
            model_bytes: self.max_model_bytes,
            features: self.max_features,
            depth: self.max_depth,
            attributes: self.max_attributes,
            k: self.max_k,
            points: self.max_points,
            time_limit_ms: self.max_time_limit_ms,
            compile_steps: self.compile_steps,
        }
    }
}

impl Settings {
    pub fn workers(&self) -> usize {
        self.workers
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get))
    }

    pub fn queue_length(&self) -> usize {
        self.queue_length.unwrap_or(64 * self.workers())
    }

    pub fn public_workers(&self) -> usize {
        let given = self.public.public_workers;
        given.unwrap_or_else(|| self.workers().div_ceil(2))
    }

    pub fn public_queue_length(&self) -> usize {
        self.queue_length.unwrap_or(64 * self.public_workers())
    }

    pub fn queue_wait(&self) -> Duration {
        Duration::from_millis(self.queue_wait_ms)
    }

    pub fn read_timeout(&self) -> Duration {
        Duration::from_millis(self.read_timeout_ms)
    }
}

/// Browsers leave these out of an origin.
pub const DEFAULT_PORTS: [(&str, &str); 2] = [("http://", ":80"), ("https://", ":443")];

fn without_default_port(origin: &str) -> &str {
    for (scheme, port) in DEFAULT_PORTS {
        if let Some(rest) = origin.strip_suffix(port)
            && rest.starts_with(scheme)
        {
            return rest;
        }
    }
    origin
}

/// As a browser would send it. An empty one, as from an unset variable in a compose file, matches nothing.
fn origin(text: &str) -> Result<String, String> {
    let origin = text.trim().trim_end_matches('/').to_ascii_lowercase();
    let origin = without_default_port(&origin);
    let is_origin = origin.split_once("://").is_some_and(|(scheme, host)| {
        !scheme.is_empty() && !host.is_empty() && !host.contains(['/', '*'])
    });
    if is_origin || matches!(origin, "" | "*") {
        Ok(origin.to_owned())
    } else {
        Err("an origin looks like https://shop.example".to_owned())
    }
}
