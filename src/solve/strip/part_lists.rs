//! For each width of clear wood, the parts worth cutting from it.

use std::ops::Deref;

use crate::model::Length;
use crate::solve::bill::{Bill, Item, Score, distinct};
use crate::solve::quota::{Quota, Uses};
use crate::solve::step_function::FAR;

/// One item on a part list. If the part needs a re-rip there, the cost of that is taken off.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub item: Item,
    pub uses: Uses,
}

impl Deref for Entry {
    type Target = Item;

    fn deref(&self) -> &Item {
        &self.item
    }
}

/// The parts that are worth trying in clear wood of each width.
///
/// Each view has two part lists for each of its widths: one for where the strip is wider still, and
/// one for a strip of just that width. Within a view, a later part list is at least as good.
#[derive(Clone)]
pub struct PartLists {
    /// Each view's widths, and its first part list.
    views: Vec<(Vec<Length>, usize)>,
    /// In rising length.
    part_lists: Vec<Vec<Entry>>,
    rooms: Vec<Length>,
}

impl PartLists {
    /// A part is left off a part list when another is no longer and scores no less, unless that
    /// other is `scarce`.
    pub fn new(bill: &Bill, views: usize, quota: &Quota, scarce: impl Fn(&Item) -> bool) -> Self {
        let entry = |item: Item| Entry {
            item: if item.is_lineal() { item } else { item.exactly(item.length) },
            uses: quota.one(item.want),
        };
        let mut all = Self { views: Vec::new(), part_lists: Vec::new(), rooms: Vec::new() };
        for view in 0..views {
            let mut items: Vec<&Item> = bill.items.iter().filter(|it| it.view == view).collect();
            items.sort_by_key(|item| item.width);
            all.views.push((distinct(items.iter().map(|item| item.width)), all.part_lists.len()));
            let mut narrower = Vec::new();
            for same in items.chunk_by(|a, b| a.width == b.width) {
                let whole = same.iter().map(|&&item| entry(item));
                let whole = undominated(whole.chain(narrower.iter().copied()).collect(), &scarce);
                let recut = same.iter().filter_map(|it| bill.recut(it).map(entry));
                narrower = undominated(recut.chain(narrower).collect(), &scarce);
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
            for entry in full {
                let score = entry.score - multipliers[entry.want];
                if score > charged.last().map_or(0, |shorter| shorter.score) {
                    charged.push(Entry { item: Item { score, ..entry.item }, ..*entry });
                }
            }
        }
        full.part_lists.iter().map(Vec::len).sum()
    }

    pub fn len(&self) -> usize {
        self.part_lists.len()
    }

    pub fn get(&self, part_list: usize) -> &[Entry] {
        &self.part_lists[part_list]
    }

    /// The widest part that the part list has room for.
    pub fn widest(&self, part_list: usize) -> Length {
        self.rooms[part_list]
    }

    /// The length of the part list's shortest part that is wider than this.
    pub fn shortest(&self, part_list: usize, wider_than: Length) -> Length {
        let wider = self.part_lists[part_list].iter().find(|entry| entry.width > wider_than);
        wider.map_or(FAR, |entry| entry.length)
    }

    /// The view's widths up to that of the strip, rising.
    pub fn widths(&self, view: usize, strip: Length) -> &[Length] {
        let widths = &self.views[view].0;
        &widths[..widths.partition_point(|&width| width <= strip)]
    }

    /// For each view and width, the entries that no narrower one can stand in for.
    pub fn by_width(&self, strip: Length) -> impl Iterator<Item = impl Iterator<Item = &Entry>> {
        (0..self.views.len()).flat_map(move |view| {
            self.widths(view, strip).iter().zip(1..).map(move |(&width, room)| {
                self.get(self.for_room(view, room, strip))
                    .iter()
                    .filter(move |it| it.width == width)
            })
        })
    }

    /// The part list for wood in this strip that has room for the view's first `room` widths.
    pub fn for_room(&self, view: usize, room: usize, strip: Length) -> usize {
        let (widths, first) = &self.views[view];
        first + 2 * (room - 1) + usize::from(widths[room - 1] == strip)
    }
}

/// Drops each entry that another dominates, by being no longer and scoring no less. A lineal entry
/// stays, since it scores more when it is longer.
fn undominated(mut entries: Vec<Entry>, scarce: impl Fn(&Item) -> bool) -> Vec<Entry> {
    entries.sort_by_key(|entry| (entry.length, -entry.score));
    let mut to_beat = 0;
    entries.retain(|entry| {
        let beats = entry.score > to_beat;
        if beats && !scarce(entry) {
            to_beat = entry.score;
        }
        beats || entry.is_lineal()
    });
    entries
}
