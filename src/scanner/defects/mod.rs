//! From ultrasonic cells and readings to a board's defects, for raw and finished scans alike.
//!
//! `levels` learns what clear wood reads, `marking` decides each cell, and `rectangles` joins the
//! cells. `speckle` takes out false marks, and `channels` watches for a dead transducer. `finder`
//! drives them all.

mod channels;
mod finder;
mod levels;
mod marking;
mod readings;
mod rectangles;
mod speckle;
#[cfg(test)]
mod tests;

pub use self::finder::DefectFinder;
pub use self::readings::Readings;
pub use self::rectangles::{unseen, within_limit};
pub use self::speckle::MOST_MARKS;
