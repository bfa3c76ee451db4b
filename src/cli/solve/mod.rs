#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _output: &mut super::Output) -> anyhow::Result<std::process::ExitCode> {
        match self {}
    }
}
