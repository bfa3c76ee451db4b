//! Decides what each cell of a board's readings is.
//!
//! A fixed threshold takes each cell alone. `"auto"` uses the board's [`Levels`]. A cell is suspect
//! if its excess over clear wood is above both 2.5σ and 0.15C. Suspect cells that touch form a
//! group, and a group of four or more is a defect. A smaller one is a defect if its excesses, each
//! less σ, add up to 0.7C: a pin hole adds up to about C however it straddles the cells, while a
//! blip in one reading does not.

use super::levels::Levels;
use super::readings::Readings;
use crate::settings::links::{Level, Threshold};

/// In σ. Noise alone makes one cell in 160 suspect, and four that touch on one board in 500.
const SUSPECT_NOISE: f32 = 2.5;
/// In C. A quiet sensor must not make the grain suspect.
const SUSPECT_CONTRAST: f32 = 0.15;
/// A group of this many cells is a defect, however faint.
const LARGE_GROUP: usize = 4;
/// In C: what the excesses of a smaller group must add up to.
const SMALL_GROUP_CONTRAST: f32 = 0.7;
/// In σ: the same, for a sensor whose defects barely stand out from its noise.
const SMALL_GROUP_NOISE: f32 = 4.0;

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

/// Returns the cells, and the levels if the threshold was found from them. Readings that no wood can have given are forgotten on the way.
pub fn mark(readings: &mut Readings, threshold: Threshold) -> (Vec<Cell>, Option<Levels>) {
    readings.forget_stuck();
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
    let Levels { noise, contrast, .. } = levels;
    let excess = |cell: usize| levels.excess(readings.values[cell]);
    let least = (SUSPECT_NOISE * noise).max(SUSPECT_CONTRAST * contrast);
    let enough = (SMALL_GROUP_CONTRAST * contrast).max(SMALL_GROUP_NOISE * noise);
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
        let total: f32 = group.iter().map(|&cell| excess(cell) - noise).sum();
        if group.len() >= LARGE_GROUP || total >= enough {
            group.iter().for_each(|&cell| cells[cell] = Cell::Defect);
        }
    }
}

/// Takes a lone cell with no reading as clear, if all the wood around it read clear. Whatever it
/// hides is smaller than a cell, and no reading would have shown that either.
pub fn bridge_dropouts(readings: &Readings, cells: &mut [Cell]) {
    for cell in 0..cells.len() {
        let is_lone = || {
            let is_clear = |it: Option<usize>| it.is_some_and(|it| cells[it] == Cell::Clear);
            readings.beside(cell).into_iter().filter(|&it| is_clear(it)).count() >= 2
                && !readings.beside(cell).into_iter().flatten().any(|it| cells[it].is_marked())
        };
        if cells[cell] == Cell::Unseen && is_lone() {
            cells[cell] = Cell::Clear;
        }
    }
}
