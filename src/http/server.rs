//! Starts the service, accepts connections, and ends it gracefully.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

use super::settings::Settings;
use super::{Service, log, router};
use crate::store::Database;

/// Bounds what one connection buffers, and so the size of a request's head.
const CONNECTION_BUFFER: usize = 128 << 10;

pub fn serve(settings: &Settings) -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(settings.workers())
        .build_global()?;
    // Work that has yielded its turn keeps its thread, and name lookups for the database need some too.
    let threads = 2 * settings.workers() + settings.queue_length() + 16;
    tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .max_blocking_threads(threads)
        .build()?
        .block_on(run(settings))
}

async fn run(settings: &Settings) -> Result<(), Box<dyn Error>> {
    log::survive_file_size_limit()?;
    let database = Database::open(&settings.database_url)
        .await
        .map_err(|error| format!("the database cannot be opened: {error}"))?;
    let mut termination = std::pin::pin!(termination()?);
    let listener = TcpListener::bind(&settings.listen)
        .await
        .map_err(|error| format!("cannot listen on {}: {error}", settings.listen))?;
    let (address, service) = (
        listener.local_addr()?,
        Arc::new(Service::new(settings, database)),
    );
    if !address.ip().is_loopback() && service.access.is_open() {
        tracing::warn!(
            "listening beyond loopback with no keys: anyone who can connect may upload and delete; set FEATUREFIT_ADMIN_KEYS"
        );
    }
    tracing::info!("listening on http://{address}");

    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(settings.read_timeout())
        .max_buf_size(CONNECTION_BUFFER);
    let (routes, graceful) = (
        TowerToHyperService::new(router(service.clone())),
        GracefulShutdown::new(),
    );
    let connections = Arc::new(Semaphore::new(settings.max_connections));
    loop {
        let accept = async {
            (
                connections.clone().acquire_owned().await,
                listener.accept().await,
            )
        };
        let (permit, accepted) = tokio::select! {
            accepted = accept => accepted,
            () = &mut termination => break,
        };
        match accepted {
            Ok((stream, _)) => {
                tune(&stream, settings.read_timeout());
                let connection =
                    graceful.watch(http.serve_connection(TokioIo::new(stream), routes.clone()));
                tokio::spawn(async move { (connection.await.is_ok(), drop(permit)) });
            }
            Err(error) => {
                // Out of file descriptors, the same error would come back at once.
                tracing::warn!(%error, "a connection could not be accepted");
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
        }
    }
    drop(listener);
    tracing::info!("finishing the requests that are running");
    graceful.shutdown().await;
    service.database.close().await;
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
    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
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
