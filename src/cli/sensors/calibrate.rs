//! `roughmill calibrate`

use serde_json::json;

use super::{Files, Frames};
use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::files::{InputError, Measure};
use crate::model::words::count;
use crate::model::{Decimal, Feed, Length, Rect, Unit, limits};
use crate::scanner::{Calibrated, Calibration, CalibrationError, Frame};
use crate::settings::links::Mounting;

/// The doubt in the scale is told as an error at the far end of a long board.
const LONG_BOARD: Length = Length::inches(192.0);

/// The arguments of `calibrate`.
#[derive(clap::Args)]
#[command(after_help = "Record a square-edged board as it passes against the fence, once or \
    several times. This prints the keys for the config, and changes nothing.")]
pub struct Args {
    /// The test board's length, by tape
    #[arg(long)]
    length: Measure,
    /// Its width
    #[arg(long)]
    width: Measure,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    config: ConfigArg,
}

impl Args {
    /// Prints the keys.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let unit = settings.unit;
        let board = Rect::sized(self.length.resolve(unit), self.width.resolve(unit));
        for (flag, side, most) in [
            ("--length", board.length(), limits::BOARD_LENGTH),
            ("--width", board.width(), limits::BOARD_WIDTH),
        ] {
            if !(limits::SHORTEST_PART..=most).contains(&side) {
                let problem = format!("{} is no size for a board", side.with_unit(unit));
                return Err(InputError::new(problem, "Check its unit.").in_field(flag).into());
            }
        }
        let refusal = |error: CalibrationError| InputError::new(error.to_string(), error.remedy());
        let mut calibration = Calibration::default();
        for (scanner, path) in self.files.with_scanners(&settings, &self.config)? {
            let mut frames = Frames::open(scanner, path)?;
            while let Some(frame) = frames.next()? {
                if let Frame::Raw(frame) = frame {
                    calibration.take(frame).map_err(|error| refusal(error).in_file(path))?;
                }
            }
        }
        let mut found = calibration.finish(board, unit).map_err(refusal)?;
        // The PLC counts from position 0, so the laser stays where the config has it.
        let raw = settings.scanners.iter().find_map(|scanner| scanner.raw);
        found.laser.position = raw.map_or(Length::ZERO, |raw| raw.laser.position);
        found.ultrasonic.iter_mut().for_each(|array| array.position += found.laser.position);

        let number = |length| Decimal::length(length, unit);
        let mounting = |it: Mounting| json!({ "position": number(it.position), "y_offset": number(it.y_offset) });
        let record = json!({
            "unit": unit, "passes": found.passes, "encoder": number(found.encoder),
            "encoder_doubt": found.doubt,
            "laser": mounting(found.laser), "ultrasonic": found.ultrasonic.map(mounting),
        });
        Ok(output.print(&record, || as_config(&found, unit))?)
    }
}

fn as_config(found: &Calibrated, unit: Unit) -> String {
    let mut text = format!(
        "# From {} of the test board. The scale is good to {:.2} {unit} in {}; more passes improve it.\n\
         [scanners]\nencoder = {}",
        count(found.passes, "run"),
        found.doubt * LONG_BOARD.to_f64(unit),
        LONG_BOARD.with_unit(unit),
        found.encoder.decimal(unit),
    );
    for (feed, mounting) in [(Feed::Laser, Some(found.laser)), (Feed::Ultrasonic, found.ultrasonic)]
    {
        let Some(Mounting { position, y_offset }) = mounting else { continue };
        let [position, y_offset] = [position, y_offset].map(|length| length.decimal(unit));
        text +=
            &format!("\n\n[scanners.{}]\nposition = {position}\ny_offset = {y_offset}", feed.key());
    }
    text
}
