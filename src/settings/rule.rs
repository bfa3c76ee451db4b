//! Refusing a value that breaks a key's rule.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::files::InputError;

pub const SEE_MANUAL: &str = "See docs/config.md.";

/// Refuses the value at `key` unless `holds`. `rule` says what the value must be.
pub fn require(holds: bool, key: &str, rule: &str) -> Result<(), InputError> {
    if holds { Ok(()) } else { Err(against(key, rule)) }
}

/// The value at `key`, if it is within the range.
pub fn within<T: PartialOrd + Display>(
    value: T,
    range: RangeInclusive<T>,
    key: &str,
) -> Result<T, InputError> {
    let rule = format!("from {} to {}", range.start(), range.end());
    require(range.contains(&value), key, &rule).map(|()| value)
}

pub fn against(key: &str, rule: &str) -> InputError {
    InputError::new(format!("this must be {rule}"), SEE_MANUAL).in_field(key)
}

/// A time from 1 ms to an hour.
pub fn milliseconds(count: u32, key: &str) -> Result<Duration, InputError> {
    require((1..=3_600_000).contains(&count), key, "from 1 to 3600000 milliseconds")?;
    Ok(Duration::from_millis(count.into()))
}
