//! The widths of stave and the lengths of lineal part that a search tries one by one.

use crate::model::{BladeRules, Length, Machine, Make, Span, Unit, Want};
use crate::solve::wood::Wood;

/// The time grows as the square of the number of widths, so a range of more steps gets longer ones.
const MOST_WIDTHS: i64 = 128;
/// The most widths that are added for the strip at the far edge.
const MOST_AT_THE_EDGE: usize = 48;
/// Movable blades need only one such width in this many, since the other strips can make up the
/// rest.
const SPARSE: usize = 6;
/// Each length is one more kind of section, or one more part to try in every clear area.
const MOST_LENGTHS: i64 = 32;
/// A heuristic tries about this many widths or lengths of one size before any more of them.
const MAIN_MEASURES: usize = 6;

/// A range of measures, and the distance between those that are tried.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    /// Both ends are included, and lie on the saw's own steps.
    pub range: Span,
    step: Length,
    resolution: Length,
}

impl Steps {
    pub fn of_staves(range: Span, wood: &Wood) -> Self {
        let on_board = Span::new(range.low, range.high.min(wood.far_edge));
        Self { range, ..Self::new(on_board, wood.unit, wood.y_step, MOST_WIDTHS) }
    }

    pub fn of_lengths(range: Span, wood: &Wood) -> Self {
        Self::new(range, wood.unit, wood.x_step, MOST_LENGTHS)
    }

    fn new(range: Span, unit: Unit, resolution: Length, most: i64) -> Self {
        let round = match unit {
            Unit::In => Length::inches(0.125),
            Unit::Mm => Length::millimetres(3.0),
        };
        let least = round.floor_to(resolution).max(resolution);
        let step = least * ((range.size() - resolution) / (least * most) + 1).max(1);
        Self { range, step, resolution }
    }

    /// The range's ends, each multiple of the step, and those of the `others` that it holds.
    pub fn measures(&self, others: &[Length], most: Length) -> Vec<Length> {
        let Span { low, high } = self.range;
        let multiples = (low / self.step..=high.min(most) / self.step).map(|it| self.step * it);
        let all = multiples.chain([low, high]).chain(others.iter().copied());
        distinct(all.filter(|&it| self.range.holds(it) && it <= most))
    }

    /// Further widths, for a strip that ends at the board's far edge when those before it are in
    /// steps from the fence. Without them, that strip would need a blade that the saw may not have.
    pub fn widths_at_the_far_edge(&self, saw: &BladeRules, edge_trim: Length) -> Vec<Length> {
        let far_edge = saw.far_edge;
        let own = self.measures(&[], far_edge);
        let mut widths = Vec::new();
        if saw.is_arbor() {
            let reach = saw.reach[0];
            let firsts = saw.arbor.iter().flat_map(|&by| own.iter().map(move |&width| width - by));
            for first in firsts.filter(|&it| reach.holds(it)).chain([reach.low, reach.high]) {
                widths.extend(saw.strips(&saw.arbor_at(first)).map(Span::size));
            }
        } else if edge_trim == Length::ZERO {
            for blades in 0..=saw.count() as i64 {
                let unsawn = far_edge - saw.kerf * blades;
                let shortfall = unsawn.ceil_to(self.step) - unsawn;
                widths.extend(own.iter().rev().step_by(SPARSE).map(|&width| width - shortfall));
            }
            widths.push(far_edge);
        }
        widths.retain(|width| self.range.holds(*width) && !own.contains(width));
        let widths = distinct(widths);
        widths.iter().copied().step_by(widths.len() / MOST_AT_THE_EDGE + 1).collect()
    }

    /// The most by which a measure that can be sawn exceeds the next below it that is tried.
    pub fn gap(&self) -> Length {
        (self.step - self.resolution).min(self.range.size())
    }

    /// Whether every length that bears on a blade's position is a multiple of the step. Some best
    /// plan then has its blades on those multiples too: once a plan's parts are chosen, its
    /// positions obey only bounds on their differences, and such a linear program has an optimum in
    /// whole steps.
    pub fn lose_no_width(&self, machine: &Machine, wood: &Wood, wants: &[Want]) -> bool {
        let saw = &wood.blades;
        let defects = (0..wood.defect_sets())
            .flat_map(|defect_set| wood.defects(defect_set))
            .map(|rect| rect.y());
        let ordered = wants.iter().filter(|want| want.size.make != Make::Glued);
        let spans = (saw.limited_travel().chain(defects))
            .chain(ordered.map(|want| machine.sawn_widths(&want.size)))
            .chain([self.range, wood.usable.y(), wood.scanned]);
        let mut lengths = (spans.flat_map(|span| [span.low, span.high]))
            .chain(machine.rip.pockets())
            .chain([wood.far_edge, saw.kerf, saw.spacing, saw.narrowest_edging]);
        !wood.is_waney(wood.usable.y()) && lengths.all(|it| it.is_multiple_of(self.step))
    }
}

/// Whether this place among `count` rising measures is one of a few, evenly spread, with the last.
pub fn is_main(place: usize, count: usize) -> bool {
    (count - 1 - place).is_multiple_of(count.div_ceil(MAIN_MEASURES))
}

/// The values, sorted, each once.
pub fn distinct<T: Ord>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.sort_unstable();
    values.dedup();
    values
}
