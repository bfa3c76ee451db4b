//! The error for bad input, which says where it is and what to do. It makes a command exit 2.

use std::path::{Path, PathBuf};
use std::{fmt, io};

#[derive(Debug, Clone, PartialEq)]
pub struct InputError {
    pub file: Option<PathBuf>,
    pub line: Option<usize>,
    pub field: Option<String>,
    pub problem: String,
    pub remedy: String,
}

impl InputError {
    /// `problem` is a clause in lower case; `remedy` is a sentence.
    pub fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { file: None, line: None, field: None, problem: problem.into(), remedy: remedy.into() }
    }

    /// An I/O error is bad input if a path or a permission is wrong. Anything else, such as a full
    /// disk, may pass, so it must not stop systemd from trying again.
    pub fn or_passing(error: &io::Error, what: &str, remedy: &str, file: &Path) -> anyhow::Error {
        use io::ErrorKind::*;
        let problem = format!("{what}: {}", spoken(error));
        match error.kind() {
            AddrInUse | InvalidFilename | InvalidInput | IsADirectory | NotADirectory
            | NotFound | PermissionDenied => Self::new(problem, remedy).in_file(file).into(),
            _ => anyhow::anyhow!("{}: {problem}", file.display()),
        }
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
            write!(f, "{}: ", super::text::printable(&place.join(", ")))?;
        }
        write!(f, "{}. {}", super::text::printable(&self.problem), self.remedy)
    }
}

impl std::error::Error for InputError {}

/// An I/O error as a clause, without its errno.
pub fn spoken(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
