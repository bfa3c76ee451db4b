//! The line that one seed runs: its machine, its solvers, its controller, its orders, and the
//! wires, PLCs and conveyors that it is built with.

use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;

use super::injector::{Fault, Injector, Random};
use crate::files;
use crate::line::book::OrderKind;
use crate::line::{Command, PieceKind, Rules, SheetRun};
use crate::model::{Board, FirstCut, Length, OrderLine, Rect, Size};
use crate::settings::Settings;
use crate::sim::RAW_SENSORS;
use crate::sim::mill::Timing;
use crate::sim::modbus::Wire;
use crate::sim::plc::Limits;

const BOTH_SCANNERS: &str = "scanners.ultrasonic.listen = 1\nscanners.laser.listen = 2\n";
const THRESHOLD: &str =
    "scanners.ultrasonic.threshold = 40\nscanners.ultrasonic.defect_when = 'below'";
const RIP_SAWS: [&str; 4] = [
    "",
    "",
    "machine.rip.blades = 4\nmachine.rip.travel = [[0, 14], [1, 15], [2, 16], [3, 17]]",
    "machine.rip.pockets = [2.25, 3, 1.5, 2.25, 1.75, 3]\nmachine.rip.travel = [[-12, 6]]",
];
const EDGER_LINK: &str = "saws.edger = { tcp = 'plc:502', unit_id = 2, poll_ms = 50 }";
const PANEL_LINK: &str = "saws.panel = { tcp = 'plc:502', unit_id = 3, poll_ms = 50 }";
const SHEETS: u64 = 12;
const SHORT_TRAVEL: Duration = Duration::from_millis(400);
/// How long a piece waits for its job: briefly in a mill where all is instant, and otherwise as
/// long as `docs/plc.md` asks.
const BRIEF_WAIT: Duration = Duration::from_secs(2);
const ASKED_WAIT: Duration = Duration::from_secs(5);
/// Milliseconds for a request, and the baud rate: gateways, and serial buses.
const WIRES: [(u64, Option<u32>); 6] =
    [(10, None), (40, None), (125, None), (2, Some(115_200)), (2, Some(38_400)), (2, Some(19_200))];

/// One of many lines. A choice that is listed more than once is the commoner, or the quicker to run.
pub fn draw(random: &mut Random, has_raw_sensors: bool) -> anyhow::Result<Settings> {
    let mut pick = |choices: &[&str]| choices[random.random_range(0..choices.len())].to_owned();
    let (readings, raw) =
        (BOTH_SCANNERS.to_owned() + THRESHOLD, BOTH_SCANNERS.to_owned() + RAW_SENSORS);
    let finished = [BOTH_SCANNERS, BOTH_SCANNERS, &readings, "scanners.boards.listen = 1"];
    let feeds: &[&str] = if has_raw_sensors { &[&raw] } else { &finished };
    let [by_width, by_value] =
        [false, true].map(|by_value| format!("{EDGER_LINK}\nedger.by_value = {by_value}"));
    let text = format!(
        "machine.first_cut = '{}'\nmachine.stages = {}\nmachine.rip.fence_offset = {}\n{}\n\
         machine.crosscut.resolution = 0.001\n\
         line = {{ max_in_flight = {}, bins = {}, confirm_empty_bins = {}, bin_wait_ms = 1000 }}\n\
         controller.strategy = '{}'\n{}\nscanners.pair_timeout_ms = 1000\n{}\n\
         saws.rip = {{ tcp = 'plc:502', poll_ms = 50, window = 1000 }}\n\
         saws.crosscut = {{ tcp = 'plc:502', poll_ms = 50, base = 1000, window = 1000, word_order = '{}' }}\n\
         {}\n{}",
        pick(&["rip", "rip", "rip", "rip", "crosscut", "both"]),
        pick(&["3", "3", "3", "2"]),
        pick(&["0", "1.5"]),
        pick(&RIP_SAWS),
        pick(&["2", "4", "8"]),
        pick(&["3", "4", "8"]),
        pick(&["false", "true"]),
        pick(&[&["fuzzy", "drop"].repeat(5)[..], &["cde", "cde", "inventory", "price"]].concat()),
        ALIASES,
        pick(feeds),
        pick(&["high-first", "low-first"]),
        pick(&["", "", "", "", "", &by_width, &by_width, &by_value, "edger.mode = 'skew'"]),
        pick(&["", "", "", PANEL_LINK]),
    );
    let mut settings = Settings::from_text(&text)?;
    // The default is every solver that suits the machine.
    let solvers = &mut settings.rules.solvers;
    let first = random.random_range(0..solvers.len());
    solvers.rotate_left(first);
    solvers.truncate(random.random_range(1..=solvers.len()));
    Ok(settings)
}

/// What sets this line apart, in words that a run's totals count.
pub fn features(rules: &Rules) -> Vec<String> {
    let Rules { machine, solvers, controller, edger, stations, .. } = rules;
    let first_cut = match machine.first_cut {
        FirstCut::Rip => "rip first",
        FirstCut::Crosscut => "crosscut first",
        FirstCut::Both => "either cut first",
    };
    let edger = edger.map(|edger| match (edger.cuts, edger.by_value) {
        (false, _) => "skewing infeed",
        (true, false) => "edger",
        (true, true) => "edger by value",
    });
    let arbor = machine.rip.arbor.as_ref().map(|_| "fixed arbor");
    let panel = stations.taking(PieceKind::Sheet).map(|_| "panel saw");
    let saws = [Some(first_cut), edger, arbor, panel].into_iter().flatten().map(str::to_owned);
    let solvers = solvers.iter().map(|solver| format!("solver {}", solver.name()));
    saws.chain(solvers).chain([format!("controller {}", controller.strategy.name())]).collect()
}

