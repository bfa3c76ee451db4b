//! The line as a list of stations. Code that needs a saw asks the list which one takes a piece.

use crate::model::FirstCut;
use crate::model::job::{Role, Saw};

/// The strips that a typical board is cut into.
const TYPICAL_STRIPS: u32 = 3;
/// The sections that a typical board is cut into: 12 ft in lengths of about 20 in.
const TYPICAL_SECTIONS: u32 = 7;

/// What can lie at a saw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceKind {
    /// A board as it was scanned, on a line that edges every board.
    UnedgedBoard,
    /// A whole board that is ready for its first cut.
    Board,
    /// A whole board that the rip saw has passed on uncut, to be crosscut first.
    PassedBoard,
    Strip,
    Section,
    Sheet,
}

/// One saw's place in the line. Its link is the `SawLink` that holds it, since `line` does no I/O.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Station {
    pub name: Saw,
    pub role: Role,
    /// The pieces that come to it, the commonest first.
    pub takes: &'static [PieceKind],
}

/// Every station of one line. Those that cut lumber come first, in the order that a board meets them.
#[derive(Clone, Debug, PartialEq)]
pub struct Stations(Vec<Station>);

impl Station {
    /// A station that is named after its role.
    pub const fn new(role: Role, takes: &'static [PieceKind]) -> Self {
        Self { name: Saw::OfRole(role), role, takes }
    }

    /// Whether the line's conveyors bring its pieces.
    ///
    /// Such a station is interlocked with the infeed: when it stops, the line stops, and a piece
    /// can wait only seconds for its job. At any other station a person loads one piece at a time,
    /// whenever they are ready, and the piece has no tag to tell two jobs apart by.
    pub fn is_on_conveyor(&self) -> bool {
        !self.takes.contains(&PieceKind::Sheet)
    }

    /// How many jobs a typical board brings it.
    pub const fn jobs_for_a_board(&self) -> u32 {
        match self.takes.first() {
            Some(PieceKind::Strip) => TYPICAL_STRIPS,
            Some(PieceKind::Section) => TYPICAL_SECTIONS,
            Some(PieceKind::UnedgedBoard | PieceKind::Board | PieceKind::PassedBoard) => 1,
            Some(PieceKind::Sheet) | None => 0,
        }
    }

    /// How many pieces of a typical board may wait for their jobs at once on its link. A saw that
    /// gets no sections is held to the number of strips.
    pub fn pieces_together(&self) -> u32 {
        if self.takes.contains(&PieceKind::Section) { TYPICAL_SECTIONS } else { TYPICAL_STRIPS }
    }
}

impl Stations {
    pub fn new(first_cut: FirstCut, has_edger: bool, has_panel_saw: bool) -> Self {
        use PieceKind::{Board, PassedBoard, Section, Sheet, Strip, UnedgedBoard};
        let rip = |takes| Station::new(Role::Rip, takes);
        let crosscut = |takes| Station::new(Role::Crosscut, takes);
        let saws = match first_cut {
            FirstCut::Rip => [rip(&[Board]), crosscut(&[Strip])],
            FirstCut::Crosscut => [crosscut(&[Board]), rip(&[Section])],
            FirstCut::Both => [rip(&[Board, Section]), crosscut(&[Strip, PassedBoard])],
        };
        let edger = has_edger.then(|| Station::new(Role::Edger, &[UnedgedBoard]));
        let panel_saw = has_panel_saw.then(|| Station::new(Role::Panel, &[Sheet]));
        Self(edger.into_iter().chain(saws).chain(panel_saw).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Station> + Clone {
        self.0.iter()
    }

    /// The station that a scanned board comes to.
    pub fn first(&self) -> &Station {
        &self.0[0]
    }

    pub fn named(&self, name: Saw) -> Option<&Station> {
        self.iter().find(|station| station.name == name)
    }

    /// The station that pieces of this kind go to, if the line has one.
    pub fn taking(&self, kind: PieceKind) -> Option<&Station> {
        self.iter().find(|station| station.takes.contains(&kind))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_piece_goes_to_one_station_at_most() {
        for first_cut in [FirstCut::Rip, FirstCut::Crosscut, FirstCut::Both] {
            let stations = Stations::new(first_cut, true, true);
            for station in stations.iter() {
                assert!(station.takes.iter().all(|&kind| stations.taking(kind) == Some(station)));
            }
            assert_eq!(stations.first().role, Role::Edger);
        }
    }
}
