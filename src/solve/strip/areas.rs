//! The clear areas of a strip, in which parts may lie.

use super::PartLists;
use crate::model::{Direction, Length, Part, Product, Rect, Side, Span};
use crate::solve::bill::{Cutting, FineScore};
use crate::solve::wood::{SegmentRange, Wood};
use crate::solve::{Problem, cost};

/// How many of the areas before it are searched for one that holds an area. Missing one only
/// leaves the knapsack more to do, and the limit keeps the search linear on a riddled board.
const LOOK_BACK: usize = 16;

/// A clear area along one edge of a strip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClearArea {
    pub x: Span,
    /// The parts that are narrow enough for it.
    pub part_list: usize,
    /// Parts up to this width are left to a longer clear area, which holds all of this one.
    pub dominated: Length,
    pub side: Side,
}

/// A part placed along a strip, wherever the strip may lie.
#[derive(Clone, Copy, Debug)]
pub struct StripPart {
    pub want: usize,
    pub defect_set: usize,
    pub x: Span,
    pub width: Length,
    pub side: Side,
    pub score: FineScore,
}

impl ClearArea {
    /// The cuttings of its part list that are worth trying in it, each with its place on that list.
    pub fn cuttings<'a>(
        &self,
        lists: &'a PartLists,
    ) -> impl Iterator<Item = (usize, &'a Cutting)> + use<'a> {
        let (length, dominated) = (self.x.size(), self.dominated);
        let fitting = lists.get(self.part_list).iter().take_while(move |it| it.length <= length);
        fitting.enumerate().filter(move |(_, cutting)| cutting.width > dominated)
    }

    /// What a cutting of this clear area's part list gives, when it lies along `x`.
    pub fn place(&self, cutting: &Cutting, x: Span) -> StripPart {
        let (want, defect_set, width) = (cutting.want, cutting.defect_set, cutting.width);
        StripPart {
            want,
            defect_set,
            x,
            width,
            side: self.side,
            score: cutting.fine_score_at(x.size()),
        }
    }
}

impl StripPart {
    /// Narrows `clear` to the positions of its strip at which this part meets no obstacle.
    pub fn confine(&self, wood: &Wood, strip: SegmentRange, clear: &mut Span) {
        if strip.at.low < strip.at.high {
            wood.beside(self.defect_set, self.x, |it| {
                strip.confine(clear, self.side, self.width, it)
            });
        }
    }

    pub fn in_strip(&self, strip: Span) -> Part {
        let y = SegmentRange::fixed(strip).core(self.side, self.width);
        Part::from_piece(Product::Size(self.want), Rect::new(self.x, y), Direction::Rip, strip)
    }
}

/// Fills `areas` with the strip's clear areas, sorted by their starts. Those too small
/// for any part are left out, and so are those that lie within a better one.
pub fn find_areas(
    &Problem { wood, budget, .. }: &Problem<'_>,
    part_lists: &PartLists,
    range: SegmentRange,
    areas: &mut Vec<ClearArea>,
) {
    areas.clear();
    for defect_set in 0..wood.defect_sets() {
        let widths = part_lists.widths(defect_set, range.size);
        let Some(&narrowest) = widths.first() else { continue };
        let first = areas.len();
        let sides =
            if narrowest < range.size { &[Side::Low, Side::High][..] } else { &[Side::Low] };
        for &side in sides {
            wood.along_strip(defect_set, (range, side), widths, |stretch| {
                let part_list = part_lists.for_room(defect_set, stretch.room, range.size);
                let (x, shortest) = (stretch.along, part_lists.get(part_list).first());
                if shortest.is_some_and(|it| it.length <= x.size()) {
                    areas.push(ClearArea { x, part_list, dominated: Length::ZERO, side });
                }
            });
        }
        areas[first..].sort_unstable_by_key(|it| {
            (it.x.low, std::cmp::Reverse((it.x.high, it.part_list)), it.side == Side::High)
        });
        let mut kept = first;
        for index in first..areas.len() {
            let mut area = areas[index];
            let around = areas[first..kept]
                .iter()
                .rev()
                .take(LOOK_BACK)
                .filter(|it| it.x.high >= area.x.high);
            area.dominated =
                around.map(|it| part_lists.widest(it.part_list)).max().unwrap_or_default();
            if part_lists.shortest(area.part_list, area.dominated) <= area.x.size() {
                areas[kept] = area;
                kept += 1;
            }
        }
        areas.truncate(kept);
    }
    if wood.defect_sets() > 1 {
        areas.sort_by_key(|area| area.x.low);
    }
    budget.spend(cost::OBSTACLE_IN_STRIP * wood.effort() + cost::CLEAR_AREA * areas.len());
}

/// Divides clear areas into groups that can be solved apart, since no part in one can come within a
/// kerf of a part in the next.
pub fn independent_groups(areas: &[ClearArea], kerf: Length) -> impl Iterator<Item = &[ClearArea]> {
    let mut rest = areas;
    std::iter::from_fn(move || {
        let mut reach = rest.first()?.x.high;
        let joined = |area: &&ClearArea| {
            let joins = area.x.low < reach + kerf;
            reach = reach.max(area.x.high);
            joins
        };
        rest.split_off(..rest.iter().take_while(joined).count())
    })
}

/// The most parts that could lie end to end through these areas.
pub fn most_parts(areas: &[ClearArea], part_lists: &PartLists) -> i64 {
    let shortest = areas.iter().map(|area| part_lists.shortest(area.part_list, Length::ZERO)).min();
    let end = areas.iter().map(|area| area.x.high).max().unwrap_or_default();
    shortest.map_or(0, |shortest| (end - areas[0].x.low) / shortest)
}
