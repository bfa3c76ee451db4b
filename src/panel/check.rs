//! Saws each pattern on paper. It shares no logic with the planners or with `sequence`.

use std::collections::HashMap;

use super::pattern::{Part, Pattern};
use super::request::{Error, Options, Size};
use crate::model::{Direction, Length, Rect};

fn ensure(holds: bool, fault: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Unsound(fault)) }
}

pub fn pattern(pattern: &Pattern, order: &[Size], options: &Options) -> Result<(), Error> {
    let usable = pattern.sheet.rect().grown(-options.trim);
    for part in &pattern.parts {
        let lengthwise = if part.turned { part.rect.transposed() } else { part.rect };
        let size = order.iter().find(|size| size.id == part.size);
        let as_ordered = size.is_some_and(|size| {
            (size.length, size.width) == (lengthwise.length(), lengthwise.width())
                && (size.rotate || !part.turned)
        });
        ensure(as_ordered, "a part is not its ordered size, or lies across the grain")?;
        let of_its_material = |size: &Size| size.material.suits(&pattern.sheet.material);
        ensure(size.is_some_and(of_its_material), "a part is on a sheet of another material")?;
        ensure(usable.contains(part.rect), "a part reaches into the trim")?;
    }
    cuts(pattern, options)
}

/// Every cut can be made in its turn, and together they free every part.
pub fn cuts(pattern: &Pattern, options: &Options) -> Result<(), Error> {
    let whole = (usize::from(options.first_cut.is_some()), options.first_cut);
    let mut pieces = HashMap::from([(pattern.sheet.rect(), whole)]);
    for cut in &pattern.cuts {
        let (stage, last) =
            pieces.remove(&cut.piece).ok_or(Error::Unsound("a cut's piece does not exist"))?;
        let stage = stage + usize::from(last != Some(cut.direction));
        if let Some(limit) = options.stages.map(usize::from).filter(|&limit| stage > limit) {
            let held = pattern.parts.iter().filter(|part| cut.piece.overlaps(part.rect));
            ensure(stage == limit + 1 && held.count() == 1, "it takes too many stages")?;
        }
        let upright = |rect: Rect| match cut.direction {
            Direction::Crosscut => rect,
            Direction::Rip => rect.transposed(),
        };
        let (piece, blade) = (upright(cut.piece), upright(cut.rect));
        ensure(blade.length() == options.kerf, "a cut is not one kerf wide")?;
        let settable =
            [blade.x0, blade.x1].iter().all(|side| side.is_multiple_of(options.resolution));
        ensure(settable, "a cut lies between two of the saw's steps")?;
        ensure(blade.y() == piece.y() && blade.overlaps(piece), "a cut is not edge to edge")?;
        for side in [Rect { x1: blade.x0, ..piece }, Rect { x0: blade.x1, ..piece }] {
            if side.length() > Length::ZERO {
                pieces.insert(upright(side), (stage, Some(cut.direction)));
            }
        }
    }
    let is_free = |part: &Part| pieces.remove(&part.rect).is_some();
    ensure(pattern.parts.iter().all(is_free), "a part does not come free")
}

/// No size is cut more often than ordered, and every sheet is in stock. Gives what is left to cut.
pub fn totals(patterns: &[Pattern], order: &[Size]) -> Result<Vec<Size>, Error> {
    let (mut sheets, mut parts) = (HashMap::<&str, u64>::new(), HashMap::<&str, u64>::new());
    for pattern in patterns {
        let used = sheets.entry(&pattern.sheet.id).or_default();
        *used += pattern.count;
        let in_stock = pattern.sheet.stock.is_none_or(|stock| *used <= stock.into());
        ensure(in_stock, "stock is overdrawn")?;
        for part in &pattern.parts {
            *parts.entry(&part.size).or_default() += pattern.count;
        }
    }
    let mut left_over = Vec::new();
    for size in order {
        let cut = parts.get(size.id.as_str()).copied().unwrap_or(0);
        ensure(cut <= size.demand.into(), "it cuts surplus parts")?;
        let demand = size.demand - cut as u32;
        left_over.extend((demand > 0).then(|| Size { demand, ..size.clone() }));
    }
    Ok(left_over)
}
