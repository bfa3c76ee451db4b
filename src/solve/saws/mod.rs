//! Given what a strip or section would be worth at each position, where to set the first saw.

mod arbor;
mod buckets;
mod candidate;
mod chop;
mod chop_relaxation;
mod confined;
mod gang;
mod packing;
mod places;
mod relaxation;
mod setting;
#[cfg(test)]
mod tests;

use self::arbor::FixedArbor;
pub use self::candidate::{Candidate, Candidates};
pub use self::chop::ChopSaw;
use self::confined::Confined;
pub use self::gang::Gang;
pub use self::packing::Packing;
pub use self::places::{Place, Places};
pub use self::setting::{SawModel, Setting, best_of_parts};
use super::stock::Stock;

/// The rip saw, for this board.
pub fn rip_saw(Stock { blades, scanned, .. }: &Stock) -> Box<dyn SawModel + '_> {
    let saw: Box<dyn SawModel> =
        if blades.is_arbor() { Box::new(FixedArbor(blades)) } else { Box::new(Gang(blades)) };
    if scanned.size() == blades.far_edge { saw } else { Box::new(Confined { saw, band: *scanned }) }
}
