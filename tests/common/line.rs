//! A line of real processes: the daemon, and `sim line` for its devices.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use super::Scratch;

pub const SMALL_ORDER: &str = "id,length,width,demand\nrail,30,2.25,30\nblock,12,1.75,60\n";

/// A folder with the shipped config, moved to a loopback address of its own, and a small order.
pub struct TestLine {
    scratch: Scratch,
    pub host: String,
}

impl Deref for TestLine {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        &self.scratch
    }
}

impl TestLine {
    pub fn new() -> Self {
        static LINES: AtomicU32 = AtomicU32::new(1);
        let [.., high, low] = std::process::id().to_be_bytes();
        let host = format!("127.{}.{low}.{}", high.max(1), LINES.fetch_add(1, Ordering::Relaxed));
        let config = include_str!("../../config/roughmill.toml")
            .replace("127.0.0.1", &host)
            .replace("#listen =", "listen =")
            .replace("listen = 7001", &format!("listen = \"{host}:7001\""))
            .replace("listen = 7002", &format!("listen = \"{host}:7002\""))
            .replace("sample-order.csv", "first.csv");
        let scratch = Scratch::new();
        scratch.write("line.toml", config).write("first.csv", SMALL_ORDER);
        Self { scratch, host }
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        self.scratch.write(name, contents);
        self
    }

    /// Replaces some text of the config.
    pub fn edit(&self, old: &str, new: &str) -> &Self {
        let config = self.read("line.toml");
        assert!(config.contains(old), "the config has no {old:?}");
        self.write("line.toml", config.replacen(old, new, 1));
        self
    }

    /// Makes the two scanners raw sensors on one belt.
    pub fn with_raw_sensors(&self) -> &Self {
        let raw = "[scanners]\nencoder = 0.01\n[scanners.ultrasonic]\nposition = 60\n\
                   threshold = 'auto'\ndefect_when = 'above'";
        self.edit("[scanners.ultrasonic]", raw)
    }

    /// `roughmill` with this line's config.
    pub fn configured(&self, arguments: &str) -> Command {
        self.command(&format!("{arguments} --config line.toml"))
    }

    /// Starts `command`, with its output added to NAME.out and NAME.log.
    pub fn spawn(&self, name: &str, command: &mut Command) -> Process {
        let [out, log] = ["out", "log"].map(|ending| self.path(&format!("{name}.{ending}")));
        let append = |path| File::options().create(true).append(true).open(path).unwrap();
        let child = command.stdout(append(&out)).stderr(append(&log)).spawn().unwrap();
        Process { child, out, log }
    }

    /// Starts the daemon, and waits until it answers.
    pub fn daemon(&self) -> Process {
        let daemon = self.spawn("daemon", &mut self.configured("run"));
        self.wait_for("an answer", |_| true);
        daemon
    }

    /// Starts the simulated devices, with flags such as `--pace-ms 0`.
    pub fn devices(&self, flags: &str) -> Process {
        let devices =
            self.spawn("devices", &mut self.configured(&format!("sim line --json {flags}")));
        devices.wait_for_log("are ready");
        devices
    }

    /// The text of an operator's command that must succeed.
    pub fn say(&self, arguments: &str) -> String {
        self.text(&format!("{arguments} --config line.toml"))
    }

    pub fn status(&self) -> Option<Value> {
        serde_json::from_slice(&self.configured("status --json").output().unwrap().stdout).ok()
    }

    pub fn wait_for(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let log = || std::fs::read_to_string(self.path("daemon.log")).unwrap_or_default();
        let context = || format!("{what}\n{:?}\n{}", self.status(), last_lines(&log()));
        eventually(context, || self.status().filter(&holds))
    }

    /// Makes a ledger of over 32 MB, which a start checks only in part.
    pub fn grow_ledger(&self) {
        self.daemon().stop();
        let sql = "CREATE TABLE padding AS SELECT zeroblob(34 << 20)";
        rusqlite::Connection::open(self.path("ledger.db")).unwrap().execute_batch(sql).unwrap();
    }

