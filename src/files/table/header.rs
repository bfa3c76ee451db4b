//! Finds the header row, and which column is which.

use super::columns::{DEMAND, GRAIN, ID, LENGTH, NAME, ROTATE, SPECIES, THICKNESS, WIDTH};
use super::grid::Record;
use crate::files::InputError;
use crate::files::typed::Scale;
use crate::model::words::quoted;

/// How many filled rows from the top the header may be.
pub const SEARCHED_ROWS: usize = 100;
/// The rank of a heading that is one of a column's `weak` names.
const WEAK: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Text,
    Length,
    Count,
    Money,
}

/// A heading that is the `key` beats one of the `usual` names, which beats a `weak` one. Names are
/// in lower case without spaces, and a space parts one from the next.
pub struct Column {
    pub key: &'static str,
    pub holds: Holds,
    pub usual: &'static str,
    pub weak: &'static str,
}

/// Where a file has a column.
pub struct Place {
    pub column: &'static Column,
    pub index: usize,
    /// As the file spells it.
    pub heading: String,
    /// The unit that the heading names.
    pub scale: Option<Scale>,
}

struct Heading {
    name: String,
    words: Vec<String>,
    scale: Option<Scale>,
}

impl Heading {
    /// `Cut Length (mm)` and `cut_length_mm` are both `cutlength` in millimetres.
    fn new(text: &str) -> Self {
        const FILLERS: [&str; 9] = ["usd", "eur", "gbp", "cad", "each", "ea", "pcs", "y", "n"];
        let short = &text[..text.floor_char_boundary(100)];
        let spaced = short.to_lowercase().replace("''", "\"").replace(['"', '″', '”'], " in ");
        let spaced = spaced.replace(" #", " no").replace(['′', '’'], "'");
        // The apostrophe of "Qty req'd" is no foot mark.
        let spaced = match spaced.trim_end_matches([')', ']', ' ']).strip_suffix('\'') {
            Some(name) if !name.starts_with('\'') => format!("{name} ft"),
            _ => spaced,
        };
        let mut words: Vec<&str> =
            spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let mut scale = None;
        // From the end, so that "Length in mm" is in millimetres.
        while let [_, .., last] = words[..]
            && (Scale::named(last).is_some() || FILLERS.contains(&last))
            && (scale.is_none() || last == "in")
        {
            scale = scale.or(Scale::named(last));
            words.pop();
        }
        let name = if text == "#" { text.to_owned() } else { words.concat() };
        let words = words.into_iter().map(str::to_owned).collect();
        match name.strip_suffix("mm").filter(|_| scale.is_none()) {
            Some(name) => Self { name: name.to_owned(), words, scale: Scale::named("mm") },
            None => Self { name, words, scale },
        }
    }

    /// How well this names the column, 0 being best.
    fn rank(&self, column: &Column) -> Option<usize> {
        let has = |names: &&str| names.split_whitespace().any(|name| name == self.name);
        // "Qty (ft)" is no count of parts, and "Price/m" is not what one is worth.
        let per_length =
            self.scale.is_some() && matches!(column.holds, Holds::Count | Holds::Money);
        [column.key, column.usual, column.weak].iter().position(has).filter(|_| !per_length)
    }

    /// Whether the column's name is one of several words here, as in "Qty to cut".
    fn mentions(&self, column: &Column) -> bool {
        let mut names = column.usual.split_whitespace().chain([column.key]);
        names.any(|name| self.words.iter().any(|word| word == name))
    }

    /// Whether this is the side as it is sawn, which a plain "Length" beside it may not be.
    fn is_sawn(&self, column: &Column) -> bool {
        self.rank(column).is_some()
            && ["cut", "rip", "rough"].iter().any(|it| self.name.starts_with(it))
    }

    fn is_slip_for(&self, column: &Column) -> bool {
        column.key.len() >= 5
            && self.name.starts_with(&column.key[..1])
            && strsim::damerau_levenshtein(&self.name, column.key) == 1
    }
}

