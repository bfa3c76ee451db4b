//! The physical bins, and the person who empties them. No bin may ever hold two sizes, and each
//! ticket must say what its bin really holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{bail, ensure};
use rand::RngExt;

use super::injector::Injector;
use crate::line::book::{Bin, BinTicket, Quantity};
use crate::line::{Batch, Command, Line, Record};
use crate::model::{Machine, Size};
use crate::sim::mill::Landing;
use crate::sim::tally::amount_as;

/// The chance in each step that the person gets to a finished bin: about once a second.
const PROMPTNESS: f64 = 0.025;

/// The sorter, as the person at it knows it.
#[derive(Default)]
pub struct Sorter {
    /// Every size that was ordered.
    pub sizes: Vec<Arc<Size>>,
    /// The parts that lie in each bin.
    bins: BTreeMap<u16, Vec<Landing>>,
}

impl Sorter {
    pub fn land(&mut self, part: Landing, machine: &Machine) -> anyhow::Result<()> {
        let bin = self.bins.entry(part.bin).or_default();
        let are_of_one_size = |first: &Landing| {
            let has_both = |size: &Arc<Size>| {
                [first, &part].iter().all(|it| amount_as(size, it.shape, machine).is_some())
            };
            self.sizes.iter().any(has_both)
        };
        ensure!(bin.first().is_none_or(are_of_one_size), "bin {} is mixed", part.bin);
        bin.push(part);
        Ok(())
    }

    /// Holds each ticket that the ledger has taken against its bin. Unless the line waits for them,
    /// the person takes the parts away at once.
    pub fn read_tickets(
        &mut self,
        batch: &Batch,
        machine: &Machine,
        waits: bool,
    ) -> anyhow::Result<()> {
        for record in &batch.records {
            let Record::BinTicket(ticket @ BinTicket { bin, size, .. }) = record else { continue };
            let parts = self.bins.entry(*bin).or_default();
            let amount = |part: &Landing| {
                amount_as(size, part.shape, machine)
                    .filter(|_| machine.lumber.suits(size, &part.board))
            };
            let Some(amount) = parts.iter().map(amount).sum() else {
                bail!("bin {bin} holds parts that are not {}", size.id);
            };
            let (real, said) = (Quantity { parts: parts.len() as u32, amount }, ticket.contents());
            ensure!(real == said, "bin {bin} holds {real:?}, and its ticket says {said:?}");
            if !waits {
                parts.clear();
            }
        }
        Ok(())
    }

    /// Now and then empties a bin that the line waits for, and says so.
    pub fn confirm(&mut self, line: &mut Line, injector: &mut Injector) -> anyhow::Result<()> {
        let mut bins = line.book().bins().sorter().bins.iter();
        let finished = bins.find(|(_, bin)| matches!(bin, Bin::Finished { .. })).map(|it| *it.0);
        let waiting = finished.filter(|_| line.rules().confirm_empty_bins);
        if let Some(bin) = waiting.filter(|_| injector.random.random_bool(PROMPTNESS)) {
            self.bins.remove(&bin);
            line.command("the sorter", Command::EmptyBins(vec![bin]))?;
        }
        Ok(())
    }
}
