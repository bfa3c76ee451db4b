//! A gang rip with movable blades: a dynamic program across the board, one blade at a time.

use super::lattice::Lattice;
use super::{Ceilings, Offer, Offers, Saw, Setting};
use crate::model::{Length, RipSaw, Span};
use crate::solve::bill::{BLADE_TIE, Score};
use crate::solve::quota::Uses;
use crate::solve::steps::{FAR, NONE, Steps};

#[derive(Clone)]
pub struct Gang {
    /// Where each blade can be, in board coordinates. A blade that cannot lift out also keeps
    /// clear of the room that its neighbours need.
    reach: Vec<Span>,
    lift: bool,
    kerf: Length,
    spacing: Length,
    edging: Length,
    step: Length,
    far_edge: Length,
}

/// `[blades used up][allowance]`: the best score of the wood below a strip, by where it starts.
type Table = Vec<Vec<Steps>>;

/// The best score, the blades used up, where the last piece starts, and its offer if it has one.
type Ending = (Score, usize, Length, Option<(usize, Uses)>);

impl Gang {
    pub fn new(saw: &RipSaw, far_edge: Length) -> Self {
        let (step, anywhere) = (saw.resolution, FAR.floor_to(saw.resolution));
        let spacing = saw.spacing.max(step);
        let on_board = |it: &Span| Span::new(it.low - saw.fence_offset, it.high - saw.fence_offset);
        let reach = |blade| saw.travel.get(blade).map_or(Span::new(-anywhere, anywhere), on_board);
        let mut reach: Vec<Span> = (0..saw.blades).map(reach).collect();
        if !saw.lift {
            for (up, down) in (1..saw.blades).zip((1..saw.blades).rev()) {
                reach[up].low = reach[up].low.max(reach[up - 1].low + spacing);
                reach[down - 1].high = reach[down - 1].high.min(reach[down].high - spacing);
            }
        }
        let (lift, kerf, edging) = (saw.lift, saw.kerf, saw.narrowest_edging);
        Self { reach, lift, kerf, spacing, edging, step, far_edge }
    }

    /// Whether the first `count` blades can all keep out of the wood, on the fence's side.
    pub fn may_skip(&self, count: usize) -> bool {
        let placeable = || self.reach.iter().all(|reach| reach.low <= reach.high);
        let clear = || self.reach[..count].last().is_none_or(|reach| reach.low <= -self.kerf);
        self.lift || (placeable() && clear())
    }

    /// Whether the blades after the first `count` can all keep out of the wood.
    pub fn may_stop(&self, count: usize) -> bool {
        self.lift || self.reach.get(count).is_none_or(|reach| reach.high >= self.far_edge)
    }

    /// How many blades are used up once the next that can has been set at `y`.
    pub fn set_next(&self, used: usize, y: Length) -> Option<usize> {
        let free = self.reach[used..].iter().take(if self.lift { usize::MAX } else { 1 });
        free.into_iter().position(|reach| reach.holds(y)).map(|skipped| used + skipped + 1)
    }

    /// The nearest to the fence that a blade goes.
    pub fn lowest(&self, blade: usize) -> Length {
        self.reach[blade].low
    }

    /// Whether waste of this width may lie at the board's edge.
    pub fn clears(&self, edging: Length) -> bool {
        edging <= Length::ZERO || edging >= self.edging
    }

    /// Whether two blades can be this close, with a strip of `width` between them.
    pub fn spans(&self, width: Length) -> bool {
        width + self.kerf >= self.spacing
    }

    fn mirrored(&self) -> Self {
        let flip = |y: Length| self.far_edge - self.kerf - y;
        let reach = self.reach.iter().rev().map(|it| Span::new(flip(it.high), flip(it.low)));
        Self { reach: reach.collect(), ..*self }
    }

    /// The offers, with those too narrow for two blades kept only at the board's edges.
    fn spaced(&self, offers: &[Offer]) -> Option<Vec<Offer>> {
        let at_edges = |offer: &Offer| {
            let edges = [Length::ZERO, self.far_edge - offer.size];
            let spans = edges.map(|y| (Span::new(y, y + self.step), offer.scores.at(y)));
            Offer { scores: Steps::envelope(&spans), ..*offer }
        };
        let spaced = |it: &Offer| if self.spans(it.size) { it.clone() } else { at_edges(it) };
        offers.iter().any(|it| !self.spans(it.size)).then(|| offers.iter().map(spaced).collect())
    }

    fn lattice(&self, offers: Offers<'_>) -> Option<Lattice> {
        offers.charge(64 * (offers.list.len() + 4) * self.reach.len())?;
        let lengths = [self.far_edge, self.kerf, self.spacing, self.step];
        Some(Lattice::new(offers.list, &self.reach, lengths))
    }

    /// `weed` may drop what is of no interest from the scores with so many blades used up.
    fn table(&self, offers: Offers<'_>, weed: impl Fn(usize, Steps) -> Steps) -> Option<Table> {
        let Self { kerf, step, far_edge, .. } = *self;
        let fence = |used| {
            let score = if self.may_skip(used) { 0 } else { NONE };
            Steps::flat(Span::new(Length::ZERO, step), score)
        };
        let first_edging = [Span::new(-FAR, step), Span::new(self.edging, FAR)];
        let first_edging = Steps::envelope(&first_edging.map(|span| (span, 0)));
        let mut table = vec![vec![fence(0); offers.allowance + 1]];
        for (blade, reach) in self.reach.iter().enumerate() {
            let open = &table[blade];
            if self.lift
                && blade > 0
                && *reach == self.reach[blade - 1]
                && *open == table[blade - 1]
            {
                table.push(open.clone());
                continue;
            }
            let in_wood = Span::new(reach.low.max(step - kerf), (reach.high + step).min(far_edge));
            let in_wood = Steps::flat(in_wood, -BLADE_TIE);
            let next = |allowance: Uses| {
                let after_waste = open[allowance].best_so_far(step, far_edge + kerf);
                let mut set = offers.stacked(open, allowance)?;
                set = set.max(&after_waste.shifted(self.spacing - kerf));
                if self.may_skip(blade) {
                    set = set.max(&first_edging);
                }
                let set = weed(blade + 1, set.plus(&in_wood, Length::ZERO).shifted(kerf));
                Some(if self.lift { set.max(&open[allowance]) } else { set.max(&fence(blade + 1)) })
            };
            table.push((0..=offers.allowance).map(next).collect::<Option<_>>()?);
        }
        Some(table)
    }