/// The commands that add these orders, each given by its name and its file.
pub fn lumber_orders(orders: &[(&str, &str)], settings: &Settings) -> anyhow::Result<Vec<Command>> {
    let add = |&(name, file): &(&str, &str)| {
        let lines = files::order::parse(file.as_bytes(), settings.unit, &settings.machine)?;
        Ok(Command::Add { name: name.into(), kind: OrderKind::Lumber, priority: 0, lines })
    };
    orders.iter().map(add).collect()
}

/// Sheets of 96 x 48 in that each give two sides and a shelf.
pub fn panel_order() -> Command {
    let line = |id: &str, length, width, demand| {
        let [length, width] = [length, width].map(Length::inches);
        let size = Arc::new(Size { id: id.into(), length, width, ..Size::default() });
        OrderLine { size, demand, value: 1.0 }
    };
    let rect = |x0, y0, x1, y1| {
        let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(Length::inches);
        Rect { x0, y0, x1, y1 }
    };
    let run = SheetRun {
        sheet: "birch".into(),
        length: Length::inches(96.0),
        width: Length::inches(48.0),
        count: SHEETS,
        kerf: Length::inches(0.125),
        resolution: Length::inches(0.125),
        cuts: vec![
            rect(0.0, 24.0, 96.0, 24.125),
            rect(40.0, 0.0, 40.125, 24.0),
            rect(80.125, 0.0, 80.25, 24.0),
        ],
        parts: vec![
            (rect(0.0, 0.0, 40.0, 24.0), 0),
            (rect(40.125, 0.0, 80.125, 24.0), 0),
            (rect(0.0, 24.125, 96.0, 48.0), 1),
        ],
    };
    let lines = vec![line("side", 40.0, 24.0, 2 * SHEETS), line("shelf", 96.0, 23.875, SHEETS)];
    Command::AddPanels { name: "cabinets".into(), lines, runs: vec![run] }
}

/// How one mill falls short of an ideal one. These outlast the faults.
#[derive(Debug)]
pub struct Conditions {
    pub wire: Wire,
    pub limits: Limits,
    pub timing: Timing,
}

impl Conditions {
    pub fn draw(injector: &mut Injector) -> Self {
        let (mut wire, mut limits) = (Wire::default(), Limits::default());
        let mut timing = Timing { travel: SHORT_TRAVEL, patience: BRIEF_WAIT };
        if injector.strikes(Fault::SlowWire) {
            let (millis, baud) = injector.pick(&WIRES);
            wire = Wire { request: Duration::from_millis(millis), baud };
            timing.patience = ASKED_WAIT;
        }
        if injector.strikes(Fault::SlowScan) {
            limits.scan = Duration::from_millis(injector.pick(&[10, 30, 50]));
            timing.patience = ASKED_WAIT;
        }
        if injector.strikes(Fault::WriteLimit) {
            limits.write = Some(injector.pick(&[100, 100, 64]));
            limits.blames_address = injector.pick(&[false, true]);
        }
        if injector.strikes(Fault::LongTravel) {
            timing.travel += injector.up_to(4_000);
        }
        let conditions = Self { wire, limits, timing };
        injector.trace(format_args!("{conditions:?}"));
        conditions
    }
}

/// The config's names for the species, as the orders and the scanners have them.
const ALIASES: &str = "lumber.species = { 'red oak' = ['RO'], maple = ['HM'] }";

/// The name and file of each order of a mixed shift, which has several species and thicknesses. One
/// shape is in every order, so a part in the wrong bin would show.
pub const MIXED_ORDERS: [(&str, &str); 3] = [
    (
        "doors",
        "id,length,width,demand,species,thickness\na,50,3,20,red oak,4/4\nb,31,2.25,40,red oak,4/4\nd,14,2.25,25,red oak,4/4\n",
    ),
    (
        "sills",
        "id,length,width,demand,species,thickness,make,max_length\nb,31,2.25,20,RO,5/4,,\nc,22,1.5,20,RO,5/4,,\n\
         top,26,12,4,RO,5/4,glued,\ntrim,36,1.75,50 ft,RO,5/4,,70\n",
    ),
    (
        "rails",
        "id,length,width,demand,species,thickness\nb,31,2.25,15,maple,4/4\nc,22,1.5,50,maple,4/4\nd,14,2.25,35,maple,4/4\n",
    ),
];

/// The species of a pack, and the range of its thicknesses in hundredths of an inch. No order wants
/// the last.
const PACKS: [(&str, u32, u32); 4] =
    [("RO", 100, 119), ("Red Oak", 125, 138), ("HM", 100, 119), ("walnut", 100, 119)];
const STRAY_BOARDS: f64 = 0.05;

/// The pack on the infeed, and how many boards are left in it.
#[derive(Default)]
pub struct Packs {
    pack: usize,
    left: u32,
}

impl Packs {
    /// Gives the next board its species and its thickness.
    pub fn draw(&mut self, board: Board, injector: &mut Injector) -> Board {
        let random = &mut injector.random;
        if self.left == 0 {
            (self.pack, self.left) =
                (random.random_range(0..PACKS.len()), random.random_range(3..12));
        }
        self.left -= 1;
        let is_stray = random.random_bool(STRAY_BOARDS);
        let (species, thin, thick) =
            PACKS[if is_stray { random.random_range(0..PACKS.len()) } else { self.pack }];
        let thickness = Length::inches(0.01) * random.random_range(thin..=thick).into();
        Board { species: Some(species.into()), thickness: Some(thickness), ..board }
    }
}
