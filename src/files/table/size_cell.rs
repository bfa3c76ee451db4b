//! A size in one cell, such as `600 x 400 x 18`, which is split into a cell for each side.

use super::columns::{Column, DEPTH, HEIGHT, LENGTH, SIZE, THICKNESS, WIDTH};
use super::grid::{Cell, Record};
use super::header::Heading;
use crate::files::written::{UnitScale, WrittenLength};
use crate::model::Unit;

const TIMES: [char; 5] = ['x', 'X', '×', '*', 'х'];
/// The cells that one becomes.
const SIDES: usize = 3;
/// Beside a bare side of `LONG_IN_INCHES` or more, a `1.200` under `THINNEST` is twelve hundred
/// millimetres. This only puts the sides in order, and each is then read as any other cell is.
const LONG_IN_INCHES: f64 = 100.0;
const THINNEST: f64 = 3.0;

/// The column of whole sizes.
#[derive(Clone)]
pub struct SizeColumn {
    index: usize,
    /// How many sides the heading names, as `W x H` does. Without them, the cells must show which
    /// side is which.
    legend: Option<usize>,
}

impl SizeColumn {
    /// Finds the column, and puts a heading for each side in place of its own.
    pub fn expand(headings: &mut Vec<Heading>, header: &Record) -> Option<Self> {
        let has = |column| headings.iter().any(|it: &Heading| it.rank(column).is_some());
        let candidates = headings.iter().zip(&header.cells).enumerate();
        let ranked = candidates.filter_map(|(index, (heading, cell))| {
            let is_open = !heading.is_settled || heading.rank(&SIZE).is_some();
            let legend = legend(&cell.text).filter(|_| is_open);
            let unbracketed = || Heading::new(&heading.stem).rank(&SIZE).filter(|_| is_open);
            let rank = heading.rank(&SIZE).or_else(unbracketed).filter(|_| !has(&LENGTH));
            // A bare "Size" often holds a name, so any other heading comes first.
            let rank = rank.map(|rank| if rank == 0 { usize::MAX } else { rank });
            Some((if legend.is_some() { 0 } else { rank? }, index, legend))
        });
        let (_, index, legend) = ranked.min_by_key(|&(rank, index, _)| (rank, index))?;
        let unnamed = [Some(&LENGTH), Some(&WIDTH), Some(&THICKNESS)];
        let words = header.cells[index].text.to_lowercase();
        let words = words.split(|c: char| !c.is_alphabetic());
        let scale =
            headings[index].scale.or(words.filter(|it| *it != "in").find_map(UnitScale::named));
        let sides = [0, 1, 2].map(|side| {
            let column = legend.as_ref().map_or(unnamed[side], |it| it.get(side).copied());
            let mut heading = Heading::default();
            heading.scale = scale;
            match column.filter(|column| !has(column)) {
                Some(column) => heading.rename(column),
                None => heading.ignore(),
            }
            heading
        });
        headings.splice(index..=index, sides);
        Some(Self { index, legend: legend.map(|sides| sides.len()) })
    }

    pub fn index_in_file(&self, index: usize) -> usize {
        index - index.saturating_sub(self.index).min(SIDES - 1)
    }

    /// With no legend, the least of three sides is the thickness. The length is whichever of the
    /// other two is the longer in most rows, so that a part may still be wider than it is long.
    pub fn split(
        &self,
        headings: &[Heading],
        header: &mut Record,
        titles: &mut [Record],
        below: &mut [Record],
    ) {
        let read = |record: &mut Record| {
            self.join(record);
            let mut sides = sides(&record.filled(self.index)?.text)?;
            if self.legend.is_none() && sides.len() == SIDES {
                let least = (0..SIDES).rev().min_by(|&a, &b| sides[a].1.total_cmp(&sides[b].1))?;
                sides[least..].rotate_left(1);
            }
            self.legend.is_none_or(|count| count == sides.len()).then_some(sides)
        };
        let mut records = Vec::from_iter(titles.iter_mut().chain(below));
        let sizes = Vec::from_iter(records.iter_mut().map(|record| read(record)));
        let order = sizes.iter().flatten().map(|sides| sides[1].1.total_cmp(&sides[0].1) as isize);
        let is_width_first = self.legend.is_none() && order.sum::<isize>() > 0;
        for (record, sides) in records.into_iter().zip(sizes) {
            let cells = sides.map(|mut sides| {
                sides.swap(0, usize::from(is_width_first));
                Vec::from_iter(sides.iter().map(|(text, _)| Cell::new(text)))
            });
            self.replace(record, cells, headings);
        }
        self.replace(header, None, headings);
    }

