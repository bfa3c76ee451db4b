//! Counts of a few scarce sizes, packed into one small number that can index a table.
//!
//! Most sizes are owed in such numbers that one board could never give too many. For the few that
//! are nearly filled, a dynamic program keeps a separate table for each combination of counts.

/// How many parts of each scarce size, as one number with a digit for each size. Zero means none
/// of any. A *capacity* is such a number that says how many may still be cut.
pub type Counts = usize;

/// The sizes whose limits a dynamic program keeps track of.
#[derive(Clone, Debug)]
pub struct ScarceSizes {
    /// Each counted want, and one more than its limit.
    digits: Vec<(usize, usize)>,
}

impl ScarceSizes {
    pub const NONE: Self = Self { digits: Vec::new() };

    /// These sizes with `want` counted too, unless that takes more than `most` states.
    pub fn counting(&self, want: usize, limit: u32, most: usize) -> Option<Self> {
        assert!(self.digits.iter().all(|it| it.0 != want), "a size is counted twice");
        let radix = (limit as usize).saturating_add(1);
        let digits = self.digits.iter().copied().chain([(want, radix)]).collect();
        (self.states().saturating_mul(radix) <= most).then_some(Self { digits })
    }

    /// How many combinations of counts there are.
    pub fn states(&self) -> usize {
        self.digits.iter().map(|&(_, radix)| radix).product()
    }

    /// Every counted size at its limit.
    pub fn all(&self) -> Counts {
        self.states() - 1
    }

    /// What one part of `want` uses: nothing, if it is not counted.
    pub fn one(&self, want: usize) -> Counts {
        let place = self.digits.iter().position(|&(counted, _)| counted == want);
        place.map_or(0, |place| self.digits[..place].iter().map(|&(_, radix)| radix).product())
    }

    /// Each way to use one part fewer.
    pub fn one_fewer(&self, counts: Counts) -> impl Iterator<Item = Counts> {
        let mut place = 1;
        self.digits.iter().filter_map(move |&(_, radix)| {
            let one = place;
            place *= radix;
            (!(counts / one).is_multiple_of(radix)).then(|| counts - one)
        })
    }

    /// What is left of `capacity` after `uses`, unless some size runs out.
    pub fn after(&self, capacity: Counts, counts: Counts) -> Option<Counts> {
        let (mut have, mut need) = (capacity, counts);
        for &(_, radix) in &self.digits {
            if have % radix < need % radix {
                return None;
            }
            (have, need) = (have / radix, need / radix);
        }
        Some(capacity - counts)
    }
}
