//! Whether edge-to-edge cuts can free every part of a diagram, and in what order. After Maxim.
//!
//! The paper builds the precedence graph and then sorts it. Where two cuts cross, the graph
//! depends on which is made first, so here both grow together: of all the cuts that run right
//! through a piece, make the best balanced. No such cut can spoil a diagram that could be sawn.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::model::{Direction, Length, Rect, Span};

/// Parts drawn on a sheet, with no cuts yet. They lie on the sheet, have an area, and do not
/// overlap.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub sheet: Rect,
    pub kerf: Length,
    pub parts: Vec<Rect>,
}

/// One pass of the blade, from edge to edge of a piece of the sheet.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    /// The blade's path, a full kerf wide. It overhangs the piece to shave off less than a kerf.
    pub rect: Rect,
    pub direction: Direction,
    /// The piece that it runs through.
    pub piece: Rect,
    /// 1 until the piece is first turned a quarter, then 2, and so on.
    pub stage: usize,
    /// The smaller resulting piece's area over the larger's.
    pub balance: f64,
    /// The earlier cuts that its ends rest on: its arcs in the precedence graph.
    pub after: Vec<usize>,
}

/// A region that no cut runs through, and the indices of the parts locked in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub region: Rect,
    pub parts: Vec<usize>,
}

/// A rectangle that the cuts so far have freed, and the parts in it.
struct Region {
    rect: Rect,
    /// For each axis, the parts in order of where they start.
    parts: [Vec<usize>; 2],
    /// For each axis, the cuts that made the low and the high side.
    sides: [[Option<usize>; 2]; 2],
    stage: usize,
    last: Option<Direction>,
}

/// A way to cut through a piece: its direction, its kerf and its balance.
type ThroughCut = (Direction, Span, f64);

impl Diagram {
    /// The cuts in cutting order.
    ///
    /// With `by_stage`, the first stage runs that way, and a piece is turned only once it has no
    /// cut left in its present direction. That takes the fewest stages; balance decides the rest.
    pub fn sequence(&self, by_stage: Option<Direction>) -> Result<Vec<Cut>, Refusal> {
        let sorted = |cut: Direction| {
            let mut parts: Vec<usize> = (0..self.parts.len()).collect();
            parts.sort_by_key(|&part| cut.span(self.parts[part]).low);
            parts
        };
        let (parts, sides) = ([Direction::Crosscut, Direction::Rip].map(sorted), [[None; 2]; 2]);
        let stage = usize::from(by_stage.is_some());
        let mut fresh = vec![Region { rect: self.sheet, parts, sides, stage, last: by_stage }];
        // The better balanced cut comes first, and then the longer waiting. A balance is never
        // negative, so its bits sort as it does.
        let (mut queue, mut cuts, mut arrival) = (BTreeMap::new(), Vec::new(), 0);
        loop {
            for piece in fresh.drain(..) {
                arrival += 1;
                if let Some(cut @ (_, _, balance)) = self.best_cut(&piece, by_stage.is_some())? {
                    queue.insert((balance.to_bits(), Reverse(arrival)), (piece, cut));
                }
            }
            let Some((_, (piece, (direction, kerf, balance)))) = queue.pop_last() else {
                return Ok(cuts);
            };
            let axis = direction.axis();
            let stage = piece.stage + usize::from(piece.last != Some(direction));
            for (side, rest) in
                either_side(direction.span(piece.rect), kerf).into_iter().enumerate()
            {
                let holds = |part: &usize| rest.contains(direction.span(self.parts[*part]));
                let parts =
                    piece.parts.each_ref().map(|all| all.iter().copied().filter(holds).collect());
                let mut sides = piece.sides;
                sides[axis][1 - side] = Some(cuts.len());
                let rect = direction.with_span(piece.rect, rest);
                fresh.push(Region { rect, parts, sides, stage, last: Some(direction) });
            }
            let after = piece.sides[1 - axis].into_iter().flatten().collect();
            let rect = direction.with_span(piece.rect, kerf);
            cuts.push(Cut { rect, direction, piece: piece.rect, stage, balance, after });
        }
    }

    /// `None` for waste and for a finished part.
    fn best_cut(&self, piece: &Region, staged: bool) -> Result<Option<ThroughCut>, Refusal> {
        let best = |direction: Direction| {
            let whole = direction.span(piece.rect);
            let kerfs = self.through_cuts(piece, direction).into_iter();
            kerfs.map(|kerf| (direction, kerf, balance(whole, kerf))).reduce(better)
        };
        let ahead = piece.last.unwrap_or(Direction::Rip);
        let chosen = match best(ahead) {
            Some(cut) if staged => Some(cut),
            cut => cut.into_iter().chain(best(ahead.other())).reduce(better),
        };
        if chosen.is_none() && piece.parts[0].len() > 1 {
            let mut parts = piece.parts[0].clone();
            parts.sort_unstable();
            return Err(Refusal { region: piece.rect, parts });
        }
        Ok(chosen)
    }

    /// Every kerf that runs along the side of a part and right through the piece, harming none.
    fn through_cuts(&self, piece: &Region, direction: Direction) -> Vec<Span> {
        let whole = direction.span(piece.rect);
        let before = |at| Span::new(at - self.kerf, at);
        let beyond = |at| Span::new(at, at + self.kerf);
        let (mut kerfs, mut reach) = (Vec::new(), None);
        for part in piece.parts[direction.axis()].iter().map(|&it| direction.span(self.parts[it])) {
            match reach {
                None if part.low > whole.low => kerfs.push(before(part.low)),
                Some(end) if part.low - end >= self.kerf => {
                    kerfs.extend([beyond(end), before(part.low)])
                }
                _ => {}
            }
            reach = reach.max(Some(part.high));
        }
        kerfs.extend(reach.filter(|&end| end < whole.high).map(beyond));
        kerfs
    }
}

fn better(first: ThroughCut, second: ThroughCut) -> ThroughCut {
    if second.2 > first.2 { second } else { first }
}

fn either_side(whole: Span, kerf: Span) -> [Span; 2] {
    [
        Span::new(whole.low, kerf.low.max(whole.low)),
        Span::new(kerf.high.min(whole.high), whole.high),
    ]
}

/// Division rounds correctly, so equal ratios compare as equal.
fn balance(whole: Span, kerf: Span) -> f64 {
    let [a, b] = either_side(whole, kerf).map(|side| side.size().as_nanometres() as f64);
    a.min(b) / a.max(b)
}
