//! The simulated devices' ends of their links: loopback sockets and pseudo-terminals, and nothing
//! else, so that synthetic boards can never reach a real line.

use std::fs::{self, File};
use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::termios::{self, SetArg};

use crate::files::InputError;
use crate::settings::links::FeedSource;

/// Whether the devices go where the config says, or anywhere free with the config made to match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placing {
    AsConfigured,
    Anywhere,
}

/// A pseudo-terminal, which stands in for a serial port.
pub struct Pty {
    pub master: File,
    /// While this is open, the daemon may close and reopen its end.
    _slave: OwnedFd,
}

impl Pty {
    pub fn open(device: &mut String, placing: Placing) -> anyhow::Result<Self> {
        let pty = nix::pty::openpty(None, None).context("cannot open a pseudo-terminal")?;
        let mut modes = termios::tcgetattr(&pty.slave)?;
        termios::cfmakeraw(&mut modes);
        termios::tcsetattr(&pty.slave, SetArg::TCSANOW, &modes)?;
        let (name, link) = (nix::unistd::ttyname(&pty.slave)?, Path::new(device.as_str()));
        if placing == Placing::Anywhere {
            *device = name.display().to_string();
        } else {
            if !link.starts_with("/dev")
                && link.read_link().is_ok_and(|to| to.starts_with("/dev/pts"))
            {
                fs::remove_file(link)?;
            }
            if link.starts_with("/dev") || std::os::unix::fs::symlink(name, link).is_err() {
                let remedy = "Name a free path outside /dev, such as /tmp/rip-saw.";
                return Err(InputError::new(format!("{device} cannot be simulated"), remedy).into());
            }
        }
        Ok(Self { master: pty.master.into(), _slave: pty.slave })
    }
}

pub fn listen(address: &mut String, placing: Placing) -> anyhow::Result<TcpListener> {
    let at = match placing {
        Placing::AsConfigured => on_loopback(address)?,
        Placing::Anywhere => (Ipv4Addr::LOCALHOST, 0).into(),
    };
    let listener = TcpListener::bind(at).with_context(|| format!("cannot listen on {at}"))?;
    *address = listener.local_addr()?.to_string();
    Ok(listener)
}

fn on_loopback(address: &str) -> Result<SocketAddr, InputError> {
    let by_name =
        || address.starts_with("localhost:").then(|| address.to_socket_addrs().ok()?.next());
    let parsed = address.parse().ok().or_else(|| by_name().flatten());
    parsed.filter(|at: &SocketAddr| at.ip().is_loopback()).ok_or_else(|| {
        let remedy = "Simulated devices stay on this PC: use an address such as 127.0.0.1:5020.";
        InputError::new(format!("{address} cannot be simulated"), remedy)
    })
}

/// A scanner's way to the daemon.
pub enum Outlet {
    Serial(Pty),
    Listening(TcpListener, Option<TcpStream>),
    Calling(SocketAddr, Option<TcpStream>),
}

impl Outlet {
    pub fn open(source: &mut FeedSource, placing: Placing) -> anyhow::Result<Self> {
        match source {
            FeedSource::Serial(serial) => Ok(Self::Serial(Pty::open(&mut serial.device, placing)?)),
            FeedSource::Connect(address) => {
                let listener = listen(address, placing)?;
                listener.set_nonblocking(true)?;
                Ok(Self::Listening(listener, None))
            }
            FeedSource::Listen { address, .. } if placing == Placing::AsConfigured => {
                Ok(Self::Calling(on_loopback(&address.to_string())?, None))
            }
            FeedSource::Listen { .. } => {
                *source = FeedSource::Connect(String::new());
                Self::open(source, placing)
            }
        }
    }

    /// Connects if it must, and says whether the daemon seems to be there.
    pub fn is_connected(&mut self) -> bool {
        let (stream, fresh) = match self {
            Self::Serial(_) => return true,
            Self::Listening(listener, stream) => (stream, listener.accept().ok().map(|it| it.0)),
            Self::Calling(_, Some(stream)) if is_open(stream) => return true,
            Self::Calling(address, stream) => {
                (stream, TcpStream::connect_timeout(address, Duration::from_secs(1)).ok())
            }
        };
        *stream = fresh.filter(|it| it.set_nodelay(true).is_ok()).or(stream.take()).filter(is_open);
        stream.is_some()
    }

    /// Like a real scanner, it never learns whether the frame arrived.
    pub fn send(&mut self, frame: &[u8]) {
        let _ = match self {
            Self::Serial(pty) => pty.master.write_all(frame),
            Self::Listening(_, Some(stream)) | Self::Calling(_, Some(stream)) => {
                stream.write_all(frame)
            }
            Self::Listening(_, None) | Self::Calling(_, None) => Ok(()),
        };
    }
}

/// The daemon sends nothing on a feed, so anything to read means that it has gone.
fn is_open(stream: &TcpStream) -> bool {
    poll(&mut [PollFd::new(stream.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(0)
}
