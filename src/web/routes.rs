//! What each address answers.

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use jiff::tz::TimeZone;
use serde_json::json;
use tokio::sync::watch;
use tokio::time::Instant;

use super::{metrics, page};
use crate::status::View;

/// The supervisor sends a view four times a second, so one this old means that it is stuck.
pub const STALE: Duration = Duration::from_secs(5);
const POLICY: &str =
    "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'";

pub struct Site {
    zone: TimeZone,
    on_loopback: bool,
    latest: watch::Sender<Option<Arc<Snapshot>>>,
}

struct Snapshot {
    view: Arc<View>,
    came: Instant,
    /// Drawn when the first viewer asks, and shared with the rest.
    drawn: OnceLock<Bytes>,
}

type Answer<T> = Result<T, (StatusCode, &'static str)>;

impl Site {
    pub fn new(zone: TimeZone, on_loopback: bool) -> Self {
        Self { zone, on_loopback, latest: watch::Sender::new(None) }
    }

    pub async fn follow(&self, mut views: watch::Receiver<Arc<View>>) {
        while views.changed().await.is_ok() {
            let view = views.borrow_and_update().clone();
            let snapshot = Snapshot { view, came: Instant::now(), drawn: OnceLock::new() };
            self.latest.send_replace(Some(Arc::new(snapshot)));
        }
    }

    fn latest(&self) -> Answer<Arc<Snapshot>> {
        self.latest
            .borrow()
            .clone()
            .ok_or((StatusCode::SERVICE_UNAVAILABLE, "roughmill is starting.\n"))
    }
}

impl Snapshot {
    fn is_stale(&self) -> bool {
        self.came.elapsed() >= STALE
    }
}

pub fn router(site: Arc<Site>) -> Router {
    let asset = |kind: &'static str, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, kind)], text) })
    };
    Router::new()
        .route("/", get(|| async { Html(page::frame()) }))
        .route("/live", get(live))
        .route("/metrics", get(measures))
        .route("/health", get(health))
        .route("/page.css", asset("text/css; charset=utf-8", page::STYLE))
        .route("/page.js", asset("text/javascript; charset=utf-8", page::SCRIPT))
        .route("/icon.svg", asset("image/svg+xml", page::ICON))
        .layer(middleware::from_fn_with_state(site.clone(), guard))
        .with_state(site)
}

/// A web site can point its own name at 127.0.0.1 to read a loopback page, so names are refused.
async fn guard(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    if site.on_loopback && !request.headers().get(header::HOST).is_none_or(cannot_be_rebound) {
        return (StatusCode::FORBIDDEN, "Ask for this page by its IP address, or as localhost.\n")
            .into_response();
    }
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    (headers, next.run(request).await).into_response()
}

fn cannot_be_rebound(host: &HeaderValue) -> bool {
    Authority::try_from(host.as_bytes()).is_ok_and(|authority| {
        let host = authority.host().trim_matches(['[', ']']);
        host.eq_ignore_ascii_case("localhost") || host.parse::<IpAddr>().is_ok()
    })
}

async fn live(State(site): State<Arc<Site>>) -> Answer<impl IntoResponse> {
    let latest = site.latest()?;
    let drawn =
        latest.drawn.get_or_init(|| page::live(&latest.view, &site.zone).into_string().into());
    let age = latest.came.elapsed().as_millis().to_string();
    Ok(([("x-age-ms", age), ("x-edition", page::EDITION.clone())], Html(drawn.clone())))
}

async fn measures(State(site): State<Arc<Site>>) -> Answer<impl IntoResponse> {
    let latest = site.latest()?;
    let text = metrics::text(&latest.view.status, latest.came.elapsed());
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
}

async fn health(State(site): State<Arc<Site>>) -> impl IntoResponse {
    let latest = site.latest().ok();
    let health = match &latest {
        None => "starting",
        Some(latest) if latest.is_stale() => "stale",
        Some(latest) if !latest.view.status.alarms.is_empty() => "alarm",
        Some(_) => "ok",
    };
    let status = latest.as_ref().map(|latest| &latest.view.status);
    let alarms = status.map_or(&[][..], |status| &status.alarms);
    let code = if health == "ok" { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    (code, Json(json!({ "health": health, "hold": status.map(|it| &it.hold), "alarms": alarms })))
}
