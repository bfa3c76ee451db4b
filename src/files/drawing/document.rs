//! The SVG element around a drawing.

use maud::{Markup, html};

use super::scale::round_pixels;

/// In pixels, on every side.
const MARGIN: f64 = 16.0;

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
