//! Tries every setting of the saws and every place for every part. The checker judges the wood.

use std::collections::{BTreeMap, BTreeSet};

use super::cases::{Case, STEP};
use crate::model::{
    Amount, FirstCut, Layout, Length, Machine, Make, Part, Plan, Product, Rect, RipSaw, Span,
    Stages, Want,
};
use crate::solve::check::check;

/// For each tally of the limited sizes, the best value that makes it, leaving out their own.
#[derive(Clone, Default)]
struct Yields(BTreeMap<[Amount; 4], f64>);

impl Yields {
    fn nothing() -> Self {
        Self([([0; 4], 0.0)].into())
    }

    fn consider(&mut self, tally: [Amount; 4], value: f64) {
        let best = self.0.entry(tally).or_insert(value);
        *best = best.max(value);
    }

    fn or(mut self, other: Self) -> Self {
        other.0.into_iter().for_each(|(tally, value)| self.consider(tally, value));
        self
    }

    fn best(&self, wants: &[Want]) -> f64 {
        let limited = |tally: &[Amount; 4]| -> f64 {
            wants.iter().zip(tally).map(|(want, &amount)| want.value_of(amount)).sum()
        };
        self.0.iter().map(|(tally, value)| value + limited(tally)).fold(0.0, f64::max)
    }
}

pub fn optimum(case: &Case) -> f64 {
    let brute = Brute::new(case);
    match case.machine.first_cut {
        FirstCut::Rip => brute.rip_first(),
        FirstCut::Crosscut => brute.crosscut_first(),
        FirstCut::Both => brute.rip_first().max(brute.crosscut_first()),
    }
}

struct Brute<'a> {
    case: &'a Case,
    /// The last steps that have wood, or the first outside the scan if any wood overhangs it.
    edges: Span,
    /// Every part that the wood could give.
    parts: Vec<(usize, Rect)>,
    /// Every set of strips that the rip saw can make.
    rips: BTreeSet<Vec<Span>>,
}

fn steps(from: Length, to: Length) -> impl Iterator<Item = Length> + Clone {
    (from / STEP..=to / STEP).map(|count| STEP * count)
}

fn pairs(
    first: impl Iterator<Item = Length>,
    second: impl Iterator<Item = Length> + Clone,
) -> impl Iterator<Item = (Length, Length)> {
    first.flat_map(move |a| second.clone().map(move |b| (a, b)))
}

fn each_of(measures: Span) -> impl Iterator<Item = Length> + Clone {
    steps(measures.low, measures.high)
}

impl<'a> Brute<'a> {
    fn new(case: &'a Case) -> Self {
        let Case { board, machine, wants } = case;
        let (wood, kerf) = (board.extent(), machine.rip.kerf);
        let edges = Span::new(
            wood.low.ceil_to(STEP).min(-STEP * i64::from(wood.low < Length::ZERO)),
            wood.high.max(board.width + STEP * i64::from(wood.high > board.width)).floor_to(STEP),
        );
        let Span { low: near_edge, high: far_edge } = edges;
        let strips = |blades: Vec<Length>| {
            let lows = [near_edge].into_iter().chain(blades.iter().map(|&y| y + kerf));
            let strip =
                |(low, &high): (Length, &Length)| Span::new(low.max(near_edge), high.min(far_edge));
            let all = lows.zip(blades.iter().chain([&far_edge])).map(strip);
            all.filter(|strip| strip.low < strip.high).collect()
        };
        let rips = settings(&machine.rip, edges).into_iter().map(strips).collect();
        let mut parts = Vec::new();
        for (want, Want { size, .. }) in wants.iter().enumerate() {
            let (lengths, widths) = (machine.sawn_lengths(size), machine.sawn_widths(size));
            for (length, width) in pairs(each_of(lengths), each_of(widths)) {
                let corners =
                    pairs(steps(Length::ZERO, board.length), steps(Length::ZERO, board.width));
                let rects = corners
                    .map(|(x, y)| Rect::new(Span::new(x, x + length), Span::new(y, y + width)));
                parts.extend(rects.filter(|&it| is_good(case, want, it)).map(|it| (want, it)));
            }
        }
        Self { case, edges, parts, rips }
    }

    fn and(&self, a: &Yields, b: &Yields) -> Yields {
        let mut both = Yields::default();
        for ((a, first), (b, second)) in a.0.iter().flat_map(|a| b.0.iter().map(move |b| (a, b))) {
            let mut tally = std::array::from_fn(|want| a[want] + b[want]);
            let mut is_owed = true;
            for (want, total) in self.case.wants.iter().zip(&mut tally) {
                let Some(limit) = want.limit else { continue };
                is_owed &= *total <= limit || want.size.make != Make::Solid;
                *total = limit.min(*total);
            }
            if is_owed {
                both.consider(tally, first + second);
            }
        }
        both
    }

    /// One part, if the machine can free the span that it `keeps` from that of its piece.
    fn part(&self, (want, rect): (usize, Rect), keeps: Span, piece: Span) -> Yields {
        let Case { machine, wants, .. } = self.case;
        let recuts = machine.stages == Stages::Three
            && rect.length() >= machine.recut.shortest
            && piece.contains(keeps)
            && (keeps.low == piece.low || keeps.high == piece.high);
        let amount = machine.tally_basis(&wants[want].size).of(rect);
        let (own, cost) =
            (wants[want].value_of(amount), if keeps == piece { 0.0 } else { machine.recut.cost });
        let mut tally = [0; 4];
        tally[want] = wants[want].limit.map_or(0, |_| amount);
        let value = if wants[want].limit.is_some() { -cost } else { own - cost };
        let is_cut = (keeps == piece || recuts) && own > cost;
        Yields(is_cut.then_some((tally, value)).into_iter().collect())
    }

