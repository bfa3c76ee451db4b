//! A board's ultrasonic readings in grey, under the outline and the defects that were found.

use maud::{Markup, html};

use super::board::{RULER_HEIGHT, dropped_marks, ruler};
use super::{Scale, svg};
use crate::model::words::printable;
use crate::model::{Board, OutlineStation, Rect};

/// The room for the wood, in pixels. A 1/4 in cell of a 16 ft board is three pixels wide.
const ROOM: (f64, f64) = (2_400.0, 500.0);
const CAPTION_HEIGHT: f64 = 26.0;
/// The eye tells about this many greys apart.
const SHADES: usize = 16;
/// One reading in this many may lie beyond each end of the scale, so a wild one cannot flatten it.
const OUTLIER: usize = 2_000;
const NO_READING: &str = "#f3e3c3";
const DEFECT: &str = "#e01b00";
const UNSEEN: &str = "#0050e0";
const WANE: &str = "#008a3e";

/// A whole document. `cells` are the wood that each reading stands for, and the reading.
pub fn draw(board: &Board, cells: &[(Rect, f32)]) -> String {
    let scale = Scale::within(board.rect(), ROOM.0, ROOM.1);
    let mut sorted: Vec<f32> = cells.iter().map(|cell| cell.1).collect();
    sorted.sort_unstable_by(f32::total_cmp);
    let inner = &sorted[sorted.len() / OUTLIER..sorted.len() - sorted.len() / OUTLIER];
    let [low, high] = [inner.first(), inner.last()].map(|end| end.copied().unwrap_or_default());
    let mut shades = vec![String::new(); SHADES];
    for &(rect, reading) in cells {
        let shade = ((reading - low) / (high - low) * SHADES as f32) as usize;
        shades[shade.min(SHADES - 1)] += &scale.path_around(rect);
    }
    let greys = match cells {
        [] => "No readings were kept.".to_owned(),
        _ => format!("Readings run from {low} (light) to {high} (dark), and buff is none."),
    };
    let (length, width) = (scale.of(board.length), scale.of(board.width));
    let content = html! {
        text y="14" font-size="15" {
            "Board " (printable(&board.id)) ". " (greys)
            tspan fill=(DEFECT) { " Defects are outlined," }
            tspan fill=(UNSEEN) { " unseen wood is dashed, dropped marks are ringed," }
            tspan fill=(WANE) { " and wane lines are dotted." }
        }
        g transform=(format!("translate(0 {CAPTION_HEIGHT})")) {
            (scale.rect(board.rect(), NO_READING, "none"))
            g #readings shape-rendering="crispEdges" {
                @for (shade, boxes) in shades.iter().enumerate() {
                    @let grey = 240 - 200 * shade / SHADES;
                    path d=(boxes) fill=(format!("rgb({grey},{grey},{grey})")) {}
                }
            }
            (findings(board, scale))
            (dropped_marks(board, scale))
            (ruler(board, scale, board.unit))
        }
    };
    svg(length.max(ROOM.0 / 2.0), CAPTION_HEIGHT + width + RULER_HEIGHT, &content).into_string()
}

fn findings(board: &Board, scale: Scale) -> Markup {
    let [found, unseen] = [false, true].map(|has_kind| {
        let chosen = board.defects.iter().filter(|defect| defect.kind.is_some() == has_kind);
        String::from_iter(chosen.map(|defect| scale.path_around(defect.rect)))
    });
    let line =
        |y: fn(&OutlineStation) -> _| scale.points(board.outline.iter().map(|at| (at.x, y(at))));
    html! {
        g #defects fill="none" {
            @for points in [line(|at| at.wane_low), line(|at| at.wane_high)] {
                polyline points=(points) stroke=(WANE) stroke-width="2" stroke-dasharray="2 2" {}
            }
            path d=(found) stroke=(DEFECT) {}
            path d=(unseen) stroke=(UNSEEN) stroke-dasharray="5 3" {}
        }
    }
}
