//! The shape of a piece of wood as it lies on the belt.
//!
//! With u running from -1 to 1 along a board and v from -1 to 1 across it, warp lifts the wood by
//! -bow·u² - cup·v² + twist·u·v/4. The board then settles until its lowest point is on the belt.

use crate::model::{Board, Length, Unit, Warp};

/// Wane leaves this share of the thickness at the edge.
const EDGE_THICKNESS: f64 = 0.4;
/// A board's lowest point is looked for on a grid of this many steps each way from its middle.
const GRID: i32 = 16;

/// A piece of wood on the belt.
pub struct OnBelt {
    pub board: Board,
    /// The belt's travel as its leading end passes position 0.
    pub lead: Length,
    /// Added to every y of the board.
    pub from_fence: Length,
    pub thickness: Length,
    /// What its clear wood reads. Sawdust gives the array nothing to read.
    pub level: Option<f64>,
    warp: Warp,
    /// The least of [`lift`], in millimetres.
    lowest: f64,
}

/// A piece at one x.
pub struct Slice<'a> {
    wood: &'a OnBelt,
    /// Its edges and wane lines, from the fence outward.
    lines: [Length; 4],
    u: f64,
}

impl OnBelt {
    /// A piece against the fence.
    pub fn new(
        board: Board,
        lead: Length,
        thickness: Length,
        level: Option<f64>,
        warp: Warp,
    ) -> Self {
        let grid = || (-GRID..=GRID).map(|step| f64::from(step) / f64::from(GRID));
        let lowest = grid().flat_map(|u| grid().map(move |v| lift(warp, u, v))).fold(0.0, f64::min);
        Self { board, lead, from_fence: Length::ZERO, thickness, level, warp, lowest }
    }

    /// The belt's travel as its trailing end passes position 0.
    pub fn tail(&self) -> Length {
        self.lead + self.board.length
    }

    pub fn slice(&self, x: Length) -> Slice<'_> {
        let lines = lines(&self.board, x).map(|y| y + self.from_fence);
        Slice { wood: self, lines, u: 2.0 * ratio(x, self.board.length) - 1.0 }
    }
}

impl Slice<'_> {
    /// The height of the wood above the belt, or `None` if there is none at `y`.
    pub fn top(&self, y: Length) -> Option<Length> {
        let ([low, wane_low, wane_high, high], wood) = (self.lines, self.wood);
        let slope =
            |edge, wane| EDGE_THICKNESS + (1.0 - EDGE_THICKNESS) * ratio(y - edge, wane - edge);
        let share = match y {
            _ if y < low || high < y || low == high => return None,
            _ if y < wane_low => slope(low, wane_low),
            _ if wane_high < y => slope(high, wane_high),
            _ => 1.0,
        };
        let under = lift(wood.warp, self.u, 2.0 * ratio(y - low, high - low) - 1.0) - wood.lowest;
        Some(Length::millimetres(under + share * wood.thickness.to_f64(Unit::Mm)))
    }
}

fn lift(Warp { bow, cup, twist }: Warp, u: f64, v: f64) -> f64 {
    let [bow, cup, twist] = [bow, cup, twist].map(|it| it.to_f64(Unit::Mm));
    twist * u * v / 4.0 - bow * u * u - cup * v * v
}

pub fn ratio(part: Length, whole: Length) -> f64 {
    part.to_f64(Unit::Mm) / whole.to_f64(Unit::Mm)
}

/// The edges and wane lines at `x`, from the fence outward.
fn lines(board: &Board, x: Length) -> [Length; 4] {
    let next = board.outline.partition_point(|at| at.x <= x);
    match (board.outline[..next].last(), board.outline.get(next)) {
        (Some(a), Some(b)) => std::array::from_fn(|line| {
            let (from, to) = (a.lines()[line], b.lines()[line]);
            from + Length::millimetres((to - from).to_f64(Unit::Mm) * ratio(x - a.x, b.x - a.x))
        }),
        (Some(only), None) | (None, Some(only)) => only.lines(),
        (None, None) => [Length::ZERO, Length::ZERO, board.width, board.width],
    }
}
