//! Crosscutting first: the pieces are sections, which are ripped and then trimmed to length.

use super::cutter::{Cutter, FirstSaw, Worth};
use crate::model::{Length, Part, Product, Rect, Span};
use crate::solve::Job;
use crate::solve::bill::{Bill, Item, Score, distinct};
use crate::solve::budget::Budget;
use crate::solve::draft::{Piece, offer_around};
use crate::solve::quota::{Quota, Uses};
use crate::solve::saws::{ChopSaw, Offer, Offers, Saw, Setting, rip_saw};
use crate::solve::steps::{FAR, Steps};
use crate::solve::stock::{Berth, Side};

const HASTY_FAMILIES: usize = 4;
/// The worth of a section that there was no time to rip: more than any that is known.
const UNKNOWN: Score = 1 << 50;

/// The items that compete for the same strip: one view, one width, one use of the quota.
struct Family {
    view: usize,
    width: Length,
    uses: Uses,
    /// In rising length.
    items: Vec<Item>,
    /// For each item, the best recut of it or of a shorter one: its score and its place.
    recuts: Vec<Option<(Score, usize)>>,
}

/// A part that the section could give, from a strip whose low side is within `lows`.
#[derive(Clone, Copy)]
struct Chance {
    lows: Span,
    item: Item,
    side: Side,
    score: Score,
}

pub struct Sections<'a> {
    job: Job<'a>,
    quota: Quota,
    gang: Box<dyn Saw>,
    /// Each view's lengths, rising.
    lengths: Vec<Vec<Length>>,
    families: Vec<Family>,
    /// For each family.
    chances: Vec<Vec<Chance>>,
}

impl Family {
    fn new(bill: &Bill, items: &[Item], uses: Uses) -> Self {
        let mut best = None;
        let recut = |(place, item)| {
            best = best.max(bill.recut_score(item).map(|score| (score, place)));
            best
        };
        let recuts = items.iter().enumerate().map(recut).collect();
        Self { view: items[0].view, width: items[0].width, uses, items: items.to_vec(), recuts }
    }

    /// The best part of at most this length, from a section of that one.
    fn best(&self, longest: Length, section: Length) -> Option<(Score, usize)> {
        let last = self.items.partition_point(|item| item.length <= longest).checked_sub(1)?;
        let whole = (self.items[last].length == section).then(|| (self.items[last].score, last));
        whole.max(self.recuts[last])
    }
}

impl Sections<'_> {
    /// Finds the chances in this berth, and offers each family's to the rip saw.
    fn look(&mut self, berth: Berth) -> Vec<Offer> {
        let Self { job, families, chances, .. } = self;
        chances.iter_mut().for_each(Vec::clear);
        for (view, lengths) in self.lengths.iter().enumerate() {
            let lengths = &lengths[..lengths.partition_point(|&length| length <= berth.size)];
            for side in [Side::Low, Side::High].into_iter().filter(|_| !lengths.is_empty()) {
                job.stock.across_section(view, (berth, side), lengths, |clearing| {
                    let Span { low, high } = clearing.along;
                    for (family, chances) in families.iter().zip(&mut *chances) {
                        if family.view == view
                            && low + family.width <= high
                            && let Some((score, place)) =
                                family.best(lengths[clearing.room - 1], berth.size)
                        {
                            let lows = Span::new(low, high - family.width + job.stock.y_step);
                            chances.push(Chance { lows, item: family.items[place], side, score });
                        }
                    }
                });
            }
        }
        let offer = |(family, chances): (&Family, &Vec<Chance>)| {
            let spans: Vec<_> = chances.iter().map(|it| (it.lows, it.score)).collect();
            job.budget.spend(50 + 20 * spans.len());
            Offer { size: family.width, uses: family.uses, scores: Steps::envelope(&spans) }
        };
        job.budget.spend(8 * job.stock.effort());
        families.iter().zip(&*chances).map(offer).collect()
    }

    /// The best rip of one section, unless the budget runs out.
    fn rip(&self, list: &[Offer], allowance: Uses) -> Option<Setting> {
        self.gang.best(Offers { list, quota: &self.quota, allowance, budget: self.job.budget })
    }

    /// A rip that is always seen through, since it uses only the few richest families.
    fn rip_in_haste(&self, list: &mut [Offer], allowance: Uses) -> Setting {
        let mut families = Vec::from_iter(&mut list[..self.families.len()]);
        families.sort_by_cached_key(|offer| {
            let top = offer.scores.spans().fold(0, |top, span| span.1.max(top));
            -top / (offer.size + self.job.machine.rip.kerf)
                .max(self.job.machine.rip.spacing)
                .as_nanometres()
        });
        families.into_iter().skip(HASTY_FAMILIES).for_each(|offer| offer.scores = Steps::default());
        let budget = &Budget::unlimited();
        self.gang.best(Offers { list, quota: &self.quota, allowance, budget }).unwrap_or_default()
    }

    /// The best of a family's chances in this strip.
    fn chance(&self, family: usize, strip: Span) -> Option<&Chance> {
        let open = |it: &&Chance| it.lows.low <= strip.low && strip.low < it.lows.high;
        self.chances[family].iter().filter(open).max_by_key(|it| it.score)
    }
}

