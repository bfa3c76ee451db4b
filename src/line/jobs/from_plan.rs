//! Turns a checked plan into each saw's jobs.

use std::sync::Arc;

use super::check::{self, BoardPlan, JobFault};
use super::ticket::NewJob;
use crate::control::CutPart;
use crate::edge::Edging;
use crate::edge::check::CheckedEdging;
use crate::line::board_record::Planned;
use crate::line::rules::Rules;
use crate::line::station::{PieceKind, Station};
use crate::line::valuation::Wanted;
use crate::model::job::{Job, JobKind, Output, Piece, Recut, Role, Route};
use crate::model::{BladeRules, Layout, Length, Machine, Part, Product, Rect, Side, Span};

/// Salvage goes to the two highest bin numbers, which no size is given.
const RANDOM_LENGTH_BIN: u16 = u16::MAX;
const RANDOM_WIDTH_BIN: u16 = u16::MAX - 1;
/// The most bins that sizes can have.
pub const MOST_BINS: u16 = RANDOM_WIDTH_BIN - 1;

/// The jobs for the board that is `piece`, each before those of the pieces that it makes, if the
/// checker passes them.
pub fn jobs(
    rules: &Rules,
    piece: Piece,
    edging: Option<CheckedEdging>,
    Planned { board, plan, .. }: &Planned,
    wanted: &Wanted,
) -> Result<Vec<NewJob>, JobFault> {
    let edging = edging.as_deref().copied();
    let planned = BoardPlan { rules, scanned: piece, edging, board: board.rect(), plan, wanted };
    let jobs = build(planned);
    check::board(planned, &jobs).map(|()| jobs)
}

pub(super) fn build(planned: BoardPlan<'_>) -> Vec<NewJob> {
    let BoardPlan { rules, scanned: mut piece, edging, board, plan, wanted } = planned;
    let machine = &*rules.machine;
    let tag = piece.tag;
    let mut builder =
        Builder { machine, wanted, tag, pieces: 0, line_up: [Length::ZERO; 2], jobs: Vec::new() };
    let gang = BladeRules::new(&machine.rip, far_edge(machine, board, &plan.parts));
    let taking =
        |kind| *rules.stations.taking(kind).expect("the stations are those of the machine");
    let first = taking(PieceKind::Board);
    match (rules.edger, edging) {
        (Some(edger), Some(Edging { x, near_start, near_end, width })) if edger.cuts => {
            let setpoints = [x.low, x.high, near_start, near_end, width].map(Some).into();
            let edger = taking(PieceKind::UnedgedBoard);
            piece = builder.whole(edger, JobKind::Edge, piece, setpoints, board, first);
        }
        (_, Some(skew)) => builder.line_up = [skew.near_start, skew.near_end],
        (_, None) => {}
    }
    match &plan.layout {
        Layout::RipFirst { blades } => {
            let strips = gang.strips(blades).map(|y| (Rect::new(board.x(), y), Vec::new()));
            let (saws, setpoints) = ([first, taking(PieceKind::Strip)], gang.setpoints(blades));
            builder.two_stages(saws, piece, setpoints, strips.collect(), &plan.parts);
        }
        Layout::CrosscutFirst { sections } => {
            let crosscut = *rules.stations.taking(PieceKind::PassedBoard).unwrap_or(&first);
            if crosscut != first {
                piece = builder.whole(first, JobKind::Pass, piece, Vec::new(), board, crosscut);
            }
            let pieces =
                sections.iter().map(|s| (Rect::new(s.x, board.y()), gang.setpoints(&s.blades)));
            let pieces = pieces.collect();
            builder.two_stages(
                [crosscut, taking(PieceKind::Section)],
                piece,
                Vec::new(),
                pieces,
                &plan.parts,
            );
        }
    }
    builder.jobs
}

/// Where the last strip ends. No blade could take off what lies past the last whole step, so that
/// is left out, unless the reference machine's finer steps have brought a part or a recut into it.
fn far_edge(machine: &Machine, board: Rect, parts: &[Part]) -> Length {
    let last_step = board.width().floor_to(machine.rip.resolution);
    let reaches_past = |part: &Part| match part.recut {
        Some(Side::Low) => part.rect.y1 >= last_step,
        _ => part.rect.y1 > last_step,
    };
    if parts.iter().any(reaches_past) { board.width() } else { last_step }
}

