//! The plan for a stack of sheets, as the daemon is given it.

use serde::{Deserialize, Serialize};

use crate::model::{Length, Rect, Unit};
use crate::panel::{Pattern, Request};

/// Sheets that are all cut the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SheetRun {
    pub sheet: String,
    pub length: Length,
    pub width: Length,
    pub count: u64,
    /// The width of every cut.
    pub kerf: Length,
    /// The step that the cuts lie on, and that the parts' sides are rounded up to.
    pub resolution: Length,
    /// Kerfs, in cutting order.
    pub cuts: Vec<Rect>,
    /// Each part, with its size's place in the order.
    pub parts: Vec<(Rect, usize)>,
}

impl SheetRun {
    /// The sheets of one pattern that was planned for `request`.
    pub fn new(pattern: Pattern, request: &Request, unit: Unit) -> Self {
        let (Pattern { sheet, count, parts, cuts }, order) = (pattern, &request.order);
        let place = |id: &str| order.iter().position(|size| size.id == id);
        // An id alone may not tell the operator which sheet to load.
        let is_mixed = order.iter().any(|size| size.material != order[0].material);
        Self {
            sheet: if is_mixed { sheet.label(unit) } else { sheet.id },
            length: sheet.length,
            width: sheet.width,
            count,
            kerf: request.options.planned_kerf(),
            resolution: request.options.resolution,
            cuts: cuts.iter().map(|cut| cut.rect).collect(),
            parts: parts.iter().filter_map(|part| Some((part.rect, place(&part.size)?))).collect(),
        }
    }
}
