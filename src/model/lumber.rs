//! Which lumber a size can be cut from: its species, and its thickness.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Board, Length, Size, Span, Unit};

/// Thicknesses this close are the same in any class or none: 5/4 in and 32 mm are a quarter of this
/// apart.
const SAME_THICKNESS: Length = Length::millimetres(1.0);

/// Each usual class's name, nominal thickness and greatest thickness. Lumber is sawn oversize so
/// that it dries to at least its nominal thickness.
const QUARTERS: [(&str, f64, f64); 9] = [
    ("3/4", 0.75, 0.87),
    ("4/4", 1.0, 1.19),
    ("5/4", 1.25, 1.38),
    ("6/4", 1.5, 1.69),
    ("7/4", 1.75, 1.94),
    ("8/4", 2.0, 2.25),
    ("10/4", 2.5, 2.75),
    ("12/4", 3.0, 3.25),
    ("16/4", 4.0, 4.38),
];
const MILLIMETRES: [(&str, f64, f64); 10] = [
    ("19 mm", 19.0, 21.9),
    ("22 mm", 22.0, 24.9),
    ("25 mm", 25.0, 30.3),
    ("32 mm", 32.0, 36.0),
    ("38 mm", 38.0, 43.0),
    ("44 mm", 44.0, 49.0),
    ("50 mm", 50.0, 57.2),
    ("63 mm", 63.0, 70.0),
    ("75 mm", 75.0, 83.0),
    ("100 mm", 100.0, 111.3),
];

/// A species and a thickness: what a board is, or what a size asks for. Either may be unsaid.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LumberKind {
    pub species: Option<String>,
    pub thickness: Option<Length>,
}

/// The measured thicknesses that are bought and ordered under one name, such as 4/4.
#[derive(Clone, Debug, PartialEq)]
pub struct ThicknessClass {
    pub name: String,
    pub nominal: Length,
    pub range: Span,
}

/// How the mill sorts its lumber: the classes of thickness, and the names of each species.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LumberClasses {
    /// Their ranges do not overlap.
    pub thicknesses: Vec<ThicknessClass>,
    pub aliases: Aliases,
}

/// Each name that a species goes by, in lower case, with the one that messages use.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Aliases(BTreeMap<String, String>);

impl Aliases {
    /// Returns the species that the name now means, which is another if it was already taken.
    pub fn add(&mut self, name: &str, species: &str) -> &str {
        self.0.entry(in_lower_case(name).into_owned()).or_insert_with(|| species.to_owned())
    }

    fn species<'a>(&'a self, name: &'a str) -> &'a str {
        if self.0.is_empty() {
            return name;
        }
        self.0.get(&*in_lower_case(name)).map_or(name, String::as_str)
    }
}

impl ThicknessClass {
    pub fn usual(unit: Unit) -> Vec<Self> {
        let (rows, length): (&[_], fn(f64) -> Length) = match unit {
            Unit::In => (&QUARTERS, Length::inches),
            Unit::Mm => (&MILLIMETRES, Length::millimetres),
        };
        let class = |&(name, nominal, most): &(&str, f64, f64)| Self {
            name: name.into(),
            nominal: length(nominal),
            range: Span::new(length(nominal), length(most)),
        };
        rows.iter().map(class).collect()
    }

    /// Whether an order for this thickness means the whole class.
    pub fn is_named_by(&self, ordered: Length) -> bool {
        (ordered - self.nominal).abs() <= SAME_THICKNESS
    }
}

impl LumberClasses {
    /// Whether the size may be cut from the board. A board of unknown thickness or species does not
    /// suit a size that names one.
    pub fn suits(&self, size: &Size, board: &Board) -> bool {
        self.is_met(size, board.species.as_deref(), board.thickness)
    }

    /// [`Self::suits`], for any board of this kind.
    pub fn kind_suits(&self, size: &Size, kind: &LumberKind) -> bool {
        self.is_met(size, kind.species.as_deref(), kind.thickness)
    }

