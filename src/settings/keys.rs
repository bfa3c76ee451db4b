//! The record of every config key, which says when a change to it takes effect.
//!
//! A reload, `roughmill status` and the hints for misplaced keys all go by [`RECORDS`]. Tests hold
//! the config's structs and the manual to it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use toml::{Table, Value};

use self::Applied::{ByReload, ByReports, ByRestart, WithTheMachine};

/// When a change to a key takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Applied {
    /// At a reload. The key must end up in the line's rules, `[ledger]` or the order files.
    ByReload,
    ByRestart,
    /// At a restart, and until then a reload takes nothing. The keys that it would take, such as
    /// the solvers, were checked against the changed machine and may not suit the running one.
    WithTheMachine,
    /// At once, since only reports use the key and each of them reads the config afresh.
    ByReports,
}

/// A table, when changes to some of its keys are applied, and those keys. A word in capitals stands
/// for any name. A key such as `species`, whose value is a table of names, covers all of them.
const RECORDS: &[(&str, Applied, &str)] = &[
    ("", WithTheMachine, "unit"),
    ("machine", WithTheMachine, "first_cut stages defect_margin"),
    ("machine.rip", WithTheMachine, "kerf resolution blades spacing travel lift pockets"),
    ("machine.rip", WithTheMachine, "edge_trim narrowest_edging fence_offset"),
    ("machine.crosscut", WithTheMachine, "kerf resolution end_trim"),
    ("machine.rerip", WithTheMachine, "kerf shortest cost"),
    ("machine.grades.NAME", WithTheMachine, "face back"),
    ("machine.staves", WithTheMachine, "widths joint"),
    ("machine.random_length", WithTheMachine, "lengths min_width"),
    ("machine.random_width", WithTheMachine, "lengths widths"),
    ("line", ByReload, "solvers deadline_ms max_in_flight overdue_ms"),
    ("line", ByReload, "bins confirm_empty_bins bin_wait_ms"),
    ("lot", ByReload, "name species grade thickness"),
    ("lumber", WithTheMachine, "thicknesses species"),
    ("edger", WithTheMachine, "mode by_value resolution min_width min_length max_skew_degrees"),
    ("edger.filter", WithTheMachine, "splinter gap"),
    ("controller", ByReload, "strategy"),
    ("controller.fuzzy", ByReload, "inputs outputs rules least_cut count_filled"),
    ("scanners", ByReload, "pair_timeout_ms tolerance"),
    ("scanners", ByRestart, "encoder shortest_board"),
    ("scanners.most_warp", ByRestart, "bow cup twist"),
    ("scanners.FEED", ByRestart, "listen allow hold_if_unconnected connect"),
    ("scanners.FEED", ByRestart, "serial baud parity stop_bits"),
    ("scanners.FEED", ByRestart, "threshold defect_when least_defect position y_offset"),
    ("saws.SAW", ByRestart, "tcp serial baud parity stop_bits silence_ms unit_id"),
    ("saws.SAW", ByRestart, "base window word_order scale timeout_ms poll_ms heartbeat_ms"),
    ("orders", ByReload, "file stock"),
    ("orders", ByRestart, "folder columns"),
    ("", ByRestart, "columns"),
    ("ledger", ByRestart, "path"),
    ("ledger", ByReload, "keep_scans keep_boards"),
    ("control", ByRestart, "socket"),
    ("web", ByRestart, "enabled listen"),
    ("log", ByRestart, "format level"),
    ("report", ByRestart, "time_zone"),
    ("report", ByReports, "shifts days_off"),
];

/// Every key that has a record.
pub static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let keys = RECORDS.iter().flat_map(|&(table, applied, keys)| {
        let dot = if table.is_empty() { "" } else { "." };
        keys.split(' ').map(move |key| Key { name: format!("{table}{dot}{key}"), applied })
    });
    keys.collect()
});

/// A dotted key, and when a change to it is applied.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub name: String,
    pub applied: Applied,
}

impl Key {
    /// Whether this key is the one at `path`, holds it, or lies within it.
    pub fn matches(&self, path: &[String]) -> bool {
        let is_any_name = |own: &str| own.starts_with(char::is_uppercase);
        self.name.split('.').zip(path).all(|(own, name)| own == name || is_any_name(own))
    }

    pub fn depth(&self) -> usize {
        self.name.split('.').count()
    }

    /// A short list that covers these keys. A table whose keys are all applied alike is named whole.
    pub fn summary(keys: impl IntoIterator<Item = Self>) -> Vec<String> {
        let mut names = Vec::new();
        for Self { name, applied } in keys {
            let is_alike = |table: &str| {
                KEYS.iter().filter(|it| it.matches(&[table.into()])).all(|it| it.applied == applied)
            };
            let name = match name.split_once('.') {
                Some((table, _)) if is_alike(table) => format!("[{table}]"),
                _ => name,
            };
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

/// Each value that a file states, by the names of its tables and its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StatedKeys(pub BTreeMap<Vec<String>, Value>);

impl StatedKeys {
    pub fn of(text: &str) -> Self {
        let root: Table = text.parse().unwrap_or_default();
        let mut open = Vec::from_iter(root.into_iter().map(|(name, value)| (vec![name], value)));
        let mut stated = BTreeMap::new();
        while let Some((path, value)) = open.pop() {
            match value {
                Value::Table(table) if !table.is_empty() => {
                    open.extend(
                        table.into_iter().map(|(name, it)| ([&path[..], &[name]].concat(), it)),
                    );
                }
                value => _ = stated.insert(path, value),
            }
        }
        Self(stated)
    }

    /// A config with these keys, except that those which are `applied` so are the `other`'s.
    pub fn text_with(&self, applied: Applied, other: &Self) -> String {
        let own = self.0.iter().filter(|(path, _)| Self::applied(path) != applied);
        let taken = other.0.iter().filter(|(path, _)| Self::applied(path) == applied);
        let mut root = Value::Table(Table::new());
        // An empty table sorts before the keys that the other file has in it, so it replaces none.
        for (path, value) in BTreeMap::from_iter(own.chain(taken)) {
            let place = path.iter().try_fold(&mut root, |table, name| {
                Some(table.as_table_mut()?.entry(name).or_insert(Table::new().into()))
            });
            *place.expect("two valid configs agree on which keys are tables") = value.clone();
        }
        toml::to_string(&root).expect("these values were read from TOML")
    }

    /// The keys that `new` adds, drops or gives another value.
    pub fn changed_in(&self, new: &Self) -> Vec<Key> {
        // An empty table says nothing, except that an empty `[edger]` gives the line one.
        let says =
            |(path, value): &(&Vec<String>, &Value)| !value.is_table() || path[..] == ["edger"];
        let paths = BTreeSet::from_iter(self.0.iter().chain(&new.0).filter(says).map(|it| it.0));
        let changed = paths.into_iter().filter(|&path| self.0.get(path) != new.0.get(path));
        changed.map(|path| Key { name: path.join("."), applied: Self::applied(path) }).collect()
    }

    /// `scanners.tolerance` also looks like a table `scanners.FEED`, so the shallowest record counts.
    /// A restart applies any key, so that is the safe answer for one with no record.
    fn applied(path: &[String]) -> Applied {
        let records = KEYS.iter().filter(|key| key.matches(path));
        records.min_by_key(|key| key.depth()).map_or(ByRestart, |key| key.applied)
    }
}