    /// One or more things end to end, a crosscut apart.
    fn end_to_end(&self, things: &[(Span, Yields)]) -> Yields {
        let kerf = self.case.machine.crosscut.kerf;
        let mut ending: Vec<(Length, Yields)> = Vec::new();
        for x in steps(Length::ZERO, self.case.board.length) {
            let earlier = ending.iter().filter(|it| it.0 + kerf <= x).map(|it| it.1.clone());
            let before = earlier.fold(Yields::nothing(), Yields::or);
            let starting = things.iter().filter(|it| it.0.low == x);
            ending.extend(starting.map(|(span, thing)| (span.high, self.and(&before, thing))));
        }
        ending.into_iter().map(|it| it.1).fold(Yields::default(), Yields::or)
    }

    /// Every rip, given what each strip yields when it is not waste.
    fn side_by_side(&self, mut of_strip: impl FnMut(Span) -> Yields) -> Yields {
        let mut known = BTreeMap::new();
        let mut or_waste = |strip: Span| {
            let at_edge = strip.low == self.edges.low || strip.high == self.edges.high;
            let sliver = at_edge && strip.size() < self.case.machine.rip.narrowest_edging;
            let scanned = self.case.board.rect().y().contains(strip);
            let parts = if scanned { of_strip(strip) } else { Yields::default() };
            parts.or(if sliver { Yields::default() } else { Yields::nothing() })
        };
        let rip = |strips: &Vec<Span>| {
            strips.iter().fold(Yields::nothing(), |sum, &strip| {
                self.and(&sum, known.entry(strip).or_insert_with(|| or_waste(strip)))
            })
        };
        self.rips.iter().map(rip).fold(Yields::default(), Yields::or)
    }

    fn rip_first(&self) -> f64 {
        let Case { machine, wants, .. } = self.case;
        let pockets = machine.rip.arbor.iter().flat_map(|arbor| arbor.pockets.iter().copied());
        let ordered = wants.iter().flat_map(|it| each_of(machine.sawn_widths(&it.size)));
        let widths = Vec::from_iter(ordered.chain(pockets));
        let of_strip = |strip: Span| {
            let parts = self.parts.iter().filter(|_| widths.contains(&strip.size()));
            let parts = parts.map(|&it| (it.1.x(), self.part(it, it.1.y(), strip)));
            self.end_to_end(&Vec::from_iter(parts))
        };
        self.side_by_side(of_strip).best(&self.case.wants)
    }

    fn crosscut_first(&self) -> f64 {
        let mut sections = Vec::new();
        let Case { machine, wants, .. } = self.case;
        let lengths = wants.iter().flat_map(|it| each_of(machine.sawn_lengths(&it.size)));
        for length in BTreeSet::from_iter(lengths) {
            for x in steps(Length::ZERO, self.case.board.length) {
                let section = Span::new(x, x + length);
                let of_strip = |strip: Span| {
                    let parts = self.parts.iter().filter(|it| it.1.y() == strip);
                    let yields = parts.map(|&it| self.part(it, it.1.x(), section));
                    yields.fold(Yields::default(), Yields::or)
                };
                if section.high <= self.case.board.length {
                    sections.push((section, self.side_by_side(of_strip)));
                }
            }
        }
        self.end_to_end(&sections).best(&self.case.wants)
    }
}

/// Whether the checker passes this part alone, on a rip saw that could free any part.
fn is_good(Case { board, machine, wants }: &Case, want: usize, rect: Rect) -> bool {
    let (spacing, narrowest_edging) = (Length::ZERO, Length::ZERO);
    let free = RipSaw { blades: 2, travel: Vec::new(), arbor: None, ..machine.rip.clone() };
    let rip = RipSaw { spacing, narrowest_edging, ..free };
    let amount = machine.tally_basis(&wants[want].size).of(rect);
    let plan = Plan {
        layout: Layout::RipFirst { blades: vec![rect.y0 - rip.kerf, rect.y1] },
        parts: vec![Part::new(Product::Size(want), rect)],
        value: wants[want].value_of(amount.min(wants[want].limit.unwrap_or(amount))),
        ..Plan::default()
    };
    check(board, &Machine { first_cut: FirstCut::Rip, rip, ..machine.clone() }, wants, plan).is_ok()
}

/// Every list of blade positions that the saw can be set to.
fn settings(saw: &RipSaw, edges: Span) -> Vec<Vec<Length>> {
    let on_board = |it: Span| steps(it.low - saw.fence_offset, it.high - saw.fence_offset);
    if let Some(arbor) = &saw.arbor {
        let from = |first| {
            arbor.pockets.iter().fold(vec![first], |blades, &pocket| {
                [&blades[..], &[blades[blades.len() - 1] + pocket + saw.kerf]].concat()
            })
        };
        return on_board(arbor.travel).map(from).collect();
    }
    let spacing = saw.spacing.max(STEP);
    let parking = spacing * saw.blades as i64;
    let anywhere =
        Span::new(saw.fence_offset + edges.low - parking, saw.fence_offset + edges.high + parking);
    (0..saw.blades).fold(vec![Vec::new()], |so_far, blade| {
        let mut next = if saw.lift { so_far.clone() } else { Vec::new() };
        for y in on_board(saw.travel.get(blade).copied().unwrap_or(anywhere)) {
            let clear =
                so_far.iter().filter(|it| it.last().is_none_or(|&last| last + spacing <= y));
            next.extend(clear.map(|blades| [&blades[..], &[y]].concat()));
        }
        next
    })
}
