//! Compares where the two sensors saw each board's ends.
//!
//! An end is where the wood reaches half of the board's width, which a sliver or a stuck channel
//! does not move. Each sensor brackets it between two frames. Sensors that are in step have
//! brackets that overlap, so a gap between them is the least that one of the sensors is out by.

use std::ops::Range;

use super::passages::Passage;
use super::rounded;
use super::sweeps::Sweeps;
use crate::line::Alarm;
use crate::model::Unit;
use crate::scanner::quantile;
use crate::settings::links::Mounting;

/// An end can be compared only if it is square to within this. It is also how far past a trailing
/// end the array is waited for.
pub const REACH: f64 = 50.0;
/// How far from the laser's end the array's is looked for, to say how far out the array is.
pub const SEARCH: f64 = 1000.0;
/// One end may be out by this much, since a transducer's beam is about as wide.
const ONE_END: f64 = 9.5;
/// Both ends may be out the same way by this much, which is what `calibrate` can find.
const BOTH_ENDS: f64 = 3.2;
/// A smaller shift is left to the config's defect margin.
const SLIGHT: f64 = 1.6;
/// A bracket that is wider than this has lost frames, and its middle says little.
const WIDEST_BRACKET: f64 = 26.0;
/// The key of the alarm.
const OUT_OF_STEP: &str = "sensors out of step";

/// The laser's brackets of a board's leading and trailing ends.
pub struct Ends {
    brackets: [Option<Range<f64>>; 2],
    half_width: f32,
    /// The array may or may not read debris, so an end with debris has a bracket wider than this.
    tight: f64,
    /// The places of the board's first and last profiles.
    seen: Range<f64>,
}

/// What one board says of the sensors. A shift is how much later the array saw the board.
#[derive(Clone, Copy)]
pub enum Verdict {
    /// Neither end could be compared.
    Unknown,
    /// The ends that could be compared agree.
    InStep { shift: f64 },
    /// There is a shift only if both ends have much the same one.
    OutOfStep { shift: Option<f64> },
}

/// What the recent boards say of the sensors.
#[derive(Default)]
pub struct Agreement {
    /// How many boards must agree before the sensors are trusted.
    owed: u8,
    shift: Option<f64>,
}

impl Ends {
    pub fn of(passage: &Passage) -> Self {
        let sections = &passage.sections;
        let half_width = quantile(sections.iter().map(|it| it.1.width()).collect(), 0.5) / 2.0;
        let wide = || (0..sections.len()).filter(|&at| sections[at].1.width() >= half_width);
        let place = |at: usize| sections.get(at).map(|it| it.0);
        let lead = wide()
            .next()
            .and_then(|at| Some(place(at.wrapping_sub(1)).or(passage.before)?..place(at)?));
        let tail =
            wide().next_back().and_then(|at| Some(place(at)?..place(at + 1).or(passage.after)?));
        let seen = passage.first()..passage.last();
        let lead = lead.filter(|lead| lead.end - seen.start <= REACH);
        let tail = tail.filter(|tail| seen.end - tail.start <= REACH);
        let lead = lead.map(|lead| lead.start - passage.debris[0]..lead.end);
        let tail = tail.map(|tail| tail.start..tail.end + passage.debris[1]);
        Self { brackets: [lead, tail], half_width, tight: 1.5 * passage.pitch, seen }
    }

    /// Whether the array has seen the bare belt behind the board.
    pub fn is_closed(&self, sweeps: &Sweeps) -> bool {
        let behind = self.seen.end..self.seen.end + REACH;
        sweeps.widths(&behind).any(|(_, width)| width < self.half_width)
    }

