//! Finds frames in a stream that may start mid-frame, stop short or carry noise.

use crate::model::{Feed, limits};

/// Stray bytes up to this many, such as a glitch as a port opens, are not worth a warning.
const STRAY_BYTES: usize = 8;

pub struct Framer {
    /// JSON Lines have no start mark.
    marked: bool,
    frame: Vec<u8>,
    /// Whether the rest of this line is being thrown away.
    overlong: bool,
    stray: usize,
}

/// A frame without its line end, or a clause that says what was thrown away.
pub type Framed = Result<Vec<u8>, String>;

impl Framer {
    pub fn new(feed: Feed) -> Self {
        Self { marked: feed != Feed::Boards, frame: Vec::new(), overlong: false, stray: 0 }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Vec<Framed> {
        let mut found = Vec::new();
        for &byte in bytes {
            match byte {
                b'$' if self.marked => {
                    found.extend(self.finish());
                    self.frame.push(byte);
                }
                b'\r' | b'\n' if self.frame.trim_ascii().is_empty() => {
                    (self.frame, self.overlong) = (Vec::new(), false)
                }
                b'\r' | b'\n' => found.push(Ok(std::mem::take(&mut self.frame))),
                _ if self.overlong => {}
                _ if self.marked && self.frame.is_empty() => {
                    self.stray += 1;
                    if self.stray % 4096 == STRAY_BYTES + 1 {
                        found.push(Err("bytes that belong to no frame".into()));
                    }
                }
                _ if self.frame.len() >= limits::BOARD_LINE_BYTES => {
                    (self.frame, self.overlong) = (Vec::new(), true);
                    found.push(Err(format!(
                        "a frame past the limit of {} bytes",
                        limits::BOARD_LINE_BYTES
                    )));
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
}
