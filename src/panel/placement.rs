//! The best-fit rule: which offcut a part should go into, and which way round.

use super::instance::{Instance, Shape, area, fits};
use super::layout::Layout;
use super::offcut::Offcut;

/// A way to place a part, and what it costs in useful space.
#[derive(Clone, Copy)]
pub struct Placement {
    pub offcut: Offcut,
    pub shape: Shape,
    pub loss: f64,
}

/// The best way to add one part of a size, among the ways that `considered` lets through.
///
/// Space is valued by its area squared, so that a few large offcuts beat many small ones.
pub fn best_fit(
    instance: &Instance,
    layout: &Layout,
    size: usize,
    mut considered: impl FnMut() -> bool,
) -> Option<Placement> {
    let mut best: Option<Placement> = None;
    for offcut in &layout.offcuts {
        for &shape in instance.shapes[size].iter().filter(|shape| fits(shape.extent, offcut.room)) {
            let [x, y] =
                if fits(shape.extent, offcut.present) { offcut.present } else { offcut.room };
            let [length, width] = shape.extent;
            let value = |extent| area(extent).powi(2);
            let ripped = value([x, y - width]) + value([x - length, width]);
            let crosscut = value([x - length, y]) + value([length, y - width]);
            let loss = value([x, y]) - ripped.max(crosscut);
            if best.is_none_or(|best| loss < best.loss) && considered() {
                best = Some(Placement { offcut: *offcut, shape, loss });
            }
        }
    }
    best
}
