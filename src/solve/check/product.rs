//! Is each part something that was asked for?

use super::facts::Facts;
use super::fault::{Fault, ensure};
use crate::model::{Length, Part, Product};

pub fn check(facts: Facts<'_>, parts: &[Part]) -> Result<(), Fault> {
    let machine = facts.machine;
    let sawn_length = |length: Length| length.ceil_to(machine.crosscut.resolution);
    // For each want, its amount so far, and that of its largest part.
    let mut tallies = vec![(0, 0); facts.wants.len()];
    for (number, part) in parts.iter().enumerate() {
        let (length, width) = (part.rect.length(), part.rect.width());
        let right = match part.product {
            Product::Size(index) => {
                let want = facts.wants.get(index).ok_or(Fault::WrongSize(number))?;
                let ((total, largest), size) = (&mut tallies[index], &want.size);
                let amount = machine.tally_basis(size).of(part.rect);
                (*total, *largest) = (*total + amount, amount.max(*largest));
                // Only the part that fills a size may run past its limit.
                let is_owed = want.limit.is_none_or(|owed| *total - *largest < owed);
                ensure(is_owed, Fault::OverLimit(number))?;
                machine.lumber.suits(size, facts.board)
                    && facts.is_length_of(size, length)
                    && facts.is_width_of(size, width)
            }
            Product::RandomLength => (machine.salvage.random_length.as_ref())
                .is_some_and(|stock| stock.lengths.holds(length) && width >= stock.min_width),
            Product::RandomWidth => machine.salvage.random_width.as_ref().is_some_and(|stock| {
                stock.widths.holds(width) && stock.lengths.iter().any(|&l| sawn_length(l) == length)
            }),
        };
        ensure(right, Fault::WrongSize(number))?;
    }
    Ok(())
}
