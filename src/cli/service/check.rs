//! `roughmill check`

use std::time::Duration;

use serde_json::json;

use crate::cli::inputs::ConfigArg;
use crate::cli::output::{Output, table};
use crate::files;
use crate::model::words::count;
use crate::saw::{self, Speed};
use crate::settings::Settings;
use crate::settings::links::SawLink;

/// A config does not say how fast a TCP link is. Most PLCs answer once a scan, of about this long.
const ASSUMED_REQUEST: Duration = Duration::from_millis(10);

pub fn run(ConfigArg { config }: &ConfigArg, output: &mut Output) -> anyhow::Result<()> {
    let Settings { lists, machine, rules, scanners, saws, service, .. } =
        Settings::load_line(config)?;
    let mut facts: Vec<(String, String)> = Vec::new();
    facts.extend(scanners.iter().map(|it| (it.feed.to_string(), it.link.source.to_string())));
    facts.extend(saws.iter().map(|link| {
        let place = format!("{}, unit {}, from register {}", link.bus, link.unit_id, link.base);
        (link.station.name.to_string(), place)
    }));
    let solvers: Vec<&str> = rules.solvers.iter().map(|solver| solver.name()).collect();
    facts.push(("solvers".into(), solvers.join(", ")));
    facts.push(("controller".into(), rules.controller.strategy.name().into()));
    for (name, path) in [("order", &service.orders.file), ("stock", &service.orders.stock)] {
        let Some(path) = path else { continue };
        let sizes = count(files::order::read_in_full(path, &lists, &machine)?.rows.len(), "size");
        facts.push((name.into(), format!("{}, {sizes}", path.display())));
    }
    facts.push(("ledger".into(), service.ledger.path.display().to_string()));
    let line: serde_json::Map<_, _> = facts.iter().map(|(k, v)| (k.clone(), json!(v))).collect();
    let capacity = |links: Vec<SawLink>| {
        let bus = &links[0].bus;
        let wire = Speed::of_wire(bus);
        let speed = wire.unwrap_or(Speed { request: ASSUMED_REQUEST, ..Speed::default() });
        let boards = saw::boards_a_minute(bus, speed, &saws)?;
        let premise = match wire {
            Some(_) => "its PLCs answer at once".into(),
            None => format!("a request takes {} ms", ASSUMED_REQUEST.as_millis()),
        };
        let text = format!("{bus} can carry about {boards:.0} boards a minute, if {premise}.\n");
        Some((json!({ "link": bus.to_string(), "boards_per_minute": boards.round() }), text))
    };
    let (links, rates): (Vec<_>, String) =
        saw::by_bus(&saws).into_iter().filter_map(capacity).unzip();
    let warnings: Vec<String> = saws.iter().filter_map(SawLink::warning).collect();
    let record = json!({ "valid": true, "line": line, "links": links, "warnings": warnings });
    Ok(output.print(&record, || {
        let warnings: String = warnings.iter().map(|text| format!("Warning: {text}\n")).collect();
        let rows = facts.into_iter().map(|(name, fact)| vec![name, fact]);
        format!(
            "{}\n\n{rates}`roughmill test-saw` measures a link.\n\n{warnings}{} is valid.",
            table(&["part", "setting"], 2, rows),
            config.display()
        )
    })?)
}
