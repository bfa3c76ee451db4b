//! The `memory` row of the `meta` table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::book::BookV2;
use super::jobs::JobIdV1;
use super::{Stores, fields, stores, words};
use crate::control::Strategy;
use crate::line::{
    Alarm, BoardCounts, Choice, Handshake, Lot, OperatorState, SavedState, SawHandshake, Settled,
    SteeringState,
};
use crate::model::job::Saw;

words!(StrategyV1 for Strategy {
    "inventory" => Inventory,
    "drop" => Drop,
    "cde" => Cde,
    "fuzzy" => Fuzzy,
    "price" => Price,
});

/// The line's counters and switches. A backup sets `epoch` to 0 by this name.
#[derive(Serialize, Deserialize)]
pub struct MemoryV1 {
    epoch: u32,
    last_board: u64,
    last_job: u64,
    boards_used: u64,
    area_used: f64,
    paused: bool,
    saws: BTreeMap<Saw, SawMemoryV1>,
    chosen_strategy: Option<ChoiceV1<StrategyV1>>,
    chosen_lot: Option<ChoiceV1<LotV1>>,
    saved_by: StrategyV1,
    files_taken: BTreeMap<String, Vec<String>>,
    book: BookV2,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ruin: Option<AlarmV3>,
    /// Since version 3: the tag and the scan's checksum of each board that may have a piece with no job.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    strays: Vec<(u32, u64)>,
}

fields!(AlarmV3 for Alarm {
    "key" => key: String,
    "problem" => problem: String,
    "remedy" => remedy: String,
});
fields!(SawMemoryV1 for SawHandshake {
    "last_offer" => last_offer: u32,
    "boot" => boot: u16,
    "echo" => echo: Option<JobIdV1>,
    "ack" => ack: Option<JobIdV1>,
    "settled" => settled: Vec<SettledV1>,
});
fields!(SettledV1 for Settled { "id" => id: JobIdV1, "job" => job: u64, "made" => made: Vec<usize> });
fields!(LotV1 for Lot {
    "name" => name: Option<String>,
    "species" => species: Option<String>,
    "grade" => grade: Option<String>,
    "thickness" => thickness: Option<i64>,
});

#[derive(Serialize, Deserialize)]
struct ChoiceV1<T> {
    configured: T,
    chosen: T,
}

stores!([S: Stores<L>, L] impl ChoiceV1<S>, for Choice<L>:
    |it| Self { configured: S::store(&it.configured), chosen: S::store(&it.chosen) },
    |it| Choice { configured: it.configured.load(), chosen: it.chosen.load() }
);

impl Stores<SavedState> for MemoryV1 {
    fn store(state: &SavedState) -> Self {
        let SavedState { boards, last_job, strays, handshake, steering, operator, book, ruin } =
            state;
        Self {
            epoch: handshake.epoch,
            last_board: boards.last_serial,
            last_job: *last_job,
            strays: strays.clone(),
            boards_used: boards.used,
            area_used: boards.area_used,
            paused: operator.paused,
            saws: Stores::store(&handshake.saws),
            chosen_strategy: Stores::store(&steering.chosen),
            chosen_lot: Stores::store(&operator.lot),
            saved_by: Stores::store(&steering.saved_by),
            files_taken: operator.files_taken.clone(),
            book: Stores::store(book),
            ruin: Stores::store(ruin),
        }
    }

    fn load(self) -> SavedState {
        let Self { epoch, last_board, boards_used, area_used, paused, files_taken, .. } = self;
        let (chosen, saved_by) = (self.chosen_strategy.load(), self.saved_by.load());
        SavedState {
            boards: BoardCounts { last_serial: last_board, used: boards_used, area_used },
            last_job: self.last_job,
            strays: self.strays,
            handshake: Handshake { epoch, saws: self.saws.load() },
            steering: SteeringState { chosen, saved_by },
            operator: OperatorState { paused, lot: self.chosen_lot.load(), files_taken },
            book: self.book.load(),
            ruin: self.ruin.load(),
        }
    }
}
