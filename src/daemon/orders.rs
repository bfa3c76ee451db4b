//! The order files that the config names.

use std::path::{Path, PathBuf};

use crate::files::{self, InputError, List};
use crate::line::book::{OrderKind, Standing};
use crate::line::{Command, CommandError, Line};
use crate::model::words::printable;
use crate::model::{Make, OrderLine, crc32};
use crate::settings::Settings;
use crate::settings::service::Orders;

const WHO: &str = "the config";
const STOCK: &str = "stock";

/// The order files that a config names, as they were read.
pub struct ConfiguredOrders {
    order: Option<OrderFile>,
    stock: Option<OrderFile>,
}

struct OrderFile {
    path: PathBuf,
    lines: Result<Vec<OrderLine>, InputError>,
}

impl ConfiguredOrders {
    pub fn read(Settings { lists, machine, service, .. }: &Settings) -> Self {
        let read = |path: &PathBuf| {
            let order = files::order::read_in_full(path, lists, machine);
            OrderFile { path: path.clone(), lines: order.map(|order| logged(path, order)) }
        };
        let Orders { file, stock, .. } = &service.orders;
        Self { order: file.as_ref().map(read), stock: stock.as_ref().map(read) }
    }

    /// A bad file stops a line that has never had an order. Any other line carries on with its book.
    pub fn book(self, line: &mut Line) -> Result<(), InputError> {
        let is_new = line.book().orders().is_empty();
        let carry_on = |error| {
            if is_new {
                return Err(error);
            }
            tracing::warn!("{error} The book stays as it is.");
            Ok(())
        };
        self.order.map_or(Ok(()), |file| take_order(line, file)).or_else(carry_on)?;
        take_stock(line, self.stock).or_else(carry_on)
    }
}

/// An order is named after its file.
pub fn order_name(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The sizes of an order, once the log has what was left out or assumed.
pub fn logged(file: &Path, order: List<OrderLine>) -> Vec<OrderLine> {
    for warning in order.reading.warnings() {
        tracing::warn!("order {}: {warning}", printable(&order_name(file)));
    }
    order.rows
}

/// The file is known by its sizes, so neither a restart nor saving it again orders them twice.
fn take_order(line: &mut Line, OrderFile { path, lines }: OrderFile) -> Result<(), InputError> {
    let (name, lines) = (order_name(&path), lines?);
    let facts = lines.iter().map(|line| {
        let (length, width) = (line.size.length.as_nanometres(), line.size.width.as_nanometres());
        let thickness = line.size.thickness.map_or(0, |it| it.as_nanometres());
        let names = [&line.size.species, &line.size.grade].map(|it| it.as_deref().unwrap_or(""));
        let (id, demand, value) = (&line.size.id, line.demand, line.value);
        // The key of an order of solid parts must stay as ledgers have it.
        let make = match line.size.make {
            Make::Solid => String::new(),
            Make::Glued => " glued".into(),
            Make::Lineal { max_length, per } => {
                format!(" {} {}", max_length.as_nanometres(), per.length().as_nanometres())
            }
        };
        format!("{id} {length} {width} {thickness} {} {demand} {value}{make};", names.join(" "))
    });
    let key = format!("{name} {:08x}", crc32(facts.collect::<String>().as_bytes()));
    if line.files_taken(WHO).first() == Some(&key) {
        return Ok(());
    }
    let latest = line.book().orders().named(&name);
    let command = match latest.is_some_and(|order| order.standing != Standing::Cancelled) {
        true => Command::Change { name, priority: None, lines: Some(lines), drop_tallies: false },
        false => Command::Add { name, kind: OrderKind::Lumber, priority: 0, lines },
    };
    line.take_file(WHO, key, command).map(drop).map_err(|why| refused(&path, why))
}

/// Makes the book's stock order the same as the config's.
fn take_stock(line: &mut Line, file: Option<OrderFile>) -> Result<(), InputError> {
    let (path, lines) = file.map(|file| (file.path, file.lines)).unzip();
    let orders = line.book().orders().iter();
    let stock = orders.filter(|order| order.kind == OrderKind::Stock).find(|it| !it.is_closed());
    let name = STOCK.to_owned();
    let command = match (stock, lines.transpose()?) {
        (None, None) => return Ok(()),
        (None, Some(lines)) => Command::Add { name, kind: OrderKind::Stock, priority: 0, lines },
        (Some(_), None) => Command::SetStanding { name, standing: Standing::Cancelled },
        (Some(stock), Some(lines)) => {
            let booked = stock.items.iter().map(|item| &item.line).filter(|line| line.demand > 0);
            if booked.eq(lines.iter().filter(|line| line.demand > 0)) {
                return Ok(());
            }
            // Nobody is owed a stock size, so its tally is only history.
            Command::Change { name, priority: None, lines: Some(lines), drop_tallies: true }
        }
    };
    line.command(WHO, command).map(drop).map_err(|why| refused(&path.unwrap_or_default(), why))
}

fn refused(path: &Path, why: CommandError) -> InputError {
    InputError::new("the order was not taken", why.to_string()).in_file(path)
}
