//! Corrections of what the saws have counted.
//!
//! A tally says what an order has been given, and a bin's count says what lies in the bin. Parts that
//! are rejected may have left the sorter long ago, so the two are corrected apart.

use super::error::brief;
use super::sorter::Share;
use super::{BinChange, BinTicket, Book, BookError, Change, Credit, Item, OrderKind};
use crate::model::{Amount, limits};

/// What an operator says of a correction, besides its amount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Assurances {
    /// The parts were taken out of the size's bin, or put into it.
    pub in_bin: bool,
    /// The count is right, however far past the demand it takes the tally.
    pub force: bool,
}

impl Book {
    /// Changes one size's tally. What is taken off it is owed again.
    pub fn correct(
        &mut self,
        name: &str,
        id: &str,
        change: Change,
        Assurances { in_bin, force }: Assurances,
    ) -> Result<Credit, BookError> {
        let (order, item @ Item { key, line, made }) = self.size_named(name, id)?;
        let (size, in_units) = (id.to_owned(), |amount| brief(&line.size, amount));
        let most = 2 * Amount::from(limits::DEMAND) * line.size.one_unit();
        let corrected = made.checked_add_signed(change.amount).filter(|&it| it <= most.max(*made));
        let Some(corrected) = corrected else {
            return Err(BookError::TallyOutOfRange { size, made: in_units(*made) });
        };
        if corrected > likely_at_most(order.kind, item).max(*made) && !force {
            let [corrected, demand] = [corrected, line.demand].map(in_units);
            return Err(BookError::FarPastDemand { size, corrected, demand });
        }
        let credit = Credit { order: order.number, size: *key, change };
        if in_bin {
            let Some(bin) = self.bin(*key) else { return Err(BookError::NoBin(size)) };
            let parts = self.state.sorter.bins[&bin].count_for(credit.order);
            if i64::from(parts) + change.parts < 0 {
                return Err(BookError::FewerInBin { bin, parts });
            }
            self.state.sorter.add(bin, credit.order, change);
        }
        self.apply(credit);
        Ok(credit)
    }

    /// Voids a ticket, and takes its parts off the tallies unless those are right as they are. A bin
    /// that waits to be emptied goes on waiting, since something may well lie in it.
    pub fn void(
        &mut self,
        ticket: BinTicket,
        keep_tallies: bool,
    ) -> Result<Vec<Credit>, BookError> {
        let number = ticket.number;
        if !(1..=self.state.sorter.last_ticket).contains(&number) {
            return Err(BookError::NoSuchTicket(number));
        }
        if ticket.is_void || self.voided.contains(&number) {
            return Err(BookError::AlreadyVoid(number));
        }
        let take_back = |share: &Share| {
            self.taking_back(share)
                .ok_or_else(|| BookError::NotInTally { ticket: number, order: share.label.clone() })
        };
        let shares = ticket.shares.iter().filter(|_| !keep_tallies);
        let credits: Vec<Credit> = shares.map(take_back).collect::<Result<_, _>>()?;
        credits.iter().for_each(|&credit| self.apply(credit));
        self.voided.insert(number);
        self.bin_changes.push(BinChange::Voided(BinTicket { is_void: true, ..ticket }));
        Ok(credits)
    }

    /// What takes a share off its tally, if the book has that tally and it is large enough.
    fn taking_back(&self, Share { row, quantity, .. }: &Share) -> Option<Credit> {
        let (order, size) = (*row)?;
        let items = &self.orders.iter().find(|it| it.number == order)?.items;
        items.iter().find(|item| item.key == size && item.made >= quantity.amount)?;
        let change =
            Change { parts: -i64::from(quantity.parts), amount: -quantity.amount.cast_signed() };
        Some(Credit { order, size, change })
    }

    fn apply(&mut self, Credit { order, size, change }: Credit) {
        let orders = self.orders.iter_mut().filter(|it| it.number == order);
        for item in orders.flat_map(|order| &mut order.items).filter(|item| item.key == size) {
            item.made = item.made.saturating_add_signed(change.amount);
        }
    }
}

/// A correction that takes a tally past this is more likely a slip of the hand than a count. Mills
/// cut up to a tenth over an order. Stock is cut with no regard to its demand, so it may double.
fn likely_at_most(kind: OrderKind, Item { line, made, .. }: &Item) -> Amount {
    match kind {
        OrderKind::Stock => line.demand.max(*made).saturating_mul(2),
        OrderKind::Lumber | OrderKind::Panel => {
            line.demand + (line.demand / 10).max(line.size.one_unit())
        }
    }
}
