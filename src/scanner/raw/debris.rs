//! Finds sawdust, slivers and chips that lie against a board's end.
//!
//! They end at a step up to the board, and nothing beyond that step is like the board. An end that
//! tapers or is bevelled has no such step, so all of it is the board's.

use super::NARROWEST_BOARD;
use super::profile::{CrossSection, DEEPEST_SAWDUST, Sections};
use crate::scanner::statistics::quantile;

/// Anything under this share of the board's height is not the board.
const LOW: f32 = 2.0 / 3.0;
/// Nor is anything narrower than a board, and than this share of this board.
const NARROW: f32 = 1.0 / 3.0;
/// Nor is anything that differs both by this much in height, and by this share in width.
const OTHER_HEIGHT: f32 = 3.0;
const OTHER_WIDTH: f32 = 0.25;

/// How many profiles of debris there are before the board, and how many after it. Anything as long as
/// `shortest` is a board of its own, unless it is as low as sawdust or as narrow as an edging.
pub fn at_ends(sections: &Sections, shortest: f64) -> [usize; 2] {
    let usual = |of: fn(&CrossSection) -> f32| {
        let wood = sections.iter().filter(|(_, it)| !is_no_board(it));
        quantile(wood.map(|(_, it)| of(it)).collect(), 0.5)
    };
    let usual = [usual(CrossSection::height), usual(CrossSection::width)];
    let mut inward: Vec<_> = sections.iter().collect();
    let lead = at_start(&inward, usual, shortest);
    inward.drain(..lead);
    inward.reverse();
    [lead, at_start(&inward, usual, shortest)]
}

/// `usual` is the board's height and width, which keep something that lies on it from being taken
/// for it.
fn at_start(inward: &[&(f64, CrossSection)], usual: [f32; 2], shortest: f64) -> usize {
    let is_debris = |it: &CrossSection, board: &CrossSection| {
        let (height, width) = (board.height().min(usual[0]), board.width().min(usual[1]));
        let is_other =
            [board.height(), height].iter().all(|z| (it.height() - z).abs() > OTHER_HEIGHT);
        it.height() < LOW * height
            || it.width() < NARROWEST_BOARD.min(NARROW * width)
            || is_other && (it.width() - width).abs() > OTHER_WIDTH * width
    };
    let Some((from, _)) = inward.iter().find(|(_, it)| !is_no_board(it)) else { return 0 };
    let first = inward.iter().take_while(|(place, _)| place != from).count();
    let near = (first..inward.len()).take_while(|&at| (inward[at].0 - from).abs() < shortest);
    let is_step = |&at: &usize| inward[..at].iter().rev().all(|it| is_debris(&it.1, &inward[at].1));
    near.filter(is_step).last().unwrap_or(0)
}

fn is_no_board(section: &CrossSection) -> bool {
    section.height() < DEEPEST_SAWDUST || section.width() < NARROWEST_BOARD
}
