//! The checker passes the jobs of every sound plan, and no job with one thing changed.

use std::collections::BTreeSet;
use std::sync::Arc;

use clap::ValueEnum;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{BoardPlan, JobFault, board, sheet};
use crate::control::SizeKey;
use crate::edge::{self, Edging};
use crate::line::jobs::ticket::NewJob;
use crate::line::jobs::{SheetRun, from_plan, sheets};
use crate::line::tests::{line, scan};
use crate::line::valuation::Wanted;
use crate::line::{Command, CommandError, Edger, Note, Reject, Rules, Stations};
use crate::model::job::{Job, JobKind, Output, Piece, Recut, Role, Route, Saw};
use crate::model::{Board, Feed, FirstCut, Length, Machine, OrderLine, Plan, Size, Unit, Want};
use crate::settings::Settings;
use crate::sim::lumber::{Grade, Lumber};
use crate::solve::tests::cases::{Case, STEP};
use crate::solve::tests::machines;
use crate::solve::{Solver, Task};
use crate::{panel, solving};

/// The least that a length can be wrong by.
const HAIR: Length = Length::nanometres(1);

/// A board's plan, with all that its jobs are built from.
struct Scene {
    rules: Rules,
    scanned: Piece,
    edging: Option<Edging>,
    board: Board,
    plan: Plan,
    wanted: Wanted,
}

impl Scene {
    /// `None` if the board gives no part. Seeds take turns at no edger, an edger and a skewing infeed.
    fn new(seed: u64, case: Case, solver: Solver, reference: &Rules) -> Option<Self> {
        let Case { board: scan, machine, wants } = case;
        let options = edge::Options { resolution: machine.rip.resolution, ..Default::default() };
        let edger = [None, Some(true), Some(false)][seed as usize % 3].map(|cuts| Edger {
            options,
            cuts,
            by_value: false,
        });
        let edging = match edger {
            Some(edger) => Some(edger.setpoints(edge::edge(&scan, &options).ok()?, &scan)),
            None => None,
        };
        let board = edging.map_or_else(|| scan.clone(), |it| it.edged(&scan, &options));
        let plan = solver.solve(Task { board: &board, machine: &machine, wants: &wants }, None);
        let case = Case { board, machine, wants };
        let plan = Plan::clone(&case.checked(plan));
        let sizes = (0..case.wants.len() as u16).map(|at| (SizeKey((70 + at).into()), 9 - at % 9));
        let whole = Piece::whole(412, scan.length, scan.width);
        let stations = Stations::new(case.machine.first_cut, edger.is_some_and(|it| it.cuts), true);
        let rules = Rules { stations, machine: Arc::new(case.machine), edger, ..reference.clone() };
        (!plan.parts.is_empty()).then(|| Self {
            rules,
            scanned: Piece { belt_position: seed.is_multiple_of(2).then_some(5), ..whole },
            edging,
            board: case.board,
            plan,
            wanted: Wanted { sizes: sizes.collect(), wants: case.wants.into() },
        })
    }

    /// Every solver on small boards with every feature of a machine, and then on whole boards.
    fn all(seeds: u64) -> impl Iterator<Item = Self> {
        let reference = Settings::reference().rules;
        let small = (0..seeds).map(|seed| (seed, Case::mixed(seed)));
        let cases = small.chain((0..seeds / 50).map(|seed| (seed, whole_board(seed))));
        cases.flat_map(move |(seed, case)| {
            let scene = |&solver| Self::new(seed, case.clone(), solver, &reference);
            Vec::from_iter(Solver::value_variants().iter().filter_map(scene))
        })
    }

    fn planned(&self) -> BoardPlan<'_> {
        let Self { ref rules, scanned, edging, ref plan, ref wanted, .. } = *self;
        BoardPlan { rules, scanned, edging, board: self.board.rect(), plan, wanted }
    }

    fn jobs(&self) -> Vec<NewJob> {
        from_plan::build(self.planned())
    }
}

