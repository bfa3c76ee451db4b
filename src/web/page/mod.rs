//! The live page: a frame that loads once, and its content, which a script fetches anew. Around the
//! other files' panels it shows how the line stands: its state, figures, alarms and links.

mod bins;
mod boards;
mod orders;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use jiff::tz::TimeZone;
use maud::{Markup, html};

use super::STALE;
use crate::files::drawing::board::textures;
use crate::files::html_page;
use crate::line::Alarm;
use crate::model::words::printable;
use crate::status::{Link, Status, View};

pub const STYLE: &str = include_str!("page.css");
pub const SCRIPT: &str = include_str!("page.js");
pub const ICON: &str = include_str!("icon.svg");

/// A wall display is never reloaded by hand, so it reloads itself when this changes.
pub static EDITION: LazyLock<String> = LazyLock::new(|| {
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), STYLE, SCRIPT).hash(&mut hasher);
    format!("{:x}", hasher.finish())
});

/// Who a page is for.
#[derive(Clone, Copy)]
pub enum Page {
    /// The operator.
    Line,
    /// The person at the sorter.
    Bins,
}

pub fn frame(page: Page) -> String {
    let source = match page {
        Page::Line => "live",
        Page::Bins => "live-bins",
    };
    let body = html! {
        body data-source=(source) data-edition=(*EDITION) data-stale-ms=(STALE.as_millis()) {
            svg .textures aria-hidden="true" { (textures()) }
            div #stale role="alert" hidden {
                strong { "Not live" }
                div {
                    p #silence {}
                    p { "Check the network, and " code { "systemctl status roughmill" } "." }
                }
            }
            main #live { noscript { "This page needs JavaScript. Try " code { "roughmill status" } "." } }
        }
    };
    let head = html! {
        link rel="icon" href="icon.svg";
        link rel="stylesheet" href="page.css";
        script src="page.js" defer {}
    };
    html_page("roughmill", head, body)
}

pub fn live(page: Page, view: &View, zone: &TimeZone) -> Markup {
    html! {
        (header(&view.status, zone))
        (alarms(&view.status.alarms))
        @match page {
            Page::Line => (line(view)),
            Page::Bins => (bins::for_the_sorter(view, zone)),
        }
    }
}

fn line(View { status, boards, yields, .. }: &View) -> Markup {
    html! {
        (boards::current(boards.last().map(|record| &**record), status.unit))
        div .columns {
            div .history { (boards::earlier(boards, status.unit)) (boards::yields(yields)) }
            (orders::draw(status, boards))
        }
        (bins::summary(status))
        (links(status))
    }
}

/// A shape beside a state, so that no meaning rests on colour alone. Each is an SVG path, since a
/// display may have few fonts.
#[derive(Clone, Copy)]
pub enum Icon {
    Running,
    Held,
    Alarm,
    Good,
    Bad,
    Waiting,
}

impl maud::Render for Icon {
    fn render(&self) -> Markup {
        let path = match self {
            Self::Running => "M4 2l18 10L4 22z",
            Self::Held => "M4 2h6v20H4zm10 0h6v20h-6z",
            Self::Alarm => "M12 1l12 21H0zm-1.4 7.5v7h2.8v-7zm0 8.5v2.8h2.8V17z",
            Self::Good => "M1 13l3-3 5 5L20 4l3 3L9 21z",
            Self::Bad => "M2 5l3-3 7 7 7-7 3 3-7 7 7 7-3 3-7-7-7 7-3-3 7-7z",
            Self::Waiting => "M1 10h5v5H1zm8.5 0h5v5h-5zm8.5 0h5v5h-5z",
        };
        html! { svg .icon viewBox="0 0 24 24" aria-hidden="true" { path d=(path) fill-rule="evenodd" {} } }
    }
}

const ALARMS_SHOWN: usize = 3;

pub fn header(status: &Status, zone: &TimeZone) -> Markup {
    let (class, icon, word) = match &status.hold {
        None if status.waiting => ("waiting", Icon::Waiting, "Waiting"),
        None => ("running", Icon::Running, "Running"),
        Some(_) => ("held", Icon::Held, "Infeed held"),
    };
    let shadow = status.shadow.then_some("Shadow mode: no saw is told anything");
    let waiting = status.waiting.then_some("Parts are owed, and no board comes");
    let detail = status.hold.as_deref().map(sentence).or(shadow.or(waiting).map(str::to_owned));
    let share = status.recent_yield.map_or("–".into(), |share| format!("{:.0}%", 100.0 * share));
    let figures = [
        ("yield", "confirmed yield", share),
        ("rate", "boards a minute", format!("{:.0}", status.boards_per_minute)),
        ("flight", "in flight", status.boards_in_flight.to_string()),
        ("boards", "boards", status.totals.boards.to_string()),
    ];
    let now = status.at.to_zoned_datetime(zone.clone());
    html! {
        header {
            div #state .(class) {
                (icon)
                div { h1 { (word) } @if let Some(detail) = detail { p { (detail) } } }
            }
            @for (id, name, figure) in figures { div .figure { b #(id) { (figure) } span { (name) } } }
            div .figure.clock { b #clock { (now.strftime("%H:%M:%S")) } span { (now.strftime("%a %-d %b")) } }
        }
    }
}

pub fn alarms(alarms: &[Alarm]) -> Markup {
    html! {
        @if !alarms.is_empty() {
            section #alarms {
                div .count { (Icon::Alarm) b { @if alarms.len() == 1 { "Alarm" } @else { (alarms.len()) " alarms" } } }
                ul {
                    @for alike in alarms[..alarms.len().min(ALARMS_SHOWN)].chunk_by(|a, b| a.remedy == b.remedy) {
                        li {
                            @for alarm in alike { b { (sentence(&alarm.problem)) "." } }
                            span { (with_commands(&alike[0].remedy)) }
                        }
                    }
                    @if let more @ 1.. = alarms.len().saturating_sub(ALARMS_SHOWN) {
                        li { span { (more) " more: see " code { "roughmill status" } "." } }
                    }
                }
            }
        }
    }
}

pub fn links(status: &Status) -> Markup {
    let look = |link: &Link| match link.state.as_str() {
        "opening" => ("waiting", Icon::Waiting),
        state if link.up && !state.starts_with("fault") => ("good", Icon::Good),
        _ => ("bad", Icon::Bad),
    };
    html! {
        footer {
            ul #links {
                @for link in &status.links {
                    @let (class, icon) = look(link);
                    li .(class) title=(printable(&link.address)) { (icon) (sentence(&link.name)) " " b { (link.state) } }
                }
            }
            p {
                @if status.shadow { b { "shadow mode" } " · " }
                @if let Some(lot) = &status.lot { "lot " (printable(lot)) " · " }
                (status.controller.name()) " controller"
            }
        }
    }
}

pub fn sentence(clause: &str) -> String {
    let clause = printable(clause);
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Messages put commands between backticks.
fn with_commands(text: &str) -> Markup {
    html! {
        @for (place, run) in printable(text).split('`').enumerate() {
            @if place % 2 == 1 { code { (run) } } @else { (run) }
        }
    }
}
