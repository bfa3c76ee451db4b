//! What the book must keep through a restart, besides its orders.

use std::collections::BTreeMap;

use super::infeed::Infeed;
use super::sightings::Sightings;
use super::sorter::Sorter;
use crate::control::SizeKey;
use crate::model::LumberKind;

/// The book's counters, its bins, and what it has learnt of the lumber.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BookState {
    pub last_order: u32,
    pub last_size: u32,
    /// The closed orders in the book, in the order that they were found closed.
    pub closed: Vec<u32>,
    pub sorter: Sorter,
    pub infeed: Infeed,
    /// Over all lumber, and for each kind that an open order wants.
    pub pace: Pace,
    pub paces: Vec<(LumberKind, Pace)>,
    pub sightings: BTreeMap<SizeKey, Sightings>,
}

/// How much of the order a board fills, by area and by scarcity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pace {
    pub lately: [f64; 2],
    pub boards: u32,
    /// From a controller that looks ahead.
    pub forecast: Option<[f64; 2]>,
}
