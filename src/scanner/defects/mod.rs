//! From ultrasonic cells and readings to a board's defects, for raw and finished scans alike.
//!
//! `gains` levels the channels, `levels` learns what clear wood reads, `marking` decides each cell,
//! and `rectangles` joins the cells. `groups` sizes the marks for a mill that filters them, and
//! `channels` watches for a dead transducer. `finder` drives them all. `false_marks` measures a
//! scanner on clear boards.

mod channels;
mod false_marks;
mod finder;
mod gains;
mod groups;
mod levels;
mod marking;
mod readings;
mod rectangles;
#[cfg(test)]
mod tests;

pub use self::false_marks::{Advice, FalseMarks, LEAST_SQUARE_FEET};
pub use self::finder::DefectFinder;
pub use self::groups::MOST_MARKS;
pub use self::readings::Readings;
pub use self::rectangles::{unseen, within_limit};
