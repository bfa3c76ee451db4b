//! What the price controller keeps in the ledger. This type is a file format, so it changes only
//! as `ledger::stored` describes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Quote;
use crate::control::SizeKey;

/// The latest prices, as version 1 of the ledger stores them.
#[derive(Default, Serialize, Deserialize)]
pub struct PricesV1 {
    prices: BTreeMap<u32, f64>,
    settled: bool,
}

impl From<&Quote> for PricesV1 {
    fn from(Quote { prices, settled }: &Quote) -> Self {
        Self { prices: prices.iter().map(|(key, &it)| (key.0, it)).collect(), settled: *settled }
    }
}

impl From<PricesV1> for Quote {
    fn from(PricesV1 { prices, settled }: PricesV1) -> Self {
        Self { prices: prices.into_iter().map(|(key, it)| (SizeKey(key), it)).collect(), settled }
    }
}
