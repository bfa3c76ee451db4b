//! A whole mixed shift on the real daemon, with a person at the sorter and physical bins.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{ChildStdin, Stdio};

use serde_json::{Value, json};

use crate::common::line::{Process, TestLine, assert_tallies_agree, eventually};

/// One kind of lumber: as the scanners name it, and its least and greatest thickness.
type Pack = (&'static str, f64, f64);
const OAK: Pack = ("RO", 1.0, 1.19);
const THICK_OAK: Pack = ("RO", 1.25, 1.38);
const MAPLE: Pack = ("HM", 1.0, 1.19);
const CHERRY: Pack = ("cherry", 1.25, 1.38);

/// Each order's name, priority, lumber, and sizes. Several want the same measures in other lumber.
const ORDERS: [(&str, i32, &str, Pack, &str); 6] = [
    ("doors", 0, "red oak,4/4", OAK, "stile,54,2.25,120 rail,27,3,200 muntin,22,1.5,260"),
    ("frames", 0, "RO,4/4", OAK, "side,42,2.25,130 head,31,2.25,200 block,14,1.75,260"),
    ("treads", 0, "red oak,5/4", THICK_OAK, "nose,42,2.25,200 riser,36,3,170 cleat,14,1.75,400"),
    ("drawers", 1, "hard maple,4/4", MAPLE, "front,27,3,270 side,22,3,330 runner,18,1.5,400"),
    ("chairs", 0, "hard maple,4/4", MAPLE, "leg,42,2.25,190 slat,31,2.25,280 rung,14,1.75,380"),
    ("tables", 0, "Cherry,5/4", CHERRY, "apron,42,2.25,200 leg,29,3,220 brace,14,1.75,360"),
];
const PACK_BOARDS: usize = 44;
/// How far one forecast, and the mean of all six, may be from the boards that were then taken. Each
/// is about three standard deviations over seeds of the lumber, which `docs/results.md` gives. So
/// the lumber's luck stays inside both, and a forecast that leans one way breaks the second.
const MOST_ERROR: f64 = 0.3;
const MOST_BIAS: f64 = 0.15;

struct Shift {
    line: TestLine,
    daemon: Process,
    infeed: ChildStdin,
    lumber: std::vec::IntoIter<Value>,
    /// The pack of each board that has been put on the infeed.
    fed: Vec<Pack>,
    /// The parts that lie in each bin, and how much of the landings has been read.
    bins: BTreeMap<u64, Vec<Value>>,
    landed: usize,
    tickets: usize,
    /// For each order, the boards fed and its forecast when it passed half way, and those fed when
    /// it was filled.
    half_way: BTreeMap<String, (usize, f64)>,
    filled: BTreeMap<String, usize>,
}

fn order_file(lumber: &str, sizes: &str) -> String {
    let rows: String = sizes.split(' ').map(|size| format!("{size},{lumber}\n")).collect();
    format!("id,length,width,demand,species,thickness\n{rows}")
}

fn list(records: &Value) -> &[Value] {
    records.as_array().unwrap()
}

impl Shift {
    fn is_wanted(&self, pack: Pack) -> bool {
        ORDERS.iter().any(|order| order.3 == pack && !self.filled.contains_key(order.0))
    }

    /// Feeds one pack, until it ends or its orders do. The scans name the lumber either way.
    ///
    /// Each board is sawn and sorted before the next is fed, so that the plans do not depend on the
    /// computer's load. The fault simulation keeps the bins with many boards in flight.
    fn run_pack(&mut self, pack @ (species, thinnest, thickest): Pack, is_announced: bool) {
        if !self.is_wanted(pack) {
            return;
        }
        if is_announced || self.line.status().unwrap()["hold"] == "the lumber suits no open order" {
            self.line.say(&format!("lot pack --species {species} --thickness {thinnest}"));
        }
        for _ in 0..PACK_BOARDS {
            let mut board = self.lumber.next().unwrap();
            let share = (self.fed.len() * 7 % 11) as f64 / 10.0;
            let thickness = (100.0 * (thinnest + share * (thickest - thinnest))).round() / 100.0;
            [board["species"], board["thickness"]] = [json!(species), json!(thickness)];
            writeln!(self.infeed, "{board}").unwrap();
            self.fed.push(pack);
            self.see_the_board_through(pack);
            if !self.is_wanted(pack) {
                return;
            }
        }
    }

    fn see_the_board_through(&mut self, pack: Pack) {
        let log = self.line.path("daemon.log");
        let status = eventually(
            || std::fs::read_to_string(&log).unwrap(),
            || {
                let status = self.line.status()?;
                self.sort(&status);
                let is_through =
                    status["boards_used"] == self.fed.len() && status["open_jobs"] == 0;
                is_through.then_some(status)
            },
        );
        for order in list(&status["orders"]) {
            let name = order["name"].as_str().unwrap().to_owned();
            if order["state"] == "filled" {
                self.filled.entry(name).or_insert(self.fed.len());
            } else if order["done"].as_f64() >= Some(0.5) {
                self.half_way
                    .entry(name)
                    .or_insert((self.fed.len(), order["boards_left"].as_f64().unwrap()));
            }
        }
        let is_true = |alarm: &Value| alarm["key"] == "unsuited" && !self.is_wanted(pack);
        assert!(list(&status["alarms"]).iter().all(is_true), "{}", status["alarms"]);
    }

    /// Does the sorter's work: holds each finished bin against its ticket, empties it, and says so.
    fn sort(&mut self, status: &Value) {
        for bin in list(&status["bins"]).iter().filter(|bin| bin["state"] == "finished") {
            self.let_the_parts_land();
            let parts = self.bins.remove(&bin["bin"].as_u64().unwrap()).unwrap();
            let ticket =
                &self.line.json(&format!("ticket {} --config line.toml", bin["ticket"]))[0];
            let measures =
                |it: &Value| [it["bin"].clone(), it["length"].clone(), it["width"].clone()];
            assert_eq!(
                (measures(ticket), &ticket["parts"]),
                (measures(&parts[0]), &json!(parts.len()))
            );
            let order =
                ORDERS.iter().find(|order| ticket["orders"][0]["order"] == order.0).unwrap();
            assert_eq!(order.3, pack_of(&parts[0]), "{ticket}");
            self.line.say(&format!("bins empty {}", bin["bin"]));
            self.tickets += 1;
        }
    }

    fn let_the_parts_land(&mut self) {
        let landings = self.line.read("landings.jsonl");
        let whole = landings.rfind('\n').map_or(0, |end| end + 1);
        for part in landings[self.landed..whole].lines().map(|it| it.parse::<Value>().unwrap()) {
            let bin = self.bins.entry(part["bin"].as_u64().unwrap()).or_default();
            let what =
                |part: &Value| (part["length"].clone(), part["width"].clone(), pack_of(part));
            assert!(part["bin"].as_u64() <= Some(8));
            assert!(
                bin.first().is_none_or(|first| what(first) == what(&part)),
                "{part} on {}",
                bin[0]
            );
            bin.push(part);
        }
        self.landed = whole;
    }

    fn bins_of(&self, order: &str) -> Vec<Value> {
        let order = &self.line.json(&format!("order list {order} --config line.toml"))[0];
        list(&order["sizes"]).iter().map(|size| size["bin"].clone()).collect()
    }
}

fn pack_of(part: &Value) -> Pack {
    let thickness = part["thickness"].as_f64().unwrap();
    let is_its = |pack: &Pack| part["species"] == pack.0 && (pack.1..=pack.2).contains(&thickness);
    [OAK, THICK_OAK, MAPLE, CHERRY].into_iter().find(is_its).unwrap()
}

#[test]
fn a_mixed_shift_mixes_no_bin_rejects_no_suited_board_and_forecasts_each_order() {
    let line = TestLine::new();
    line.edit("file = \"first.csv\"", "")
        .edit("# bins = 24", "bins = 8\nconfirm_empty_bins = true\nbin_wait_ms = 100000")
        .edit("#solvers = [\"exact\", \"cory\", \"ripyld\"]", "solvers = ['cory']")
        .edit("#deadline_ms = 500", "deadline_ms = 100000")
        .edit("# species =", "species =");
    let flags = "--boards - --landings landings.jsonl --pace-ms 0 --patience-ms 120000";
    let mut command = line.configured(&format!("sim line --json {flags}"));
    let mut devices = line.spawn("devices", command.stdin(Stdio::piped()));
    devices.wait_for_log("are ready");
    let daemon = line.daemon();
    for (name, priority, lumber, _, sizes) in ORDERS {
        line.write(&format!("{name}.csv"), order_file(lumber, sizes));
        line.say(&format!("order add {name}.csv --priority {priority}"));
    }
    // Any seed must pass. `SHIFT_SEED=7 cargo test shift:: -- --nocapture` tries another.
    let seed = std::env::var("SHIFT_SEED").map_or(String::new(), |seed| format!("--seed {seed}"));
    let lumber = line.json(&format!("sim lumber --count 1500 {seed}")).into_iter();
    let (fed, bins, landed, tickets, half_way, filled) = Default::default();
    let infeed = devices.standard_input();
    let mut shift =
        Shift { line, daemon, infeed, lumber, fed, bins, landed, tickets, half_way, filled };
    println!("the page is at http://{}:8750/", shift.line.host);

    shift.run_pack(OAK, true);
    let before = [shift.bins_of("doors"), shift.bins_of("frames")];
    shift
        .line
        .write("doors.csv", order_file(ORDERS[0].2, &format!("{} cap,18,2.25,150", ORDERS[0].4)));
    for command in
        ["hold doors", "hold frames", "release frames", "release doors", "change doors doors.csv"]
    {
        shift.line.say(&format!("order {command}"));
    }
    shift.daemon.stop();
    shift.daemon = shift.line.daemon();
    assert_eq!([&shift.bins_of("doors")[..3], &shift.bins_of("frames")], before);
    for round in 0..8 {
        for (turn, pack) in [MAPLE, THICK_OAK, CHERRY, OAK].into_iter().enumerate() {
            shift.run_pack(pack, (round + turn) % 2 == 0);
        }
    }

    let status = shift.line.wait_until_filled();
    shift.sort(&status);
    shift.let_the_parts_land();
    assert!(shift.bins.is_empty() && shift.tickets > 19, "{} tickets", shift.tickets);
    // Stopping the devices for their tally draws a true warning.
    let log = shift.daemon.log();
    let tally = devices.tally();
    assert_tallies_agree(&status, &tally);
    assert_eq!(tally["rejected"], 0);
    assert!(log.contains("bin 1 now takes stile (54 x 2 1/4 in, red oak 4/4)"));
    let is_false = |it: &&str| it.contains("WARN") && !it.contains("WARN the lumber is");
    assert_eq!(Vec::from_iter(log.lines().filter(is_false)), [""; 0]);
    let errors = ORDERS.map(|(name, _, _, pack, _)| {
        let ((half_way, forecast), end) = (shift.half_way[name], shift.filled[name]);
        let taken = shift.fed[half_way..end].iter().filter(|&&fed| fed == pack).count();
        println!("{name}: {forecast} boards forecast, and {taken} taken");
        forecast / taken as f64 - 1.0
    });
    assert!(errors.iter().all(|error| error.abs() <= MOST_ERROR), "{errors:?}");
    let bias = errors.iter().sum::<f64>() / errors.len() as f64;
    assert!(bias.abs() <= MOST_BIAS, "the forecasts are off by {bias} on average: {errors:?}");
}
