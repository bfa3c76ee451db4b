//! Lexicographic max-min clearance for things in a row.
//!
//! Link i shifts by dᵢ. It would touch something at the shifts aᵢ and bᵢ, so its clearances are
//! dᵢ − aᵢ and bᵢ − dᵢ. It has a slack sᵢ to the link before, so dᵢ ≥ dᵢ₋₁ − sᵢ. With
//! zᵢ = dᵢ + s₁ + … + sᵢ that says only that z never falls, which makes this isotonic regression.
//!
//! Lexicographic max-min is the limit of minimising Σ exp(−p · clearance) as p grows. That sum is
//! convex and has one term for each link, so pooling adjacent violators solves it in linear time:
//! put each link at its own best, and whenever two would collide, move them as one from then on.
//! The best place for such a block is midway between its greatest a and its least b, or as near to
//! that as its rules allow.

use crate::model::{Length, Span};
use crate::solve::wood::Room;

/// A part, a section or a blade in its row.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub room: Room,
    /// How much nearer it may come to the link before. `None` if the two move as one.
    pub slack: Option<Length>,
}

/// Links that move as one, from `first` up to the next block's. The room and the place are in z.
struct Block {
    first: usize,
    room: Room,
    place: Length,
}

/// The best shift of each link, to the nearest multiple of `grid`. A shift of zero must be allowed
/// for them all.
pub fn best_shifts(links: &[Link], grid: Length) -> Vec<Length> {
    let mut blocks: Vec<Block> = Vec::with_capacity(links.len());
    let mut offsets = Vec::with_capacity(links.len());
    let mut offset = Length::ZERO;
    for rigid in links.chunk_by(|_, next| next.slack.is_none()) {
        let slack = rigid[0].slack.unwrap_or_default();
        let Room { allowed, touching } =
            rigid.iter().fold(Room::OPEN, |room, it| room.and(it.room));
        assert!(slack >= Length::ZERO && allowed.holds(Length::ZERO), "{links:?}");
        offset += slack;
        let mut room =
            Room { allowed: allowed.shifted(offset), touching: touching.shifted(offset) };
        let (mut first, mut place) = (offsets.len(), middle(room, offset, grid));
        offsets.resize(first + rigid.len(), offset);
        while let Some(before) = blocks.pop_if(|before| before.place > place) {
            (first, room) = (before.first, room.and(before.room));
            // Rounding must not carry the pooled block outside the two places that it came from.
            place = middle(room, offsets[first], grid).clamp(place, before.place);
        }
        blocks.push(Block { first, room, place });
    }
    let mut end = links.len();
    for Block { first, place, .. } in blocks.into_iter().rev() {
        offsets[first..end].iter_mut().for_each(|offset| *offset = place - *offset);
        end = first;
    }
    offsets
}

/// The allowed place that is nearest to the middle of the room, on a grid through `origin`.
fn middle(
    Room { allowed, touching: Span { low, high } }: Room,
    origin: Length,
    grid: Length,
) -> Length {
    let twice = low + high - origin * 2;
    (origin + grid * ((twice + grid).floor_to(grid * 2) / (grid * 2)))
        .min(allowed.high)
        .max(allowed.low)
}

/// Every clearance after these shifts, least first, with none counted as more than `ample`. Of two
/// such lists, the one that compares greater is the better.
pub fn ranking(rooms: impl Iterator<Item = Room>, shifts: &[Length], ample: Length) -> Vec<Length> {
    let clearances = rooms.zip(shifts).flat_map(|(room, &shift)| room.clearances(shift));
    let mut clearances = Vec::from_iter(clearances.map(|clearance| clearance.min(ample)));
    clearances.sort_unstable();
    clearances
}