    /// Follows the best score in the table back to the fence.
    fn trace(&self, table: &Table, offers: Offers<'_>) -> Setting {
        let Some((score, mut used, mut y, last)) = self.ending(table, offers) else {
            return Setting::default();
        };
        let mut setting = Setting { score, ..Setting::default() };
        let mut allowance = offers.allowance;
        if let Some((index, left)) = last {
            setting.taken.push((index, Span::new(y, self.far_edge)));
            allowance = left;
        }
        while y != Length::ZERO {
            let score = table[used][allowance].at(y);
            used -= 1;
            let open = &table[used];
            if self.lift && open[allowance].at(y) == score {
                continue;
            }
            let (blade, below) = (y - self.kerf, score + BLADE_TIE);
            setting.blades.push(blade);
            let strip = offers.within(allowance).find(|&(_, offer, left)| {
                open[left].at(blade - offer.size) + offer.scores.at(blade - offer.size) == below
            });
            y = if let Some((index, offer, left)) = strip {
                setting.taken.push((index, Span::new(blade - offer.size, blade)));
                allowance = left;
                blade - offer.size
            } else if below == 0 && self.may_skip(used) && self.clears(blade) {
                Length::ZERO
            } else {
                open[allowance].peak(Span::new(self.step, y - self.spacing + self.step)).1
            };
        }
        setting.taken.reverse();
        setting.blades.reverse();
        if !self.lift {
            self.park(&mut setting.blades, used);
        }
        setting
    }

    fn ending(&self, table: &Table, offers: Offers<'_>) -> Option<Ending> {
        let far_edge = self.far_edge;
        let edgings =
            [Span::new(self.step, far_edge - self.edging + self.step), Span::new(far_edge, FAR)];
        let mut best = None;
        let mut top = 0;
        for (used, open) in table.iter().enumerate().filter(|&(used, _)| self.may_stop(used)) {
            let waste = edgings.map(|span| (open[offers.allowance].peak(span), None));
            let strips = offers.within(offers.allowance).map(|(index, offer, left)| {
                let y = far_edge - offer.size;
                ((open[left].at(y) + offer.scores.at(y), y), Some((index, left)))
            });
            for ((score, y), last) in waste.into_iter().chain(strips) {
                if score > top {
                    (top, best) = (score, Some((score, used, y, last)));
                }
            }
        }
        best
    }

    /// Adds the blades that stay beside the wood, as near to it as they can be.
    fn park(&self, blades: &mut Vec<Length>, skipped: usize) {
        for reach in self.reach[..skipped].iter().rev() {
            let room = blades.first().map_or(FAR, |&next| next - self.spacing);
            blades.insert(0, room.min(reach.high).min(-self.kerf));
        }
        for reach in &self.reach[blades.len()..] {
            let room = blades.last().map_or(-FAR, |&last| last + self.spacing);
            blades.push(room.max(reach.low).max(self.far_edge));
        }
    }
}

impl Saw for Gang {
    fn step(&self) -> Length {
        self.step
    }

    fn best(&self, offers: Offers<'_>) -> Option<Setting> {
        let spaced = self.spaced(offers.list);
        let offers = Offers { list: spaced.as_deref().unwrap_or(offers.list), ..offers };
        Some(self.trace(&self.table(offers, |_, all| all)?, offers))
    }

    fn glance(&self, offers: Offers<'_>) -> Option<Ceilings> {
        Some(self.lattice(offers)?.prospects())
    }

    fn survey(&self, offers: Offers<'_>, floor: Score) -> Option<(Setting, Vec<Steps>)> {
        let spaced = self.spaced(offers.list);
        let offers = Offers { list: spaced.as_deref().unwrap_or(offers.list), ..offers };
        let rests = self.lattice(offers)?.rests();
        let promising = |used, span: Span, score| score + rests.peak(used, span) > floor;
        let below =
            self.table(offers, |used, all| all.retain(|span, score| promising(used, span, score)))?;
        let mirrored = offers.mirrored(self.far_edge, self.step);
        // The two sides share the blade between them, and both have paid for it.
        let weed = |used: usize, above: Steps| {
            let below = &below[below.len() - used][offers.allowance];
            above.topping(floor - BLADE_TIE, &below.mirrored(self.far_edge + self.kerf, self.step))
        };
        let above = self.mirrored().table(Offers { list: &mirrored, ..offers }, weed)?;
        let mut rests = vec![Steps::default(); offers.list.len()];
        for (below, above) in below.iter().zip(above.iter().rev()) {
            let above: Vec<_> =
                above.iter().map(|it| it.mirrored(self.far_edge, self.step)).collect();
            offers.surround(below, &above, &mut rests)?;
        }
        Some((self.trace(&below, offers), offers.prospects(&rests)))
    }
}
