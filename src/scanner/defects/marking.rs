//! Decides what each cell of a board's readings is, and joins the marked cells into defects.
//!
//! A fixed threshold takes each cell alone. `"auto"` uses the board's [`Levels`]. A cell is suspect
//! if its excess over clear wood is above both 2.5σ and 0.15C. Suspect cells that touch form a
//! group, and a group of four or more is a defect.
//!
//! A smaller group is a pin knot, or a blip in one reading. A knot of one cell's size adds C to the
//! excesses of some square of four cells, however it straddles them. So the group is a defect if its
//! own excesses, or those of a square that holds one of its cells, add up to C/2. Each excess counts
//! less σ, since noise is in the sum too. At a contrast of 20σ, the worst straddle is then 3σ beyond
//! the test, and a knot that fills one cell is 9σ beyond it.

use std::collections::{BTreeMap, BTreeSet};

use super::levels::Levels;
use super::readings::Readings;
use crate::model::{Board, Defect, Length, Rect, Span, limits};
use crate::settings::links::{Level, Threshold};

/// A group of this many cells is a defect, however faint.
const LARGE_GROUP: usize = 4;

/// What one cell is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    OffWood,
    Clear,
    Defect,
    Unseen,
}

impl Cell {
    /// Whether no part may lie on it.
    pub fn is_marked(self) -> bool {
        !matches!(self, Self::OffWood | Self::Clear)
    }
}

/// Returns the cells, and the levels if the threshold was found from them. Readings that no wood can
/// have given are forgotten on the way.
pub fn mark(readings: &mut Readings, threshold: Threshold) -> (Vec<Cell>, Option<Levels>) {
    let Threshold { level, defect_when } = threshold;
    let levels = (level == Level::Auto).then(|| Levels::of(readings, defect_when));
    let is_defect =
        |value| matches!(level, Level::Fixed(at) if defect_when.holds(value, at as f32));
    let cell = |(value, on_wood): (&mut f32, &bool)| {
        if levels.is_some_and(|levels| levels.is_impossible(*value)) {
            *value = f32::NAN;
        }
        match on_wood {
            false => Cell::OffWood,
            true if value.is_nan() => Cell::Unseen,
            true if is_defect(*value) => Cell::Defect,
            true => Cell::Clear,
        }
    };
    let mut cells: Vec<Cell> =
        readings.values.iter_mut().zip(&readings.on_wood).map(cell).collect();
    if let Some(levels) = levels {
        mark_groups(readings, levels, &mut cells);
    }
    (cells, levels)
}

fn mark_groups(readings: &Readings, levels: Levels, cells: &mut [Cell]) {
    let excess = |cell: usize| levels.excess(readings.values[cell]);
    let total = |cells: &[usize]| cells.iter().map(|&it| excess(it) - levels.noise).sum::<f32>();
    let (least, enough) = (levels.suspect(), levels.small_defect());
    let mut suspect: Vec<bool> = (0..cells.len()).map(|cell| excess(cell) > least).collect();
    let mut group = Vec::new();
    for first in 0..cells.len() {
        group.clear();
        group.extend(std::mem::take(&mut suspect[first]).then_some(first));
        let mut searched = 0;
        while let Some(&cell) = group.get(searched) {
            group.extend(readings.around(cell).filter(|&it| std::mem::take(&mut suspect[it])));
            searched += 1;
        }
        if group.len() < LARGE_GROUP && total(&group) < enough {
            let squares = group.iter().flat_map(|&cell| readings.squares(cell));
            let read = squares.map(|it| Vec::from_iter(it.filter(|&it| !excess(it).is_nan())));
            match read.max_by(|a, b| total(a).total_cmp(&total(b))) {
                Some(square) if total(&square) >= enough => {
                    group.extend(square.into_iter().filter(|&it| excess(it) > levels.noise));
                }
                _ => continue,
            }
        }
        group.iter().for_each(|&cell| cells[cell] = Cell::Defect);
    }
}

/// Takes a lone cell with no reading as clear, if the wood beside it read clear. Returns those cells,
/// since each could hide a defect of its own size.
pub fn bridge_dropouts(readings: &Readings, cells: &mut [Cell]) -> Vec<Rect> {
    let mut bridged = Vec::new();
    for cell in 0..cells.len() {
        let is_lone = || {
            let is_clear = |it: Option<usize>| it.is_some_and(|it| cells[it] == Cell::Clear);
            readings.beside(cell).into_iter().filter(|&it| is_clear(it)).count() >= 2
                && !readings.beside(cell).into_iter().flatten().any(|it| cells[it].is_marked())
        };
        if cells[cell] == Cell::Unseen && is_lone() {
            cells[cell] = Cell::Clear;
            bridged.push(readings.rect(cell));
        }
    }
    bridged
}

/// A board with too many defects has them rounded out to this, and then to twice this, and so on.
const FIRST_ROUNDING: Length = Length::inches(0.125);
/// The rim of a defect is placed to within this fraction of a cell. Noise hides any finer step.
const RIM_STEPS: i64 = 4;

/// A knot that lies mostly beyond the board's edge shows only faintly, and only in the outermost
/// channel, so some of its length can read clear. Such a mark is lengthened by this much each way.
const BEYOND_AN_EDGE_MARK: Length = Length::inches(1.0);

/// Wood that a sensor did not see, which no part may use.
pub fn unseen(rect: Rect) -> Defect {
    Defect { kind: Some("unseen".into()), ..Defect::plain(rect) }
}

