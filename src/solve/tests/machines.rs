//! Machines for the tests and the benchmark, which reads no config.

use crate::model::{
    Allowance, CrosscutSaw, FirstCut, Length, LumberClasses, Machine, PartGrade, RecutSaw, RipSaw,
    Salvage, Span, Stages, Staves, ThicknessClass, Unit,
};

/// Six movable blades that lift out, three stages, and 1/8 in kerfs.
pub fn reference() -> Machine {
    let (kerf, none) = (Length::inches(0.125), Length::ZERO);
    let sound = ["sound_knot", "stain"].map(|kind| Allowance { kind: kind.into(), max_size: None });
    let grade = |name: &str, face: &[Allowance], back: &[Allowance]| PartGrade {
        name: name.into(),
        face: face.into(),
        back: back.into(),
    };
    let thicknesses = ThicknessClass::usual(Unit::In);
    Machine {
        first_cut: FirstCut::Rip,
        stages: Stages::Three,
        defect_margin: none,
        rip: RipSaw {
            kerf,
            resolution: Length::inches(0.001),
            blades: 6,
            spacing: Length::inches(0.875),
            travel: Vec::new(),
            lift: true,
            arbor: None,
            edge_trim: none,
            narrowest_edging: none,
            fence_offset: none,
        },
        crosscut: CrosscutSaw { kerf, resolution: Length::nanometres(1), end_trim: none },
        recut: RecutSaw { kerf, shortest: none, cost: 0.0 },
        grades: vec![
            grade("c1f", &[], &sound),
            grade("c2f", &[], &[]),
            grade("sound", &sound, &sound),
        ],
        lumber: LumberClasses { thicknesses, ..Default::default() },
        staves: Staves { widths: Span::new(Length::inches(1.0), Length::inches(4.0)), joint: kerf },
        salvage: Salvage::default(),
        idealised: true,
    }
}

/// The machine of the two-stage cutting problem, whose trimming cut is the re-rip.
pub fn kerfless() -> Machine {
    let mut machine = reference();
    (machine.rip.blades, machine.rip.spacing) = (crate::model::limits::BLADES, Length::ZERO);
    [machine.rip.kerf, machine.crosscut.kerf, machine.recut.kerf] = [Length::ZERO; 3];
    machine
}
