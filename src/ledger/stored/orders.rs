//! The columns of the `orders` and `items` tables.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::words;
use crate::line::book::{OrderKind, Standing};
use crate::model::{Length, OrderLine, Size};

words!(OrderKindV1 for OrderKind { "lumber" => Lumber, "stock" => Stock, "panel" => Panel });
words!(StandingV1 for Standing { "open" => Open, "held" => Held, "cancelled" => Cancelled });

/// One row of an order.
#[derive(Serialize, Deserialize)]
pub struct OrderLineV1 {
    size: SizeV1,
    demand: u32,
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
        let Size { id, length, width, thickness, species, grade } = size.clone();
        let [length, width] = [length, width].map(Length::as_nanometres);
        let thickness = thickness.map(Length::as_nanometres);
        Self { id, length, width, thickness, species, grade }
    }
}

impl From<SizeV1> for Arc<Size> {
    fn from(SizeV1 { id, length, width, thickness, species, grade }: SizeV1) -> Self {
        let [length, width] = [length, width].map(Length::nanometres);
        let thickness = thickness.map(Length::nanometres);
        Self::new(Size { id, length, width, thickness, species, grade })
    }
}
