//! Two-size patterns: strips of one size, and the rest of the sheet in a second size.
//!
//! Kondratiev calls them cutting cards, as do the command line and its messages.

use std::cmp::Reverse;

use super::bound;
use super::instance::{Extent, Instance, Shape, fits};
use super::pattern::{MOST_PARTS, Part, Pattern, Plan};
use super::request::{Error, Options, Sheet, Size};
use super::run::Remaining;
use crate::model::{Direction, Rect, Unit};

/// Whether the sheet, the first size and the second size are turned to the saw, in the order in
/// which the paper's program numbers its variants.
const VARIANTS: [[bool; 3]; 8] = [
    [false, false, false],
    [false, false, true],
    [false, true, true],
    [false, true, false],
    [true, true, false],
    [true, true, true],
    [true, false, true],
    [true, false, false],
];

/// A longer list is of no use to anyone.
const MOST_LISTED: usize = 20_000;
/// Each listed part is placed and checked, so this bounds the time and the memory.
const MOST_LISTED_PARTS: u64 = 2_000_000;
/// A yield that is exactly the least asked for must not be lost to rounding.
const YIELD_ROUNDING: f64 = 1e-12;

/// Which cuts are charged a kerf when parts are counted onto a sheet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KerfRule {
    /// One kerf for each cut, as a saw takes.
    Every,
    /// One kerf after each strip of the first size, and no other. Such a layout cannot be sawn.
    Paper,
}

/// A sheet divided in two, with equal strips of one size in each part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoSizeLayout {
    /// An index into the sheets.
    pub sheet: usize,
    /// 1 to 8.
    pub variant: usize,
    /// The way that the strips run.
    pub cut: Direction,
    pub first: Block,
    pub second: Option<Block>,
    pub yield_of: f64,
}

/// Equal strips of one size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub shape: Shape,
    pub strips: u64,
    pub each: u64,
}

impl Block {
    const fn count(self) -> u64 {
        self.strips * self.each
    }
}

/// Every layout at or above a yield, best first. Only [`KerfRule::Every`] gives each a pattern.
pub fn list(
    sheets: &[Sheet],
    order: &[Size],
    options: &Options,
    rule: KerfRule,
    min_yield: f64,
) -> Result<Vec<(TwoSizeLayout, Option<Pattern>)>, Error> {
    let instance = Instance::new(sheets, order, options)?;
    let sizes: Vec<usize> = (0..order.len()).collect();
    let all = (0..sheets.len()).flat_map(|sheet| layouts(&instance, sheet, &sizes, &sizes, rule));
    let good = all.filter(|layout| layout.yield_of >= min_yield - YIELD_ROUNDING);
    let mut layouts = Vec::from_iter(good.take(MOST_LISTED + 1));
    let parts: u64 = layouts.iter().flat_map(|layout| layout.blocks()).map(Block::count).sum();
    if layouts.len() > MOST_LISTED || parts > MOST_LISTED_PARTS {
        let remedy = "Raise the least yield, or give fewer sizes.";
        return Err(Error::input("too many cards reach that yield", remedy));
    }
    layouts.sort_by(|a, b| b.yield_of.total_cmp(&a.yield_of));
    let with_pattern = |layout: TwoSizeLayout| {
        let parts = || layout.parts(&instance, &mut vec![u64::MAX; order.len()]);
        let pattern =
            (rule == KerfRule::Every).then(|| Pattern::new(&instance, layout.sheet, 1, parts()));
        Ok((layout, pattern.transpose()?))
    };
    layouts.into_iter().map(with_pattern).collect()
}

