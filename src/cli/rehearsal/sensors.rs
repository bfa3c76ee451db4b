//! `roughmill sim sensors`

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use serde_json::json;

use super::InfeedArgs;
use crate::cli::output::{Output, unwritable};
use crate::files::{self, InputError};
use crate::model::words::count;
use crate::model::{Board, Feed, Length};
use crate::settings::Settings;
use crate::sim::lumber::against_the_fence;
use crate::sim::sensors::{Mishaps, SensorLayout, Sensors};

/// The gap between boards. It is no multiple of the pitch, so that ends fall between triggers.
const GAP: Length = Length::inches(18.07);
const FILES: [&str; 3] = ["laser.rm1", "ultrasonic.rm1", "truth.jsonl"];

/// The arguments of `sim sensors`.
#[derive(clap::Args)]
pub struct Args {
    /// Where to write laser.rm1, ultrasonic.rm1 and the boards as they were, truth.jsonl
    folder: PathBuf,
    /// The line, with its encoder and its sensors' positions
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    #[command(flatten)]
    infeed: InfeedArgs,
    /// Stop after this many boards
    #[arg(long, value_name = "N", default_value_t = 20)]
    count: usize,
    /// The sensors' noise, as a percentage of the usual
    #[arg(long, value_name = "N", default_value_t = 100)]
    noise: u16,
    /// An ultrasonic channel that gives no readings, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    dead_channel: Option<u16>,
}

impl Args {
    /// Writes the three files.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = Settings::load(&self.config)?;
        let layout = SensorLayout::of(&settings.scanners, settings.unit).ok_or_else(|| {
            let error = InputError::new("raw sensors need it", "See docs/sensors.md.");
            error.in_field("scanners.encoder").in_file(&self.config)
        })?;
        let layout = SensorLayout { noise: f64::from(self.noise) / 100.0, ..layout };
        let dead_channel = self.dead_channel.map(|channel| usize::from(channel) - 1);
        let mishaps = Mishaps { dead_channel, ..Mishaps::everyday() };
        let mut sensors = Sensors::new(layout, mishaps, self.infeed.lumber.seed);
        let boards = self.infeed.as_given(settings.rules.edger.is_some())?;
        let boards = self.infeed.lumber.warped(boards, self.infeed.lumber.crooked).take(self.count);

        std::fs::create_dir_all(&self.folder).map_err(|error| unwritable(&error, &self.folder))?;
        let [laser, array, truth] = FILES.map(|name| {
            let path = self.folder.join(name);
            File::create_new(&path).map(BufWriter::new).map_err(|error| unwritable(&error, &path))
        });
        let (mut laser, mut array, mut truth) = (laser?, array?, truth?);
        let (mut laid, mut triggers) = (0_u64, 0_u64);
        for board in boards.map(against_the_fence) {
            let id = sensors.lay(board.clone(), GAP).to_string();
            writeln!(truth, "{}", files::boards::to_line(&Board { id, ..board }))?;
            laid += 1;
        }
        while !sensors.is_empty() {
            for (feed, frame) in sensors.trigger() {
                if feed == Feed::Laser { &mut laser } else { &mut array }.write_all(&frame)?;
            }
            triggers += 1;
        }
        [laser, array, truth].iter_mut().try_for_each(Write::flush)?;
        let text = || format!("Wrote {} to {}.", count(laid, "board"), self.folder.display());
        Ok(output.print(&json!({ "boards": laid, "triggers": triggers }), text)?)
    }
}
