//! The columns of the `orders` and `items` tables.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::words;
use crate::line::book::{OrderKind, Standing};
use crate::model::{Length, LinealUnit, Make, OrderLine, Size};

words!(OrderKindV1 for OrderKind { "lumber" => Lumber, "stock" => Stock, "panel" => Panel });
words!(StandingV1 for Standing { "open" => Open, "held" => Held, "cancelled" => Cancelled });
words!(LinealUnitV2 for LinealUnit { "foot" => Foot, "metre" => Metre });

/// One row of an order.
#[derive(Serialize, Deserialize)]
pub struct OrderLineV1 {
    size: SizeV1,
    /// Nanometres of width or length, for a size that has a `make`.
    demand: u64,
    value: f64,
}

/// A part as it was ordered.
#[derive(Serialize, Deserialize)]
pub struct SizeV1 {
    id: String,
    length: i64,
    width: i64,
    thickness: Option<i64>,
    species: Option<String>,
    grade: Option<String>,
    /// Since version 2. A solid size has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    make: Option<MakeV2>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum MakeV2 {
    Glued,
    Lineal { max_length: i64, per: LinealUnitV2 },
}

impl From<&OrderLine> for OrderLineV1 {
    fn from(OrderLine { size, demand, value }: &OrderLine) -> Self {
        Self { size: (&**size).into(), demand: *demand, value: *value }
    }
}

impl From<OrderLineV1> for OrderLine {
    fn from(OrderLineV1 { size, demand, value }: OrderLineV1) -> Self {
        Self { size: size.into(), demand, value }
    }
}

impl From<&Size> for SizeV1 {
    fn from(size: &Size) -> Self {
        let Size { id, length, width, thickness, species, grade, make } = size.clone();
        let [length, width] = [length, width].map(Length::as_nanometres);
        let thickness = thickness.map(Length::as_nanometres);
        let make = match make {
            Make::Solid => None,
            Make::Glued => Some(MakeV2::Glued),
            Make::Lineal { max_length, per } => {
                Some(MakeV2::Lineal { max_length: max_length.as_nanometres(), per: per.into() })
            }
        };
        Self { id, length, width, thickness, species, grade, make }
    }
}

impl From<SizeV1> for Arc<Size> {
    fn from(SizeV1 { id, length, width, thickness, species, grade, make }: SizeV1) -> Self {
        let [length, width] = [length, width].map(Length::nanometres);
        let thickness = thickness.map(Length::nanometres);
        let make = match make {
            None => Make::Solid,
            Some(MakeV2::Glued) => Make::Glued,
            Some(MakeV2::Lineal { max_length, per }) => {
                Make::Lineal { max_length: Length::nanometres(max_length), per: per.into() }
            }
        };
        Self::new(Size { id, length, width, thickness, species, grade, make })
    }
}
