//! How one board is to be sawn.

use super::{Amount, Board, Kerfs, Length, Machine, PartGrade, Rect, Span, Unit, Want};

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
    /// No plan is worth more than this, if the solver knows. It equals `value` for a proven
    /// optimum.
    pub bound: Option<f64>,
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
        self.parts.iter().filter_map(|part| match part.product {
            Product::Size(index) => Some(index),
            Product::RandomLength | Product::RandomWidth => None,
        })
    }

    /// The index of each ordered part's size, and what the part adds to its tally.
    pub fn amounts(
        &self,
        machine: &Machine,
        wants: &[Want],
    ) -> impl Iterator<Item = (usize, Amount)> {
        self.parts.iter().filter_map(|part| match part.product {
            Product::Size(index) => {
                Some((index, machine.tally_basis(&wants[index].size).of(part.rect)))
            }
            Product::RandomLength | Product::RandomWidth => None,
        })
    }

    /// Each part, with its grade unless it must be clear.
    pub fn graded_parts<'a>(
        &self,
        machine: &'a Machine,
        wants: &[Want],
    ) -> impl Iterator<Item = (Rect, Option<&'a PartGrade>)> {
        self.parts.iter().map(|part| match part.product {
            Product::Size(index) => {
                (part.rect, wants[index].size.grade.as_deref().and_then(|it| machine.grade(it)))
            }
            Product::RandomLength | Product::RandomWidth => (part.rect, None),
        })
    }

    /// The share of the board's area that becomes ordered parts.
    pub fn yield_of(&self, board: &Board) -> f64 {
        let ordered = self.parts.iter().filter(|part| matches!(part.product, Product::Size(_)));
        let area = ordered.fold(0.0, |area, part| area + part.rect.area(Unit::In));
        area / board.rect().area(Unit::In)
    }

    /// In square inches.
    pub fn salvage_area(&self) -> f64 {
        let salvage = self.parts.iter().filter(|part| !matches!(part.product, Product::Size(_)));
        salvage.fold(0.0, |area, part| area + part.rect.area(Unit::In))
    }

    pub fn is_proven_optimal(&self) -> bool {
        self.bound.is_some_and(|bound| bound <= self.value)
    }
}

/// The wood before, between and after the blades. A strip may have no width, or less.
pub fn strips_between(
    blades: &[Length],
    kerf: Length,
    far_edge: Length,
) -> impl Iterator<Item = Span> {
    (0..=blades.len()).map(move |index| {
        let low = blades[..index].last().map_or(Length::ZERO, |&blade| blade + kerf);
        Span::new(low.max(Length::ZERO), blades.get(index).map_or(far_edge, |&y| y.min(far_edge)))
    })
}
