//! Keeps the ultrasonic array's sweeps until their board is known, and lays them on it.

use std::collections::VecDeque;
use std::ops::Range;

use super::outline::{Outline, bends};
use super::{CLOSEST, rounded};
use crate::model::{Board, Length, OutlineStation, Rect, ScanFlaw, Span, Unit};
use crate::scanner::decode::RawFrame;
use crate::scanner::defects::Readings;

/// The most readings that wait for a laser that lags: 32 MB, or some 200 boards at 1/4 in.
const KEPT_READINGS: usize = 8 << 20;
/// What a sweep takes besides its readings, in readings.
const OVERHEAD: usize = 16;
/// No array takes its sweeps further apart than this.
const COARSEST_PITCH: f64 = 26.0;
/// A gap of more pitches than this has lost a sweep.
const BRIDGED_PITCHES: f64 = 1.5;
/// Sweeps within this many pitches of each other read the same wood.
const SAME_WOOD: f64 = 0.55;

/// The sweeps that no board has used yet, by rising place on the belt.
#[derive(Default)]
pub struct Sweeps {
    /// Each with its place, and the width of the wood that it shows.
    kept: VecDeque<(f64, RawFrame, f32)>,
    readings: usize,
    /// The place of the latest sweep, and how far the belt had moved since the one before.
    latest: Option<(f64, f64)>,
}

impl Sweeps {
    /// Wood that passes again, after the belt ran back, is read afresh. Its old sweep stays only
    /// where the new one is missing.
    pub fn take(&mut self, place: f64, frame: RawFrame, wood: f32) {
        let (moved, usual) =
            self.latest.map_or((CLOSEST, CLOSEST), |(at, by)| ((place - at).abs(), by));
        if moved < CLOSEST {
            return;
        }
        self.latest = Some((place, moved));
        let reach = SAME_WOOD * moved.min(usual);
        let [from, to] =
            [place - reach, place + reach].map(|end| self.kept.partition_point(|it| it.0 < end));
        self.readings -= self.kept.drain(from..to).map(|old| size(&old.1)).sum::<usize>();
        self.readings += size(&frame);
        self.kept.insert(from, (place, frame, wood));
        while self.readings > KEPT_READINGS {
            self.forget_before(self.kept[0].0.next_up());
        }
    }

    /// Frees the sweeps that no board can need.
    pub fn forget_before(&mut self, place: f64) {
        while let Some((_, old, _)) = self.kept.pop_front_if(|first| first.0 < place) {
            self.readings -= size(&old);
        }
    }

    /// The board's readings, or `None` if it has none. A stretch with no sweep gets a column with
    /// no readings, and so does wood beyond the array's ends.
    pub fn lay_on(&self, outline: &Outline) -> Result<Option<Readings>, ScanFlaw> {
        let Outline { board, lead, seen, gaps, edge_doubt, .. } = outline;
        let is_bare =
            |(_, frame, _): &(f64, RawFrame, f32)| frame.values.iter().all(|it| it.is_nan());
        let Some((_, pattern, _)) = self.within(seen).find(|sweep| !is_bare(sweep)) else {
            return Ok(None);
        };
        if gaps.iter().any(|gap| self.within(gap).any(is_bare)) {
            return Err(ScanFlaw::EndUnseen);
        }
        // A sweep beyond the laser's last sight of the wood may well be off the end.
        let along = *lead..lead + board.length.to_f64(Unit::Mm);
        let sweeps = self.within(&along).filter(|sweep| {
            let is_inside = seen.start + CLOSEST < sweep.0 && sweep.0 < seen.end - CLOSEST;
            sweep.1.step == pattern.step && (is_inside || !is_bare(sweep))
        });
        let sweeps: Vec<_> = sweeps.collect();
        let step = pattern.step;
        let pitch = super::pitch(sweeps.iter().map(|sweep| sweep.0), COARSEST_PITCH);
        // A transducer's beam is round, so it sees as far along as across.
        let bridged = (pitch * BRIDGED_PITCHES).max(step.to_f64(Unit::Mm)).max(3.0 * CLOSEST);

        let low = pattern.first - Length::nanometres(step.as_nanometres() / 2);
        let channels = (board.extent().low - low) / step..(board.width - low).ceil_to(step) / step;
        let mut readings = Readings::new(low, step, channels.clone());
        let x = |place: f64| rounded(place - lead, board.unit);
        let mut add = |to: f64, frame: Option<&RawFrame>| {
            let shift = frame.map_or(0, |frame| (frame.first - low) / step);
            let values = channels.clone().map(|channel| {
                let at = usize::try_from(channel - shift).ok();
                frame
                    .zip(at)
                    .and_then(|(frame, at)| frame.values.get(at))
                    .map_or(f32::NAN, |it| *it)
            });
            let wood = wood_at(board, x(to));
            readings.push(x(to), wood, *edge_doubt, values).map_err(ScanFlaw::from)
        };
        if sweeps.first().is_none_or(|first| first.0 - along.start > bridged) {
            add(sweeps.first().map_or(along.end, |first| first.0 - pitch / 2.0), None)?;
        }
        for (at, (place, frame, _)) in sweeps.iter().enumerate() {
            let next = sweeps.get(at + 1).map(|next| next.0);
            if next.unwrap_or(along.end) - place <= bridged {
                add(next.map_or(along.end, |next| place.midpoint(next)), Some(frame))?;
            } else {
                add(place + pitch / 2.0, Some(frame))?;
                add(next.map_or(along.end, |next| next - pitch / 2.0), None)?;
            }
        }
        readings.array = 0..pattern.values.len() as i64;
        Ok(Some(readings))
    }

