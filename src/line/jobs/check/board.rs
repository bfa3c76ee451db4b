//! Follows one board through its jobs, from the scan to the bins.

use super::saws;
use super::{JobFault, ensure};
use crate::control::CutPart;
use crate::edge::Edging;
use crate::line::jobs::ticket::NewJob;
use crate::line::rules::Rules;
use crate::line::valuation::Wanted;
use crate::model::job::{Job, JobKind, Output, Piece, Role, Route};
use crate::model::{FirstCut, Layout, Length, Make, Part, Plan, Product, Rect, amount_in, limits};

/// The bins that `docs/plc.md` gives to salvage.
const RANDOM_LENGTH_BIN: u16 = 65_535;
const RANDOM_WIDTH_BIN: u16 = 65_534;

/// What a board's jobs must bring about.
#[derive(Clone, Copy)]
pub struct BoardPlan<'a> {
    pub rules: &'a Rules,
    /// The board as the first saw knows it.
    pub scanned: Piece,
    pub edging: Option<Edging>,
    /// The board that the plan is for, which is the one after its edging.
    pub board: Rect,
    pub plan: &'a Plan,
    pub wanted: &'a Wanted,
}

/// A piece on its way to a saw.
struct Wood {
    piece: Piece,
    /// Where it lies in the plan's board.
    place: Rect,
    /// How many saws it has passed.
    stage: usize,
}

/// Checks a board's jobs. Each must come after the job that makes its piece.
pub fn board(planned: BoardPlan<'_>, jobs: &[NewJob]) -> Result<(), JobFault> {
    let mut sawing = Sawing {
        planned,
        route: planned.route(),
        waiting: vec![Wood { piece: planned.scanned, place: planned.board, stage: 0 }],
        numbers: vec![planned.scanned.number],
        owed: planned.plan.parts.clone(),
    };
    jobs.iter().try_for_each(|job| sawing.run(job))?;
    ensure(sawing.waiting.is_empty(), JobFault::NoJob)?;
    ensure(sawing.owed.is_empty(), JobFault::MissingPart)
}

/// A board that is part way through its jobs.
struct Sawing<'a> {
    planned: BoardPlan<'a>,
    route: Vec<(Role, JobKind)>,
    waiting: Vec<Wood>,
    /// The piece numbers given so far. A PLC keeps one job for each, so none may come twice.
    numbers: Vec<u16>,
    /// The plan's parts that have yet to come out.
    owed: Vec<Part>,
}

impl Sawing<'_> {
    fn run(&mut self, NewJob { saw, job, credits }: &NewJob) -> Result<(), JobFault> {
        let named = self.waiting.iter().position(|wood| wood.piece == job.piece);
        let wood = self.waiting.swap_remove(named.ok_or(JobFault::WrongPiece)?);
        let role = self.planned.rules.stations.named(*saw).map(|station| station.role);
        ensure(role.zip(Some(job.kind)) == Some(self.route[wood.stage]), JobFault::WrongRoute)?;
        let fits = (1..=limits::JOB_OUTPUTS).contains(&job.outputs.len());
        ensure(fits && credits.len() == job.outputs.len(), JobFault::WrongCount)?;
        self.planned.check_cuts(job, &wood)?;
        let mut outputs = job.outputs.iter().zip(credits);
        outputs.try_for_each(|(output, &credit)| self.take_away(output, credit, &wood))
    }

    /// Sends an output on to its next saw, or counts it as one of the plan's parts.
    fn take_away(
        &mut self,
        output: &Output,
        credit: Option<CutPart>,
        from: &Wood,
    ) -> Result<(), JobFault> {
        let Output { rect, recut, route } = *output;
        let place = Rect::new(rect.x().shifted(from.place.x0), rect.y().shifted(from.place.y0));
        let stage = from.stage + 1;
        match (route, self.route.get(stage)) {
            (Route::Saw { role, piece: number }, Some(&(next, _))) if role == next => {
                ensure(recut.is_none(), JobFault::BadRecut)?;
                ensure(credit.is_none(), JobFault::Miscounted)?;
                ensure(!self.numbers.contains(&number), JobFault::WrongPiece)?;
                self.numbers.push(number);
                let (tag, length, width) = (from.piece.tag, rect.length(), rect.width());
                let piece = Piece { tag, number, length, width, belt_position: None };
                self.waiting.push(Wood { piece, place, stage });
                Ok(())
            }
            (Route::Bin { .. }, None) => {
                let planned = self.owed.iter().position(|part| part.rect == place);
                let part = self.owed.swap_remove(planned.ok_or(JobFault::UnplannedPart)?);
                ensure((route, credit) == self.planned.sorting(part), JobFault::Miscounted)
            }
            _ => Err(JobFault::WrongRoute),
        }
    }
}

