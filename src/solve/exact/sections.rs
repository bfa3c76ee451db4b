//! Crosscutting first: the segments are sections, which are ripped and then trimmed to length.

use super::limits::fill;
use super::search::{FirstStage, LaterStages, ScoreBound};
use crate::model::{Direction, Length, Part, Product, Rect, Side, Span};
use crate::solve::bill::{BLADE_TIE, Bill, Cutting, Score, distinct};
use crate::solve::budget::Budget;
use crate::solve::counts::{Counts, ScarceSizes};
use crate::solve::draft::{Draft, Segment, place_around};
use crate::solve::saws::{
    Candidate, Candidates, ChopSaw, Packing, SawModel, Setting, best_of_parts, rip_saw,
};
use crate::solve::step_function::{FAR, StepFunction};
use crate::solve::strip::{PartLists, StripRelaxation};
use crate::solve::wood::SegmentRange;
use crate::solve::{Problem, cost};

/// If the quick packing lowers an interval's bound by more than 1/32, that is usually enough to
/// rule the interval out. The rip saw's slower program is then put off until the interval is
/// refined again.
const ENOUGH_FALL: Score = 32;
/// To break ties, each part is charged for two blades, even if it shares them with its neighbours.
/// A section's score then depends only on its parts. It also means that ripping first wins when
/// both first cuts give the same parts.
const PART_TIE: Score = 2 * BLADE_TIE;
/// How many intervals are refined at first: enough for the sections of one plan, and one or two
/// alternatives to each.
const FIRST_BATCH: usize = 16;
/// How many earlier placements a new one is compared with, to see whether it adds anything. Keeping
/// one that adds nothing only costs time.
const LOOK_BACK: usize = 8;
/// Once the budget is spent, a section is ripped for only this many families, which is quick.
const FALLBACK_FAMILIES: usize = 4;
/// The upper bound for a section that there was no time to solve. It is above any real score.
const UNKNOWN: Score = 1 << 50;
/// The greedy plan tries sections of the shortest length, and of the lengths of this many sizes
/// that score most for their area. Each length costs one more rip of every section.
const GREEDY_LENGTHS: usize = 6;

/// The cuttings that differ only in length and score: they have the same width, defect set and
/// count. A strip of a section gives one part, so only the best of a family that fits need be
/// tried.
struct Family {
    defect_set: usize,
    width: Length,
    counts: Counts,
    /// In rising length.
    cuttings: Vec<Cutting>,
    /// For each cutting, the best choice among it and the shorter ones if the part must be trimmed
    /// to length: its score after the trim, and its index.
    recuts: Vec<Option<(Score, usize)>>,
}

/// A part that the section could give. `lows` is where its strip's low side may lie, and `side` is
/// the end of the section that it keeps.
#[derive(Clone, Copy)]
struct Placement {
    lows: Span,
    want: usize,
    length: Length,
    side: Side,
    score: Score,
}

/// Solves sections: the rip saw's own dynamic program across each, with one part to a strip.
pub struct Sections<'a> {
    problem: Problem<'a>,
    bill: Bill,
    scarce: ScarceSizes,
    relaxation: Option<(StripRelaxation, PartLists)>,
    gang: Box<dyn SawModel + 'a>,
    /// Each defect set's lengths, rising.
    lengths: Vec<Vec<Length>>,
    families: Vec<Family>,
    /// For each family, its placements in the section that was looked at last.
    placements: Vec<Vec<Placement>>,
}

impl Placement {
    /// Adds this placement, unless another scores as much at all of its positions. That is common,
    /// because one clear stretch often lies inside another.
    fn add_to(self, placements: &mut Vec<Self>) {
        let covers = |a: &Self, b: &Self| a.score >= b.score && a.lows.contains(b.lows);
        if !placements.iter().rev().take(LOOK_BACK).any(|other| covers(other, &self)) {
            while placements.pop_if(|last| covers(&self, last)).is_some() {}
            placements.push(self);
        }
    }
}

