//! Plans as JSON, for `solve`, `simulate --plans` and the ledger.

use serde::{Deserialize, Serialize};

use super::RectJson;
use crate::model::{
    Board, Decimal, Layout, Length, Part, Plan, Product, Proof, Section, Span, Unit, Want,
};

/// What salvage is called where a size's id would stand.
const RANDOM_LENGTH: &str = "random-length";
const RANDOM_WIDTH: &str = "random-width";

pub fn product_name(product: Product, wants: &[Want]) -> &str {
    match product {
        Product::Size(index) => &wants[index].size.id,
        Product::RandomLength => RANDOM_LENGTH,
        Product::RandomWidth => RANDOM_WIDTH,
    }
}

/// One board's plan as it is printed, with lengths in the board's own unit.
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

/// A length of board between two crosscuts, and the blades that then rip it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionJson {
    pub x0: Decimal,
    pub x1: Decimal,
    pub blades: Vec<Decimal>,
}

/// A part or a piece of salvage: its size's id, and where it lies on the board.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PartJson {
    pub size: String,
    /// Two orders may use one id for different sizes. This counts the priced sizes before this
    /// one that have its id.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub namesake: usize,
    #[serde(flatten)]
    pub rect: RectJson,
}

const fn is_zero(number: &usize) -> bool {
    *number == 0
}

/// The places of the sizes that have this id and a price.
fn namesakes(wants: &[Want], id: &str) -> impl Iterator<Item = usize> {
    (0..wants.len()).filter(move |&place| wants[place].value > 0.0 && wants[place].size.id == id)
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
        for &Part { product, rect, .. } in &plan.parts {
            let list = if matches!(product, Product::Size(_)) { &mut parts } else { &mut salvage };
            let size = product_name(product, wants).to_owned();
            let namesake = namesakes(wants, &size).position(|at| product == Product::Size(at));
            let (namesake, rect) = (namesake.unwrap_or(0), RectJson::new(rect, board.unit));
            list.push(PartJson { size, namesake, rect });
        }
        Self {
            board: board.id.clone(),
            unit: board.unit,
            value: Decimal::rounded(plan.value),
            yield_share: Decimal::rounded(plan.yield_of(board)),
            solve_micros,
            optimal: plan.is_proven_optimal(),
            bound: plan.bound().map(Decimal::rounded),
            blades,
            sections,
            parts,
            salvage,
        }
    }

    /// The plan again, to be shown but never sawn: the JSON does not say which parts are recut.
    /// `None` if it names a size that is not among `wants`.
    pub fn resolve(&self, wants: &[Want]) -> Option<Plan> {
        let length = |number: &Decimal| self.unit.length(number.0);
        let lengths = |numbers: &[Decimal]| numbers.iter().map(length).collect::<Option<_>>();
        let section = |it: &SectionJson| {
            let x = Span::new(length(&it.x0)?, length(&it.x1)?);
            Some(Section { x, blades: lengths(&it.blades)? })
        };
        let layout = match &self.sections[..] {
            [] => Layout::RipFirst { blades: lengths(&self.blades)? },
            sections => Layout::CrosscutFirst {
                sections: sections.iter().map(section).collect::<Option<_>>()?,
            },
        };
        let part = |it: &PartJson, product| Some(Part::new(product, it.rect.resolve(self.unit)?));
        let size = |it: &PartJson| namesakes(wants, &it.size).nth(it.namesake).map(Product::Size);
        let ordered = self.parts.iter().map(|it| part(it, size(it)?));
        let salvage = self.salvage.iter().map(|it| match it.size.as_str() {
            RANDOM_WIDTH => part(it, Product::RandomWidth),
            _ => part(it, Product::RandomLength),
        });
        let parts = ordered.chain(salvage).collect::<Option<_>>()?;
        let bound = self.bound.map_or(Proof::None, |bound| Proof::AtMost(bound.0));
        let proof = if self.optimal { Proof::Optimal } else { bound };
        Some(Plan { layout, parts, value: self.value.0, proof })
    }
}