/// Waney lumber and widths that lie between the rip saw's steps, on the reference machine, which
/// then sets its blades more finely, or on a real one, which rounds.
fn whole_board(seed: u64) -> Case {
    let mut board = Lumber::new(seed, Grade::Shop, seed % 4 < 2).next().unwrap();
    board.width += Length::nanometres(12_700);
    let order = [(30.0, 2.0625), (18.5, 1.5), (41.0, 50.0 / 25.4)];
    let order = order.map(|(length, width)| OrderLine::inches(length, width, 1));
    let machine = Machine { idealised: seed.is_multiple_of(2), ..machines::reference() };
    Case { board, machine, wants: Want::unlimited(&order) }
}

fn lengths(job: &mut Job) -> Vec<&mut Length> {
    let Job { piece, line_up, setpoints, outputs, .. } = job;
    let mut all = vec![&mut piece.length, &mut piece.width];
    all.extend(line_up.iter_mut().chain(setpoints.iter_mut().flatten()));
    for Output { rect, recut, .. } in outputs {
        all.extend([&mut rect.x0, &mut rect.y0, &mut rect.x1, &mut rect.y1]);
        all.extend(recut.iter_mut().map(|(Recut::KeepLow(at) | Recut::KeepHigh(at))| at));
    }
    all
}

/// The job with one thing wrong, in every way.
fn mutants(job: &Job) -> Vec<Job> {
    let mut all = Vec::new();
    let mut add = |change: &dyn Fn(&mut Job)| {
        let mut mutant = job.clone();
        change(&mut mutant);
        all.extend((mutant != *job).then_some(mutant));
    };
    for at in 0..lengths(&mut job.clone()).len() {
        for by in [HAIR, -HAIR, STEP, -STEP] {
            add(&|it| *lengths(it)[at] += by);
        }
    }
    for at in 0..job.setpoints.len() {
        add(&|it| it.setpoints[at] = it.setpoints[at].xor(Some(STEP * 7)));
        add(&|it| _ = it.setpoints.remove(at));
    }
    add(&|it| it.setpoints.push(None));
    add(&|it| it.piece.tag += 1);
    add(&|it| it.piece.number += 1);
    add(&|it| it.piece.belt_position = it.piece.belt_position.xor(Some(1)));
    for kind in [JobKind::Reject, JobKind::Pass, JobKind::Rip, JobKind::Crosscut, JobKind::Edge] {
        add(&|it| it.kind = kind);
    }
    for (at, &Output { rect, recut, route }) in job.outputs.iter().enumerate() {
        add(&|it| _ = it.outputs.remove(at));
        add(&|it| it.outputs.insert(at, job.outputs[at]));
        let recuts = match recut {
            None => [Some(Recut::KeepLow(rect.y1)), Some(Recut::KeepLow(rect.x1))],
            Some(Recut::KeepLow(y)) => [None, Some(Recut::KeepHigh(y))],
            Some(Recut::KeepHigh(y)) => [None, Some(Recut::KeepLow(y))],
        };
        recuts.into_iter().for_each(|recut| add(&|it| it.outputs[at].recut = recut));
        let routes = match route {
            Route::Saw { role, piece } => [
                Route::Saw { role, piece: piece + 1 },
                Route::Saw { role: Role::Panel, piece },
                Route::Bin { bin: piece, grade: 0 },
            ],
            Route::Bin { bin, grade } => [
                Route::Bin { bin: bin ^ 1, grade },
                Route::Bin { bin, grade: grade + 1 },
                Route::Saw { role: Role::Crosscut, piece: bin },
            ],
        };
        routes.into_iter().for_each(|route| add(&|it| it.outputs[at].route = route));
    }
    all
}

#[test]
fn the_jobs_of_every_solvers_plans_pass_on_every_machine() {
    let (mut boards, mut seen) = (0, BTreeSet::new());
    for scene in Scene::all(3000) {
        let jobs = scene.jobs();
        let Scene { plan, board: wood, rules, .. } = &scene;
        assert_eq!(board(scene.planned(), &jobs), Ok(()), "{plan:?}\n{wood:?}\n{rules:?}");
        boards += 1;
        for NewJob { job, .. } in &jobs {
            let recuts = job.outputs.iter().map(|output| match output.recut {
                None => "whole",
                Some(Recut::KeepLow(_)) => "keep low",
                Some(Recut::KeepHigh(_)) => "keep high",
            });
            let lifted = job.setpoints.contains(&None).then_some("lifted");
            let skewed = (job.line_up != [Length::ZERO; 2]).then_some("skewed");
            let features = recuts.chain(lifted).chain(skewed);
            seen.extend(features.map(|feature| format!("{:?} {feature}", job.kind)));
        }
    }
    let kinds = [
        "Crosscut keep high",
        "Crosscut keep low",
        "Crosscut skewed",
        "Crosscut whole",
        "Edge whole",
        "Pass skewed",
        "Pass whole",
        "Rip keep high",
        "Rip keep low",
        "Rip lifted",
        "Rip skewed",
        "Rip whole",
    ];
    assert_eq!(Vec::from_iter(seen), kinds);
    assert!(boards > 3000, "only {boards} boards had jobs");
}

