//! The places along one side of a sheet where a best pattern might cut.
//!
//! Parts can be pushed together, so only sums of their sizes matter. Of those it is enough to keep
//! the largest that fits in what each other sum leaves: the reduced raster points.

/// Past this many sums, the sizes are rounded to a coarser scale.
const MOST_SUMS: usize = 8_000;
/// The same for raster points. It also lets a `u16` index them.
pub const MOST_POINTS: usize = 4_000;

/// The raster points in rising order from 0, or `None` if there are too many.
pub fn points(sizes: impl Iterator<Item = i64>, room: i64) -> Option<Vec<i64>> {
    let mut sizes: Vec<i64> = sizes.filter(|&size| size > 0).collect();
    sizes.sort_unstable();
    sizes.dedup();
    // Each size follows the list of sums, adding itself to each in turn.
    let (mut sums, mut reached) = (vec![0], vec![0; sizes.len()]);
    while let Some(next) = sizes.iter().zip(&reached).map(|(size, &at)| sums[at] + size).min()
        && next <= room
    {
        if sums.len() == MOST_SUMS {
            return None;
        }
        sums.push(next);
        for (size, at) in sizes.iter().zip(&mut reached) {
            *at += usize::from(sums[*at] + size == next);
        }
    }
    let mut points: Vec<i64> =
        sums.iter().rev().map(|sum| sums[within(&sums, room - sum)]).collect();
    points.dedup();
    (points.len() <= MOST_POINTS).then_some(points)
}

/// The index of the last point that is not past `length`.
fn within(points: &[i64], length: i64) -> usize {
    points.partition_point(|&point| point <= length) - 1
}

/// `rests[whole][first]` is the point left of `whole` by a cut at `first`, for cuts up to halfway.
pub fn rests(points: &[i64]) -> Vec<Vec<u16>> {
    assert!(points.first() == Some(&0) && points.is_sorted());
    let of_whole = |(mut rest, &whole): (usize, &i64)| {
        let firsts = points.iter().take_while(|&&first| first * 2 <= whole);
        let step_back = |&first: &i64| {
            while points[rest] > whole - first {
                rest -= 1;
            }
            rest as u16
        };
        firsts.map(step_back).collect()
    };
    points.iter().enumerate().map(of_whole).collect()
}
