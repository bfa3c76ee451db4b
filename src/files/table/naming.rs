//! Puts a header into our own names, by a user's mapping or a program's layout.
//!
//! A heading that neither speaks of is left as it is, and goes by the names in [`super::columns`].

use super::columns::{
    ALL, COST, Column, ColumnKind, DEMAND, DEPTH, HEIGHT, LENGTH, MATERIAL, SPECIES, STOCK,
    THICKNESS, VALUE, WIDTH,
};
use super::format::{ListFormat, ListKind, MappedColumn, Mapping};
use super::grid::Record;
use super::header::Heading;
use super::layout::{self, Layout, USUAL};
use super::size_cell::SizeColumn;

/// The headings of a row that may be the header, and where their meanings came from.
#[derive(Clone)]
pub struct Naming {
    pub headings: Vec<Heading>,
    pub layout: &'static Layout,
    /// Whether the header is the layout's program's, and not merely in its language.
    pub is_export: bool,
    /// The text of the mapping that was applied, or its name in the config.
    pub mapping: Option<String>,
    /// The column of each raw side, with that of the finished side.
    pub finished: Vec<(usize, usize)>,
    /// A column that holds several sides. It has three of the `headings`.
    pub size: Option<SizeColumn>,
    /// How many of the length and the width have a heading that says so outright.
    pub plain_sides: usize,
}

impl Naming {
    /// `None` if `--columns` gives headings that the record lacks.
    pub fn of(record: &Record, format: &ListFormat, kind: ListKind) -> Option<Self> {
        let written = Heading::all(record);
        let mut naming = Self::plain(written.clone());
        let offered = format.fallback.iter().map(|it| (&it.text, it)).chain(&format.named);
        let mapping = match &format.columns {
            Some(mapping) => Some((&mapping.text, mapping, places(mapping, record, &written)?)),
            None => {
                offered.rev().find_map(|(name, it)| Some((name, it, places(it, record, &written)?)))
            }
        };
        if let Some((name, mapping, places)) = mapping {
            naming.map(name, mapping, places, kind);
        }
        let layouts = layout::with_any_of(&written);
        if let Some(layout) = layouts.iter().find(|layout| layout.is_of(&written)) {
            naming = Self { is_export: true, ..naming.under(layout, kind) };
        } else {
            let languages = layouts.iter().filter(|layout| layout.language.is_some());
            let translated = languages.map(|layout| naming.clone().under(layout, kind));
            let main = [&LENGTH, &WIDTH, as_read(&DEMAND, kind), &THICKNESS, &MATERIAL];
            let understood = |it: &Self| it.count(&main);
            let best = translated.rev().max_by_key(understood);
            naming = best.filter(|it| understood(it) > understood(&naming)).unwrap_or(naming);
        }
        naming.ignore(&USUAL.ignored);
        Some(naming.with_sides(record))
    }

    /// The first columns are the mapping's, and the rest are ignored. The header gives only units.
    pub fn by_position(mapping: &Mapping, header: &Record, kind: ListKind) -> Self {
        let mut naming = Self::plain(Heading::all(header));
        naming.headings.iter_mut().for_each(Heading::ignore);
        naming.map(&mapping.text, mapping, (0..mapping.entries.len()).collect(), kind);
        naming.with_sides(header)
    }

    fn plain(headings: Vec<Heading>) -> Self {
        Self {
            headings,
            layout: &USUAL,
            is_export: false,
            mapping: None,
            finished: Vec::new(),
            size: None,
            plain_sides: 0,
        }
    }

    pub fn names(&self, column: &Column) -> bool {
        self.headings.iter().any(|heading| heading.rank(column).is_some())
    }

    pub fn count(&self, columns: &[&Column]) -> usize {
        columns.iter().filter(|column| self.names(column)).count()
    }

    /// The layout as `preview` names it.
    pub fn description(&self) -> String {
        let Layout { program, language, .. } = self.layout;
        match (&self.mapping, self.is_export, language) {
            (Some(mapping), ..) => format!("the mapping {mapping}"),
            (None, true, Some(language)) => format!("{program}, in {language}"),
            (None, true, None) => program.clone(),
            (None, false, Some(language)) => format!("{language} headings"),
            (None, false, None) => "the usual headings".into(),
        }
    }

