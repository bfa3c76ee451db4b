//! Part grades: the defects that a part may hold.

use super::Length;

/// What each side of a part may show. A part can be turned over, so its `face` may come from the
/// top of the board or from the bottom, and its `back` from the other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PartGrade {
    pub name: String,
    pub face: Vec<Allowance>,
    pub back: Vec<Allowance>,
}

/// One kind of defect that a side of a part may show.
#[derive(Clone, Debug, PartialEq)]
pub struct Allowance {
    /// Compared with a defect's kind without regard to ASCII case.
    pub kind: String,
    /// The longer side of the whole defect's rectangle may not exceed this.
    pub max_size: Option<Length>,
}
