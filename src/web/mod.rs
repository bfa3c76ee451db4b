//! The live page, `/metrics` and `/health`. Nothing here can change the line.
//!
//! The server has a thread and a runtime of its own, and shares only the latest
//! [`View`] with the supervisor. So no viewer, however slow, can delay a board.

mod metrics;
mod page;
mod routes;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use jiff::tz::TimeZone;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};
use tracing::{info, warn};

use self::routes::Site;
use crate::files::describe_io;
use crate::settings::service::Service;
use crate::status::View;

/// How often a port that cannot be opened is tried again. At boot, the PC may not have its address.
const RETRY: Duration = Duration::from_secs(1);

/// Serves, if the config says so, until `views` has no sender. The line runs on without a page.
pub fn start(service: &Service, views: watch::Receiver<Arc<View>>) {
    let Some(address) = service.web else { return };
    let zone = service.calendar.zone();
    let still_wanted = views.clone();
    let open = move || {
        let opened = serve(address, zone.clone(), views.clone());
        opened.map(|address| info!("the live page is at http://{address}/"))
    };
    let Err(error) = open() else { return };
    warn!(
        "there is no live page, since {address} cannot be opened: {}. Check web.listen, and that \
         no other program has the port; retrying.",
        describe_io(&error)
    );
    thread::spawn(move || {
        while still_wanted.has_changed().is_ok() && open().is_err() {
            thread::sleep(RETRY);
        }
    });
}

fn serve(
    address: SocketAddr,
    zone: TimeZone,
    views: watch::Receiver<Arc<View>>,
) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    thread::Builder::new().name("web".into()).spawn(move || {
        let site = Arc::new(Site::new(zone, address.ip().to_canonical().is_loopback()));
        let serving = async {
            let listener = tokio::net::TcpListener::from_std(listener)?;
            tokio::spawn(accept(listener, routes::router(site.clone())));
            site.follow(views).await;
            Ok(())
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        if let Err(error) = runtime.and_then(|runtime| runtime.block_on(serving)) {
            warn!("the live page has stopped: {}. Restart roughmill.", describe_io(&error));
        }
    })?;
    Ok(address)
}

/// The supervisor sends a view four times a second, so one this old means that it is stuck.
/// The server and the page's script both use this limit.
const STALE: Duration = Duration::from_secs(5);

/// Connections. One more takes the place of the oldest, so that stuck viewers lock nobody out.
const MOST_OPEN: usize = 32;
/// For a connection's one request and its answer.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
const REQUEST_BYTES: usize = 32 << 10;
/// After each connection, and after each failure to take one.
const PAUSE: Duration = Duration::from_millis(5);

/// Bounds what viewers can take: connections, time, memory and processor.
async fn accept(listener: tokio::net::TcpListener, router: Router) {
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
