//! The most valuable guillotine pattern for one sheet, with any number of each size.
//!
//! Gilmore and Gomory's recursion over raster points: a rectangle is worth its best single part,
//! or its best two sides of a cut. With a stage limit there is one layer of values for each stage.

use super::job::{Extent, Job, Shape, fits};
use super::layout::{Layout, Token};
use super::{Direction, MOST_PARTS, grid};

/// Which way sizes go when they are too many or too awkward for an exact table.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// Every pattern can be sawn, though a better one may be missed.
    Up,
    /// No real pattern beats the table's value, though its own may not fit.
    Down,
}

type Cell = [usize; 2];

pub struct Table {
    sheet: usize,
    /// Each shape worth cutting, its extent on the table's scale, and its worth.
    shapes: Vec<(Shape, Extent, u64)>,
    points: [Vec<i64>; 2],
    rests: [Vec<Vec<u16>>; 2],
    /// The first layer has single parts, and each later one adds its cuts to the layer before.
    layers: Vec<Layer>,
    exact: bool,
    /// The work that it took.
    pub steps: usize,
}

#[derive(Clone)]
struct Layer {
    cuts: Vec<Direction>,
    worths: Vec<u64>,
}

impl Table {
    /// A table of at most about `cells` rectangles a layer.
    pub fn new(job: &Job, sheet: usize, worths: &[u64], cells: usize, way: Rounding) -> Self {
        let room = job.rooms[sheet];
        let shapes = job.shapes.iter().flatten().map(|&s| (s, s.extent, worths[s.size]));
        let mut shapes: Vec<_> = shapes.filter(|s| s.2 > 0 && fits(s.1, room)).collect();
        let raster = |shapes: &[(Shape, Extent, u64)], room: Extent| {
            let [x, y] = [0, 1].map(|at| grid::points(shapes.iter().map(|s| s.1[at]), room[at]));
            Some([x?, y?])
        };
        let true_points = raster(&shapes, room).filter(|[x, y]| x.len() * y.len() <= cells);
        let exact = true_points.is_some();
        let points = true_points.unwrap_or_else(|| {
            let scale = coarse_scale(room, cells);
            for (shape, extent, _) in &mut shapes {
                let up = i64::from(way == Rounding::Up);
                *extent =
                    [0, 1].map(|a| (shape.extent[a] * scale[a] + up * (room[a] - 1)) / room[a]);
            }
            raster(&shapes, scale).expect("a coarse scale has few points")
        });
        let rests = points.each_ref().map(|points| grid::rests(points));
        let steps = points.iter().map(|p| p.len() * (p.len() / 4 + 4 * shapes.len())).sum();
        let mut table = Self { sheet, shapes, points, rests, layers: Vec::new(), exact, steps };
        table.fill(job);
        table
    }

    pub const fn is_exact(&self) -> bool {
        self.exact
    }

    /// `None` if a part was rounded down to nothing, so that any number of it would fit.
    pub fn worth(&self) -> Option<u64> {
        self.shapes.iter().all(|shape| !shape.1.contains(&0)).then(|| top(&self.layers))
    }

    /// The best layout, and then the best with other first cuts.
    pub fn layouts(&self, job: &Job, most: usize) -> Vec<Layout> {
        let (layer, whole) = (self.layers.len() - 1, self.points.each_ref().map(|p| p.len() - 1));
        let mut splits: Vec<_> = self.splits(layer, whole).collect();
        splits.sort_by_key(|&(worth, ..)| std::cmp::Reverse(worth));
        splits.dedup_by_key(|&mut (worth, ..)| worth);
        let mut best = Vec::new();
        self.write(layer, whole, &mut best);
        let others = splits.into_iter().skip(1).map(|(_, cut, sides)| {
            let mut tokens = Vec::new();
            self.write_split(layer, cut, sides, &mut tokens);
            tokens
        });
        let all = [best].into_iter().chain(others).take(most);
        all.map(|tokens| Layout::new(job, self.sheet, tokens)).collect()
    }

    fn index(&self, [x, y]: Cell) -> usize {
        x * self.points[1].len() + y
    }

    fn fill(&mut self, job: &Job) {
        let cells = self.points[0].len() * self.points[1].len();
        let mut singles = Layer { cuts: Vec::new(), worths: vec![0; cells] };
        for &(_, extent, worth) in &self.shapes {
            let at = self.index([0, 1].map(|a| self.points[a].partition_point(|&p| p < extent[a])));
            singles.worths[at] = singles.worths[at].max(worth);
        }
        self.sweep(&mut singles);
        let plans: Vec<Vec<Vec<Direction>>> = match job.options.stages {
            None => vec![vec![Direction::BOTH.to_vec()]],
            Some(stages) => {
                let cut =
                    |first: Direction, stage| if stage % 2 == 0 { first } else { first.other() };
                let last_first = |first| (0..stages).rev().map(|s| vec![cut(first, s)]).collect();
                job.first_cuts().map(last_first).collect()
            }
        };
        for plan in plans {
            let mut layers = vec![singles.clone()];
            for cuts in plan {
                let mut layer = Layer { cuts, worths: layers[layers.len() - 1].worths.clone() };
                self.steps += self.sweep(&mut layer);
                layers.push(layer);
            }
            if self.layers.is_empty() || top(&layers) > top(&self.layers) {
                self.layers = layers;
            }
        }
    }

