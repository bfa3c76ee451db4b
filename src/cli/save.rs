//! Writes the files that a command was asked for.

use std::io::ErrorKind::{IsADirectory, NotADirectory, NotFound, PermissionDenied};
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
    std::fs::write(path, contents).map_err(|error| match error.kind() {
        NotFound | PermissionDenied | IsADirectory | NotADirectory => {
            let problem = format!("cannot be written: {error}");
            InputError::new(problem, "Check the path and its permissions.").in_file(path).into()
        }
        _ => anyhow::Error::new(error).context(format!("cannot write {}", path.display())),
    })
}
