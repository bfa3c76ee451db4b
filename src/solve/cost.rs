//! What each kind of work is charged to the [`Budget`](super::budget::Budget).
//!
//! The unit is one step of the knapsack's inner loop, a few nanoseconds. Each figure is a rough
//! estimate of its work in that unit, so that a budget stands for about the same time whatever it
//! is spent on. They decide where a search that runs out of effort stops, and never whether a plan
//! or a bound is valid.

/// Starting on one strip, however little is in it.
pub const STRIP: usize = 100;
/// Passing one obstacle in search of a strip's clear areas, which is done along both its edges.
pub const OBSTACLE_IN_STRIP: usize = 4;
/// The same in a section, where the obstacles must be sorted first.
pub const OBSTACLE_IN_SECTION: usize = 8;
/// Sorting one clear area and looking it up among those already solved.
pub const CLEAR_AREA: usize = 16;
/// Queueing one label of the knapsack for lineal parts, and taking it again.
pub const LABEL: usize = 12;
/// Trying one clear area between CORY's kerf lines, beside finding it.
pub const CORY_AREA: usize = 48;
/// Starting the step function of one family of parts in a section, and adding one placement to it.
pub const FAMILY: usize = 50;
pub const PLACEMENT: usize = 20;
/// Listing one interval as a candidate and recording its bound, in one round of the search.
pub const INTERVAL: usize = 4;
/// Allocating the step functions for one candidate, beside the steps that they hold.
pub const CANDIDATE: usize = 16;
/// One vector pass over the gang's relaxation, and the passes for each blade beside the
/// candidates'.
pub const RELAXED_ROW: usize = 64;
pub const RELAXED_ROWS_A_BLADE: usize = 4;
/// The passes for each length of section, in the crosscut saw's relaxation.
pub const RELAXED_ROWS_A_SECTION: usize = 4;
/// The strip's relaxation tries this many parts in one step, and marks an obstacle in this many.
pub const RELAXED_PARTS_A_STEP: usize = 2;
pub const RELAXED_OBSTACLE: usize = 4;
/// One strip of a fixed arbor, beside the candidates that are tried in it.
pub const POCKET: usize = 8;
/// Trying one strip in the listing of combinations, under every set of multipliers.
pub const LISTED_STRIP: usize = 6;
/// Storing and sorting one combination, or starting to set the saw for it.
pub const COMBINATION: usize = 200;
/// Trying one more part in a pattern, and storing a pattern or a list of them, for each part.
pub const PATTERN_PART: usize = 4;
pub const PATTERN: usize = 32;
/// Trying one width in RIPYLD's search, which takes two look-ups in a hash map.
pub const RIPYLD_WIDTH: usize = 8;
/// Starting on one lane in search of salvage.
pub const SALVAGE_LANE: usize = 50;
