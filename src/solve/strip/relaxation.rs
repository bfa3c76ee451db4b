//! Upper bounds on a strip's score at every position at once, in vector instructions.
//!
//! The strip's positions are divided into lanes and its length into cells, and everything is
//! rounded in the parts' favour. All the lanes then step through one dynamic program together.
//!
//! A section is bounded as a strip of the board turned a quarter turn, which leaves out the rip
//! saw's limits on its blades.

use std::iter::Peekable;

use super::PartLists;
use crate::model::{Length, Rect, Span};
use crate::solve::bill::{Bill, Cutting, Score, whole};
use crate::solve::speed::with_widest_vectors;
use crate::solve::wood::Wood;
use crate::solve::{Problem, cost};

/// Four vectors of AVX-512 or eight of AVX2, so that a row of scores fits in the registers.
const LANES: usize = 128;
type Lanes = [i16; LANES];

/// The board is this many cells long, or more if its shortest part would be only a few. More
/// cells give tighter bounds and take longer: a part gains up to a cell by the rounding.
const CELLS: i64 = 256;
const CELLS_A_PART: i64 = 8;
/// Each part may be rounded up by one unit of score, so this leaves most of an `i16` for the
/// scores.
const MOST_CELLS: i64 = i16::MAX as i64 / 4;

/// A part with its kerf that ends after cell `from` starts at cell `to` or later.
struct Obstacle {
    from: usize,
    to: i16,
    defect_set: usize,
    y: Span,
}

/// The parts of one defect set and width, in a strip of one width.
#[repr(C, align(64))]
struct Family {
    /// In each lane, the cell since which the wood is clear: along each edge, and along either.
    edges: [Lanes; 2],
    since: Lanes,
    /// The least of `since`.
    earliest: usize,
    defect_set: usize,
    width: Length,
    /// The cells that each takes, rising, and its score in the relaxation's units.
    parts: Vec<(usize, i16)>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row(Lanes);

/// The knapsack along a strip, with the board and the parts rounded to cells in the parts' favour.
pub struct StripRelaxation {
    cell: Length,
    kerf: Length,
    step: Length,
    far_edge: Length,
    /// In rising `from`.
    obstacles: Vec<Obstacle>,
    cells: usize,
    /// The best score of each lane up to each cell. It is a ring, to stay in the nearest cache.
    table: Vec<Row>,
}

impl StripRelaxation {
    pub fn new(problem: &Problem<'_>) -> Self {
        let Problem { wood, machine, bill, .. } = *problem;
        let frame = [wood.far_end, wood.far_edge, machine.crosscut.kerf, wood.y_step];
        let samples = |shortest, cell| wood.wane_samples(cell * (shortest / cell / 2 + 1));
        Self::in_frame(wood, bill, frame, samples, |rect| rect)
    }

    /// For sections. The bill and the part lists must be transposed too.
    pub fn transposed(problem: &Problem<'_>, bill: &Bill) -> Self {
        let Problem { wood, machine, .. } = *problem;
        let frame = [wood.far_edge, wood.far_end, machine.rip.kerf, wood.x_step];
        let shortest = bill.cuttings.iter().map(|it| it.width).min().unwrap_or(wood.far_end);
        let gap = Length::nanometres(shortest.as_nanometres() / 2).ceil_to(wood.x_step);
        let samples = |_, _| wood.wane_samples(gap);
        Self::in_frame(wood, bill, frame, samples, Rect::transposed)
    }

    /// `samples` gives the obstacles that stand for the wane, from the shortest part and the cell.
    fn in_frame(
        wood: &Wood,
        bill: &Bill,
        [far_end, far_edge, kerf, step]: [Length; 4],
        samples: impl Fn(Length, Length) -> Vec<Rect>,
        turn: fn(Rect) -> Rect,
    ) -> Self {
        let length = far_end + kerf;
        let shortest = bill.cuttings.iter().map(|it| it.length).min().unwrap_or(length);
        let cells = CELLS.max(length / shortest * CELLS_A_PART).min(MOST_CELLS);
        let cell = Length::nanometres(length.as_nanometres() / cells + 1);
        let samples = samples(shortest, cell);
        let mut obstacles = Vec::new();
        for defect_set in 0..wood.defect_sets() {
            let index = |x: Length| (x / cell).clamp(0, cells);
            let rects = wood.defects(defect_set).iter().chain(&samples).copied().map(turn);
            obstacles.extend(rects.map(|rect| Obstacle {
                from: index(rect.x0 + kerf) as usize,
                to: index(rect.x1) as i16,
                defect_set,
                y: rect.y(),
            }));
        }
        obstacles.sort_by_key(|obstacle| obstacle.from);
        let longest = bill.cuttings.iter().map(|it| it.longest).max().unwrap_or(length);
        let table = vec![Row([0; LANES]); (((longest + kerf) / cell) as usize).next_power_of_two()];
        let cells = (length / cell) as usize;
        Self { cell, kerf, step, far_edge, obstacles, cells, table }
    }