#[test]
fn any_one_change_to_a_boards_jobs_is_caught() {
    let mut caught = 0;
    for scene in Scene::all(300) {
        let mut catch = |change: &dyn Fn(&mut Vec<NewJob>)| {
            let mut jobs = scene.jobs();
            change(&mut jobs);
            let is_caught = board(scene.planned(), &jobs).is_err();
            let shown = || Vec::from_iter(jobs.iter().map(|it| (it.saw, &it.job, &it.credits)));
            assert!(is_caught, "{:?}\n{:?}", shown(), scene.plan);
            caught += 1;
        };
        for (at, NewJob { job, credits, .. }) in scene.jobs().iter().enumerate() {
            for mutant in mutants(job) {
                catch(&|jobs| {
                    jobs[at].credits.resize(mutant.outputs.len(), None);
                    jobs[at].job = Arc::new(mutant.clone());
                });
            }
            catch(&|jobs| jobs[at].saw = Saw::PANEL);
            catch(&|jobs| drop(jobs.remove(at)));
            catch(&|jobs| jobs.push(scene.jobs().remove(at)));
            for (output, credit) in credits.iter().enumerate() {
                let Some(credit) = *credit else { continue };
                let [mut other_size, mut more] = [credit; 2];
                (other_size.key.0, more.amount) = (credit.key.0 + 1, credit.amount + 1);
                for wrong in [None, Some(other_size), Some(more)] {
                    catch(&|jobs| jobs[at].credits[output] = wrong);
                }
            }
        }
    }
    assert!(caught > 50_000, "only {caught} changes were tried");
}

#[test]
fn jobs_fail_on_a_machine_that_cannot_run_them_or_would_cut_other_parts() {
    let order =
        [(30.0, 2.0), (20.0, 1.5)].map(|(length, width)| OrderLine::inches(length, width, 1));
    // Two strips. A knot leaves the first room for a part that needs a re-rip.
    let wood = Board::inches(50.125, 4.25, &[[35.0, 0.0, 50.125, 0.25], [35.0, 4.0, 50.125, 4.25]]);
    let case = Case { board: wood, machine: machines::reference(), wants: Want::unlimited(&order) };
    let mut scene = Scene::new(0, case, Solver::Exact, &Settings::reference().rules).unwrap();
    let jobs = scene.jobs();
    for (key, fault) in [
        ("rip.blades = 5", JobFault::WrongCount),
        ("rip.lift = false", JobFault::BladesOutOfReach),
        (
            "rip.travel = [[9, 9], [9, 9], [9, 9], [9, 9], [9, 9], [9, 9]]",
            JobFault::BladesOutOfReach,
        ),
        ("rip = { pockets = [1, 1, 1, 1, 1], travel = [[0, 9]] }", JobFault::BladesOutOfReach),
        ("rip.fence_offset = 1", JobFault::WrongCut),
        ("rip.kerf = 0.25", JobFault::NotFreed),
        ("crosscut.kerf = 0.25", JobFault::NotFreed),
        ("rerip.kerf = 0.25", JobFault::NotFreed),
        ("rerip.shortest = 21", JobFault::BadRecut),
        ("stages = 2", JobFault::BadRecut),
    ] {
        scene.rules = Settings::from_text(&format!("machine.{key}")).unwrap().rules;
        assert_eq!(board(scene.planned(), &jobs), Err(fault), "{key}");
    }
}

