//! The physical bins, and the person who empties them. No bin may ever hold two sizes, and each
//! ticket must say what its bin really holds.

use std::collections::BTreeMap;

use anyhow::ensure;
use rand::RngExt;

use super::injector::Injector;
use crate::line::book::{Bin, BinTicket};
use crate::line::{Batch, Command, Line, Record};
use crate::model::LumberClasses;
use crate::sim::mill::Landing;
use crate::sim::tally::shape;

/// The chance in each step that the person gets to a finished bin: about once a second.
const PROMPTNESS: f64 = 0.025;

/// The parts that lie in each bin.
#[derive(Default)]
pub struct Sorter(BTreeMap<u16, Vec<Landing>>);

impl Sorter {
    pub fn land(&mut self, part: Landing) -> anyhow::Result<()> {
        let bin = self.0.entry(part.bin).or_default();
        ensure!(
            bin.first().is_none_or(|first| first.shape == part.shape),
            "bin {} is mixed",
            part.bin
        );
        bin.push(part);
        Ok(())
    }

    /// Holds each ticket that the ledger has taken against its bin. Unless the line waits for them,
    /// the person takes the parts away at once.
    pub fn read_tickets(
        &mut self,
        batch: &Batch,
        classes: &LumberClasses,
        waits: bool,
    ) -> anyhow::Result<()> {
        for record in &batch.records {
            let Record::BinTicket(ticket @ BinTicket { bin, size, .. }) = record else { continue };
            let parts = self.0.entry(*bin).or_default();
            let is_right = |part: &Landing| {
                part.shape == shape(size.length, size.width) && classes.suits(size, &part.board)
            };
            ensure!(parts.iter().all(is_right), "bin {bin} holds parts that are not {}", size.id);
            let (real, said) = (parts.len() as u64, ticket.count());
            ensure!(real == said, "bin {bin} holds {real} parts, and its ticket says {said}");
            if !waits {
                parts.clear();
            }
        }
        Ok(())
    }

    /// Now and then empties a bin that the line waits for, and says so.
    pub fn confirm(&mut self, line: &mut Line, injector: &mut Injector) -> anyhow::Result<()> {
        let mut bins = line.book().state().sorter.bins.iter();
        let finished = bins.find(|(_, bin)| matches!(bin, Bin::Finished { .. })).map(|it| *it.0);
        let waiting = finished.filter(|_| line.rules().confirm_empty_bins);
        if let Some(bin) = waiting.filter(|_| injector.random.random_bool(PROMPTNESS)) {
            self.0.remove(&bin);
            line.command("the sorter", Command::EmptyBins(vec![bin]))?;
        }
        Ok(())
    }
}
