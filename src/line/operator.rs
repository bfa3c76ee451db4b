//! What operators have set, which lasts through a restart.

use std::collections::BTreeMap;

use super::rules::Lot;

/// How many order files from each source are remembered. A file is seen twice only around a restart.
const FILES_REMEMBERED: usize = 64;

/// An operator's choice, which stands until someone changes the config that it overrode.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice<T> {
    pub configured: T,
    pub chosen: T,
}

impl<T: PartialEq> Choice<T> {
    /// Drops a choice whose config has changed, so that changing that back revives nothing.
    pub fn drop_if_outdated(choice: &mut Option<Self>, configured: &T) {
        choice.take_if(|choice| choice.configured != *configured);
    }
}

/// The pause, the lot and the order files that were taken.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OperatorState {
    pub paused: bool,
    pub lot: Option<Choice<Lot>>,
    /// For each source, the keys of its latest files, newest first, so that none is taken twice.
    pub files_taken: BTreeMap<String, Vec<String>>,
}

impl OperatorState {
    pub fn lot<'a>(&'a self, configured: &'a Lot) -> &'a Lot {
        self.lot.as_ref().map_or(configured, |choice| &choice.chosen)
    }

    /// Sizes may depend on the lot's species, grade and thickness, so what is not said of those
    /// stays as it was.
    pub fn choose_lot(&mut self, lot: Lot, configured: &Lot) -> &Lot {
        let was = self.lot(configured).clone();
        let chosen = Lot {
            name: lot.name,
            species: lot.species.or(was.species),
            grade: lot.grade.or(was.grade),
            thickness: lot.thickness.or(was.thickness),
        };
        &self.lot.insert(Choice { configured: configured.clone(), chosen }).chosen
    }

    pub fn remember_file(&mut self, source: &str, key: String) {
        let taken = self.files_taken.entry(source.to_owned()).or_default();
        taken.insert(0, key);
        taken.truncate(FILES_REMEMBERED);
    }
}
