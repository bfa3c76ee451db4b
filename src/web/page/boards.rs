//! The latest boards: each one drawn to scale, their yield, and what each size was worth on them.

use std::sync::Arc;

use maud::{Markup, html};

use super::{Icon, sentence};
use crate::files::drawing::Scale;
use crate::files::drawing::board::{self, KEY_SIZE, RULER_HEIGHT};
use crate::line::BoardRecord;
use crate::model::words::printable;
use crate::model::{Length, Rect, Unit, Want};
use crate::status::{BoardYield, SizeStatus};

/// The room for the current board and for each earlier one, in the pixels of a 1080p display.
const CURRENT: (f64, f64) = (1800.0, 170.0);
const EARLIER: (f64, f64) = (900.0, 90.0);
/// The page shows as many of these as it has room for.
const EARLIER_DRAWN: usize = 6;

pub fn current(record: Option<&BoardRecord>, unit: Unit) -> Markup {
    let (width, height) = CURRENT;
    let drawn = record.and_then(BoardRecord::drawn).map(|(board, sawn)| {
        let scale = Scale::within(board.rect(), width, height);
        let top = (height - scale.of(board.width)) / 2.0;
        html! {
            g transform=(format!("translate(0 {top:.0})")) {
                (board::draw(board, sawn, scale, unit))
                (board::ruler(board, scale, unit))
            }
        }
    });
    html! {
        section #current .card data-serial=[record.map(|record| record.serial)] {
            div .caption {
                @match record {
                    Some(record) => { h2 { "Board " (printable(&record.id)) } (facts(record, unit)) }
                    None => { h2 { "Waiting for the first board" } }
                }
                svg .key viewBox=(view_box(KEY_SIZE)) role="img" aria-label="Key" { (board::key()) }
            }
            svg .wood viewBox=(view_box((width, height + RULER_HEIGHT))) role="img" aria-label="The current board" {
                @if let Some(drawn) = drawn { (drawn) }
            }
        }
    }
}

/// These share one scale, so that a short board looks short.
pub fn earlier(records: &[Arc<BoardRecord>], unit: Unit) -> Markup {
    let records = || records.iter().rev().skip(1).take(EARLIER_DRAWN);
    let sizes =
        records().filter_map(|record| record.drawn()).map(|(board, _)| (board.length, board.width));
    let least = (Length::inches(1.0), Length::inches(1.0));
    let (length, width) = sizes.fold(least, |most, size| (most.0.max(size.0), most.1.max(size.1)));
    let scale = Scale::within(Rect::sized(length, width), EARLIER.0, EARLIER.1);
    html! {
        section #earlier .card {
            h2 { "Earlier boards" }
            ol {
                @for record in records() {
                    li {
                        div .caption { h3 { (printable(&record.id)) } (facts(record, unit)) }
                        @if let Some((board, sawn)) = record.drawn() {
                            svg .wood viewBox=(view_box((EARLIER.0, scale.of(board.width)))) aria-hidden="true" {
                                (board::draw(board, sawn, scale.on(board.rect()), unit))
                            }
                        }
                    }
                }
            }
        }
    }
}

fn facts(record: &BoardRecord, unit: Unit) -> Markup {
    html! {
        @if let Some(scan) = &record.scan {
            span { (scan.rect().with_unit(unit)) }
            @if let Some(grade) = &scan.grade { span { (printable(grade)) } }
        }
        @match &record.planned {
            Ok(planned) => {
                @let parts = planned.plan.sizes().count();
                span { b { (parts) } @if parts == 1 { " part" } @else { " parts" } }
                span { b { (format!("{:.0}%", 100.0 * record.planned_yield())) } " planned yield" }
            }
            Err(why) => { span .rejected { (Icon::Bad) b { "Rejected. " } (sentence(&why.to_string())) "." } }
        }
    }
}

fn view_box((width, height): (f64, f64)) -> String {
    format!("0 0 {width} {height}")
}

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
pub fn size_value(size: &SizeStatus, records: &[Arc<BoardRecord>], unit: Unit) -> Markup {
    let sides = (unit.length(size.length.0), unit.length(size.width.0));
    let thickness = size.thickness.and_then(|thickness| unit.length(thickness.0));
    let value_on = |record: &Arc<BoardRecord>| {
        // A size that several orders share goes to the solvers under one of its ids.
        let alike = |want: &&Want| {
            (Some(want.size.length), Some(want.size.width)) == sides
                && want.size.make.counted_in() == size.counted_in
                && (&want.size.species, want.size.thickness) == (&size.species, thickness)
        };
        let want = record.wants.iter().filter(alike).min_by_key(|want| want.size.id != size.id);
        want.map_or(0.0, |want| want.value)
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
