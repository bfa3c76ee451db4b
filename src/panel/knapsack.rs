//! The most valuable guillotine pattern for one sheet, with any number of each size.
//!
//! This is Gilmore and Gomory's recurrence for the unbounded two-dimensional knapsack. `F[k](x, y)`
//! is the most that an `x` by `y` rectangle is worth with `k` stages of cuts, and `⌊z⌋` is the last
//! raster point that is not past `z`:
//!
//! ```text
//! F[0](x, y) = the value of the best single part that fits
//! F[k](x, y) = max of  F[k−1](x, y),  F[k] of any smaller rectangle,
//!                      F[k](x', y) + F[k](⌊x − x'⌋, y)  for x' ≤ x/2, if layer k crosscuts,
//!                      F[k](x, y') + F[k](x, ⌊y − y'⌋)  for y' ≤ y/2, if layer k rips
//! ```
//!
//! With a stage limit the layers alternate in direction, and the last is the first stage sawn. With
//! none, a single layer makes both kinds of cut. Every guillotine pattern is one part or two smaller
//! patterns side by side, so the recurrence misses none. It ignores demand, which can only raise its
//! value, so that value is an upper bound on any pattern of a real plan.
//!
//! With `X` by `Y` raster points, a layer takes `O(XY)` memory and at worst `O(XY(X + Y))` time. If
//! `XY` is too large, the sizes are rounded to a coarser scale. Parts that fit side by side still do
//! when each is rounded down, so that keeps the bound. Rounding up keeps the patterns sawable.

use super::instance::{Extent, Instance, Shape, fits};
use super::layout::{Layout, Token};
use super::pattern::MOST_PARTS;
use crate::model::Direction;

/// A coarse scale divides each side into a multiple of this, which keeps halves, thirds, quarters,
/// fifths and sixths of the sheet exact.
const SCALE_MULTIPLE: i64 = 60;
/// In rough proportion to time: the steps charged for each rectangle of a layer and for each size at
/// each raster point, and the pairs of raster points that make one step.
const STEPS_A_CELL: usize = 3;
const STEPS_A_SIZE: usize = 4;
const PAIRS_A_STEP: usize = 4;

/// Which way sizes go when they are too many or too awkward for an exact table.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// Every pattern can be sawn, though a better one may be missed.
    Up,
    /// No real pattern beats the table's value, though its own may not fit.
    Down,
}

/// A rectangle, as the indices of its length and its width among the raster points.
type Cell = [usize; 2];

/// The recurrence, solved for one sheet at one set of values.
pub struct Knapsack {
    sheet: usize,
    /// Each shape worth cutting, its extent on the table's scale, and its value.
    shapes: Vec<(Shape, Extent, u64)>,
    points: [Vec<i64>; 2],
    rests: [Vec<Vec<u16>>; 2],
    /// The first layer has single parts, and each later one adds its cuts to the layer before.
    layers: Vec<Layer>,
    /// Whether no size had to be rounded.
    pub is_exact: bool,
    /// The work that it took.
    pub steps: usize,
}

/// One `F[k]`: the directions that it may cut in, and the value of every rectangle.
#[derive(Clone)]
struct Layer {
    cuts: Vec<Direction>,
    values: Vec<u64>,
}

impl Knapsack {
    /// A table of at most about `cells` rectangles a layer.
    pub fn new(
        instance: &Instance,
        sheet: usize,
        values: &[u64],
        cells: usize,
        way: Rounding,
    ) -> Self {
        let room = instance.rooms[sheet];
        let shapes = instance.shapes.iter().flatten().map(|&s| (s, s.extent, values[s.size]));
        let mut shapes: Vec<_> = shapes.filter(|s| s.2 > 0 && fits(s.1, room)).collect();
        let points_of = |shapes: &[(Shape, Extent, u64)], room: Extent| {
            let [x, y] = [0, 1].map(|at| raster_points(shapes.iter().map(|s| s.1[at]), room[at]));
            Some([x?, y?])
        };
        let true_points = points_of(&shapes, room).filter(|[x, y]| x.len() * y.len() <= cells);
        let is_exact = true_points.is_some();
        let points = true_points.unwrap_or_else(|| {
            let scale = coarse_scale(room, cells);
            for (shape, extent, _) in &mut shapes {
                let up = i64::from(way == Rounding::Up);
                *extent =
                    [0, 1].map(|a| (shape.extent[a] * scale[a] + up * (room[a] - 1)) / room[a]);
            }
            points_of(&shapes, scale).expect("a coarse scale has few points")
        });
        let rests = points.each_ref().map(|points| rests(points));
        let steps = points
            .iter()
            .map(|p| p.len() * (p.len() / PAIRS_A_STEP + STEPS_A_SIZE * shapes.len()))
            .sum();
        let mut table = Self { sheet, shapes, points, rests, layers: Vec::new(), is_exact, steps };
        table.fill(instance);
        table
    }