impl<'a> Cutter<'a> for Sections<'a> {
    fn first_saw(job: &Job<'a>) -> FirstSaw<'a> {
        FirstSaw {
            saw: Box::new(ChopSaw::new(job)),
            sizes: &job.bill.section_lengths,
            extent: job.stock.far_end,
            smallest_part: job.bill.items.iter().map(|item| item.length).min().unwrap_or(FAR),
        }
    }

    fn new(job: &Job<'a>, bill: &Bill, quota: &Quota) -> Self {
        let kin = |item: &Item| (item.view, item.width, quota.one(item.want));
        let mut items = bill.items.clone();
        items.sort_by_key(|item| (kin(item), item.length, item.score));
        let family = |items: &[Item]| Family::new(bill, items, quota.one(items[0].want));
        let families: Vec<_> = items.chunk_by(|a, b| kin(a) == kin(b)).map(family).collect();
        let lengths =
            |view| distinct(items.iter().filter(|it| it.view == view).map(|it| it.length));
        Self {
            job: *job,
            quota: quota.clone(),
            gang: rip_saw(&job.machine.rip, job.stock),
            lengths: (0..job.stock.views()).map(lengths).collect(),
            chances: vec![Vec::new(); families.len()],
            families,
        }
    }

    fn sketch(&mut self, size: Length) -> Vec<(Span, Score)> {
        let (step, last) = (self.job.stock.x_step, self.job.stock.far_end - size);
        let pitch = step * (size / step / 4 + 1);
        let bound = |index| {
            let at = Span::new(pitch * index, last.min(pitch * (index + 1) - step));
            let offers =
                if self.job.budget.is_spent() { None } else { Some(self.look(Berth { at, size })) };
            let setting = offers.and_then(|offers| self.rip(&offers, self.quota.all()));
            (at, setting.map_or(UNKNOWN, |it| it.score))
        };
        (0..=last / pitch).map(bound).filter(|bound| bound.1 > 0).collect()
    }

    fn appraise(&mut self, berth: Berth, worths: &mut Vec<Worth>) -> Span {
        let offers = self.look(berth);
        let (mut play, mut scores) = (berth.at, Vec::new());
        for uses in 0..self.quota.states() {
            let Some(Setting { score, taken, .. }) = self.rip(&offers, uses) else {
                worths.push((0, UNKNOWN));
                return Span::new(berth.at.high, berth.at.low);
            };
            scores.push(score);
            if score <= self.quota.one_fewer(uses).map(|it| scores[it]).max().unwrap_or(0) {
                continue;
            }
            worths.push((uses, score));
            for (family, strip) in taken {
                let Some(&Chance { item, side, .. }) = self.chance(family, strip) else { continue };
                let confine = |obstacle| berth.confine(&mut play, side, item.length, obstacle);
                self.job.stock.in_line(item.view, strip, confine);
            }
        }
        play
    }

    fn cut(&mut self, section: Span, allowance: Uses, kept: &[(Part, Score)]) -> Piece {
        let berth = Berth::fixed(section);
        let mut offers = self.look(berth);
        let strip = |&(part, score): &(Part, Score)| Piece { score, ..Piece::empty(part.rect.y()) };
        offer_around(&mut offers, &Vec::from_iter(kept.iter().map(strip)), self.job.stock.y_step);
        let setting = if self.job.budget.is_spent() { None } else { self.rip(&offers, allowance) };
        let setting = setting.unwrap_or_else(|| self.rip_in_haste(&mut offers, allowance));
        let mut piece = Piece::empty(section);
        for (index, strip) in setting.taken {
            if let Some(index) = index.checked_sub(self.families.len()) {
                piece.add(kept[index].0, kept[index].1);
            } else if let Some(&Chance { item, side, score, .. }) = self.chance(index, strip) {
                let rect = Rect::new(berth.core(side, item.length), strip);
                piece.add(Part { product: Product::Size(item.want), rect }, score);
            }
        }
        Piece { score: setting.score, blades: setting.blades, ..piece }
    }
}
