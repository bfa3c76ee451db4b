//! `roughmill run`

use std::process::ExitCode;

use crate::cli::exit::exit_code;
use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::daemon::{Daemon, Options, logging};
use crate::settings::Settings;
use crate::settings::service::{Log, LogFormat};

/// The arguments of `roughmill run`.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    config: ConfigArg,
    /// Plan every board on a ledger of its own, and write to no saw
    #[arg(long)]
    shadow: bool,
}

impl Args {
    pub fn run(self, output: &Output) -> anyhow::Result<ExitCode> {
        let settings = Settings::load_line(&self.config.config)?;
        let log = settings.service.log;
        let format = if output.json { LogFormat::Json } else { log.format };
        let _flushed = logging::start(Log { format, ..log });
        let options = Options { settings, config: Some(self.config.config), shadow: self.shadow };
        let Err(error) = Daemon::start(options).and_then(Daemon::run) else {
            return Ok(ExitCode::SUCCESS);
        };
        tracing::error!("{error:#}");
        Ok(exit_code(&error))
    }
}
