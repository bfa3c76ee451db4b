//! A file of one feed's frames, as they came.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::framer::{Framed, Framer};
use crate::files::InputError;
use crate::model::Feed;

/// Reads a recording of any size, one frame at a time.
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