    fn map(&mut self, name: &str, mapping: &Mapping, places: Vec<usize>, kind: ListKind) {
        for (index, heading) in self.headings.iter_mut().enumerate() {
            let mut columns = mapping.entries.iter().filter_map(MappedColumn::column);
            if !places.contains(&index) && columns.any(|column| heading.rank(column).is_some()) {
                heading.ignore();
            }
        }
        for (entry, place) in mapping.entries.iter().zip(places) {
            let Some(heading) = self.headings.get_mut(place) else { continue };
            let (Some(meaning), Some(column)) = (&entry.meaning, entry.column()) else {
                heading.ignore();
                continue;
            };
            heading.scale = meaning.scale.or(heading.scale);
            heading.rename(as_read(column, kind));
        }
        self.mapping = Some(name.to_owned());
    }

    /// What a mapping has settled stays as it is.
    fn under(mut self, layout: &'static Layout, kind: ListKind) -> Self {
        for column in ALL {
            let Some(names) = layout.columns.get(column.key) else { continue };
            let own = as_read(column, kind);
            let is_settled = self.headings.iter().any(|it| it.is_settled && it.name == own.key);
            let is = |heading: &Heading, name: &Heading| {
                let without_legend = column.kind == ColumnKind::Text && heading.stem == name.name;
                !heading.is_settled && (heading.name == name.name || without_legend)
            };
            let headings = &self.headings;
            let found: Vec<usize> = (names.iter())
                .flat_map(|name| (0..headings.len()).filter(move |&at| is(&headings[at], name)))
                .collect();
            found.iter().for_each(|&at| self.headings[at].ignore());
            let Some(&first) = found.first().filter(|_| !is_settled) else { continue };
            self.headings[first].rename(own);
            if let Some(&second) = found.get(1).filter(|_| column.kind == ColumnKind::Length) {
                self.finished.push((first, second));
            }
        }
        self.ignore(&layout.ignored);
        Self { layout, ..self }
    }

    fn ignore(&mut self, names: &[Heading]) {
        let open = self.headings.iter_mut().filter(|heading| !heading.is_settled);
        open.filter(|it| names.iter().any(|name| name.name == it.name)).for_each(Heading::ignore);
    }

    /// A height and then a depth stand for the first of the length, the width and the thickness
    /// that has no column, unless some other heading may be meant as that side.
    fn with_sides(mut self, record: &Record) -> Self {
        self.plain_sides = self.count(&[&LENGTH, &WIDTH]);
        if !self.names(&WIDTH) {
            self.size = SizeColumn::expand(&mut self.headings, record);
        }
        for stand_in in [&HEIGHT, &DEPTH] {
            let side = [&LENGTH, &WIDTH, &THICKNESS].into_iter().find(|side| !self.names(side));
            let Some(side) = side else { break };
            if self.headings.iter().any(|it| it.mentions(side) || it.is_typo_of(side)) {
                break;
            }
            for heading in self.headings.iter_mut().filter(|it| it.rank(stand_in).is_some()) {
                heading.rename(side);
                heading.stands_in = true;
            }
        }
        self
    }
}

/// The column that this kind of list has for the same thing, as a sheet list has a stock for a count.
fn as_read(column: &'static Column, kind: ListKind) -> &'static Column {
    let others: &[(&Column, &Column)] = match kind {
        ListKind::Order => &[(&COST, &VALUE)],
        ListKind::Panels => &[(&SPECIES, &MATERIAL)],
        ListKind::Sheets => &[(&SPECIES, &MATERIAL), (&DEMAND, &STOCK), (&VALUE, &COST)],
    };
    others.iter().find(|(named, _)| named.key == column.key).map_or(column, |(_, own)| own)
}

/// Where the record has each heading of a mapping. `None` if it lacks one.
fn places(mapping: &Mapping, record: &Record, written: &[Heading]) -> Option<Vec<usize>> {
    let place = |entry: &MappedColumn| {
        let text = entry.heading.as_deref()?;
        let wanted = Heading::new(text);
        let is_alike = |it: &Heading| {
            !it.name.is_empty()
                && it.name == wanted.name
                && wanted.scale.is_none_or(|scale| it.scale == Some(scale))
        };
        let exact = record.cells.iter().position(|cell| cell.text == text);
        exact.or_else(|| written.iter().position(is_alike))
    };
    mapping.entries.iter().map(place).collect()
}
