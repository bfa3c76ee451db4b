//! Finds boards that lie side by side, which must not be ripped as one.
//!
//! They show as two pieces in a profile, as a seam along the wood, or as a square step in an edge
//! where one of them starts or ends.

use super::NARROWEST_BOARD;
use super::profile::{CrossSection, Sections};
use crate::scanner::statistics::quantile;

/// A seam, or the edge on each side of a step, strays no further than this over a few profiles.
const STEADY: f32 = 6.0;
const STEADY_PROFILES: usize = 3;
/// An end may be cut so far from square that it takes this many profiles to pass.
const STEP_PROFILES: usize = 2;
/// Wood that is missing from a corner over less than this length may have broken off one board.
const BROKEN_CORNER: f64 = 100.0;

/// Whether wood that passed without a break holds boards abreast. It may also hold boards end to
/// end, which lie against the fence, and so make steps in the far edge alone.
pub fn in_passage(sections: &Sections, pitch: f64, shortest: f64) -> bool {
    let paired = sections.iter().filter(|(_, it)| it.has_neighbour).count();
    let seams: Vec<f32> = sections.iter().filter_map(|(_, it)| it.seam).collect();
    let seamed = seams.windows(2).filter(|pair| (pair[1] - pair[0]).abs() <= STEADY).count();
    paired as f64 * pitch >= shortest
        || seamed > sections.len() / 2
        || EDGES.iter().all(|&edge| steps(sections, edge, shortest, NARROWEST_BOARD.into()))
}

/// Whether wood that has no joint across it is two boards all the same.
pub fn in_board(sections: &Sections, shortest: f64) -> bool {
    EDGES.iter().any(|&edge| steps(sections, edge, shortest, BROKEN_CORNER))
}

/// How far out each edge lies.
const EDGES: [fn(&CrossSection) -> f32; 2] = [|it| -it.lines[0], |it| it.lines[3]];

/// Whether an edge steps in by a board's width, and stays in for `shortest`, or for at least
/// `corner` and up to an end. A notch does neither.
fn steps(sections: &Sections, edge: fn(&CrossSection) -> f32, shortest: f64, corner: f64) -> bool {
    let height = quantile(sections.iter().map(|(_, it)| it.height()).collect(), 0.5);
    let wood = sections.iter().filter(|(_, it)| it.height() >= height / 2.0);
    let forward: Vec<(f64, f32)> = wood.map(|(place, it)| (*place, edge(it))).collect();
    let backward: Vec<(f64, f32)> = forward.iter().rev().copied().collect();
    let is_steady = |it: &[(f64, f32)]| {
        it.get(STEADY_PROFILES).is_some_and(|later| (later.1 - it[0].1).abs() <= STEADY)
    };
    let starts_a_step = |line: &[(f64, f32)]| {
        let Some(inner) = line.get(STEADY_PROFILES + STEP_PROFILES..) else { return false };
        let (outer, Some(&(from, first))) = (line[STEADY_PROFILES].1, inner.first()) else {
            return false;
        };
        if outer - first < NARROWEST_BOARD || !is_steady(line) || !is_steady(inner) {
            return false;
        }
        let stays = inner.iter().take_while(|(_, it)| outer - it > NARROWEST_BOARD / 2.0).count();
        (inner[stays - 1].0 - from).abs() >= if stays == inner.len() { corner } else { shortest }
    };
    [forward, backward].iter().any(|line| (0..line.len()).any(|at| starts_a_step(&line[at..])))
}
