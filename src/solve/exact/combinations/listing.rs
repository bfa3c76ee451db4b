//! Lists the combinations whose bounds lie in a range, by a depth-first search from the fence.
//!
//! Each set of multipliers gives a combination its own B, and its bound is the least of those. The
//! search adds one strip at a time. It turns back as soon as some set of multipliers shows that the
//! strips so far, with the most that the wood above them could add, cannot pass the cutoff.

use std::array::from_fn;
use std::ops::Range;

use super::strip_table::StripTable;
use crate::model::{BladeRules, Length, Span};
use crate::solve::bill::Score;
use crate::solve::{Problem, cost};

/// How many sets of multipliers are used. Each costs one knapsack for every group on the board.
pub const TRIED: usize = 8;
/// The board's width is divided into about this many buckets. The most that the wood above could
/// add is worked out once for each.
const BUCKETS: usize = 256;

/// One score for each set of multipliers.
type Scores = [Score; TRIED];

/// Some strips of the table, from the fence up.
#[derive(PartialEq)]
pub struct Combination {
    pub strips: Vec<usize>,
    /// Its least B, and which set of multipliers gives that.
    pub bound: Score,
    pub by: usize,
}

/// What each strip of the table adds to B, under each set of multipliers.
pub struct Listing<'a> {
    problem: &'a Problem<'a>,
    places: Places<'a>,
    /// Each width, and where its strips are in `strips`.
    rows: Vec<(Length, Range<usize>)>,
    /// Each strip's interval and scores.
    strips: Vec<(Span, Scores)>,
    /// Σ λᵢ dᵢ, for each set of multipliers.
    on_all_owed: Scores,
    /// For each bucket, the most that strips which start in it or above can add between them.
    above: Vec<Scores>,
    bucket: Length,
}

/// The state of one depth-first search: the range of bounds wanted, the strips on the present path,
/// and the combinations found.
struct Descent {
    cutoff: Score,
    ceiling: Score,
    strips: Vec<usize>,
    found: Vec<Combination>,
}

impl<'a> Listing<'a> {
    /// `None` if the budget runs out.
    pub fn new(
        problem: &'a Problem<'a>,
        table: &mut StripTable<'_>,
        tried: &[Vec<Score>],
    ) -> Option<Self> {
        let bounds: Vec<_> = tried.iter().map(|it| table.all_bounds(it)).collect::<Option<_>>()?;
        // If there are fewer than `TRIED` sets, some are repeated to fill the array.
        let bounds: [&(Score, Vec<Score>); TRIED] = from_fn(|set| &bounds[set % bounds.len()]);
        let (mut rows, mut strips) = (Vec::new(), Vec::new());
        for row in table.strips().chunk_by(|a, b| a.range.size == b.range.size) {
            let places = strips.len()..strips.len() + row.len();
            strips.extend(
                row.iter()
                    .zip(places.clone())
                    .map(|(it, place)| (it.range.at, bounds.map(|set| set.1[place]))),
            );
            rows.push((row[0].range.size, places));
        }
        let far_edge = problem.wood.far_edge;
        let narrowest = rows.first().map_or(far_edge, |row| row.0);
        let bucket =
            Length::nanometres(far_edge.as_nanometres() / BUCKETS as i64 + 1).min(narrowest);
        let mut listing = Self {
            problem,
            places: Places(&problem.wood.blades),
            rows,
            strips,
            on_all_owed: bounds.map(|set| set.0),
            above: vec![[0; TRIED]; (far_edge / bucket) as usize + 2],
            bucket,
        };
        listing.sum_from_the_far_edge();
        Some(listing)
    }

    /// Fills in `above`. It lets strips lie anywhere so long as they are a kerf apart. That allows
    /// every real setting, so the sums are upper bounds.
    fn sum_from_the_far_edge(&mut self) {
        for index in (0..self.above.len() - 1).rev() {
            let low = self.bucket * index as i64;
            let mut best = self.above[index + 1];
            for (width, row) in &self.rows {
                let span = Span::new(low, low + self.bucket - Length::nanometres(1));
                for (at, scores) in self.overlapping(row, span).map(|it| &self.strips[it]) {
                    let rest = self.above(at.low.max(low) + *width + self.problem.machine.rip.kerf);
                    best = from_fn(|set| best[set].max(scores[set] + rest[set]));
                }
            }
            self.above[index] = best;
        }
    }

    fn above(&self, y: Length) -> &Scores {
        &self.above[((y.max(Length::ZERO) / self.bucket) as usize).min(self.above.len() - 1)]
    }

    /// The strips of a row whose intervals share a position with `span`.
    fn overlapping(&self, row: &Range<usize>, span: Span) -> Range<usize> {
        let strips = &self.strips[row.clone()];
        let first = strips.partition_point(|it| it.0.high < span.low);
        let reached = strips[first..].iter().take_while(|it| it.0.low.max(span.low) <= span.high);
        row.start + first..row.start + first + reached.count()
    }

