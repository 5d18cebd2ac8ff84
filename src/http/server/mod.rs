//! Starts the service, accepts connections, and ends it gracefully.

mod router;

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

use super::access::Access;
use super::service::Service;
use super::settings::Settings;
use crate::store::Database;
use router::router;

/// Bounds what one connection buffers, and so the size of a request's head.
const CONNECTION_BUFFER: usize = 128 << 10;
/// Threads beyond those of the workers, for the database's name lookups.
const SPARE_THREADS: usize = 16;
/// Out of file descriptors, the same error would come back at once.
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(50);

pub fn serve(settings: &Settings) -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(settings.workers())
        .build_global()?;
    // Work that has yielded its turn keeps its thread.
    let workers = settings.workers() + settings.public_workers();
    let paused = settings.queue_length() + settings.public_queue_length();
    let threads = 2 * workers + paused + SPARE_THREADS;
    tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .max_blocking_threads(threads)
        .build()?
        .block_on(run(settings))
}

async fn run(settings: &Settings) -> Result<(), Box<dyn Error>> {
    survive_file_size_limit()?;
    let database = Database::open(&settings.database_url)
        .await
        .map_err(|error| format!("the database cannot be opened: {error}"))?;
    let termination = termination()?;
    let listener = TcpListener::bind(&settings.listen)
        .await
        .map_err(|error| format!("cannot listen on {}: {error}", settings.listen))?;
    let address = listener.local_addr()?;
    let service = Arc::new(Service::new(settings, database));
    let access = Arc::new(Access::new(settings));
    if !address.ip().is_loopback() && access.is_open() {
        tracing::warn!(
            "listening beyond loopback with no keys: anyone who can connect may upload and delete; set FEATUREFIT_ADMIN_KEYS"
        );
    }
    tracing::info!("listening on http://{address}");

    let router = router(service.clone(), access);
    let connections = accept_until(termination, listener, router, settings).await;
    tracing::info!("finishing the requests that are running");
    connections.shutdown().await;
    service.database.close().await;
    Ok(())
}

/// Serves each connection in a task of its own. Returns those that are still open, with the listener closed.
async fn accept_until(
    termination: impl Future<Output = ()>,
    listener: TcpListener,
    router: Router,
    settings: &Settings,
) -> GracefulShutdown {
    let mut termination = std::pin::pin!(termination);
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(settings.read_timeout())
        .max_buf_size(CONNECTION_BUFFER);
    let routes = TowerToHyperService::new(router);
    let connections = GracefulShutdown::new();
    let places = Arc::new(Semaphore::new(settings.max_connections));
    loop {
        let next_caller = async {
            let place = places.clone().acquire_owned().await;
            (place, listener.accept().await)
        };
        let (place, accepted) = tokio::select! {
            caller = next_caller => caller,
            () = &mut termination => return connections,
        };
        match accepted {
            Ok((stream, _)) => {
                tune(&stream, settings.read_timeout());
                let connection = http.serve_connection(TokioIo::new(stream), routes.clone());
                let connection = connections.watch(connection);
                tokio::spawn(async move {
                    _ = connection.await;
                    drop(place);
                });
            }
            Err(error) => {
                tracing::warn!(%error, "a connection could not be accepted");
                tokio::time::sleep(PAUSE_AFTER_FAILED_ACCEPT).await;
            }
        }
    }
}

/// By default, a write past the limit on a file's size ends the process. After this it only fails. It needs a runtime.
fn survive_file_size_limit() -> std::io::Result<()> {
    // tokio's handler outlives the stream.
    #[cfg(unix)]
    drop(tokio::signal::unix::signal(libc::SIGXFSZ.into())?);
    Ok(())
}

fn tune(stream: &TcpStream, timeout: Duration) {
    _ = stream.set_nodelay(true);
    // Drops a caller that stops reading its answer, which hyper would hold for ever.
    #[cfg(target_os = "linux")]
    let _ = socket2::SockRef::from(stream).set_tcp_user_timeout(Some(3 * timeout));
    #[cfg(not(target_os = "linux"))]
    let _ = timeout;
}

/// The handlers are in place when this returns, so no signal is missed.
#[cfg(unix)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