    /// Whether a board could be of this kind and suit the size, if what is unsaid may be anything.
    pub fn may_suit(&self, size: &Size, kind: &LumberKind) -> bool {
        let species = kind.species.as_deref().or(size.species.as_deref());
        self.is_met(size, species, kind.thickness.or(size.thickness))
    }

    pub fn kind_of(&self, board: &Board) -> LumberKind {
        self.kind(board.species.as_deref(), board.thickness)
    }

    /// Sizes that can be cut from the same boards get kinds that are [`Self::are_alike`].
    pub fn wanted_by(&self, size: &Size) -> LumberKind {
        let nominal = |ordered| self.class_named(ordered).map_or(ordered, |class| class.nominal);
        self.kind(size.species.as_deref(), size.thickness.map(nominal))
    }

    /// Whether these are one species and one class of thickness.
    pub fn are_alike(&self, a: &LumberKind, b: &LumberKind) -> bool {
        let said = |kind: &LumberKind| (kind.species.is_some(), kind.thickness.is_some());
        said(a) == said(b) && self.overlap(a, b)
    }

    /// Whether one board could be of both kinds, if what is unsaid may be anything.
    pub fn overlap(&self, a: &LumberKind, b: &LumberKind) -> bool {
        let species = a.species.as_deref().zip(b.species.as_deref());
        let same_class = |(a, b): (Length, Length)| {
            (a - b).abs() <= SAME_THICKNESS || self.class_of(a).is_some_and(|it| it.range.holds(b))
        };
        species.is_none_or(|(a, b)| self.are_one_species(a, b))
            && a.thickness.zip(b.thickness).is_none_or(same_class)
    }

    /// `red oak 4/4`, or `any lumber`.
    pub fn describe(&self, kind: &LumberKind, unit: Unit) -> String {
        let thickness = kind.thickness.map(|ordered| self.thickness_name(ordered, unit));
        let words = Vec::from_iter(kind.species.iter().chain(&thickness).map(String::as_str));
        if words.is_empty() { "any lumber".into() } else { words.join(" ") }
    }

    /// `red oak, 1.06 in (4/4)`, or `of no known species or thickness`.
    pub fn describe_measured(&self, kind: &LumberKind, unit: Unit) -> String {
        let thickness = kind.thickness.map(|measured| match self.class_of(measured) {
            Some(class) if class.nominal == measured => class.name.clone(),
            Some(class) => format!("{} ({})", measured.with_unit(unit), class.name),
            None => measured.with_unit(unit),
        });
        match (&kind.species, thickness) {
            (Some(species), Some(thickness)) => format!("{species}, {thickness}"),
            (Some(species), None) => format!("{species} of no known thickness"),
            (None, Some(thickness)) => format!("{thickness}, of no known species"),
            (None, None) => "of no known species or thickness".into(),
        }
    }

    /// `4/4` for an ordered thickness that names a class, and else the length.
    pub fn thickness_name(&self, ordered: Length, unit: Unit) -> String {
        self.class_named(ordered).map_or_else(|| ordered.with_unit(unit), |it| it.name.clone())
    }

    /// The kind as a report groups it: with its class's nominal thickness, if it is in a class.
    pub fn classed(&self, kind: &LumberKind) -> LumberKind {
        let nominal = |measured| self.class_of(measured).map_or(measured, |class| class.nominal);
        self.kind(kind.species.as_deref(), kind.thickness.map(nominal))
    }

    pub fn kind(&self, species: Option<&str>, thickness: Option<Length>) -> LumberKind {
        LumberKind { species: species.map(|name| self.aliases.species(name).to_owned()), thickness }
    }

    fn is_met(&self, size: &Size, species: Option<&str>, thickness: Option<Length>) -> bool {
        let is_thick_enough = |ordered| thickness.is_some_and(|it| self.gives(it, ordered));
        let is_species = |ordered| species.is_some_and(|it| self.are_one_species(it, ordered));
        size.thickness.is_none_or(is_thick_enough) && size.species.as_deref().is_none_or(is_species)
    }