    /// The combinations whose bounds are above `cutoff` and no more than `ceiling`, highest first.
    /// `None` if the budget runs out.
    pub fn between(&self, cutoff: Score, ceiling: Score) -> Option<Vec<Combination>> {
        let mut descent = Descent { cutoff, ceiling, strips: Vec::new(), found: Vec::new() };
        for place in self.places.first() {
            self.extend(&mut descent, place, &self.on_all_owed)?;
        }
        descent.found.sort_by(|a, b| (b.bound, &a.strips).cmp(&(a.bound, &b.strips)));
        descent.found.dedup();
        Some(descent.found)
    }

    /// Tries each strip that can lie in this place. The strips under it add up to `below`.
    fn extend(&self, descent: &mut Descent, place: Place, below: &Scores) -> Option<()> {
        let cutoff = descent.cutoff;
        let could_pass = |so_far: &Scores, y: Length| {
            so_far.iter().zip(self.above(y)).all(|(so_far, rest)| so_far + rest > cutoff)
        };
        if !could_pass(below, place.at.low) {
            return Some(());
        }
        for &(width, ref row) in &self.rows {
            let place = self.places.fit(place, width);
            let strips = self.overlapping(row, place.at);
            self.problem.budget.charge(cost::LISTED_STRIP * (1 + strips.len()))?;
            for strip in strips {
                let (at, scores) = &self.strips[strip];
                let (place, sums) = (place.within(*at), from_fn(|set| below[set] + scores[set]));
                if !could_pass(&sums, place.at.low + width + self.problem.machine.rip.kerf) {
                    continue;
                }
                descent.strips.push(strip);
                let (bound, by) = sums.into_iter().zip(0..).min().unwrap_or_default();
                if cutoff < bound && bound <= descent.ceiling {
                    self.problem.budget.spend(cost::COMBINATION);
                    descent.found.push(Combination { strips: descent.strips.clone(), bound, by });
                }
                for next in self.places.after(place, width) {
                    self.extend(descent, next, &sums)?;
                }
                descent.strips.pop();
            }
        }
        Some(())
    }
}

/// Where a strip may start, and how many blades then lie below it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Place {
    /// Both ends are included. It is inside out if there is no such position.
    at: Span,
    blades: usize,
}

/// Where the rip saw may put one strip after another, from the fence up.
///
/// Every place that the saw can give a strip is offered, and some that it cannot. The edgings and
/// the travel of movable blades are checked later, when the saw is set for a whole combination.
struct Places<'a>(&'a BladeRules);

impl Places<'_> {
    /// The places for the lowest strip that gives parts: at the fence, or above a blade.
    fn first(&self) -> Vec<Place> {
        let saw = self.0;
        let at_fence = |blades| Place { at: Span::new(Length::ZERO, Length::ZERO), blades };
        if !saw.is_arbor() {
            return vec![at_fence(0), Place { at: Span::new(saw.step, saw.far_edge), blades: 1 }];
        }
        let above = |(reach, blades): (&Span, _)| Place { at: reach.shifted(saw.kerf), blades };
        (0..=saw.count()).map(at_fence).chain(saw.reach.iter().zip(1..).map(above)).collect()
    }

    /// What is left of a place for a strip of this width. If no blade can be at its high side, it
    /// must keep the far edge.
    fn fit(&self, Place { at, blades }: Place, width: Length) -> Place {
        let saw = self.0;
        let fits_pocket = || saw.arbor[blades] - saw.arbor[blades - 1] - saw.kerf == width;
        let is_at_fence = at == Span::new(Length::ZERO, Length::ZERO);
        let has_blade = blades < saw.count() && (!saw.is_arbor() || is_at_fence || fits_pocket());
        let last = saw.far_edge - width;
        Place { at, blades }.within(Span::new(if has_blade { Length::ZERO } else { last }, last))
    }

    /// The places for the next strip that gives parts, above one of this width: a kerf away, or
    /// beyond some waste.
    fn after(&self, strip: Place, width: Length) -> impl Iterator<Item = Place> {
        let (saw, beside) = (self.0, strip.at.shifted(width + self.0.kerf));
        let most = if saw.is_arbor() { saw.count() } else { saw.count().min(strip.blades + 2) };
        (strip.blades + 1..=most).map(move |blades| {
            let at = match saw.is_arbor() {
                true => beside.shifted(saw.arbor[blades - 1] - saw.arbor[strip.blades]),
                false if blades == strip.blades + 1 => beside,
                false => Span::new(beside.low + saw.spacing, saw.far_edge),
            };
            Place { at, blades }
        })
    }
}

impl Place {
    /// The same place, with only its positions in `span`.
    fn within(self, span: Span) -> Self {
        Self { at: self.at.intersection(span), ..self }
    }
}
