//! Boards one under another, each with a caption, as an SVG file.

use maud::{Markup, html};

use super::board::{self, KEY_SIZE, RULER_HEIGHT};
use super::{Scale, WIDTH, round_pixels, svg};
use crate::edge::{Edging, Options};
use crate::model::words::printable;
use crate::model::{Board, Sawn, Unit};

const MOST_HEIGHT: f64 = 220.0;
/// The room above each board for its caption.
const CAPTION: f64 = 36.0;

/// One drawing of several boards, each under its caption and below the one before.
#[derive(Default)]
pub struct Stack {
    drawn: Vec<Markup>,
    height: f64,
}

impl Stack {
    pub fn add(&mut self, board: &Board, sawn: Option<Sawn<'_>>, caption: &str) {
        self.push(board, caption, |scale, unit| board::draw(board, sawn, scale, unit));
    }

    /// Shows the outline as edging reads it. A rejected board has no edging.
    pub fn add_edged(
        &mut self,
        board: &Board,
        options: &Options,
        edging: Option<Edging>,
        caption: &str,
    ) {
        let board = &Board { outline: options.outline(board), ..board.clone() };
        self.push(board, caption, |scale, unit| html! {
            (board::draw(board, None, scale, unit))
            @if let Some(edging) = edging {
                polygon points=(scale.points(edging.corners())) fill="none" stroke="#0645ad" stroke-width="2" {}
            }
        });
    }

    fn push(&mut self, board: &Board, caption: &str, draw: impl FnOnce(Scale, Unit) -> Markup) {
        let scale = Scale::fitting(board.rect(), MOST_HEIGHT);
        self.drawn.push(html! {
            g transform=(format!("translate(0 {})", round_pixels(KEY_SIZE.1 + self.height + CAPTION))) {
                text y="-8" font-size="14" { (printable(caption)) }
                (draw(scale, board.unit))
                g color="#666" { (board::ruler(board, scale, board.unit)) }
            }
        });
        self.height += CAPTION + scale.of(board.width) + RULER_HEIGHT;
    }

    pub fn into_svg(self) -> String {
        let content =
            html! { (board::textures()) (board::key()) @for board in &self.drawn { (board) } };
        svg(WIDTH, KEY_SIZE.1 + self.height, &content).into_string()
    }
}
