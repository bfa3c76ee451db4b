//! What one scanner says about one board.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::words::quoted;
use super::{Board, Digest, Face, Length, OutlineStation, Rect, Unit};

/// A feed's role: what it tells the line about the wood.
///
/// How its frames are written is a [`Format`], and how its bytes reach the PC is its link.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub enum Feed {
    /// Defects
    Ultrasonic,
    /// The outline
    Laser,
    /// Whole boards, as JSON Lines
    Boards,
}

/// All that sets one feed's role apart from the others, until its frames have been decoded.
pub struct FeedRole {
    /// Its table in the config, its flag on the command line, and its code in JSON.
    pub key: &'static str,
    /// What messages call it.
    pub name: &'static str,
    pub formats: &'static [Format],
    /// The types of RM1 frame that it takes, besides `FAILED`.
    pub frame_types: &'static [&'static str],
}

impl Feed {
    pub const fn role(self) -> FeedRole {
        let (key, name, formats, frame_types): (_, _, &[Format], &[&str]) = match self {
            Self::Ultrasonic => (
                "ultrasonic",
                "ultrasonic scanner",
                &[Format::Rm1],
                &["CELLS", "READINGS", "SWEEP"],
            ),
            Self::Laser => ("laser", "laser scanner", &[Format::Rm1], &["OUTLINE", "PROFILE"]),
            Self::Boards => ("boards", "board feed", &[Format::BoardLine], &[]),
        };
        FeedRole { key, name, formats, frame_types }
    }

    pub const fn key(self) -> &'static str {
        self.role().key
    }
}

impl fmt::Display for Feed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.role().name)
    }
}

/// How a frame is written. In every format, a frame is one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `$RM1`, some fields and a checksum.
    Rm1,
    /// One line of a board file, which is JSON.
    BoardLine,
}

impl Format {
    /// The byte that starts each frame, and never occurs inside one.
    pub const fn start_mark(self) -> Option<u8> {
        match self {
            Self::Rm1 => Some(b'$'),
            Self::BoardLine => None,
        }
    }

    /// Which of `formats` a frame is in: the one whose mark it starts with, or else one that has none.
    pub fn of(frame: &[u8], formats: &[Self]) -> Option<Self> {
        let with = |mark| formats.iter().copied().find(|format| format.start_mark() == mark);
        with(frame.first().copied()).or_else(|| with(None))
    }
}

/// What one feed says about one board. A board that was assembled from raw frames is whole, so its
/// feed is [`Feed::Boards`].
#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub feed: Feed,
    pub id: String,
    /// This feed's share of the board.
    pub board: Result<Board, BadScan>,
    /// The encoder's count as the leading end passed position 0 of the line. A finished scan has none.
    pub belt_position: Option<u32>,
    /// How long ago the board's leading end reached the first sensor. It is zero for a finished
    /// scan, since nothing is known of that board before its scan comes.
    pub age: Duration,
    /// What a raw laser measured.
    pub warp: Option<Warp>,
}

impl Scan {
    /// A scan that came whole from its scanner, under the scanner's own id.
    pub fn finished(feed: Feed, board: Board) -> Self {
        Self::named(feed, board.id.clone(), Ok(board))
    }

    /// What a scanner that names its boards says about one of them, whether or not that is sound.
    pub const fn named(feed: Feed, id: String, board: Result<Board, BadScan>) -> Self {
        Self { feed, id, board, belt_position: None, age: Duration::ZERO, warp: None }
    }
}

/// How far a board's face is from flat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Warp {
    /// How far the middle of its length lies from the line between its ends.
    pub bow: Length,
    /// How far the middle of its width lies from the line between its edges.
    pub cup: Length,
    /// How far one corner lies from the plane of the other three.
    pub twist: Length,
}

impl Warp {
    pub const FLAT: Self = Self { bow: Length::ZERO, cup: Length::ZERO, twist: Length::ZERO };

