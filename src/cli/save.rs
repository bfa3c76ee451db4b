//! Writes the files that a command was asked for.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::files::InputError;

/// Refuses to write over one of the command's `inputs`.
pub fn save(path: &Path, contents: impl AsRef<[u8]>, inputs: &[&Path]) -> anyhow::Result<()> {
    let identity = |path: &Path| {
        path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
    };
    if identity(path).is_some_and(|own| inputs.iter().any(|input| identity(input) == Some(own))) {
        let problem = "this command uses that file already";
        return Err(InputError::new(problem, "Write to another file.").in_file(path).into());
    }
    Ok(std::fs::write(path, contents).map_err(|error| unwritable(&error, path))?)
}

pub fn unwritable(error: &io::Error, path: &Path) -> InputError {
    InputError::from_io(error, "cannot be written", "Check the path and its permissions.", path)
}
