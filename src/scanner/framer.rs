//! Finds frames in a stream that may start mid-frame, stop short or carry noise.

use super::error::FrameError;
use crate::model::{Format, limits};

/// Stray bytes up to this many, such as a glitch as a port opens, are not worth a warning.
const STRAY_BYTES: usize = 8;
/// A long run of them, as a wrong baud rate gives, is told again after about a frame's worth.
const STRAY_RUN: usize = 128;

/// Splits one feed's bytes into frames, in bounded memory.
#[derive(Clone)]
pub struct Framer {
    formats: &'static [Format],
    frame: Vec<u8>,
    /// Whether the rest of this line is being thrown away.
    overlong: bool,
    stray: usize,
}

/// A frame without its line end, or what was thrown away.
pub type Framed = Result<Vec<u8>, FrameError>;

impl Framer {
    /// Starts anywhere in a stream whose frames may be in any of these formats.
    pub const fn new(formats: &'static [Format]) -> Self {
        Self { formats, frame: Vec::new(), overlong: false, stray: 0 }
    }

    /// Returns the frames that these bytes end.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Framed> {
        let mut found = Vec::new();
        for &byte in bytes {
            match byte {
                _ if self.is_start_mark(byte) => {
                    found.extend(self.finish());
                    self.frame.push(byte);
                }
                b'\r' | b'\n' if self.frame.trim_ascii().is_empty() => {
                    (self.frame, self.overlong) = (Vec::new(), false)
                }
                b'\r' | b'\n' => found.push(Ok(std::mem::take(&mut self.frame))),
                _ if self.overlong => {}
                _ if self.frame.is_empty() && Format::of(&[byte], self.formats).is_none() => {
                    self.stray += 1;
                    if self.stray % STRAY_RUN == STRAY_BYTES + 1 {
                        found.push(Err(FrameError::Stray));
                    }
                }
                _ if self.frame.len() >= limits::BOARD_LINE_BYTES => {
                    (self.frame, self.overlong) = (Vec::new(), true);
                    found.push(Err(FrameError::TooLong));
                }
                _ => self.frame.push(byte),
            }
        }
        found
    }

    /// Ends the stream. What is left may be whole but for its line end, so it is still a frame.
    pub fn finish(&mut self) -> Option<Framed> {
        (self.overlong, self.stray) = (false, 0);
        Some(std::mem::take(&mut self.frame)).filter(|frame| !frame.trim_ascii().is_empty()).map(Ok)
    }

    /// A mark starts a frame afresh, except in a line of JSON, whose text may hold any mark.
    fn is_start_mark(&self, byte: u8) -> bool {
        let is_json = || self.frame.trim_ascii_start().starts_with(b"{");
        self.formats.iter().any(|format| format.start_mark() == Some(byte)) && !is_json()
    }
}
