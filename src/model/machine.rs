//! The saws, and what they can and cannot do.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Board, Defect, Face, Length, LumberClasses, Make, Rect, Size, Span, TallyBasis, Want};

/// The saws that lumber passes, as the solvers and the checker need to know them.
#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub first_cut: FirstCut,
    pub stages: Stages,
    /// Clear wood kept between a part and any defect that it may not hold. The wane lines are
    /// taken as measured.
    pub defect_margin: Length,
    pub rip: RipSaw,
    pub crosscut: CrosscutSaw,
    pub recut: RecutSaw,
    pub grades: Vec<PartGrade>,
    pub lumber: LumberClasses,
    pub staves: Staves,
    pub salvage: Salvage,
    /// Set for the reference machine alone. See [`Machine::fitted_to`].
    pub idealised: bool,
}

/// Which way a whole board is cut first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FirstCut {
    Rip,
    Crosscut,
    /// Whichever is worth more for the board in hand.
    Both,
}

/// How many times the direction of cutting may change on the way from board to part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stages {
    Two,
    /// A piece from the second stage may be cut once more, and the offcut is waste.
    Three,
}

/// The gang rip. A blade's position is the low-y side of its kerf, and may overhang an edge.
#[derive(Clone, Debug, PartialEq)]
pub struct RipSaw {
    /// A multiple of `resolution`, like every length here.
    pub kerf: Length,
    pub resolution: Length,
    pub blades: usize,
    /// The least distance between the positions of two blades that are down.
    pub spacing: Length,
    /// Where each blade can go, on the saw's own scale, from the fence outward. Empty for no limit.
    pub travel: Vec<Span>,
    /// Whether a blade can lift out. If not, a plan places every blade, on the wood or beside it.
    pub lift: bool,
    /// With a fixed arbor the blades move only as one, and none of the four fields above applies.
    pub arbor: Option<Arbor>,
    /// Wood along each edge that no part may include.
    pub edge_trim: Length,
    /// Waste outside the outermost blade in the wood is this wide or more, since slivers jam.
    pub narrowest_edging: Length,
    /// Where the scan's y = 0 lies on the saw's own scale: setpoint = y + `fence_offset`.
    pub fence_offset: Length,
}

impl RipSaw {
    /// The widths of a fixed arbor's pockets. Movable blades have none.
    pub fn pockets(&self) -> impl Iterator<Item = Length> {
        self.arbor.iter().flat_map(|arbor| arbor.pockets.iter().copied())
    }
}

/// Blades at fixed distances, with a fence that moves the board across them.
#[derive(Clone, Debug, PartialEq)]
pub struct Arbor {
    /// The width of the strip between each blade and the next.
    pub pockets: Vec<Length>,
    /// Where the first blade can be, on the saw's own scale.
    pub travel: Span,
}

impl Arbor {
    /// Each blade's distance from the first.
    pub fn offsets(&self, kerf: Length) -> impl Iterator<Item = Length> {
        let further = self.pockets.iter().scan(Length::ZERO, move |offset, &pocket| {
            *offset += pocket + kerf;
            Some(*offset)
        });
        [Length::ZERO].into_iter().chain(further)
    }
}

/// The saw that cuts across the grain. It can cut anywhere on its steps, any number of times.
#[derive(Clone, Debug, PartialEq)]
pub struct CrosscutSaw {
    /// A multiple of `resolution`, like `end_trim`.
    pub kerf: Length,
    pub resolution: Length,
    /// Wood at each end of the board that no part may include, its kerf counted in.
    pub end_trim: Length,
}

/// The third stage: a re-rip when ripping first, an end trim when crosscutting first.
#[derive(Clone, Debug, PartialEq)]
pub struct RecutSaw {
    pub kerf: Length,
    /// The shortest part that can be recut safely.
    pub shortest: Length,
    /// Taken off a plan's value for each recut.
    pub cost: f64,
}

/// What each side of a part may show. A part can be turned over, so its `face` may come from the
/// top of the board or from the bottom, and its `back` from the other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PartGrade {
    pub name: String,
    pub face: Vec<Allowance>,
    pub back: Vec<Allowance>,
}

impl PartGrade {
    /// Whether a part may hold all of these defects, with one face up or the other. With no grade it
    /// must be clear. This is for the checkers, so no solver may use it.
    pub fn permits(grade: Option<&Self>, defects: &[&Defect]) -> bool {
        let Some(Self { face, back, .. }) = grade else { return defects.is_empty() };
        let may_show = |allowed: &[Allowance], hidden: Face| {
            defects.iter().filter(|it| it.face != hidden).all(|Defect { rect, kind, .. }| {
                allowed.iter().any(|it| {
                    kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case(&it.kind))
                        && it.max_size.is_none_or(|most| rect.length().max(rect.width()) <= most)
                })
            })
        };
        let passes = |top, bottom| may_show(top, Face::Bottom) && may_show(bottom, Face::Top);
        passes(face, back) || passes(back, face)
    }
}

