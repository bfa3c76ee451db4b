//! The `[lumber]` table.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::source::{against, require};
use crate::files::{InputError, Measure};
use crate::model::words::is_name;
use crate::model::{Aliases, Length, LumberClasses, Span, ThicknessClass, Unit};

/// `[lumber]`, as the file gives it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LumberTable {
    thicknesses: BTreeMap<String, [Measure; 2]>,
    species: BTreeMap<String, Vec<String>>,
}

impl LumberTable {
    pub fn resolve(self, unit: Unit) -> Result<LumberClasses, InputError> {
        Ok(LumberClasses {
            thicknesses: thicknesses(self.thicknesses, unit)?,
            aliases: aliases(self.species)?,
        })
    }
}

/// The usual classes stay, but for those that a stated class replaces or overlaps.
fn thicknesses(
    stated: BTreeMap<String, [Measure; 2]>,
    unit: Unit,
) -> Result<Vec<ThicknessClass>, InputError> {
    let clash = |a: &ThicknessClass, b: &ThicknessClass| {
        a.is_named_by(b.nominal) || (a.range.low <= b.range.high && b.range.low <= a.range.high)
    };
    let mut classes: Vec<ThicknessClass> = Vec::new();
    for (name, ends) in stated {
        let key = &format!("lumber.thicknesses.{name}");
        let nominal = name.parse::<Measure>().map(|nominal| nominal.resolve(unit));
        let nominal = nominal.map_err(|_| against(key, "named by a thickness, such as \"4/4\""))?;
        let [low, high] = ends.map(|end| end.resolve(unit));
        require(Length::ZERO < low && low <= high, key, "the least thickness, then the greatest")?;
        // It catches a range in the wrong unit.
        require(low < nominal * 2 && nominal < high * 2, key, "a range near its name")?;
        let is_bare = name.parse::<f64>().is_ok();
        let name = if is_bare { nominal.with_unit(unit) } else { name };
        let class = ThicknessClass { name, nominal, range: Span::new(low, high) };
        if let Some(other) = classes.iter().find(|other| clash(other, &class)) {
            return Err(against(key, &format!("apart from the class {}", other.name)));
        }
        classes.push(class);
    }
    let mut usual = ThicknessClass::usual(unit);
    usual.retain(|usual| !classes.iter().any(|class| clash(class, usual)));
    Ok([classes, usual].concat())
}

fn aliases(stated: BTreeMap<String, Vec<String>>) -> Result<Aliases, InputError> {
    let mut aliases = Aliases::default();
    for (species, others) in &stated {
        let key = &format!("lumber.species.{species}");
        for name in [species].into_iter().chain(others).map(|name| name.trim()) {
            require(is_name(name), key, "a list of names")?;
            let owner = aliases.add(name, species.trim());
            if owner != species.trim() {
                return Err(against(key, &format!("without \"{name}\", which means {owner}")));
            }
        }
    }
    Ok(aliases)
}

#[cfg(test)]
mod tests {
    use crate::model::{Board, Length, Size};
    use crate::settings::Settings;

    #[test]
    fn a_stated_class_replaces_the_usual_one_and_leaves_the_rest() {
        let config =
            "lumber.thicknesses = { '4/4' = [0.88, 1.1] }\nlumber.species.'Red Oak' = ['RO']";
        let lumber = Settings::from_text(config).unwrap().machine.lumber;
        let suits = |ordered, measured| {
            let [ordered, thickness] = [ordered, measured].map(|it| Some(Length::inches(it)));
            let size = Size { thickness: ordered, species: Some("ro".into()), ..Size::default() };
            let species = Some("red oak".into());
            lumber.suits(&size, &Board { thickness, species, ..Board::default() })
        };
        assert_eq!([suits(1.0, 0.88), suits(1.0, 1.13), suits(1.25, 1.38)], [true, false, true]);
    }

    #[test]
    fn each_of_thousands_of_species_is_known_by_its_own_names() {
        let species = String::from_iter((0..5_000).map(|at| format!("Oak{at} = ['É{at}']\n")));
        let config = format!("[lumber.species]\n{species}");
        let lumber = Settings::from_text(&config).unwrap().machine.lumber;
        for at in 0..5_000 {
            let kind = lumber.kind(Some(&format!("é{at}")), None);
            assert_eq!(kind.species, Some(format!("Oak{at}")));
        }
    }

    #[test]
    fn classes_and_names_that_could_mean_two_things_are_refused() {
        for (table, fault) in [
            ("thicknesses = { '4/4' = [1, 1.3], '5/4' = [1.25, 1.4] }", "apart from the class 4/4"),
            ("thicknesses = { '4/4' = [25, 30] }", "near its name"),
            ("thicknesses = { '4/4' = [1.2, 1] }", "the least thickness"),
            ("thicknesses = { thin = [1, 1.2] }", "named by a thickness"),
            ("species = { oak = ['O'], olive = ['o'] }", "which means oak"),
        ] {
            let error = Settings::from_text(&format!("[lumber]\n{table}")).unwrap_err().to_string();
            assert!(error.contains(fault), "{error}");
        }
    }
}
