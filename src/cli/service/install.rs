//! `roughmill init`, and what a package is built from.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use crate::cli::output::{Output, unwritable};
use crate::files::InputError;
use crate::model::Unit;
use crate::sim::SAMPLE_ORDER;

const CONFIG: &str = include_str!("../../../config/roughmill.toml");
const METRIC_ORDER: &str = include_str!("../../../config/sample-order-mm.csv");
/// Each line of [`CONFIG`] that depends on the unit, and what a metric mill has in its place.
const IN_MILLIMETRES: [(&str, &str); 14] = [
    ("unit = \"in\"", "unit = \"mm\""),
    ("defect_margin = 0.125", "defect_margin = 3"),
    ("kerf = 0.125", "kerf = 3.2"),
    ("resolution = 0.001", "resolution = 0.1"),
    ("spacing = 0.875", "spacing = 22"),
    (
        "travel = [[0, 19], [1, 20], [2, 21], [3, 22], [4, 23], [5, 24]]",
        "travel = [[0, 475], [25, 500], [50, 525], [75, 550], [100, 575], [125, 600]]",
    ),
    ("fence_offset = 1", "fence_offset = 25"),
    ("narrowest_edging = 0.125", "narrowest_edging = 3"),
    ("kerf = 0.1875", "kerf = 4.8"),
    ("end_trim = 0.5", "end_trim = 12"),
    ("shortest = 12", "shortest = 300"),
    ("#widths = [1, 4]", "widths = [25, 100]"),
    ("#joint = 0.125", "joint = 3"),
    ("#scale = \"0.001 in\"", "#scale = \"0.01 mm\""),
];

/// The arguments of `roughmill init`.
#[derive(clap::Args)]
pub struct Init {
    /// The unit of the config and of the sample order
    #[arg(long, default_value = "in")]
    unit: Unit,
    #[command(flatten)]
    place: Folder,
}

/// The folder that `init` or the man pages are written to.
#[derive(clap::Args)]
pub struct Folder {
    /// Where to write
    #[arg(default_value = ".")]
    folder: PathBuf,
}

impl Init {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let folder = &self.place.folder;
        let paths = ["roughmill.toml", "sample-order.csv"].map(|name| folder.join(name));
        let texts = match self.unit {
            Unit::In => [CONFIG.into(), SAMPLE_ORDER.into()],
            Unit::Mm => [metric_config(), METRIC_ORDER.into()],
        };
        if let Some(path) = paths.iter().find(|path| path.exists()) {
            let remedy = "Move it aside, or name another folder.";
            return Err(InputError::new("the file is already there", remedy).in_file(path).into());
        }
        for (path, text) in paths.iter().zip(texts) {
            let file = fs::create_dir_all(folder).and_then(|()| File::create_new(path));
            file.and_then(|mut file| file.write_all(text.as_bytes()))
                .map_err(|error| unwritable(&error, path))?;
        }
        let [config, order] = paths.map(|path| path.display().to_string());
        Ok(output.print(&json!({ "config": config, "order": order }), || {
            format!("Wrote {config} and {order}. Try `roughmill demo --config {config}`.")
        })?)
    }
}

fn metric_config() -> String {
    let metric = |line| IN_MILLIMETRES.iter().find(|it| it.0 == line).map_or(line, |it| it.1);
    CONFIG.lines().map(metric).flat_map(|line| [line, "\n"]).collect()
}

impl Folder {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_metric_config_keeps_no_length_in_inches() {
        let keys = |text: &str| crate::settings::Settings::from_text(text).unwrap().keys.0;
        let (inches, mut same) = (keys(CONFIG), keys(&metric_config()));
        same.retain(|key, value| key[0] == "machine" && inches.get(key) == Some(value));
        assert_eq!(Vec::from_iter(same.into_keys()), [["machine", "rip", "blades"]]);
    }
}
