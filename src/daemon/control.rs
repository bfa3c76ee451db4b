//! The daemon's end of the control socket. Whoever may open the socket may steer the line.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::bail;
use nix::unistd::{Uid, User};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixSocket, UnixStream};
use tokio::sync::{Semaphore, mpsc, oneshot};
use tokio::task::{JoinError, spawn_blocking};
use tokio::time::error::Elapsed;
use tokio::time::timeout;

use super::orders::logged;
use super::protocol::{PATIENCE, REQUEST_BYTES, Reply, Request, SentOrder};
use super::reload::KeysInForce;
use super::{Event, Question};
use crate::files::{self, InputError, ListFormat, text};
use crate::line::Command;
use crate::line::book::OrderKind;
use crate::model::{Machine, limits};
use crate::settings::Settings;
use crate::status::Status;
use crate::wire;

/// Removes the socket's file when dropped.
pub struct Socket(PathBuf);

impl Drop for Socket {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// Why a request got no answer from the line. It reads as a sentence for the operator.
#[derive(Debug, thiserror::Error)]
enum Unanswered {
    #[error("The daemon cannot read the request ({0}). Restart it after an upgrade.")]
    Unreadable(#[from] serde_json::Error),
    #[error("Send an order as its file, so that its sizes are checked.")]
    UncheckedOrder,
    #[error(transparent)]
    OrderFile(#[from] InputError),
    #[error(
        "The daemon failed on this request. Report it, with the log and any file that was sent."
    )]
    Panicked(#[from] JoinError),
    #[error("The connection failed.")]
    Broken(#[from] io::Error),
    #[error("The request took too long.")]
    TooSlow(#[from] Elapsed),
}

/// What it takes to turn a request into a question for the supervisor.
struct Responder {
    lists: ListFormat,
    machine: Machine,
    keys: Arc<KeysInForce>,
    events: mpsc::Sender<Event>,
}

pub fn listen(
    settings: &Settings,
    keys: Arc<KeysInForce>,
    events: mpsc::Sender<Event>,
) -> anyhow::Result<(Socket, impl Future<Output = ()> + use<>)> {
    let path = &settings.service.socket;
    if std::os::unix::net::UnixStream::connect(path).is_ok() {
        bail!("another roughmill listens on {}. Stop it first.", path.display());
    }
    let listener = bind(path).map_err(|error| {
        let remedy = "Set control.socket to a short path in a folder that this user may write in.";
        InputError::from_io(&error, "the control socket cannot be made", remedy, path)
    })?;
    let (lists, machine) = (settings.lists.clone(), settings.machine.clone());
    let responder = Responder { lists, machine, keys, events };
    Ok((Socket(path.clone()), serve(listener, Arc::new(responder))))
}

fn bind(path: &Path) -> io::Result<UnixListener> {
    if fs::symlink_metadata(path).is_ok_and(|stale| stale.file_type().is_socket()) {
        fs::remove_file(path)?;
    }
    let socket = UnixSocket::new_stream()?;
    socket.bind(path)?;
    // Nobody can connect before `listen`, so nobody gets in under the umask's permissions.
    fs::set_permissions(path, Permissions::from_mode(0o660))?;
    socket.listen(limits::CONNECTIONS as u32)
}

async fn serve(listener: UnixListener, responder: Arc<Responder>) {
    let permits = Arc::new(Semaphore::new(limits::CONNECTIONS));
    while let Ok(permit) = permits.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let talk = talk(stream, responder.clone());
        tokio::spawn(async move { (talk.await, drop(permit)) });
    }
}

async fn talk(mut stream: UnixStream, responder: Arc<Responder>) -> io::Result<()> {
    let reply = match hear(&mut stream, responder).await {
        Ok(reply) => reply,
        // Silence has the client say that the change may or may not have been made.
        Err(Unanswered::Broken(_) | Unanswered::TooSlow(_)) => return Ok(()),
        Err(why @ Unanswered::Panicked(_)) => Reply::Unable(why.to_string()),
        Err(why) => Reply::Refused(why.to_string()),
    };
    let line = spawn_blocking(move || serde_json::to_string(&reply)).await?? + "\n";
    timeout(PATIENCE, stream.write_all(line.as_bytes())).await?
}

/// Parsing, or looking up a user, may be slow. So it is done off these threads, which serve the links.
async fn hear(stream: &mut UnixStream, responder: Arc<Responder>) -> Result<Reply, Unanswered> {
    let uid = Uid::from_raw(stream.peer_cred()?.uid());
    let (mut stream, mut line) = (BufReader::new(stream), Vec::new());
    timeout(PATIENCE, (&mut stream).take(REQUEST_BYTES).read_until(b'\n', &mut line)).await??;
    let mut request: Request = spawn_blocking(move || serde_json::from_slice(&line)).await??;
    if let Request::Order(SentOrder { length, bytes, file, .. }) = &mut request {
        if *length as u64 > text::FILE_BYTES {
            return Err(text::too_large(text::FILE_BYTES).in_file(file).into());
        }
        bytes.resize(*length, 0);
        timeout(PATIENCE, stream.read_exact(bytes)).await??;
    }
    timeout(request.patience(), spawn_blocking(move || responder.answer(uid, request))).await??
}

impl Responder {
    fn answer(&self, uid: Uid, request: Request) -> Result<Reply, Unanswered> {
        let command = match request {
            Request::Status => {
                let Some(status) = self.tell(Event::StatusAsked) else { return Ok(stopping()) };
                let config = self.keys.compare_with_file();
                return Ok(Reply::Status(Box::new(Status { config, ..Status::clone(&status) })));
            }
            Request::Jobs => return Ok(self.ask(Question::Jobs)),
            Request::WireLog(on) => {
                wire::set_logging(on);
                Command::Remark(format!("wire logging {}", if on { "on" } else { "off" }))
            }
            Request::Command(Command::Add { .. } | Command::Change { lines: Some(_), .. }) => {
                return Err(Unanswered::UncheckedOrder);
            }
            Request::Command(command) => command,
            Request::Order(order) => self.order(order)?,
        };
        let user = User::from_uid(uid).ok().flatten();
        let who = user.map_or_else(|| format!("uid {uid}"), |user| user.name);
        Ok(self.ask(Question::Command { who, command }))
    }

    fn order(&self, sent: SentOrder) -> Result<Command, InputError> {
        let SentOrder { name, drop_tallies, priority, file, .. } = sent;
        let format = self.lists.with(sent.unit, sent.columns.as_deref())?;
        let order = files::order::parse_in_full(&sent.bytes, &format, &self.machine);
        let lines = logged(&file, order.map_err(|error| error.in_file(&file))?);
        let kind = OrderKind::Lumber;
        Ok(match sent.replace {
            true => Command::Change { name, priority, lines: Some(lines), drop_tallies },
            false => Command::Add { name, kind, priority: priority.unwrap_or(0), lines },
        })
    }

    fn ask(&self, question: Question) -> Reply {
        self.tell(|asker| Event::Asked(question, asker)).unwrap_or_else(stopping)
    }

    /// Sends an event to the supervisor, and waits for its answer. `None` if it has stopped.
    fn tell<T>(&self, event: impl FnOnce(oneshot::Sender<T>) -> Event) -> Option<T> {
        let (asker, answer) = oneshot::channel();
        let _ = self.events.blocking_send(event(asker));
        answer.blocking_recv().ok()
    }
}

fn stopping() -> Reply {
    Reply::Unable("the daemon is stopping".into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::daemon::Options;
    use crate::daemon::client::Client;

    #[test]
    fn a_request_past_a_limit_is_refused_with_that_limit() {
        let (folder, mut settings) = (tempfile::tempdir().unwrap(), Settings::reference());
        settings.service.socket = folder.path().join("control.sock");
        let client = Client { socket: settings.service.socket.clone() };
        let options = Options { settings, config: None, shadow: false };
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let _in_runtime = runtime.enter();
        let keys = Arc::new(KeysInForce::new(&options));
        let (_socket, serving) = listen(&options.settings, keys, mpsc::channel(1).0).unwrap();
        runtime.spawn(serving);

        let length = text::FILE_BYTES as usize + 1;
        let order = serde_json::json!({
            "name": "a", "replace": false, "drop_tallies": false, "file": "a.csv", "length": length,
        });
        let order = SentOrder { bytes: vec![0; length], ..serde_json::from_value(order).unwrap() };
        let remark = Command::Remark("a".repeat(REQUEST_BYTES as usize));
        for (request, limit) in
            [(Request::Order(order), "16 MiB"), (Request::Command(remark), "32 MiB")]
        {
            let error = client.change(&request).unwrap_err();
            assert!(error.is::<InputError>() && error.to_string().contains(limit), "{error}");
        }
    }
}
