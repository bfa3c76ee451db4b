//! What the next board is asked for, and what the line learns from it.
//!
//! The controller values the sizes of the most urgent orders. Every other size stands on a rung
//! above or below those, and a higher rung gets the wood first.

use std::collections::BTreeMap;
use std::panic;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::book::Supply;
use super::{EARLIER_BOARDS, Line};
use crate::control::{Need, SizeKey};
use crate::model::{Board, Unit, Want, limits};
use crate::solve::{Solver, Task};

/// The most sizes that one board is searched for, and the most time that this takes on a real line.
const LOOKS: usize = 24;
const LOOKING: Duration = Duration::from_millis(2);
/// When rungs are stacked, the values of one, by area, are kept within this ratio.
const RUNG_SPREAD: f64 = 50.0;

/// The wants for one board, and for each the size that it counts toward and its bin.
pub struct Asked {
    pub wants: Arc<[Want]>,
    pub sizes: Vec<(SizeKey, u16)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rung {
    /// Stock, and every priority after the next.
    Last,
    /// The priority that will be steered next.
    Next,
    Steered,
    /// Taken whenever a board holds it.
    Scarce,
}

impl Rung {
    /// How many times as much its wood is worth as any on the rungs below.
    const fn lead(self) -> f64 {
        match self {
            // One small part must outweigh all the others that it spoils.
            Self::Scarce => 30.0,
            _ => 2.0,
        }
    }
}

impl Line {
    /// Whether a board that came now would have anything to be cut for.
    pub fn has_work(&self) -> bool {
        self.book.needs().iter().any(|need| need.owed() > 0) || !self.book.stock().is_empty()
    }

    pub(super) fn ask(&mut self) -> Asked {
        let (mut needs, steered) = (self.book.needs(), self.book.steered());
        if needs.iter().all(|need| need.owed() == 0) {
            needs.clear();
        }
        let keys = steered.iter().map(|need| need.key);
        let mut valued: BTreeMap<_, _> = keys.zip(self.controller.wants(&steered)).collect();
        valued.retain(|_, want| want.value > 0.0);

        let priorities = self.book.priorities();
        let priority = |need: &Need| priorities.get(&need.key).copied();
        let is_waiting = |need: &&Need| {
            !valued.contains_key(&need.key) && self.book.supply(need.key) == Supply::Common
        };
        let next = needs.iter().filter(is_waiting).filter_map(priority).max();
        let ranked = |need: &Need| {
            let valued = valued.get(&need.key);
            let rung = match self.book.supply(need.key) {
                Supply::Rare if valued.is_some() && self.controller.prices_rare_sizes() => {
                    Rung::Steered
                }
                supply if supply != Supply::Common && need.owed() > 0 => Rung::Scarce,
                _ if valued.is_some() => Rung::Steered,
                _ if priority(need) == next => Rung::Next,
                _ => Rung::Last,
            };
            let mut want = valued.cloned().unwrap_or_else(|| need.want(need.value));
            // Less urgent orders may be short of it too.
            want.limit = want.limit.map(|_| need.owed());
            (rung, want)
        };
        let mut wants: Vec<(Rung, Want)> = needs.iter().map(ranked).collect();
        for need in self.book.stock() {
            let want = Want { size: need.size.clone(), value: need.value, limit: None };
            wants.push((Rung::Last, want));
            needs.push(need);
        }
        stack(&mut wants);
        // Only the inventory strategy cuts a size that has given up its bin. That goes to bin 0.
        let sizes = needs.iter().map(|need| (need.key, self.book.bin(need.key).unwrap_or(0)));
        Asked { wants: wants.into_iter().map(|(_, want)| want).collect(), sizes: sizes.collect() }
    }

    /// Takes in a board that was used, with its parts already in flight.
    pub(super) fn learn(
        &mut self,
        asked: &Asked,
        board: &Arc<Board>,
        cut: impl Iterator<Item = usize>,
    ) {
        let (keys, wants): (Vec<SizeKey>, Vec<&Want>) =
            cut.map(|index| (asked.sizes[index].0, &asked.wants[index])).unzip();
        self.survey(board, &keys);
        let steered = self.book.steered();
        self.controller.step(&steered, board, &keys);
        if steered.iter().any(|need| need.owed() > 0) {
            let parts = wants.iter().map(|want| &*want.size);
            self.book.note_board(parts, &steered, self.controller.boards_left(&steered));
        }
        if self.earlier_boards.len() >= EARLIER_BOARDS {
            self.earlier_boards.pop_front();
        }
        self.earlier_boards.push_back(board.clone());
    }

    /// Finds out whether the board held the sizes that are in doubt.
    fn survey(&mut self, board: &Board, cut: &[SizeKey]) {
        let machine = &self.rules.machine;
        let deadline = self.rules.live.then(|| Instant::now() + LOOKING);
        let (mut looks, mut panicked) = (0..LOOKS, false);
        self.book.survey(cut, |need| {
            if !need.size.suits(board) {
                return Some(false);
            }
            looks.next().filter(|_| deadline.is_none_or(|end| Instant::now() < end))?;
            let wants = &[Want { size: need.size.clone(), value: limits::VALUE, limit: None }];
            let solve = || Solver::Exact.solve(Task { board, machine, wants }, deadline);
            let plan = panic::catch_unwind(solve).inspect_err(|_| panicked = true).ok()?;
            let found = plan.sizes().next().is_some();
            (found || plan.is_proven_optimal()).then_some(found)
        });
        if panicked {
            let text = format!(
                "solver exact panicked while it looked for scarce sizes in board {}. The board's \
                 plan stands. If it recurs, report the board.",
                board.id
            );
            self.warn("survey", text);
        }
        self.book.deal_bins(self.rules.bins);
    }
}

/// Raises each rung's values until its poorest wood leads the richest below it.
fn stack(wants: &mut [(Rung, Want)]) {
    let area = |want: &Want| want.size.area(Unit::In);
    let mut rungs: BTreeMap<Rung, Vec<&mut Want>> = BTreeMap::new();
    for (rung, want) in wants.iter_mut().filter(|(_, want)| want.value > 0.0) {
        rungs.entry(*rung).or_default().push(want);
    }
    let mut below = 0.0;
    for (rung, wants) in rungs {
        let densities = wants.iter().map(|want| want.value / area(want));
        let richest = densities.clone().fold(0.0, f64::max);
        if below == 0.0 {
            below = richest;
            continue;
        }
        let poorest = densities.fold(richest, f64::min).max(richest / RUNG_SPREAD);
        let factor = rung.lead() * below / poorest;
        for want in wants {
            want.value = factor * want.value.max(poorest * area(want));
        }
        below = factor * richest;
    }
}