    /// Each kind's name and size.
    pub const fn kinds(self) -> [(&'static str, Length); 3] {
        [("bow", self.bow), ("cup", self.cup), ("twist", self.twist)]
    }

    /// Refuses the first kind that is past its limit.
    pub fn within(self, limits: Self, unit: Unit) -> Result<(), ScanFlaw> {
        let mut kinds = self.kinds().into_iter().zip(limits.kinds());
        match kinds.find(|((_, size), (_, most))| size > most) {
            Some(((kind, size), (_, most))) => Err(ScanFlaw::Warped { kind, size, most, unit }),
            None => Ok(()),
        }
    }
}

/// A frame that names its board, but does not describe it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the {feed} {flaw}")]
pub struct BadScan {
    pub feed: Feed,
    pub flaw: ScanFlaw,
}

/// What is wrong with a [`BadScan`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ScanFlaw {
    /// The scanner itself says so, in these words.
    #[error("could not scan it ({}). Check the scanner", quoted(.0))]
    Failed(String),
    /// The frame has this type, which the feed does not carry.
    #[error("sent a frame of type {}. Check that the two feeds are not swapped", quoted(.0))]
    WrongType(String),
    /// One of its fields is wrong, as this message says.
    #[error("sent a bad scan: {}", .0.trim_end_matches('.'))]
    BadField(String),
    /// Raw frames went on showing wood past the longest board.
    #[error("saw no end to it. Check for a jam, and that boards are fed with a gap")]
    Endless,
    /// Raw frames are missing where it ended.
    #[error("missed its trailing end. Check for lost frames, or a reset of the encoder")]
    EndUnseen,
    /// No raw frame has a reading of it.
    #[error("read none of it. Check the scanner, its coupling and its position in the config")]
    Unread,
    /// The array's ends of it are not the laser's, so its defects cannot be placed.
    #[error(
        "did not see its ends where the laser did. Check that both sensors have the same count, \
         the array's position in the config, and that boards do not slip"
    )]
    OutOfStep,
    /// It has more of this kind of [`Warp`] than the config allows.
    #[error(
        "measured {} of {kind}, and scanners.most_warp allows {}. Cut it shorter or narrower by \
         hand, or raise the limit if the saws can hold it",
        .size.with_unit(*.unit),
        .most.with_unit(*.unit)
    )]
    Warped { kind: &'static str, size: Length, most: Length, unit: Unit },
    /// It is two boards side by side, or one that is split for most of its length.
    #[error("saw two boards side by side. Feed them again, one at a time")]
    Abreast,
    /// No raw frame shows all of its width.
    #[error(
        "sent several frames for each trigger. Have its bridge join its heads' values into one"
    )]
    SeveralHeads,
}

/// A checksum by which a scan is known if it is sent again. `board` is `Err` with the reason that
/// there is none.
pub fn fingerprint(id: &str, board: &Result<Board, impl fmt::Display>) -> u64 {
    let mut digest = Digest::new();
    digest.text(id);
    match board {
        Ok(board) => describe(board, &mut digest),
        Err(why) => digest.text(&why.to_string()),
    }
    digest.finish()
}

fn describe(board: &Board, digest: &mut Digest) {
    digest.lengths([board.length, board.width].into_iter().chain(board.thickness));
    for name in [&board.species, &board.grade, &board.lot] {
        digest.text(name.as_deref().unwrap_or_default());
    }
    digest.count(board.defects.len());
    for defect in &board.defects {
        let Rect { x0, y0, x1, y1 } = defect.rect;
        digest.lengths([x0, y0, x1, y1]);
        digest.text(defect.kind.as_deref().unwrap_or_default());
        digest.number(match defect.face {
            Face::Top => 1,
            Face::Bottom => 2,
            Face::Both => 3,
        });
    }
    for &OutlineStation { x, edge_low, wane_low, wane_high, edge_high } in &board.outline {
        digest.lengths([x, edge_low, wane_low, wane_high, edge_high]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ledgers hold fingerprints, so this value may never change.
    #[test]
    fn a_fingerprint_is_the_same_in_every_release_and_differs_with_the_wood() {
        let of = |knot: f64| {
            let board = Board::inches(96.0, 5.5, &[[knot, 1.0, 22.0, 2.0]]);
            fingerprint("b1", &Ok::<_, BadScan>(board))
        };
        assert_eq!(of(20.0), 0x7398_1DF8_737C_EF31);
        assert_ne!(of(20.0), of(20.25));
    }
}
