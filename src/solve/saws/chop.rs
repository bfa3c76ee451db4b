//! The crosscut saw as the first saw: any number of sections, a kerf or more apart.

use super::{Offers, Saw, Setting};
use crate::model::{Length, Span};
use crate::solve::steps::Steps;

pub struct ChopSaw {
    pub kerf: Length,
    pub step: Length,
    /// The last step along the board.
    pub far_end: Length,
}

impl ChopSaw {
    /// For each allowance, the best score of the wood before a section, by where it starts.
    fn table(&self, offers: Offers<'_>) -> Option<Vec<Steps>> {
        let end = self.far_end + self.kerf + self.step;
        let mut open = vec![Steps::flat(Span::new(Length::ZERO, end), 0); offers.allowance + 1];
        for allowance in 0..open.len() {
            // Each round makes room for one more section.
            loop {
                let stacked = offers.stacked(&open, allowance)?.shifted(self.kerf);
                let next = stacked.max(&open[allowance]).best_so_far(Length::ZERO, end);
                if next == open[allowance] {
                    break;
                }
                open[allowance] = next;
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

    fn survey(&self, offers: Offers<'_>) -> Option<(Setting, Vec<Steps>)> {
        let before = self.table(offers)?;
        let mirrored = offers.mirrored(self.far_end, self.step);
        let after = self.table(Offers { list: &mirrored, ..offers })?;
        let after: Vec<_> = after.iter().map(|it| it.mirrored(self.far_end, self.step)).collect();
        let mut rests = vec![Steps::default(); offers.list.len()];
        offers.surround(&before, &after, &mut rests)?;
        Some((self.trace(&before, offers), offers.prospects(&rests)))
    }
}
