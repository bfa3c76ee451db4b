//! What operators have set, which lasts through a restart.

use std::collections::BTreeMap;

use super::rules::Lot;

/// How many order files from each source are remembered. A few are enough, since only a restart can
/// make the daemon read a file again.
const FILES_REMEMBERED: usize = 64;

/// An operator's choice, which stands until someone changes the config that it overrode.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice<T> {
    pub configured: T,
    pub chosen: T,
}

impl<T: PartialEq> Choice<T> {
    /// Drops the choice if the config has changed since it was made. It is gone for good, even if the
    /// config is later changed back.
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

    /// Starts a new lot. A species, grade or thickness that the operator leaves out stays as it was,
    /// since without those the boards might suit no order.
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
