//! What the open orders still ask for, size by size, and what each size is first taken to cost.

use std::sync::Arc;

use crate::model::{Amount, Size, Unit, Want};

/// A remainder is taken as at least this share of a part, so that its value for one unit cannot
/// dwarf the other sizes' beyond what a solver's scores can hold.
const LEAST_SHARE: f64 = 1e-3;

/// Names a size for as long as any order asks for it, across restarts.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct SizeKey(pub u32);

/// One active size, added up over the open orders that ask for it.
///
/// Controllers think in parts. For a glued or a lineal size, that is its [`Size::usual_part`].
#[derive(Clone, Debug, PartialEq)]
pub struct Need {
    pub key: SizeKey,
    pub size: Arc<Size>,
    /// The order's own value for one unit of demand.
    pub value: f64,
    pub demand: Amount,
    /// Made or in flight.
    pub cut: Amount,
}

/// An ordered part, as the tallies see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CutPart {
    pub key: SizeKey,
    pub amount: Amount,
}

impl Need {
    pub const fn owed(&self) -> Amount {
        self.demand.saturating_sub(self.cut)
    }

    /// However little is owed, it takes a whole part.
    pub fn parts_owed(&self) -> f64 {
        if self.owed() > 0 { self.size.parts(self.owed()).max(1.0) } else { 0.0 }
    }

    /// How much of the next part is owed. It is 1 but for the last of a glued or a lineal size.
    pub fn share_owed(&self) -> f64 {
        self.size.parts(self.owed()).clamp(LEAST_SHARE, 1.0)
    }

    /// The order's own value for one part.
    pub fn part_value(&self) -> f64 {
        self.value * self.size.units(self.size.usual_amount())
    }

    /// This size at `value` for one part, up to what is owed, and not at all once it is filled. The
    /// part that fills it is worth as much as any, however little of it is owed.
    pub fn want(&self, value: f64) -> Want {
        let value = if self.owed() > 0 { value / self.share_owed() } else { 0.0 };
        Want::by_the_part(&self.size, value, self.owed())
    }

    /// The same at the order's own value.
    pub fn as_ordered(&self) -> Want {
        self.want(self.part_value())
    }
}

/// Both exponents are above 1 because clear wood is scarcer the longer and the wider it must be,
/// and length is the harder of the two to find between defects.
const LENGTH_EXPONENT: f64 = 2.3;
const WIDTH_EXPONENT: f64 = 1.4;

/// An estimate, from before any board has been seen, of the lumber that one usual part of this size
/// uses up. It has no unit, so only the ratio between two sizes means anything.
pub fn prior_price(size: &Size) -> f64 {
    let part = size.usual_part();
    part.length().to_f64(Unit::In).powf(LENGTH_EXPONENT)
        * part.width().to_f64(Unit::In).powf(WIDTH_EXPONENT)
}

#[cfg(test)]
impl Need {
    pub fn example(key: u32, value: f64, demand: Amount, cut: Amount) -> Self {
        let size = crate::model::OrderLine::inches(20.0, 2.0, demand).size;
        Self { key: SizeKey(key), size, value, demand, cut }
    }
}
