//! What a feed can send that names no board, and so can only be thrown away.

use crate::files::InputError;
use crate::model::{ScanFlaw, limits};

/// Each reads as the end of the sentence "The scanner sent ...".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FrameError {
    #[error("bytes that belong to no frame")]
    Stray,
    #[error("a frame past the limit of {} bytes", limits::BOARD_LINE_BYTES)]
    TooLong,
    #[error("a frame that was cut off")]
    CutOff,
    #[error("a frame with a wrong checksum")]
    Checksum,
    #[error("a frame that is not UTF-8")]
    NotUtf8,
    #[error("a frame that does not start with $RM1, a type and an id")]
    Header,
    #[error("a board whose id does not have 1 to {} characters", limits::NAME_CHARS)]
    Id,
    /// A line of JSON, with this problem.
    #[error("a line that is no board ({0})")]
    NoBoard(String),
    /// A raw frame of this type, which belongs on the other feed.
    #[error("a {0} frame, so the two feeds may be swapped")]
    Swapped(&'static str),
    #[error("a raw frame whose {field} is wrong: {problem}")]
    Field { field: String, problem: String },
    /// A raw frame, which cannot be used without this key.
    #[error("a raw frame, but the config has no {0}")]
    Unconfigured(&'static str),
}

impl FrameError {
    /// The kind of fault without its particulars, so that lost frames are counted like with like.
    pub const fn reason(&self) -> &'static str {
        match self {
            Self::Stray | Self::CutOff | Self::Checksum | Self::NotUtf8 | Self::TooLong => {
                "damaged"
            }
            Self::Header | Self::Id | Self::NoBoard(_) | Self::Field { .. } => "malformed",
            Self::Swapped(_) => "meant for the other feed",
            Self::Unconfigured(_) => "raw, and the config has no raw sensors",
        }
    }

    /// What to check, as a sentence.
    pub const fn remedy(&self) -> &'static str {
        match self {
            Self::Stray | Self::CutOff | Self::Checksum | Self::NotUtf8 | Self::TooLong => {
                "Check its cable, and the baud rate and parity of a serial port; a board with no \
                 scan is not cut."
            }
            _ => "Check its settings against docs/scanners.md; a board with no scan is not cut.",
        }
    }
}

impl From<InputError> for FrameError {
    fn from(InputError { field, problem, .. }: InputError) -> Self {
        Self::Field { field: field.unwrap_or_default(), problem }
    }
}

impl From<InputError> for ScanFlaw {
    fn from(error: InputError) -> Self {
        Self::BadField(error.to_string())
    }
}
