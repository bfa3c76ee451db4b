//! Runs boards through the real line with ideal saws and no clock, so a study predicts the line.

use std::sync::Arc;

use serde::Serialize;

use super::book::{Order, OrderKind};
use super::intake::Arrival;
use super::{BoardRecord, Command, Line, Note, Rules, Stored};
use crate::files::Decimal;
use crate::model::{Board, OrderLine, Unit};

pub struct Study(Line);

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
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SizeTally {
    pub id: String,
    pub demand: u32,
    pub cut: u32,
}

impl Study {
    pub fn new(rules: &Rules, order: Vec<OrderLine>) -> Result<Self, String> {
        let saws = Rules::lumber_saws(&rules.machine, rules.edger);
        let mut line =
            Line::new(Arc::new(Rules { live: false, saws, ..rules.clone() }), Stored::default(), 1);
        let add = Command::Add {
            name: "study".into(),
            kind: OrderKind::Lumber,
            priority: 0,
            lines: order,
        };
        line.command("study", add)?;
        Ok(Self(line))
    }

    pub fn is_filled(&self) -> bool {
        self.0.book.orders()[0].is_filled()
    }

    pub fn cut(&mut self, board: Board) -> Arc<BoardRecord> {
        let line = &mut self.0;
        line.arrive(Arrival { id: board.id.clone(), board: Ok(board) });
        if let Some(request) = line.take_request() {
            request.solvers.iter().for_each(|&solver| line.solved(request.attempt(solver, None)));
        }
        line.cut_ideally();
        line.records.clear();
        let record = line.take_notes().into_iter().find_map(|note| match note {
            Note::Board(record, _) => Some(record),
            Note::Info(_) | Note::Warning { .. } => None,
        });
        record.expect("with nothing in flight, every board is decided")
    }

    pub fn summary(&self) -> Summary {
        Summary::new(&self.0.book.orders()[0], self.0.memory.boards_used, self.0.memory.area_used)
    }
}

impl Summary {
    /// `area_used` is in square inches.
    pub fn new(order: &Order, boards: u64, area_used: f64) -> Self {
        let (mut area, mut surplus, mut sizes) = (0.0, 0, Vec::new());
        for item in &order.items {
            let (size, demand) = (&item.line.size, item.line.demand);
            area += f64::from(item.made.min(demand)) * size.area(Unit::In);
            surplus += u64::from(item.made.saturating_sub(demand));
            sizes.push(SizeTally { id: size.id.clone(), demand, cut: item.made });
        }
        let yield_share = Decimal::rounded(if area_used > 0.0 { area / area_used } else { 0.0 });
        Self { filled: order.is_filled(), boards, yield_share, surplus, floor: None, sizes }
    }
}
