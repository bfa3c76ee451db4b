//! Each order's progress, size by size. A display cannot be scrolled, so what does not fit is
//! counted, and the sizes that are furthest behind are the ones shown.

use std::cmp::Reverse;
use std::sync::Arc;

use maud::{Markup, html};

use super::{Icon, boards};
use crate::line::BoardRecord;
use crate::line::book::OrderKind;
use crate::model::words::{count, figure, printable};
use crate::status::{OrderStatus, SizeStatus, Status};

const MOST_ORDERS: usize = 6;
/// Rows in all, the orders' own included.
const MOST_ROWS: usize = 16;

pub fn draw(status: &Status, records: &[Arc<BoardRecord>]) -> Markup {
    let is_live = |order: &&OrderStatus| ["open", "held"].contains(&order.state.as_str());
    let mut orders: Vec<&OrderStatus> = status.orders.iter().filter(is_live).collect();
    orders.sort_by_key(|order| {
        (order.state != "open", order.waits_for_lumber, order.kind == OrderKind::Stock)
    });
    let more = orders.len().saturating_sub(MOST_ORDERS);
    orders.truncate(MOST_ORDERS);
    if orders.is_empty() {
        orders.extend(status.orders.iter().max_by_key(|order| order.number));
    }
    let shown = share_rows(&orders, MOST_ROWS - orders.len());
    html! {
        section #orders .card.fitted {
            @if orders.is_empty() { h2 { "No order yet" } p { "Add one with " code { "roughmill order add FILE" } "." } }
            table {
                @for (order, rows) in orders.into_iter().zip(shown) {
                    tbody {
                        (heading(order, rows, status))
                        @for size in furthest_behind(order, rows) {
                            (row(order, size, &boards::size_value(size, records, status.unit)))
                        }
                    }
                }
            }
            @if more > 0 { p { (more) " more in the book: see " code { "roughmill order list" } "." } }
        }
    }
}

/// Deals the rows out in turn, so that a long order does not crowd out a short one. One that waits
/// for other lumber gets none.
fn share_rows(orders: &[&OrderStatus], rows: usize) -> Vec<usize> {
    let mut shares = vec![0; orders.len()];
    let is_due = |at: usize, round| round < orders[at].sizes.len() && !orders[at].waits_for_lumber;
    let turns = (0..rows).flat_map(|round| (0..orders.len()).filter(move |&at| is_due(at, round)));
    turns.take(rows).for_each(|at| shares[at] += 1);
    shares
}

/// They stay in the order's own sequence.
fn furthest_behind(order: &OrderStatus, rows: usize) -> impl Iterator<Item = &SizeStatus> {
    let mut sizes: Vec<_> = order.sizes.iter().enumerate().collect();
    let owed = |size: &SizeStatus| 100.0 * (size.demand.0 - size.made.0) / size.demand.0.max(1.0);
    sizes.sort_by_key(|(_, size)| Reverse(owed(size).ceil() as u64));
    sizes.truncate(rows);
    sizes.sort_by_key(|&(place, _)| place);
    sizes.into_iter().map(|(_, size)| size)
}

fn heading(order: &OrderStatus, rows: usize, status: &Status) -> Markup {
    let is_moving = status.hold.is_none() && status.boards_per_minute >= 1.0;
    let lumber = printable(&order.lumber.join(", ")).into_owned();
    let outlook = match (order.state.as_str(), order.boards_left) {
        _ if order.waits_for_lumber => format!("waits for {lumber}"),
        ("open", Some(left @ 1..)) => {
            let minutes = (f64::from(left) / status.boards_per_minute).ceil();
            let time = match minutes {
                _ if !is_moving => String::new(),
                ..120.0 => format!(", {minutes} min"),
                _ => format!(", {:.0} h", minutes / 60.0),
            };
            format!("about {} left{time}", count(left, "board"))
        }
        ("open", _) => String::new(),
        (state, _) => state.into(),
    };
    html! {
        tr .order {
            th colspan="4" {
                div .caption {
                    h2 { (printable(order.label())) }
                    @if order.kind == OrderKind::Stock { span { "stock" } } @else {
                        span .done { b { ((100.0 * order.done).floor()) "%" } }
                    }
                    span .outlook { (outlook) }
                    @if rows > 0 && rows < order.sizes.len() { span { "(" (rows) " of " (order.sizes.len()) " sizes)" } }
                }
            }
            th .value colspan="2" { @if order.kind != OrderKind::Panel && rows > 0 { "value" } }
        }
    }
}

fn row(order: &OrderStatus, size: &SizeStatus, value: &Markup) -> Markup {
    let has_end = order.kind != OrderKind::Stock;
    let filled = has_end && size.made >= size.demand;
    let width = |units: f64| format!("{:.1}%", (100.0 * units / size.demand.0.max(1.0)).min(100.0));
    html! {
        tr .size .filled[filled] {
            td .name { (printable(&size.id)) }
            td .sides { (size.size) }
            td .bar {
                @if has_end {
                    svg aria-hidden="true" {
                        rect .coming width=(width(size.made.0 + size.in_flight.0)) height="100%" {}
                        rect .made width=(width(size.made.0)) height="100%" {}
                    }
                }
            }
            td .tally { @if filled { (Icon::Good) } @if has_end { b { (figure(size.made.0)) } " / " (size.counted_in.brief(size.demand.0)) } @else { b { (size.counted_in.brief(size.made.0)) } } }
            @if order.kind == OrderKind::Panel { td {} td {} } @else { (value) }
        }
    }
}
