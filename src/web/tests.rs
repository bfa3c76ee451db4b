use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use axum::body::Body;
use axum::http::Request;
use hyper::service::Service;
use hyper_util::service::TowerToHyperService;

use super::*;
use crate::line::Alarm;
use crate::status::Status;

struct Server {
    address: SocketAddr,
    views: watch::Sender<Arc<View>>,
}

impl Server {
    fn start() -> Self {
        let views = watch::Sender::default();
        let address = serve(([127, 0, 0, 1], 0).into(), TimeZone::UTC, views.subscribe()).unwrap();
        Self { address, views }
    }

    fn ask(&self, request: &str, host: &str) -> String {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(format!("{request} HTTP/1.1\r\nHost: {host}\r\n\r\n").as_bytes()).unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        answer
    }
}

#[test]
fn the_page_is_read_only_and_answers_to_no_outside_name() {
    let server = Server::start();
    for (request, host, code) in [
        ("GET /", "127.0.0.1:8750", 200),
        ("GET /", "LocalHost", 200),
        ("GET /", "[::1]:8750", 200),
        ("GET /", "mill.example:8750", 403),
        ("GET /metrics", "localhost.mill.example", 403),
        ("POST /", "localhost", 405),
        ("GET /ledger.db", "localhost", 404),
        ("GET /health", "localhost", 503),
    ] {
        let answer = server.ask(request, host);
        assert!(answer.starts_with(&format!("HTTP/1.1 {code}")), "{request} {host}: {answer}");
    }
}

#[test]
fn stuck_viewers_give_way_to_new_ones() {
    let server = Server::start();
    let connect = |_| TcpStream::connect(server.address).unwrap();
    let mut stuck: Vec<TcpStream> = (0..MOST_OPEN).map(connect).collect();
    server.views.send_replace(Arc::default());
    assert!(server.ask("GET /live", "localhost").contains("Waiting for the first board"));
    // The oldest was closed before that answer was made, and not by its time running out later.
    stuck[0].set_read_timeout(Some(Duration::from_secs(5))).unwrap();
    assert_eq!(stuck[0].read(&mut [0]).unwrap(), 0);
}

#[tokio::test(start_paused = true)]
async fn health_follows_the_alarms_and_the_supervisor() {
    let (site, views) = (Arc::new(Site::new(TimeZone::UTC, true)), watch::Sender::default());
    let (router, seen) =
        (TowerToHyperService::new(routes::router(site.clone())), views.subscribe());
    tokio::spawn(async move { site.follow(seen).await });
    let health = async |wait| {
        tokio::time::sleep(wait).await;
        let answer =
            router.call(Request::get("/health").body(Body::empty()).unwrap()).await.unwrap();
        let code = answer.status().as_u16();
        let body = axum::body::to_bytes(answer.into_body(), usize::MAX).await.unwrap();
        format!("{code} {}", serde_json::from_slice::<serde_json::Value>(&body).unwrap()["health"])
    };
    let (moment, alarms) =
        (Duration::from_millis(1), vec![Alarm::new("rip", "down".into(), "Look.")]);
    views.send_replace(Arc::new(View {
        status: std::sync::LazyLock::new(Box::new(|| Status { alarms, ..Status::default() })),
        ..View::default()
    }));
    assert_eq!(health(moment).await, r#"503 "alarm""#);
    views.send_replace(Arc::default());
    assert_eq!(health(moment).await, r#"200 "ok""#);
    assert_eq!(health(STALE).await, r#"503 "stale""#);
}
