//! The ledger's own types for what it stores as JSON or as a code.
//!
//! They are the file format, and are kept apart from the types that the line works with so that
//! renaming one of those changes nothing on the disk. They read every released version. To change
//! one, add a field with a default and say which version brought it, or add a migration in
//! [`super::schema`]. Lengths are nanometres.

mod book;
mod jobs;
mod memory;
mod orders;
mod reasons;
mod scans;
#[cfg(test)]
mod tests;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::book::BinTicketV2;
pub use self::jobs::{NO_BOARD, TicketV2};
pub use self::memory::MemoryV1;
pub use self::orders::{OrderKindV1, OrderLineV1, StandingV1};
pub use self::reasons::{RejectReason, activity_code, activity_from, hold_code, reject_code};
pub use self::scans::{KerfsV1, TriedV1};

/// Declares the stored form of an enum without fields: a fixed word for each variant. A variant
/// that is left out does not compile.
macro_rules! words {
    ($stored:ident for $live:ident { $($word:literal => $variant:ident),+ $(,)? }) => {
        #[doc = concat!("The stored word for a [`", stringify!($live), "`].")]
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub enum $stored {
            $(#[serde(rename = $word)] $variant),+
        }

        impl From<$live> for $stored {
            fn from(live: $live) -> Self {
                match live {
                    $($live::$variant => Self::$variant),+
                }
            }
        }

        impl From<$stored> for $live {
            fn from(stored: $stored) -> Self {
                match stored {
                    $($stored::$variant => Self::$variant),+
                }
            }
        }
    };
}
use words;

pub fn to_json(stored: &impl Serialize) -> String {
    serde_json::to_string(stored).expect("stored types are plain data")
}

/// Reads JSON as the `Stored` type, and gives the line's own.
pub fn from_json<Stored: DeserializeOwned + Into<Live>, Live>(
    text: &str,
) -> serde_json::Result<Live> {
    serde_json::from_str(text).map(Stored::into)
}

/// One of the [`words!`], for a column of its own.
pub fn to_word(stored: &impl Serialize) -> String {
    to_json(stored).trim_matches('"').to_owned()
}

pub fn from_word<Stored: DeserializeOwned + Into<Live>, Live>(
    word: String,
) -> serde_json::Result<Live> {
    serde_json::from_value(word.into()).map(Stored::into)
}