impl BoardPlan<'_> {
    /// The saws that the wood must pass in turn, and what each does to it.
    fn route(&self) -> Vec<(Role, JobKind)> {
        let (rip, crosscut) = ((Role::Rip, JobKind::Rip), (Role::Crosscut, JobKind::Crosscut));
        let mut route = match (&self.plan.layout, self.rules.machine.first_cut) {
            (Layout::RipFirst { .. }, _) => vec![rip, crosscut],
            // On such a line every board comes to the rip saw first.
            (_, FirstCut::Both) => vec![(Role::Rip, JobKind::Pass), crosscut, rip],
            _ => vec![crosscut, rip],
        };
        if self.has_edger() {
            route.insert(0, (Role::Edger, JobKind::Edge));
        }
        route
    }

    fn has_edger(&self) -> bool {
        self.rules.edger.is_some_and(|edger| edger.cuts)
    }

    /// Checks that the job cuts `wood` where the plan does, and that this leaves its outputs.
    fn check_cuts(&self, job: &Job, wood: &Wood) -> Result<(), JobFault> {
        let machine = &*self.rules.machine;
        let skew = self.edging.filter(|_| wood.stage == 0 && !self.has_edger());
        let line_up = skew.map_or([Length::ZERO; 2], |it| [it.near_start, it.near_end]);
        ensure(job.line_up == line_up, JobFault::WrongEdging)?;

        let piece = Rect::sized(wood.place.length(), wood.place.width());
        let is_whole = matches!(job.outputs[..], [Output { rect, .. }] if rect == piece);
        match job.kind {
            JobKind::Edge => {
                let five = |it: Edging| [it.x.low, it.x.high, it.near_start, it.near_end, it.width];
                let is_set = self.edging.is_some_and(|it| job.setpoints == five(it).map(Some));
                ensure(is_set, JobFault::WrongEdging)?;
                ensure(is_whole, JobFault::NotFreed)
            }
            JobKind::Rip => {
                // A blade that bounds no output still matters: it may take off a bent edge, or
                // keep an edging from being a sliver.
                let blades = saws::blades(&machine.rip, &job.setpoints)?;
                ensure(self.blades_for(wood.place) == Some(&blades[..]), JobFault::WrongCut)?;
                saws::rip(machine, piece, &blades, &job.outputs)
            }
            _ if !job.setpoints.is_empty() => Err(JobFault::WrongCount),
            JobKind::Crosscut => saws::crosscut(machine, piece, &job.outputs),
            JobKind::Pass => ensure(is_whole, JobFault::NotFreed),
            JobKind::Reject | JobKind::Panel => Err(JobFault::WrongRoute),
        }
    }

    /// The plan's blades for the wood at this place, if the plan rips it.
    fn blades_for(&self, place: Rect) -> Option<&[Length]> {
        match &self.plan.layout {
            Layout::RipFirst { blades } => Some(blades),
            Layout::CrosscutFirst { sections } => {
                sections.iter().find(|section| section.x == place.x()).map(|it| &it.blades[..])
            }
        }
    }

    /// The bin that a part belongs in, and what it adds to which tally.
    fn sorting(&self, Part { product, rect, .. }: Part) -> (Route, Option<CutPart>) {
        let machine = &*self.rules.machine;
        let index = match product {
            Product::Size(index) => index,
            Product::RandomLength => {
                return (Route::Bin { bin: RANDOM_LENGTH_BIN, grade: 0 }, None);
            }
            Product::RandomWidth => return (Route::Bin { bin: RANDOM_WIDTH_BIN, grade: 0 }, None),
        };
        let (size, (key, bin)) = (&self.wanted.wants[index].size, self.wanted.sizes[index]);
        let amount = match size.make {
            Make::Solid => 1,
            Make::Glued => amount_in(rect.width() - machine.staves.joint),
            Make::Lineal { .. } => amount_in(rect.length()),
        };
        let is_its =
            |name: &str| size.grade.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name));
        let grade = (1..).zip(&machine.grades).find(|(_, grade)| is_its(&grade.name));
        let route = Route::Bin { bin, grade: grade.map_or(0, |(number, _)| number) };
        (route, Some(CutPart { key, amount }))
    }
}
