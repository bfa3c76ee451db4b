//! Waney boards, one under another, with their edging cuts.

use maud::{Markup, html};

use super::{Scale, WIDTH, svg, tidy};
use crate::edge::{Edging, Options};
use crate::files::text::printable;
use crate::model::{Board, Length, Station};

const MOST_HEIGHT: f64 = 220.0;
/// The room above each board for its caption.
const CAPTION: f64 = 36.0;

#[derive(Default)]
pub struct Flitches {
    drawn: Vec<Markup>,
    height: f64,
}

impl Flitches {
    /// A rejected board has no edging.
    pub fn add(&mut self, board: &Board, options: &Options, edging: Option<Edging>, caption: &str) {
        let scale = Scale::fitting(board.rect(), MOST_HEIGHT);
        let stations = options.outline(board);
        let between = |low: fn(&Station) -> Length, high: fn(&Station) -> Length| {
            let out = stations.iter().map(|at| (at.x, low(at)));
            points(scale, out.chain(stations.iter().rev().map(|at| (at.x, high(at)))))
        };
        self.drawn.push(html! {
            g transform=(format!("translate(0 {})", tidy(self.height + CAPTION))) {
                text y="-8" font-size="14" { (printable(caption)) }
                (scale.rect(board.rect(), "none", "#ddd"))
                polygon points=(between(|at| at.edge_low, |at| at.edge_high)) fill="#7a5230" {}
                polygon points=(between(|at| at.wane_low, |at| at.wane_high)) fill="#f1dcb1" {}
                @for defect in &board.defects { (scale.rect(defect.rect, "#555", "#555")) }
                @if let Some(edging) = edging {
                    polygon points=(points(scale, edging.corners())) fill="none" stroke="#c00"
                        stroke-width="1.5" {}
                }
            }
        });
        self.height += CAPTION + scale.of(board.width);
    }

    pub fn into_svg(self) -> String {
        svg(WIDTH, self.height, &html! { @for board in &self.drawn { (board) } }).into_string()
    }
}

fn points(scale: Scale, corners: impl IntoIterator<Item = (Length, Length)>) -> String {
    let pixels = corners.into_iter().map(|(x, y)| scale.point(x, y));
    pixels.map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ")
}