impl Family {
    fn new(bill: &Bill, cuttings: &[Cutting], counts: Counts) -> Self {
        let mut best = None;
        let recut = |(place, cutting)| {
            best = best.max(bill.recut(cutting).map(|cutting| (cutting.score, place)));
            best
        };
        let recuts = cuttings.iter().enumerate().map(recut).collect();
        Self {
            defect_set: cuttings[0].defect_set,
            width: cuttings[0].width,
            counts,
            cuttings: cuttings.to_vec(),
            recuts,
        }
    }

    /// The score and the index of the best cutting that is no longer than `longest`, when the
    /// section has this length.
    fn best(&self, longest: Length, section: Length) -> Option<(Score, usize)> {
        let last =
            self.cuttings.partition_point(|cutting| cutting.length <= longest).checked_sub(1)?;
        let whole =
            (self.cuttings[last].length == section).then(|| (self.cuttings[last].score, last));
        whole.max(self.recuts[last])
    }
}

impl Sections<'_> {
    /// Finds where each family's parts could lie across the section. Returns one candidate strip
    /// for each family, for the rip saw to choose among.
    fn find_placements(&mut self, range: SegmentRange) -> Vec<Candidate> {
        let Self { problem, families, placements, .. } = self;
        placements.iter_mut().for_each(Vec::clear);
        for (defect_set, lengths) in self.lengths.iter().enumerate() {
            let lengths = &lengths[..lengths.partition_point(|&length| length <= range.size)];
            for side in [Side::Low, Side::High].into_iter().filter(|_| !lengths.is_empty()) {
                problem.wood.across_section(defect_set, (range, side), lengths, |stretch| {
                    let Span { low, high } = stretch.along;
                    for (family, placements) in families.iter().zip(&mut *placements) {
                        if family.defect_set == defect_set
                            && low + family.width <= high
                            && let Some((score, place)) =
                                family.best(lengths[stretch.room - 1], range.size)
                            // A part as long as its section keeps both ends.
                            && (side == Side::Low || family.cuttings[place].length < range.size)
                        {
                            let lows = Span::new(low, high - family.width + problem.wood.y_step);
                            let Cutting { want, length, .. } = family.cuttings[place];
                            let score = (score - PART_TIE).max(1);
                            Placement { lows, want, length, side, score }.add_to(placements);
                        }
                    }
                });
            }
        }
        let mut spans = Vec::new();
        let candidate = |(family, placements): (&Family, &Vec<Placement>)| {
            spans.clear();
            spans.extend(placements.iter().map(|it| (it.lows, it.score)));
            problem.budget.spend(cost::FAMILY + cost::PLACEMENT * spans.len());
            let scores = StepFunction::envelope(&spans);
            Candidate { size: family.width, counts: family.counts, scores }
        };
        problem.budget.spend(cost::OBSTACLE_IN_SECTION * problem.wood.effort());
        families.iter().zip(&*placements).map(candidate).collect()
    }

    fn offered<'a>(&'a self, list: &'a [Candidate], capacity: Counts) -> Candidates<'a> {
        Candidates { list, scarce: &self.scarce, capacity, budget: self.problem.budget }
    }

    /// The best strips of one section if the blades had no limits, which is a quick upper bound. It
    /// ignores counts and an arbor's pockets, so with either it would be too loose to help, and
    /// `None` is returned.
    fn packing<'a>(&'a self, list: &'a [Candidate]) -> Option<Packing<'a>> {
        let blades = &self.problem.wood.blades;
        let helps = self.scarce.states() == 1 && !blades.is_arbor();
        helps.then(|| Packing::new(blades, self.offered(list, 0)))?
    }

    /// The best rip of one section, unless the budget runs out.
    fn rip(
        &self,
        list: &[Candidate],
        packing: Option<&Packing<'_>>,
        capacity: Counts,
    ) -> Option<Setting> {
        match packing {
            Some(packing) => packing.best_setting(&*self.gang),
            None => best_of_parts(&*self.gang, self.offered(list, capacity)),
        }
    }

    /// Rips a section after the budget has run out. It keeps only the few families that score most
    /// for their width, so it is quick enough to run with no limit.
    fn rip_few_families(&self, list: &mut [Candidate], capacity: Counts) -> Setting {
        let blades = &self.problem.wood.blades;
        let mut families = Vec::from_iter(&mut list[..self.families.len()]);
        families.sort_by_cached_key(|candidate| {
            let top = candidate.scores.spans().fold(0, |top, span| span.1.max(top));
            -top / (candidate.size + blades.kerf).max(blades.spacing).as_nanometres()
        });
        // A fixed arbor can give any other width only at an edge, so its pockets' widths go first.
        if let Some(arbor) = &self.problem.machine.rip.arbor {
            families.sort_by_key(|it| it.scores.is_empty() || !arbor.pockets.contains(&it.size));
        }
        families
            .into_iter()
            .skip(FALLBACK_FAMILIES)
            .for_each(|candidate| candidate.scores = StepFunction::default());
        let budget = &Budget::unlimited();
        best_of_parts(&*self.gang, Candidates { list, scarce: &self.scarce, capacity, budget })
            .unwrap_or_default()
    }

    /// Narrows `exact_at` to the positions where the parts of these strips are all clear.
    fn confine(&self, range: SegmentRange, taken: &[(usize, Span)], exact_at: &mut Span) {
        for &(family, strip) in taken.iter().filter(|_| range.at.low < range.at.high) {
            let Some(&Placement { length, side, .. }) = self.placement(family, strip) else {
                continue;
            };
            let confine = |obstacle| range.confine(exact_at, side, length, obstacle);
            self.problem.wood.in_line(self.families[family].defect_set, strip, confine);
        }
    }

    /// The best of a family's placements in this strip.
    fn placement(&self, family: usize, strip: Span) -> Option<&Placement> {
        let open = |it: &&Placement| it.lows.low <= strip.low && strip.low < it.lows.high;
        self.placements[family].iter().filter(open).max_by_key(|it| it.score)
    }
}

