//! The three strategies that the thesis compares its controller with (sections 4.3 and 5.3).

use std::collections::BTreeSet;

use super::Controller;
use super::need::Need;
use crate::model::{Unit, Want};

/// CDE favours a size until it has about this many parts, so that every size gets started.
const CDE_FIRST_PARTS: f64 = 35.0;
/// The thesis's factor on demand, inside the logarithm.
const CDE_DEMAND_FACTOR: f64 = 15.0;
/// The thesis's MF for length and for width: how fast each exponent rises with urgency.
const CDE_LENGTH_FACTOR: f64 = 0.14;
const CDE_WIDTH_FACTOR: f64 = 0.07;

/// Keeps the order's own values, and goes on cutting a size after it is filled.
///
/// Two rows may order the very same part. A solver would choose the same row every time, and the
/// other would never fill. So a filled row gives way while its twin is owed.
pub struct Inventory;

impl Controller for Inventory {
    fn wants(&mut self, needs: &[Need]) -> Vec<Want> {
        let part = |Need { size, .. }: &Need| {
            (size.length, size.width, size.thickness, size.species.clone(), size.grade.clone())
        };
        let owed = BTreeSet::from_iter(needs.iter().filter(|need| need.owed() > 0).map(part));
        let want = |need: &Need| match need.owed() {
            0 if owed.contains(&part(need)) => need.as_ordered(),
            _ => Want { size: need.size.clone(), value: need.value, limit: None },
        };
        needs.iter().map(want).collect()
    }
}

/// Keeps the order's own values, and stops cutting each size when it is filled.
pub struct DropFilled;

impl Controller for DropFilled {
    fn wants(&mut self, needs: &[Need]) -> Vec<Want> {
        needs.iter().map(Need::as_ordered).collect()
    }
}

/// Thomas's complex dynamic exponent, by our reading of the thesis's garbled equation 4.
pub struct Cde;

impl Controller for Cde {
    fn wants(&mut self, needs: &[Need]) -> Vec<Want> {
        let value = |need: &Need| {
            let (part, demand) = (need.size.usual_part(), need.size.parts(need.demand).ceil());
            let first_few = (CDE_FIRST_PARTS - need.size.parts(need.cut)).max(1.0);
            let urgency = (demand * first_few * CDE_DEMAND_FACTOR).ln().sqrt();
            let [length, width] = [part.length(), part.width()].map(|side| side.to_f64(Unit::In));
            length.powf(urgency * CDE_LENGTH_FACTOR + 1.0)
                * width.powf(urgency * CDE_WIDTH_FACTOR + 1.0)
        };
        needs.iter().map(|need| need.want(value(need))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn asked(mut controller: impl Controller, demand: u64, cut: u64) -> (f64, Option<u64>) {
        let want = controller.wants(&[Need::example(1, 70.0, demand, cut)]).remove(0);
        ((want.value * 100.0).round() / 100.0, want.limit)
    }

    #[test]
    fn only_inventory_cuts_past_demand() {
        assert_eq!(asked(Inventory, 10, 12), (70.0, None));
        assert_eq!(asked(DropFilled, 10, 7), (70.0, Some(3)));
        assert_eq!(asked(DropFilled, 10, 10), (0.0, Some(0)));
        assert_eq!(asked(Cde, 0, 0), (0.0, Some(0)));
    }

    #[test]
    fn inventory_fills_both_rows_of_one_part() {
        let wants =
            Inventory.wants(&[Need::example(1, 70.0, 10, 12), Need::example(2, 70.0, 2, 0)]);
        assert_eq!(Vec::from_iter(wants.iter().map(Want::is_asked_for)), [false, true]);
    }

    #[test]
    fn cde_favours_a_size_until_it_has_34_parts() {
        assert_eq!(asked(Cde, 100, 0), (187.07, Some(100)));
        assert_eq!(asked(Cde, 100, 34), (141.78, Some(66)));
        assert_eq!(asked(Cde, 100, 90), (141.78, Some(10)));
    }
}
