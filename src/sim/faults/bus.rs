//! One link in simulated time: the daemon's own schedule, a paced wire, and what goes wrong on it.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::RngExt;

use super::injector::{Fault, Injector, STEP};
use crate::model::job::{Saw, SawCommand};
use crate::saw::{Exchange, Problem, Reply, Schedule, Turn};
use crate::settings::links::SawLink;
use crate::sim::mill::Mill;
use crate::sim::modbus::{BUSY, NO_ANSWER_TO_GATEWAY, Wire};

/// Requests for each saw that an instant wire carries in one step.
const REQUESTS: usize = 3;

/// A link, and the request that is on it.
pub struct Bus {
    pub schedule: Schedule,
    saws: Vec<Saw>,
    wire: Wire,
    under_way: Option<Request>,
}

/// A request on the wire.
struct Request {
    saw: Saw,
    exchange: Exchange,
    /// When it reaches the PLC and is answered, by the daemon's clock.
    ends: Duration,
    heard: bool,
    /// What comes back in place of the PLC's reply.
    failure: Option<Problem>,
}

impl Bus {
    pub fn new(links: Vec<SawLink>, wire: Wire) -> Self {
        let saws = links.iter().map(|link| link.station.name).collect();
        Self { schedule: Schedule::new(links), saws, wire, under_way: None }
    }

    /// Carries what fits into the step that starts at `uptime`, which is `now` in the mill.
    pub fn talk(
        &mut self,
        commands: &BTreeMap<Saw, SawCommand>,
        uptime: Duration,
        now: Duration,
        mill: &mut Mill,
        injector: &mut Injector,
    ) {
        let mut silent = self.saws.clone();
        silent.retain(|&saw| injector.lasts(Fault::SawSilent, Some(saw)));
        let mut cut_off = self.saws.clone();
        cut_off.retain(|&saw| injector.lasts(Fault::GatewayUnanswered, Some(saw)));
        let mut clock = uptime;
        for _ in 0..REQUESTS * self.saws.len() {
            if self.under_way.is_none() {
                let Some(turn) = self.schedule.next(commands, clock) else { return };
                let Turn { link, exchange, timeout } = turn;
                let saw = link.station.name;
                let is_dead = silent.contains(&saw) || cut_off.contains(&saw);
                let heard = !is_dead && !injector.strikes(Fault::RequestLost);
                let failure = match cut_off.contains(&saw) {
                    true => Some(Problem::Exception(NO_ANSWER_TO_GATEWAY)),
                    false => {
                        (!heard || injector.strikes(Fault::ReplyLost)).then_some(Problem::Silent)
                    }
                };
                let is_write = matches!(exchange, Exchange::Write { .. });
                let time = self.wire.time(exchange.registers(), is_write);
                // An instant wire fails at once too, so that such seeds meet the most failures.
                let ends = clock + if failure.is_none() || time.is_zero() { time } else { timeout };
                self.under_way = Some(Request { saw, exchange, ends, heard, failure });
            }
            let ended = self.under_way.take_if(|request| request.ends < uptime + STEP);
            let Some(Request { saw, exchange, ends, heard, failure }) = ended else { return };
            let reply = if heard { deliver(exchange, saw, mill, injector) } else { Ok(Vec::new()) };
            clock = ends;
            self.schedule.finish(failure.map_or(reply, Err), clock);
            mill.step(now);
        }
    }
}

/// Garbling strikes the blocks that have checksums of their own, as a torn read or another
/// client's write would. Modbus's own checks cover the wire.
fn deliver(exchange: Exchange, saw: Saw, mill: &mut Mill, injector: &mut Injector) -> Reply {
    if injector.strikes(Fault::ServerBusy) {
        return Err(Problem::Exception(BUSY));
    }
    let plc = &mut mill.station(saw).plc;
    let discarded =
        matches!(exchange, Exchange::Write { .. }) && injector.strikes(Fault::WriteDiscarded);
    let mut garbled = |mut words: Vec<u16>| {
        if words.len() > 6 && injector.strikes(Fault::WordGarbled) {
            let at = injector.random.random_range(0..words.len());
            words[at] ^= 1 << injector.random.random_range(0..16);
        }
        words
    };
    let reply = match exchange {
        Exchange::Read { address, count } => plc.read(address, count).map(garbled),
        Exchange::Write { .. } if discarded => Ok(Vec::new()),
        Exchange::Write { address, words } => {
            plc.write(address, &garbled(words)).map(|()| Vec::new())
        }
    };
    reply.map_err(Problem::Exception)
}