    /// The place of each sweep among these places, and the width of the wood that it shows.
    pub fn widths(&self, places: &Range<f64>) -> impl Iterator<Item = (f64, f32)> {
        self.within(places).map(|&(place, _, wood)| (place, wood))
    }

    fn within(&self, places: &Range<f64>) -> impl Iterator<Item = &(f64, RawFrame, f32)> {
        let from = self.kept.partition_point(|it| it.0 < places.start);
        self.kept.range(from..self.kept.partition_point(|it| it.0 <= places.end).max(from))
    }
}

fn size(frame: &RawFrame) -> usize {
    frame.values.capacity() + OVERHEAD
}

/// The wood between the edges of the stations on both sides of `x`.
fn wood_at(board: &Board, x: Length) -> Span {
    let next = board.outline.partition_point(|at| at.x < x).min(board.outline.len() - 1);
    let (a, b) = (board.outline[next.saturating_sub(1)], board.outline[next]);
    Span::new(a.edge_low.max(b.edge_low), a.edge_high.min(b.edge_high))
}

/// Moves the wane lines in to the cells that the array read. A channel whose centre is off the wood
/// reads nothing, so up to half a channel of each edge may hold a defect that has no mark.
pub fn keep_to_what_was_read(outline: &mut Vec<OutlineStation>, readings: &Readings) {
    let columns = readings.columns();
    let touching = |from: Length, to: Length| -> &[Rect] {
        let rest = &columns[columns.partition_point(|it| it.x1 <= from)..];
        &rest[..rest.partition_point(|it| it.x0 < to)]
    };
    // A level stretch gets a station at each column, so that one column cannot narrow all of it.
    let mut all = Vec::from_iter(outline.first().copied());
    for pair in outline.windows(2) {
        if pair[0].lines() == pair[1].lines() {
            let ends = touching(pair[0].x, pair[1].x).iter().map(|it| it.x1);
            all.extend(ends.filter(|&x| x < pair[1].x).map(|x| OutlineStation { x, ..pair[0] }));
        }
        all.push(pair[1]);
    }
    all.dedup_by_key(|at| at.x);
    let narrowed = |at: usize| {
        let (mut station, last) = (all[at], all.len() - 1);
        for column in touching(all[at.saturating_sub(1)].x, all[last.min(at + 1)].x) {
            station.wane_low = column.y0.clamp(station.wane_low, station.wane_high);
            station.wane_high = column.y1.clamp(station.wane_low, station.wane_high);
        }
        station
    };
    *outline = bends(&Vec::from_iter((0..all.len()).map(narrowed)));
}
