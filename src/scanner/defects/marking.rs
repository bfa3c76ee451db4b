//! Decides what each cell of a board's readings is.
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

use super::levels::Levels;
use super::readings::Readings;
use crate::model::Rect;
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
