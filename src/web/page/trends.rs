//! The latest boards' yield, and what each size has been worth.

use std::sync::Arc;

use maud::{Markup, html};

use crate::line::BoardRecord;
use crate::model::{Unit, Want};
use crate::status::{BoardYield, SizeStatus};

/// The yield's line is the mean over this many boards.
const AVERAGED: usize = 20;
/// The chart starts this many boards wide, and fills from the right.
const FEWEST_BARS: usize = 40;
/// A size's line has about this many points at most, which is all that its small chart can show.
const MOST_VALUES: usize = 50;

/// A bar for each board's confirmed yield, and on top of that what was planned and not made.
pub fn yields(used: &[BoardYield]) -> Markup {
    let bars = used.len().max(FEWEST_BARS);
    let x = |place: usize| (bars - used.len() + place) as f64;
    let bars_of = |parts: fn(&BoardYield) -> f64| {
        let bar = |(place, board): (usize, &BoardYield)| {
            let percent = 100.0 * parts(board) / board.area;
            format!("M{:.1} 100v-{percent:.1}h.7V100z", x(place) + 0.15)
        };
        used.iter().enumerate().map(bar).collect::<String>()
    };
    let unmade = |it: &BoardYield| if it.planned > it.confirmed + 0.01 { it.planned } else { 0.0 };
    let mean = |last: usize| {
        let window = &used[(last + 1).saturating_sub(AVERAGED)..=last];
        BoardYield::shares(window).map_or(0.0, |(_, confirmed)| 100.0 * confirmed)
    };
    let line = points((0..used.len()).map(|place| (x(place) + 0.5, mean(place))));
    html! {
        section #trend .card {
            div .caption {
                h2 { "Confirmed yield, board by board" }
                @if let Some(last) = used.len().checked_sub(1) {
                    span .mean { "mean of the last " (used.len().min(AVERAGED)) ": " b { (format!("{:.0}%", mean(last))) } }
                }
            }
            div .chart {
                div .axis { span { "100%" } span { "50%" } span { "0%" } }
                svg viewBox=(format!("0 0 {bars} 100")) preserveAspectRatio="none" role="img" aria-label="Yield of the latest boards" {
                    path .unmade d=(bars_of(unmade)) {}
                    path .bars d=(bars_of(|it| it.confirmed)) {}
                    path .grid d=(format!("M0 0H{bars}M0 50H{bars}M0 100H{bars}")) {}
                    polyline points=(line) {}
                }
            }
        }
    }
}

/// A size's value to the solvers, from zero to its own highest, and the latest figure.
pub fn value(size: &SizeStatus, records: &[Arc<BoardRecord>], unit: Unit) -> Markup {
    let sides = (unit.length(size.length.0), unit.length(size.width.0));
    let thickness = size.thickness.and_then(|thickness| unit.length(thickness.0));
    let value_on = |record: &Arc<BoardRecord>| {
        // A size that several orders share goes to the solvers under one of its ids.
        let alike = |want: &&Want| {
            (Some(want.size.length), Some(want.size.width)) == sides
                && want.size.make.counted_in() == size.counted_in
                && (&want.size.species, want.size.thickness) == (&size.species, thickness)
        };
        record
            .wants
            .iter()
            .filter(alike)
            .min_by_key(|want| want.size.id != size.id)
            .map_or(0.0, |want| want.value)
    };
    let solved: Vec<_> = records.iter().filter(|record| !record.wants.is_empty()).collect();
    let Some((latest, before)) = solved.split_last() else { return html! { td {} td {} } };
    // Picking by serial keeps the same boards from one refresh to the next, so the line is steady.
    let step = solved.len().div_ceil(MOST_VALUES) as u64;
    let picked = before.iter().filter(|record| record.serial % step == 0).chain([latest]);
    let values: Vec<f64> = picked.map(|record| value_on(record)).collect();
    let top = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let line = points(
        values.iter().zip(0..).map(|(value, place)| (f64::from(place), value / top * 100.0)),
    );
    html! {
        td .spark {
            svg viewBox=(format!("0 0 {} 100", (values.len() - 1).max(1))) preserveAspectRatio="none" aria-hidden="true" {
                polyline points=(line) {}
            }
        }
        td .value { (brief(value_on(latest))) }
    }
}

/// Heights run from 0 at the bottom to 100.
fn points(corners: impl Iterator<Item = (f64, f64)>) -> String {
    corners.map(|(x, height)| format!("{x:.1},{:.1} ", 100.0 - height)).collect()
}

fn brief(value: f64) -> String {
    match value {
        0.0 => "–".into(),
        0.01..10.0 => format!("{value:.2}"),
        10.0..1e6 => format!("{value:.0}"),
        _ => format!("{value:.1e}"),
    }
}
