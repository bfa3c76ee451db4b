//! A bin's ticket as a page to print.

use jiff::tz::TimeZone;
use maud::{Markup, html};

use crate::files::html_page;
use crate::model::words::printable;
use crate::status::BinTicketStatus;

/// It fits a 4 x 6 in label, and is large enough to read on a cart.
pub const STYLE: &str = "\
@page { margin: 6mm }
body { font: 14pt/1.3 system-ui, sans-serif; color: #000; background: #fff; max-width: 88mm; margin: 1em auto; overflow-wrap: anywhere }
h1 { font-size: 28pt; line-height: 1.1; margin: 0 }
p { margin: 0.1em 0 }
.size { font-size: 22pt; font-weight: 700 }
.count { font-size: 18pt; margin: 0.4em 0; border-block: 2px solid }
.count b { font-size: 48pt }
.void { font-size: 48pt; font-weight: 700; text-align: center; border: 4px solid }
.void ~ :not(footer) { text-decoration: line-through }
table { width: 100%; border-collapse: collapse }
td { padding: 0.15em 0 }
td + td { text-align: right }
footer { margin-top: 0.6em; padding-top: 0.3em; border-top: 1px solid; font-size: 11pt }";

/// `style` is the element that brings in [`STYLE`].
pub fn page(ticket: &BinTicketStatus, zone: &TimeZone, style: Markup) -> String {
    let BinTicketStatus { ticket: number, at, bin, id, size, lumber, grade, parts, orders, .. } =
        ticket;
    let body = html! {
        body {
            @if ticket.void { p .void { "VOID" } }
            h1 { (printable(id)) }
            p .size { (size) }
            p { (printable(lumber)) @if let Some(grade) = grade { ", grade " (printable(grade)) } }
            p .count { b { (parts) } " " (ticket.counted_in.part_name()) @if *parts != 1 { "s" } }
            @if let Some(total) = ticket.total_words() { p .size { (total) } }
            table { @for share in orders { tr { td { "Order " (printable(&share.order)) } td { (share.parts) } } } }
            footer {
                "Ticket " (number) " · bin " (bin) " · "
                (at.to_zoned_datetime(zone.clone()).strftime("%Y-%m-%d %H:%M"))
            }
        }
    };
    html_page(&format!("Ticket {number}"), style, body)
}