    /// An order for 1 1/8 in lies within 4/4 but does not name it, so a 1 in board is too thin.
    fn gives(&self, measured: Length, ordered: Length) -> bool {
        let within = |class: &ThicknessClass| {
            class.is_named_by(ordered) || (class.range.holds(ordered) && measured >= ordered)
        };
        (measured - ordered).abs() <= SAME_THICKNESS || self.class_of(measured).is_some_and(within)
    }

    fn class_of(&self, measured: Length) -> Option<&ThicknessClass> {
        self.thicknesses.iter().find(|class| class.range.holds(measured))
    }

    fn class_named(&self, ordered: Length) -> Option<&ThicknessClass> {
        self.thicknesses.iter().find(|class| class.is_named_by(ordered))
    }

    fn are_one_species(&self, a: &str, b: &str) -> bool {
        a == b || is_same_name(self.aliases.species(a), self.aliases.species(b))
    }
}

/// Case makes no difference, in any alphabet.
pub fn is_same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
        || !(a.is_ascii() && b.is_ascii()) && in_lower_case(a) == in_lower_case(b)
}

/// Each letter is lowered alone, so that a Greek sigma does not depend on its place in the word.
fn in_lower_case(name: &str) -> Cow<'_, str> {
    match name.is_ascii() {
        true if name.bytes().any(|byte| byte.is_ascii_uppercase()) => {
            name.to_ascii_lowercase().into()
        }
        true => name.into(),
        false => name.chars().flat_map(char::to_lowercase).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gives(unit: Unit, ordered: f64, measured: &[f64]) -> Vec<bool> {
        let classes =
            LumberClasses { thicknesses: ThicknessClass::usual(unit), ..Default::default() };
        let size = Size { thickness: unit.length(ordered), ..Size::default() };
        let board = |&measured| Board { thickness: unit.length(measured), ..Board::default() };
        measured.iter().map(|it| classes.suits(&size, &board(it))).collect()
    }

    #[test]
    fn rough_lumber_is_thicker_than_its_name() {
        assert_eq!(gives(Unit::In, 1.0, &[0.97, 1.0, 1.06, 1.13, 1.19]), [true; 5]);
        assert_eq!(gives(Unit::In, 1.0, &[0.88, 1.2, 1.25, 2.0]), [false; 4]);
        assert_eq!(gives(Unit::In, 1.25, &[1.25, 1.31, 1.38]), [true; 3]);
        assert_eq!(gives(Unit::In, 1.25, &[0.88, 1.19, 1.5, 2.0]), [false; 4]);
        let measured = [23.0, 25.0, 27.0, 30.0, 32.0];
        assert_eq!(gives(Unit::Mm, 25.0, &measured), [false, true, true, true, false]);
        assert_eq!(gives(Unit::Mm, 31.75, &[30.0, 31.75, 35.0, 38.0]), [false, true, true, false]);
    }

    #[test]
    fn a_thickness_that_names_no_class_is_never_cut_from_thinner_wood() {
        assert_eq!(gives(Unit::In, 1.125, &[1.0, 1.1, 1.19, 1.25]), [false, true, true, false]);
        assert_eq!(gives(Unit::In, 0.5, &[0.5, 0.6]), [true, false]);
    }

    #[test]
    fn a_species_is_known_by_any_of_its_names_in_any_case() {
        let mut classes = LumberClasses::default();
        for name in ["RO", "Chêne rouge"] {
            assert_eq!(classes.aliases.add(name, "red oak"), "red oak");
        }
        let size = Size { species: Some("ro".into()), ..Size::default() };
        let board =
            |name: Option<&str>| Board { species: name.map(Into::into), ..Board::default() };
        let names = [Some("Red Oak"), Some("CHÊNE ROUGE"), Some("white oak"), None];
        assert_eq!(names.map(|it| classes.suits(&size, &board(it))), [true, true, false, false]);
        assert!(classes.may_suit(&size, &LumberKind::default()));
        // The Kelvin sign is not ASCII, but its lower case is.
        assert!(is_same_name("TEA\u{212a}", "teak") && is_same_name("TEAK", "teak"));
        assert!(!is_same_name("teak", "teal") && !is_same_name("chêne", "chene"));
    }
}
