//! A command's end of the control socket.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;

use anyhow::{Context, anyhow, bail};

use super::protocol::{PATIENCE, REQUEST_BYTES, Reply, Request};
use crate::files::{InputError, describe_io};
use crate::status::{JobStatus, Status};

/// Sends one request at a time to the daemon that listens on `socket`.
pub struct Client {
    pub socket: PathBuf,
}

impl Client {
    pub fn status(&self) -> anyhow::Result<Status> {
        match self.ask(&Request::Status)? {
            Reply::Status(status) => Ok(*status),
            other => Err(failure(other)),
        }
    }

    pub fn jobs(&self) -> anyhow::Result<Vec<JobStatus>> {
        match self.ask(&Request::Jobs)? {
            Reply::Jobs(jobs) => Ok(jobs),
            other => Err(failure(other)),
        }
    }

    /// Returns what was done, once it is in the ledger.
    pub fn change(&self, request: &Request) -> anyhow::Result<String> {
        match self.ask(request)? {
            Reply::Done(what) => Ok(what),
            other => Err(failure(other)),
        }
    }

    fn ask(&self, request: &Request) -> anyhow::Result<Reply> {
        let socket = self.socket.display();
        let stream = match UnixStream::connect(&self.socket) {
            Ok(stream) => stream,
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                bail!("you may not open {socket}. Join the roughmill group, or use sudo.")
            }
            Err(error) => bail!(
                "no daemon answers on {socket} ({}). See `systemctl status roughmill`, or name its config with --config.",
                describe_io(&error)
            ),
        };
        let line = serde_json::to_string(request)? + "\n";
        if line.len() as u64 > REQUEST_BYTES {
            let problem = format!("the request is past the limit of {} MiB", REQUEST_BYTES >> 20);
            return Err(InputError::new(problem, "Split the order in two.").into());
        }
        let reply = exchange(&stream, &line, request).unwrap_or_default();
        serde_json::from_str(&reply).context(
            "the daemon gave no answer. Check with `roughmill status` before you repeat a change",
        )
    }
}

fn exchange(mut stream: &UnixStream, line: &str, request: &Request) -> io::Result<String> {
    stream.set_read_timeout(Some(request.patience()))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.write_all(line.as_bytes())?;
    if let Request::Order(order) = request {
        // A daemon that refuses the line does not take the file, and its answer says why.
        let _ = stream.write_all(&order.bytes);
    }
    let mut reply = String::new();
    BufReader::new(stream).read_line(&mut reply).map(|_| reply)
}

fn failure(reply: Reply) -> anyhow::Error {
    match reply {
        Reply::Refused(why) => InputError::new("nothing was changed", why).into(),
        Reply::Unable(why) => anyhow!("nothing was changed: {why}"),
        Reply::Unstored(what) => anyhow!(
            "{what}, but the ledger cannot be written. Do not repeat it: it is stored once the \
             alarm in `roughmill status` is over, unless the daemon stops first."
        ),
        Reply::Status(_) | Reply::Jobs(_) | Reply::Done(_) => {
            anyhow!("the daemon answered another question. Restart it after an upgrade.")
        }
    }
}