    /// The whole sheet's value. It is `None` if a part was rounded down to nothing, so that any
    /// number of it would fit.
    pub fn best_value(&self) -> Option<u64> {
        self.shapes.iter().all(|shape| !shape.1.contains(&0)).then(|| top(&self.layers))
    }

    /// The best layout, and then the best with other first cuts.
    pub fn layouts(&self, instance: &Instance, most: usize) -> Vec<Layout> {
        let (layer, whole) = (self.layers.len() - 1, self.points.each_ref().map(|p| p.len() - 1));
        let mut splits: Vec<_> = self.splits(layer, whole).collect();
        splits.sort_by_key(|&(value, ..)| std::cmp::Reverse(value));
        splits.dedup_by_key(|&mut (value, ..)| value);
        let mut best = Vec::new();
        self.write(layer, whole, &mut best);
        let others = splits.into_iter().skip(1).map(|(_, cut, sides)| {
            let mut tokens = Vec::new();
            self.write_split(layer, cut, sides, &mut tokens);
            tokens
        });
        let all = [best].into_iter().chain(others).take(most);
        all.map(|tokens| Layout::new(instance, self.sheet, tokens)).collect()
    }

    fn index(&self, [x, y]: Cell) -> usize {
        x * self.points[1].len() + y
    }

    fn fill(&mut self, instance: &Instance) {
        let cells = self.points[0].len() * self.points[1].len();
        let mut singles = Layer { cuts: Vec::new(), values: vec![0; cells] };
        for &(_, extent, value) in &self.shapes {
            let at = self.index([0, 1].map(|a| self.points[a].partition_point(|&p| p < extent[a])));
            singles.values[at] = singles.values[at].max(value);
        }
        self.sweep(&mut singles);
        let plans: Vec<Vec<Vec<Direction>>> = match instance.options.stages {
            None => vec![vec![Direction::BOTH.to_vec()]],
            Some(stages) => {
                let cut =
                    |first: Direction, stage| if stage % 2 == 0 { first } else { first.other() };
                let last_first = |first| (0..stages).rev().map(|s| vec![cut(first, s)]).collect();
                instance.first_cuts().map(last_first).collect()
            }
        };
        for plan in plans {
            let mut layers = vec![singles.clone()];
            for cuts in plan {
                let mut layer = Layer { cuts, values: layers[layers.len() - 1].values.clone() };
                self.steps += self.sweep(&mut layer);
                layers.push(layer);
            }
            if self.layers.is_empty() || top(&layers) > top(&self.layers) {
                self.layers = layers;
            }
        }
    }

    /// Raises each rectangle to the value of any inside it, and of any of the layer's cuts.
    ///
    /// One side of a cut can always be a strip that no like cut or smaller strip matches. Few
    /// strips are, and trying only those is what makes a large sheet quick.
    fn sweep(&self, Layer { cuts, values }: &mut Layer) -> usize {
        let (across, mut steps) = (self.points[1].len(), STEPS_A_CELL * values.len());
        let [may_rip, may_crosscut] = Direction::BOTH.map(|cut| cuts.contains(&cut));
        let mut sections: Vec<Vec<(usize, u64)>> = vec![Vec::new(); across];
        let mut strips: Vec<(usize, u64)> = Vec::new();
        for x in 1..self.points[0].len() {
            strips.clear();
            for (y, sections) in sections.iter_mut().enumerate().skip(1) {
                let at = x * across + y;
                // Each sum below is the value of a pattern, which callers scale to fit a `u64`. Each
                // index is inside the table, and no machine could count 2⁶⁴ steps, so none can wrap.
                let (mut crosscut, mut ripped) = (values[at - across], values[at - 1]);
                for &(first, value) in sections.iter() {
                    let Some(&rest) = self.rests[0][x].get(first) else { break };
                    let rest = usize::from(rest).wrapping_mul(across).wrapping_add(y);
                    crosscut = crosscut.max(value.wrapping_add(values[rest]));
                    steps = steps.wrapping_add(1);
                }
                for &(first, value) in &strips {
                    let Some(&rest) = self.rests[1][y].get(first) else { break };
                    let rest = x.wrapping_mul(across).wrapping_add(rest.into());
                    ripped = ripped.max(value.wrapping_add(values[rest]));
                    steps = steps.wrapping_add(1);
                }
                values[at] = values[at].max(crosscut).max(ripped);
                sections.extend((may_crosscut && values[at] > crosscut).then_some((x, values[at])));
                strips.extend((may_rip && values[at] > ripped).then_some((y, values[at])));
            }
        }
        steps
    }

