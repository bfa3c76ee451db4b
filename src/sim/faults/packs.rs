//! A mixed shift: orders for several species and thicknesses, and lumber that comes in packs.

use rand::RngExt;

use super::injector::Injector;
use crate::model::{Board, Length};

/// The config's names for the species, as the orders and the scanners have them.
pub const ALIASES: &str = "lumber.species = { 'red oak' = ['RO'], maple = ['HM'] }";

/// Each order's name and file. One shape is in every order, so a part in the wrong bin would show.
pub const ORDERS: [(&str, &str); 3] = [
    (
        "doors",
        "id,length,width,demand,species,thickness\na,50,3,20,red oak,4/4\nb,31,2.25,40,red oak,4/4\nd,14,2.25,25,red oak,4/4\n",
    ),
    (
        "sills",
        "id,length,width,demand,species,thickness,make,max_length\nb,31,2.25,20,RO,5/4,,\nc,22,1.5,20,RO,5/4,,\n\
         top,26,12,4,RO,5/4,glued,\ntrim,36,1.75,50 ft,RO,5/4,,70\n",
    ),
    (
        "rails",
        "id,length,width,demand,species,thickness\nb,31,2.25,15,maple,4/4\nc,22,1.5,50,maple,4/4\nd,14,2.25,35,maple,4/4\n",
    ),
];

/// The species of a pack, and the range of its thicknesses in hundredths of an inch. No order wants
/// the last.
const PACKS: [(&str, u32, u32); 4] =
    [("RO", 100, 119), ("Red Oak", 125, 138), ("HM", 100, 119), ("walnut", 100, 119)];
const STRAY_BOARDS: f64 = 0.05;

/// The pack on the infeed, and how many boards are left in it.
#[derive(Default)]
pub struct Packs {
    pack: usize,
    left: u32,
}

impl Packs {
    /// Gives the next board its species and its thickness.
    pub fn draw(&mut self, board: Board, injector: &mut Injector) -> Board {
        let random = &mut injector.random;
        if self.left == 0 {
            (self.pack, self.left) =
                (random.random_range(0..PACKS.len()), random.random_range(3..12));
        }
        self.left -= 1;
        let is_stray = random.random_bool(STRAY_BOARDS);
        let (species, thin, thick) =
            PACKS[if is_stray { random.random_range(0..PACKS.len()) } else { self.pack }];
        let thickness = Length::inches(0.01) * random.random_range(thin..=thick).into();
        Board { species: Some(species.into()), thickness: Some(thickness), ..board }
    }
}
