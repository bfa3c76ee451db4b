//! Tries a saw's link and times it, for `roughmill test-saw`. It only reads registers.

use std::time::{Duration, Instant};

use super::{Connection, Exchange, Problem, Speed, map};
use crate::model::job::SawStatus;
use crate::settings::links::SawLink;

/// How many times each request is timed. The median is used, so one or two delays do not count.
const SAMPLES: usize = 5;

/// What trying a link has shown.
pub struct Probed {
    pub status: SawStatus,
    /// The time that one status read takes.
    pub round_trip: Duration,
    pub speed: Speed,
}

/// Checks the PLC's status block and its window, and that its heartbeat changes.
pub async fn probe(link: &SawLink) -> Result<Probed, Problem> {
    let mut connection = Connection::new();
    let read = Exchange::status(link);
    let (_, first) = map::status(link, &connection.ask(link, &read).await?.0)?;
    let short = median_time(&mut connection, link, &Exchange::last_register(link)).await?;
    let round_trip = median_time(&mut connection, link, &read).await?;
    let give_up = Instant::now() + link.heartbeat;
    while Instant::now() < give_up {
        tokio::time::sleep(link.poll).await;
        let (status, heartbeat) = map::status(link, &connection.ask(link, &read).await?.0)?;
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
        *time = connection.ask(link, read).await?.1;
    }
    times.sort_unstable();
    Ok(times[SAMPLES / 2])
}
