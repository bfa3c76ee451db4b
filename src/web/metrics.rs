//! The status in Prometheus's text format.

use std::time::Duration;

use crate::model::words::printable;
use crate::model::{CountedIn, Decimal};
use crate::status::{OrderStatus, SizeStatus, StageStatus, Status};

const SQUARE_METRES_A_SQUARE_INCH: f64 = 0.0254 * 0.0254;

pub fn text(status: &Status, age: Duration) -> String {
    let (totals, flag) = (status.totals, |holds: bool| f64::from(u8::from(holds)));
    let plain = [
        (
            "status_age_seconds",
            "How long ago the supervisor gave these figures.",
            age.as_secs_f64(),
        ),
        ("uptime_seconds", "Time since the daemon started.", status.uptime_seconds as f64),
        ("shadow", "1 in shadow mode.", flag(status.shadow)),
        (
            "infeed_held",
            "1 while the infeed is held for any reason but a full line.",
            flag(status.hold.is_some()),
        ),
        (
            "waiting",
            "1 while there is work and the infeed is free, but no board comes.",
            flag(status.waiting),
        ),
        ("alarms", "Open alarms.", status.alarms.len() as f64),
        (
            "boards_in_flight",
            "Boards between the first scanner and their last saw.",
            status.boards_in_flight as f64,
        ),
        ("open_jobs", "Jobs that are not closed.", status.open_jobs as f64),
        ("unknown_jobs", "Jobs that an operator must settle.", status.unknown_jobs as f64),
        ("boards_total", "Boards planned or rejected.", totals.boards as f64),
        ("boards_rejected_total", "Boards rejected.", totals.rejected as f64),
        ("solve_seconds_total", "The time of each board's slowest solver.", totals.solve_seconds),
        ("ledger_writes_total", "Transactions stored.", totals.stores as f64),
        ("ledger_write_seconds_total", "The time that they took.", totals.store_seconds),
        (
            "lumber_square_meters_total",
            "Lumber used in the ledger's life.",
            status.area_used * SQUARE_METRES_A_SQUARE_INCH,
        ),
    ];
    let mut families: Vec<String> = plain
        .into_iter()
        .map(|(name, help, value)| family(name, help, [(String::new(), value)]))
        .collect();
    let about =
        labels(&[("version", env!("CARGO_PKG_VERSION")), ("controller", status.controller.name())]);
    let [confirmed, planned] = [status.recent_yield, status.planned_yield]
        .map(|share| share.map(|it| (String::new(), it)));
    let links = status.links.iter().map(|link| (labels(&[("link", &link.name)]), flag(link.up)));
    families.extend([
        family("info", "The release and the controller.", [(about, 1.0)]),
        family("yield_ratio", "The confirmed yield of the latest 200 boards.", confirmed),
        family("planned_yield_ratio", "The planned yield of the same boards.", planned),
        family("link_up", "1 while a scanner or a saw is linked.", links),
    ]);
    families.extend(stages(&status.stages));
    families.extend(orders(status));
    families.concat()
}

fn stages(stages: &[StageStatus]) -> [String; 3] {
    let each = |name, help, count: fn(&StageStatus) -> u64| {
        let samples = stages.iter().map(|it| (labels(&[("stage", &it.stage)]), count(it) as f64));
        family(name, help, samples)
    };
    let losses = stages.iter().flat_map(|StageStatus { stage, losses, .. }| {
        losses
            .iter()
            .map(|it| (labels(&[("stage", stage), ("reason", &it.reason)]), it.count as f64))
    });
    [
        each("stage_entered_total", "Frames, boards, jobs, pieces or parts.", |it| it.entered),
        each("stage_passed_total", "Those of them that the stage passed on.", |it| it.passed),
        family("stage_lost_total", "The rest, by reason.", losses),
    ]
}

fn orders(status: &Status) -> [String; 4] {
    let each = |name, help, value: fn(&OrderStatus) -> Option<f64>| {
        let samples = status.orders.iter().filter_map(|order| {
            // A name can come again once its order has closed.
            let labels = labels(&[("order", &order.name), ("number", &order.number.to_string())]);
            Some((labels, value(order)?))
        });
        family(name, help, samples)
    };
    fn sum(order: &OrderStatus, count: fn(&SizeStatus) -> Decimal) -> Option<f64> {
        let solid = order.sizes.iter().filter(|size| size.counted_in == CountedIn::Parts);
        Some(solid.fold(0.0, |sum, size| sum + count(size).0))
    }
    [
        each("order_done_ratio", "The share of an order's area that is made.", |it| Some(it.done)),
        each("order_parts_ordered", "Solid parts in an order.", |it| sum(it, |size| size.demand)),
        each("order_parts_made", "Its tally, corrections included.", |it| {
            sum(it, |size| size.made)
        }),
        each("order_boards_left", "Its forecast, in boards that suit it.", |it| {
            it.boards_left.map(f64::from)
        }),
    ]
}

fn family(name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) -> String {
    let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
    let heading = format!("# HELP roughmill_{name} {help}\n# TYPE roughmill_{name} {kind}\n");
    let samples =
        samples.into_iter().map(|(labels, value)| format!("roughmill_{name}{labels} {value}\n"));
    [heading].into_iter().chain(samples).collect()
}

fn labels(pairs: &[(&str, &str)]) -> String {
    let pair = |(name, value): &(&str, &str)| {
        format!("{name}=\"{}\"", printable(value).replace('\\', "\\\\").replace('"', "\\\""))
    };
    format!("{{{}}}", pairs.iter().map(pair).collect::<Vec<_>>().join(","))
}
