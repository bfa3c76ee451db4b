//! Finds each row of an order again in a changed list, so that its tally and its bin stay with it.
//!
//! A tally counts real parts, so it can only go to a row for the same part. Where several rows are
//! for one part, the surest evidence is used first, over the whole list:
//!
//! 1. The same id, unless the reader made that id up from the row's place in the list.
//! 2. The same demand, which finds a row that was renamed or renumbered.
//! 3. The largest tally goes to the largest demand, and so on down. Of all pairings, that leaves the
//!    least surplus, the sum of max(tally − demand, 0).

use std::cmp::Reverse;

use super::Item;
use crate::model::{LumberClasses, Make, OrderLine, Size, is_same_name};

/// For each of the `new` rows, the `old` one that it carries on, if any.
pub fn earlier_rows<'a>(
    old: &'a [Item],
    new: &[OrderLine],
    classes: &LumberClasses,
) -> Vec<Option<&'a Item>> {
    let ids = old.iter().map(|item| &item.line).chain(new).map(|line| line.size.id.as_str());
    let repeated_names = Vec::from_iter(ids.filter_map(repeated_name));
    // The reader calls a row with no id `S3`, and the second row that is named Rail `Rail (2)`.
    let tells_place = |row: usize| {
        let id = new[row].size.id.as_str();
        id == format!("S{}", row + 1) || repeated_names.contains(&repeated_name(id).unwrap_or(id))
    };
    let same_id = |item: &Item, row: usize| item.line.size.id == new[row].size.id;
    let same_demand = |item: &Item, row: usize| item.line.demand == new[row].demand;

    // A row with no demand was left out of an earlier list, and stays only for its tally.
    let mut unmatched = Vec::from_iter(old);
    unmatched.sort_by_key(|item| (item.line.demand == 0, Reverse((item.made, item.line.demand))));
    let mut rows = Vec::from_iter(0..new.len());
    rows.sort_by_key(|&row| Reverse(new[row].demand));

    let mut found = vec![None; new.len()];
    let mut pair = |is_evidence: &dyn Fn(&Item, usize) -> bool| {
        rows.retain(|&row| {
            let place = unmatched.iter().position(|item| {
                same_part(&item.line.size, &new[row].size, classes) && is_evidence(item, row)
            });
            found[row] = place.map(|place| unmatched.remove(place));
            place.is_none()
        });
    };
    pair(&|item, row| same_id(item, row) && !tells_place(row));
    pair(&|item, row| same_id(item, row) && same_demand(item, row));
    pair(&same_demand);
    pair(&|_, _| true);
    found
}

/// `Rail`, for `Rail (2)`.
fn repeated_name(id: &str) -> Option<&str> {
    let (name, copy) = id.strip_suffix(')')?.rsplit_once(" (")?;
    copy.parse::<u32>().is_ok().then_some(name)
}

/// Whether a part of one size would do for the other.
pub fn same_part(a: &Size, b: &Size, classes: &LumberClasses) -> bool {
    // Feet and metres are only two ways to state one total.
    let made_as = |size: &Size| match size.make {
        Make::Lineal { max_length, .. } => (size.length, size.width, false, Some(max_length)),
        make => (size.length, size.width, make == Make::Glued, None),
    };
    let same = |a: &Option<String>, b: &Option<String>| match (a, b) {
        (Some(a), Some(b)) => is_same_name(a, b),
        _ => a == b,
    };
    made_as(a) == made_as(b) && same(&a.grade, &b.grade) && {
        let [a, b] = [a, b].map(|size| classes.wanted_by(size));
        a.thickness == b.thickness && same(&a.species, &b.species)
    }
}
