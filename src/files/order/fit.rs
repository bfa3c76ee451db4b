//! Catches a size that the machine could not cut from any board at all.

use crate::files::table::Column;
use crate::files::table::columns::{LENGTH, WIDTH};
use crate::model::{FirstCut, Length, Machine, Make, RipSaw, Size, Stages, Unit, limits};

/// Why the machine cannot cut a size, and the column of the side that is at fault.
pub struct Uncuttable {
    pub column: &'static Column,
    pub problem: String,
    pub remedy: &'static str,
}

/// `ordered` holds the order's widths, which are the strips that a part can be re-ripped from.
pub fn check(
    size: &Size,
    ordered: &[Length],
    machine: &Machine,
    unit: Unit,
) -> Result<(), Uncuttable> {
    if size.make != Make::Glued {
        return check_part(size, &size.with_unit(unit), ordered, machine, unit);
    }
    // One width of stave is enough, and the likeliest are the range's ends and the pockets.
    let (widths, named) = (machine.staves.widths, format!("a stave for {}", size.with_unit(unit)));
    let stave = |width| check_part(&Size { width, ..size.clone() }, &named, ordered, machine, unit);
    let pockets = machine.rip.arbor.iter().flat_map(|arbor| arbor.pockets.iter().copied());
    let mut others = pockets.filter(|&width| widths.holds(width)).chain([widths.low]);
    if others.any(|width| stave(width).is_ok()) { Ok(()) } else { stave(widths.high) }
}

fn check_part(
    size: &Size,
    named: &str,
    ordered: &[Length],
    machine: &Machine,
    unit: Unit,
) -> Result<(), Uncuttable> {
    let saw = &machine.rip;
    let too_long = size.length + machine.crosscut.end_trim * 2 > limits::BOARD_LENGTH;
    if too_long || size.width + saw.edge_trim * 2 > limits::BOARD_WIDTH {
        let problem = format!("{named} with its trim is past the limit on a board's size");
        let column = if too_long { &LENGTH } else { &WIDTH };
        return Err(Uncuttable { column, problem, remedy: "Check the numbers and their unit." });
    }
    let width = size.width.ceil_to(saw.resolution);
    // Where edges need no trim, one blade and the board's edge give any width.
    if saw.edge_trim == Length::ZERO || between_blades(saw, width) {
        return Ok(());
    }
    let from_pocket = saw.arbor.iter().flat_map(|arbor| &arbor.pockets).any(|&p| p > width);
    let from_strip = ordered.iter().map(|strip| strip.ceil_to(saw.resolution)).any(|strip| {
        strip >= width + saw.edge_trim || (strip > width && between_blades(saw, strip))
    });
    let obstacle = if machine.stages == Stages::Two || machine.first_cut == FirstCut::Crosscut {
        "the machine does not re-rip".to_owned()
    } else if !from_pocket && !from_strip {
        "there is no wider strip to re-rip".to_owned()
    } else if machine.sawn_lengths(size).high < machine.recut.shortest {
        format!("the shortest re-rip is {}", machine.recut.shortest.with_unit(unit))
    } else {
        return Ok(());
    };
    let cause = match saw.arbor {
        Some(_) => "no pocket of the arbor has its width",
        None => "the blades' spacing and travel do not allow its width",
    };
    let problem = format!("the machine cannot cut {named}: {cause}, and {obstacle}");
    let remedy = "Change the size, or check [machine.rip] in the config.";
    Err(Uncuttable { column: &WIDTH, problem, remedy })
}

fn between_blades(saw: &RipSaw, width: Length) -> bool {
    if let Some(arbor) = &saw.arbor {
        return arbor.pockets.contains(&width);
    }
    let gap = width + saw.kerf;
    let mut pairs = (0..saw.travel.len())
        .flat_map(|near| (near + 1..saw.travel.len()).map(move |far| (near, far)))
        .filter(|&(near, far)| saw.lift || far == near + 1)
        .map(|(near, far)| (saw.travel[near], saw.travel[far]));
    let reached = saw.travel.is_empty()
        || pairs.any(|(near, far)| (far.low - near.high..=far.high - near.low).contains(&gap));
    saw.blades >= 2 && gap >= saw.spacing && reached
}
