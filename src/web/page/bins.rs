//! The sorter's bins: a row of them for the operator, and a table for the person at the sorter.

use jiff::tz::TimeZone;
use maud::{Markup, html};

use crate::model::words::printable;
use crate::status::{BinState, BinStatus, BinTicketStatus, Status, View};

/// The operator's row has room for this many. Past that, it shows only those that are finished.
const IN_A_ROW: usize = 12;
const TICKETS_LISTED: usize = 8;

pub fn summary(status: &Status) -> Markup {
    let all_fit = status.bins.len() <= IN_A_ROW;
    let shown = status.bins.iter().filter(|bin| all_fit || bin.state == BinState::Finished);
    html! {
        section #bin-row {
            a href="bins" { "Bins" }
            ul {
                @for bin in shown.take(IN_A_ROW) {
                    li .(bin.state.name()) {
                        b { (bin.bin) } " " (printable(bin.id.as_deref().unwrap_or(bin.state.name())))
                    }
                }
            }
        }
    }
}

pub fn for_the_sorter(View { status, bin_tickets, .. }: &View, zone: &TimeZone) -> Markup {
    let ticket = |bin: &BinStatus| bin_tickets.iter().find(|it| Some(it.ticket) == bin.ticket);
    html! {
        div .sorter {
            section #bins .card.fitted {
                table {
                    thead { tr { th { "Bin" } th { "Size" } th {} th { "Lumber" } th { "Order" } th .count { "In the bin" } th .count { "To come" } } }
                    tbody { @for bin in &status.bins { (row(bin, ticket(bin).map(|it| &**it), status.confirm_empty_bins)) } }
                }
                @if status.bins.is_empty() { p { "No bin is in use." } }
            }
            section #tickets .card {
                h2 { "Tickets to print" }
                ol {
                    @for ticket in bin_tickets.iter().rev().take(TICKETS_LISTED) {
                        li {
                            a href={ "tickets/" (ticket.ticket) } target="_blank" { "Ticket " (ticket.ticket) }
                            " bin " (ticket.bin) ", " (ticket.at.to_zoned_datetime(zone.clone()).strftime("%H:%M"))
                            p { (contents(ticket)) }
                        }
                    }
                }
            }
        }
        footer { a href="." { "The line" } }
    }
}

fn contents(ticket: &BinTicketStatus) -> Markup {
    let parts = html! { b { (ticket.parts) } " × " (printable(&ticket.id)) };
    html! { @if ticket.void { s { (parts) } " (void)" } @else { (parts) } }
}

fn row(bin: &BinStatus, ticket: Option<&BinTicketStatus>, must_confirm: bool) -> Markup {
    let text =
        |words: &Option<String>| printable(words.as_deref().unwrap_or_default()).into_owned();
    html! {
        tr .(bin.state.name()) {
            th { (bin.bin) }
            @match (bin.state, bin.ticket) {
                (_, Some(number)) => td colspan="6" {
                    b { "Take away" @if let Some(ticket) = ticket { " " (contents(ticket)) } }
                    ", with " a href={ "tickets/" (number) } target="_blank" { "ticket " (number) }
                    @if must_confirm { ". Then run " code { "roughmill bins empty " (bin.bin) } }
                },
                (BinState::Empty, _) => td colspan="6" { "empty" },
                (state, _) => {
                    td .name { b { (text(&bin.id)) } @if state == BinState::Waiting { " waits" } }
                    td { (text(&bin.size)) }
                    td .name { (text(&bin.lumber)) }
                    td .name { (printable(&bin.orders.join(", "))) }
                    td .count { b { (bin.parts) } }
                    td .count { (bin.counted_in.brief(bin.short.0)) }
                }
            }
        }
    }
}
