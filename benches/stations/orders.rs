//! Sheets and orders to measure with, in millimetres.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::model::Length;
use crate::panel::{Material, Options, Sheet, Size};

pub const OPTIONS: Options = Options::with_kerf(Length::millimetres(3.0));

/// The least and the most of a part's length, and of its width.
pub type Sides = [(f64, f64); 2];
pub const CABINET: Sides = [(200.0, 1500.0), (80.0, 700.0)];

pub fn sheet(length: f64, width: f64) -> Sheet {
    let id = format!("{length}x{width}");
    let [length, width] = [length, width].map(Length::millimetres);
    Sheet { id, length, width, cost: None, stock: None, material: Material::ANY }
}

pub fn order(rows: impl IntoIterator<Item = (f64, f64, u32)>, rotate: bool) -> Vec<Size> {
    let size = |((length, width, demand), number): ((f64, f64, u32), u32)| {
        let [length, width] = [length, width].map(Length::millimetres);
        Size { id: number.to_string(), length, width, demand, rotate, material: Material::ANY }
    };
    rows.into_iter().zip(1..).map(size).collect()
}

/// Sizes spread evenly over `sides`, in steps of `1 / per_mm` mm.
pub fn generated(
    seed: u64,
    sides: Sides,
    sizes: usize,
    most_demand: u32,
    per_mm: f64,
    rotate: bool,
) -> Vec<Size> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let row = |_| {
        let sides = sides.map(|(least, most)| random.random_range(least..most));
        let [length, width] = sides.map(|side| (side * per_mm).round() / per_mm);
        (length, width, random.random_range(1..=most_demand))
    };
    order((0..sizes).map(row), rotate)
}

pub fn parts(order: &[Size]) -> u32 {
    order.iter().map(|size| size.demand).sum()
}
