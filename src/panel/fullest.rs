//! The single-sheet problem: the knapsack recurrence, with each part's area as its value.

use super::assemble;
use super::error::Error;
use super::instance::Instance;
use super::knapsack::{Knapsack, Rounding};
use super::pattern::Pattern;
use super::request::{Options, Sheet, Size};
use crate::model::Length;

/// The most rectangles in a layer of the table. Only one table is built, so it can be large.
const CELLS: usize = 4_000_000;
/// A sheet's area counts as about 2 to this power at most, so that sums of areas fit a `u64`.
const AREA_BITS: u32 = 62;

/// The pattern that covers most of one sheet, whatever the demand, and whether that is proven.
pub fn fullest(sheet: &Sheet, order: &[Size], options: &Options) -> Result<(Pattern, bool), Error> {
    let sheets = [Sheet { stock: None, ..sheet.clone() }];
    let instance = Instance::of_what_fits(&sheets, order, options)?;
    let order = &instance.order;
    let step =
        |side: fn(&Size) -> Length| order.iter().map(side).fold(Length::ZERO, Length::common_step);
    let exact = |length: Length| length.as_nanometres() as u128;
    // Areas count in the largest unit that keeps them whole, unless that would overflow a sum.
    let unit = exact(step(|size| size.length)) * exact(step(|size| size.width));
    let coarse = (exact(sheet.length) * exact(sheet.width)) >> AREA_BITS;
    let areas = order.iter().map(|size| exact(size.length) * exact(size.width) / unit.max(coarse));
    let areas: Vec<u64> = areas.map(|area| area as u64).collect();
    let table = Knapsack::new(&instance, 0, &areas, CELLS, Rounding::Up);
    let best = table.layouts(&instance, 1).remove(0);
    let covered = best.sizes().map(|size| areas[size]).sum();
    let (parts, proven) =
        (best.parts(&instance), table.is_exact() && table.best_value() == Some(covered));
    Ok((assemble::pattern(&instance, 0, 1, parts)?, proven))
}
