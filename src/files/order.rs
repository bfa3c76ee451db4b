//! Cutting orders as CSV.

use std::path::Path;
use std::sync::Arc;

use super::{InputError, Measure, text};
use crate::model::{Machine, OrderLine, Size, Unit, limits};

/// Reads an order whose bare numbers are in `unit`, to be cut on `machine`.
pub fn read(path: &Path, unit: Unit, machine: &Machine) -> Result<Vec<OrderLine>, InputError> {
    parse(&text::read_bytes(path)?, unit, machine).map_err(|error| error.in_file(path))
}

pub fn parse(bytes: &[u8], unit: Unit, machine: &Machine) -> Result<Vec<OrderLine>, InputError> {
    const FORMAT: &str = "Give the columns id, length, width, demand and value.";
    let text = text::decode(bytes)?;
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
    let unreadable = |error: csv::Error| InputError::new(error.to_string(), FORMAT);
    let header = reader.headers().map_err(unreadable)?.clone();
    let mut order = Vec::new();
    for row in reader.records() {
        let row = row.map_err(unreadable)?;
        let line = row.position().map_or(0, |position| position.line() as usize);
        let cell = |name: &str| {
            header
                .iter()
                .zip(&row)
                .find(|&(key, text)| key == name && !text.is_empty())
                .map(|c| c.1)
        };
        let bad = |name: &str| {
            InputError::new("this is missing or out of range", FORMAT).at_line(line).in_field(name)
        };
        let length = |name: &str, least| {
            let length = cell(name).and_then(|text| text.parse::<Measure>().ok());
            length.map(|m| m.resolve(unit)).filter(|&l| l >= least).ok_or_else(|| bad(name))
        };
        let size = Size {
            id: cell("id").map_or_else(|| format!("S{}", order.len() + 1), str::to_owned),
            length: length("length", limits::SHORTEST_PART)?,
            width: length("width", limits::NARROWEST_PART)?,
            thickness: cell("thickness")
                .map(|_| length("thickness", Default::default()))
                .transpose()?,
            species: cell("species").map(str::to_owned),
            grade: cell("grade").map(str::to_owned),
        };
        if size.grade.as_ref().is_some_and(|name| machine.grade(name).is_none()) {
            return Err(bad("grade"));
        }
        let demand = cell("demand").and_then(|text| text.parse().ok());
        let value = cell("value").map_or(Some(size.area(unit)), |text| text.parse().ok());
        order.push(OrderLine {
            size: Arc::new(size),
            demand: demand.filter(|&count| count <= limits::DEMAND).ok_or_else(|| bad("demand"))?,
            value: value
                .filter(|v| (0.0..=limits::VALUE).contains(v))
                .ok_or_else(|| bad("value"))?,
        });
    }
    if order.is_empty() || order.len() > limits::SIZES {
        return Err(InputError::new(format!("an order has 1 to {} sizes", limits::SIZES), FORMAT));
    }
    Ok(order)
}
