//! A real piece of a real board, which knows where in the board it came from.

use std::sync::Arc;

use crate::model::job::Piece;
use crate::model::{Allowance, Board, Defect, Face, Length, OutlineStation, PartGrade, Rect, Span};

/// An inspector sees nothing finer than this many nanometres.
const HAIR: f64 = 1_000.0;

/// An inspector passes an edge that strays this many nanometres, or 0.01 in, from a straightedge.
const STRAIGHT: f64 = 254_000.0 + HAIR;
/// The kerfs of a piece that no blade has touched: further off than any wood.
const UNSAWN: Span = Span::new(Length::millimetres(-1e7), Length::millimetres(1e7));

type Point = (f64, f64);

/// A piece on the line, and where it lay in its board.
#[derive(Clone, Debug)]
pub struct Wood {
    pub board: Arc<Board>,
    /// What the line's tracking knows of it, and its size.
    pub piece: Piece,
    /// Where its corner lies in the board, and the cosine and sine of its x axis there.
    origin: Point,
    axis: Point,
    /// The stretch of the board that the edger's end trim left.
    kept: Span,
    /// The y of the nearest kerf on each side. The wood reaches to there or to the board's own
    /// edge, whatever size the piece is said to have.
    pub between_kerfs: Span,
}

fn float(length: Length) -> f64 {
    length.as_nanometres() as f64
}

impl Wood {
    pub fn new(board: Arc<Board>) -> Self {
        let (length, width) = (board.length, board.width);
        let piece = Piece::whole(Piece::tag_of(&board.id), length, width);
        let (origin, axis, kept) = ((0.0, 0.0), (1.0, 0.0), board.rect().x());
        Self { piece, origin, axis, kept, between_kerfs: UNSAWN, board }
    }

    pub fn rect(&self) -> Rect {
        Rect::sized(self.piece.length, self.piece.width)
    }

    /// The wood inside the `kerfs`. Its size and its y leave out what overhangs this piece's.
    pub fn cut_out(&self, kerfs: Rect, number: u16) -> Self {
        let (y0, y1) = (kerfs.y0.max(Length::ZERO), kerfs.y1.min(self.piece.width));
        let (rect, between_kerfs) = (Rect { y0, y1, ..kerfs }, kerfs.raised(-y0).y());
        let piece = Piece { number, ..Piece::whole(self.piece.tag, rect.length(), rect.width()) };
        let origin = self.in_board((float(rect.x0), float(rect.y0)));
        Self { piece, origin, between_kerfs, ..self.clone() }
    }

    /// The stretch `x` of a whole board, turned so that the line through `near` becomes y = 0, and
    /// sawn to `width` if there is one. Its x starts at the tip that a saw would sense first.
    pub fn lined_up(&self, x: Span, near: [Length; 2], width: Option<Length>) -> Self {
        let (run, rise) = (float(x.size()), float(near[1] - near[0]));
        let axis = (run / run.hypot(rise), rise / run.hypot(rise));
        let mut wood =
            Self { origin: (float(x.low), float(near[0])), axis, kept: x, ..self.clone() };
        let end = |x: Length, near: Length| {
            let edges = [|at: &OutlineStation| at.edge_low, |at: &OutlineStation| at.edge_high];
            let [low, high] = match self.board.outline.is_empty() {
                true => [0.0, float(self.board.width)],
                false => edges.map(|edge| height(&self.board.outline, edge, float(x))),
            };
            let sawn =
                |width| [low.max(float(near)), high.min(float(near) + float(width) / axis.0)];
            width.map_or([low, high], sawn).map(|y| wood.in_piece((float(x), y)))
        };
        let corners = [end(x.low, near[0]), end(x.high, near[1])].concat();
        let (along, _) = extent(&corners);
        let edges = self.board.outline.iter().map(|at| (float(at.x), float(at.edge_high)));
        let far = edges.map(|point| wood.in_piece(point)).chain(corners).map(|point| point.1);
        wood.piece.width = width.unwrap_or(Length::nanometres(far.fold(0.0, f64::max) as i64));
        wood.between_kerfs = width.map_or(UNSAWN, |width| Span::new(Length::ZERO, width));
        wood.piece.length = Length::nanometres((along.1 - along.0).ceil() as i64);
        wood.origin = wood.in_board((along.0, 0.0));
        wood
    }

    /// Whether `part` is all wood, free of wane, with straight edges, and holds only what its
    /// grade allows. It may reach `cleans_up` into the wane.
    pub fn is_sound(&self, part: Rect, grade: Option<&PartGrade>, cleans_up: Length) -> bool {
        let own = corners(part, HAIR);
        let seen = own.map(|corner| self.in_board(corner));
        let on_board = corners(Rect::new(self.kept, self.board.rect().y()), 0.0);
        let (x, y) = extent(&on_board);
        let inside =
            seen.iter().all(|at| (x.0..=x.1).contains(&at.0) && (y.0..=y.1).contains(&at.1));
        // Two rectangles overlap unless they lie apart along a side of one of them.
        let holds = |defect: &&Defect| {
            let spot = corners(defect.rect, 0.0);
            boxes_meet(&seen, &spot) && boxes_meet(&own, &spot.map(|corner| self.in_piece(corner)))
        };
        let held: Vec<&Defect> = self.board.defects.iter().filter(holds).collect();
        let moulded = corners(part, HAIR + float(cleans_up));
        inside
            && self.is_free_of_wane(&moulded, &moulded.map(|corner| self.in_board(corner)))
            && self.is_straight(extent(&seen).0)
            && passes(&held, grade)
    }

