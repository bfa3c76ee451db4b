//! What a plan leaves of a board besides its parts, piece by piece as the saws drop it.

use super::{
    Board, Direction, Kerfs, Layout, Length, OutlineStation, Plan, Rect, Span, Unit, strips_between,
};
use Direction::{Crosscut, Rip};

/// The rectangles of a board that are not parts. With the plan's parts, these cover the board and
/// do not overlap.
#[derive(Debug, Default)]
pub struct Remains {
    pub kerfs: Vec<Rect>,
    /// The strips that the rip saw takes off each side.
    pub edgings: Vec<Rect>,
    pub scraps: Vec<Rect>,
}

/// The area of a board that made no part, by cause, in square inches.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Waste {
    /// The lengths of scrap that hold a defect or wane, at the scrap's full width.
    pub defects: f64,
    pub kerf: f64,
    /// What the edger takes, and the rip saw's edgings.
    pub edging: f64,
    /// The rest of the scrap: clear wood that made no part.
    pub offcuts: f64,
}

impl Waste {
    /// `board` is what the plan was made for: the scan, or what the edger left of it.
    pub fn of(scan: &Board, board: &Board, plan: &Plan, kerfs: Kerfs) -> Self {
        let area = |rects: &[Rect]| rects.iter().fold(0.0, |sum, rect| sum + rect.area(Unit::In));
        let remains = Remains::of(board, plan, kerfs);
        let flawed = remains.scraps.iter().map(|&scrap| flawed_area(board, scrap));
        let defects = flawed.fold(0.0, |sum, area| sum + area);
        // This is a little below zero if a board that was only skewed has a larger frame than its
        // scan.
        let edged_off = scan.rect().area(Unit::In) - board.rect().area(Unit::In);
        Self {
            defects,
            kerf: area(&remains.kerfs),
            edging: (edged_off + area(&remains.edgings)).max(0.0),
            offcuts: (area(&remains.scraps) - defects).max(0.0),
        }
    }
}

/// What two cuts at `low` and `high` take out of `piece`, unless that is nothing.
fn slice(piece: Rect, cut: Direction, low: Length, high: Length) -> Option<Rect> {
    let span = cut.span(piece).intersection(Span::new(low, high));
    (span.low < span.high).then_some(cut.with_span(piece, span))
}

impl Remains {
    pub fn of(board: &Board, plan: &Plan, kerfs: Kerfs) -> Self {
        let mut remains = Self::default();
        let parts: Vec<Rect> = plan.parts.iter().map(|part| part.rect).collect();
        match &plan.layout {
            _ if parts.is_empty() => remains.scraps.push(board.rect()),
            Layout::RipFirst { blades } => {
                for (strip, held) in remains.rip(board.rect(), blades, kerfs.rip, &parts) {
                    remains.free(strip, Crosscut, held.iter().map(|part| part.x()), kerfs.crosscut);
                    for part in held {
                        let section = Rect::new(part.x(), strip.y());
                        remains.free(section, Rip, [part.y()], kerfs.recut);
                    }
                }
            }
            Layout::CrosscutFirst { sections } => {
                let kept = sections.iter().map(|section| section.x);
                remains.free(board.rect(), Crosscut, kept, kerfs.crosscut);
                for section in sections {
                    let piece = Rect::new(section.x, board.rect().y());
                    for (strip, held) in remains.rip(piece, &section.blades, kerfs.rip, &parts) {
                        remains.free(strip, Crosscut, held.into_iter().map(Rect::x), kerfs.recut);
                    }
                }
            }
        }
        remains
    }

    /// Returns the strips that hold parts, each with its parts.
    fn rip(
        &mut self,
        piece: Rect,
        blades: &[Length],
        kerf: Length,
        parts: &[Rect],
    ) -> Vec<(Rect, Vec<Rect>)> {
        self.kerfs.extend(blades.iter().filter_map(|&y| slice(piece, Rip, y, y + kerf)));
        let strips = strips_between(blades, kerf, piece.y1);
        let strips = strips.filter_map(|y| slice(piece, Rip, y.low, y.high));
        let held =
            |strip: Rect| parts.iter().copied().filter(|&part| strip.contains(part)).collect();
        let (waste, used): (Vec<(Rect, Vec<Rect>)>, Vec<_>) = strips
            .map(|strip| (strip, held(strip)))
            .partition(|(_, held): &(_, Vec<_>)| held.is_empty());
        for (strip, _) in waste {
            let below = used.iter().filter(|(used, _)| used.y0 < strip.y0).count();
            let is_inner = 0 < below && below < used.len();
            if is_inner { &mut self.scraps } else { &mut self.edgings }.push(strip);
        }
        used
    }

