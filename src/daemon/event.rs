//! Everything that can wake the supervisor.

use tokio::sync::oneshot;

use super::protocol::Reply;
use super::reload::Reload;
use crate::files::InputError;
use crate::line::{Alarm, Answer, Command};
use crate::status::LazyStatus;
use crate::{saw, scanner};

/// Events that may wait for the supervisor. Past this, their senders wait.
pub const EVENTS_QUEUED: usize = 64;

/// Something that a task or a thread tells the supervisor.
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
