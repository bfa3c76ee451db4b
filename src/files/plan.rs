//! Plans as JSON, for `solve`, `simulate --plans` and the ledger.

use serde::{Deserialize, Serialize};

use super::{Decimal, RectJson};
use crate::model::{Board, Layout, Length, Part, Plan, Product, Section, Unit, Want};

/// What salvage is called where a size's id would stand.
pub const RANDOM_LENGTH: &str = "random-length";
pub const RANDOM_WIDTH: &str = "random-width";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlanJson {
    pub board: String,
    pub unit: Unit,
    pub value: Decimal,
    #[serde(rename = "yield")]
    pub yield_share: Decimal,
    pub solve_micros: u64,
    pub optimal: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<Decimal>,
    /// Empty for a plan that crosscuts first, which has `sections` instead.
    pub blades: Vec<Decimal>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<SectionJson>,
    pub parts: Vec<PartJson>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub salvage: Vec<PartJson>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionJson {
    pub x0: Decimal,
    pub x1: Decimal,
    pub blades: Vec<Decimal>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PartJson {
    pub size: String,
    #[serde(flatten)]
    pub rect: RectJson,
}

impl PlanJson {
    pub fn new(board: &Board, wants: &[Want], plan: &Plan, solve_micros: u64) -> Self {
        let number = |length| Decimal::length(length, board.unit);
        let numbers = |lengths: &[Length]| lengths.iter().copied().map(number).collect();
        let section = |section: &Section| SectionJson {
            x0: number(section.x.low),
            x1: number(section.x.high),
            blades: numbers(&section.blades),
        };
        let (blades, sections) = match &plan.layout {
            Layout::RipFirst { blades } => (numbers(blades), Vec::new()),
            Layout::CrosscutFirst { sections } => {
                (Vec::new(), sections.iter().map(section).collect())
            }
        };
        let (mut parts, mut salvage) = (Vec::new(), Vec::new());
        for &Part { product, rect } in &plan.parts {
            let (list, size) = match product {
                Product::Size(index) => (&mut parts, wants[index].size.id.as_str()),
                Product::RandomLength => (&mut salvage, RANDOM_LENGTH),
                Product::RandomWidth => (&mut salvage, RANDOM_WIDTH),
            };
            list.push(PartJson { size: size.to_owned(), rect: RectJson::new(rect, board.unit) });
        }
        Self {
            board: board.id.clone(),
            unit: board.unit,
            value: Decimal::rounded(plan.value),
            yield_share: Decimal::rounded(plan.yield_of(board)),
            solve_micros,
            optimal: plan.is_proven_optimal(),
            bound: plan.bound.map(Decimal::rounded),
            blades,
            sections,
            parts,
            salvage,
        }
    }
}
