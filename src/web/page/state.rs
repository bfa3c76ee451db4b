//! How the line stands: its state, its figures, its alarms and its links.

use jiff::tz::TimeZone;
use maud::{Markup, html};

use crate::line::Alarm;
use crate::model::words::printable;
use crate::status::{Link, Status};

const ALARMS_SHOWN: usize = 3;

/// Shapes, so that no meaning rests on colour. They are paths, since a display's fonts may be few.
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

pub fn header(status: &Status, zone: &TimeZone) -> Markup {
    let (class, icon, word) = match &status.hold {
        None => ("running", Icon::Running, "Running"),
        Some(_) => ("held", Icon::Held, "Infeed held"),
    };
    let shadow = status.shadow.then_some("Shadow mode: no saw is told anything");
    let detail = status.hold.as_deref().map(sentence).or(shadow.map(str::to_owned));
    let share = status.recent_yield.map_or("–".into(), |share| format!("{:.0}%", 100.0 * share));
    let figures = [
        ("yield", "yield", share),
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
