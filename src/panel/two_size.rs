//! Kondratiev's cutting cards: strips of one size, and the rest of the sheet in a second size.

use std::cmp::Reverse;

use super::job::{Extent, Job, Shape, fits};
use super::{Direction, Error, MOST_PARTS, Options, Part, Pattern, Plan, Sheet, Size, bound};
use crate::model::Unit;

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
const MOST_CARDS: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KerfRule {
    Every,
    /// One kerf after each strip of the first size, and no other. Such a card cannot be sawn.
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Card {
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
    shape: Shape,
    pub strips: u64,
    pub each: u64,
}

impl Block {
    /// An index into the order.
    pub const fn size(self) -> usize {
        self.shape.size
    }

    /// Whether its parts lie across the sheet's grain.
    pub const fn turned(self) -> bool {
        self.shape.turned
    }

    const fn count(self) -> u64 {
        self.strips * self.each
    }
}

/// Every card at or above a yield, best first. Only [`KerfRule::Every`] gives a card a pattern.
pub fn list(
    sheets: &[Sheet],
    order: &[Size],
    options: &Options,
    rule: KerfRule,
    min_yield: f64,
) -> Result<Vec<(Card, Option<Pattern>)>, Error> {
    let job = Job::new(sheets, order, options)?;
    let sizes: Vec<usize> = (0..order.len()).collect();
    let all = (0..sheets.len()).flat_map(|sheet| cards(&job, sheet, &sizes, &sizes, rule));
    let mut cards: Vec<Card> =
        all.filter(|card| card.yield_of >= min_yield - 1e-12).take(MOST_CARDS + 1).collect();
    let parts: u64 = cards.iter().flat_map(|card| card.blocks()).map(Block::count).sum();
    if cards.len() > MOST_CARDS || parts > 100 * MOST_CARDS as u64 {
        let problem = "too many cards reach that yield".into();
        return Err(Error::Input {
            problem,
            remedy: "Raise the least yield, or give fewer sizes.",
        });
    }
    cards.sort_by(|a, b| b.yield_of.total_cmp(&a.yield_of));
    let with_pattern = |card: Card| {
        let parts = || card.parts(&job, &mut vec![u64::MAX; order.len()]);
        let pattern =
            (rule == KerfRule::Every).then(|| super::pattern(&job, card.sheet, 1, parts()));
        Ok((card, pattern.transpose()?))
    };
    cards.into_iter().map(with_pattern).collect()
}

/// Fills an order the paper's way: the largest size by its best card, and again for what is left.
pub fn plan(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<Plan, Error> {
    let job = Job::new(sheets, order, options)?;
    let bound = bound::by_area(&job)?;
    let (mut left, mut placed) = (job.left_after(&[]), Vec::new());
    let mut open: Vec<usize> = (0..order.len()).collect();
    let exact = |side: crate::model::Length| i128::from(side.as_nanometres());
    open.sort_by_key(|&size| Reverse(exact(order[size].length) * exact(order[size].width)));
    loop {
        open.retain(|&size| left.demand[size] > 0);
        let largest = &open[..open.len().min(1)];
        let stocked = (0..sheets.len()).filter(|&sheet| left.stock[sheet] > 0);
        let best = stocked
            .flat_map(|sheet| {
                let either = [(largest, &open[..]), (&open[..], largest)];
                either.map(|(a, b)| cards(&job, sheet, a, b, KerfRule::Every)).into_iter().flatten()
            })
            .filter(|card| card.blocks().any(|block| largest.contains(&block.size())))
            .reduce(|best, card| if card.yield_of > best.yield_of { card } else { best });
        let Some(card) = best else { return super::finish(&job, placed, bound) };
        let each = |size| card.blocks().filter(|b| b.size() == size).map(Block::count).sum::<u64>();
        let whole = card.blocks().map(|block| left.demand[block.size()] / each(block.size())).min();
        // The last sheet of a size leaves its surplus places empty.
        let count = whole.unwrap_or(0).clamp(1, left.stock[card.sheet]);
        placed.push((card.sheet, count, card.parts(&job, &mut left.demand)));
        card.blocks().for_each(|block| left.demand[block.size()] -= (count - 1) * block.count());
        left.stock[card.sheet] -= count;
    }
}

fn cards<'a>(
    job: &'a Job,
    sheet: usize,
    firsts: &'a [usize],
    seconds: &'a [usize],
    rule: KerfRule,
) -> impl Iterator<Item = Card> {
    let room = job.rooms[sheet];
    let unpaid = if rule == KerfRule::Paper { job.options.kerf.as_nanometres() } else { 0 };
    let lying = move |size: usize, turned| job.shapes[size].iter().find(|s| s.turned == turned);
    // With a first cut given, strips that run the other way would take a stage more.
    let variants = VARIANTS.into_iter().zip(1..).filter_map(move |(turns, variant)| {
        let cut = if turns[0] { Direction::Crosscut } else { Direction::Rip };
        job.first_cuts().any(|first| first == cut).then_some((turns, variant, cut))
    });
    variants.flat_map(move |([sheet_turned, first_turned, second_turned], variant, cut)| {
        let (across, along) = (cut.axis(), cut.other().axis());
        let count = move |room: i64, part: i64| ((room - unpaid).max(0) / (part - unpaid)) as u64;
        let block = move |shape: Shape, strips| Block {
            shape,
            strips,
            each: count(room[along], shape.extent[along]),
        };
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
                    Card { sheet, variant, cut, first, second, yield_of: 0.0 }.measured(job)
                })
            })
        })
    })
}

impl Card {
    fn blocks(self) -> impl Iterator<Item = Block> {
        [self.first].into_iter().chain(self.second)
    }

    fn measured(self, job: &Job) -> Option<Self> {
        let area = |block: Block| {
            let Size { length, width, .. } = job.order[block.size()];
            block.count() as f64 * length.to_f64(Unit::Mm) * width.to_f64(Unit::Mm)
        };
        let yield_of =
            self.blocks().map(area).sum::<f64>() / job.sheets[self.sheet].rect().area(Unit::Mm);
        let parts: u64 = self.blocks().map(Block::count).sum();
        (parts <= MOST_PARTS as u64).then_some(Self { yield_of, ..self })
    }

    /// The card's parts, as far as `demand` goes. They are taken off it.
    fn parts(self, job: &Job, demand: &mut [u64]) -> Vec<Part> {
        let (across, along) = (self.cut.axis(), self.cut.other().axis());
        let (mut parts, mut corner): (_, Extent) = (Vec::new(), [0; 2]);
        for Block { shape, strips, each } in self.blocks() {
            for _ in 0..strips {
                let wanted = each.min(demand[shape.size]);
                demand[shape.size] -= wanted;
                for place in 0..wanted as i64 {
                    corner[along] = place * shape.extent[along];
                    parts.push(job.part(shape, corner));
                }
                corner[across] += i64::from(wanted > 0) * shape.extent[across];
            }
        }
        parts
    }
}
