//! The saws' own count of what they made, kept with no knowledge of the order.

use std::collections::BTreeMap;

use crate::model::{Length, Rect, Size, Unit};

/// A part's longer side, then its shorter.
pub type Shape = (Length, Length);

pub fn shape(length: Length, width: Length) -> Shape {
    (length.max(width), length.min(width))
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
    /// Says how this differs from a ledger's count of each size, if it does. `as_sawn` rounds a
    /// size up to the saws' resolutions.
    pub fn disagreement<'a>(
        &self,
        counted: impl IntoIterator<Item = (&'a Size, u32)>,
        as_sawn: impl Fn(&Size) -> Shape,
    ) -> Option<String> {
        if self.spoiled + self.repeated > 0 {
            let (spoiled, repeated) = (self.spoiled, self.repeated);
            return Some(format!("{spoiled} parts were spoiled, and {repeated} jobs ran twice"));
        }
        let mut both: BTreeMap<Shape, [u64; 2]> =
            self.parts.iter().map(|(&shape, &made)| (shape, [made, 0])).collect();
        for (size, count) in counted {
            both.entry(as_sawn(size)).or_default()[1] += u64::from(count);
        }
        both.into_iter().find(|(_, [made, booked])| made != booked).map(
            |(shape, [made, booked])| {
                let size = Rect::sized(shape.0, shape.1).with_unit(Unit::In);
                format!("the saws made {made} of {size}, and the ledger has {booked}")
            },
        )
    }
}
