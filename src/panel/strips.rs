//! A valuable pattern of strips for one sheet, with no more of any size than is wanted.
//!
//! The first stage parts the sheet into strips, the second a strip into stacks, and the third a
//! stack into parts of one size. Take the possible stacks in order of rising breadth `b`. Once all
//! up to `b` are in, `F(x)` is the most found for a strip of that breadth and of length `x`:
//!
//! ```text
//! F(x) = max of  F(x),  F(x − l) + v    for each stack of length l and value v that the demand
//!                                       allows beside the parts of F(x − l)
//! V(b) = F(the sheet's length)
//! G(y) = max over b ≤ y of  V(b) + G(y − b)
//! ```
//!
//! `G` ignores demand, so only one strip of its best pattern is taken, and the rest of the sheet is
//! solved again for the demand that is left. Keeping one strip for each `x` makes `F` a heuristic.
//! A strip takes `O(stacks × length)` time, on a scale of at most [`MOST_POINTS`] points.

use super::instance::{Instance, Shape};
use super::layout::{Layout, Token};
use super::pattern::MOST_PARTS;
use crate::model::{Direction, Length};

/// A side has about this many points at most. Sizes that need more are rounded up to a coarser scale.
const MOST_POINTS: i64 = 2_600;
/// So many points of `F` make one step of work, in rough proportion to time.
const POINTS_A_STEP: usize = 3;
/// The steps charged for listing a stack, and for each stack of a strip whose parts are counted.
const STEPS_A_STACK: usize = 4;
const STEPS_A_LINK: usize = 1;
/// `G` promises more than the demand allows, so it counts for a little less than a strip in hand.
const DISCOUNT: f32 = 0.99;
/// The link of an empty strip.
const EMPTY: u32 = u32::MAX;

/// Parts of one size, side by side across a strip.
#[derive(Clone, Copy)]
struct Stack {
    shape: Shape,
    parts: u64,
    /// Along the strip and across it, on the scale.
    length: usize,
    breadth: usize,
    value: f32,
}

/// A strip, as its last stack and the link of the strip before that stack.
#[derive(Clone, Copy)]
struct Link {
    stack: u32,
    before: u32,
}

/// The best strip of one breadth.
struct BestStrip {
    breadth: usize,
    value: f32,
    link: u32,
}

/// The tables for one sheet, one direction of strips and one set of values.
pub struct Strips<'a> {
    instance: &'a Instance,
    sheet: usize,
    cut: Direction,
    values: &'a [f64],
    /// Along the strips and across them: the nanometres between points, and the sheet's points.
    scale: [i64; 2],
    room: [usize; 2],
    stacks: Vec<Stack>,
    links: Vec<Link>,
    steps_left: &'a mut usize,
}

impl<'a> Strips<'a> {
    pub fn new(
        instance: &'a Instance,
        sheet: usize,
        cut: Direction,
        values: &'a [f64],
        steps_left: &'a mut usize,
    ) -> Self {
        let axes = [cut.other().axis(), cut.axis()];
        let scale = axes.map(|axis| {
            let sides =
                instance.shapes.iter().flatten().map(|it| Length::nanometres(it.extent[axis]));
            let common = sides.fold(Length::ZERO, Length::common_step).as_nanometres();
            common.max(instance.rooms[sheet][axis] / MOST_POINTS)
        });
        let room = [0, 1].map(|at| (instance.rooms[sheet][axes[at]] / scale[at]) as usize);
        let (stacks, links) = (Vec::new(), Vec::new());
        Self { instance, sheet, cut, values, scale, room, stacks, links, steps_left }
    }