/// The rectangles that cover the `chosen` cells. With `levels`, a cell on the rim of a defect is
/// covered only as far as its reading shows.
pub fn cover(
    readings: &Readings,
    cells: &[Cell],
    chosen: Cell,
    levels: Option<Levels>,
) -> Vec<Rect> {
    let mut rects: Vec<Rect> = Vec::new();
    // Each stretch along the board, and the latest rectangle that has it.
    let mut latest: BTreeMap<Span, usize> = BTreeMap::new();
    for row in 0..readings.rows() {
        let mut stretches: Vec<Rect> = Vec::new();
        let marked = readings.row(row).filter(|&cell| cells[cell] == chosen);
        for rect in marked.map(|cell| marked_part(readings, cells, cell, levels)) {
            match stretches.last_mut() {
                Some(last) if last.x1 >= rect.x0 && last.y() == rect.y() => {
                    (last.x0, last.x1) = (last.x0.min(rect.x0), last.x1.max(rect.x1));
                }
                _ => stretches.push(rect),
            }
        }
        for rect in stretches {
            match latest.get(&rect.x()).filter(|&&at| rects[at].y1 == rect.y0) {
                Some(&at) => rects[at].y1 = rect.y1,
                None => {
                    latest.insert(rect.x(), rects.len());
                    rects.push(rect);
                }
            }
        }
    }
    rects
}

/// A cell between a defect and clear wood keeps only its share toward the defect. A mark at the
/// board's edge takes in the sliver of wood beyond it, which has no reading of its own.
fn marked_part(readings: &Readings, cells: &[Cell], cell: usize, levels: Option<Levels>) -> Rect {
    let rect = readings.rect(cell);
    let [before, after, below, above] = readings.beside(cell);
    let is = |side: Option<usize>, what: Cell| side.is_some_and(|side| cells[side] == what);
    let clear_part = |size: Length, outer: Option<usize>, inner: Option<usize>| {
        let is_rim = is(outer, Cell::Clear) && is(inner, Cell::Defect);
        let Some((levels, inner)) = levels.zip(inner).filter(|_| is_rim) else {
            return Length::ZERO;
        };
        let share = levels.share(readings.values[cell], readings.values[inner]);
        let steps = ((share * RIM_STEPS as f32).round() as i64).clamp(1, RIM_STEPS);
        Length::nanometres(size.as_nanometres() * (RIM_STEPS - steps) / RIM_STEPS)
    };
    let sliver = |side| if is(side, Cell::OffWood) { readings.step } else { Length::ZERO };
    let is_only_at = |edge, inner| is(edge, Cell::OffWood) && is(inner, Cell::Clear);
    let is_edge_mark =
        cells[cell] == Cell::Defect && (is_only_at(above, below) || is_only_at(below, above));
    let beyond = if is_edge_mark { BEYOND_AN_EDGE_MARK } else { Length::ZERO };
    Rect {
        x0: rect.x0 + clear_part(rect.length(), before, after) - beyond,
        x1: rect.x1 - clear_part(rect.length(), after, before) + beyond,
        y0: rect.y0 + clear_part(rect.width(), below, above) - sliver(below),
        y1: rect.y1 - clear_part(rect.width(), above, below) + sliver(above),
    }
}

/// The defects as far as they lie on the board. If there are more than a board may have, they are
/// rounded outward until enough of them coincide.
pub fn within_limit(mut defects: Vec<Defect>, board: &Board) -> Vec<Defect> {
    let wood = Rect::new(board.rect().x(), board.extent());
    let clipped =
        |it: Rect| Rect::new(it.x().intersection(wood.x()), it.y().intersection(wood.y()));
    defects.retain(|defect| defect.rect.overlaps(wood));
    let mut step = FIRST_ROUNDING;
    while defects.len() > limits::DEFECTS {
        let out = |span: Span| Span::new(span.low.floor_to(step), span.high.ceil_to(step));
        let rects: BTreeSet<Rect> =
            defects.iter().map(|it| Rect::new(out(it.rect.x()), out(it.rect.y()))).collect();
        (defects, step) = (rects.into_iter().map(Defect::plain).collect(), step * 2);
    }
    defects.iter_mut().for_each(|defect| defect.rect = clipped(defect.rect));
    defects
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::links::DefectWhen;

    #[test]
    fn a_mark_in_the_outermost_channel_alone_is_lengthened() {
        let (step, wood) = (Length::inches(0.25), Span::new(Length::ZERO, Length::inches(1.0)));
        for (channel, x0, x1) in [(3, 1.0, 3.5), (1, 2.0, 2.5)] {
            let mut readings = Readings::new(Length::ZERO, step, 0..5);
            for column in 0..20 {
                let is_knot = |row| row == channel && (8..10).contains(&column);
                let values = (0..5).map(|row| if is_knot(row) { 9.0 } else { 1.0 });
                readings.push(step * (column + 1), wood, Length::ZERO, values).unwrap();
            }
            let threshold = Threshold { level: Level::Fixed(5.0), defect_when: DefectWhen::Above };
            let (cells, _) = mark(&mut readings, threshold);
            let [mark] = cover(&readings, &cells, Cell::Defect, None)[..] else { panic!() };
            assert_eq!([mark.x0, mark.x1], [x0, x1].map(Length::inches));
        }
    }
}
