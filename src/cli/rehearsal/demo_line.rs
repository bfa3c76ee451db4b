//! The line that the demo runs when it is given no config.

use crate::files::InputError;
use crate::settings::Settings;
use crate::sim;

/// The flags that shape the demo's own line.
#[derive(clap::Args)]
pub struct DemoLine {
    /// Edge each board first. The synthetic lumber is then waney
    #[arg(long, conflicts_with = "config")]
    pub edger: bool,
    /// Run a panel job on the panel saw: a sample, or --order with --sheets
    #[arg(long, conflicts_with_all = ["edger", "boards"])]
    pub panel: bool,
    /// Link every device by a pseudo-terminal, with the saws on one Modbus RTU bus
    #[arg(long, conflicts_with = "config")]
    serial: bool,
    /// Measure the boards with a synthetic laser and ultrasonic array, which send raw frames
    #[arg(long, conflicts_with_all = ["config", "panel", "serial"])]
    raw_sensors: bool,
}

impl DemoLine {
    /// The reference machine, with a crosscut saw whose steps a register can hold. The rig replaces
    /// each address. Cells show no defect's kind, so part grades need `whole_boards`.
    pub fn settings(&self, whole_boards: bool) -> Result<Settings, InputError> {
        let mut text = String::from("machine.crosscut.resolution = 0.001\n");
        if self.raw_sensors {
            text += sim::RAW_SENSORS;
        }
        let whole_boards = whole_boards && !self.raw_sensors;
        let feeds: &[&str] = if whole_boards { &["boards"] } else { &["ultrasonic", "laser"] };
        for feed in feeds {
            let link = if self.serial { "serial" } else { "connect" };
            text += &format!("scanners.{feed}.{link} = '{feed}:1'\n");
        }
        let saws =
            [("rip", true), ("crosscut", true), ("edger", self.edger), ("panel", self.panel)];
        for ((saw, _), unit_id) in saws.into_iter().filter(|&(_, fitted)| fitted).zip(1..) {
            let link =
                if self.serial { "serial = 'bus'".into() } else { format!("tcp = '{saw}:1'") };
            text += &format!("saws.{saw} = {{ {link}, unit_id = {unit_id}, window = 10000 }}\n");
        }
        if self.edger {
            text += "[edger]\n";
        }
        Settings::from_text(&text)
    }
}