    /// Each cut of a rectangle that leaves something on both sides, with its value.
    fn splits(
        &self,
        layer: usize,
        cell: Cell,
    ) -> impl Iterator<Item = (u64, Direction, [Cell; 2])> {
        let Layer { cuts, values } = &self.layers[layer];
        cuts.iter().flat_map(move |&cut| {
            let rests = self.rests[cut.axis()][cell[cut.axis()]].iter().enumerate();
            rests.filter_map(move |(first, &rest)| {
                let mut sides = [cell; 2];
                (sides[0][cut.axis()], sides[1][cut.axis()]) = (first, rest.into());
                let [a, b] = sides.map(|side| values[self.index(side)]);
                (a > 0 && b > 0).then_some((a + b, cut, sides))
            })
        })
    }

    /// Writes out a rectangle's best pattern, in as few stages as its value allows.
    fn write(&self, mut layer: usize, mut cell: Cell, tokens: &mut Vec<Token>) {
        let value = self.layers[layer].values[self.index(cell)];
        let same = |layer: usize, cell| self.layers[layer].values[self.index(cell)] == value;
        while value > 0 && layer > 0 {
            if same(layer - 1, cell) {
                layer -= 1;
            } else if let Some((_, cut, sides)) = self.splits(layer, cell).find(|s| s.0 == value) {
                return self.write_split(layer, cut, sides, tokens);
            } else {
                let shorter = [cell[0] - 1, cell[1]];
                cell = if same(layer, shorter) { shorter } else { [cell[0], cell[1] - 1] };
            }
        }
        let room = [0, 1].map(|axis| self.points[axis][cell[axis]]);
        let part = self.shapes.iter().find(|shape| shape.2 == value && fits(shape.1, room));
        tokens.extend(part.map(|shape| Token::Part(shape.0)));
    }

    fn write_split(&self, layer: usize, cut: Direction, sides: [Cell; 2], tokens: &mut Vec<Token>) {
        self.write(layer, sides[1], tokens);
        // n parts take n tokens or more, so stopping here keeps a sheet of tiny parts under the limit.
        if tokens.len() < MOST_PARTS {
            self.write(layer, sides[0], tokens);
            tokens.push(Token::Cut(cut));
        }
    }
}

fn top(layers: &[Layer]) -> u64 {
    layers.last().and_then(|layer| layer.values.last()).copied().unwrap_or(0)
}

/// How many steps to divide each side into.
fn coarse_scale(room: Extent, cells: usize) -> Extent {
    let step = (room[0] as f64 * room[1] as f64 / cells as f64).sqrt();
    let most = MOST_POINTS as i64 / SCALE_MULTIPLE;
    room.map(|side| {
        ((side as f64 / step / SCALE_MULTIPLE as f64).round() as i64).clamp(1, most)
            * SCALE_MULTIPLE
    })
}

/// Past this many sums, the sizes are rounded to a coarser scale.
const MOST_SUMS: usize = 8_000;
/// The same for raster points. It also lets a `u16` index them.
const MOST_POINTS: usize = 4_000;

/// The places along one side of a sheet where a best pattern might cut, in rising order from 0.
/// `None` if there are too many.
///
/// Parts can be pushed together, so only sums of their sizes matter. Of those it is enough to keep
/// the largest that fits in what each other sum leaves: the reduced raster points.
fn raster_points(sizes: impl Iterator<Item = i64>, room: i64) -> Option<Vec<i64>> {
    let mut sizes: Vec<i64> = sizes.filter(|&size| size > 0).collect();
    sizes.sort_unstable();
    sizes.dedup();
    // Each size follows the list of sums, adding itself to each in turn.
    let (mut sums, mut reached) = (vec![0], vec![0; sizes.len()]);
    while let Some(next) = sizes.iter().zip(&reached).map(|(size, &at)| sums[at] + size).min()
        && next <= room
    {
        if sums.len() == MOST_SUMS {
            return None;
        }
        sums.push(next);
        for (size, at) in sizes.iter().zip(&mut reached) {
            *at += usize::from(sums[*at] + size == next);
        }
    }
    let mut points: Vec<i64> =
        sums.iter().rev().map(|sum| sums[within(&sums, room - sum)]).collect();
    points.dedup();
    (points.len() <= MOST_POINTS).then_some(points)
}

/// The index of the last point that is not past `length`.
fn within(points: &[i64], length: i64) -> usize {
    points.partition_point(|&point| point <= length) - 1
}

/// `rests[whole][first]` is the point left of `whole` by a cut at `first`, for cuts up to halfway.
fn rests(points: &[i64]) -> Vec<Vec<u16>> {
    assert!(points.first() == Some(&0) && points.is_sorted());
    let of_whole = |(mut rest, &whole): (usize, &i64)| {
        let firsts = points.iter().take_while(|&&first| first * 2 <= whole);
        let step_back = |&first: &i64| {
            while points[rest] > whole - first {
                rest -= 1;
            }
            rest as u16
        };
        firsts.map(step_back).collect()
    };
    points.iter().enumerate().map(of_whole).collect()
}
