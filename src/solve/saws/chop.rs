//! The crosscut saw as the first saw: any number of sections, a kerf or more apart.

use super::{Offers, Saw, Setting};
use crate::model::{Length, Span};
use crate::solve::Job;
use crate::solve::bill::Score;
use crate::solve::draft::Piece;
use crate::solve::steps::Steps;

pub struct ChopSaw {
    pub kerf: Length,
    step: Length,
    /// The last step along the board.
    far_end: Length,
}

impl ChopSaw {
    pub fn new(job: &Job<'_>) -> Self {
        Self { kerf: job.machine.crosscut.kerf, step: job.stock.x_step, far_end: job.stock.far_end }
    }

    /// Takes the next section off the `wood`, greedily: of the rising `lengths`, the one that scores
    /// most for its size. Where none scores, it moves on a little.
    pub fn chop_next(
        &self,
        wood: &mut Span,
        lengths: &[Length],
        mut cut: impl FnMut(Span) -> Piece,
    ) -> Option<Piece> {
        let rate = |piece: &Piece| {
            piece.score as f64 / (piece.span.size() + self.kerf).as_nanometres() as f64
        };
        while let Some(&shortest) = lengths.first().filter(|&&length| length <= wood.size()) {
            let fitting = lengths.iter().take_while(|&&length| length <= wood.size());
            let pieces = fitting.map(|&length| cut(Span::new(wood.low, wood.low + length)));
            let pieces = pieces.filter(|piece| !piece.parts.is_empty());
            if let Some(best) = pieces.max_by(|a, b| rate(a).total_cmp(&rate(b))) {
                wood.low = best.span.high + self.kerf;
                return Some(best);
            }
            wood.low += self.step * (shortest / self.step / 4 + 1);
        }
        None
    }

    /// For each allowance, the best score of the wood before a section, by where it starts.
    fn table(&self, offers: Offers<'_>) -> Option<Vec<Steps>> {
        let end = self.far_end + self.kerf + self.step;
        let mut open = vec![Steps::flat(Span::new(Length::ZERO, end), 0); offers.allowance + 1];
        // No section ends in the stretch where it starts, so each stretch is final when its turn comes.
        let pitch = offers.list.iter().map(|offer| offer.size + self.kerf).min().unwrap_or(end);
        for low in (0..=self.far_end / pitch).map(|index| pitch * index) {
            let stretch = Steps::flat(Span::new(low, low + pitch), 0);
            let starts = Vec::from_iter(open.iter().map(|it| it.plus(&stretch, Length::ZERO)));
            for (allowance, open) in open.iter_mut().enumerate() {
                let stacked = offers.stacked(&starts, allowance)?.shifted(self.kerf);
                *open = stacked.max(open).best_so_far(Length::ZERO, end);
            }
        }
        Some(open)
    }

    fn trace(&self, open: &[Steps], offers: Offers<'_>) -> Setting {
        let (mut allowance, mut x) = (offers.allowance, self.far_end + self.kerf);
        let mut setting = Setting { score: open[allowance].at(x), ..Setting::default() };
        loop {
            let (score, since) = open[allowance].peak(Span::new(Length::ZERO, x + self.step));
            let end = since - self.kerf;
            let section = offers.within(allowance).find(|&(_, offer, left)| {
                open[left].at(end - offer.size) + offer.scores.at(end - offer.size) == score
            });
            let Some((index, offer, left)) = section else { break };
            (allowance, x) = (left, end - offer.size);
            setting.taken.push((index, Span::new(x, end)));
        }
        setting.taken.reverse();
        setting
    }
}

impl Saw for ChopSaw {
    fn step(&self) -> Length {
        self.step
    }

    fn crosscuts(&self) -> bool {
        true
    }

    fn best(&self, offers: Offers<'_>) -> Option<Setting> {
        Some(self.trace(&self.table(offers)?, offers))
    }

    fn survey(&self, offers: Offers<'_>, _: Score) -> Option<(Setting, Vec<Steps>)> {
        let before = self.table(offers)?;
        let mirrored = offers.mirrored(self.far_end, self.step);
        let after = self.table(Offers { list: &mirrored, ..offers })?;
        let after: Vec<_> = after.iter().map(|it| it.mirrored(self.far_end, self.step)).collect();
        let mut rests = vec![Steps::default(); offers.list.len()];
        offers.surround(&before, &after, &mut rests)?;
        Some((self.trace(&before, offers), offers.prospects(&rests)))
    }
}
