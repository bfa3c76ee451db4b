//! The changes that the book refuses.

use crate::model::words::count;
use crate::model::{Amount, Size, limits};

/// Why the book refused a change. It reads as a sentence for the operator.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BookError {
    #[error("An order's name has 1 to {} characters.", limits::NAME_CHARS)]
    BadName,
    #[error("Order {0} is already in the book. Use `roughmill order change`, or another name.")]
    NameInUse(String),
    #[error("The book is at its limit of {} orders.", limits::ORDERS)]
    TooManyOrders,
    #[error("An order has 1 to {} sizes, and the book ten times that.", limits::SIZES)]
    SizeCount,
    #[error("There is no order {0}. `roughmill order list` shows them.")]
    NoSuchOrder(String),
    #[error("Order {0} is cancelled or already laid out. Add a new one.")]
    Unchangeable(String),
    #[error("Order {name} is already {state}.")]
    Closed { name: String, state: &'static str },
    #[error("Order {order} has no size {size}. `roughmill order list {order}` shows its sizes.")]
    NoSuchSize { order: String, size: String },
    #[error("The tally of {size} is {made}. Check the count.")]
    TallyOutOfRange { size: String, made: String },
    #[error(
        "The new sizes leave out {size}, of which order {order} has {made} made or on their way. Its \
         measures, species and grade must stay the same for those to count. If they are no longer \
         wanted, run `roughmill order change` with --drop-tallies."
    )]
    WouldDropTally { order: String, size: String, made: String },
    #[error("There is no bin {0}. They are numbered from 1 to {1}.")]
    NoSuchBin(u16, u16),
    #[error(
        "That would take the tally of {size} to {corrected}, and its demand is {demand}. Check the \
         count. If it is right, add --force."
    )]
    FarPastDemand { size: String, corrected: String, demand: String },
    #[error(
        "No bin is filling with {0}. Leave out --in-bin. `roughmill ticket NUMBER --void` voids a \
         ticket that is wrong."
    )]
    NoBin(String),
    #[error(
        "Bin {bin} holds {} of that order. Correct the rest without --in-bin.",
        count(.parts, "part")
    )]
    FewerInBin { bin: u16, parts: u32 },
    #[error("This line has issued no ticket {0}.")]
    NoSuchTicket(u64),
    #[error("Ticket {0} is already void.")]
    AlreadyVoid(u64),
    #[error(
        "The parts of ticket {ticket} cannot be found in the tally of order {order}. Add \
         --keep-tallies, and mend the tally with `roughmill correct` if it is wrong."
    )]
    NotInTally { ticket: u64, order: String },
}

/// An amount of a size, as a message gives it.
pub fn brief(size: &Size, amount: Amount) -> String {
    size.make.counted_in().brief(size.units(amount))
}