type Setpoints = Vec<Option<Length>>;

/// A board's jobs, while they are being added.
struct Builder<'a> {
    machine: &'a Machine,
    wanted: &'a Wanted,
    tag: u32,
    pieces: u16,
    /// For the first job alone.
    line_up: [Length; 2],
    jobs: Vec<NewJob>,
}

impl Builder<'_> {
    /// One job that cuts `pieces` from the board, and a job for each of them that holds a part.
    fn two_stages(
        &mut self,
        [first, second]: [Station; 2],
        board: Piece,
        setpoints: Setpoints,
        mut pieces: Vec<(Rect, Setpoints)>,
        parts: &[Part],
    ) {
        pieces.retain(|(rect, _)| parts.iter().any(|part| rect.contains(part.rect)));
        let (outputs, children): (Vec<_>, Vec<_>) =
            pieces.iter().map(|&(rect, _)| self.onward(rect, second)).unzip();
        let kind =
            |saw: Station| if saw.role == Role::Rip { JobKind::Rip } else { JobKind::Crosscut };
        self.push(first, kind(first), board, setpoints, outputs);
        for (child, (rect, setpoints)) in children.into_iter().zip(pieces) {
            let mut held: Vec<&Part> =
                parts.iter().filter(|part| rect.contains(part.rect)).collect();
            held.sort_by_key(|part| part.rect);
            let outputs = held.into_iter().map(|part| self.finished(part, rect, second)).collect();
            self.push(second, kind(second), child, setpoints, outputs);
        }
    }

    /// A job whose one output goes on to `next`. Returns that piece.
    fn whole(
        &mut self,
        saw: Station,
        kind: JobKind,
        piece: Piece,
        setpoints: Setpoints,
        rect: Rect,
        next: Station,
    ) -> Piece {
        let (output, child) = self.onward(rect, next);
        self.push(saw, kind, piece, setpoints, vec![output]);
        child
    }

    fn onward(&mut self, rect: Rect, saw: Station) -> ((Output, Option<CutPart>), Piece) {
        self.pieces += 1;
        let piece =
            Piece { number: self.pieces, ..Piece::whole(self.tag, rect.length(), rect.width()) };
        (
            (
                Output {
                    rect,
                    recut: None,
                    route: Route::Saw { role: saw.role, piece: piece.number },
                },
                None,
            ),
            piece,
        )
    }

    /// A part, in the coordinates of the `piece` that `saw` cuts it from.
    fn finished(&self, part: &Part, piece: Rect, saw: Station) -> (Output, Option<CutPart>) {
        let from = |span: Span, origin| Span::new(span.low - origin, span.high - origin);
        let rect = Rect::new(from(part.rect.x(), piece.x0), from(part.rect.y(), piece.y0));
        let kept = if saw.role == Role::Crosscut { rect.y() } else { rect.x() };
        let recut = part.recut.map(|side| match side {
            Side::Low => Recut::KeepLow(kept.high),
            Side::High => Recut::KeepHigh(kept.low - self.machine.recut.kerf),
        });
        let (credit, bin, grade) = match part.product {
            Product::Size(index) => {
                let ((key, bin), size) = (self.wanted.sizes[index], &self.wanted.wants[index].size);
                let amount = self.machine.tally_basis(size).of(part.rect);
                (Some(CutPart { key, amount }), bin, self.machine.grade_number(size))
            }
            Product::RandomLength => (None, RANDOM_LENGTH_BIN, 0),
            Product::RandomWidth => (None, RANDOM_WIDTH_BIN, 0),
        };
        (Output { rect, recut, route: Route::Bin { bin, grade } }, credit)
    }

    fn push(
        &mut self,
        saw: Station,
        kind: JobKind,
        piece: Piece,
        setpoints: Setpoints,
        outputs: Vec<(Output, Option<CutPart>)>,
    ) {
        let (outputs, credits) = outputs.into_iter().unzip();
        let job =
            Job { kind, piece, line_up: std::mem::take(&mut self.line_up), setpoints, outputs };
        self.jobs.push(NewJob { saw: saw.name, job: Arc::new(job), credits });
    }
}
