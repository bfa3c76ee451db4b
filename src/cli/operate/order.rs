//! `roughmill order`

use std::path::{Path, PathBuf};

use super::DaemonArgs;
use crate::cli::inputs::ColumnsArg;
use crate::cli::output::{Output, table};
use crate::cli::panel::{PanelRequestArgs, lay_out, panel_step};
use crate::daemon::order_name;
use crate::daemon::protocol::{Request, SentOrder};
use crate::files::{self, InputError};
use crate::line::Command;
use crate::line::book::Standing;
use crate::model::Unit;
use crate::model::words::numbered;
use crate::status::{OrderStatus, SizeStatus};

/// The arguments of `roughmill order`.
#[derive(clap::Args)]
#[command(
    after_help = "A name means the newest order that has it. `order list` shows an earlier one as NAME#NUMBER."
)]
pub struct Args {
    #[command(subcommand)]
    verb: Verb,
    #[command(flatten)]
    daemon: DaemonArgs,
}

#[derive(clap::Subcommand)]
enum Verb {
    /// Add an order from a file. With --sheets, lay it out and queue it on the panel saw
    #[command(mut_arg("sheets", |sheets| sheets.requires("kerf").conflicts_with("priority")))]
    Add {
        file: PathBuf,
        /// What to call it [default: the file's name]
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        terms: Terms,
        #[command(flatten, next_help_heading = "Panels")]
        panels: PanelRequestArgs,
    },
    /// List the orders, or one order's sizes
    List { name: Option<String> },
    /// Give an order new sizes, a new priority or both. What is made stays counted
    Change {
        name: String,
        #[arg(required_unless_present = "priority")]
        file: Option<PathBuf>,
        /// Go ahead even if the file leaves out a size of which parts are made
        #[arg(long, requires = "file")]
        drop_tallies: bool,
        #[command(flatten)]
        terms: Terms,
    },
    /// Plan nothing more for an order until it is released
    Hold { name: String },
    /// Carry on with an order that is held
    Release { name: String },
    /// End an order. Its tally stays
    Cancel { name: String },
}

#[derive(clap::Args)]
struct Terms {
    /// Higher goes first [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    priority: Option<i32>,
    /// The unit of bare numbers in the file [default: the config's]
    #[arg(long)]
    unit: Option<Unit>,
    #[command(flatten)]
    columns: ColumnsArg,
}

impl Terms {
    /// A new order of this file's sizes.
    fn with_file(self, file: &Path, name: String) -> Result<SentOrder, InputError> {
        let bytes = files::text::read_bytes(file)?;
        Ok(SentOrder {
            name,
            replace: false,
            drop_tallies: false,
            priority: self.priority,
            unit: self.unit,
            columns: self.columns.columns,
            // JSON cannot hold a path that is not Unicode.
            file: file.to_string_lossy().into_owned().into(),
            length: bytes.len(),
            bytes,
        })
    }
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let stand = |name, standing| Request::Command(Command::SetStanding { name, standing });
        let request = match self.verb {
            Verb::List { name } => {
                return list(&self.daemon.client()?.status()?.orders, name, output);
            }
            Verb::Add { file, name, terms, panels } if panels.sheets.is_some() => {
                let status = self.daemon.client()?.status()?;
                let name = name.unwrap_or_else(|| order_name(&file));
                let unit = terms.unit.unwrap_or(status.unit);
                let format = terms.columns.format(&self.daemon.lists(), Some(unit))?;
                let job = panels.read(&file, &format, Some(panel_step(&status)?))?;
                Request::Command(lay_out(name, &job, status.unit)?)
            }
            Verb::Add { file, name, terms, .. } => {
                let name = name.unwrap_or_else(|| order_name(&file));
                Request::Order(terms.with_file(&file, name)?)
            }
            Verb::Change { name, file: Some(file), drop_tallies, terms } => {
                let order = terms.with_file(&file, name)?;
                Request::Order(SentOrder { replace: true, drop_tallies, ..order })
            }
            Verb::Change { name, file: None, drop_tallies, terms: Terms { priority, .. } } => {
                Request::Command(Command::Change { name, priority, lines: None, drop_tallies })
            }
            Verb::Hold { name } => stand(name, Standing::Held),
            Verb::Release { name } => stand(name, Standing::Open),
            Verb::Cancel { name } => stand(name, Standing::Cancelled),
        };
        self.daemon.change(&request, output)?;
        // A misread size is seen soonest by whoever has just sent the file.
        if let (Request::Order(SentOrder { name, .. }), false) = (request, output.json) {
            list(&self.daemon.client()?.status()?.orders, Some(name), output)?;
        }
        Ok(())
    }
}

fn list(orders: &[OrderStatus], name: Option<String>, output: &mut Output) -> anyhow::Result<()> {
    let Some(name) = name else {
        return Ok(match output.json {
            true => orders.iter().try_for_each(|order| output.print(order, String::new)),
            false => output.line(order_table(orders)),
        }?);
    };
    let order = orders.iter().filter(|order| order.name == name).max_by_key(|order| order.number);
    let order = order.or_else(|| orders.iter().find(|it| numbered(&it.name, it.number) == name));
    let order = order.ok_or_else(|| {
        InputError::new(format!("there is no order {name}"), "`roughmill order list` shows them.")
    })?;
    let row = |status @ SizeStatus { id, size, lumber, bin, .. }: &SizeStatus| {
        let counts =
            [status.demand, status.made, status.in_flight].map(|it| status.counted_in.brief(it.0));
        let bin = bin.map(|bin| bin.to_string()).unwrap_or_default();
        [&[id.clone(), size.clone(), lumber.clone()][..], &counts, &[bin]].concat()
    };
    let header = ["id", "size", "lumber", "demand", "made", "in flight", "bin"];
    let rows = order.sizes.iter().map(row);
    Ok(output.print(order, || lumber_table(&header, rows, names_lumber(order)))?)
}

fn names_lumber(order: &OrderStatus) -> bool {
    order.sizes.iter().any(|size| size.species.is_some() || size.thickness.is_some())
}

/// A table whose last column of text is the lumber, which is left out if no order names any.
fn lumber_table(
    header: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
    is_named: bool,
) -> String {
    const LUMBER: usize = 2;
    if is_named {
        return table(header, LUMBER + 1, rows);
    }
    let without = |mut row: Vec<String>| {
        row.remove(LUMBER);
        row
    };
    table(&[&header[..LUMBER], &header[LUMBER + 1..]].concat(), LUMBER, rows.map(without))
}

pub fn order_table(orders: &[OrderStatus]) -> String {
    if orders.is_empty() {
        return "The book is empty. `roughmill order add FILE` adds an order.".into();
    }
    let row = |order: &OrderStatus| {
        let state = if order.waits_for_lumber { "open, waits for lumber" } else { &order.state };
        vec![
            order.label().into(),
            state.into(),
            order.lumber.join(", "),
            order.priority.to_string(),
            order.tally(),
            format!("{}%", (100.0 * order.done).floor()),
            order.boards_left.map(|left| format!("about {left}")).unwrap_or_default(),
        ]
    };
    let header = ["order", "state", "lumber", "priority", "parts", "done", "boards left"];
    lumber_table(&header, orders.iter().map(row), orders.iter().any(names_lumber))
}
