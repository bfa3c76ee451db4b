//! What `compare` found, as a record, a table, a chart and a verdict.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;

use super::Run;
use crate::cli::output::table;
use crate::control::Strategy;
use crate::line::Rules;
use crate::model::Decimal;
use crate::model::words::printable;
use crate::solve::Solver;

/// In characters.
const CHART_WIDTH: usize = 50;

/// A comparison: one row for each lumber mix, solver and controller.
#[derive(Serialize)]
pub struct Comparison {
    /// How many boards the shuffles were drawn from.
    sample: usize,
    rows: Vec<Row>,
    /// The row that fills the order cheapest, or without prices from the fewest boards.
    best: Option<usize>,
}

/// The estimates are `None` unless every run filled the order.
#[derive(Serialize)]
pub struct Row {
    lumber: String,
    solver: Solver,
    controller: Strategy,
    boards: Option<Estimate>,
    floor: Option<Estimate>,
    /// Boards over the same shuffle's floor, less one.
    over_floor: Option<Estimate>,
    board_feet: Option<Estimate>,
    #[serde(rename = "yield")]
    yield_share: Option<Estimate>,
    surplus: Option<Estimate>,
    cost: Option<Estimate>,
    runs: Vec<Run>,
}

impl Row {
    pub fn new(lumber: &str, rules: &Rules, runs: Vec<Run>) -> Self {
        let of = |value: fn(&Run) -> Option<f64>| {
            Estimate::of(runs.iter().map(|run| value(run).filter(|_| run.filled)))
        };
        Self {
            lumber: lumber.to_owned(),
            solver: rules.solvers[0],
            controller: rules.controller.strategy,
            boards: of(|run| Some(run.boards as f64)),
            floor: of(|run| Some(run.floor? as f64)),
            over_floor: of(|run| Some(run.boards.max(1) as f64 / run.floor?.max(1) as f64 - 1.0)),
            board_feet: of(|run| Some(run.board_feet.0)),
            yield_share: of(|run| Some(run.yield_share.0)),
            surplus: of(|run| Some(run.surplus as f64)),
            cost: of(|run| Some(run.cost?.0)),
            runs,
        }
    }

    /// What the rows are ranked by.
    fn outlay(&self) -> Option<Estimate> {
        self.cost.or(self.boards)
    }
}

