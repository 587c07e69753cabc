//! The HTTP server's socket and its connections.

use std::io;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::sync::Semaphore;

use super::Closing;
use super::guard::{Guard, admit};
use crate::watch::hooks::TOKEN;

/// Half of the files that a process may usually have open. Further clients wait their turn.
const MOST_CONNECTIONS: u32 = 512;
/// A connection on which no request begins for this long is closed.
const IDLE: Duration = Duration::from_secs(30);
/// After a failure to accept, as for want of file descriptors.
const BREATHER: Duration = Duration::from_millis(100);

pub(crate) struct Server {
    listener: TcpListener,
    pub(crate) address: SocketAddr,
    guard: Arc<Guard>,
}

impl Server {
    /// `HOST:PORT`, or a port of the loopback address.
    pub(crate) fn address(text: &str) -> Result<SocketAddr, String> {
        if let Ok(port) = text.trim_start_matches(':').parse::<u16>() {
            return Ok(([127, 0, 0, 1], port).into());
        }
        let found = text
            .to_socket_addrs()
            .map(|found| found.min_by_key(SocketAddr::is_ipv6));
        (found.ok().flatten())
            .ok_or_else(|| "expected a port, or an address such as 127.0.0.1:8080".to_owned())
    }

    /// `names` are those by which clients may call this host, besides its own.
    pub(crate) fn bind(
        address: SocketAddr,
        token: Option<String>,
        names: Vec<String>,
    ) -> io::Result<Self> {
        if token.is_none() && !address.ip().to_canonical().is_loopback() {
            let cause = format!(
                "others can reach {address}, so it needs a token: set {TOKEN}, or give --token-file"
            );
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        let listener = TcpListener::bind(address)
            .map_err(|error| io::Error::other(format!("cannot listen on {address}: {error}")))?;
        listener.set_nonblocking(true)?;
        Ok(Self {
            address: listener.local_addr()?,
            listener,
            guard: Guard::new(token, names).into(),
        })
    }

    pub(super) fn serve(
        &self,
        routes: Router,
        mut closing: Closing,
    ) -> io::Result<impl Future<Output = ()> + use<>> {
        let listener = tokio::net::TcpListener::from_std(self.listener.try_clone()?)?;
        let routes = routes.layer(axum::middleware::from_fn_with_state(
            Arc::clone(&self.guard),
            admit,
        ));
        let places = Arc::new(Semaphore::new(MOST_CONNECTIONS as usize));
        Ok(async move {
            loop {
                let next = async {
                    (
                        Arc::clone(&places).acquire_owned().await,
                        listener.accept().await,
                    )
                };
                let (place, accepted) = tokio::select! {
                    next = next => next,
                    () = closing.begun() => break,
                };
                let Ok((stream, _)) = accepted else {
                    tokio::time::sleep(BREATHER).await;
                    continue;
                };
                let (routes, closing) = (routes.clone(), closing.clone());
                tokio::spawn(async move {
                    converse(stream, routes, closing).await;
                    drop(place);
                });
            }
            let _ = places.acquire_many(MOST_CONNECTIONS).await;
        })
    }
}

async fn converse(stream: tokio::net::TcpStream, routes: Router, mut closing: Closing) {
    let _ = stream.set_nodelay(true);
    let connection = (hyper::server::conn::http1::Builder::new().timer(TokioTimer::new()))
        .header_read_timeout(IDLE)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(routes));
    let mut connection = std::pin::pin!(connection);
    tokio::select! {
        _ = connection.as_mut() => return,
        () = closing.begun() => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}
