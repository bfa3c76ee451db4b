//! Finds frames in a stream or a recording that may start mid-frame, stop short or carry noise.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::decode::FrameError;
use crate::files::InputError;
use crate::model::{Feed, Format, limits};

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

/// A file of one feed's frames, as they came. It is read one frame at a time, so it may be of any size.
pub struct Recording {
    pub path: PathBuf,
    file: BufReader<File>,
    framer: Framer,
    found: VecDeque<Framed>,
    /// The line that the latest frame ended on, from 1.
    pub line: usize,
    is_mid_line: bool,
    /// The bytes that have been read, and those in the file.
    read: u64,
    size: u64,
}

impl Recording {
    /// Opens a recording of `feed`.
    pub fn open(path: &Path, feed: Feed) -> Result<Self, InputError> {
        let file = File::open(path).map_err(|error| unreadable(&error, path))?;
        Ok(Self {
            path: path.to_owned(),
            size: file.metadata().map_or(0, |file| file.len()),
            file: BufReader::with_capacity(64 << 10, file),
            framer: Framer::new(feed.role().formats),
            found: VecDeque::new(),
            line: 0,
            is_mid_line: false,
            read: 0,
        })
    }

    /// `None` at the end of the file.
    pub fn next_frame(&mut self) -> Result<Option<Framed>, InputError> {
        while self.found.is_empty() {
            let bytes = self.file.fill_buf().map_err(|error| unreadable(&error, &self.path))?;
            let Some(line) = bytes.split_inclusive(|&byte| byte == b'\n').next() else {
                return Ok(self.framer.finish());
            };
            self.found.extend(self.framer.push(line));
            self.line += usize::from(!self.is_mid_line);
            self.is_mid_line = !line.ends_with(b"\n");
            let count = line.len();
            self.file.consume(count);
            self.read += count as u64;
        }
        Ok(self.found.pop_front())
    }

    /// The share of the file that has been read.
    pub fn progress(&self) -> f64 {
        self.read as f64 / self.size.max(1) as f64
    }
}

fn unreadable(error: &io::Error, path: &Path) -> InputError {
    InputError::from_io(error, "cannot be read", "Check the path and its permissions.", path)
}
