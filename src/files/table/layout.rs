//! What is known of the lists that design programs export. The facts are in `layouts/*.toml`, so a
//! new program or language takes an entry there and no code.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::LazyLock;

use serde::Deserialize;

use super::header::Heading;

/// What holds for every list, and all that holds for one from no known program.
pub static USUAL: LazyLock<Layout> = LazyLock::new(|| {
    toml::from_str(include_str!("layouts/usual.toml")).expect("the usual layout is valid")
});

/// In the order in which they are tried.
static LAYOUTS: LazyLock<Vec<Layout>> = LazyLock::new(|| {
    let files = [include_str!("layouts/opencutlist.toml"), include_str!("layouts/programs.toml")];
    let parse = |text| toml::from_str::<LayoutFile>(text).expect("the layouts are valid").layout;
    files.into_iter().flat_map(parse).collect()
});

/// The layouts that have each heading, so that a row need not be held against them all.
static BY_HEADING: LazyLock<HashMap<&str, Vec<usize>>> = LazyLock::new(|| {
    let mut index: HashMap<&str, Vec<usize>> = HashMap::new();
    for (number, layout) in LAYOUTS.iter().enumerate() {
        for heading in layout.known_by.iter().chain(layout.columns.values()).flatten() {
            index.entry(&heading.name).or_default().push(number);
        }
    }
    index.remove("");
    index
});

/// The layouts that have any of these headings, in the order in which they are tried.
pub fn with_any_of(header: &[Heading]) -> Vec<&'static Layout> {
    let numbers = header.iter().filter_map(|it| BY_HEADING.get(it.name.as_str())).flatten();
    BTreeSet::from_iter(numbers).into_iter().map(|&number| &LAYOUTS[number]).collect()
}

/// One file of layouts.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LayoutFile {
    layout: Vec<Layout>,
}

/// How one program writes a list in one language. Case, spaces and punctuation never matter.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Layout {
    pub program: String,
    /// With this, the headings also serve for any other list in the language.
    pub language: Option<String>,
    /// A header is this program's if it has all the headings of any one of these sets.
    pub known_by: Vec<Vec<Heading>>,
    /// The headings of each column, by its key. The first that the header has is read.
    pub columns: BTreeMap<String, Vec<Heading>>,
    /// Headings that are not to be read, whatever they resemble.
    pub ignored: Vec<Heading>,
    /// The types of material that the line cuts, that the panel saw cuts, and that neither does.
    pub solid_wood: Vec<String>,
    pub sheet_goods: Vec<String>,
    pub not_cut: Vec<String>,
    /// For each column's key, the program's words for what a cell may say, and ours.
    pub words: BTreeMap<String, BTreeMap<String, String>>,
    /// Whether a title gives the type of material for the rows below it.
    pub has_sections: bool,
    /// Whether things that are not sawn may have a row with a count and no sides.
    pub has_rows_without_sizes: bool,
}

/// Which saw a type of material is for.
#[derive(Clone, Copy, PartialEq)]
pub enum MaterialType {
    SolidWood,
    SheetGoods,
    NotCut,
}

impl Layout {
    /// A heading that a set has twice must be in the header twice.
    pub fn is_of(&self, header: &[Heading]) -> bool {
        let count = |among: &[Heading], one: &Heading| {
            among.iter().filter(|heading| heading.name == one.name).count()
        };
        self.known_by.iter().any(|set| set.iter().all(|one| count(header, one) >= count(set, one)))
    }

    pub fn material_type(&self, text: &str) -> Option<MaterialType> {
        let text = letters(text);
        let types = [self, &USUAL].into_iter().flat_map(|layout| {
            [
                (&layout.solid_wood, MaterialType::SolidWood),
                (&layout.sheet_goods, MaterialType::SheetGoods),
                (&layout.not_cut, MaterialType::NotCut),
            ]
        });
        let mut named = types.filter(|(words, _)| words.iter().any(|word| letters(word) == text));
        named.next().map(|(_, kind)| kind)
    }

    /// Our word for a cell of this column. A program may repeat its own for each piece: `L,L`.
    pub fn word_for(&self, key: &str, text: &str) -> Option<&str> {
        let mut words =
            [self, &USUAL].into_iter().filter_map(|layout| layout.words.get(key)).flatten();
        let found = words.find(|(own, _)| text.split(',').all(|it| letters(it) == letters(own)));
        found.map(|(_, ours)| ours.as_str())
    }
}

fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::super::columns::ALL;
    use super::{LAYOUTS, USUAL};

    #[test]
    fn every_layout_can_be_recognised_and_names_only_columns_that_exist() {
        for layout in LAYOUTS.iter() {
            assert!(!layout.known_by.is_empty(), "{}", layout.program);
            assert!(!layout.is_of(&[]), "{}", layout.program);
            for key in layout.columns.keys().chain(layout.words.keys()).chain(USUAL.words.keys()) {
                assert!(ALL.iter().any(|column| column.key == key), "{}: {key}", layout.program);
            }
        }
    }
}