    /// `None` if the steps run out first.
    pub fn layout(mut self, demand: &[u64]) -> Option<Layout> {
        let (mut left, mut breadth, mut tokens) = (demand.to_vec(), self.room[1], Vec::new());
        loop {
            let strips = self.best_strips(&left, breadth)?;
            self.spend(strips.len() * breadth / POINTS_A_STEP)?;
            let Some(strip) = next_strip(&strips, breadth) else { break };
            let stacks = Vec::from_iter(self.stacks_of(strip.link));
            let parts: u64 = stacks.iter().map(|stack| stack.parts).sum();
            if tokens.len() / 2 + parts as usize >= MOST_PARTS {
                break;
            }
            let joint = (!tokens.is_empty()).then_some(Token::Cut(self.cut));
            for (number, Stack { shape, parts, .. }) in stacks.into_iter().enumerate() {
                left[shape.size] -= parts;
                tokens.push(Token::Part(shape));
                tokens.extend((1..parts).flat_map(|_| [Token::Part(shape), Token::Cut(self.cut)]));
                tokens.extend((number > 0).then_some(Token::Cut(self.cut.other())));
            }
            tokens.extend(joint);
            breadth -= strip.breadth;
        }
        Some(Layout::new(self.instance, self.sheet, tokens))
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        *self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    fn stacks_of(&self, strip: u32) -> impl Iterator<Item = Stack> {
        let link = |at: u32| self.links.get(at as usize);
        std::iter::successors(link(strip), move |it| link(it.before))
            .map(|it| self.stacks[it.stack as usize])
    }

    /// Every stack that the demand, the stage limit and this breadth allow, narrowest first.
    fn list_stacks(&mut self, left: &[u64], most: usize) {
        let axes = [self.cut.other().axis(), self.cut.axis()];
        let highest = if self.instance.options.stages == Some(2) { 1 } else { u64::MAX };
        self.stacks.clear();
        for &shape in self.instance.shapes.iter().flatten() {
            let steps = |at: usize, parts: u64| {
                (shape.extent[axes[at]] as u64 * parts).div_ceil(self.scale[at] as u64) as usize
            };
            let stacks = (1..=left[shape.size].min(highest)).map(|parts| Stack {
                shape,
                parts,
                length: steps(0, 1),
                breadth: steps(1, parts),
                value: (self.values[shape.size] * parts as f64) as f32,
            });
            self.stacks
                .extend(stacks.take_while(|it| it.breadth <= most && it.length <= self.room[0]));
        }
        self.stacks.sort_by_key(|stack| stack.breadth);
    }

    /// Each strip up to this breadth that is worth more than any narrower one.
    fn best_strips(&mut self, left: &[u64], most: usize) -> Option<Vec<BestStrip>> {
        self.list_stacks(left, most);
        self.spend(STEPS_A_STACK * (self.stacks.len() + left.len()))?;
        self.links.clear();
        let length = self.room[0];
        let (mut best, mut ends) = (vec![0.0; length + 1], vec![EMPTY; length + 1]);
        let mut strips: Vec<BestStrip> = Vec::new();
        for number in 0..self.stacks.len() {
            let counted = self.offer(number, left, &mut best, &mut ends);
            self.spend(length / POINTS_A_STEP + STEPS_A_LINK * counted)?;
            let (breadth, value) = (self.stacks[number].breadth, best[length]);
            if value > strips.last().map_or(0.0, |strip| strip.value) {
                strips.pop_if(|strip| strip.breadth == breadth);
                strips.push(BestStrip { breadth, value, link: ends[length] });
            }
        }
        Some(strips)
    }

    /// Takes one more stack into `F`, whose values are `best` and whose strips are `ends`. Gives how
    /// many stacks it looked at to count parts.
    fn offer(&mut self, number: usize, left: &[u64], best: &mut [f32], ends: &mut [u32]) -> usize {
        let (stack, mut counted) = (self.stacks[number], 0);
        // Neighbouring points mostly share a strip, so the last answer is kept.
        let (mut extended, mut link) = (None, None);
        for x in stack.length..best.len() {
            let value = best[x - stack.length] + stack.value;
            if value <= best[x] {
                continue;
            }
            let before = ends[x - stack.length];
            if extended.replace(before) != Some(before) {
                let others = self.stacks_of(before).inspect(|_| counted += 1);
                let alike = others.filter(|other| other.shape.size == stack.shape.size);
                let parts = stack.parts + alike.map(|other| other.parts).sum::<u64>();
                link = (parts <= left[stack.shape.size]).then_some(self.links.len() as u32);
                self.links.extend(link.map(|_| Link { stack: number as u32, before }));
            }
            match link {
                Some(link) => (best[x], ends[x]) = (value, link),
                None if best[x - 1] > best[x] => (best[x], ends[x]) = (best[x - 1], ends[x - 1]),
                None => {}
            }
        }
        counted
    }
}

/// The strip that leads to the most valuable pattern of this breadth.
fn next_strip(strips: &[BestStrip], most: usize) -> Option<&BestStrip> {
    let mut rest = vec![0.0f32; most + 1];
    for &BestStrip { breadth, value, .. } in strips {
        (breadth..=most).for_each(|y| rest[y] = rest[y].max(rest[y - breadth] + value));
    }
    let merit = |strip: &BestStrip| strip.value + DISCOUNT * rest[most - strip.breadth];
    strips.iter().max_by(|a, b| merit(a).total_cmp(&merit(b)))
}
