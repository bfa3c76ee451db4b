//! Which machine a job was planned for. Jobs outlast a restart, and the config may not.

use crate::edge;
use crate::line::rules::{Edger, Rules};
use crate::model::job::{Job, JobKind, Output, Recut};
use crate::model::{
    Allowance, Arbor, CrosscutSaw, Digest, FirstCut, Length, Machine, PartGrade, RandomLength,
    RandomWidth, RecutSaw, RipSaw, Salvage, Span, Stages,
};

/// A checksum of every key in `[machine]` and `[edger]` that bears on whether a plan can be sawn.
///
/// It is stored with each job. So a new key must add nothing to it while it has its default, or an
/// upgrade would withdraw the jobs in flight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup(pub u64);

impl Setup {
    pub fn of(rules: &Rules) -> Self {
        // Every field is named here and below, so that a new one cannot be forgotten.
        let Machine {
            first_cut,
            stages,
            defect_margin,
            rip,
            crosscut: CrosscutSaw { kerf, resolution, end_trim },
            recut: RecutSaw { kerf: recut_kerf, shortest, cost: _ },
            grades,
            lumber: _,
            // These change only what a stave adds to a tally, and each job stores its own amounts.
            staves: _,
            salvage,
            idealised: _,
        } = &*rules.machine;
        let mut digest = Digest::new();
        digest.number(match first_cut {
            FirstCut::Rip => 1,
            FirstCut::Crosscut => 2,
            FirstCut::Both => 3,
        });
        digest.number(if *stages == Stages::Two { 2 } else { 3 });
        digest.lengths([*defect_margin, *kerf, *resolution, *end_trim, *recut_kerf, *shortest]);
        add_rip_saw(&mut digest, rip);
        add_grades(&mut digest, grades);
        add_salvage(&mut digest, salvage);
        rules.edger.iter().for_each(|edger| add_edger(&mut digest, edger));
        Self(digest.finish())
    }
}

const fn ends(span: &Span) -> [Length; 2] {
    [span.low, span.high]
}

fn add_rip_saw(digest: &mut Digest, saw: &RipSaw) {
    let RipSaw {
        kerf,
        resolution,
        blades,
        spacing,
        travel,
        lift,
        arbor,
        edge_trim,
        narrowest_edging,
        fence_offset,
    } = saw;
    digest.lengths([*kerf, *resolution, *spacing, *edge_trim, *narrowest_edging, *fence_offset]);
    digest.count(*blades);
    digest.number((*lift).into());
    digest.lengths(travel.iter().flat_map(ends));
    let lengths = |Arbor { pockets, travel }: &Arbor| [&ends(travel)[..], pockets].concat();
    digest.lengths(arbor.iter().flat_map(lengths));
}

fn add_grades(digest: &mut Digest, grades: &[PartGrade]) {
    digest.count(grades.len());
    for PartGrade { name, face, back } in grades {
        digest.text(name);
        digest.count(face.len());
        for Allowance { kind, max_size } in face.iter().chain(back) {
            digest.text(kind);
            digest.lengths(*max_size);
        }
    }
}

fn add_salvage(digest: &mut Digest, Salvage { random_length, random_width }: &Salvage) {
    let blocks = |RandomLength { lengths, min_width }: &_| [lengths.low, lengths.high, *min_width];
    let staves = |RandomWidth { lengths, widths }: &_| [&ends(widths)[..], lengths].concat();
    digest.lengths(random_length.iter().flat_map(blocks));
    digest.lengths(random_width.iter().flat_map(staves));
}

fn add_edger(digest: &mut Digest, Edger { options, cuts, by_value: _ }: &Edger) {
    let edge::Options {
        min_width,
        min_length,
        max_skew_degrees,
        resolution,
        filter: _,
        defect_margin: _,
    } = *options;
    digest.number((*cuts).into());
    digest.lengths([min_width, resolution].into_iter().chain(min_length));
    digest.number(max_skew_degrees.map_or(-1, |degrees| degrees.to_bits().cast_signed()));
}

/// Whether the job's setpoints give its outputs on this machine. A version 1 ledger stored no
/// [`Setup`], so this is all that can be asked of its jobs.
pub fn gives_its_outputs(job: &Job, machine: &Machine) -> bool {
    let recut_is_right = |Output { rect, recut, .. }: &Output| match *recut {
        Some(Recut::KeepHigh(at)) => [rect.x0, rect.y0].contains(&(at + machine.recut.kerf)),
        Some(Recut::KeepLow(_)) | None => true,
    };
    job.outputs.iter().all(recut_is_right)
        && match job.kind {
            JobKind::Rip => rips_its_strips(job, &machine.rip),
            JobKind::Crosscut => job
                .outputs
                .windows(2)
                .all(|pair| pair[1].rect.x0 - pair[0].rect.x1 >= machine.crosscut.kerf),
            JobKind::Reject | JobKind::Pass | JobKind::Edge | JobKind::Panel => true,
        }
}

fn rips_its_strips(job: &Job, saw: &RipSaw) -> bool {
    let has_blade = |y: Length| job.setpoints.contains(&Some(y + saw.fence_offset));
    let is_cut_out = |Output { rect, .. }: &Output| {
        (rect.y0 == Length::ZERO || has_blade(rect.y0 - saw.kerf))
            && (job.piece.width - rect.y1 < saw.resolution || has_blade(rect.y1))
    };
    let in_travel = |(at, range): (&Option<Length>, &Span)| at.is_none_or(|at| range.holds(at));
    job.setpoints.len() == saw.blades
        && job.setpoints.iter().zip(&saw.travel).all(in_travel)
        && job.outputs.iter().all(is_cut_out)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::settings::Settings;

    fn setup(config: &str) -> u64 {
        Setup::of(&Settings::from_text(config).unwrap().rules).0
    }

    /// Ledgers hold setups, so this value may never change.
    #[test]
    fn a_setup_is_the_same_in_every_release() {
        assert_eq!(setup("[edger]"), 8_063_759_580_762_051_114);
    }

    #[test]
    fn every_key_that_bears_on_a_cut_changes_the_setup_and_no_other_does() {
        let keys = [
            "",
            "machine.first_cut = 'both'",
            "machine.stages = 2",
            "machine.defect_margin = 0.25",
            "machine.rip.kerf = 0.25",
            "machine.rip.blades = 5",
            "machine.rip.fence_offset = 1",
            "machine.rip.narrowest_edging = 1",
            "machine.rip = { pockets = [2, 3], travel = [[0, 4]] }",
            "machine.crosscut.kerf = 0.25",
            "machine.crosscut.end_trim = 1",
            "machine.rerip.kerf = 0.25",
            "machine.rerip.shortest = 12",
            "machine.grades.a.face = [{ kind = 'knot' }]",
            "machine.grades.a.back = [{ kind = 'knot' }]",
            "machine.random_length = { lengths = [6, 24], min_width = 1.5 }",
            "edger.mode = 'cut'",
            "edger.mode = 'skew'",
            "edger.max_skew_degrees = 2",
        ];
        assert_eq!(keys.map(setup).into_iter().collect::<BTreeSet<_>>().len(), keys.len());
        for key in ["machine.rerip.cost = 5", "line.deadline_ms = 50", "lot.name = 'acme'"] {
            assert_eq!(setup(key), setup(""), "{key}");
        }
    }
}
