//! Bounds on what viewers can take: connections, time, memory and processor.

use std::collections::VecDeque;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

/// One more takes the place of the oldest, so that stuck viewers lock nobody out.
pub const MOST_OPEN: usize = 32;
/// For a connection's one request and its answer.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
const REQUEST_BYTES: usize = 32 << 10;
/// After each connection, and after each failure to take one.
const PAUSE: Duration = Duration::from_millis(5);

pub async fn accept(listener: TcpListener, router: Router) {
    let mut open: VecDeque<JoinHandle<_>> = VecDeque::new();
    loop {
        if let Ok((stream, _)) = listener.accept().await {
            open.retain(|connection| !connection.is_finished());
            if open.len() == MOST_OPEN {
                open.pop_front().inspect(|oldest| oldest.abort());
            }
            let connection = http1::Builder::new()
                .keep_alive(false)
                .half_close(true)
                .max_buf_size(REQUEST_BYTES)
                .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router.clone()));
            open.push_back(tokio::spawn(timeout(REQUEST_TIMEOUT, connection)));
        }
        sleep(PAUSE).await;
    }
}
