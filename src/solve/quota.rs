//! Counts of a few scarce sizes, packed into one small number that can index a table.

/// How many of each counted size, in mixed radix. Zero is none of any.
pub type Uses = usize;

/// The sizes whose limits a dynamic program keeps track of.
#[derive(Clone, Debug)]
pub struct Quota {
    /// Each counted want, and one more than its limit.
    digits: Vec<(usize, usize)>,
}

impl Quota {
    pub const NONE: Self = Self { digits: Vec::new() };

    /// This quota with `want` counted too, unless that takes more than `most` states.
    pub fn counting(&self, want: usize, limit: u32, most: usize) -> Option<Self> {
        debug_assert!(self.digits.iter().all(|it| it.0 != want), "a size is counted twice");
        let radix = (limit as usize).saturating_add(1);
        let digits = self.digits.iter().copied().chain([(want, radix)]).collect();
        (self.states().saturating_mul(radix) <= most).then_some(Self { digits })
    }

    /// How many combinations of counts there are.
    pub fn states(&self) -> usize {
        self.digits.iter().map(|&(_, radix)| radix).product()
    }

    /// Every counted size at its limit.
    pub fn all(&self) -> Uses {
        self.states() - 1
    }

    /// What one part of `want` uses: nothing, if it is not counted.
    pub fn one(&self, want: usize) -> Uses {
        let place = self.digits.iter().position(|&(counted, _)| counted == want);
        place.map_or(0, |place| self.digits[..place].iter().map(|&(_, radix)| radix).product())
    }

    /// Each way to use one part fewer.
    pub fn one_fewer(&self, uses: Uses) -> impl Iterator<Item = Uses> {
        let mut place = 1;
        self.digits.iter().filter_map(move |&(_, radix)| {
            let one = place;
            place *= radix;
            (!(uses / one).is_multiple_of(radix)).then(|| uses - one)
        })
    }

    /// What is left of `capacity` after `uses`, unless some size runs out.
    pub fn after(&self, capacity: Uses, uses: Uses) -> Option<Uses> {
        let (mut have, mut need) = (capacity, uses);
        for &(_, radix) in &self.digits {
            if have % radix < need % radix {
                return None;
            }
            (have, need) = (have / radix, need / radix);
        }
        Some(capacity - uses)
    }
}
