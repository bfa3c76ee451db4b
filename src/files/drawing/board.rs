//! A board with its wane, defects, cuts and parts, alone or in a stack. Each of those has a texture
//! or a label of its own, so that the drawing needs no colour.

use maud::{Markup, html};

use super::{LETTER_WIDTH, Scale, WIDTH, round_pixels, svg};
use crate::edge::{Edging, Options};
use crate::files::plan::product_name;
use crate::model::waste::Remains;
use crate::model::words::printable;
use crate::model::{
    Board, Face, Length, Make, OutlineStation, Part, Product, Rect, Sawn, Size, Span, Unit, Want,
};

const WOOD: &str = "#d9bb8a";
const WASTE: &str = "url(#waste)";
const WANE: &str = "url(#wane)";
const PART: &str = "#fbecc8";
const SALVAGE: &str = "#c9e2c0";
const DEFECT: &str = "#a3170a";
const DROPPED: &str = "#0645ad";
const INK: &str = "#1d130a";
/// Labels are alike in size, and grow with the scale between these bounds.
const TYPE: Length = Length::inches(1.75);
const TYPE_BOUNDS: (f64, f64) = (13.0, 26.0);
/// Smaller type is only a smudge, so a name is cut short instead.
const SMALLEST_TYPE: f64 = 5.0;
/// The room that [`ruler`] takes, and [`key`].
pub const RULER_HEIGHT: f64 = 26.0;
pub const KEY_SIZE: (f64, f64) = (612.0, 18.0);

/// The textures, which a document must hold once.
pub fn textures() -> Markup {
    html! {
        defs {
            pattern #waste width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)" {
                rect width="7" height="7" fill="#b99a6b" {}
                rect width="2" height="7" fill="#9f8155" {}
            }
            pattern #wane width="5" height="5" patternUnits="userSpaceOnUse" {
                rect width="5" height="5" fill="#5c3f22" {}
                circle cx="2.5" cy="2.5" r="1" fill="#a8895c" {}
            }
        }
    }
}

/// A board that is not `sawn` is drawn as scanned.
pub fn draw(board: &Board, sawn: Option<Sawn<'_>>, scale: Scale, unit: Unit) -> Markup {
    let Some(Sawn { plan, wants, kerfs }) = sawn else {
        return html! { (wood(board, scale, WOOD)) (defects(board, scale)) (dropped_marks(board, scale)) };
    };
    let is_ordered = |part: &&Part| matches!(part.product, Product::Size(_));
    let (ordered, salvage): (Vec<&Part>, Vec<&Part>) = plan.parts.iter().partition(is_ordered);
    let outline = |parts: Vec<&Part>| boxes(parts.iter().map(|part| part.rect), board, scale);
    let cuts = boxes(Remains::of(board, plan, kerfs).kerfs, board, scale);
    html! {
        (wood(board, scale, WASTE))
        path d=(outline(ordered)) fill=(PART) stroke=(INK) stroke-width="0.5" {}
        path d=(outline(salvage)) fill=(SALVAGE) stroke=(INK) stroke-dasharray="4 3" {}
        (defects(board, scale))
        path d=(cuts) fill=(INK) stroke=(INK) stroke-width="0.4" {}
        g fill=(INK) text-anchor="middle" {
            @for part in &plan.parts { (label(part, wants, scale, unit)) }
        }
        (dropped_marks(board, scale))
    }
}

fn wood(board: &Board, scale: Scale, fill: &str) -> Markup {
    let (Some(&first), Some(&last)) = (board.outline.first(), board.outline.last()) else {
        return scale.rect(board.rect(), fill, "none");
    };
    // A laser can give many more stations than there are pixels.
    let mut stations = vec![OutlineStation { x: Length::ZERO, ..first }];
    stations.extend(board.outline.iter().step_by(board.outline.len().div_ceil(1000)));
    stations.push(OutlineStation { x: board.length, ..last });
    let between = |low: fn(&OutlineStation) -> Length, high: fn(&OutlineStation) -> Length| {
        let out = stations.iter().map(|at| (at.x, low(at)));
        let around = out.chain(stations.iter().rev().map(|at| (at.x, high(at))));
        scale.points(around.map(|(x, y)| (x, y.clamp(Length::ZERO, board.width))))
    };
    html! {
        polygon points=(between(|at| at.edge_low, |at| at.edge_high)) fill=(WANE) {}
        polygon points=(between(|at| at.wane_low, |at| at.wane_high)) fill=(fill) {}
    }
}

/// A defect that shows only underneath is drawn hollow.
fn defects(board: &Board, scale: Scale) -> Markup {
    let outline = |hidden: bool| {
        let chosen = board.defects.iter().filter(|it| (it.face == Face::Bottom) == hidden);
        boxes(chosen.map(|defect| defect.rect), board, scale)
    };
    html! {
        path d=(outline(true)) fill="none" stroke=(DEFECT) stroke-width="1.5" {}
        path d=(outline(false)) fill=(DEFECT) stroke=(INK) stroke-width="1.5" paint-order="stroke" {}
    }
}

/// A ring around each, since most are too small to see. A board with none draws nothing.
pub fn dropped_marks(board: &Board, scale: Scale) -> Markup {
    html! {
        @for mark in &board.dropped_marks {
            @let ((left, top), length, width) = (scale.point(mark.x0, mark.y1), scale.of(mark.length()), scale.of(mark.width()));
            circle cx=(round_pixels(left + length / 2.0)) cy=(round_pixels(top + width / 2.0))
                r=(round_pixels(length.max(width) / 2.0 + 3.0)) fill="none" stroke=(DROPPED) stroke-width="1.5" {
                title { "dropped mark" }
            }
        }
    }
}

