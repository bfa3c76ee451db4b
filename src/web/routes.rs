//! What each address answers.

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

use axum::body::Bytes;
use axum::extract::{Path, Request, State};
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

use super::page::{self, Page};
use super::{STALE, metrics};
use crate::files::bin_ticket;
use crate::status::View;

const CONTENT_SECURITY_POLICY: &str =
    "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'";

/// What every request shares: the latest view of the line, and the settings for showing it.
pub struct Site {
    zone: TimeZone,
    on_loopback: bool,
    latest: watch::Sender<Option<Arc<Snapshot>>>,
}

/// One view of the line, and when it arrived.
struct Snapshot {
    view: Arc<View>,
    arrived: Instant,
    /// Drawn when the first viewer asks, and shared with the rest.
    drawn: [OnceLock<Bytes>; 2],
}

/// The supervisor has yet to send its first view, so there is nothing to show.
struct Starting;

impl IntoResponse for Starting {
    fn into_response(self) -> Response {
        (StatusCode::SERVICE_UNAVAILABLE, "roughmill is starting.\n").into_response()
    }
}

impl Site {
    pub fn new(zone: TimeZone, on_loopback: bool) -> Self {
        Self { zone, on_loopback, latest: watch::Sender::new(None) }
    }

    pub async fn follow(&self, mut views: watch::Receiver<Arc<View>>) {
        while views.changed().await.is_ok() {
            let view = views.borrow_and_update().clone();
            let snapshot = Snapshot { view, arrived: Instant::now(), drawn: Default::default() };
            self.latest.send_replace(Some(Arc::new(snapshot)));
        }
    }

    fn latest(&self) -> Result<Arc<Snapshot>, Starting> {
        self.latest.borrow().clone().ok_or(Starting)
    }
}

impl Snapshot {
    fn is_stale(&self) -> bool {
        self.arrived.elapsed() >= STALE
    }
}

pub fn router(site: Arc<Site>) -> Router {
    let asset = |kind: &'static str, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, kind)], text) })
    };
    Router::new()
        .route("/", get(|| async { Html(page::frame(Page::Line)) }))
        .route("/live", get(|site| live(site, Page::Line)))
        .route("/bins", get(|| async { Html(page::frame(Page::Bins)) }))
        .route("/live-bins", get(|site| live(site, Page::Bins)))
        .route("/tickets/{number}", get(bin_ticket))
        .route("/ticket.css", asset("text/css; charset=utf-8", bin_ticket::STYLE))
        .route("/metrics", get(metrics_text))
        .route("/health", get(health))
        .route("/page.css", asset("text/css; charset=utf-8", page::STYLE))
        .route("/page.js", asset("text/javascript; charset=utf-8", page::SCRIPT))
        .route("/icon.svg", asset("image/svg+xml", page::ICON))
        .layer(middleware::from_fn_with_state(site.clone(), check_host))
        .with_state(site)
}

/// A web site can point its own name at 127.0.0.1 to read a loopback page, so names are refused.
async fn check_host(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    if site.on_loopback && !request.headers().get(header::HOST).is_none_or(cannot_be_rebound) {
        return (StatusCode::FORBIDDEN, "Ask for this page by its IP address, or as localhost.\n")
            .into_response();
    }
    let headers = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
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

async fn live(State(site): State<Arc<Site>>, page: Page) -> Result<impl IntoResponse, Starting> {
    let latest = site.latest()?;
    let drawn = latest.drawn[page as usize]
        .get_or_init(|| page::live(page, &latest.view, &site.zone).into_string().into());
    let age = latest.arrived.elapsed().as_millis().to_string();
    Ok(([("x-age-ms", age), ("x-edition", page::EDITION.clone())], Html(drawn.clone())))
}

async fn bin_ticket(
    State(site): State<Arc<Site>>,
    Path(number): Path<u64>,
) -> Result<Response, Starting> {
    let latest = site.latest()?;
    let Some(ticket) = latest.view.bin_tickets.iter().find(|it| it.ticket == number) else {
        let text =
            format!("This page has only the latest tickets. Run `roughmill ticket {number}`.\n");
        return Ok((StatusCode::NOT_FOUND, text).into_response());
    };
    let style = maud::html! { link rel="stylesheet" href="../ticket.css"; link rel="icon" href="../icon.svg"; };
    Ok(Html(bin_ticket::page(ticket, &site.zone, style)).into_response())
}

async fn metrics_text(State(site): State<Arc<Site>>) -> Result<impl IntoResponse, Starting> {
    let latest = site.latest()?;
    let text = metrics::text(&latest.view.status, latest.arrived.elapsed());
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
