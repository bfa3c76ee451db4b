//! Where the laser's wane lines cut into a lane. The lines are followed exactly.

use crate::model::{Board, Length, Rect, Span};
use crate::solve::step_function::FAR;

/// Stations are skipped this many at a time where a lane is wholly in or out of the wane.
const STRIDE: usize = 32;

/// A board's two wane lines.
pub struct Wane {
    low: WaneLine,
    /// Upside down, so that on both lines more is worse.
    high: WaneLine,
    board_width: Length,
    x_step: Length,
    y_step: Length,
}

/// A line through `(x, y)` points, level beyond the first and the last.
struct WaneLine {
    points: Vec<(Length, Length)>,
    /// The range of y in each stride of points, and in all.
    strides: Vec<Span>,
    range: Span,
}

impl Wane {
    pub fn new(board: &Board, x_step: Length, y_step: Length) -> Self {
        let stations = board.outline.iter();
        Self {
            low: WaneLine::new(stations.clone().map(|it| (it.x, it.wane_low)).collect()),
            high: WaneLine::new(stations.map(|it| (it.x, -it.wane_high)).collect()),
            board_width: board.width,
            x_step,
            y_step,
        }
    }

    pub fn stations(&self) -> usize {
        self.low.points.len()
    }

    /// The band outside which there is no usable wood.
    pub fn widest(&self) -> Span {
        self.between(self.low.range.low, self.high.range.low)
    }

    /// The band that is free of wane from end to end.
    pub fn narrowest(&self) -> Span {
        self.between(self.low.range.high, self.high.range.high)
    }

    /// The band that is free of wane all along `x`.
    pub fn band(&self, x: Span) -> Span {
        self.between(self.low.highest(x), self.high.highest(x))
    }

    fn between(&self, low: Length, high: Length) -> Span {
        Span::new(low.ceil_to(self.y_step), highest_below(-high, self.board_width, self.y_step))
    }

    /// Reports each stretch where a part's low edge cannot lie at `y`.
    pub fn under(&self, y: Length, report: impl FnMut(Span)) {
        self.low.above(y, self.x_step, report);
    }

    /// Reports each stretch where a part's high edge cannot lie at `y`.
    pub fn over(&self, y: Length, report: impl FnMut(Span)) {
        let y = if self.board_width - y < self.y_step { self.board_width } else { y };
        self.high.above(-y, self.x_step, report);
    }

    /// Rectangles that cover the wane inside `area`, each `tread` long.
    pub fn staircase(&self, area: Rect, tread: Length) -> Vec<Rect> {
        let mut stairs = Vec::new();
        if self.narrowest().contains(area.y()) {
            return stairs;
        }
        for index in area.x0 / tread..=(area.x1 - Length::nanometres(1)) / tread {
            let x = Span::new(tread * index, tread * (index + 1));
            let band = self.band(x);
            let sides = [Span::new(area.y0, band.low), Span::new(band.high, area.y1)];
            stairs.extend(sides.into_iter().filter(|y| y.low < y.high).map(|y| Rect::new(x, y)));
        }
        stairs
    }
}

impl WaneLine {
    fn new(points: Vec<(Length, Length)>) -> Self {
        let range = |points: &[(Length, Length)]| {
            let heights = points.iter().map(|point| point.1);
            Span::new(heights.clone().min().unwrap_or(-FAR), heights.max().unwrap_or(-FAR))
        };
        Self { strides: points.chunks(STRIDE).map(range).collect(), range: range(&points), points }
    }

    /// The greatest y along `x`, rounded up.
    fn highest(&self, x: Span) -> Length {
        let [first, last] = [x.low, x.high].map(|x| self.points.partition_point(|p| p.0 < x));
        let at = |x: Length, next: usize| match (self.points[..next].last(), self.points.get(next))
        {
            (Some(a), Some(b)) => a.1 - share(a.1 - b.1, x - a.0, b.0 - a.0),
            (a, b) => a.or(b).map_or(-FAR, |point| point.1),
        };
        let mut highest = at(x.low, first).max(at(x.high, last));
        let mut index = first;
        while index < last {
            let whole = index % STRIDE == 0 && index + STRIDE <= last;
            let y = if whole { self.strides[index / STRIDE].high } else { self.points[index].1 };
            highest = highest.max(y);
            index += if whole { STRIDE } else { 1 };
        }
        highest
    }

    /// Reports each stretch where the line is above `level`, rounded outward to `step`.
    fn above(&self, level: Length, step: Length, mut report: impl FnMut(Span)) {
        if self.range.high <= level {
            return;
        }
        let mut since = (self.points[0].1 > level).then_some(-FAR);
        for (stride, range) in self.strides.iter().enumerate() {
            if if since.is_some() { range.low > level } else { range.high <= level } {
                continue;
            }
            for index in (stride * STRIDE).max(1)..self.points.len().min((stride + 1) * STRIDE) {
                let (a, b) = (self.points[index - 1], self.points[index]);
                if since.is_none() && b.1 > level {
                    since = Some((a.0 + share(b.0 - a.0, level - a.1, b.1 - a.1)).floor_to(step));
                } else if let Some(start) = since.take_if(|_| b.1 <= level) {
                    let end = b.0 - share(b.0 - a.0, level - b.1, a.1 - b.1);
                    report(Span::new(start, end.ceil_to(step)));
                }
            }
        }
        if let Some(start) = since {
            report(Span::new(start, FAR));
        }
    }
}

/// The highest that a part can reach under an obstacle that starts at `y`. A part at the far
/// edge keeps the hair of wood that lies beyond the saw's last step.
pub fn highest_below(y: Length, board_width: Length, step: Length) -> Length {
    let far_edge = board_width.floor_to(step);
    if y < board_width { y.floor_to(step).min(far_edge - step) } else { y.floor_to(step) }
}

/// `whole * part / of`, rounded down.
fn share(whole: Length, part: Length, of: Length) -> Length {
    Length::nanometres((whole.wide() * part.wide()).div_euclid(of.wide()) as i64)
}
