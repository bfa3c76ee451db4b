//! Tries a saw's link, and writes nothing.

use std::time::{Duration, Instant};

use super::problem::BUSY;
use super::session::BUSY_PAUSE;
use super::{Connection, Exchange, Problem, Speed, map};
use crate::model::job::SawStatus;
use crate::settings::links::SawLink;

/// Requests of each length that are timed. Their median is proof against a stray delay or two.
const SAMPLES: usize = 5;

/// What trying a link has shown.
pub struct Probed {
    pub status: SawStatus,
    /// The time that one status read takes.
    pub round_trip: Duration,
    pub speed: Speed,
}

/// Reads the window's last register, and then the status until the heartbeat moves.
pub async fn probe(link: &SawLink) -> Result<Probed, Problem> {
    let mut connection = Connection::new();
    let read = Exchange::status(link);
    let (_, first) = map::status(link, &ask(&mut connection, link, &read).await?.0)?;
    let short = median_time(&mut connection, link, &Exchange::last_register(link)).await?;
    let round_trip = median_time(&mut connection, link, &read).await?;
    let give_up = Instant::now() + link.heartbeat;
    while Instant::now() < give_up {
        tokio::time::sleep(link.poll).await;
        let (status, heartbeat) = map::status(link, &ask(&mut connection, link, &read).await?.0)?;
        if heartbeat != first {
            return Ok(Probed { status, round_trip, speed: Speed::measured(1, short, round_trip) });
        }
    }
    Err(Problem::Stopped)
}

async fn median_time(
    connection: &mut Connection,
    link: &SawLink,
    read: &Exchange,
) -> Result<Duration, Problem> {
    let mut times = [Duration::ZERO; SAMPLES];
    for time in &mut times {
        *time = ask(connection, link, read).await?.1;
    }
    times.sort_unstable();
    Ok(times[SAMPLES / 2])
}

/// The registers, and the time that the request took. A busy PLC is asked again for a while.
pub(super) async fn ask(
    connection: &mut Connection,
    link: &SawLink,
    exchange: &Exchange,
) -> Result<(Vec<u16>, Duration), Problem> {
    let give_up = Instant::now() + link.heartbeat;
    loop {
        let asked = Instant::now();
        match connection.exchange(link, exchange).await {
            Err(Problem::Exception(BUSY)) if asked < give_up => {
                tokio::time::sleep(BUSY_PAUSE).await
            }
            reply => return reply.map(|words| (words, asked.elapsed())),
        }
    }
}
