//! Is each part something that was asked for?

use super::facts::Facts;
use super::fault::{Fault, ensure};
use crate::model::{Length, Part, Product};

pub fn check(facts: Facts<'_>, parts: &[Part]) -> Result<(), Fault> {
    let machine = facts.machine;
    let sawn_length = |length: Length| length.ceil_to(machine.crosscut.resolution);
    let mut counts = vec![0; facts.wants.len()];
    for (number, part) in parts.iter().enumerate() {
        let (length, width) = (part.rect.length(), part.rect.width());
        let right = match part.product {
            Product::Size(index) => {
                let want = facts.wants.get(index).ok_or(Fault::WrongSize(number))?;
                counts[index] += 1;
                ensure(
                    want.limit.is_none_or(|most| counts[index] <= most),
                    Fault::OverLimit(number),
                )?;
                machine.lumber.suits(&want.size, facts.board)
                    && length == sawn_length(want.size.length)
                    && width == want.size.width.ceil_to(machine.rip.resolution)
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
