//! The commands that try one link at a time, with no wood at stake.

mod test_saw;
mod watch;

pub use self::test_saw::TestSaw;
pub use self::watch::Watch;
use crate::cli::inputs::ConfigArg;
use crate::files::InputError;

fn block_on<T>(work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work)
}

fn unconfigured(table: String, config: &ConfigArg) -> InputError {
    InputError::new(format!("there is no [{table}]"), "Add it first.").in_file(&config.config)
}
