//! `roughmill check`

use serde_json::json;

use crate::cli::inputs::ConfigArg;
use crate::cli::output::{Output, table};
use crate::files;
use crate::model::words::count;
use crate::settings::Settings;

pub fn run(ConfigArg { config }: &ConfigArg, output: &mut Output) -> anyhow::Result<()> {
    let Settings { unit, machine, rules, scanners, saws, service } = Settings::load_line(config)?;
    let mut facts: Vec<(String, String)> = Vec::new();
    facts.extend(scanners.iter().map(|link| (link.feed.to_string(), link.source.to_string())));
    facts.extend(saws.iter().map(|link| {
        let place = format!("{}, unit {}, from register {}", link.bus, link.unit_id, link.base);
        (link.saw.to_string(), place)
    }));
    let solvers: Vec<&str> = rules.solvers.iter().map(|solver| solver.name()).collect();
    facts.push(("solvers".into(), solvers.join(", ")));
    facts.push(("controller".into(), rules.controller.strategy.name().into()));
    for (name, path) in [("order", &service.orders.file), ("stock", &service.orders.stock)] {
        let Some(path) = path else { continue };
        let sizes = count(files::order::read(path, unit, &machine)?.len(), "size");
        facts.push((name.into(), format!("{}, {sizes}", path.display())));
    }
    facts.push(("ledger".into(), service.ledger.path.display().to_string()));
    let line: serde_json::Map<_, _> = facts.iter().map(|(k, v)| (k.clone(), json!(v))).collect();
    Ok(output.print(&json!({ "valid": true, "line": line }), || {
        let rows = facts.into_iter().map(|(name, fact)| vec![name, fact]);
        format!("{}\n\n{} is valid.", table(&["part", "setting"], 2, rows), config.display())
    })?)
}
