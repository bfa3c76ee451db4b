//! An edging as a line of JSON.

use serde::Serialize;

use crate::edge::{Edging, Options, Reject};
use crate::model::{Board, Decimal, Length, Unit};

/// What `roughmill edge` prints for one board: the edger's setpoints, or the reason for a reject.
#[derive(Serialize)]
pub struct EdgingJson<'a> {
    board: &'a str,
    unit: Unit,
    #[serde(flatten)]
    verdict: Verdict,
    /// With an order: what the parts are worth after this edging, and after the widest.
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    widest_value: Option<Decimal>,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum Verdict {
    Cut {
        width: Decimal,
        slope: Decimal,
        intercept: Decimal,
        x0: Decimal,
        x1: Decimal,
        offsets: Vec<Decimal>,
        keeps_wane: bool,
    },
    Reject {
        reason: String,
    },
}

impl<'a> EdgingJson<'a> {
    pub fn new(board: &'a Board, options: &Options, result: Result<Edging, Reject>) -> Self {
        let number = |length| Decimal::length(length, board.unit);
        let verdict = match result {
            Ok(edging) => Verdict::Cut {
                width: number(edging.width),
                slope: Decimal::rounded(edging.slope()),
                intercept: number(edging.near_at(Length::ZERO)),
                x0: number(edging.x.low),
                x1: number(edging.x.high),
                offsets: (options.stations(board).iter())
                    .map(|station| number(edging.near_at(station.x) - station.edge_low))
                    .collect(),
                keeps_wane: edging.keeps_wane(board, options),
            },
            Err(reject) => Verdict::Reject { reason: reject.describe(board.unit) },
        };
        Self { board: &board.id, unit: board.unit, verdict, value: None, widest_value: None }
    }

    pub fn with_values(self, chosen: f64, widest: f64) -> Self {
        let [value, widest_value] = [chosen, widest].map(|value| Some(Decimal::rounded(value)));
        Self { value, widest_value, ..self }
    }
}
