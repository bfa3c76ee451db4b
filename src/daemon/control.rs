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

use super::event::{Event, Question};
use super::keys::KeysInForce;
use super::orders::{logged, order_name};
use super::protocol::{Reply, Request};
use crate::files::{self, InputError, ListFormat};
use crate::line::Command;
use crate::line::book::OrderKind;
use crate::model::{Machine, limits};
use crate::settings::Settings;
use crate::wire;

const REQUEST_BYTES: u64 = 32 << 20;
/// How long one client may keep its connection.
const PATIENCE: Duration = Duration::from_secs(20);

/// Removes the socket's file when dropped.
pub struct Socket(PathBuf);

impl Drop for Socket {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// Why a request never reached the line. It reads as a sentence for the operator.
#[derive(Debug, thiserror::Error)]
enum BadRequest {
    #[error("The daemon cannot read the request ({0}). Restart it after an upgrade.")]
    Unreadable(#[from] serde_json::Error),
    #[error("Send an order as its file, so that its sizes are checked.")]
    UncheckedOrder,
    #[error(transparent)]
    OrderFile(#[from] InputError),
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
    let responder = Responder {
        lists: settings.lists.clone(),
        machine: settings.machine.clone(),
        keys,
        events,
    };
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
        let talk = tokio::time::timeout(PATIENCE, talk(stream, responder.clone()));
        tokio::spawn(async move { (talk.await, drop(permit)) });
    }
}

async fn talk(mut stream: UnixStream, responder: Arc<Responder>) -> io::Result<()> {
    let uid = Uid::from_raw(stream.peer_cred()?.uid());
    let mut request = Vec::new();
    BufReader::new((&mut stream).take(REQUEST_BYTES)).read_until(b'\n', &mut request).await?;
    // Reading a workbook or looking up a user may be slow, and these threads serve the links.
    let reply = tokio::task::spawn_blocking(move || {
        let reply =
            responder.answer(uid, &request).unwrap_or_else(|why| Reply::Refused(why.to_string()));
        serde_json::to_string(&reply)
    });
    stream.write_all((reply.await?? + "\n").as_bytes()).await
}

impl Responder {
    fn answer(&self, uid: Uid, request: &[u8]) -> Result<Reply, BadRequest> {
        let request = serde_json::from_slice(request)?;
        let command = match request {
            Request::Status => {
                let mut reply = self.ask(Question::Status);
                if let Reply::Status(status) = &mut reply {
                    status.config = self.keys.compare_with_file();
                }
                return Ok(reply);
            }
            Request::Jobs => return Ok(self.ask(Question::Jobs)),
            Request::WireLog(on) => {
                wire::set_logging(on);
                Command::Remark(format!("wire logging {}", if on { "on" } else { "off" }))
            }
            Request::Command(Command::Add { .. } | Command::Change { lines: Some(_), .. }) => {
                return Err(BadRequest::UncheckedOrder);
            }
            Request::Command(command) => command,
            Request::Order {
                name,
                replace,
                drop_tallies,
                priority,
                unit,
                columns,
                file,
                bytes,
            } => {
                let format = self.lists.with(unit, columns.as_deref())?;
                let order = files::order::parse_in_full(&bytes, &format, &self.machine);
                let lines = logged(&file, order.map_err(|error| error.in_file(&file))?);
                let (name, kind) = (name.unwrap_or_else(|| order_name(&file)), OrderKind::Lumber);
                match replace {
                    true => Command::Change { name, priority, lines: Some(lines), drop_tallies },
                    false => Command::Add { name, kind, priority: priority.unwrap_or(0), lines },
                }
            }
        };
        let user = User::from_uid(uid).ok().flatten();
        let who = user.map_or_else(|| format!("uid {uid}"), |user| user.name);
        Ok(self.ask(Question::Command { who, command }))
    }

    fn ask(&self, question: Question) -> Reply {
        let (asker, answer) = oneshot::channel();
        let _ = self.events.blocking_send(Event::Asked(question, asker));
        answer.blocking_recv().unwrap_or_else(|_| Reply::Unable("the daemon is stopping".into()))
    }
}