/// One kind of defect that a side of a part may show.
#[derive(Clone, Debug, PartialEq)]
pub struct Allowance {
    /// Compared with a defect's kind without regard to ASCII case.
    pub kind: String,
    /// The longer side of the whole defect's rectangle may not exceed this.
    pub max_size: Option<Length>,
}

/// What the order's glued panels may be made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Staves {
    /// As sawn. It holds at least one step of the rip saw.
    pub widths: Span,
    /// The width that each stave loses in jointing. It is less than the least width.
    pub joint: Length,
}

/// Clear stock taken from what the order's parts leave. It adds nothing to a plan's value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Salvage {
    pub random_length: Option<RandomLength>,
    pub random_width: Option<RandomWidth>,
}

/// Blocks for finger-jointing.
#[derive(Clone, Debug, PartialEq)]
pub struct RandomLength {
    pub lengths: Span,
    pub min_width: Length,
}

/// Staves for stock, which no order counts.
#[derive(Clone, Debug, PartialEq)]
pub struct RandomWidth {
    pub lengths: Vec<Length>,
    pub widths: Span,
}

impl Machine {
    /// The machine that saws this board for these sizes.
    ///
    /// A real saw rounds a width up to its resolution. The reference machine promises both blades
    /// set to 0.001 in and strips of exactly the ordered width, so for a width such as 2 1/16 in
    /// or 50 mm it sets its blades as finely as it must.
    pub fn fitted_to(&self, board: &Board, wants: &[Want]) -> Cow<'_, Self> {
        if !self.idealised {
            return Cow::Borrowed(self);
        }
        let sawn_to_width = wants.iter().filter(|want| want.size.make != Make::Glued);
        let widths = sawn_to_width.map(|want| want.size.width).chain([board.width]);
        let resolution = widths.fold(self.rip.resolution, Length::common_step);
        if resolution == self.rip.resolution {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { rip: RipSaw { resolution, ..self.rip.clone() }, ..self.clone() })
    }

    pub const fn tally_basis(&self, size: &Size) -> TallyBasis {
        match size.make {
            Make::Solid => TallyBasis::Count,
            Make::Glued => TallyBasis::Width { joint: self.staves.joint },
            Make::Lineal { .. } => TallyBasis::Length,
        }
    }

    /// The lengths that a part of this size may have as sawn, both ends included.
    pub fn sawn_lengths(&self, size: &Size) -> Span {
        let least = size.length.ceil_to(self.crosscut.resolution);
        match size.make {
            Make::Solid | Make::Glued => Span::new(least, least),
            Make::Lineal { max_length, .. } => {
                Span::new(least, least.max(max_length.floor_to(self.crosscut.resolution)))
            }
        }
    }

    /// The widths that a part of this size may have as sawn, both ends included.
    pub fn sawn_widths(&self, size: &Size) -> Span {
        let (step, Span { low, high }) = (self.rip.resolution, self.staves.widths);
        match size.make {
            Make::Glued => Span::new(low.ceil_to(step), high.floor_to(step)),
            _ => Span::new(size.width.ceil_to(step), size.width.ceil_to(step)),
        }
    }

    /// Both of those ranges: the lengths along x, and the widths along y.
    pub fn sawn_sides(&self, size: &Size) -> Rect {
        Rect::new(self.sawn_lengths(size), self.sawn_widths(size))
    }

    pub const fn kerfs(&self) -> Kerfs {
        Kerfs { rip: self.rip.kerf, crosscut: self.crosscut.kerf, recut: self.recut.kerf }
    }

    pub fn grade(&self, name: &str) -> Option<&PartGrade> {
        self.grades.iter().find(|grade| grade.name.eq_ignore_ascii_case(name))
    }

    /// What a PLC calls the size's part grade: 0 for clear, and else its place from 1.
    pub fn grade_number(&self, size: &Size) -> u16 {
        let named = size.grade.as_deref().and_then(|name| self.grade(name));
        self.grades.iter().position(|grade| Some(grade) == named).map_or(0, |at| at as u16 + 1)
    }
}

/// The width of wood that each saw turns to dust in one cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Kerfs {
    pub rip: Length,
    pub crosscut: Length,
    pub recut: Length,
}
