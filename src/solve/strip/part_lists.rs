//! For each width of clear wood, the parts worth cutting from it.

use crate::model::Length;
use crate::solve::bill::{Bill, Cutting, Score, distinct};
use crate::solve::counts::ScarceSizes;
use crate::solve::step_function::FAR;

/// The parts that are worth trying in clear wood of each width.
///
/// Each defect set has two part lists for each of its widths: one for where the strip is wider
/// still, and one for a strip of just that width. Within a defect set, a later part list is at
/// least as good. A part that needs a re-rip has the cost of that taken off its score.
#[derive(Clone)]
pub struct PartLists {
    /// The sizes that a knapsack over these lists keeps count of.
    pub scarce: ScarceSizes,
    /// Each defect set's widths, and its first part list.
    sets: Vec<(Vec<Length>, usize)>,
    /// In rising length.
    part_lists: Vec<Vec<Cutting>>,
    rooms: Vec<Length>,
}

impl PartLists {
    /// A part is left off a part list when another is no longer and scores no less, unless that
    /// other is scarce.
    pub fn new(bill: &Bill, scarce: &ScarceSizes, is_scarce: impl Fn(&Cutting) -> bool) -> Self {
        let listed = |cutting: Cutting| {
            let cutting =
                if cutting.is_lineal() { cutting } else { cutting.exactly(cutting.length) };
            Cutting { counts: scarce.one(cutting.want), ..cutting }
        };
        let (sets, part_lists, rooms) = Default::default();
        let mut all = Self { scarce: scarce.clone(), sets, part_lists, rooms };
        for defect_set in 0..bill.defect_sets {
            let mut cuttings: Vec<&Cutting> =
                bill.cuttings.iter().filter(|it| it.defect_set == defect_set).collect();
            cuttings.sort_by_key(|it| it.width);
            all.sets.push((distinct(cuttings.iter().map(|it| it.width)), all.part_lists.len()));
            let mut narrower = Vec::new();
            for same in cuttings.chunk_by(|a, b| a.width == b.width) {
                let whole = same.iter().map(|&&cutting| listed(cutting));
                let whole =
                    undominated(whole.chain(narrower.iter().copied()).collect(), &is_scarce);
                let recut = same.iter().filter_map(|it| bill.recut(it).map(listed));
                narrower = undominated(recut.chain(narrower).collect(), &is_scarce);
                all.part_lists.extend([narrower.clone(), whole]);
                all.rooms.extend([same[0].width; 2]);
            }
        }
        all
    }

    /// Becomes the lists of solid parts that `full` has, with each want's multiplier taken off its
    /// score, and without those that are then dominated. Returns the effort that it took.
    pub fn charge(&mut self, full: &Self, multipliers: &[Score]) -> usize {
        for (charged, full) in self.part_lists.iter_mut().zip(&full.part_lists) {
            charged.clear();
            for cutting in full {
                let score = cutting.score - multipliers[cutting.want];
                if score > charged.last().map_or(0, |shorter| shorter.score) {
                    charged.push(Cutting { score, ..*cutting });
                }
            }
        }
        full.part_lists.iter().map(Vec::len).sum()
    }

    pub fn len(&self) -> usize {
        self.part_lists.len()
    }

    pub fn get(&self, part_list: usize) -> &[Cutting] {
        &self.part_lists[part_list]
    }

    /// The widest part that the part list has room for.
    pub fn widest(&self, part_list: usize) -> Length {
        self.rooms[part_list]
    }

    /// The length of the part list's shortest part that is wider than this.
    pub fn shortest(&self, part_list: usize, wider_than: Length) -> Length {
        let wider = self.part_lists[part_list].iter().find(|cutting| cutting.width > wider_than);
        wider.map_or(FAR, |it| it.length)
    }

    /// The defect set's widths up to that of the strip, rising.
    pub fn widths(&self, defect_set: usize, strip: Length) -> &[Length] {
        let widths = &self.sets[defect_set].0;
        &widths[..widths.partition_point(|&width| width <= strip)]
    }

    /// For each defect set and width, the cuttings that no narrower one can stand in for.
    pub fn by_width(&self, strip: Length) -> impl Iterator<Item = impl Iterator<Item = &Cutting>> {
        (0..self.sets.len()).flat_map(move |defect_set| {
            self.widths(defect_set, strip).iter().zip(1..).map(move |(&width, room)| {
                self.get(self.for_room(defect_set, room, strip))
                    .iter()
                    .filter(move |it| it.width == width)
            })
        })
    }

    /// The part list for wood in this strip that has room for the defect set's first `room` widths.
    pub fn for_room(&self, defect_set: usize, room: usize, strip: Length) -> usize {
        let (widths, first) = &self.sets[defect_set];
        first + 2 * (room - 1) + usize::from(widths[room - 1] == strip)
    }
}

/// Drops each cutting that another dominates, by being no longer and scoring no less. A lineal
/// cutting stays, since it scores more when it is longer.
fn undominated(mut cuttings: Vec<Cutting>, is_scarce: impl Fn(&Cutting) -> bool) -> Vec<Cutting> {
    cuttings.sort_by_key(|cutting| (cutting.length, -cutting.score));
    let mut to_beat = 0;
    cuttings.retain(|cutting| {
        let beats = cutting.score > to_beat;
        if beats && !is_scarce(cutting) {
            to_beat = cutting.score;
        }
        beats || cutting.is_lineal()
    });
    cuttings
}
