//! What the price controller keeps in the ledger. This type is a file format, so it changes only
//! as `ledger::stored` describes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::prices::Prices;
use crate::control::need::SizeKey;

/// The latest prices, as version 1 of the ledger stores them.
#[derive(Default, Serialize, Deserialize)]
pub struct PricesV1 {
    prices: BTreeMap<u32, f64>,
    settled: bool,
}

impl From<&Prices> for PricesV1 {
    fn from(Prices { by_size, settled }: &Prices) -> Self {
        Self { prices: by_size.iter().map(|(key, &it)| (key.0, it)).collect(), settled: *settled }
    }
}

impl From<PricesV1> for Prices {
    fn from(PricesV1 { prices, settled }: PricesV1) -> Self {
        Self { by_size: prices.into_iter().map(|(key, it)| (SizeKey(key), it)).collect(), settled }
    }
}
