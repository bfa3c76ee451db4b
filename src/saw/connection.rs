//! One request at a time over Modbus TCP or RTU, with a timeout and a checked reply.

use std::time::Duration;

use tokio::io::AsyncReadExt;
use tokio::time::{Instant, sleep, sleep_until, timeout};
use tokio_modbus::client::{Client, Context, rtu, tcp};
use tokio_modbus::slave::SlaveContext;
use tokio_modbus::{Error, Request, Response, Slave};
use tokio_serial::SerialStream;

use super::problem::{BUSY, BUSY_PAUSE};
use super::{Exchange, Problem, Reply, Speed, map};
use crate::model::job::SawStatus;
use crate::settings::links::{Bus, SawLink};
use crate::{files, wire};

/// After a serial port is opened, whatever comes in is thrown away until it has been quiet for this
/// long, since it may be a late reply or noise.
const QUIET: Duration = Duration::from_millis(50);
/// A port that has not gone quiet by this time counts as unreachable.
const LONGEST_DRAIN: Duration = Duration::from_secs(1);

/// One bus's Modbus client, which opens its socket or port again after any failure.
pub struct Connection {
    /// The Modbus library's client. It is dropped after a failure, or else the library would take a
    /// late reply for the answer to the next request, and would still send a write that had timed out.
    context: Option<Context>,
    last_frame: Instant,
}

impl Connection {
    pub fn new() -> Self {
        Self { context: None, last_frame: Instant::now() }
    }

    /// Makes a request, and repeats it for a while if the PLC answers that it is busy. Returns the
    /// reply, and the time that the last try took.
    pub async fn ask(
        &mut self,
        link: &SawLink,
        exchange: &Exchange,
    ) -> Result<(Vec<u16>, Duration), Problem> {
        let give_up = Instant::now() + link.heartbeat;
        loop {
            let asked = Instant::now();
            match self.exchange(link, exchange, link.timeout).await {
                Err(Problem::Exception(BUSY)) if asked < give_up => sleep(BUSY_PAUSE).await,
                reply => return reply.map(|words| (words, asked.elapsed())),
            }
        }
    }

    /// Makes a request once, and gives the PLC as long as `wait` to answer.
    pub async fn exchange(&mut self, link: &SawLink, exchange: &Exchange, wait: Duration) -> Reply {
        let reply = self.attempt(wait, link, exchange).await;
        self.last_frame = Instant::now();
        if reply.as_ref().is_err_and(Problem::spoils_the_connection) {
            self.context = None;
        }
        if wire::is_logging() {
            tracing::info!("wire {} {exchange:?} -> {reply:?}", link.station.name);
        }
        reply
    }

    async fn attempt(&mut self, wait: Duration, link: &SawLink, exchange: &Exchange) -> Reply {
        let unreachable = |error| Problem::Unreachable(files::describe_io(&error));
        let context = match &mut self.context {
            Some(context) => context,
            none => none.insert(open(link).await.map_err(unreachable)?),
        };
        let registers = usize::from(exchange.registers());
        let request = match exchange {
            Exchange::Read { address, count } => Request::ReadHoldingRegisters(*address, *count),
            Exchange::Write { address, words } => {
                Request::WriteMultipleRegisters(*address, words.into())
            }
        };
        let mut on_the_wire = Duration::ZERO;
        if let Bus::Rtu { serial, silence } = &link.bus {
            sleep_until(self.last_frame + *silence).await;
            // The config's timeout covers only the PLC's time to answer, so the time of the bytes
            // on the wire is added to it.
            on_the_wire = serial.byte_time() * (2 * registers as u32 + 17);
        }
        context.set_slave(Slave(link.unit_id));
        let response = match timeout(wait + on_the_wire, context.call(request)).await {
            Err(_) => return Err(Problem::Silent),
            Ok(Err(Error::Protocol(_))) => {
                return Err(Problem::BadReply("it answers another request".into()));
            }
            Ok(Err(Error::Transport(error))) if error.kind() == std::io::ErrorKind::InvalidData => {
                return Err(Problem::BadReply("it is not Modbus".into()));
            }
            // When the peer closes, the library reports the last OS error, which may be unrelated.
            Ok(Err(Error::Transport(_))) => return Err(Problem::Closed),
            Ok(Ok(Err(code))) => return Err(Problem::Exception(code.into())),
            Ok(Ok(Ok(response))) => response,
        };
        match (exchange, response) {
            (Exchange::Read { .. }, Response::ReadHoldingRegisters(words))
                if words.len() == registers =>
            {
                Ok(words)
            }
            (Exchange::Write { address, .. }, Response::WriteMultipleRegisters(at, count))
                if (at, usize::from(count)) == (*address, registers) =>
            {
                Ok(Vec::new())
            }
            _ => Err(Problem::BadReply("it has the wrong address or length".into())),
        }
    }
}

async fn open(link: &SawLink) -> std::io::Result<Context> {
    match &link.bus {
        Bus::Tcp(address) => Ok(tcp::attach(wire::connect(address, link.timeout).await?)),
        Bus::Rtu { serial, silence } => {
            let mut port = wire::open_serial(serial)?;
            timeout(LONGEST_DRAIN, drain(&mut port, QUIET.max(*silence * 2)))
                .await
                .map_err(|_| std::io::Error::other("the bus is never quiet"))??;
            Ok(rtu::attach(port))
        }
    }
}

async fn drain(port: &mut SerialStream, quiet: Duration) -> std::io::Result<()> {
    while let Ok(read) = timeout(quiet, port.read(&mut [0; 256])).await {
        if read? == 0 {
            return Err(std::io::Error::other("the port has hung up"));
        }
    }
    Ok(())
}

/// How many times each request is timed. The median is used, so one or two delays do not count.
const SAMPLES: usize = 5;

/// What trying a link has shown.
pub struct Probed {
    pub status: SawStatus,
    /// The time that one status read takes.
    pub round_trip: Duration,
    pub speed: Speed,
}

/// Tries a saw's link and times it, for `roughmill test-saw`. It checks the PLC's status block and
/// its window, and that its heartbeat changes. It only reads registers.
pub async fn probe(link: &SawLink) -> Result<Probed, Problem> {
    let mut connection = Connection::new();
    let read = Exchange::status(link);
    let (_, first) = map::status(link, &connection.ask(link, &read).await?.0)?;
    let mut median_time = async |request: &Exchange| {
        let mut times = [Duration::ZERO; SAMPLES];
        for time in &mut times {
            *time = connection.ask(link, request).await?.1;
        }
        times.sort_unstable();
        Ok::<_, Problem>(times[SAMPLES / 2])
    };
    let short = median_time(&Exchange::last_register(link)).await?;
    let round_trip = median_time(&read).await?;
    let give_up = Instant::now() + link.heartbeat;
    while Instant::now() < give_up {
        sleep(link.poll).await;
        let (status, heartbeat) = map::status(link, &connection.ask(link, &read).await?.0)?;
        if heartbeat != first {
            return Ok(Probed { status, round_trip, speed: Speed::measured(1, short, round_trip) });
        }
    }
    Err(Problem::Stopped)
}