impl<'a> LaterStages<'a> for Sections<'a> {
    fn first_stage(problem: &Problem<'a>) -> FirstStage<'a> {
        FirstStage {
            saw: Box::new(ChopSaw::new(problem)),
            sizes: &problem.bill.section_lengths,
            extent: problem.wood.far_end,
            smallest_part: problem.bill.cuttings.iter().map(|it| it.length).min().unwrap_or(FAR),
            first_batch: FIRST_BATCH,
        }
    }

    fn new(problem: &Problem<'a>, bill: &Bill, scarce: &ScarceSizes) -> Self {
        let key = |cutting: &Cutting| (cutting.defect_set, cutting.width, scarce.one(cutting.want));
        let mut cuttings = bill.cuttings.clone();
        cuttings.sort_by_key(|cutting| (key(cutting), cutting.length, cutting.score));
        let family =
            |cuttings: &[Cutting]| Family::new(bill, cuttings, scarce.one(cuttings[0].want));
        let families: Vec<_> = cuttings.chunk_by(|a, b| key(a) == key(b)).map(family).collect();
        let lengths = |defect_set| {
            distinct(cuttings.iter().filter(|it| it.defect_set == defect_set).map(|it| it.length))
        };
        Self {
            problem: *problem,
            bill: bill.clone(),
            scarce: scarce.clone(),
            relaxation: None,
            gang: rip_saw(problem.wood),
            lengths: (0..problem.wood.defect_sets()).map(lengths).collect(),
            placements: vec![Vec::new(); families.len()],
            families,
        }
    }

    fn first_bounds(&mut self, size: Length) -> Vec<(Span, Score)> {
        let Self { problem, bill, relaxation, .. } = self;
        let (relaxation, part_lists) = relaxation.get_or_insert_with(|| {
            let bill = &bill.transposed();
            let part_lists = PartLists::new(bill, &ScarceSizes::NONE, |_| false);
            (StripRelaxation::transposed(problem, bill), part_lists)
        });
        relaxation.bounds(problem, part_lists, size)
    }

    fn evaluate(
        &mut self,
        range: SegmentRange,
        known: Score,
        bounds: &mut Vec<ScoreBound>,
    ) -> Option<Span> {
        let candidates = self.find_placements(range);
        let packing = self.packing(&candidates);
        if let Some(packing) = &packing {
            let bound = packing.bound();
            let taken = packing.as_it_is(&*self.gang);
            if taken.is_some() || bound < known - known / ENOUGH_FALL {
                bounds.extend((bound > 0).then_some((0, bound)));
                let mut exact_at = range.at;
                self.confine(range, &taken?, &mut exact_at);
                return Some(exact_at);
            }
        }
        let (mut exact_at, mut scores, earlier) = (range.at, Vec::new(), bounds.len());
        for counts in 0..self.scarce.states() {
            let Some(Setting { score, taken, .. }) =
                self.rip(&candidates, packing.as_ref(), counts)
            else {
                // The budget ran out. One bound that allows for any counts replaces those found so
                // far, since an interval may not have two bounds for the same counts.
                bounds.truncate(earlier);
                bounds.push((0, UNKNOWN));
                return Some(Span::new(range.at.high, range.at.low));
            };
            scores.push(score);
            if score <= self.scarce.one_fewer(counts).map(|it| scores[it]).max().unwrap_or(0) {
                continue;
            }
            bounds.push((counts, score));
            self.confine(range, &taken, &mut exact_at);
        }
        Some(exact_at)
    }

    fn cut(&mut self, section: Span, capacity: Counts, kept: &[(Part, Score)]) -> Segment {
        let range = SegmentRange::fixed(section);
        let mut candidates = self.find_placements(range);
        let strip =
            |&(part, score): &(Part, Score)| Segment { score, ..Segment::empty(part.rect.y()) };
        let strips = Vec::from_iter(kept.iter().map(strip));
        place_around(&mut candidates, &strips, self.problem.wood.y_step);
        let setting = if self.problem.budget.is_spent() {
            None
        } else {
            self.rip(&candidates, self.packing(&candidates).as_ref(), capacity)
        };
        let setting = setting.unwrap_or_else(|| self.rip_few_families(&mut candidates, capacity));
        let mut segment = Segment::empty(section);
        for (index, strip) in setting.taken {
            if let Some(index) = index.checked_sub(self.families.len()) {
                segment.add(kept[index].0, kept[index].1);
            } else if let Some(&Placement { want, length, side, score, .. }) =
                self.placement(index, strip)
            {
                let rect = Rect::new(range.core(side, length), strip);
                let part =
                    Part::from_piece(Product::Size(want), rect, Direction::Crosscut, section);
                segment.add(part, score);
            }
        }
        Segment { score: setting.score, blades: setting.blades, ..segment }
    }
}