    /// Spans of positions, both ends included, each with a score that no strip there beats.
    pub fn bounds(
        &mut self,
        problem: &Problem<'_>,
        part_lists: &PartLists,
        strip: Length,
    ) -> Vec<(Span, Score)> {
        let (mut families, unit) = self.families(part_lists, strip);
        let last = self.far_edge - strip;
        let pitch = self.step * (last / self.step / LANES as i64 + 1);
        let scores = with_widest_vectors(
            #[inline(always)]
            || self.run(&mut families, strip, pitch),
        );
        let parts: usize = families.iter().map(|family| family.parts.len()).sum();
        problem.budget.spend(
            self.cells * parts / cost::RELAXED_PARTS_A_STEP
                + cost::RELAXED_OBSTACLE * self.obstacles.len() * families.len(),
        );
        let mut bounds: Vec<(Span, Score)> = Vec::new();
        for (lane, score) in (0..=last / pitch).zip(scores).filter(|&(_, score)| score > 0) {
            let (low, score) = (pitch * lane, Score::from(score) * unit);
            let high = last.min(low + pitch - self.step);
            match bounds.last_mut() {
                Some((span, same)) if *same == score && span.high + self.step == low => {
                    span.high = high;
                }
                _ => bounds.push((Span::new(low, high), score)),
            }
        }
        bounds
    }

    /// The families, and the score that one of the relaxation's units stands for.
    fn families(&self, part_lists: &PartLists, strip: Length) -> (Vec<Family>, Score) {
        let parts = |cuttings: &mut dyn Iterator<Item = &Cutting>| {
            let mut parts = Vec::new();
            cuttings.for_each(|cutting| self.add_in_cells(cutting, &mut parts));
            parts.sort_unstable_by_key(|&(cells, score)| (cells, -score));
            parts.dedup_by_key(|part| part.0);
            parts
        };
        let family = |mut cuttings: Peekable<_>| {
            let &&Cutting { defect_set, width, .. } = cuttings.peek()?;
            Some((defect_set, width, parts(&mut cuttings)))
        };
        let all =
            Vec::from_iter(part_lists.by_width(strip).map(Iterator::peekable).filter_map(family));
        let rates = all.iter().flat_map(|it| &it.2).map(|(cells, score)| score / cells + 1);
        // Each part is rounded up by a unit at most, and there are fewer parts than cells.
        let length = self.cells as Score + 1;
        let unit = rates.max().unwrap_or(0) * length / (Score::from(i16::MAX) - length) + 1;
        let in_units = |(cells, score): (i64, Score)| (cells as usize, (score / unit + 1) as i16);
        let family = |(defect_set, width, parts): (_, _, Vec<_>)| {
            let (since, parts) = ([0; LANES], parts.into_iter().map(in_units).collect());
            Family { edges: [since; 2], since, earliest: 0, defect_set, width, parts }
        };
        let families = all.into_iter().map(family).collect();
        (families, unit)
    }

    /// Adds the cells that a cutting takes, and its score. A lineal cutting adds each count of cells,
    /// with the score of the longest part that takes no more.
    fn add_in_cells(&self, cutting: &Cutting, parts: &mut Vec<(i64, Score)>) {
        let [fewest, most] =
            [cutting.length, cutting.longest].map(|it| (it + self.kerf) / self.cell);
        parts.extend((fewest..=most).map(|cells| {
            let length = cutting.longest.min(self.cell * (cells + 1) - self.kerf);
            (cells, whole(cutting.fine_score_at(length)))
        }));
    }

    #[inline(always)]
    fn run(&mut self, families: &mut [Family], strip: Length, pitch: Length) -> Lanes {
        let mut obstacles = self.obstacles.iter().peekable();
        let mut best = [0; LANES];
        // The table is never empty. Its length is taken once, so that the loops need not check indices.
        let table = &mut self.table[..];
        table[0].0 = best;
        let ring = table.len().wrapping_sub(1);
        for end in 1..self.cells + 1 {
            while let Some(obstacle) = obstacles.next_if(|obstacle| obstacle.from < end) {
                for family in
                    families.iter_mut().filter(|family| family.defect_set == obstacle.defect_set)
                {
                    family.meet(obstacle, strip, pitch);
                }
            }
            for family in &*families {
                let since = family.since;
                for &(cells, score) in &family.parts {
                    // A part and the board are each a few thousand cells at most, and the unit of
                    // score keeps every sum within an `i16`, so nothing here can wrap.
                    if family.earliest.wrapping_add(cells) > end {
                        break;
                    }
                    let start = end.wrapping_sub(cells);
                    let before = &table[start & ring].0;
                    for lane in 0..LANES {
                        // A branch would not become a vector instruction, so this is a mask.
                        let clear = i16::from(since[lane] <= start as i16).wrapping_neg();
                        best[lane] = best[lane].max(before[lane].wrapping_add(score) & clear);
                    }
                }
            }
            table[end & ring].0 = best;
        }
        best
    }
}

impl Family {
    /// Notes the obstacle in each lane where it is in the way at every position.
    #[inline(always)]
    fn meet(&mut self, obstacle: &Obstacle, strip: Length, pitch: Length) {
        for (edge, inset) in self.edges.iter_mut().zip([Length::ZERO, strip - self.width]) {
            // No position is beyond `Length::FAR`, which is 2⁵⁰, so these sums cannot wrap.
            let lane = |y: Length, back: Length| {
                let [y, back, inset, pitch] = [y, back, inset, pitch].map(Length::as_nanometres);
                let from_edge = y.wrapping_sub(back).wrapping_sub(inset).wrapping_add(pitch);
                (from_edge.max(0).cast_unsigned() / pitch.cast_unsigned()).min(LANES as u64) as i16
            };
            let (first, past) = (lane(obstacle.y.low, self.width), lane(obstacle.y.high, pitch));
            for (lane, since) in (0..LANES as i16).zip(edge) {
                *since = (*since).max(if first <= lane && lane < past { obstacle.to } else { 0 });
            }
        }
        let mut earliest = i16::MAX;
        for lane in 0..LANES {
            self.since[lane] = self.edges[0][lane].min(self.edges[1][lane]);
            earliest = earliest.min(self.since[lane]);
        }
        self.earliest = earliest as usize;
    }
}