#[test]
fn a_board_whose_jobs_fail_gets_only_a_reject_job() {
    let mut line = line(9);
    line.scan(scan(Feed::Boards, "1", 96.0));
    let request = line.take_request().unwrap();
    // The plan's blade is beyond the reach of the saw that its jobs are then built for.
    let other = Settings::from_text("machine.rip = { blades = 1, travel = [[9, 10]] }").unwrap();
    line.reconfigure(Arc::new(Rules { machine: other.rules.machine, ..line.rules().clone() }));
    line.answer(solving::answer(request, None));

    assert_eq!(Vec::from_iter(line.tickets().map(|it| it.job.kind)), [JobKind::Reject]);
    assert_eq!(line.book().orders().in_flight(line.book().orders()[0].items[0].key), 0);
    let reason = line.take_notes().into_iter().find_map(|note| match note {
        Note::Board(record, _) => record.planned.as_ref().err().cloned(),
        _ => None,
    });
    assert_eq!(reason, Some(Reject::BadJobs(JobFault::WrongCut)));
}

/// A random panel order, laid out as `roughmill order add` does it.
fn panel_order(seed: u64) -> (Vec<OrderLine>, Vec<SheetRun>) {
    let mut random = StdRng::seed_from_u64(seed);
    let mut mm =
        |least: u32, most: u32| Length::millimetres(random.random_range(least..=most).into());
    let material = panel::Material::ANY;
    let size = |number: u32| panel::Size {
        id: number.to_string(),
        length: mm(150, 700),
        width: mm(100, 500),
        demand: 1 + number * 2,
        rotate: seed.is_multiple_of(2),
        material: material.clone(),
    };
    let order = (0..4).map(size).collect();
    let options = panel::Options {
        trim: mm(0, 1) * 5,
        resolution: [Length::millimetres(0.1), Length::inches(0.0625)][seed as usize / 2 % 2],
        effort: 0,
        ..panel::Options::with_kerf(mm(0, 4))
    };
    let (length, width) = (mm(1200, 1500), mm(750, 900));
    let sheets =
        vec![panel::Sheet { id: "s".into(), length, width, cost: None, stock: None, material }];
    let method = [panel::Method::Patterns, panel::Method::Cards][seed as usize / 4 % 2];
    let request = panel::Request { sheets, order, options, method };
    let line = |&panel::Size { ref id, length, width, demand, .. }: &panel::Size| OrderLine {
        size: Arc::new(Size { id: id.clone(), length, width, ..Size::default() }),
        demand: demand.into(),
        value: 1.0,
    };
    let patterns = request.plan().unwrap().patterns.into_iter();
    let runs = patterns.map(|pattern| SheetRun::new(pattern, &request, Unit::Mm));
    (request.order.iter().map(line).collect(), runs.collect())
}

#[test]
fn the_job_of_every_sheet_passes_and_any_one_change_to_it_is_caught() {
    let mut caught = 0;
    for (lines, runs) in (0..64).map(panel_order) {
        for run in runs {
            let job = sheets::job_for(&run);
            assert_eq!(sheet(&run, &lines, &job), Ok(()), "{run:?}");
            for mutant in mutants(&job) {
                assert!(sheet(&run, &lines, &mutant).is_err(), "{mutant:?}\n{run:?}");
                caught += 1;
            }
        }
    }
    assert!(caught > 10_000, "only {caught} changes were tried");
}

#[test]
fn a_panel_order_with_a_sheet_that_cannot_be_cut_as_planned_is_refused_whole() {
    let mut line = line(1);
    let stations = Stations::new(FirstCut::Rip, false, true);
    line.reconfigure(Arc::new(Rules { stations, ..line.rules().clone() }));
    type Spoil = fn(&mut SheetRun);
    let cases: [(Spoil, JobFault); 5] = [
        (|run| run.cuts.reverse(), JobFault::WrongCut),
        (|run| run.kerf += HAIR, JobFault::WrongCut),
        (|run| run.resolution = Length::ZERO, JobFault::WrongCut),
        (|run| run.cuts.truncate(1), JobFault::NotFreed),
        (|run| run.parts[0].1 ^= 1, JobFault::Miscounted),
    ];
    for (spoil, fault) in cases {
        let (lines, mut runs) = panel_order(0);
        spoil(&mut runs[0]);
        let answer = line.command("test", Command::AddPanels { name: "p".into(), lines, runs });
        assert_eq!(answer, Err(CommandError::Sheets(fault.into())));
        assert_eq!((line.tickets().count(), line.book().orders().len()), (0, 1));
    }
}
