//! How a column that a list may have is described.

/// What the cells of a column contain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnKind {
    Text,
    Length,
    Count,
    Money,
}

/// A column that a list may have, and the headings that name it. A heading that is the `key` beats
/// one of the `usual` names, which beats a `weak` one. The names are in lower case with no spaces
/// inside them, and a space separates one from the next.
pub struct Column {
    pub key: &'static str,
    pub kind: ColumnKind,
    pub usual: &'static str,
    pub weak: &'static str,
}
