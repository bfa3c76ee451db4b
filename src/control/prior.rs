//! What a size is taken to cost before any board has been seen.

use crate::model::{Size, Unit};

/// Both exponents are above 1 because clear wood is scarcer the longer and the wider it must be,
/// and length is the harder of the two to find between defects.
const LENGTH_EXPONENT: f64 = 2.3;
const WIDTH_EXPONENT: f64 = 1.4;

/// An estimate of the lumber that one usual part of this size uses up. It has no unit, so only the
/// ratio between two sizes means anything.
pub fn prior_price(size: &Size) -> f64 {
    let part = size.usual_part();
    part.length().to_f64(Unit::In).powf(LENGTH_EXPONENT)
        * part.width().to_f64(Unit::In).powf(WIDTH_EXPONENT)
}
