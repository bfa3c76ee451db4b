//! The saws' own count of what they made, kept with no knowledge of the order.

use std::collections::BTreeMap;

use crate::model::{Amount, Length, Machine, Make, Rect, Size, Span, Unit};

/// A part's longer side, then its shorter.
pub type Shape = (Length, Length);

pub fn shape(length: Length, width: Length) -> Shape {
    (length.max(width), length.min(width))
}

/// What a part of this shape would add to the tally of this size, if it could be one of its parts.
pub fn amount_as(size: &Size, (longer, shorter): Shape, machine: &Machine) -> Option<Amount> {
    let (lengths, widths) = (machine.sawn_lengths(size), machine.sawn_widths(size));
    let mut ways = [(longer, shorter), (shorter, longer)].into_iter();
    let (length, width) =
        ways.find(|&(length, width)| lengths.holds(length) && widths.holds(width))?;
    Some(machine.tally_basis(size).of(Rect::sized(length, width)))
}

/// What the simulated saws were fed, made and spoiled.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub boards_fed: u64,
    /// Parts that were inspected and found clear and to size.
    pub parts: BTreeMap<Shape, u64>,
    pub salvage: u64,
    /// Parts that were sawn as told and came out wrong: the bad cuts.
    pub spoiled: u64,
    /// Jobs that ran more than once.
    pub repeated: u64,
    /// Pieces taken off the line uncut.
    pub rejected: u64,
}

impl Tally {
    /// Says how this differs from a ledger's tally of each size, if it does. The `machine` has the
    /// resolutions of the saws that cut them.
    pub fn disagreement<'a>(
        &self,
        counted: impl IntoIterator<Item = (&'a Size, Amount)>,
        machine: &Machine,
    ) -> Option<String> {
        if self.spoiled + self.repeated > 0 {
            let (spoiled, repeated) = (self.spoiled, self.repeated);
            return Some(format!("{spoiled} parts were spoiled, and {repeated} jobs ran twice"));
        }
        let mut both: BTreeMap<Shape, [u64; 2]> =
            self.parts.iter().map(|(&shape, &made)| (shape, [made, 0])).collect();
        // The saws cannot tell apart two glued or lineal sizes that take the same parts.
        let mut others: BTreeMap<[Span; 2], (&Size, Amount)> = BTreeMap::new();
        for (size, amount) in counted {
            let sides @ [lengths, widths] = [machine.sawn_lengths(size), machine.sawn_widths(size)];
            match size.make {
                Make::Solid => both.entry(shape(lengths.low, widths.low)).or_default()[1] += amount,
                Make::Glued | Make::Lineal { .. } => {
                    others.entry(sides).or_insert((size, 0)).1 += amount
                }
            }
        }
        // For each of those, the amount that can only be its own, and all that could be.
        let mut sawn = vec![0..=0; others.len()];
        for (shape, [made, booked]) in both.into_iter().filter(|(_, [made, booked])| made != booked)
        {
            let amounts = Vec::from_iter(others.values().map(|it| amount_as(it.0, shape, machine)));
            let takers = amounts.iter().flatten().count();
            if made < booked || takers == 0 {
                let size = Rect::sized(shape.0, shape.1).with_unit(Unit::In);
                return Some(format!(
                    "the saws made {made} of {size}, and the ledger has {booked}"
                ));
            }
            for (range, amount) in sawn.iter_mut().zip(amounts) {
                let amount = (made - booked) * amount.unwrap_or(0);
                *range =
                    range.start() + if takers == 1 { amount } else { 0 }..=range.end() + amount;
            }
        }
        let ((size, booked), sawn) =
            others.into_values().zip(sawn).find(|((_, it), sawn)| !sawn.contains(it))?;
        let [made, booked] = [*sawn.end(), booked].map(|amount| size.units(amount));
        Some(format!("the saws made {made} of {}, and the ledger has {booked}", size.id))
    }
}
