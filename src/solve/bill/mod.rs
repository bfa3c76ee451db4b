//! The cutting bill: the sizes worth cutting from this board, as sawn, with whole-number scores.

mod cutting_bill;
mod distinct;
mod item;
mod owed;
mod ranking;
mod rate;
mod sawn_size;
mod score;
mod stepped;
mod steps;

pub use self::cutting_bill::Bill;
pub use self::distinct::distinct;
pub use self::item::Item;
pub use self::owed::Owed;
pub use self::rate::Rate;
pub use self::score::{BLADE_TIE, FineScore, RECUT_TIE, Score, fine, whole};
