//! SIGHUP: takes what can change while wood is on the line, and names what cannot.

use std::sync::Arc;

use tracing::{error, info, warn};

use super::keys::KeysInForce;
use super::{Options, orders};
use crate::ledger::Ledger;
use crate::line::{Line, Pairing, Rules};
use crate::model::Machine;
use crate::settings::Settings;

pub fn reload(options: &mut Options, line: &mut Line, ledger: &mut Ledger, keys: &KeysInForce) {
    let Some(path) = &options.config else { return };
    let new = match Settings::load_line(path) {
        Ok(new) => new,
        Err(error) => return error!("{error} The old config stays in force."),
    };
    let running = &mut options.settings;
    let waiting = needing_a_restart(running, &new, options.shadow);
    // The solvers and the edger were checked against the new machine, so they go with it.
    if waiting.iter().any(|&key| ["unit", "[machine]", "[lumber]", "[edger]"].contains(&key)) {
        let waiting = waiting.join(", ");
        return warn!(
            "{waiting} changed, so nothing is reloaded. Run `systemctl restart roughmill`."
        );
    }
    let old = &running.rules;
    let pairing = Pairing { halves: old.pairing.halves, ..new.rules.pairing };
    let confirm_empty_bins = new.rules.confirm_empty_bins && !options.shadow;
    running.rules =
        Rules { stations: old.stations.clone(), pairing, confirm_empty_bins, ..new.rules };
    keys.reload(new.keys);
    line.reconfigure(Arc::new(running.rules.clone()));
    ledger.settings.keep_scans = new.service.ledger.keep_scans;
    ledger.settings.keep_boards = new.service.ledger.keep_boards;
    running.service.orders.file = new.service.orders.file;
    running.service.orders.stock = new.service.orders.stock;
    if let Err(error) = orders::take_configured(line, running) {
        warn!("{error}");
    }
    match waiting.join(", ") {
        none if none.is_empty() => info!("config reloaded"),
        waiting => warn!("config reloaded, except {waiting}. Run `systemctl restart roughmill`."),
    }
}

fn needing_a_restart(old: &Settings, new: &Settings, shadow: bool) -> Vec<&'static str> {
    let (was, is) = (&old.service, &new.service);
    let changes = [
        ("unit", old.unit != new.unit),
        (
            "[machine]",
            Machine { lumber: new.machine.lumber.clone(), ..old.machine.clone() } != new.machine,
        ),
        ("[lumber]", old.machine.lumber != new.machine.lumber),
        ("[edger]", old.rules.edger != new.rules.edger),
        ("[scanners]", old.scanners != new.scanners),
        ("[saws]", old.saws != new.saws),
        ("orders.folder", !shadow && was.orders.folder != is.orders.folder),
        ("[columns]", old.lists.named != new.lists.named),
        ("orders.columns", was.orders.columns != is.orders.columns),
        ("ledger.path", was.ledger.path != is.ledger.path),
        ("[control]", was.socket != is.socket),
        ("[web]", was.web != is.web),
        ("report.time_zone", was.calendar.time_zone != is.calendar.time_zone),
        ("[log]", was.log != is.log),
    ];
    changes.into_iter().filter_map(|(key, changed)| changed.then_some(key)).collect()
}