/// A quick plan that crosscuts first, for the search to beat or to fall back on. From the leading
/// end, it takes one section after another, each the best for its length.
pub fn greedy_sections(problem: &Problem<'_>) -> Draft {
    let (saw, mut uncut) = (ChopSaw::new(problem), problem.wood.usable.x());
    let (mut owed, mut sections) = (problem.bill.owed.clone(), Vec::new());
    loop {
        let bill = problem.bill.remaining(&owed);
        let densest = bill
            .densest(if problem.budget.is_spent() { 1 } else { GREEDY_LENGTHS }, |it| it.length);
        let lengths =
            distinct(bill.cuttings.iter().map(|it| it.length).min().into_iter().chain(densest));
        let mut stages = Sections::new(problem, &bill, &ScarceSizes::NONE);
        let cut = |span: Span| -> Segment {
            let segment = stages.cut(span, 0, &[]);
            let is_owed = owed.clone().take_all(&segment.parts);
            if is_owed { segment } else { fill::<Sections<'_>>(problem, &owed, span) }
        };
        let Some(section) = saw.chop_next(&mut uncut, &lengths, cut) else {
            return Draft::from_segments(&saw, sections).scored_within(problem.bill);
        };
        owed.take_all(&section.parts);
        sections.push(section);
    }
}
