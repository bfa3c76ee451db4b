//! Pairs the two scanners' halves of a board, drops what is sent twice, and knows the lot in which
//! each board entered.

mod pair;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::Duration;

use self::pair::pair;
use super::board_record::Reject;
use super::journal::Note;
use super::rules::{Lot, Pairing, Rules};
use crate::model::{Board, Feed, Scan, fingerprint};

/// A scan is a duplicate if the very same one came this recently.
const REPEAT_WINDOW: Duration = Duration::from_secs(10);
/// The most scans that each list here holds.
const REMEMBERED: usize = 256;

/// A board that is ready to be planned, or that must be rejected.
#[derive(Debug, PartialEq)]
pub struct Arrival {
    pub id: String,
    pub board: Result<Board, Reject>,
    /// Where raw sensors saw its leading end, as an encoder count.
    pub belt_position: Option<u32>,
    /// How long ago it reached the first scanner.
    pub age: Duration,
}

impl Arrival {
    /// A board with its own id, that has only now come.
    pub const fn new(id: String, board: Result<Board, Reject>) -> Self {
        Self { id, board, belt_position: None, age: Duration::ZERO }
    }
}

/// The scans that wait for their other half, and those that came lately.
#[derive(Default)]
pub struct Intake {
    halves: VecDeque<(Scan, Duration)>,
    seen: VecDeque<(Feed, u64, Duration)>,
    /// Halves that did not come in time, so that their boards were rejected. If one of them comes
    /// after all it is dropped, or it would be paired with a later board that has the same id.
    missed: VecDeque<(Feed, String, Duration)>,
    /// Halves that were dropped for that reason. If the scanners reuse their ids quickly, such a half
    /// may really have belonged to a new board.
    dropped: VecDeque<(Feed, String, Duration)>,
    /// The lots that have been replaced, each with when that was, oldest first.
    ended_lots: VecDeque<(Lot, Duration)>,
    /// Boards that raw sensors have begun to see, and that have no scan yet.
    pub under_sensors: usize,
}

impl Intake {
    /// Takes one scan, and returns the board that it completes, if any. `Err` says why the scan was
    /// dropped.
    pub fn take(
        &mut self,
        scan: Scan,
        now: Duration,
        rules: &Rules,
    ) -> Result<Option<Arrival>, Note> {
        let Scan { feed, id, .. } = &scan;
        let print = fingerprint(id, &scan.board);
        if self.seen.iter().any(|&(own, seen, _)| (own, seen) == (*feed, print)) {
            let text =
                format!("{feed} sent board {id} twice; the repeat is ignored. Check its retries.");
            return Err(Note::warning(format!("{feed} repeat"), text));
        }
        remember(&mut self.seen, (*feed, print, now));
        if *feed == Feed::Boards || !rules.pairing.halves {
            let Scan { id, board, belt_position, age, .. } = scan;
            let board = board.map_err(Reject::from);
            return Ok(Some(Arrival { id, board, belt_position, age }));
        }
        if forget(&mut self.missed, *feed, id) {
            remember(&mut self.dropped, (*feed, id.clone(), now));
            let text = format!(
                "{feed} sent board {id} after it was rejected. If that happens often, raise scanners.pair_timeout_ms."
            );
            return Err(Note::warning(format!("{feed} late"), text));
        }
        let waiting = self.halves.iter().position(|(half, _)| half.id == *id);
        let Some((other, first_at)) = waiting.and_then(|at| self.halves.remove(at)) else {
            self.halves.push_back((scan, now));
            return Ok((self.halves.len() > REMEMBERED).then(|| self.give_up(now)));
        };
        let board = match (other.feed, feed) {
            (Feed::Ultrasonic, Feed::Laser) => pair(other.board, scan.board, rules),
            (Feed::Laser, Feed::Ultrasonic) => pair(scan.board, other.board, rules),
            _ => {
                self.miss(partner(*feed), id, now);
                Err(Reject::IdGivenTwice(*feed))
            }
        };
        Ok(Some(Arrival { age: now.saturating_sub(first_at), ..Arrival::new(scan.id, board) }))
    }

    /// The boards that have entered the scanners, and are not yet whole.
    pub fn boards(&self) -> usize {
        self.halves.len() + self.under_sensors
    }

    pub fn end_lot(&mut self, lot: Lot, now: Duration) {
        remember(&mut self.ended_lots, (lot, now));
    }

    /// The lot that was in force at this time, or `None` if that is still the present lot.
    pub fn earlier_lot(&self, at: Duration) -> Option<&Lot> {
        self.ended_lots.iter().find(|&&(_, ended)| at < ended).map(|(lot, _)| lot)
    }

    /// The boards whose other half is now too late.
    pub fn expire(&mut self, now: Duration, pairing: &Pairing) -> Vec<Arrival> {
        self.seen.retain(|&(.., at)| now < at + REPEAT_WINDOW);
        self.missed.retain(|&(.., at)| now < at + REPEAT_WINDOW);
        self.dropped.retain(|&(.., at)| now < at + pairing.timeout + REPEAT_WINDOW);
        let late = self.halves.iter().take_while(|&&(_, at)| at + pairing.timeout <= now).count();
        (0..late).map(|_| self.give_up(now)).collect()
    }

    pub fn next_deadline(&self, pairing: &Pairing) -> Option<Duration> {
        self.halves.front().map(|&(_, at)| at + pairing.timeout)
    }

    /// Notes that a half has not come, so that it is dropped if it comes late.
    ///
    /// There is one exception. If a half with this id has just been dropped, that was probably this
    /// board's own. Expecting another would drop the next board's half too, and so on for ever.
    fn miss(&mut self, feed: Feed, id: &str, now: Duration) {
        if !forget(&mut self.dropped, feed, id) {
            remember(&mut self.missed, (feed, id.to_owned(), now));
        }
    }

    fn give_up(&mut self, now: Duration) -> Arrival {
        let (Scan { feed, id, .. }, _) = self.halves.pop_front().expect("counted by the caller");
        let absent = partner(feed);
        self.miss(absent, &id, now);
        Arrival::new(id, Err(Reject::HalfMissing(absent)))
    }
}

const fn partner(feed: Feed) -> Feed {
    if matches!(feed, Feed::Laser) { Feed::Ultrasonic } else { Feed::Laser }
}

fn remember<T>(list: &mut VecDeque<T>, entry: T) {
    if list.len() == REMEMBERED {
        list.pop_front();
    }
    list.push_back(entry);
}

/// Takes a half off the list. Returns whether it was there.
fn forget(list: &mut VecDeque<(Feed, String, Duration)>, feed: Feed, id: &str) -> bool {
    let at = list.iter().position(|(own, named, _)| *own == feed && named == id);
    at.and_then(|at| list.remove(at)).is_some()
}