fn headings(record: &Record) -> Vec<Heading> {
    record.cells.iter().take(1000).map(|cell| Heading::new(&cell.text)).collect()
}

/// How many of the columns this record names.
pub fn likeness(record: &Record, columns: &[&Column]) -> usize {
    let headings = headings(record);
    columns.iter().filter(|column| headings.iter().any(|h| h.rank(column).is_some())).count()
}

pub fn is_complete_in(records: &[Record], required: &[&Column]) -> bool {
    records.iter().take(SEARCHED_ROWS).any(|record| likeness(record, required) == required.len())
}

/// The number of the header among the records: the first that names the most required columns.
pub fn find(records: &[Record], required: &[&Column]) -> Result<usize, InputError> {
    let keys: Vec<&str> = required.iter().map(|column| column.key).collect();
    let remedy = format!("Put a header above the rows that names the columns {}.", keys.join(", "));
    let candidates = records.iter().enumerate().take(SEARCHED_ROWS).rev();
    let Some((number, record)) = candidates.max_by_key(|(_, record)| likeness(record, required))
    else {
        return Err(InputError::new("the file is empty", remedy));
    };
    let problem = match required.iter().find(|&&column| likeness(record, &[column]) == 0) {
        None => return Ok(number),
        Some(_) if likeness(record, required) == 0 => "there is no header".to_owned(),
        Some(missing) => {
            let found: Vec<String> = record.texts().take(12).map(quoted).collect();
            format!("there is no `{}` column among {}", missing.key, found.join(", "))
        }
    };
    Err(InputError::new(problem, remedy).at_line(record.line))
}

pub fn places(header: &Record, columns: &[&'static Column]) -> Result<Vec<Place>, InputError> {
    let headings = headings(header);
    let spelt = |index: usize| quoted(&header.cells[index].text);
    let unknown: Vec<usize> = (0..headings.len())
        .filter(|&index| columns.iter().all(|column| headings[index].rank(column).is_none()))
        .collect();
    let refuse = |problem, remedy| Err(InputError::new(problem, remedy).at_line(header.line));
    let mut places = Vec::new();
    for &column in columns {
        let key = column.key;
        let best = headings.iter().filter_map(|heading| heading.rank(column)).min();
        let mut indices = (0..headings.len()).filter(|&i| headings[i].rank(column) == best);
        let mut unknown = unknown.iter().copied();
        let (Some(best), Some(index)) = (best, indices.next()) else {
            // An optional column that is misnamed would otherwise be ignored without a word.
            let restricts = [THICKNESS.key, SPECIES.key, GRAIN.key, ROTATE.key].contains(&key);
            let is_close =
                |it: &Heading| it.is_slip_for(column) || restricts && it.mentions(column);
            let Some(index) = unknown.find(|&index| is_close(&headings[index])) else { continue };
            let remedy = format!("Name it `{key}` if so, and otherwise something less close.");
            return refuse(format!("{} may be meant as the {key}", spelt(index)), remedy);
        };
        // "Number" may count the parts, but not beside "Qty to cut".
        let in_doubt = best == WEAK && key == DEMAND.key;
        let rival = (indices.next())
            .or(unknown.find(|&i| in_doubt && headings[i].mentions(column)))
            .or((0..headings.len()).find(|&i| i != index && headings[i].is_sawn(column)));
        // Which of two labels is shown changes no cut.
        if let Some(rival) = rival.filter(|_| ![ID.key, NAME.key].contains(&key)) {
            let problem = format!("both {} and {} could be the {key}", spelt(index), spelt(rival));
            let remedy = format!("Name the right one `{key}`, and the other something else.");
            return refuse(problem, remedy);
        }
        let heading = header.cells[index].text.clone();
        places.push(Place { column, index, heading, scale: headings[index].scale });
    }
    Ok(places)
}

/// Whether this record is a header, as a printed report repeats on each page.
pub fn is_one(record: &Record) -> bool {
    likeness(record, &[&LENGTH, &WIDTH]) == 2
}
