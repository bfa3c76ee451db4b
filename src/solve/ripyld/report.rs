//! The paper's own report: the best and the worst yield of one board.

use super::LongestFirst;
use super::combinations::{Aim, Rips};
use crate::model::{
    Board, Defect, Length, Machine, OutlineStation, Part, Product, Rect, Span, Unit, Want,
};
use crate::solve::bill::{Bill, Score, distinct};
use crate::solve::budget::Budget;
use crate::solve::overhang::Widened;
use crate::solve::wood::{CLEAR, Wood};

/// What the clear wood in a strip is cut into.
pub enum Lengths<'a> {
    /// Whatever is clear, in strips of these widths, if it is at least this long.
    Random { widths: &'a [Length], shortest: Length },
    /// These sizes, longest first.
    Specified(&'a [Want]),
}

/// One combination of rips: each strip from the fence outward, with its cuttings.
pub struct Combination {
    pub strips: Vec<(Span, Vec<Part>)>,
}

/// The two combinations that the paper's report prints for a board.
pub struct BestAndWorst {
    pub best: Combination,
    pub worst: Combination,
}

impl Combination {
    pub fn cuttings(&self) -> impl Iterator<Item = &Part> {
        self.strips.iter().flat_map(|(_, cuttings)| cuttings)
    }

    pub fn yield_of(&self, board: &Board) -> f64 {
        let area = self.cuttings().fold(0.0, |area, part| area + part.rect.area(Unit::In));
        area / board.rect().area(Unit::In)
    }
}

impl BestAndWorst {
    /// Ranks the combinations by the area of their cuttings. `None` if there are too many.
    pub fn new(board: &Board, machine: &Machine, lengths: &Lengths<'_>) -> Option<Self> {
        let (wants, widths): (&[Want], Vec<Length>) = match *lengths {
            Lengths::Random { widths, .. } => (&[], widths.to_vec()),
            Lengths::Specified(wants) => {
                let suited = wants.iter().filter(|want| machine.lumber.suits(&want.size, board));
                (wants, suited.map(|want| want.size.width).collect())
            }
        };
        let mut machine = machine.fitted_to(board, wants).into_owned();
        if machine.idealised {
            let step = machine.rip.resolution;
            machine.rip.resolution = widths.iter().copied().fold(step, Length::common_step);
        }
        let widths = distinct(widths.iter().map(|width| width.ceil_to(machine.rip.resolution)));
        let widened = Widened::new(board, &machine);
        let machine = &*widened.machine;
        let (wood, kerf) = (Wood::new(&widened, wants), machine.crosscut.kerf);
        let bill = Bill::new(machine, wants, &wood);
        let cutter = LongestFirst::new(&wood, &bill, kerf);
        let cut = |strip: Span| match *lengths {
            Lengths::Random { shortest, .. } => random_lengths(&wood, strip, shortest, kerf),
            Lengths::Specified(_) => cutter.cut(strip, &bill.owed).parts,
        };
        // In squares of 100 nm, which hold the area of any part given to 0.001 in or 0.01 mm.
        let score = |strip: Span| {
            let length: Length = cut(strip).iter().map(|part| part.rect.length()).sum();
            Some((Rect::sized(length, strip.size()).exact_area() / 10_000) as Score)
        };
        let rips = Rips { wood: &wood, widths: &widths };
        let as_scanned = |strip: Span| {
            let mut parts = cut(strip);
            parts.iter_mut().for_each(|part| part.rect = widened.rect_as_scanned(part.rect));
            (widened.rect_as_scanned(Rect::new(board.rect().x(), strip)).y(), parts)
        };
        let combination = |aim| {
            let strips = rips.find(aim, score, &[], &Budget::until(None))?;
            Some(Combination { strips: strips.into_iter().map(as_scanned).collect() })
        };
        Some(Self { best: combination(Aim::Best)?, worst: combination(Aim::Worst)? })
    }
}

fn random_lengths(wood: &Wood, strip: Span, shortest: Length, kerf: Length) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    wood.runs(CLEAR, strip, |run| {
        // A defect shorter than the kerf still takes a whole kerf to cut out.
        let start = parts.last().map_or(run.low, |last| run.low.max(last.rect.x1 + kerf));
        if run.high - start >= shortest {
            let rect = Rect::new(Span::new(start, run.high), strip);
            parts.push(Part::new(Product::RandomLength, rect));
        }
    });
    parts
}

/// The board as a scanner with cells of this length and width sees it: a cell that a defect or
/// the wane covers even in part is defective.
pub fn on_grid(board: &Board, machine: &Machine, [length, width]: [Length; 2]) -> Board {
    let bare = Board { defects: Vec::new(), ..board.clone() };
    let widened = Widened::new(&bare, machine);
    let steps =
        Wood::new(&widened, &[]).wane_steps(Rect::new(bare.rect().x(), widened.scanned), length);
    let wane = steps.into_iter().map(|step| Defect::plain(widened.rect_as_scanned(step)));
    let cells = |defect: Defect| {
        let Rect { x0, y0, x1, y1 } = defect.rect;
        let x = Span::new(x0.floor_to(length), x1.ceil_to(length));
        Defect { rect: Rect::new(x, Span::new(y0.floor_to(width), y1.ceil_to(width))), ..defect }
    };
    let defects = board.defects.iter().cloned().chain(wane).map(cells).collect();
    // The cells have taken the wane's place, but what overhangs them must still be ripped off.
    let Span { low, high } = board.extent();
    let overhang = OutlineStation {
        x: Length::ZERO,
        edge_low: low,
        wane_low: low,
        wane_high: high,
        edge_high: high,
    };
    let outline = Vec::from_iter((board.extent() != board.rect().y()).then_some(overhang));
    Board { defects, outline, ..bare }
}
