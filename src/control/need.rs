//! What the open orders still ask for, size by size.

use std::sync::Arc;

use crate::model::{Size, Want};

/// Names a size for as long as any order asks for it, across restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SizeKey(pub u32);

/// One active size, added up over the open orders that ask for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Need {
    pub key: SizeKey,
    pub size: Arc<Size>,
    /// The order's own value for it.
    pub value: f64,
    pub demand: u32,
    /// Made or in flight.
    pub cut: u32,
}

impl Need {
    pub const fn owed(&self) -> u32 {
        self.demand.saturating_sub(self.cut)
    }

    /// This size at `value` up to what is owed, and not at all once it is filled.
    pub fn want(&self, value: f64) -> Want {
        let value = if self.owed() > 0 { value } else { 0.0 };
        Want { size: self.size.clone(), value, limit: Some(self.owed()) }
    }
}

#[cfg(test)]
impl Need {
    pub fn example(key: u32, value: f64, demand: u32, cut: u32) -> Self {
        let size = crate::model::OrderLine::inches(20.0, 2.0, demand).size;
        Self { key: SizeKey(key), size, value, demand, cut }
    }
}