    /// Cuts on both sides of each kept span. Where two kerfs would overlap, the wood counts once.
    fn free(
        &mut self,
        piece: Rect,
        cut: Direction,
        kept: impl IntoIterator<Item = Span>,
        kerf: Length,
    ) {
        let mut kept: Vec<Span> = kept.into_iter().collect();
        kept.sort();
        let whole = cut.span(piece);
        let starts =
            [(whole.low, Length::ZERO)].into_iter().chain(kept.iter().map(|it| (it.high, kerf)));
        let ends = kept.iter().map(|it| (it.low, kerf)).chain([(whole.high, Length::ZERO)]);
        for ((low, first_kerf), (high, last_kerf)) in starts.zip(ends) {
            let from = (low + first_kerf).min(high);
            let to = (high - last_kerf).max(from);
            self.kerfs.extend(slice(piece, cut, low, from));
            self.scraps.extend(slice(piece, cut, from, to));
            self.kerfs.extend(slice(piece, cut, to, high));
        }
    }
}

/// The square inches of `scrap` that have a defect or wane somewhere across them.
fn flawed_area(board: &Board, scrap: Rect) -> f64 {
    let defects =
        board.defects.iter().map(|defect| defect.rect).filter(|rect| rect.overlaps(scrap));
    let mut flaws: Vec<Span> = defects.map(Rect::x).collect();
    // Each station speaks for the wood that is nearer to it than to another.
    let stations = &board.outline;
    let halfway = |a: &OutlineStation, b: &OutlineStation| {
        Length::nanometres((a.x + b.x).as_nanometres() / 2)
    };
    let first = stations.partition_point(|at| at.x <= scrap.x0).saturating_sub(1);
    let last = stations.partition_point(|at| at.x < scrap.x1);
    for (index, at) in stations.iter().enumerate().take(last + 1).skip(first) {
        if at.wane_low > scrap.y0 || at.wane_high < scrap.y1 {
            let low = stations[..index].last().map_or(Length::ZERO, |before| halfway(before, at));
            let high = stations.get(index + 1).map_or(board.length, |next| halfway(at, next));
            flaws.push(Span::new(low, high));
        }
    }
    flaws.sort();
    let (mut length, mut reached) = (Length::ZERO, scrap.x0);
    for flaw in flaws {
        let (low, high) = (flaw.low.max(reached), flaw.high.min(scrap.x1));
        if low < high {
            (length, reached) = (length + high - low, high);
        }
    }
    Rect::sized(length, scrap.width()).area(Unit::In)
}

#[cfg(test)]
mod tests {
    use super::super::{Part, Product, Section};
    use super::*;

    const KERFS: Kerfs = Kerfs {
        rip: Length::inches(0.25),
        crosscut: Length::inches(0.5),
        recut: Length::inches(0.125),
    };

    fn plan(layout: Layout, parts: &[[f64; 4]]) -> Plan {
        let part = |&[x0, y0, x1, y1]: &[f64; 4]| {
            Part::new(Product::Size(0), Rect::inches(x0, y0, x1, y1))
        };
        Plan { layout, parts: parts.iter().map(part).collect(), ..Plan::default() }
    }

    #[test]
    fn ripping_first_accounts_for_every_square_inch() {
        // The two defects overlap along the board, and span 6 in of the strip between them.
        let board = Board::inches(100.0, 4.0, &[[42.0, 1.0, 46.0, 2.0], [44.0, 2.0, 48.0, 3.0]]);
        let layout = Layout::RipFirst { blades: [0.75, 3.0].map(Length::inches).into() };
        let plan = plan(layout, &[[0.0, 1.0, 40.0, 3.0], [50.0, 1.0, 90.0, 2.5]]);
        let waste = Waste::of(&board, &board, &plan, KERFS);
        let (kerf, offcuts) = (50.0 + 3.0 + 5.0, 6.0 + 19.0 + 15.0);
        assert_eq!(waste, Waste { defects: 12.0, kerf, edging: 150.0, offcuts });
        assert_eq!(12.0 + kerf + 150.0 + offcuts + 80.0 + 60.0, 400.0);
    }

    #[test]
    fn crosscutting_first_counts_wane_and_what_the_edger_took() {
        let mut board = Board::inches(100.0, 4.0, &[]);
        let station = |x, wane| OutlineStation::inches(x, [0.0, wane, 4.0, 4.0]);
        board.outline = vec![station(0.0, 0.0), station(80.0, 0.0), station(100.0, 1.0)];
        let x = Span::inches(0.0, 60.0);
        let sections = vec![Section { x, blades: vec![Length::inches(3.0)] }];
        let plan = plan(Layout::CrosscutFirst { sections }, &[[0.0, 0.0, 60.0, 3.0]]);
        let waste = Waste::of(&Board::inches(100.0, 5.0, &[]), &board, &plan, KERFS);
        let (kerf, edging) = (2.0 + 15.0, 100.0 + 45.0);
        assert_eq!(waste, Waste { defects: 40.0, kerf, edging, offcuts: 118.0 });
    }
}
