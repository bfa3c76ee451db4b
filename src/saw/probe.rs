//! Tries a saw's link, and writes nothing.

use std::time::{Duration, Instant};

use super::{Connection, Exchange, Problem, map};
use crate::model::job::SawStatus;
use crate::settings::links::SawLink;

/// Reads the window's last register, and then the status until the heartbeat moves. Also gives
/// the time that one request took.
pub async fn probe(link: &SawLink) -> Result<(SawStatus, Duration), Problem> {
    let mut connection = Connection::new();
    let read = Exchange::status(link);
    let (_, first) = map::status(link, &connection.exchange(link, &read).await?)?;
    let last = Exchange::Read { address: link.base + (link.window - 1), count: 1 };
    connection.exchange(link, &last).await?;
    let give_up = Instant::now() + link.heartbeat;
    while Instant::now() < give_up {
        tokio::time::sleep(link.poll).await;
        let asked = Instant::now();
        let (status, heartbeat) = map::status(link, &connection.exchange(link, &read).await?)?;
        if heartbeat != first {
            return Ok((status, asked.elapsed()));
        }
    }
    Err(Problem::Stopped)
}
