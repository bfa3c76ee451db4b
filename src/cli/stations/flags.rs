//! Parsers for the values of these commands' flags.

use crate::files::{Measure, MeasureError};
use crate::model::{Length, Unit};

/// Why a flag's value was refused. It prints as a clause, which clap puts after the flag's name.
#[derive(Debug, thiserror::Error)]
pub enum FlagError {
    #[error(transparent)]
    NotALength(#[from] MeasureError),
    #[error("a length cannot be negative")]
    Negative,
    #[error("give a number from 0 to {most}")]
    OutOfRange { most: u8 },
}

/// Reads a flag's length, which may be zero but not less.
pub fn length(text: &str) -> Result<Measure, FlagError> {
    let measure: Measure = text.parse()?;
    match measure.resolve(Unit::In) < Length::ZERO {
        true => Err(FlagError::Negative),
        false => Ok(measure),
    }
}

/// Reads a flag's number from 0 to `MOST`.
pub fn up_to<const MOST: u8>(text: &str) -> Result<f64, FlagError> {
    (text.parse().ok().filter(|number| (0.0..=f64::from(MOST)).contains(number)))
        .ok_or(FlagError::OutOfRange { most: MOST })
}
