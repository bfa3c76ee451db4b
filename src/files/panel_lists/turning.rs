//! Which way a panel part must lie, from its `grain` and `rotate` cells.

use crate::files::error::InputError;
use crate::files::table::columns::{GRAIN, LENGTH, ROTATE};
use crate::files::table::{Column, Row, Table};
use crate::files::written::yes_or_no;
use crate::model::words::quoted;

const VERTICAL: [&str; 3] = ["v", "vert", "vertical"];
const HORIZONTAL: [&str; 3] = ["h", "horiz", "horizontal"];

/// The side of a part that its grain runs along.
#[derive(Clone, Copy, PartialEq)]
pub enum Grain {
    Any,
    AlongLength,
    AlongWidth,
}

/// What a whole list shows about its words for the grain.
pub struct Turning {
    is_length_vertical: bool,
    /// Set if the list does not settle that.
    pub assumption: Option<String>,
}

impl Turning {
    /// A height is vertical. A length may be drawn either way, so it is taken to run as the grain
    /// of most rows does.
    pub fn of(table: &Table) -> Result<Self, InputError> {
        let saying = |words: &[&str]| {
            let says = |text: &str| words.iter().any(|word| word.eq_ignore_ascii_case(text));
            Vec::from_iter(table.rows().filter(|row| row.text(&GRAIN).is_some_and(says)))
        };
        // An x is a tick and a y is a yes, unless both are there: then they are axes.
        if let ([_, ..], [row, ..]) = (&saying(&["x"])[..], &saying(&["y"])[..]) {
            let problem = "x and y do not say which side the grain runs along";
            return Err(row.error(&GRAIN, problem, "Write length or width."));
        }
        let [vertical, horizontal] = [VERTICAL, HORIZONTAL].map(|words| saying(&words).len());
        let is_settled = table.has_stand_in_for(&LENGTH);
        let is_length_vertical = is_settled || vertical >= horizontal;
        let [along, across] = if is_length_vertical { ["v", "h"] } else { ["h", "v"] };
        let assumption = (!is_settled && vertical + horizontal > 0).then(|| {
            format!(
                "the list does not say which way v and h run, so the grain {along} is taken to \
                 run along the length, and {across} along the width. Write length or width to be sure."
            )
        });
        Ok(Self { is_length_vertical, assumption })
    }

    /// The part's grain, and whether it may turn. Each is `None` where the row does not say.
    pub fn read(&self, row: &Row<'_>) -> Result<(Option<Grain>, Option<bool>), InputError> {
        let grain = choice(row, &GRAIN, |word| self.grain(word), "yes, no, length or width")?;
        let may_turn = choice(row, &ROTATE, yes_or_no, "yes or no")?;
        if may_turn == Some(true) && grain.is_some_and(|grain| grain != Grain::Any) {
            let problem = "this lets the part turn, but its grain is fixed";
            return Err(row.error(&ROTATE, problem, "Empty one of the two cells."));
        }
        Ok((grain, may_turn.or(grain.map(|grain| grain == Grain::Any))))
    }

    fn grain(&self, word: &str) -> Option<Grain> {
        let along = if self.is_length_vertical { VERTICAL } else { HORIZONTAL };
        Some(match word {
            "any" | "either" | "free" | "no grain" => Grain::Any,
            "l" | "length" | "lengthwise" | "long" | "along" | "längs" => Grain::AlongLength,
            "w" | "width" | "widthwise" | "cross" | "across" | "quer" => Grain::AlongWidth,
            _ if along.contains(&word) => Grain::AlongLength,
            _ if VERTICAL.contains(&word) || HORIZONTAL.contains(&word) => Grain::AlongWidth,
            _ if yes_or_no(word)? => Grain::AlongLength,
            _ => Grain::Any,
        })
    }
}

fn choice<T>(
    row: &Row<'_>,
    column: &Column,
    named: impl Fn(&str) -> Option<T>,
    choices: &str,
) -> Result<Option<T>, InputError> {
    let read = |text: &str| {
        let problem = format!("{} does not say whether the part may turn", quoted(text));
        named(&text.to_lowercase())
            .ok_or_else(|| row.error(column, problem, &format!("Write {choices}.")))
    };
    row.text(column).filter(|&text| text != "-").map(read).transpose()
}
