//! The ledger's own types for what it stores as JSON or as a code.
//!
//! They are the file format, and are kept apart from the types that the line works with so that
//! renaming one of those changes nothing on the disk. They read every released version. To change
//! one, add a field with a default and say which version brought it, or add a migration in
//! [`super::schema`]. Lengths are nanometres.

mod book;
mod jobs;
mod memory;
mod reasons;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::book::{BinTicketV2, OrderKindV1, OrderLineV1, StandingV1};
pub use self::jobs::{KerfsV1, NO_BOARD, TicketV2, TriedV1};
pub use self::memory::MemoryV1;
pub use self::reasons::{RejectReason, activity_code, activity_from, hold_code, reject_code};
use crate::control::SizeKey;
use crate::model::Length;
use crate::model::job::Saw;

/// A stored type, which stands on the disk for the line's own `Live` type.
pub trait Stores<Live> {
    fn store(live: &Live) -> Self;
    fn load(self) -> Live;
}

/// Declares the stored form of a struct: a fixed key and a stored type for each of its fields. A
/// field that is left out does not compile.
macro_rules! fields {
    ($(#[$outer:meta])* $stored:ident for $live:ident {
        $($(#[$inner:meta])* $key:literal => $field:ident: $form:ty),+ $(,)?
    }) => {
        #[derive(PartialEq, serde::Serialize, serde::Deserialize)]
        $(#[$outer])*
        pub struct $stored {
            $($(#[$inner])* #[serde(rename = $key)] $field: $form),+
        }

        impl Stores<$live> for $stored {
            fn store(live: &$live) -> Self {
                Self { $($field: Stores::store(&live.$field)),+ }
            }

            fn load(self) -> $live {
                $live { $($field: self.$field.load()),+ }
            }
        }
    };
}

/// Declares the stored form of an enum: a fixed word for each variant, and then what the variant
/// holds, as in [`fields!`]. A variant that is left out does not compile.
macro_rules! words {
    ($(#[$outer:meta])* $stored:ident for $live:ident {
        $($(#[$inner:meta])* $word:literal => $variant:ident
            $(($value:ident: $held:ty))?
            $({ $($key:literal => $field:ident: $form:ty),+ })?
        ),+ $(,)?
    }) => {
        #[derive(PartialEq, serde::Serialize, serde::Deserialize)]
        $(#[$outer])*
        pub enum $stored {
            $($(#[$inner])* #[serde(rename = $word)]
            $variant $(($held))? $({ $(#[serde(rename = $key)] $field: $form),+ })?),+
        }

        impl Stores<$live> for $stored {
            fn store(live: &$live) -> Self {
                match live {
                    $($live::$variant $(($value))? $({ $($field),+ })? => Self::$variant
                        $((Stores::store($value)))? $({ $($field: Stores::store($field)),+ })?),+
                }
            }

            fn load(self) -> $live {
                match self {
                    $(Self::$variant $(($value))? $({ $($field),+ })? => $live::$variant
                        $(($value.load()))? $({ $($field: $field.load()),+ })?),+
                }
            }
        }
    };
}

/// Declares that one type stores another, by the function each way. Any type parameters come
/// first, in square brackets.
macro_rules! stores {
    ($([$($generics:tt)+])? impl $stored:ty, for $live:ty: $store:expr, $load:expr) => {
        impl$(<$($generics)+>)? Stores<$live> for $stored {
            fn store(live: &$live) -> Self {
                let store: fn(&$live) -> Self = $store;
                store(live)
            }

            fn load(self) -> $live {
                let load: fn(Self) -> $live = $load;
                load(self)
            }
        }
    };
}
use {fields, stores, words};

/// Declares types that are stored as they are.
macro_rules! plain {
    ($($plain:ty),+) => { $(stores!(impl $plain, for $plain: Clone::clone, |it| it);)+ };
}

plain!(bool, u16, u32, u64, usize, f32, f64, String, Saw, serde_json::Value);
stores!(impl i64, for Length: |it| it.as_nanometres(), Length::nanometres);
stores!(impl u32, for SizeKey: |it| it.0, SizeKey);
stores!([S: Stores<L>, L] impl S, for Arc<L>: |it| S::store(&**it), |it| Arc::new(it.load()));
stores!([S: Stores<L>, L] impl Option<S>, for Option<L>:
    |it| it.as_ref().map(S::store),
    |it| it.map(S::load)
);
stores!([S: Stores<L>, L] impl [S; 2], for [L; 2]:
    |it| it.each_ref().map(S::store),
    |it| it.map(S::load)
);
stores!([S: Stores<L>, L] impl Vec<S>, for Vec<L>:
    |it| it.iter().map(S::store).collect(),
    |it| it.into_iter().map(S::load).collect()
);
stores!([A: Stores<K>, K, S: Stores<L>, L] impl (A, S), for (K, L):
    |it| (A::store(&it.0), S::store(&it.1)),
    |it| (it.0.load(), it.1.load())
);
stores!([A: Stores<K> + Ord, K: Ord, S: Stores<L>, L] impl BTreeMap<A, S>, for BTreeMap<K, L>:
    |it| it.iter().map(|(key, value)| (A::store(key), S::store(value))).collect(),
    |it| it.into_iter().map(Stores::<(K, L)>::load).collect()
);

pub fn to_json(stored: &impl Serialize) -> String {
    serde_json::to_string(stored).expect("stored types are plain data")
}

/// Reads JSON as the `Stored` type, and gives the line's own.
pub fn from_json<Stored: DeserializeOwned + Stores<Live>, Live>(
    text: &str,
) -> serde_json::Result<Live> {
    serde_json::from_str(text).map(Stored::load)
}

/// One of the [`words!`], for a column of its own.
pub fn to_word(stored: &impl Serialize) -> String {
    to_json(stored).trim_matches('"').to_owned()
}

pub fn from_word<Stored: DeserializeOwned + Stores<Live>, Live>(
    word: String,
) -> serde_json::Result<Live> {
    serde_json::from_value(word.into()).map(Stored::load)
}
