//! The daemon: the [`Line`] wired to real links, a ledger and a clock.
//!
//! Links, signals and the control socket are tokio tasks, and each request for slow work gets a thread. They all
//! send [`Event`]s to one [`supervisor`], which alone touches the line and the ledger.

pub mod client;
mod control;
mod event_log;
mod feeds;
mod folder;
mod gather;
pub mod logging;
mod orders;
pub mod protocol;
mod reload;
mod supervisor;
mod systemd;
mod workers;

use std::path::PathBuf;
use std::sync::Arc;

use tokio::runtime::Runtime;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::task::JoinSet;

use self::orders::ConfiguredOrders;
pub use self::orders::order_name;
use self::protocol::Reply;
use self::reload::{KeysInForce, Reload};
use self::supervisor::{Channels, Supervisor};
use crate::files::InputError;
use crate::ledger::{self, Ledger};
use crate::line::{Alarm, Answer, Command, CommandError, Line, Outbox};
use crate::saw::{self, PostedCommands};
use crate::scanner;
use crate::settings::Settings;
use crate::status::{LazyStatus, View};

/// The config in force, where it came from, and the mode.
#[derive(Clone)]
pub struct Options {
    pub settings: Settings,
    /// The file that SIGHUP reads again.
    pub config: Option<PathBuf>,
    /// Plan every board, on a ledger of its own, and talk to no saw.
    pub shadow: bool,
}

/// A daemon whose ledger and links are open, and whose supervisor has yet to run.
pub struct Daemon {
    supervisor: Supervisor,
    stopper: Stopper,
    _socket: control::Socket,
    runtime: Runtime,
}

/// Stops the daemon as SIGTERM does, from any thread outside the runtime.
#[derive(Clone)]
pub struct Stopper(mpsc::Sender<Event>);

impl Stopper {
    pub fn stop(&self) {
        // It fails only if the daemon has stopped already.
        let _ = self.0.blocking_send(Event::Stop);
    }
}

impl Daemon {
    /// Opens the ledger and starts the links. No device has to be there yet.
    pub fn start(mut options: Options) -> anyhow::Result<Self> {
        if options.shadow {
            options.settings.use_shadow();
        }
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
        let in_runtime = runtime.enter();
        let (sender, events) = mpsc::channel(EVENTS_QUEUED);
        let mut tasks = JoinSet::new();
        tasks.spawn(signals(sender.clone())?);
        tasks.spawn(reload::on_hang_up(options.clone(), sender.clone())?);

        let (settings, ledger_settings) = (&options.settings, &options.settings.service.ledger);
        let (mut ledger, stored) = Ledger::open(ledger_settings)?;
        for hazard in ledger::hazards(&ledger_settings.path) {
            tracing::warn!("the ledger {} {hazard}", ledger_settings.path.display());
        }
        let mut line = Line::new(Arc::new(settings.rules.clone()), stored, rand::random());
        ConfiguredOrders::read(settings).book(&mut line)?;
        let to_supervisor = sender.clone();
        ledger.finish_checking(move |error| report_failed_check(&error, &to_supervisor))?;

        let keys = Arc::new(KeysInForce::new(&options));
        let (socket, serving) = control::listen(settings, keys.clone(), sender.clone())?;
        tasks.spawn(serving);
        if let Some(path) = settings.service.orders.folder.clone() {
            folder::watch(path, settings, sender.clone());
        }
        tasks.spawn(scanner::serve(settings.scanners.clone(), sender.clone()));
        let post = watch::Sender::new(PostedCommands::new(Outbox::first_commands(&line)));
        let mut buses = JoinSet::new();
        for links in saw::by_bus(if options.shadow { &[] } else { &settings.saws }) {
            buses.spawn(saw::serve(links, post.subscribe(), sender.clone()));
        }
        let view = watch::Sender::new(Arc::new(View::default()));
        crate::web::start(&settings.service, view.subscribe());

        let channels = Channels { events, sender: sender.clone(), post, view, keys, tasks, buses };
        let supervisor = Supervisor::new(options, line, ledger, channels);
        drop(in_runtime);
        Ok(Self { supervisor, stopper: Stopper(sender), _socket: socket, runtime })
    }

    /// A command for a line that has yet to run. It is stored by the first pass.
    pub fn command(&mut self, who: &str, command: Command) -> Result<String, CommandError> {
        self.supervisor.line.command(who, command)
    }

    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Supervises the line on this thread until it is told to stop.
    pub fn run(self) -> anyhow::Result<()> {
        let result = self.supervisor.run(self.runtime.handle());
        // A name lookup that hangs must not keep the process alive.
        self.runtime.shutdown_background();
        result
    }
}

fn signals(events: mpsc::Sender<Event>) -> std::io::Result<impl Future<Output = ()>> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    // Once this is handled, a limit on file size fails a write as a full disk does.
    drop(signal(SignalKind::from_raw(nix::libc::SIGXFSZ))?);
    Ok(async move {
        while !events.is_closed() {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
            let _ = events.send(Event::Stop).await;
        }
    })
}

fn report_failed_check(error: &anyhow::Error, events: &mpsc::Sender<Event>) {
    match error.downcast_ref::<InputError>().filter(|error| !error.is_transient) {
        Some(damage) => drop(events.blocking_send(Event::Damaged(damage.clone()))),
        None => tracing::warn!("{error} Its full check waits for the next start."),
    }
}

/// Events that may wait for the supervisor. Past this, their senders wait.
pub const EVENTS_QUEUED: usize = 64;

/// Everything that can wake the supervisor: what a task or a thread tells it.
pub enum Event {
    Scanner(scanner::Event),
    Saw(saw::Event),
    Answered(Answer),
    /// The answer is sent once whatever it reports is stored.
    Asked(Question, oneshot::Sender<Reply>),
    StatusAsked(oneshot::Sender<LazyStatus>),
    /// All that is wrong in the watched folder now.
    FolderAlarms(Vec<Alarm>),
    Damaged(InputError),
    /// The config is being read again. [`Event::Reloaded`] always follows.
    Reloading,
    /// `None` if the old config stays in force.
    Reloaded(Option<Box<Reload>>),
    Stop,
}

/// What an operator or the watched folder wants of the line.
pub enum Question {
    Jobs,
    Command {
        who: String,
        command: Command,
    },
    /// An order from the watched folder. `key` tells the file from any other.
    File {
        key: String,
        command: Command,
    },
}

impl From<scanner::Event> for Event {
    fn from(event: scanner::Event) -> Self {
        Self::Scanner(event)
    }
}

impl From<saw::Event> for Event {
    fn from(event: saw::Event) -> Self {
        Self::Saw(event)
    }
}
