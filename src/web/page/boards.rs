//! The current board and those before it, to scale.

use std::sync::Arc;

use maud::{Markup, html};

use super::Icon;
use super::state::sentence;
use crate::files::drawing::Scale;
use crate::files::drawing::board::{self, KEY_SIZE, RULER_HEIGHT};
use crate::line::BoardRecord;
use crate::model::words::printable;
use crate::model::{Length, Rect, Unit};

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
