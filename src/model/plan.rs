//! How one board is to be sawn.

use super::{Amount, Board, Direction, Kerfs, Length, Machine, PartGrade, Rect, Span, Unit, Want};

/// A plan with all that it takes to draw it.
#[derive(Clone, Copy)]
pub struct Sawn<'a> {
    pub plan: &'a Plan,
    pub wants: &'a [Want],
    pub kerfs: Kerfs,
}

/// Where the saws cut one board, and the parts that come of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub layout: Layout,
    pub parts: Vec<Part>,
    /// The parts' values, less the cost of their recuts.
    pub value: f64,
    pub proof: Proof,
}

/// What the solver has proved about the best plan for a board.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Proof {
    /// Nothing is known, as with every heuristic.
    #[default]
    None,
    /// No plan is worth more than this.
    AtMost(f64),
    /// No plan is worth more than the one in hand.
    Optimal,
}

/// Which saw cuts first, and where the blades stand.
///
/// Blade positions are in board coordinates, rising, and list the blades that are down.
#[derive(Clone, Debug, PartialEq)]
pub enum Layout {
    RipFirst { blades: Vec<Length> },
    CrosscutFirst { sections: Vec<Section> },
}

impl Default for Layout {
    fn default() -> Self {
        Self::RipFirst { blades: Vec::new() }
    }
}

/// A full-width length of the board, and how it is then ripped.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub x: Span,
    pub blades: Vec<Length>,
}

/// One rectangle of wood that a plan keeps, in the coordinates of its board.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    pub product: Product,
    /// As sawn. A side that the order fixes is rounded up to its saw's resolution.
    pub rect: Rect,
    /// If the third stage must bring it to size, the side of its strip or section that it keeps.
    pub recut: Option<Side>,
}

/// One side of a strip, or one end of a section. `Low` is toward the fence or the leading end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Low,
    High,
}

impl Part {
    /// A part that needs no recut.
    pub const fn new(product: Product, rect: Rect) -> Self {
        Self { product, rect, recut: None }
    }

    /// A part from the strip or section that the `first` cuts leave at `piece`. It lies against one
    /// side of that piece, and is recut unless it reaches the other side too.
    pub fn from_piece(product: Product, rect: Rect, first: Direction, piece: Span) -> Self {
        let own = first.span(rect);
        let side = if own.low == piece.low { Side::Low } else { Side::High };
        Self { product, rect, recut: (own != piece).then_some(side) }
    }

    /// The index of its size among the wants, unless it is salvage.
    pub const fn want(&self) -> Option<usize> {
        match self.product {
            Product::Size(index) => Some(index),
            Product::RandomLength | Product::RandomWidth => None,
        }
    }
}

/// What a part is for: a size of the order, or one of the two kinds of salvage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    /// An index into the wants that the plan was made for.
    Size(usize),
    /// A block for finger-jointing.
    RandomLength,
    /// A stave for stock.
    RandomWidth,
}

impl Plan {
    /// The index of each ordered part's size, salvage left out.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().filter_map(Part::want)
    }

    /// The index of each ordered part's size, and what the part adds to its tally.
    pub fn amounts(
        &self,
        machine: &Machine,
        wants: &[Want],
    ) -> impl Iterator<Item = (usize, Amount)> {
        let amount = |want: usize, rect| (want, machine.tally_basis(&wants[want].size).of(rect));
        self.parts.iter().filter_map(move |part| Some(amount(part.want()?, part.rect)))
    }

    /// Each part, with its grade unless it must be clear.
    pub fn graded_parts<'a>(
        &self,
        machine: &'a Machine,
        wants: &[Want],
    ) -> impl Iterator<Item = (Rect, Option<&'a PartGrade>)> {
        let grade = |part: &Part| machine.grade(wants[part.want()?].size.grade.as_deref()?);
        self.parts.iter().map(move |part| (part.rect, grade(part)))
    }

    /// The share of the board's area that becomes ordered parts.
    pub fn yield_of(&self, board: &Board) -> f64 {
        let ordered = self.parts.iter().filter(|part| part.want().is_some());
        let area = ordered.fold(0.0, |area, part| area + part.rect.area(Unit::In));
        area / board.rect().area(Unit::In)
    }

    /// In square inches.
    pub fn salvage_area(&self) -> f64 {
        let salvage = self.parts.iter().filter(|part| part.want().is_none());
        salvage.fold(0.0, |area, part| area + part.rect.area(Unit::In))
    }

    pub fn is_proven_optimal(&self) -> bool {
        self.proof == Proof::Optimal
    }

    /// A value that no plan beats, if the solver knows one.
    pub const fn bound(&self) -> Option<f64> {
        match self.proof {
            Proof::None => None,
            Proof::AtMost(bound) => Some(bound),
            Proof::Optimal => Some(self.value),
        }
    }
}

/// The wood before, between and after the blades. A strip may have no width, or less.
pub fn strips_between(
    blades: &[Length],
    kerf: Length,
    far_edge: Length,
) -> impl Iterator<Item = Span> {
    (0..blades.len() + 1).map(move |index| {
        let low = blades[..index].last().map_or(Length::ZERO, |&blade| blade + kerf);
        Span::new(low.max(Length::ZERO), blades.get(index).map_or(far_edge, |&y| y.min(far_edge)))
    })
}
