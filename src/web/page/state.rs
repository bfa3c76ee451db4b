//! How the line stands: its state, its figures, its alarms and its links.

use jiff::tz::TimeZone;
use maud::{Markup, html};

use super::Icon;
use crate::line::Alarm;
use crate::model::words::printable;
use crate::status::{Link, Status};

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