    /// FreeCAD gives the sign a cell of its own: `600 mm`, `x`, `400 mm`.
    fn join(&self, record: &mut Record) {
        let Some([size, rest @ ..]) = record.cells.get_mut(self.index..) else { return };
        for pair in rest.chunks_exact_mut(2).take(SIDES - 1) {
            if pair[0].text.chars().count() != 1 || !pair[0].text.contains(TIMES) {
                break;
            }
            let joined = format!("{} x {}", size.text, pair[1].text);
            if sides(&joined).is_some() {
                *size = Cell::new(&joined);
                pair.fill(Cell::default());
            }
        }
    }

    /// What is no size stands for every side that is read, so that it is refused as one. A line
    /// that has nothing else stays a note.
    fn replace(&self, record: &mut Record, sides: Option<Vec<Cell>>, headings: &[Heading]) {
        let Some(whole) = record.cells.get(self.index) else { return };
        let mut cells = sides.unwrap_or_else(|| {
            let is_alone = record.texts().count() == 1;
            let copy = |side: usize| {
                let heading = &headings[self.index + side];
                let is_read =
                    [&LENGTH, &WIDTH, &THICKNESS].iter().any(|it| heading.rank(it).is_some());
                let is_copied = side == 0 || is_read && !is_alone && whole.numeral().is_none();
                if is_copied { whole.clone() } else { Cell::default() }
            };
            (0..SIDES).map(copy).collect()
        });
        cells.resize(SIDES, Cell::default());
        record.cells.splice(self.index..=self.index, cells);
    }
}

/// The two or three sides in a cell, each with a number to compare it by. The unit of the last
/// holds for the others, unless it is feet or metres, as in `2 x 4 x 8 ft`.
pub fn sides(text: &str) -> Option<Vec<(String, f64)>> {
    let texts = Vec::from_iter(text.split(TIMES).take(SIDES + 1).map(str::trim));
    let written: Vec<WrittenLength> =
        texts.iter().map(|text| WrittenLength::parse(text).ok()).collect::<Option<_>>()?;
    let last = written.last()?.scale;
    let shared = last.filter(|scale| scale.is_fine());
    let in_millimetres = match shared {
        Some(scale) => scale == UnitScale::of(Unit::Mm),
        None => last.is_none() && written.iter().any(|it| it.number.value >= LONG_IN_INCHES),
    };
    let side = |(text, written): (&&str, &WrittenLength)| {
        let name = match shared.filter(|_| written.scale.is_none()) {
            None => "",
            Some(scale) if scale.unit == Unit::In => " in",
            Some(scale) if scale == UnitScale::of(Unit::Mm) => " mm",
            Some(_) => " cm",
        };
        let scale = written.scale.or(shared).or(last.map(|it| UnitScale::of(it.unit)));
        let each =
            scale.and_then(|it| it.unit.length(it.times)).map_or(1.0, |it| it.to_f64(Unit::Mm));
        let number = written.number;
        let is_grouped =
            in_millimetres && number.ambiguous_mark.is_some() && number.value < THINNEST;
        (format!("{text}{name}"), each * if is_grouped { number.grouped() } else { number.value })
    };
    (2..=SIDES).contains(&texts.len()).then(|| texts.iter().zip(&written).map(side).collect())
}

/// The sides that a heading names with an x between them: `Size (W x H)`, `LxWxT`.
fn legend(text: &str) -> Option<Vec<&'static Column>> {
    let spaced = text[..text.floor_char_boundary(100)].to_lowercase().replace(['×', '*'], " x ");
    let words = spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let words = Vec::from_iter(words.flat_map(|word| {
        let is_letters =
            word.is_ascii() && word.len() > 1 && word.split('x').all(|it| it.len() == 1);
        match is_letters {
            true => Vec::from_iter((0..word.len()).map(|at| &word[at..=at])),
            false => vec![word],
        }
    }));
    let side = |word: &str| {
        let heading = Heading::new(if word == "d" { DEPTH.key } else { word });
        [&LENGTH, &WIDTH, &THICKNESS, &HEIGHT, &DEPTH]
            .into_iter()
            .find(|it| heading.rank(it).is_some())
    };
    let first = words.iter().position(|&word| word == "x")?.checked_sub(1)?;
    let further = words[first + 1..].chunks_exact(2).take_while(|pair| pair[0] == "x");
    let named = [words[first]].into_iter().chain(further.map(|pair| pair[1]));
    let sides: Vec<&Column> = named.map(side).collect::<Option<_>>()?;
    let is_new = |at: usize| sides[..at].iter().all(|other| other.key != sides[at].key);
    ((2..=SIDES).contains(&sides.len()) && (0..sides.len()).all(is_new)).then_some(sides)
}
