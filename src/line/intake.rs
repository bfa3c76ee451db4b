//! Pairs the two scanners' halves of a board, and drops what is sent twice.

use std::collections::VecDeque;
use std::time::Duration;

use super::{Note, Pairing, Reject, Rules};
use crate::model::{BadScan, Board, Feed, Length, Scan, Station, fingerprint};

/// A scan is a duplicate if the very same one came this recently.
const REPEAT_WINDOW: Duration = Duration::from_secs(10);
/// The most scans that each list here holds.
const REMEMBERED: usize = 256;

/// A board that is ready to be planned, or that must be rejected.
#[derive(Debug, PartialEq)]
pub struct Arrival {
    pub id: String,
    pub board: Result<Board, Reject>,
}

#[derive(Default)]
pub struct Intake {
    halves: VecDeque<(Scan, Duration)>,
    seen: VecDeque<(Feed, u64, Duration)>,
    /// Halves that were waited for in vain. One that still comes must not meet a later board.
    missed: VecDeque<(Feed, String, Duration)>,
    /// Halves that were dropped as late. If ids come round quickly, one may have been a new board's.
    dropped: VecDeque<(Feed, String, Duration)>,
}

impl Intake {
    /// `Err` says why the scan was dropped.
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
            return Ok(Some(Arrival { id: scan.id, board: scan.board.map_err(Reject::from) }));
        }
        if forget(&mut self.missed, *feed, id) {
            remember(&mut self.dropped, (*feed, id.clone(), now));
            let text = format!(
                "{feed} sent board {id} after it was rejected. If that happens often, raise scanners.pair_timeout_ms."
            );
            return Err(Note::warning(format!("{feed} late"), text));
        }
        let waiting = self.halves.iter().position(|(half, _)| half.id == *id);
        let Some((other, _)) = waiting.and_then(|at| self.halves.remove(at)) else {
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
        Ok(Some(Arrival { id: scan.id, board }))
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

    /// A half that has just been dropped is not expected again, or each board with this id would
    /// lose its half to the one before, for ever.
    fn miss(&mut self, feed: Feed, id: &str, now: Duration) {
        if !forget(&mut self.dropped, feed, id) {
            remember(&mut self.missed, (feed, id.to_owned(), now));
        }
    }

    fn give_up(&mut self, now: Duration) -> Arrival {
        let (Scan { feed, id, .. }, _) = self.halves.pop_front().expect("counted by the caller");
        let absent = partner(feed);
        self.miss(absent, &id, now);
        Arrival { id, board: Err(Reject::HalfMissing(absent)) }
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

/// Returns whether the list had it.
fn forget(list: &mut VecDeque<(Feed, String, Duration)>, feed: Feed, id: &str) -> bool {
    let at = list.iter().position(|(own, named, _)| *own == feed && named == id);
    at.and_then(|at| list.remove(at)).is_some()
}

/// One scanner's defects with the other's outline. Only wood that both saw is used. A width that
/// only one saw may be real, so it stays on the board as wane, for a blade to take off.
fn pair(
    inside: Result<Board, BadScan>,
    outside: Result<Board, BadScan>,
    rules: &Rules,
) -> Result<Board, Reject> {
    let (inside, outside) = (inside?, outside?);
    let apart = (inside.length - outside.length).abs().max((inside.width - outside.width).abs());
    if apart > rules.pairing.tolerance {
        let (ultrasonic, laser) = (inside.rect(), outside.rect());
        return Err(Reject::SizesDiffer { ultrasonic, laser, unit: rules.unit });
    }
    let length = inside.length.min(outside.length);
    let agreed = (inside.width != outside.width).then(|| inside.width.min(outside.width));
    let mut board = Board {
        length,
        width: inside.width.max(outside.width),
        thickness: outside.thickness.or(inside.thickness),
        species: inside.species.or(outside.species),
        grade: inside.grade.or(outside.grade),
        lot: inside.lot.or(outside.lot),
        outline: shortened(outside.outline, length),
        ..inside
    };
    for station in &mut board.outline {
        let Some(width) = agreed else { break };
        station.wane_high = station.wane_high.min(width);
        station.wane_low = station.wane_low.min(width);
        station.edge_low = station.edge_low.min(width);
    }
    // A defect in the disputed end still has its margin, so it moves to the board's end.
    board.defects.iter_mut().for_each(|defect| defect.rect.x0 = defect.rect.x0.min(length));
    Ok(board)
}

/// The outline up to `length`, ending on the worst wane of what is cut off.
fn shortened(mut outline: Vec<Station>, length: Length) -> Vec<Station> {
    let kept = outline.partition_point(|station| station.x < length);
    let end = outline.split_off(kept).into_iter().reduce(|a, b| {
        let wane_low = a.wane_low.max(b.wane_low).min(a.wane_high);
        Station { wane_low, wane_high: a.wane_high.min(b.wane_high).max(wane_low), ..a }
    });
    outline.extend(end.map(|station| Station { x: length, ..station }));
    outline
}
