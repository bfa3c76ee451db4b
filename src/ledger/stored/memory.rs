//! The `memory` row of the `meta` table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::book::BookV2;
use super::jobs::JobIdV1;
use super::words;
use crate::control::Strategy;
use crate::line::{
    Alarm, BoardCounts, Choice, Handshake, Lot, OperatorState, SavedState, SawHandshake, Settled,
    SteeringState,
};
use crate::model::Length;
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
}

#[derive(Serialize, Deserialize)]
struct AlarmV3 {
    key: String,
    problem: String,
    remedy: String,
}

#[derive(Serialize, Deserialize)]
struct SawMemoryV1 {
    last_offer: u32,
    boot: u16,
    echo: Option<JobIdV1>,
    ack: Option<JobIdV1>,
    settled: Vec<SettledV1>,
}

#[derive(Serialize, Deserialize)]
struct SettledV1 {
    id: JobIdV1,
    job: u64,
    made: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
struct ChoiceV1<T> {
    configured: T,
    chosen: T,
}

#[derive(Serialize, Deserialize)]
struct LotV1 {
    name: Option<String>,
    species: Option<String>,
    grade: Option<String>,
    thickness: Option<i64>,
}

impl From<SavedState> for MemoryV1 {
    fn from(state: SavedState) -> Self {
        fn choice<Live: Into<T>, T>(Choice { configured, chosen }: Choice<Live>) -> ChoiceV1<T> {
            ChoiceV1 { configured: configured.into(), chosen: chosen.into() }
        }
        let SavedState { boards, last_job, handshake, steering, operator, book, ruin } = state;
        Self {
            epoch: handshake.epoch,
            last_board: boards.last_serial,
            last_job,
            boards_used: boards.used,
            area_used: boards.area_used,
            paused: operator.paused,
            saws: handshake.saws.into_iter().map(|(saw, it)| (saw, it.into())).collect(),
            chosen_strategy: steering.chosen.map(choice),
            chosen_lot: operator.lot.map(choice),
            saved_by: steering.saved_by.into(),
            files_taken: operator.files_taken,
            book: book.into(),
            ruin: ruin.map(|Alarm { key, problem, remedy }| AlarmV3 { key, problem, remedy }),
        }
    }
}

impl From<MemoryV1> for SavedState {
    fn from(stored: MemoryV1) -> Self {
        fn choice<T: Into<Live>, Live>(stored: ChoiceV1<T>) -> Choice<Live> {
            Choice { configured: stored.configured.into(), chosen: stored.chosen.into() }
        }
        let saws = stored.saws.into_iter().map(|(saw, it)| (saw, it.into())).collect();
        Self {
            boards: BoardCounts {
                last_serial: stored.last_board,
                used: stored.boards_used,
                area_used: stored.area_used,
            },
            last_job: stored.last_job,
            handshake: Handshake { epoch: stored.epoch, saws },
            steering: SteeringState {
                chosen: stored.chosen_strategy.map(choice),
                saved_by: stored.saved_by.into(),
            },
            operator: OperatorState {
                paused: stored.paused,
                lot: stored.chosen_lot.map(choice),
                files_taken: stored.files_taken,
            },
            book: stored.book.into(),
            ruin: stored.ruin.map(|it| Alarm::new(it.key, it.problem, it.remedy)),
        }
    }
}

impl From<SawHandshake> for SawMemoryV1 {
    fn from(SawHandshake { last_offer, boot, echo, ack, settled }: SawHandshake) -> Self {
        let store = |Settled { id, job, made }| SettledV1 { id: id.into(), job, made };
        let settled = settled.into_iter().map(store).collect();
        Self { last_offer, boot, echo: echo.map(Into::into), ack: ack.map(Into::into), settled }
    }
}

impl From<SawMemoryV1> for SawHandshake {
    fn from(SawMemoryV1 { last_offer, boot, echo, ack, settled }: SawMemoryV1) -> Self {
        let load = |SettledV1 { id, job, made }| Settled { id: id.into(), job, made };
        let settled = settled.into_iter().map(load).collect();
        Self { last_offer, boot, echo: echo.map(Into::into), ack: ack.map(Into::into), settled }
    }
}

impl From<Lot> for LotV1 {
    fn from(Lot { name, species, grade, thickness }: Lot) -> Self {
        Self { name, species, grade, thickness: thickness.map(Length::as_nanometres) }
    }
}

impl From<LotV1> for Lot {
    fn from(LotV1 { name, species, grade, thickness }: LotV1) -> Self {
        Self { name, species, grade, thickness: thickness.map(Length::nanometres) }
    }
}
