//! What the scanner feeds and the saw links share: opening ports, backing off, and the wire log.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::net::TcpStream;
use tokio_serial::{SerialPortBuilderExt, SerialStream, StopBits};

use crate::settings::links::{Parity, Serial};

static LOGGING: AtomicBool = AtomicBool::new(false);

pub fn set_logging(on: bool) {
    LOGGING.store(on, Ordering::Relaxed);
}

pub fn is_logging() -> bool {
    LOGGING.load(Ordering::Relaxed)
}

/// Does some work with links on this thread alone, for a command that is not the daemon.
pub fn block_on<T>(work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work)
}

pub fn open_serial(serial: &Serial) -> io::Result<SerialStream> {
    let parity = match serial.parity {
        Parity::None => tokio_serial::Parity::None,
        Parity::Even => tokio_serial::Parity::Even,
        Parity::Odd => tokio_serial::Parity::Odd,
    };
    let stop_bits = if serial.stop_bits == 2 { StopBits::Two } else { StopBits::One };
    let port = tokio_serial::new(&serial.device, serial.baud).parity(parity).stop_bits(stop_bits);
    port.open_native_async().map_err(|error| match error.kind {
        // That is how the crate reports a port that is there, but held by another program.
        tokio_serial::ErrorKind::NoDevice if std::path::Path::new(&serial.device).exists() => {
            io::Error::new(io::ErrorKind::ResourceBusy, "another program has the port open")
        }
        _ => error.into(),
    })
}

pub async fn connect(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    let stream = tokio::time::timeout(timeout, TcpStream::connect(address)).await??;
    tune(&stream)?;
    Ok(stream)
}

/// Sends at once, and notices a pulled cable within about ten seconds.
pub fn tune(stream: &TcpStream) -> io::Result<()> {
    let probes =
        TcpKeepalive::new().with_time(Duration::from_secs(4)).with_interval(Duration::from_secs(2));
    SockRef::from(stream).set_tcp_keepalive(&probes.with_retries(3))?;
    stream.set_nodelay(true)
}

/// How long to wait after this many failures in a row: not at all after the first, then from
/// 25 ms up to half a second.
pub fn back_off(failures: u32) -> Duration {
    match failures {
        0 | 1 => Duration::ZERO,
        _ => Duration::from_millis((25 << (failures - 2).min(5)).min(500)),
    }
}
