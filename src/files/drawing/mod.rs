//! Drawings to scale, in SVG. The origin is at the lower left, with x to the right and y up.

pub mod board;
pub mod readings;
pub mod sketch;

use maud::{Markup, html};

use crate::model::{Length, Rect};

/// The room for the wood, in pixels.
pub const WIDTH: f64 = 1000.0;
/// The width of a letter, as a share of the type's size.
pub const LETTER_WIDTH: f64 = 0.62;

/// Maps a board or a sheet to pixels.
#[derive(Clone, Copy)]
pub struct Scale {
    pixels_a_nanometre: f64,
    top: Length,
}

impl Scale {
    pub fn within(wood: Rect, most_width: f64, most_height: f64) -> Self {
        let per = |pixels: f64, side: Length| pixels / side.as_nanometres() as f64;
        let pixels_a_nanometre = per(most_width, wood.length()).min(per(most_height, wood.width()));
        Self { pixels_a_nanometre, top: wood.y1 }
    }

    /// The same scale for another piece.
    pub const fn on(self, wood: Rect) -> Self {
        Self { top: wood.y1, ..self }
    }

    pub fn of(self, length: Length) -> f64 {
        round_pixels(length.as_nanometres() as f64 * self.pixels_a_nanometre)
    }

    pub fn point(self, x: Length, y: Length) -> (f64, f64) {
        (self.of(x), self.of(self.top - y))
    }

    fn points(self, corners: impl IntoIterator<Item = (Length, Length)>) -> String {
        let pixels = corners.into_iter().map(|(x, y)| self.point(x, y));
        pixels.map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ")
    }

    /// The steps of an SVG path that go once around the rectangle.
    fn path_around(self, Rect { x0, y0, x1, y1 }: Rect) -> String {
        let ((left, low), (right, high)) = (self.point(x0, y0), self.point(x1, y1));
        format!("M{left} {high}H{right}V{low}H{left}z")
    }

    pub fn rect(self, rect: Rect, fill: &str, stroke: &str) -> Markup {
        let (x, y) = self.point(rect.x0, rect.y1);
        let (width, height) = (self.of(rect.length()), self.of(rect.width()));
        html! { rect x=(x) y=(y) width=(width) height=(height) fill=(fill) stroke=(stroke) {} }
    }
}

/// Pixels to two places, which is finer than a printer.
pub fn round_pixels(pixels: f64) -> f64 {
    (pixels * 100.0).round() / 100.0
}

/// In pixels, on every side.
const MARGIN: f64 = 16.0;

/// The SVG element around a drawing.
pub fn svg(width: f64, height: f64, content: &Markup) -> Markup {
    let [width, height] = [width, height].map(|side| round_pixels(side + 2.0 * MARGIN));
    html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox=(format!("0 0 {width} {height}")) font-family="sans-serif" {
            rect width=(width) height=(height) fill="white" {}
            g transform=(format!("translate({MARGIN} {MARGIN})")) { (content) }
        }
    }
}
