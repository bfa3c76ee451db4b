//! What can be cut from one strip: its clear areas, and the best crosscuts through them.

mod front;
mod menus;
mod sketch;

pub use self::front::Fronts;
pub use self::menus::{Entry, Menus};
pub use self::sketch::Sketch;
use super::bill::Score;
use super::stock::{Berth, Side, Stock};
use crate::model::{Length, Part, Product, Rect, Span};

/// A clear area along one edge of a strip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub x: Span,
    /// The parts that are narrow enough for it.
    pub menu: usize,
    /// Parts up to this width are left to a longer window, which holds all of this one.
    pub ceded: Length,
    pub side: Side,
}

/// A part placed along a strip, wherever the strip may lie.
#[derive(Clone, Copy, Debug)]
pub struct Cutting {
    pub want: usize,
    pub view: usize,
    pub x: Span,
    pub width: Length,
    pub side: Side,
    pub score: Score,
}

impl Window {
    /// What an entry of this window's menu gives, when it starts at `x`.
    pub fn cutting(&self, entry: &Entry, x: Length) -> Cutting {
        let Entry { want, view, length, width, score, .. } = *entry;
        Cutting { want, view, x: Span::new(x, x + length), width, side: self.side, score }
    }
}

impl Cutting {
    pub fn part(&self, strip: Span) -> Part {
        let y = Berth::fixed(strip).core(self.side, self.width);
        Part { product: Product::Size(self.want), rect: Rect::new(self.x, y) }
    }
}

/// Fills `windows` with the strip's clear areas, in the order of their starts. Those too small
/// for any part are left out, and so are those that lie within a better one.
pub fn find_windows(stock: &Stock, menus: &Menus, berth: Berth, windows: &mut Vec<Window>) {
    windows.clear();
    for view in 0..stock.views() {
        let widths = menus.widths(view, berth.size);
        let Some(&narrowest) = widths.first() else { continue };
        let first = windows.len();
        let sides =
            if narrowest < berth.size { &[Side::Low, Side::High][..] } else { &[Side::Low] };
        for &side in sides {
            stock.along_strip(view, (berth, side), widths, |clearing| {
                let menu = menus.for_room(view, clearing.room, berth.size);
                if menus.get(menu).first().is_some_and(|it| it.length <= clearing.along.size()) {
                    windows.push(Window { x: clearing.along, menu, ceded: Length::ZERO, side });
                }
            });
        }
        windows[first..].sort_unstable_by_key(|it| {
            (it.x.low, std::cmp::Reverse((it.x.high, it.menu)), it.side == Side::High)
        });
        let mut kept = first;
        for index in first..windows.len() {
            let mut window = windows[index];
            let around =
                windows[first..kept].iter().rev().take(16).filter(|it| it.x.high >= window.x.high);
            window.ceded = around.map(|it| menus.widest(it.menu)).max().unwrap_or_default();
            if menus.shortest(window.menu, window.ceded) <= window.x.size() {
                windows[kept] = window;
                kept += 1;
            }
        }
        windows.truncate(kept);
    }
    if stock.views() > 1 {
        windows.sort_by_key(|window| window.x.low);
    }
}

/// Divides windows where no part can come within a kerf of one on the other side.
pub fn stretches(windows: &[Window], kerf: Length) -> impl Iterator<Item = &[Window]> {
    let mut rest = windows;
    std::iter::from_fn(move || {
        let mut reach = rest.first()?.x.high;
        let joined = |window: &&Window| {
            let joins = window.x.low < reach + kerf;
            reach = reach.max(window.x.high);
            joins
        };
        rest.split_off(..rest.iter().take_while(joined).count())
    })
}
