//! The plain dynamic program, which the exact solver is tested and timed against.
//!
//! It finds the best strip of each width at each y where a lane meets a defect's edge, then passes
//! across the board by blades used. It knows movable blades that lift out, and clear parts. It
//! tries staves and lineal parts in steps of 1/8 in.

use std::collections::BTreeSet;

use crate::model::{Board, Length, Machine, Rect, Size, Span, Stages, Want};

pub fn optimum(board: &Board, machine: &Machine, wants: &[Want]) -> f64 {
    let wants = &in_eighths(machine, wants);
    let plain = Plain::new(board, machine, wants);
    let heights = wants.iter().map(|want| want.size.width).chain([board.width]);
    let edges = board.defects.iter().flat_map(|it| [it.rect.y0, it.rect.y1]);
    let saw = &machine.rip;
    let step =
        heights.chain(edges).chain([saw.kerf, saw.spacing]).fold(board.width, Length::common_step);
    let [far_edge, kerf, spacing] = [board.width, saw.kerf, saw.spacing].map(|y| count(y, step));
    let strips: Vec<_> =
        plain.widths.iter().map(|&w| (count(w, step), plain.row(w, step))).collect();

    // `open[y]` is the best value below a strip that starts at y, with the blades used so far.
    let mut open = vec![f64::MIN; far_edge + kerf + 1];
    open[0] = 0.0;
    for _ in 0..saw.blades {
        let (mut next, mut below_waste) = (open.clone(), 0.0_f64);
        next[1..=kerf].iter_mut().for_each(|value| *value = value.max(0.0));
        for blade in 1..far_edge {
            if let Some(y) = (blade + kerf).checked_sub(spacing.max(1)) {
                below_waste = below_waste.max(open[y]);
            }
            let mut best = below_waste;
            for (width, values) in strips.iter().filter(|(width, _)| *width <= blade) {
                if *width == blade || width + kerf >= spacing {
                    best = best.max(open[blade - width] + values[blade - width]);
                }
            }
            next[blade + kerf] = next[blade + kerf].max(best);
        }
        open = next;
    }
    let last =
        strips.iter().map(|(width, values)| open[far_edge - width] + values[far_edge - width]);
    last.chain(open.iter().copied()).fold(0.0, f64::max)
}

/// Each stave and lineal size, as one solid size for every 1/8 in of its width or its length.
fn in_eighths(machine: &Machine, wants: &[Want]) -> Vec<Want> {
    let (eighth, mut all) = (Length::inches(0.125), Vec::new());
    let measures = |Span { low, high }| {
        let between = (low / eighth + 1..=high / eighth).map(move |count| eighth * count);
        [low].into_iter().chain(between)
    };
    for want in wants {
        for length in measures(machine.sawn_lengths(&want.size)) {
            for width in measures(machine.sawn_widths(&want.size)) {
                let value =
                    want.value_of(machine.tally_basis(&want.size).of(Rect::sized(length, width)));
                let size = Size { length, width, ..Size::default() }.into();
                all.push(Want { size, value, limit: None });
            }
        }
    }
    all
}

fn count(length: Length, step: Length) -> usize {
    (length / step) as usize
}

struct Plain<'a> {
    board: &'a Board,
    machine: &'a Machine,
    /// Every length is a whole number of these.
    cell: Length,
    widths: Vec<Length>,
    /// For each width, the length in cells and the value of each of its sizes.
    sizes: Vec<Vec<(usize, f64)>>,
}

impl<'a> Plain<'a> {
    fn new(board: &'a Board, machine: &'a Machine, wants: &[Want]) -> Self {
        let ends = board.defects.iter().flat_map(|it| [it.rect.x0, it.rect.x1]);
        let lengths = wants.iter().map(|want| want.size.length).chain([machine.crosscut.kerf]);
        let cell = lengths.chain(ends).fold(board.length, Length::common_step);
        let widths: BTreeSet<Length> = wants.iter().map(|want| want.size.width).collect();
        let widths = Vec::from_iter(widths.into_iter().filter(|&width| width <= board.width));
        let sizes = |&width: &Length| {
            let same = wants.iter().filter(|want| want.size.width == width);
            same.map(|want| (count(want.size.length, cell), want.value)).collect()
        };
        Self { board, machine, cell, sizes: widths.iter().map(sizes).collect(), widths }
    }

    /// Where a part can lie in a strip of this width at zero, with the index of the part's width.
    fn lanes(&self, strip: Length) -> Vec<(usize, Span)> {
        let mut lanes = Vec::new();
        for (index, &width) in self.widths.iter().enumerate() {
            if width == strip {
                lanes.push((index, Span::new(Length::ZERO, strip)));
            } else if width < strip && self.machine.stages == Stages::Three {
                lanes.push((index, Span::new(Length::ZERO, width)));
                lanes.push((index, Span::new(strip - width, strip)));
            }
        }
        lanes
    }

    /// The value of a strip at every step across the board.
    fn row(&self, width: Length, step: Length) -> Vec<f64> {
        let lanes = self.lanes(width);
        let mut changes = BTreeSet::from([Length::ZERO]);
        for defect in &self.board.defects {
            for (_, lane) in &lanes {
                changes.extend([defect.rect.y1 - lane.low, defect.rect.y0 - lane.high + step]);
            }
        }
        let mut value = 0.0;
        let at = |y: Length| {
            if changes.contains(&y) {
                value = self.strip(y, &lanes);
            }
            value
        };
        (0..=(self.board.width - width) / step).map(|steps| step * steps).map(at).collect()
    }

    fn strip(&self, y: Length, lanes: &[(usize, Span)]) -> f64 {
        let (cells, kerf) =
            (count(self.board.length, self.cell), count(self.machine.crosscut.kerf, self.cell));
        // For each width, how many clear cells in a row end at each cell, in the better lane.
        let mut runs = vec![vec![0; cells]; lanes.last().map_or(0, |lane| lane.0 + 1)];
        for &(width, lane) in lanes {
            let lane = Span::new(y + lane.low, y + lane.high);
            let mut blocked = vec![false; cells];
            for defect in self.board.defects.iter().filter(|it| it.rect.y().overlaps(lane)) {
                blocked[count(defect.rect.x0, self.cell)..count(defect.rect.x1, self.cell)]
                    .fill(true);
            }
            let mut run = 0;
            for (longest, blocked) in runs[width].iter_mut().zip(blocked) {
                run = if blocked { 0 } else { run + 1 };
                *longest = run.max(*longest);
            }
        }
        let mut best = vec![0.0_f64; cells + 1];
        for end in 1..=cells {
            let mut most = best[end - 1];
            for (runs, sizes) in runs.iter().zip(&self.sizes) {
                for &(length, value) in sizes.iter().filter(|size| size.0 <= runs[end - 1]) {
                    most = most.max(best[end.saturating_sub(length + kerf)] + value);
                }
            }
            best[end] = most;
        }
        best[cells]
    }
}
