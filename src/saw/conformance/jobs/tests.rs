//! The real jobs, against the simulated PLC's registers.

use std::sync::Arc;

use super::*;
use crate::model::Machine;
use crate::model::job::Verdict;
use crate::saw::tests::send;
use crate::settings::Settings;
use crate::sim::plc::Plc;
use crate::solve::tests::cases::Case;

const LINKS: &str = "saws.rip.tcp = 'a:1'\nsaws.crosscut.tcp = 'b:1'\nsaws.edger.tcp = 'c:1'\n\
                     saws.panel = { tcp = 'd:1', window = 2000 }";

fn settings(keys: &str) -> Settings {
    Settings::from_text(&format!("{LINKS}\n{keys}")).unwrap()
}

fn real_jobs(settings: &Settings, saw: Role) -> (&SawLink, Vec<RealJob>) {
    let link = settings.saws.iter().find(|link| link.station.role == saw).unwrap();
    let saw = ConfiguredSaw { link, rules: &settings.rules, needs_positions: false, largest: None };
    (link, saw.real_jobs())
}

/// The first of the config's jobs that a PLC with this `machine` does not accept.
fn first_refused(config: &Settings, saw: Role, machine: &Arc<Machine>) -> Option<RealJob> {
    let (link, jobs) = real_jobs(config, saw);
    jobs.into_iter().find(|real| {
        let (mut plc, id) =
            (Plc::new(link.clone(), machine.clone(), 1), JobId { epoch: 1, number: 1 });
        let offer = Offer { id, boot: 1, job: real.job.clone().into() };
        send(&mut plc, &offer).echo != Some((id, Verdict::Accepted))
    })
}

#[test]
fn a_plc_that_agrees_with_the_config_accepts_every_job_and_none_names_a_real_piece() {
    let metric = settings("unit = 'mm'\nedger = { min_width = 50, min_length = 900 }");
    for seed in 0..500 {
        let mut config = metric.clone();
        config.rules.machine = Arc::new(Case::mixed(seed).machine);
        config.rules.edger.iter_mut().for_each(|edger| edger.cuts = seed % 2 == 0);
        let rip = &config.rules.machine.rip;
        // Blades that neither lift nor have room to stand together can saw no board.
        let is_crowded = rip::Gang::new(rip, rip.resolution, Length::ZERO).spread().contains(&None);
        if is_crowded && !rip.lift {
            continue;
        }
        for saw in Role::ALL {
            let refused = first_refused(&config, saw, &config.rules.machine);
            assert_eq!(refused.map(|it| it.what), None, "seed {seed}, {saw}");
            for RealJob { job, what, .. } in real_jobs(&config, saw).1 {
                let Piece { tag, number, length, width, belt_position } = job.piece;
                assert_eq!((tag, number, belt_position), (u32::MAX, u16::MAX, None));
                let is_on_it = |it: &Output| Rect::sized(length, width).contains(it.rect);
                assert!(job.outputs.iter().all(is_on_it), "seed {seed}, {what}: {job:?}");
            }
        }
    }
}

#[test]
fn the_first_job_that_a_plc_refuses_names_the_key_on_which_it_differs() {
    let gang = |keys: &str| format!("machine.rip = {{ blades = 3, {keys} }}");
    let travel = |lift, [low, high]: [f64; 2]| {
        gang(&format!("lift = {lift}, travel = [[0, 10], [{low}, {high}], [4, 14]]"))
    };
    let arbor =
        |pockets, high| format!("machine.rip = {{ pockets = {pockets}, travel = [[0, {high}]] }}");
    let rerip =
        |first, length| format!("machine = {{ first_cut = '{first}', rerip.shortest = {length} }}");
    let cases = [
        (gang("spacing = 1"), gang("spacing = 1.001"), "blades 1 and 2 at 1 in apart", "spacing"),
        (gang("lift = true"), gang("lift = false"), "a lifted blade", "lift"),
        (travel(true, [2.0, 12.0]), travel(true, [2.001, 12.0]), "blade 2 at 2 in", "travel"),
        (travel(true, [2.0, 12.0]), travel(true, [2.0, 11.999]), "blade 2 at 12 in", "travel"),
        (travel(false, [2.0, 12.0]), travel(false, [2.001, 12.0]), "blade 2 at 2 in", "travel"),
        (travel(false, [2.0, 12.0]), travel(false, [2.0, 11.999]), "blade 2 at 12 in", "travel"),
        (gang("travel = []"), travel(true, [2.0, 12.0]), "blade 1 at -7/8 in", "travel"),
        (arbor("[2, 3]", 4), arbor("[2, 3.001]", 4), "first blade at 2 in", "pockets"),
        (arbor("[2, 3]", 4), arbor("[2, 3, 2]", 4), "first blade at 2 in", "pockets"),
        (arbor("[2, 3]", 4), arbor("[2, 3]", 3), "first blade at 4 in", "travel"),
        (rerip("crosscut", 12), rerip("crosscut", 13), "a part 12 in long", "shortest"),
        (rerip("rip", 12), rerip("rip", 13), "a part 12 in long", "shortest"),
    ];
    for (config, plc, what, key) in cases {
        let saw = if config.contains("'rip'") { Role::Crosscut } else { Role::Rip };
        let refused = first_refused(&settings(&config), saw, &settings(&plc).rules.machine);
        let refused = refused.unwrap_or_else(|| panic!("{plc} accepts every job of {config}"));
        assert!(refused.what.ends_with(what), "{config}: {}", refused.what);
        let first_key = refused.keys.split(' ').next().unwrap();
        assert!(first_key.ends_with(key), "{config}: {}", refused.keys);
    }
}
