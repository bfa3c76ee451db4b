//! Runs boards through the real line with ideal saws and no clock, so a study predicts the line.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::Serialize;

use crate::line::book::{Item, Order, OrderKind};
use crate::line::{
    Arrival, BoardRecord, Command, CommandError, EARLIER_BOARDS, Line, Note, Reject, Rules,
    Stations, Stored, cut_ideally,
};
use crate::model::words::printable;
use crate::model::{Amount, Board, CountedIn, Decimal, Defect, OrderLine, Unit};
use crate::solve::Solver;
use crate::{control, edge, solving};

/// A line with one order, whose saws never fail and whose solvers have no deadline.
pub struct Study {
    line: Line,
    /// The boards that suit the order, and their area in square inches.
    boards: u64,
    area: f64,
}

/// Why a study has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum StudyError {
    #[error(transparent)]
    Order(#[from] CommandError),
    #[error("{} {failure} on board {}", .solver.name(), printable(.board))]
    Solver { solver: Solver, failure: String, board: String },
    #[error("board {} was rejected: {why}", printable(.board))]
    BadJobs { board: String, why: Reject },
}

/// How an order was filled, as `simulate` and `demo` print it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    pub filled: bool,
    pub boards: u64,
    /// The area of ordered parts, surplus left out, over the area of the boards used.
    #[serde(rename = "yield")]
    pub yield_share: Decimal,
    pub surplus: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<u64>,
    pub sizes: Vec<SizeTally>,
    /// The sizes still owed that the lumber does not seem to yield.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
}

/// One size in a [`Summary`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SizeTally {
    pub id: String,
    pub demand: Decimal,
    pub cut: Decimal,
    /// The unit of those two, unless it is parts.
    #[serde(skip_serializing_if = "is_parts")]
    pub counted_in: CountedIn,
}

fn is_parts(unit: &CountedIn) -> bool {
    *unit == CountedIn::Parts
}

impl Study {
    pub fn new(rules: &Rules, order: Vec<OrderLine>) -> Result<Self, StudyError> {
        Self::after(&[], rules, order)
    }

    /// A study on a line whose ledger already holds the `earlier` boards.
    pub fn after(
        earlier: &[Board],
        rules: &Rules,
        order: Vec<OrderLine>,
    ) -> Result<Self, StudyError> {
        let latest = earlier[earlier.len().saturating_sub(EARLIER_BOARDS)..].iter();
        let earlier_boards = latest.map(|board| Arc::new(as_solved(rules, board))).collect();
        let stored = Stored { earlier_boards, ..Stored::default() };
        let has_edger = rules.edger.is_some_and(|edger| edger.cuts);
        let stations = Stations::new(rules.machine.first_cut, has_edger, false);
        let rules = Rules { confirm_empty_bins: false, stations, ..rules.clone() };
        let mut line = Line::new(Arc::new(rules), stored, 1);
        let (name, kind) = ("study".into(), OrderKind::Lumber);
        line.command("study", Command::Add { name, kind, priority: 0, lines: order })?;
        Ok(Self { line, boards: 0, area: 0.0 })
    }

    pub fn is_filled(&self) -> bool {
        self.line.book().orders()[0].is_filled()
    }

    /// The amounts that are still to be made, added up. It falls with every part that is owed.
    pub fn owed(&self) -> Amount {
        self.line.book().orders()[0].items.iter().map(Item::short).sum()
    }

    /// [`Study::cut`], unless a solver or the jobs fail, which would spoil the study.
    pub fn cut_soundly(&mut self, board: Board) -> Result<Arc<BoardRecord>, StudyError> {
        let record = self.cut(board);
        if let Err(why @ Reject::BadJobs(_)) = &record.planned {
            return Err(StudyError::BadJobs { board: record.id.clone(), why: why.clone() });
        }
        let failed = record.runs.iter().find_map(|run| Some((run.solver, run.failure.clone()?)));
        if let Some((solver, failure)) = failed {
            return Err(StudyError::Solver { solver, failure, board: record.id.clone() });
        }
        Ok(record)
    }

    pub fn cut(&mut self, board: Board) -> Arc<BoardRecord> {
        let line = &mut self.line;
        line.arrive(Arrival::new(board.id.clone(), Ok(board)));
        solving::answer_all(line);
        cut_ideally(line);
        line.discard_records();
        let record = line.take_notes().into_iter().find_map(|note| match note {
            Note::Board(record, _) => Some(record),
            _ => None,
        });
        let record = record.expect("with nothing in flight, every board is decided");
        // A board of a species that is already filled counts too, as it does toward the floor.
        let items = &line.book().orders()[0].items;
        let is_ordered =
            |scan: &Board| items.iter().any(|it| line.book().classes().suits(&it.line.size, scan));
        if let Some(scan) =
            record.scan.as_deref().filter(|scan| record.is_used() || is_ordered(scan))
        {
            self.boards += 1;
            self.area += scan.rect().area(Unit::In);
        }
        record
    }

    pub fn summary(&self) -> Summary {
        let book = self.line.book();
        let other_lumber = book.orders().owed().filter(|need| !book.is_fed(&need.size));
        let missing = book.missing().into_iter().chain(other_lumber);
        let missing = missing.map(|need| need.size.id.clone()).collect();
        Summary { missing, ..Summary::new(&book.orders()[0], self.boards, self.area) }
    }
}

/// The [`control::floor`] of this line. An edger that chooses by value has none, since the
/// edgings that it tries are no proven optimum.
pub fn floor<'a>(
    rules: &Rules,
    order: &[OrderLine],
    boards: impl IntoIterator<Item = &'a Board>,
) -> Option<u64> {
    if rules.edger.is_some_and(|edger| edger.cuts && edger.by_value) {
        return None;
    }
    let mut boards: Vec<Board> = boards.into_iter().map(|board| as_solved(rules, board)).collect();
    boards.retain(|board| suits(rules, order, board));
    Some(control::floor(&boards, &rules.machine, order))
}

/// Whether the board is of a species and a thickness that the order has a size for.
pub fn suits(rules: &Rules, order: &[OrderLine], board: &Board) -> bool {
    order.iter().any(|line| rules.machine.lumber.suits(&line.size, board))
}

/// The board as the solvers would see it. One that the edger rejects has no clear wood.
fn as_solved(rules: &Rules, scan: &Board) -> Board {
    let mut board = scan.clone();
    rules.lot.fill_in(&mut board);
    let Some(edger) = &rules.edger else { return board };
    match edge::edge(&board, &edger.options) {
        Ok(widest) => edger.setpoints(widest, &board).edged(&board, &edger.options),
        Err(_) => Board { defects: vec![Defect::plain(board.rect())], ..board },
    }
}

impl Summary {
    /// `area_used` is in square inches.
    pub fn new(order: &Order, boards: u64, area_used: f64) -> Self {
        let (mut area, mut surplus, mut sizes) = (0.0, 0, Vec::new());
        for item in &order.items {
            let (size, demand) = (&item.line.size, item.line.demand);
            area += size.area_of(item.made.min(demand));
            surplus += size.whole_parts(item.made.saturating_sub(demand));
            let [demand, cut] = [demand, item.made].map(|amount| size.decimal(amount));
            let counted_in = size.make.counted_in();
            sizes.push(SizeTally { id: size.id.clone(), demand, cut, counted_in });
        }
        let yield_share = Decimal::rounded(if area_used > 0.0 { area / area_used } else { 0.0 });
        let (filled, missing) = (order.is_filled(), Vec::new());
        Self { filled, boards, yield_share, surplus, floor: None, sizes, missing }
    }
}
