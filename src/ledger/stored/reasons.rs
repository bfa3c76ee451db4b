//! The codes for why the infeed was held and why a board was rejected.

use std::fmt;

use crate::line::{Activity, Hold, RejectKind};
use crate::model::Feed;
use crate::model::job::Saw;

/// Declares the functions from a reason to its code and back. A reason that is left out does not
/// compile.
macro_rules! codes {
    ($encode:ident, $decode:ident for $live:ident {
        $($code:literal => $variant:ident $(($detail:path))?),+ $(,)?
    }) => {
        pub const fn $encode(reason: $live) -> &'static str {
            match reason {
                $($live::$variant $(($detail))? => $code),+
            }
        }

        pub fn $decode(code: &str) -> Option<$live> {
            match code {
                $($code => Some($live::$variant $(($detail))?),)+
                _ => None,
            }
        }
    };
}

/// Version 1 stored each hold's message, so those words are its code, whatever it now says.
pub fn hold_code(hold: Hold) -> String {
    let saw_words = |saw: Saw| match saw.key() {
        "edger" => "edger".to_owned(),
        name => format!("{name} saw"),
    };
    let code = match hold {
        Hold::NoLink(saw) => return format!("no link to the {}", saw_words(saw)),
        Hold::Faulted(saw) => return format!("the {} is faulted", saw_words(saw)),
        Hold::Stopping => "roughmill is stopped",
        Hold::Ledger => "the ledger cannot be written",
        Hold::Paused => "paused by an operator",
        Hold::Scanner => "no link to a scanner",
        Hold::NothingOwed => "nothing is owed",
        Hold::Unsuited => "unsuited",
        Hold::Bins => "bins",
        Hold::Ruin => "ruin",
        Hold::Recall => "recall",
        Hold::Full => "the line is full",
    };
    code.to_owned()
}

/// A code that names a saw has that name as one of its words.
fn hold_from(code: &str) -> Option<Hold> {
    use Hold::{
        Bins, Full, Ledger, NothingOwed, Paused, Recall, Ruin, Scanner, Stopping, Unsuited,
    };
    let plain =
        [Stopping, Ledger, Paused, Scanner, NothingOwed, Unsuited, Bins, Ruin, Recall, Full];
    let saws = code.split(' ').filter_map(|word| word.parse().ok());
    let of_saws = saws.flat_map(|saw| [Hold::NoLink(saw), Hold::Faulted(saw)]);
    plain.into_iter().chain(of_saws).find(|&hold| hold_code(hold) == code)
}

/// Since version 3.
const WAITING: &str = "waiting";

/// A line that is running has no code.
pub fn activity_code(activity: Activity) -> Option<String> {
    match activity {
        Activity::Running => None,
        Activity::Waiting => Some(WAITING.to_owned()),
        Activity::Held(hold) => Some(hold_code(hold)),
    }
}

pub fn activity_from(code: Option<&str>) -> Option<Activity> {
    match code {
        None => Some(Activity::Running),
        Some(WAITING) => Some(Activity::Waiting),
        Some(code) => hold_from(code).map(Activity::Held),
    }
}

// Since version 2.
codes!(reject_code, reject_from for RejectKind {
    "scan_failed ultrasonic" => ScanFailed(Feed::Ultrasonic),
    "scan_failed laser" => ScanFailed(Feed::Laser),
    "scan_failed boards" => ScanFailed(Feed::Boards),
    "bad_scan ultrasonic" => BadScan(Feed::Ultrasonic),
    "bad_scan laser" => BadScan(Feed::Laser),
    "bad_scan boards" => BadScan(Feed::Boards),
    "out_of_step" => OutOfStep,
    "warped" => Warped,
    "abreast" => Abreast,
    "half_missing ultrasonic" => HalfMissing(Feed::Ultrasonic),
    "half_missing laser" => HalfMissing(Feed::Laser),
    "half_missing boards" => HalfMissing(Feed::Boards),
    "id_given_twice ultrasonic" => IdGivenTwice(Feed::Ultrasonic),
    "id_given_twice laser" => IdGivenTwice(Feed::Laser),
    "id_given_twice boards" => IdGivenTwice(Feed::Boards),
    "sizes_differ" => SizesDiffer,
    "id_in_flight" => IdInFlight,
    "nothing_owed" => NothingOwed,
    "unsuited" => Unsuited,
    "no_bin" => NoBin,
    "no_straight_wood" => NoStraightWood,
    "too_narrow" => TooNarrow,
    "too_short" => TooShort,
    "no_part" => NoPart,
    "no_plan" => NoPlan,
    "bad_jobs" => BadJobs,
});

/// Why a stored board was rejected, without the particulars of that one board.
#[derive(Clone, Debug, PartialEq)]
pub enum RejectReason {
    Kind(RejectKind),
    /// Version 1 stored only a message. This is what its reports made of that.
    Version1(String),
}

impl RejectReason {
    pub fn new(code: Option<&str>, message: &str) -> Self {
        let kind = code.and_then(reject_from);
        kind.map_or_else(|| Self::Version1(without_particulars(message)), Self::Kind)
    }
}

impl fmt::Display for RejectReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Kind(kind) => kind.fmt(f),
            Self::Version1(words) => f.write_str(words),
        }
    }
}

/// A version 1 message without its remedy, and with `N` for each measurement.
fn without_particulars(message: &str) -> String {
    let problem = message.split_once(". ").map_or(message, |(problem, _)| problem);
    let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let mut words: Vec<&str> =
        problem.split(' ').map(|word| if is_number(word) { "N" } else { word }).collect();
    words.dedup();
    words.join(" ")
}
