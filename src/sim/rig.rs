//! The simulated mill in real time, behind real links. Its threads end with the process.
//!
//! Its devices use loopback sockets and pseudo-terminals, and nothing else, so that synthetic boards
//! can never reach a real line.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::termios::{self, SetArg};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::frames::frame;
use super::lumber::against_the_fence;
use super::mill::{Landing, Mill, MillEvent, Tally, Timing};
use super::modbus::{self, BUSY, NO_SUCH_ADDRESS, Wire};
use super::plc::Limits;
use super::sensors::{Mishaps, SensorLayout, Sensors};
use crate::files::InputError;
use crate::model::Board;
use crate::model::job::{Piece, Saw};
use crate::settings::Settings;
use crate::settings::links::{Bus, FeedSource, Scanner};

/// The mill moves on with every Modbus request, and at least this often.
const TICK: Duration = Duration::from_millis(10);

/// How fast the infeed offers boards.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The least time between two boards.
    pub between_boards: Duration,
    /// How many boards may lie between the scanners and the first saw.
    pub room: usize,
    pub timing: Timing,
    pub wire: Wire,
    pub limits: Limits,
    /// The share of requests that a PLC answers with "busy".
    pub busy: f64,
}

/// A handle on a mill that runs in real time.
#[derive(Clone)]
pub struct Rig {
    state: Arc<Mutex<RigState>>,
    /// Rung when the infeed may have been freed.
    changed: Arc<Condvar>,
    started: Instant,
    pace: Pace,
}

struct RigState {
    mill: Mill,
    out_of_boards: bool,
    /// When the last byte of each board's scan was sent, by tag.
    scanned: HashMap<u32, Instant>,
    latencies: Vec<Duration>,
    /// Whether a shadow run wants boards. `None` while the PLCs decide.
    shadow_wants_board: Option<bool>,
    sorter: Option<Watcher>,
}

/// Is told of each part as it lands, before any PLC reports it.
pub type Watcher = Box<dyn FnMut(&Landing) + Send>;

impl Rig {
    /// Opens every device in `settings`, and feeds `boards` whenever the saws allow it.
    pub fn start(
        settings: &mut Settings,
        placing: Placing,
        pace: Pace,
        boards: impl Iterator<Item = Board> + Send + 'static,
        sorter: Option<Watcher>,
    ) -> anyhow::Result<Self> {
        let state = Arc::new(Mutex::new(RigState {
            mill: Mill::new(settings, pace.timing, pace.limits),
            out_of_boards: false,
            scanned: HashMap::new(),
            latencies: Vec::new(),
            shadow_wants_board: None,
            sorter,
        }));
        let rig = Self { state, changed: Arc::default(), started: Instant::now(), pace };
        let mut buses: BTreeMap<String, Vec<_>> = BTreeMap::new();
        for link in &mut settings.saws {
            buses.entry(link.bus.to_string()).or_default().push(link);
        }
        for mut links in buses.into_values() {
            let mut bus = links[0].bus.clone();
            let saws = links.iter().map(|link| link.station.name).collect();
            rig.clone().serve(&mut bus, placing, saws)?;
            links.iter_mut().for_each(|link| link.bus = bus.clone());
        }
        let mut scanners = Vec::new();
        for scanner in &mut settings.scanners {
            scanners.push((Outlet::open(&mut scanner.link.source, placing)?, scanner.clone()));
        }
        let layout = SensorLayout::of(&settings.scanners, settings.unit);
        let sensors = layout.map(|layout| Sensors::new(layout, Mishaps::everyday(), 1));
        // Each board is sent once, so a feed beyond these stays open and silent.
        let sending = if settings.rules.pairing.halves { 2 } else { 1 };
        if !pace.limits.scan.is_zero() || !pace.wire.time(0, false).is_zero() {
            let clock = rig.clone();
            thread::spawn(move || clock.keep_time());
        }
        let infeed = rig.clone();
        thread::spawn(move || infeed.feed(boards, scanners, sending, sensors));
        Ok(rig)
    }

    /// Feeds the scanners alone, for a shadow run, which talks to no PLC. `None` ends that.
    pub fn feed_shadow(&self, wants_board: Option<bool>) {
        self.lock().shadow_wants_board = wants_board;
    }

    /// Whether a PLC has lately had a daemon's heartbeat.
    pub fn has_heard_a_daemon(&self) -> bool {
        self.lock().mill.stations.values().any(|station| station.plc.is_running())
    }

    pub fn tally(&self) -> Tally {
        self.lock().mill.tally.clone()
    }

    /// Whether the last board has been fed, cut and acknowledged.
    pub fn has_run_out(&self) -> bool {
        let state = self.lock();
        state.out_of_boards && state.mill.is_idle()
    }

    /// For each finished scan in turn, from the last byte of its scan to the first saw's
    /// acceptance.
    pub fn latencies(&self) -> Vec<Duration> {
        self.lock().latencies.clone()
    }

