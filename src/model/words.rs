//! Counts as people say them.

use std::fmt::Display;

/// `1 board`, `2 boards`
pub fn count(how_many: impl Display, noun: &str) -> String {
    let how_many = how_many.to_string();
    format!("{how_many} {noun}{}", if how_many == "1" { "" } else { "s" })
}
