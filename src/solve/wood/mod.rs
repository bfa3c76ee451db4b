//! The board as the solvers see it: where a part may not lie, on the saws' own grid.

mod clear;
mod room;
#[cfg(test)]
mod tests;
mod wane;

pub use self::clear::{SegmentRange, Stretch, sweep};
pub use self::room::{Room, shifts_within};
use self::wane::{Wane, highest_below};
use super::overhang::Widened;
use super::step_function::FAR;
use crate::model::{Allowance, BladeRules, Defect, Face, Length, Rect, Span, Unit, Want};

/// The defect set in which every defect counts.
pub const CLEAR: usize = 0;

/// One board's obstacles and usable wood, rounded to the saws' steps so that no part gains by it.
///
/// Which defects are obstacles depends on the part's grade, and on which face of the board is to be
/// its good one. Each such list of defects is a *defect set*, and is known by its index.
pub struct Wood {
    /// Inside the trims and the outermost wane.
    pub usable: Rect,
    /// The band that was scanned, on the rip saw's steps. Every strip with a part lies inside it.
    pub scanned: Span,
    /// The board's width, rounded down to the rip saw's resolution.
    pub far_edge: Length,
    /// Its length, rounded down to the crosscut saw's.
    pub far_end: Length,
    pub x_step: Length,
    pub y_step: Length,
    pub unit: Unit,
    /// Where the rip saw may put its blades on this board.
    pub blades: BladeRules,
    /// For each way of judging the wood, its defects with their margins, in rising `x0`.
    defect_sets: Vec<Vec<Rect>>,
    /// For each want, the defect sets that it can be cut in: two if turning it over makes a
    /// difference, and none if the board is the wrong species or thickness.
    sets_of_wants: Vec<Vec<usize>>,
    wane: Wane,
    /// The obstacles in every defect set that are trims, and so sound wood.
    trims: Vec<Rect>,
    /// The clear wood that each defect's obstacle takes in on every side.
    margin: Length,
}

impl Wood {
    pub fn new(Widened { board, machine, scanned }: &Widened<'_>, wants: &[Want]) -> Self {
        let (x_step, y_step) = (machine.crosscut.resolution, machine.rip.resolution);
        let (end, edge) = (machine.crosscut.end_trim, machine.rip.edge_trim);
        let far_edge = board.width.floor_to(y_step);
        let wane = Wane::new(board, x_step, y_step);
        let inside = wane.widest();
        let trimmed = Span::new(scanned.low + edge, (scanned.high - edge).floor_to(y_step));
        let usable = Rect::new(
            Span::new(end, (board.length - end).floor_to(x_step)),
            Span::new(trimmed.low.max(inside.low), trimmed.high.min(inside.high)),
        );
        let block = |defect: &Defect| {
            let rect = defect.rect.grown(machine.defect_margin);
            Rect {
                x0: rect.x0.floor_to(x_step),
                y0: highest_below(rect.y0, board.width, y_step),
                x1: rect.x1.ceil_to(x_step),
                y1: rect.y1.ceil_to(y_step),
            }
        };
        // A segment may reach into a trim, so long as its parts do not.
        let whole = board.rect();
        let trims = [
            (Rect { x1: end, ..whole }, end),
            (Rect { x0: usable.x1, ..whole }, end),
            (Rect { y1: trimmed.low, ..whole }, edge),
            (Rect { y0: trimmed.high, ..whole }, edge),
        ];
        let trims = Vec::from_iter(trims.iter().filter(|it| it.1 > Length::ZERO).map(|it| it.0));
        let mut defect_sets: Vec<Vec<Rect>> = Vec::new();
        let mut defect_set = |top: &[Allowance], bottom: &[Allowance]| {
            let spoils = |defect: &&Defect| {
                (defect.face != Face::Bottom && !admits(top, defect))
                    || (defect.face != Face::Top && !admits(bottom, defect))
            };
            let mut blocks: Vec<Rect> = board.defects.iter().filter(spoils).map(block).collect();
            blocks.extend(&trims);
            blocks.sort_unstable();
            defect_sets.iter().position(|known| *known == blocks).unwrap_or_else(|| {
                defect_sets.push(blocks);
                defect_sets.len() - 1
            })
        };
        let clear = vec![defect_set(&[], &[])];
        let mut by_grade = vec![None; machine.grades.len()];
        let sets_of = |want: &Want| {
            if !machine.lumber.suits(&want.size, board) {
                return Vec::new();
            }
            let grade = want.size.grade.as_deref().and_then(|name| machine.grade(name));
            let Some(index) = grade.and_then(|grade| machine.grades.element_offset(grade)) else {
                return clear.clone();
            };
            let grade = &machine.grades[index];
            let either_way_up = || {
                let mut both = vec![
                    defect_set(&grade.face, &grade.back),
                    defect_set(&grade.back, &grade.face),
                ];
                both.dedup();
                both
            };
            by_grade[index].get_or_insert_with(either_way_up).clone()
        };
        let sets_of_wants = wants.iter().map(sets_of).collect();
        let far_end = board.length.floor_to(x_step);
        let scanned = Span::new(scanned.low, scanned.high.floor_to(y_step));
        Self {
            usable,
            scanned,
            far_edge,
            far_end,
            x_step,
            y_step,
            unit: board.unit,
            blades: BladeRules::new(&machine.rip, far_edge),
            defect_sets,
            sets_of_wants,
            wane,
            trims,
            margin: machine.defect_margin,
        }
    }

    pub fn defect_sets(&self) -> usize {
        self.defect_sets.len()
    }

    pub fn defect_sets_for(&self, want: usize) -> &[usize] {
        &self.sets_of_wants[want]
    }

    pub fn defects(&self, defect_set: usize) -> &[Rect] {
        &self.defect_sets[defect_set]
    }

    /// Rectangles that cover the wane inside `area`, each `tread` long.
    pub fn wane_steps(&self, area: Rect, tread: Length) -> Vec<Rect> {
        self.wane.staircase(area, tread)
    }

    /// Lines across the wane, `gap` apart. They keep out no part that the wane does not.
    pub fn wane_samples(&self, gap: Length) -> Vec<Rect> {
        let samples = |index| {
            let x = Span::new(gap * index, gap * index);
            let band = self.wane.band(x);
            [Span::new(-FAR, band.low), Span::new(band.high, FAR)].map(|y| Rect::new(x, y))
        };
        let count = if self.wane.stations() > 0 { self.far_end / gap } else { 0 };
        (1..=count).flat_map(samples).collect()
    }

    /// Roughly the steps that it takes to look over one lane.
    pub fn effort(&self) -> usize {
        self.defect_sets.iter().map(|defects| defects.len() + self.wane.stations() / 4).sum()
    }

    /// Whether the wane reaches into this band anywhere along the board.
    pub fn is_waney(&self, y: Span) -> bool {
        !self.wane.narrowest().contains(y)
    }
}

fn admits(side: &[Allowance], defect: &Defect) -> bool {
    let Some(kind) = &defect.kind else { return false };
    let small = |most| defect.rect.length() <= most && defect.rect.width() <= most;
    side.iter().any(|it| it.kind.eq_ignore_ascii_case(kind) && it.max_size.is_none_or(small))
}
