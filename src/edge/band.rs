//! Where parallel lines of a given rise meet the wane, in exact arithmetic.

use crate::model::{Length, Span, Station};

/// Two parallel lines, by their y at the start of a stretch.
#[derive(Clone, Copy)]
pub struct Band {
    pub near: Length,
    pub far: Length,
}

impl Band {
    /// The widest band with this rise that holds no wane. Floating point only proposed the rise:
    /// where the cuts go is settled here, in integers.
    pub fn clear(stations: &[Station], x: Span, rise: Length) -> Self {
        let (near, far) = stations.iter().fold((i128::MIN, i128::MAX), |(near, far), at| {
            let scaled = |y| Self::scaled_height(at.x, y, x, rise);
            (near.max(scaled(at.wane_low)), far.min(scaled(at.wane_high)))
        });
        Self { near: -Self::unscaled(-near, x), far: Self::unscaled(far, x) }
    }

    /// Where the line with this rise through a point starts, rounded down.
    pub fn height(at: Length, y: Length, x: Span, rise: Length) -> Length {
        Self::unscaled(Self::scaled_height(at, y, x, rise), x)
    }

    fn scaled_height(at: Length, y: Length, x: Span, rise: Length) -> i128 {
        wide(y) * wide(x.size()) - wide(rise) * wide(at - x.low)
    }

    fn unscaled(scaled: i128, x: Span) -> Length {
        Length::nanometres(scaled.div_euclid(wide(x.size())).clamp(-1 << 60, 1 << 60) as i64)
    }
}

fn wide(length: Length) -> i128 {
    length.as_nanometres().into()
}

/// In nanometres.
pub fn float(length: Length) -> f64 {
    length.as_nanometres() as f64
}