    /// Raises each rectangle to the worth of any inside it, and of any of the layer's cuts.
    ///
    /// One side of a cut can always be a strip that no like cut or smaller strip matches. Few
    /// strips are, and trying only those is what makes a large sheet quick.
    fn sweep(&self, Layer { cuts, worths }: &mut Layer) -> usize {
        let (across, mut steps) = (self.points[1].len(), 3 * worths.len());
        let [may_rip, may_crosscut] = Direction::BOTH.map(|cut| cuts.contains(&cut));
        let mut sections: Vec<Vec<(usize, u64)>> = vec![Vec::new(); across];
        let mut strips: Vec<(usize, u64)> = Vec::new();
        for x in 1..self.points[0].len() {
            strips.clear();
            for (y, sections) in sections.iter_mut().enumerate().skip(1) {
                let at = x * across + y;
                let (mut crosscut, mut ripped) = (worths[at - across], worths[at - 1]);
                for &(first, worth) in sections.iter() {
                    let Some(&rest) = self.rests[0][x].get(first) else { break };
                    crosscut = crosscut.max(worth + worths[usize::from(rest) * across + y]);
                    steps += 1;
                }
                for &(first, worth) in &strips {
                    let Some(&rest) = self.rests[1][y].get(first) else { break };
                    ripped = ripped.max(worth + worths[x * across + usize::from(rest)]);
                    steps += 1;
                }
                worths[at] = worths[at].max(crosscut).max(ripped);
                sections.extend((may_crosscut && worths[at] > crosscut).then_some((x, worths[at])));
                strips.extend((may_rip && worths[at] > ripped).then_some((y, worths[at])));
            }
        }
        steps
    }

    /// Each cut of a rectangle that leaves something on both sides, with its worth.
    fn splits(
        &self,
        layer: usize,
        cell: Cell,
    ) -> impl Iterator<Item = (u64, Direction, [Cell; 2])> {
        let Layer { cuts, worths } = &self.layers[layer];
        cuts.iter().flat_map(move |&cut| {
            let rests = self.rests[cut.axis()][cell[cut.axis()]].iter().enumerate();
            rests.filter_map(move |(first, &rest)| {
                let mut sides = [cell; 2];
                (sides[0][cut.axis()], sides[1][cut.axis()]) = (first, rest.into());
                let [a, b] = sides.map(|side| worths[self.index(side)]);
                (a > 0 && b > 0).then_some((a + b, cut, sides))
            })
        })
    }

    /// Writes out a rectangle's best pattern, in as few stages as its worth allows.
    fn write(&self, mut layer: usize, mut cell: Cell, tokens: &mut Vec<Token>) {
        let worth = self.layers[layer].worths[self.index(cell)];
        let same = |layer: usize, cell| self.layers[layer].worths[self.index(cell)] == worth;
        while worth > 0 && layer > 0 {
            if same(layer - 1, cell) {
                layer -= 1;
            } else if let Some((_, cut, sides)) = self.splits(layer, cell).find(|s| s.0 == worth) {
                return self.write_split(layer, cut, sides, tokens);
            } else {
                let shorter = [cell[0] - 1, cell[1]];
                cell = if same(layer, shorter) { shorter } else { [cell[0], cell[1] - 1] };
            }
        }
        let room = [0, 1].map(|axis| self.points[axis][cell[axis]]);
        let part = self.shapes.iter().find(|shape| shape.2 == worth && fits(shape.1, room));
        tokens.extend(part.map(|shape| Token::Part(shape.0)));
    }

    fn write_split(&self, layer: usize, cut: Direction, sides: [Cell; 2], tokens: &mut Vec<Token>) {
        self.write(layer, sides[1], tokens);
        // n parts take n tokens or more, so stopping here keeps a sheet of crumbs under the limit.
        if tokens.len() < MOST_PARTS {
            self.write(layer, sides[0], tokens);
            tokens.push(Token::Cut(cut));
        }
    }
}

fn top(layers: &[Layer]) -> u64 {
    layers.last().and_then(|layer| layer.worths.last()).copied().unwrap_or(0)
}

/// How many steps to divide each side into. Multiples of 60 keep halves, thirds and so on exact.
fn coarse_scale(room: Extent, cells: usize) -> Extent {
    let step = (room[0] as f64 * room[1] as f64 / cells as f64).sqrt();
    let most = (grid::MOST_POINTS / 60) as i64;
    room.map(|side| ((side as f64 / step / 60.0).round() as i64).clamp(1, most) * 60)
}
