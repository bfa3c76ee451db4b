//! An order as the planners see it.
//!
//! Every part, and the usable area of every sheet, grows by one kerf each way. Grown parts that
//! touch are then exactly a kerf apart, and the planners need never think of kerf or trim again.

use super::pattern::Part;
use super::request::{self, Error, Options, Sheet, Size};
use crate::model::{Direction, Length, Rect, Span, Unit};

/// Nanometres along x and y, kerf included.
pub type Extent = [i64; 2];

/// A size in one orientation, grown by a kerf.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// An index into the order.
    pub size: usize,
    /// Whether it lies across the sheet's grain.
    pub turned: bool,
    pub extent: Extent,
}

/// A valid request in the planners' terms: grown rectangles, indexed by size and by sheet.
#[derive(Clone)]
pub struct Instance {
    /// Rounded to the saw's resolution, as are the order and the options.
    pub sheets: Vec<Sheet>,
    pub order: Vec<Size>,
    pub options: Options,
    /// For each sheet, its usable area, grown by a kerf.
    pub rooms: Vec<Extent>,
    pub costs: Vec<f64>,
    /// For each size, the ways that it may lie.
    pub shapes: Vec<Vec<Shape>>,
    pub areas: Vec<f64>,
    /// No shape is shorter or narrower than this.
    pub smallest: Extent,
}

pub fn fits(extent: Extent, room: Extent) -> bool {
    extent[0] <= room[0] && extent[1] <= room[1]
}

/// In square metres.
pub fn area(extent: Extent) -> f64 {
    extent[0] as f64 * extent[1] as f64 * 1e-18
}

impl Instance {
    /// Refuses an order with a size that fits no sheet.
    pub fn new(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<Self, Error> {
        let instance = Self::of_what_fits(sheets, order, options)?;
        for (index, size) in order.iter().enumerate().filter(|(_, size)| size.demand > 0) {
            if !(0..sheets.len()).any(|at| instance.holds(at, index)) {
                let problem = format!("size {} fits on no sheet", size.id);
                let remedy = "Check its sides, the unit and the trim, or let it turn.";
                return Err(Error::Input { problem, remedy });
            }
        }
        Ok(instance)
    }

    /// Accepts sizes that fit no sheet, which then appear in no pattern.
    pub fn of_what_fits(
        sheets: &[Sheet],
        order: &[Size],
        options: &Options,
    ) -> Result<Self, Error> {
        request::validate(sheets, order, options)?;
        // Sheets round down and all else rounds up. Every sum of them is then a setpoint, and the
        // real blade, being no wider than the planned one, leaves no part undersized.
        let down = |length: Length| length.floor_to(options.resolution);
        let up = |length: Length| length.ceil_to(options.resolution);
        let sheet = |s: &Sheet| Sheet { length: down(s.length), width: down(s.width), ..s.clone() };
        let size = |s: &Size| Size { length: up(s.length), width: up(s.width), ..s.clone() };
        let sheets = Vec::from_iter(sheets.iter().map(sheet));
        let order = Vec::from_iter(order.iter().map(size));
        let options = Options { kerf: options.planned_kerf(), trim: up(options.trim), ..*options };

        let grown = |sides: [Length; 2]| sides.map(|side| (side + options.kerf).as_nanometres());
        let room = |sheet: &Sheet| {
            grown([sheet.length, sheet.width].map(|side| side - options.trim * 2)).map(|n| n.max(0))
        };
        let ways = |(index, size): (usize, &Size)| {
            let lying = |turned, sides| Shape { size: index, turned, extent: grown(sides) };
            let mut ways = vec![lying(false, [size.length, size.width])];
            if size.rotate && size.length != size.width {
                ways.push(lying(true, [size.width, size.length]));
            }
            ways
        };
        let shapes: Vec<Vec<Shape>> = order.iter().enumerate().map(ways).collect();
        let least = |axis: usize| shapes.iter().flatten().map(|shape| shape.extent[axis]).min();
        let cost = |sheet: &Sheet| sheet.cost.unwrap_or(sheet.rect().area(Unit::Mm) / 1e6);
        Ok(Self {
            rooms: sheets.iter().map(room).collect(),
            costs: sheets.iter().map(cost).collect(),
            areas: shapes.iter().map(|ways| area(ways[0].extent)).collect(),
            smallest: [0, 1].map(|axis| least(axis).unwrap_or(1)),
            shapes,
            sheets,
            order,
            options,
        })
    }

    pub fn holds(&self, sheet: usize, size: usize) -> bool {
        self.shapes[size].iter().any(|shape| fits(shape.extent, self.rooms[sheet]))
    }

    pub fn first_cuts(&self) -> impl Iterator<Item = Direction> {
        let allowed = |way: &Direction| self.options.first_cut.is_none_or(|only| only == *way);
        Direction::BOTH.into_iter().filter(allowed)
    }

    /// The real part for a shape at this corner of the usable area.
    pub fn part(&self, shape: Shape, corner: Extent) -> Part {
        assert!(corner.iter().all(|&at| at >= 0));
        let [x, y] = [0, 1].map(|axis| {
            let low = Length::nanometres(corner[axis]) + self.options.trim;
            Span::new(low, low + Length::nanometres(shape.extent[axis]) - self.options.kerf)
        });
        let size = self.order[shape.size].id.clone();
        Part { size, rect: Rect::new(x, y), turned: shape.turned }
    }
}