/// Fills an order the paper's way: the largest size by its best layout, and again for the rest.
pub fn plan(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<Plan, Error> {
    let instance = Instance::new(sheets, order, options)?;
    let bound = bound::by_area(&instance);
    let (mut left, mut placed) = (Remaining::after(&instance, &[]), Vec::new());
    let mut open: Vec<usize> = (0..order.len()).collect();
    open.sort_by_key(|&it| Reverse(Rect::sized(order[it].length, order[it].width).exact_area()));
    loop {
        open.retain(|&size| left.demand[size] > 0);
        let largest = &open[..open.len().min(1)];
        let stocked = (0..sheets.len()).filter(|&sheet| left.stock[sheet] > 0);
        let best = stocked
            .flat_map(|sheet| {
                let either = [(largest, &open[..]), (&open[..], largest)];
                either.map(|(a, b)| layouts(&instance, sheet, a, b, KerfRule::Every))
            })
            .flatten()
            .filter(|layout| layout.blocks().any(|block| largest.contains(&block.shape.size)))
            .reduce(|best, layout| if layout.yield_of > best.yield_of { layout } else { best });
        let Some(layout) = best else {
            if open.is_empty() {
                return Plan::new(&instance, placed, bound);
            }
            // No sheet that holds this size is left, though one may hold the next.
            open.remove(0);
            continue;
        };
        let each =
            |size| layout.blocks().filter(|b| b.shape.size == size).map(Block::count).sum::<u64>();
        let whole = layout
            .blocks()
            .map(|block| left.demand[block.shape.size] / each(block.shape.size))
            .min();
        // The last sheet of a size leaves its surplus places empty.
        let count = whole.unwrap_or(0).clamp(1, left.stock[layout.sheet]);
        placed.push((layout.sheet, count, layout.parts(&instance, &mut left.demand)));
        layout
            .blocks()
            .for_each(|block| left.demand[block.shape.size] -= (count - 1) * block.count());
        left.stock[layout.sheet] -= count;
    }
}

fn layouts<'a>(
    instance: &'a Instance,
    sheet: usize,
    firsts: &'a [usize],
    seconds: &'a [usize],
    rule: KerfRule,
) -> impl Iterator<Item = TwoSizeLayout> {
    let room = instance.rooms[sheet];
    let unpaid = if rule == KerfRule::Paper { instance.options.kerf.as_nanometres() } else { 0 };
    let lying =
        move |size: usize, turned| instance.shapes[size].iter().find(|s| s.turned == turned);
    // With a first cut given, strips that run the other way would take a stage more.
    let variants = VARIANTS.into_iter().zip(1..).filter_map(move |(turns, variant)| {
        let cut = if turns[0] { Direction::Crosscut } else { Direction::Rip };
        instance.first_cuts().any(|first| first == cut).then_some((turns, variant, cut))
    });
    variants.flat_map(move |([sheet_turned, first_turned, second_turned], variant, cut)| {
        let (across, along) = (cut.axis(), cut.other().axis());
        let count = move |room: i64, part: i64| ((room - unpaid).max(0) / (part - unpaid)) as u64;
        let each = move |shape: Shape| count(room[along], shape.extent[along]);
        let block = move |shape: Shape, strips| Block { shape, strips, each: each(shape) };
        let firsts =
            firsts.iter().filter_map(move |&size| lying(size, first_turned != sheet_turned));
        firsts.filter(move |shape| fits(shape.extent, room)).flat_map(move |&shape| {
            (1..=room[across] / shape.extent[across]).flat_map(move |strips| {
                let rest = room[across] - strips * shape.extent[across];
                let mut seconds = (seconds.iter())
                    .filter_map(move |&size| lying(size, second_turned != sheet_turned))
                    .map(move |&shape| block(shape, count(rest, shape.extent[across])))
                    .filter(|second| second.count() > 0)
                    .peekable();
                let alone = seconds.peek().is_none().then_some(None);
                let first = block(shape, strips as u64);
                seconds.map(Some).chain(alone).filter_map(move |second| {
                    TwoSizeLayout { sheet, variant, cut, first, second, yield_of: 0.0 }
                        .measured(instance)
                })
            })
        })
    })
}

impl TwoSizeLayout {
    fn blocks(self) -> impl Iterator<Item = Block> {
        [self.first].into_iter().chain(self.second)
    }

    fn measured(self, instance: &Instance) -> Option<Self> {
        let area = |block: Block| {
            let Size { length, width, .. } = instance.order[block.shape.size];
            block.count() as f64 * length.to_f64(Unit::Mm) * width.to_f64(Unit::Mm)
        };
        let yield_of = self.blocks().map(area).sum::<f64>()
            / instance.sheets[self.sheet].rect().area(Unit::Mm);
        let parts: u64 = self.blocks().map(Block::count).sum();
        (parts <= MOST_PARTS as u64).then_some(Self { yield_of, ..self })
    }

    /// Its parts, as far as `demand` goes. They are taken off it.
    fn parts(self, instance: &Instance, demand: &mut [u64]) -> Vec<Part> {
        let (across, along) = (self.cut.axis(), self.cut.other().axis());
        let (mut parts, mut corner): (_, Extent) = (Vec::new(), [0; 2]);
        for Block { shape, strips, each } in self.blocks() {
            for _ in 0..strips {
                let wanted = each.min(demand[shape.size]);
                demand[shape.size] -= wanted;
                for place in 0..wanted as i64 {
                    corner[along] = place * shape.extent[along];
                    parts.push(instance.part(shape, corner));
                }
                corner[across] += i64::from(wanted > 0) * shape.extent[across];
            }
        }
        parts
    }
}