    fn serve(self, bus: &mut Bus, placing: Placing, saws: Vec<Saw>) -> anyhow::Result<()> {
        // Whoever holds this has the wire, so saws that share it take turns.
        let turn = Mutex::new(Xoshiro256PlusPlus::seed_from_u64(1));
        let device = Arc::new(move |unit_id, address, count, words: Option<&[u16]>| {
            let mut random = turn.lock().unwrap_or_else(PoisonError::into_inner);
            let each_way = self.pace.wire.time(count, words.is_some()) / 2;
            thread::sleep(each_way);
            let reply = match random.random_bool(self.pace.busy) {
                true => Some(Err(BUSY)),
                false => self.request(&saws, unit_id, address, count, words),
            };
            thread::sleep(each_way);
            reply
        });
        match bus {
            Bus::Rtu { serial, .. } => {
                let pty = Pty::open(&mut serial.device, placing)?;
                thread::spawn(move || (modbus::serve_rtu(&pty.master, &*device), drop(pty)));
            }
            Bus::Tcp(address) => {
                let listener = listen(address, placing)?;
                thread::spawn(move || {
                    for stream in listener.incoming().flatten() {
                        let device = device.clone();
                        thread::spawn(move || {
                            stream.set_nodelay(true)?;
                            modbus::serve_tcp(stream, &*device)
                        });
                    }
                });
            }
        }
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, RigState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Moves the mill on between requests that are far apart, and runs the PLCs' scans.
    fn keep_time(&self) {
        let scan = Some(self.pace.limits.scan).filter(|scan| !scan.is_zero());
        loop {
            thread::sleep(scan.map_or(TICK, |scan| scan.min(TICK)));
            self.step(&mut self.lock());
        }
    }

    fn request(
        &self,
        saws: &[Saw],
        unit_id: u8,
        address: u16,
        count: u16,
        words: Option<&[u16]>,
    ) -> Option<Result<Vec<u16>, u8>> {
        let mut state = self.lock();
        let plcs = state.mill.stations.values_mut().map(|station| &mut station.plc);
        let mut unit = plcs
            .filter(|it| saws.contains(&it.link.station.name) && it.link.unit_id == unit_id)
            .peekable();
        unit.peek()?;
        let reply = match (unit.find(|plc| plc.link.registers().contains(&address.into())), words) {
            (None, _) => Err(NO_SUCH_ADDRESS),
            (Some(plc), None) => plc.read(address, count),
            (Some(plc), Some(words)) => plc.write(address, words).map(|()| Vec::new()),
        };
        self.step(&mut state);
        if state.mill.wants_board(self.pace.room) {
            self.changed.notify_one();
        }
        Some(reply)
    }

    fn step(&self, RigState { mill, scanned, latencies, sorter, .. }: &mut RigState) {
        mill.step(self.started.elapsed());
        for event in mill.events.drain(..) {
            match event {
                MillEvent::Accepted(tag) => {
                    latencies.extend(scanned.remove(&tag).map(|at| at.elapsed()))
                }
                MillEvent::Sorted(landing) => sorter.iter_mut().for_each(|tell| tell(&landing)),
                MillEvent::GaveUp(..) | MillEvent::Ran { .. } => {}
            }
        }
    }

    fn feed(
        &self,
        boards: impl Iterator<Item = Board>,
        mut scanners: Vec<(Outlet, Scanner)>,
        sending: usize,
        mut sensors: Option<Sensors>,
    ) {
        let wants_board = |state: &RigState| {
            state.shadow_wants_board.unwrap_or_else(|| state.mill.wants_board(self.pace.room))
        };
        for board in boards {
            let board = if sensors.is_some() { against_the_fence(board) } else { board };
            let (position, frames) = sensors.as_mut().map(|it| it.pass(board.clone())).unzip();
            let finished = scanners.iter().take(sending);
            let frames = frames
                .unwrap_or_else(|| finished.map(|(_, it)| (it.feed, frame(it, &board))).collect());
            let tag = position.is_none().then(|| Piece::tag_of(&board.id));
            let mut state = self.lock();
            while !(wants_board(&state) && scanners.iter_mut().all(|it| it.0.is_connected())) {
                let woken = self.changed.wait_timeout(state, TICK);
                state = woken.unwrap_or_else(PoisonError::into_inner).0;
                self.step(&mut state);
            }
            let is_for_shadow = state.shadow_wants_board.is_some();
            match is_for_shadow {
                true => state.mill.tally.boards_fed += 1,
                false => state.mill.feed(Arc::new(board), position),
            }
            drop(state);
            for (feed, frame) in frames {
                if let Some(tag) = tag.filter(|_| !is_for_shadow) {
                    self.lock().scanned.insert(tag, Instant::now());
                }
                let outlets = scanners.iter_mut().filter(|(_, it)| it.feed == feed);
                outlets.for_each(|(outlet, _)| outlet.send(&frame));
            }
            let least_pause = if is_for_shadow { TICK } else { Duration::ZERO };
            thread::sleep(self.pace.between_boards.max(least_pause));
        }
        self.lock().out_of_boards = true;
        // Closing the feeds would raise an alarm, and hold up the boards that are still in flight.
        loop {
            scanners.iter_mut().for_each(|(outlet, _)| _ = outlet.is_connected());
            thread::sleep(TICK * 10);
        }
    }
}

/// Whether the devices go where the config says, or anywhere free with the config made to match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placing {
    AsConfigured,
    Anywhere,
}

/// A pseudo-terminal, which stands in for a serial port.
struct Pty {
    master: File,
    /// While this is open, the daemon may close and reopen its end.
    _slave: OwnedFd,
}

impl Pty {
    fn open(device: &mut String, placing: Placing) -> anyhow::Result<Self> {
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

fn listen(address: &mut String, placing: Placing) -> anyhow::Result<TcpListener> {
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
enum Outlet {
    Serial(Pty),
    Listening(TcpListener, Option<TcpStream>),
    Calling(SocketAddr, Option<TcpStream>),
}

impl Outlet {
    fn open(source: &mut FeedSource, placing: Placing) -> anyhow::Result<Self> {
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
    fn is_connected(&mut self) -> bool {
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
    fn send(&mut self, frame: &[u8]) {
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