    /// Whether no wood stands proud of the piece's long sides, along this stretch of the board.
    fn is_straight(&self, (from, to): Point) -> bool {
        let outline = &self.board.outline;
        if outline.is_empty() {
            return true;
        }
        let stations = outline.iter().map(|at| float(at.x)).filter(|x| (from..to).contains(x));
        stations.chain([from, to]).all(|x| {
            let edge = |line| self.in_piece((x, height(outline, line, x))).1;
            let low = edge(|at| at.edge_low).max(float(self.between_kerfs.low));
            let high = edge(|at| at.edge_high).min(float(self.between_kerfs.high));
            -low <= STRAIGHT && high - float(self.piece.width) <= STRAIGHT
        })
    }

    fn is_free_of_wane(&self, own: &[Point], seen: &[Point]) -> bool {
        let outline = &self.board.outline;
        let (along, across) = extent(own);
        let between = |&(x, y): &Point| {
            height(outline, |at| at.wane_low, x) <= y && y <= height(outline, |at| at.wane_high, x)
        };
        let stays_out = |at: &OutlineStation| {
            let [low, high] =
                [at.wane_low, at.wane_high].map(|y| self.in_piece((float(at.x), float(y))));
            let beside = |point: Point| along.0 < point.0 && point.0 < along.1;
            !(beside(low) && low.1 > across.0 || beside(high) && high.1 < across.1)
        };
        outline.is_empty() || seen.iter().all(between) && outline.iter().all(stays_out)
    }

    fn in_board(&self, (x, y): Point) -> Point {
        let (cos, sin) = self.axis;
        (self.origin.0 + x * cos - y * sin, self.origin.1 + x * sin + y * cos)
    }

    fn in_piece(&self, (x, y): Point) -> Point {
        let ((cos, sin), x, y) = (self.axis, x - self.origin.0, y - self.origin.1);
        (x * cos + y * sin, y * cos - x * sin)
    }
}

/// Whether the part shows only allowed defects, one way up or the other.
fn passes(defects: &[&Defect], grade: Option<&PartGrade>) -> bool {
    let Some(grade) = grade else { return defects.is_empty() };
    let may_show = |side: Face, allowed: &[Allowance]| {
        defects.iter().filter(|it| [side, Face::Both].contains(&it.face)).all(|defect| {
            let size = defect.rect.length().max(defect.rect.width());
            allowed.iter().any(|Allowance { kind, max_size }| {
                defect.kind.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(kind))
                    && max_size.is_none_or(|most| size <= most)
            })
        })
    };
    let sides = [[Face::Top, Face::Bottom], [Face::Bottom, Face::Top]];
    sides.into_iter().any(|[up, down]| may_show(up, &grade.face) && may_show(down, &grade.back))
}

fn corners(rect: Rect, inset: f64) -> [Point; 4] {
    let (x0, x1) = (float(rect.x0) + inset, float(rect.x1) - inset);
    let (y0, y1) = (float(rect.y0) + inset, float(rect.y1) - inset);
    [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
}

/// The least and greatest x, then y.
fn extent(points: &[Point]) -> (Point, Point) {
    let widen = |(low, high): Point, at: f64| (low.min(at), high.max(at));
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    points.iter().fold((none, none), |(x, y), at| (widen(x, at.0), widen(y, at.1)))
}

fn boxes_meet(a: &[Point], b: &[Point]) -> bool {
    let (a, b) = (extent(a), extent(b));
    [(a.0, b.0), (a.1, b.1)].into_iter().all(|(a, b)| a.0 < b.1 && b.0 < a.1)
}

/// One of the outline's lines at `x`.
fn height(outline: &[OutlineStation], line: fn(&OutlineStation) -> Length, x: f64) -> f64 {
    let next = outline.partition_point(|at| float(at.x) <= x);
    let (a, b) = (&outline[next.saturating_sub(1)], &outline[next.min(outline.len() - 1)]);
    let along = if a.x == b.x { 0.0 } else { (x - float(a.x)) / float(b.x - a.x) };
    float(line(a)) + along * float(line(b) - line(a))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_may_touch_a_knot_or_the_wane_but_hold_neither() {
        let mut board = Board::inches(96.0, 6.0, &[[20.0, 2.0, 22.0, 3.0]]);
        let station = |x, wane| {
            let [x, low, wane_high, edge_high] = [x, 0.0, wane, 6.0].map(Length::inches);
            OutlineStation { x, edge_low: low, wane_low: low, wane_high, edge_high }
        };
        board.outline = vec![station(50.0, 6.0), station(60.0, 4.0), station(70.0, 6.0)];
        let strip = Wood::new(Arc::new(board)).cut_out(Rect::inches(0.0, 2.5, 96.0, 5.0), 1);
        let sound = |x0, x1, y1| strip.is_sound(Rect::inches(x0, 0.0, x1, y1), None, Length::ZERO);
        assert!(sound(0.0, 20.0, 2.5) && sound(22.0, 55.0, 2.5) && sound(40.0, 80.0, 1.5));
        assert!(!sound(0.0, 20.001, 2.5) && !sound(22.0, 55.1, 2.5) && !sound(40.0, 80.0, 1.6));
        assert!(!sound(80.0, 96.1, 2.5));
    }
}
