//! `roughmill init`, and what a package is built from.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use crate::cli::output::Output;
use crate::cli::save::unwritable;
use crate::files::InputError;
use crate::sim::SAMPLE_ORDER;

const STARTING_FILES: [(&str, &str); 2] = [
    ("roughmill.toml", include_str!("../../../config/roughmill.toml")),
    ("sample-order.csv", SAMPLE_ORDER),
];

/// The folder that `init` or the man pages are written to.
#[derive(clap::Args)]
pub struct Folder {
    /// Where to write
    #[arg(default_value = ".")]
    folder: PathBuf,
}

impl Folder {
    pub fn init(self, output: &mut Output) -> anyhow::Result<()> {
        let paths = STARTING_FILES.map(|(name, _)| self.folder.join(name));
        if let Some(path) = paths.iter().find(|path| path.exists()) {
            let remedy = "Move it aside, or name another folder.";
            return Err(InputError::new("the file is already there", remedy).in_file(path).into());
        }
        for (path, (_, text)) in paths.iter().zip(STARTING_FILES) {
            let file = fs::create_dir_all(&self.folder).and_then(|()| File::create_new(path));
            file.and_then(|mut file| file.write_all(text.as_bytes()))
                .map_err(|error| unwritable(&error, path))?;
        }
        let [config, order] = paths.map(|path| path.display().to_string());
        Ok(output.print(&json!({ "config": config, "order": order }), || {
            format!("Wrote {config} and {order}. Try `roughmill demo --config {config}`.")
        })?)
    }

    pub fn man_pages(self, cli: clap::Command) -> anyhow::Result<()> {
        Ok(clap_mangen::generate_to(cli, self.folder)?)
    }
}

pub fn completions(
    shell: clap_complete::Shell,
    mut cli: clap::Command,
    output: &mut Output,
) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli, "roughmill", &mut script);
    Ok(output.line(String::from_utf8_lossy(&script).trim_end())?)
}