/// One path around the rectangles, as far as they lie on the board.
fn boxes(rects: impl IntoIterator<Item = Rect>, board: &Board, scale: Scale) -> String {
    let within = |span: Span, end| {
        Span::new(span.low.clamp(Length::ZERO, end), span.high.clamp(Length::ZERO, end))
    };
    let clipped = |it: Rect| Rect::new(within(it.x(), board.length), within(it.y(), board.width));
    rects.into_iter().map(|rect| scale.path_around(clipped(rect))).collect()
}

/// The part's name, and its size too if there is room to read it.
fn label(&Part { product, rect, .. }: &Part, wants: &[Want], scale: Scale, unit: Unit) -> Markup {
    let name = printable(product_name(product, wants));
    // People know a solid part by its ordered size, which the saws may have rounded up.
    let is_known = |size: &Size| size.length > Length::ZERO && size.make == Make::Solid;
    let size = match product {
        Product::Size(index) if is_known(&wants[index].size) => wants[index].size.with_unit(unit),
        _ => rect.with_unit(unit),
    };
    let (length, width) = (scale.of(rect.length()), scale.of(rect.width()));
    let fitting = |letters: usize| length / (letters as f64 + 0.5) / LETTER_WIDTH;
    let letters = name.chars().count();
    let usual = scale.of(TYPE).clamp(TYPE_BOUNDS.0, TYPE_BOUNDS.1);
    let type_size = fitting(letters).max(SMALLEST_TYPE).min(0.85 * width).min(usual);
    let room = (length / type_size / LETTER_WIDTH) as usize;
    let shown: String = match letters <= room {
        true => name.to_string(),
        false => name.chars().take(room.saturating_sub(1)).chain(['…']).collect(),
    };
    let (left, top) = scale.point(rect.x0, rect.y1);
    let (x, y) = (left + length / 2.0, top + width / 2.0 + 0.34 * type_size);
    html! {
        text x=(round_pixels(x)) y=(round_pixels(y)) font-size=(round_pixels(type_size)) {
            title { (name) ", " (size) }
            tspan font-weight="bold" { (shown) }
            @if letters + size.len() + 2 <= room && type_size > 2.0 * SMALLEST_TYPE { "\u{2002}" (size) }
        }
    }
}

/// A scale along the board's lower edge, in the colour of the surrounding text.
pub fn ruler(board: &Board, scale: Scale, unit: Unit) -> Markup {
    let steps = match unit {
        Unit::In => [1.0, 3.0, 6.0, 12.0, 24.0, 48.0].map(Length::inches),
        Unit::Mm => [20.0, 50.0, 100.0, 250.0, 500.0, 1000.0].map(Length::millimetres),
    };
    let step = steps.into_iter().find(|&step| scale.of(step) >= 70.0).unwrap_or(steps[5]);
    let marks = (0..=board.length / step).map(|count| step * count);
    html! {
        g transform=(format!("translate(0 {})", scale.of(board.width))) fill="currentColor" font-size="15" {
            @for x in marks {
                rect x=(scale.of(x)) y="4" width="1" height="18" {}
                @if scale.of(board.length - x) > 45.0 {
                    text x=(round_pixels(scale.of(x) + 5.0)) y="21" {
                        @if x == Length::ZERO { (x.with_unit(unit)) } @else { (x.without_unit(unit)) }
                    }
                }
            }
        }
    }
}

/// What the textures mean.
pub fn key() -> Markup {
    let swatches = [
        (0, "part", PART, INK),
        (76, "salvage", SALVAGE, INK),
        (178, "waste", WASTE, "none"),
        (268, "wane", WANE, "none"),
        (354, "defect", DEFECT, DEFECT),
        (448, "defect underneath", WOOD, DEFECT),
    ];
    html! {
        @for (x, name, fill, stroke) in swatches {
            rect x=(x + 1) y="2" width="22" height="14" fill=(fill) stroke=(stroke) stroke-width="1.5" {}
            text x=(x + 29) y="14" font-size="14" fill="currentColor" { (name) }
        }
    }
}

/// The room for each board of a [`Stack`].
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
        self.push(board, caption, |scale, unit| draw(board, sawn, scale, unit));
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
            (draw(board, None, scale, unit))
            @if let Some(edging) = edging {
                polygon points=(scale.points(edging.corners())) fill="none" stroke="#0645ad" stroke-width="2" {}
            }
        });
    }

    fn push(&mut self, board: &Board, caption: &str, content: impl FnOnce(Scale, Unit) -> Markup) {
        let scale = Scale::within(board.rect(), WIDTH, MOST_HEIGHT);
        self.drawn.push(html! {
            g transform=(format!("translate(0 {})", round_pixels(KEY_SIZE.1 + self.height + CAPTION))) {
                text y="-8" font-size="14" { (printable(caption)) }
                (content(scale, board.unit))
                g color="#666" { (ruler(board, scale, board.unit)) }
            }
        });
        self.height += CAPTION + scale.of(board.width) + RULER_HEIGHT;
    }

    pub fn into_svg(self) -> String {
        let content = html! { (textures()) (key()) @for board in &self.drawn { (board) } };
        svg(WIDTH, KEY_SIZE.1 + self.height, &content).into_string()
    }
}
