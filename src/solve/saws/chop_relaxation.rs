//! Quick upper bounds on the best settings of a crosscut saw that cuts first.
//!
//! This is the saw's own dynamic program with positions rounded into buckets, in vector
//! instructions. A section's length with its kerf is rounded down to whole buckets, so every real
//! setting remains possible and scores no less.

use super::Candidate;
use super::buckets::{BucketRow, Scale, UpperBounds, raise, raise_to_best, sums};
use crate::model::Length;
use crate::solve::speed::with_widest_vectors;

/// By candidate, the most that a setting can score which takes it there. `None` if a section is
/// shorter than a bucket.
pub fn plan_bounds(
    candidates: &[Candidate],
    [far_end, kerf, step]: [Length; 3],
) -> Option<UpperBounds> {
    let least = candidates.iter().map(|it| it.size + kerf).min()?;
    let scale = Scale::new(candidates, far_end, kerf, step, (far_end / least) as usize + 1);
    let stretch = Some((least / scale.bucket) as usize).filter(|&buckets| buckets > 0)?;
    let mut sections = Vec::from_iter(candidates.iter().map(|it| scale.row(it, kerf, step)));
    with_widest_vectors(
        #[inline(always)]
        || add_surroundings(&mut sections, scale.count, stretch),
    );
    let rows = sections.into_iter().map(|it| (it.first, it.scores)).collect();
    Some(UpperBounds { scale, rows })
}

/// Adds to each section's scores the best that can lie before and after it. No section is shorter
/// than `stretch` buckets, so all the starts in a stretch can be worked out together.
#[inline(always)]
fn add_surroundings(sections: &mut [BucketRow], count: usize, stretch: usize) {
    let (mut before, mut after, mut best) = (vec![0; count], vec![0; count], vec![0; count]);
    for low in (0..count).step_by(stretch) {
        let (last, high) = (low.saturating_sub(1), count.min(low + stretch));
        best[last] = before[last];
        raise_to_best::<false>(&mut before[last..high], &best[last..high]);
        for section in &*sections {
            if let Some((start, scores)) = section.within(low, high) {
                raise(&mut best[start + section.pitch..], sums(scores, &before[start..]));
            }
        }
    }
    best.fill(0);
    for low in (0..count).step_by(stretch).rev() {
        let high = (count - 1).min(low + stretch);
        for section in &*sections {
            if let Some((start, scores)) = section.within(low, high) {
                raise(&mut best[start..], sums(scores, &after[start + section.pitch..]));
            }
        }
        best[high] = after[high];
        raise_to_best::<true>(&mut after[low..=high], &best[low..=high]);
    }
    for BucketRow { pitch, first, scores } in sections.iter_mut().filter(|it| !it.scores.is_empty())
    {
        let around = sums(&before[*first..], &after[*first + *pitch..]);
        scores.iter_mut().zip(around).for_each(|(score, rest)| *score = score.saturating_add(rest));
    }
}