type Column = (&'static str, fn(&Row) -> Option<Estimate>, f64, usize);

/// Each with its scale and decimals.
const COLUMNS: [Column; 7] = [
    ("boards", |row| row.boards, 1.0, 1),
    ("floor", |row| row.floor, 1.0, 1),
    ("% over", |row| row.over_floor, 100.0, 1),
    ("board feet", |row| row.board_feet, 1.0, 0),
    ("% yield", |row| row.yield_share, 100.0, 1),
    ("surplus", |row| row.surplus, 1.0, 0),
    ("cost", |row| row.cost, 1.0, 0),
];

impl Comparison {
    pub fn new(sample: usize, rows: Vec<Row>) -> Self {
        let best = ranking(&rows).first().copied();
        Self { sample, rows, best }
    }

    fn name(&self, row: &Row) -> String {
        let method = format!("{} + {}", row.solver.name(), row.controller.name());
        match self.rows.iter().all(|other| other.lumber == row.lumber) {
            true => method,
            false => format!("{}, {method}", printable(&row.lumber)),
        }
    }

    fn is_priced(&self) -> bool {
        self.rows.iter().any(|row| row.cost.is_some())
    }

    fn table(&self) -> String {
        let is_known = |column: &Column| self.rows.iter().any(|row| column.1(row).is_some());
        let columns: Vec<Column> = COLUMNS.into_iter().filter(is_known).collect();
        let header: Vec<&str> = [""].into_iter().chain(columns.iter().map(|it| it.0)).collect();
        let cells = |row: &Row| {
            let cell = |&(_, value, scale, decimals): &Column| {
                value(row).map_or_else(|| "-".into(), |it| it.describe(scale, decimals))
            };
            [self.name(row)].into_iter().chain(columns.iter().map(cell)).collect()
        };
        table(&header, 1, self.rows.iter().map(cells))
    }

    /// Each mean and its interval on one axis, the best first.
    fn chart(&self) -> String {
        let ranked = ranking(&self.rows).into_iter().map(|at| &self.rows[at]);
        let floor = self.rows.iter().find_map(|row| row.floor).filter(|_| !self.is_priced());
        let marks: Vec<(String, Estimate)> =
            (floor.map(|floor| ("floor".into(), floor)).into_iter())
                .chain(ranked.filter_map(|row| Some((self.name(row), row.outlay()?))))
                .collect();
        let intervals = marks.iter().map(|(_, estimate)| estimate.interval());
        let low = intervals.clone().map(|it| it.0).fold(f64::MAX, f64::min).floor().max(0.0);
        let high = intervals.map(|it| it.1).fold(low + 1.0, f64::max).ceil();
        let place = |x: f64| ((x - low) / (high - low) * (CHART_WIDTH - 1) as f64).round() as usize;
        let lines = marks.into_iter().map(|(name, estimate)| {
            let (mut line, (from, to)) = (['·'; CHART_WIDTH], estimate.interval());
            line[place(from)..=place(to)].fill('━');
            line[place(estimate.mean.0)] = '●';
            vec![name, String::from_iter(line)]
        });
        let width = CHART_WIDTH.saturating_sub(low.to_string().len());
        let axis = format!("{low}{high:>width$}");
        table(&[if self.is_priced() { "cost" } else { "boards" }, &axis], 2, lines)
    }

    /// Names the best row, and whether the shuffles really tell it from the next.
    fn verdict(&self) -> Option<String> {
        let ranked = ranking(&self.rows);
        let [best, next] = ranked.first_chunk()?.map(|at| &self.rows[at]);
        let outlay = |run: &Run| run.cost.map_or(run.boards as f64, |cost| cost.0);
        let pairs = best.runs.iter().zip(&next.runs);
        let saving = Estimate::of(pairs.map(|(a, b)| Some(1.0 - outlay(a) / outlay(b).max(1e-9))))?;
        let is_clear = saving.margin.is_some() && saving.interval().0 > 0.0;
        let doubt = " That could be chance: more --shuffles may tell them apart.";
        let doubt = if is_clear { "" } else { doubt };
        let title = if self.is_priced() { "Cheapest" } else { "Fewest boards" };
        let (best, next, saving) = (self.name(best), self.name(next), saving.describe(100.0, 1));
        Some(format!("{title}: {best}, {saving}% below {next}.{doubt}"))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.best.is_some() {
            writeln!(f, "{}\n\n{}\n", self.table(), self.chart())?;
        }
        if let Some(verdict) = self.verdict() {
            writeln!(f, "{verdict}")?;
        }
        for row in self.rows.iter().filter(|row| row.boards.is_none()) {
            let short: BTreeSet<&str> =
                row.runs.iter().flat_map(|run| &run.short).map(String::as_str).collect();
            let short = Vec::from_iter(short).join(", ");
            let (name, short) = (self.name(row), printable(&short));
            writeln!(f, "Not filled by {name}, which stays short of {short}.")?;
        }
        if self.rows.iter().flat_map(|row| &row.runs).any(|run| run.reused && run.filled) {
            f.write_str(
                "The boards ran out and were used again, so the intervals are too narrow.\n",
            )?;
        }
        match self.rows[0].runs.len() {
            1 => write!(f, "One shuffle of {} boards.", self.sample),
            count => write!(
                f,
                "Means of {count} shuffles of {} boards, with 95% confidence intervals.",
                self.sample
            ),
        }
    }
}

/// The rows that filled the order, the best first.
fn ranking(rows: &[Row]) -> Vec<usize> {
    let outlays = rows.iter().enumerate().filter_map(|(at, row)| Some((row.outlay()?.mean.0, at)));
    let mut ranked: Vec<(f64, usize)> = outlays.collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().map(|(_, at)| at).collect()
}

/// Student's t for 95%, two-sided, from one degree of freedom.
const STUDENT: [f64; 9] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];

/// The mean of a figure over shuffles, and how sure that is.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub mean: Decimal,
    /// Half the width of the 95% confidence interval. One shuffle gives none.
    pub margin: Option<Decimal>,
}

impl Estimate {
    /// `None` if any of the values is.
    pub fn of(values: impl IntoIterator<Item = Option<f64>>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect::<Option<_>>()?;
        let (count, freedom) = (values.len() as f64, values.len().checked_sub(1)?);
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let margin =
            (freedom > 0).then(|| student(freedom) * (squares / (count - 1.0) / count).sqrt());
        Some(Self { mean: Decimal::rounded(mean), margin: margin.map(Decimal::rounded) })
    }

    pub fn interval(self) -> (f64, f64) {
        let margin = self.margin.map_or(0.0, |margin| margin.0);
        (self.mean.0 - margin, self.mean.0 + margin)
    }

    /// `143.2 ± 2.1`
    pub fn describe(self, scale: f64, decimals: usize) -> String {
        let margin = self.margin.map(|margin| format!(" ± {:.decimals$}", scale * margin.0));
        format!("{:.decimals$}{}", scale * self.mean.0, margin.unwrap_or_default())
    }
}

/// Past the table, the first terms of Fisher's expansion about the normal quantile.
fn student(freedom: usize) -> f64 {
    let n = freedom as f64;
    let expansion = 1.96 + 2.372 / n + 2.823 / n.powi(2) + 2.556 / n.powi(3);
    STUDENT.get(freedom - 1).copied().unwrap_or(expansion)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_match_the_textbook() {
        let estimate = Estimate::of([1.0, 2.0, 3.0, 4.0, 5.0].map(Some)).unwrap();
        assert_eq!(estimate.describe(1.0, 3), "3.000 ± 1.963");
        assert_eq!(Estimate::of([Some(7.0)]).unwrap().describe(1.0, 0), "7");
        assert!(Estimate::of([Some(7.0), None]).is_none());
        for (freedom, t) in [(10, 2.228), (20, 2.086), (120, 1.980)] {
            assert!((student(freedom) - t).abs() < 0.001);
        }
    }
}