    /// Opens a ledger as any SQLite tool would, counts its orders, and closes it.
    pub fn count_orders(&self, name: &str) -> rusqlite::Result<u32> {
        let ledger = rusqlite::Connection::open(self.path(name))?;
        ledger.query_row("SELECT count(*) FROM orders", [], |row| row.get(0))
    }

    /// Reads the ledger beside a running daemon. A reader that finds no lock on the file takes
    /// itself for the last one, and deletes the log when it closes. The SQLite that is linked here
    /// has a guard against that, which the tools on a mill's PC lack, so this looks for the lock.
    pub fn count_orders_beside_the_daemon(&self) -> u32 {
        let mut lock = libc::flock {
            l_type: libc::F_WRLCK as _,
            l_whence: libc::SEEK_SET as _,
            l_start: 0,
            l_len: 0,
            l_pid: 0,
        };
        fcntl(File::open(self.path("ledger.db")).unwrap(), FcntlArg::F_GETLK(&mut lock)).unwrap();
        assert_ne!(lock.l_pid, 0, "the daemon has lost its lock on the ledger");
        self.count_orders("ledger.db").unwrap()
    }

    /// Waits until every order is filled or cancelled, and no job is open.
    pub fn wait_until_filled(&self) -> Value {
        self.wait_for("the orders to fill", |status| {
            let closed =
                |order: &Value| order["state"] == "filled" || order["state"] == "cancelled";
            status["open_jobs"] == 0 && status["orders"].as_array().unwrap().iter().all(closed)
        })
    }
}

/// A child process, which is killed when dropped.
pub struct Process {
    child: Child,
    out: PathBuf,
    log: PathBuf,
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Of a process that was given a pipe for it.
    pub fn standard_input(&mut self) -> ChildStdin {
        self.child.stdin.take().unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.id().cast_signed()), signal).unwrap();
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    pub fn output(&self) -> String {
        std::fs::read_to_string(&self.out).unwrap()
    }

    /// Waits for a line of the log that holds `text`, and returns it.
    pub fn wait_for_log(&self, text: &str) -> String {
        let find = || self.log().lines().find(|line| line.contains(text)).map(str::to_owned);
        eventually(|| format!("{text:?} in\n{}", last_lines(&self.log())), find)
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        eventually(|| "an exit".into(), || self.child.try_wait().unwrap()).code()
    }

    /// Sends SIGTERM, which must end it cleanly.
    pub fn stop(&mut self) {
        self.signal(Signal::SIGTERM);
        assert_eq!(self.exit_code(), Some(0), "{}", last_lines(&self.log()));
    }

    /// Stops the simulated devices, and returns the saws' own tally.
    pub fn tally(mut self) -> Value {
        self.stop();
        serde_json::from_str(self.output().lines().last().unwrap()).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn last_lines(log: &str) -> String {
    let lines: Vec<&str> = log.lines().collect();
    lines[lines.len().saturating_sub(25)..].join("\n")
}

/// The limit is there to end a failing test, and says nothing about speed.
pub fn eventually<T>(what: impl Fn() -> String, mut look: impl FnMut() -> Option<T>) -> T {
    let give_up = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < give_up, "gave up waiting for {}", what());
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The saws made no bad cut, and exactly the parts that the book counts.
pub fn assert_tallies_agree(status: &Value, tally: &Value) {
    fn by_size<'a>(rows: impl Iterator<Item = &'a Value>, count: &str) -> BTreeMap<String, u64> {
        let mut sums = BTreeMap::new();
        for row in rows.filter(|row| row[count] != 0) {
            let size = format!("{} x {}", row["length"], row["width"]);
            *sums.entry(size).or_default() += row[count].as_u64().unwrap();
        }
        sums
    }
    let orders = status["orders"].as_array().unwrap().iter();
    let booked = by_size(orders.flat_map(|order| order["sizes"].as_array().unwrap()), "made");
    assert!(!booked.is_empty());
    assert_eq!(booked, by_size(tally["parts"].as_array().unwrap().iter(), "count"));
    assert_eq!([&tally["spoiled"], &tally["repeated"], &status["unknown_jobs"]], [0, 0, 0]);
}