    /// `is_crowded` tells whether another board lies close to a bracket.
    pub fn compare(&self, sweeps: &Sweeps, is_crowded: impl Fn(&Range<f64>) -> bool) -> Verdict {
        let around = self.seen.start - SEARCH..self.seen.end + SEARCH;
        let sight = |(place, width)| (place, width >= self.half_width);
        let sights: Vec<(f64, bool)> = sweeps.widths(&around).map(sight).collect();
        if !sights.iter().any(|(place, is_wood)| *is_wood && self.seen.contains(place)) {
            return Verdict::OutOfStep { shift: None };
        }
        let pair = |(laser, is_lead): (&Option<Range<f64>>, bool)| {
            let laser = laser.clone().filter(|it| !is_crowded(it))?;
            Some((bracket(&sights, &laser, is_lead), laser))
        };
        let pairs: Vec<_> = self.brackets.iter().zip([true, false]).filter_map(pair).collect();
        let gaps: Vec<f64> = pairs.iter().map(|(array, laser)| gap(array, laser)).collect();
        let size = |it: &Range<f64>| it.end - it.start;
        let tight = pairs
            .iter()
            .filter(|(array, laser)| size(array) <= WIDEST_BRACKET && size(laser) <= self.tight);
        let shifts: Vec<f64> = tight.map(|(array, laser)| middle(array) - middle(laser)).collect();
        let shift = (!shifts.is_empty()).then(|| shifts.iter().sum::<f64>() / shifts.len() as f64);
        let is_shifted = |least: f64| {
            gaps.len() == 2 && [1.0, -1.0].iter().any(|way| gaps.iter().all(|it| it * way > least))
        };
        if is_shifted(BOTH_ENDS) || gaps.iter().any(|gap| gap.abs() > ONE_END) {
            let is_common = |mean: &f64| shifts.iter().all(|it| (it - mean).abs() <= ONE_END);
            let shift = shift.filter(|it| is_shifted(0.0) && is_common(it));
            return Verdict::OutOfStep { shift };
        }
        shift.map_or(Verdict::Unknown, |shift| Verdict::InStep { shift })
    }
}

impl Agreement {
    /// Returns the shift that the board's defects must allow for, or `None` if they cannot be placed.
    ///
    /// One board may have slipped, so the next is trusted if it agrees. After two, the counts are
    /// in doubt, and one board that agrees may be a like board that lies where this one should.
    pub fn judge(&mut self, verdict: Verdict) -> Option<f64> {
        match verdict {
            Verdict::Unknown => {}
            Verdict::InStep { shift } => {
                (self.owed, self.shift) = (self.owed.saturating_sub(1), Some(shift));
            }
            Verdict::OutOfStep { shift } => (self.owed, self.shift) = (self.owed.min(1) + 1, shift),
        }
        let shift = self.shift.filter(|shift| shift.abs() > SLIGHT);
        (!self.is_lost()).then_some(shift.unwrap_or(0.0))
    }

    /// Whether the last board was out of step.
    pub const fn is_lost(&self) -> bool {
        self.owed > 0
    }

    /// It gives the position at which the array would be in step, if the last board showed one.
    pub fn alarm(&self, array: Option<Mounting>, unit: Unit) -> Option<Alarm> {
        let position = array.filter(|_| self.is_lost())?.position;
        let Some(shift) = self.shift.filter(|shift| shift.abs() > BOTH_ENDS) else {
            return Some(counts_differ());
        };
        let way = if shift > 0.0 { "ahead of" } else { "behind" };
        let shift = rounded(shift, unit);
        let problem = format!(
            "the ultrasonic scanner's count is about {} {way} the laser's, by the ends of a board",
            shift.abs().with_unit(unit)
        );
        let remedy = format!(
            "Zero both sensors' counts together. If the array has been moved, set \
             scanners.ultrasonic.position to {}, or run `roughmill calibrate`. Boards are rejected \
             until the sensors agree.",
            (position + shift).with_unit(unit)
        );
        Some(Alarm::new(OUT_OF_STEP, problem, remedy))
    }
}

/// The alarm for sensors that are out of step by no known amount.
pub fn counts_differ() -> Alarm {
    Alarm::new(
        OUT_OF_STEP,
        "the laser and the ultrasonic scanner do not see boards at the same counts".into(),
        "If either has restarted, zero both counts together with the PLC's. Check their encoder \
         cables, and that boards do not slip. Boards are rejected until the sensors agree.",
    )
}

/// The array's bracket of the end that the laser has in `laser`. `sights` is whether each sweep
/// showed wood, by rising place. A side on which the array has no sweep is unbounded.
fn bracket(sights: &[(f64, bool)], laser: &Range<f64>, is_lead: bool) -> Range<f64> {
    // Past a leading end there is wood, and past a trailing end there is none.
    let is_past = |sight: &&(f64, bool)| sight.1 == is_lead;
    let (before, after) = sights.split_at(sights.partition_point(|it| it.0 < middle(laser)));
    let next = match before.iter().rev().take_while(is_past).count() {
        0 => before.len() + after.iter().take_while(|it| !is_past(it)).count(),
        early => before.len() - early,
    };
    let place = |at: usize| sights.get(at).map(|it| it.0);
    place(next.wrapping_sub(1)).unwrap_or(f64::MIN)..place(next).unwrap_or(f64::MAX)
}

/// How far `array` lies beyond `laser`, or 0 if they overlap.
fn gap(array: &Range<f64>, laser: &Range<f64>) -> f64 {
    (array.start - laser.end).max(0.0) + (array.end - laser.start).min(0.0)
}

fn middle(bracket: &Range<f64>) -> f64 {
    bracket.start.midpoint(bracket.end)
}
