//! Finds the header row, and which column is which.

use super::columns::{ID, LENGTH, NAME, WIDTH};
use super::grid::Record;
use crate::files::InputError;
use crate::files::text::quoted;
use crate::files::typed::Scale;

/// How many filled rows from the top the header may be.
pub const SEARCHED_ROWS: usize = 100;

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
    scale: Option<Scale>,
}

impl Heading {
    /// `Cut Length (mm)` and `cut_length_mm` are both `cutlength` in millimetres.
    fn new(text: &str) -> Self {
        const FILLERS: [&str; 9] = ["usd", "eur", "gbp", "cad", "each", "ea", "pcs", "y", "n"];
        let short = &text[..text.floor_char_boundary(100)];
        let spaced = short.to_lowercase().replace("''", "\"").replace(['"', '″', '”'], " in ");
        let spaced = spaced.replace("(')", " ft ").replace(" #", " no");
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
        match name.strip_suffix("mm").filter(|_| scale.is_none()) {
            Some(name) => Self { name: name.to_owned(), scale: Scale::named("mm") },
            None => Self { name, scale },
        }
    }

    /// How well this names the column, 0 being best.
    fn rank(&self, column: &Column) -> Option<usize> {
        let has = |names: &&str| names.split_whitespace().any(|name| name == self.name);
        [column.key, column.usual, column.weak].iter().position(has)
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
    let mut places = Vec::new();
    for &column in columns {
        let best = headings.iter().filter_map(|heading| heading.rank(column)).min();
        let mut indices = (0..headings.len()).filter(|&i| headings[i].rank(column) == best);
        let (Some(_), Some(index)) = (best, indices.next()) else {
            if let Some(index) = headings.iter().position(|h| is_slip(h, column, columns)) {
                let problem = format!("{} looks like a misspelt `{}`", spelt(index), column.key);
                let remedy = "Correct it, or give the column a name that is not so close.";
                return Err(InputError::new(problem, remedy).at_line(header.line));
            }
            continue;
        };
        // Which of two labels is shown changes no cut.
        if let Some(rival) = indices.next().filter(|_| ![ID.key, NAME.key].contains(&column.key)) {
            let (first, second, key) = (spelt(index), spelt(rival), column.key);
            let problem = format!("both {first} and {second} could be the {key}");
            let remedy = format!("Name the right one `{key}`, and the other something else.");
            return Err(InputError::new(problem, remedy).at_line(header.line));
        }
        let heading = header.cells[index].text.clone();
        places.push(Place { column, index, heading, scale: headings[index].scale });
    }
    Ok(places)
}

/// An optional column that is misspelt would otherwise be ignored without a word.
fn is_slip(heading: &Heading, column: &Column, columns: &[&Column]) -> bool {
    column.key.len() >= 5
        && heading.name.starts_with(&column.key[..1])
        && strsim::damerau_levenshtein(&heading.name, column.key) == 1
        && columns.iter().all(|other| heading.rank(other).is_none())
}

/// Whether this record is a header, as a printed report repeats on each page.
pub fn is_one(record: &Record) -> bool {
    likeness(record, &[&LENGTH, &WIDTH]) == 2
}

/// The unit that a title states: "All sizes in mm", "Units: inches" or "Cut list (mm)". The 18 mm
/// of "Kitchen in 18 mm birch" is no such statement.
pub fn unit_in_titles(titles: &[Record]) -> Option<Scale> {
    let text = titles.iter().flat_map(Record::texts).collect::<Vec<_>>().join(" ").to_lowercase();
    let text = text.replace('(', " ( ");
    let words: Vec<&str> =
        text.split([' ', ':', '=', ')', ',', ';', '.']).filter(|word| !word.is_empty()).collect();
    let mut stated = words.windows(2).filter_map(|pair| match *pair {
        ["unit" | "units", name] => Scale::named(name),
        ["in" | "(", name] if name.len() > 1 && name != "in" => Scale::named(name),
        _ => None,
    });
    let first = stated.next()?;
    stated.all(|scale| scale == first).then_some(first)
}
