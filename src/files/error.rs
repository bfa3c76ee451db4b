//! The error for bad input, which says where it is and what to do. It makes a command exit 2.

use crate::model::words::printable;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A fault in what the user supplied: where it is, what is wrong, and how to mend it.
#[derive(Debug, Clone, PartialEq)]
pub struct InputError {
    pub file: Option<PathBuf>,
    pub line: Option<usize>,
    pub field: Option<String>,
    pub problem: String,
    pub remedy: String,
    /// The cause is something like a full disk. The exit code is then 1, so systemd tries again.
    pub is_transient: bool,
}

impl InputError {
    /// `problem` is a clause in lower case; `remedy` is a sentence.
    pub fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        let (problem, remedy) = (problem.into(), remedy.into());
        Self { file: None, line: None, field: None, problem, remedy, is_transient: false }
    }

    /// An I/O error is bad input if a path or a permission is wrong, and `remedy` is for that case.
    pub fn from_io(error: &io::Error, what: &str, remedy: &str, file: &Path) -> Self {
        use io::ErrorKind::*;
        let is_wrong = matches!(
            error.kind(),
            AddrInUse
                | InvalidFilename
                | InvalidInput
                | IsADirectory
                | NotADirectory
                | NotFound
                | PermissionDenied
        );
        let remedy = if is_wrong { remedy } else { "Check the disk that it is on." };
        let error = Self::new(format!("{what}: {}", describe_io(error)), remedy).in_file(file);
        Self { is_transient: !is_wrong, ..error }
    }

    pub fn in_file(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }

    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn in_field(self, field: impl Into<String>) -> Self {
        Self { field: Some(field.into()), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = [
            self.file.as_ref().map(|file| file.display().to_string()),
            self.line.map(|line| format!("line {line}")),
            self.field.as_ref().map(|field| format!("`{field}`")),
        ];
        let place: Vec<String> = place.into_iter().flatten().collect();
        if !place.is_empty() {
            write!(f, "{}: ", printable(&place.join(", ")))?;
        }
        write!(f, "{}. {}", printable(&self.problem), printable(&self.remedy))
    }
}

impl std::error::Error for InputError {}

/// An I/O error as a clause, without its errno.
pub fn describe_io(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
