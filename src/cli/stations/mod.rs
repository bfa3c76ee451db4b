//! The commands of the edger and the panel saw.

mod edge;
pub mod panel;
mod sequence;

use std::process::ExitCode;

use super::Output;
use crate::files::Measure;
use crate::model::{Length, Unit};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the widest pair of parallel cuts inside each board's wane
    Edge(edge::Args),
    /// Accept or refuse a cutting diagram, and put its cuts in order
    Sequence(sequence::Args),
    /// Plan how to saw an order of parts from sheets
    Panel(panel::Args),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Edge(args) => args.run(output),
            Self::Sequence(args) => args.run(output),
            Self::Panel(args) => args.run(output),
        }
    }
}

/// Reads a flag's length, which may be zero but not less.
fn length(text: &str) -> Result<Measure, String> {
    let measure: Measure = text.parse()?;
    match measure.resolve(Unit::In) < Length::ZERO {
        true => Err("a length cannot be negative".into()),
        false => Ok(measure),
    }
}

/// Reads a flag's number from 0 to `MOST`.
fn up_to<const MOST: u8>(text: &str) -> Result<f64, String> {
    (text.parse().ok().filter(|number| (0.0..=f64::from(MOST)).contains(number)))
        .ok_or_else(|| format!("give a number from 0 to {MOST}"))
}
