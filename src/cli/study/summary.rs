//! How an order was filled, for people.

use crate::cli::output::table;
use crate::model::words::count;
use crate::model::words::printable;
use crate::study::Summary;

/// `stock` is what the parts were cut from: a board or a sheet.
pub fn describe(summary: &Summary, stock: &str) -> String {
    let rows = summary.sizes.iter().map(|size| {
        let (short, brief) = (size.demand.0 - size.cut.0, |units| size.counted_in.brief(units));
        // It is rounded up, as the tally is rounded down.
        let short =
            if short > 0.0 { brief((10.0 * short - 1e-9).ceil() / 10.0) } else { String::new() };
        vec![size.id.clone(), brief(size.demand.0), brief(size.cut.0), short]
    });
    let columns = if summary.filled { 3 } else { 4 };
    let rows = rows.map(|row| row[..columns].to_vec());
    let verdict = if summary.filled { "Filled with" } else { "Not filled after" };
    let floor = summary.floor.map(|floor| format!(" No controller could need fewer than {floor}."));
    let missing = (!summary.missing.is_empty()).then(|| {
        format!("\nThis lumber does not seem to yield {}.", printable(&summary.missing.join(", ")))
    });
    format!(
        "{}\n\n{verdict} {}: yield {:.1}%, surplus {}.{}{}",
        table(&["size", "demand", "cut", "short"][..columns], 1, rows),
        count(summary.boards, stock),
        100.0 * summary.yield_share.0,
        summary.surplus,
        floor.unwrap_or_default(),
        missing.unwrap_or_default()
    )
}
