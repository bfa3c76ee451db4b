//! Drawings to scale, in SVG. The origin is at the lower left, with x to the right and y up.

pub mod board;
mod document;
pub mod readings;
mod scale;
pub mod sketch;
pub mod stack;

pub use self::document::svg;
pub use self::scale::{LETTER_WIDTH, Scale, round_pixels};
