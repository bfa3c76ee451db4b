//! Numbers and lengths as people write them, before a file's context says what is left in doubt.

mod answer;
mod date;
mod length;
mod numeral;

pub use answer::yes_or_no;
pub use date::is_date;
pub use length::{Fraction, LengthError, UnitScale, WrittenLength};
pub use numeral::{DecimalMark, Numeral};
