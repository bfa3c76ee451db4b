use proptest::prelude::*;

use super::edging::float;
use super::*;
use crate::model::{Defect, OutlineStation, Rect};

const fn mm(number: f64) -> Length {
    Length::millimetres(number)
}

/// A board 600 mm wide from `(x, wane_low, wane_high)` in mm, with 10 mm of wane on each side.
fn flitch(stations: &[(f64, f64, f64)]) -> Board {
    let station = |&(x, low, high): &(f64, f64, f64)| OutlineStation {
        x: mm(x),
        edge_low: mm(low - 10.0),
        wane_low: mm(low),
        wane_high: mm(high),
        edge_high: mm(high + 10.0),
    };
    let outline: Vec<OutlineStation> = stations.iter().map(station).collect();
    Board { length: outline[outline.len() - 1].x, width: mm(600.0), outline, ..Board::default() }
}

fn flitches() -> impl Strategy<Value = Board> {
    let stations = prop::collection::vec((1.0..400.0, 0.0..70.0, 0.0..70.0), 2..12);
    (stations, -0.02..0.02, prop_oneof![Just(0.02), Just(1.0)]).prop_map(|(steps, lean, pitch)| {
        let mut next = 0.0;
        let station = |(step, low, high): (f64, f64, f64)| {
            let x: f64 = next;
            next += step * pitch;
            (x, 150.0 + low + lean * x, 400.0 - high + lean * x)
        };
        flitch(&steps.into_iter().map(station).collect::<Vec<_>>())
    })
}

/// The greatest width in mm, from every slope along or square to a pair of wane points.
fn brute_force(stations: &[OutlineStation], limit: f64) -> f64 {
    let points = stations.iter().flat_map(|at| [(at.x, at.wane_low), (at.x, at.wane_high)]);
    let points: Vec<(f64, f64)> = points.map(|(x, y)| (float(x), float(y))).collect();
    let pairs = points.iter().flat_map(|a| points.iter().map(|b| (b.1 - a.1) / (b.0 - a.0)));
    let width = |slope: f64| {
        let height = |at: &OutlineStation, y| float(y) - slope * float(at.x);
        let near = stations.iter().map(|at| height(at, at.wane_low)).fold(f64::MIN, f64::max);
        let far = stations.iter().map(|at| height(at, at.wane_high)).fold(f64::MAX, f64::min);
        (far - near) / slope.hypot(1.0) / 1e6
    };
    let slopes = pairs.flat_map(|slope| [slope, -1.0 / slope]).filter(|slope| slope.is_finite());
    slopes.map(|slope| width(slope.clamp(-limit, limit))).fold(0.0, f64::max)
}

/// Where a point of the edged board was in the scan, in nanometres.
fn scanned(board: &Board, edging: &Edging, x: f64, y: f64) -> (f64, f64) {
    let (sin, cos) = edging.slope().atan().sin_cos();
    let OutlineStation { edge_low, edge_high, .. } = board.outline[0];
    let corner = float(if sin < 0.0 { edge_high } else { edge_low } - edging.near_start);
    let x = x + corner.clamp(0.0, float(edging.width) / cos) * sin;
    (float(edging.x.low) + x * cos - y * sin, float(edging.near_start) + x * sin + y * cos)
}

fn usable(board: &Board, (x, y): (f64, f64), slack: f64) -> bool {
    let holds = |low: f64, at: f64, high: f64| low - slack <= at && at <= high + slack;
    let inside = to_the_ends(&board.outline, board).windows(2).any(|pair| {
        let along = (x - float(pair[0].x)) / float(pair[1].x - pair[0].x);
        let line = |y: fn(&OutlineStation) -> Length| {
            float(y(&pair[0])) + along * float(y(&pair[1]) - y(&pair[0]))
        };
        holds(float(pair[0].x), x, float(pair[1].x))
            && holds(line(|at| at.wane_low), y, line(|at| at.wane_high))
    });
    let covers = |Defect { rect, .. }: &Defect| {
        (float(rect.x0) + slack..=float(rect.x1) - slack).contains(&x)
            && (float(rect.y0) + slack..=float(rect.y1) - slack).contains(&y)
    };
    inside && !board.defects.iter().any(covers)
}

proptest! {
    #[test]
    fn the_width_matches_brute_force(board in flitches(), skew in prop::option::of(0.0..2.0)) {
        let options = Options { max_skew_degrees: skew, ..Options::default() };
        let edging = edge(&board, &options).unwrap();
        let expected = brute_force(&board.outline, options.max_slope());
        prop_assert!((edging.width.to_f64(Unit::Mm) - expected).abs() < 0.005);
        prop_assert!(edging.slope().abs() <= options.max_slope());
        prop_assert!(!edging.keeps_wane(&board, &options));
    }

    #[test]
    fn trimming_follows_the_papers_rounds(board in flitches(), least in 150.0..240.0) {
        let options = Options {
            min_width: mm(least),
            min_length: Some(Length::nanometres(board.length.as_nanometres() / 4)),
            max_skew_degrees: Some(3.0),
            ..Options::default()
        };
        let area = |edging: &Edging| float(edging.width) * float(edging.x.size());
        let round = |kept| {
            let stretches = board.outline.windows(kept).map(|w| (w, Span::new(w[0].x, w[kept - 1].x)));
            stretches
                .filter(|&(_, x)| options.long_enough(x))
                .filter_map(|(stations, x)| widest(stations, x, &options))
                .filter(|edging| edging.width >= options.min_width)
                .max_by(|a, b| area(a).total_cmp(&area(b)))
        };
        prop_assert_eq!(edge(&board, &options).ok(), (2..=board.outline.len()).rev().find_map(round));
    }

    #[test]
    fn good_wood_on_the_edged_board_was_good_wood_in_the_scan(
        mut board in flitches(),
        knot in (0.0..1.0, 150.0..350.0),
        skew_only: bool,
        points in prop::collection::vec((0.0..1.0, 0.0..1.0), 200),
    ) {
        let x = mm(knot.0 * board.length.to_f64(Unit::Mm));
        let rect = Rect::new(Span::new(x, x + mm(300.0)), Span::new(mm(knot.1), mm(knot.1 + 40.0)));
        board.defects.push(Defect::plain(rect));
        let options = Options { resolution: mm(0.01), ..Options::default() };
        let mut edging = edge(&board, &options).unwrap();
        if skew_only {
            edging = edging.skew_only(&board, &options);
        }
        for setpoint in [edging.x.low, edging.x.high, edging.near_start, edging.near_end, edging.width] {
            prop_assert!(setpoint.is_multiple_of(options.resolution));
        }
        let edged = edging.edged(&board, &options);
        prop_assert_eq!(edged.outline.is_empty(), !skew_only);
        for (along, across) in points {
            let (x, y) = (along * float(edged.length), across * float(edged.width));
            prop_assert!(!usable(&edged, (x, y), 0.0) || usable(&board, scanned(&board, &edging, x, y), 10.0));
        }
    }

    #[test]
    fn the_filter_never_widens_a_reading(board in flitches()) {
        for (raw, filtered) in board.outline.iter().zip(Filter::default().apply(&board.outline)) {
            prop_assert!(raw.wane_low <= filtered.wane_low && filtered.wane_high <= raw.wane_high);
            prop_assert!(filtered.wane_low <= filtered.wane_high);
        }
    }
}

#[test]
fn pinch_points_at_different_stations_set_the_width() {
    let stations = [(0., 50., 500.), (100., 200., 500.), (130., 50., 240.), (230., 50., 500.)];
    let edging = edge(&flitch(&stations), &Options::default()).unwrap();
    assert!((edging.width.to_f64(Unit::Mm) - 50.0).abs() < 1e-4);
    assert!((edging.slope() + 0.75).abs() < 1e-6);
}

#[test]
fn a_square_edged_board_comes_through_unchanged() {
    let board = Board::inches(96.0, 7.5, &[[3.0, 1.0, 5.0, 2.0]]);
    let options = Options { min_width: board.width, ..Options::default() };
    assert_eq!(edge(&board, &options).unwrap().edged(&board, &options), board);
}

#[test]
fn each_reject_says_why() {
    let board = flitch(&[(0., 100., 300.), (1000., 100., 200.), (2000., 100., 300.)]);
    let wide = Options { min_width: mm(150.0), ..Options::default() };
    assert_eq!(edge(&board, &wide), Err(Reject::TooNarrow { widest: mm(100.0) }));
    let long = Options { min_length: Some(mm(2001.0)), ..Options::default() };
    assert_eq!(edge(&board, &long), Err(Reject::TooShort));
    let bowed = flitch(&[(0., 100., 200.), (1000., 300., 400.), (2000., 100., 200.)]);
    assert_eq!(edge(&bowed, &Options::default()), Err(Reject::NoStraightWood));
}

#[test]
fn a_splinter_goes_and_a_notch_stays() {
    let mut stations: Vec<_> = (0..9).map(|at| (f64::from(at) * 50.0, 100.0, 300.0)).collect();
    stations[6].2 = 260.0;
    let notched = flitch(&stations);
    (stations[0].1, stations[3].1, stations[4].1) = (50.0, 60.0, 70.0);
    assert_eq!(Filter::default().apply(&flitch(&stations).outline), notched.outline);
}

#[test]
fn only_a_short_run_of_dropped_readings_is_filled_in() {
    let width = |pitch: f64| {
        let mut board = flitch(&[0., 1., 2., 3., 4.].map(|at| (at * pitch, 100.0, 300.0)));
        board.outline[2] = OutlineStation::square(board.outline[2].x, Span::inches(0.0, 0.0));
        let options = Options { filter: Some(Filter::default()), ..Options::default() };
        edge(&board, &options).map(|edging| edging.width)
    };
    assert_eq!(width(100.0), Ok(mm(200.0)));
    assert_eq!(width(500.0), Err(Reject::NoStraightWood));
}

#[test]
fn a_defect_just_outside_the_cut_keeps_its_margin() {
    let mut board = flitch(&[(0., 100., 300.), (2000., 100., 300.)]);
    let along = Span::new(mm(500.0), mm(520.0));
    board.defects = vec![Defect::plain(Rect::new(along, Span::new(mm(90.0), mm(98.0))))];
    let defects = |margin| {
        let options = Options { defect_margin: mm(margin), ..Options::default() };
        edge(&board, &options).unwrap().edged(&board, &options).defects
    };
    assert_eq!(defects(1.0), []);
    assert_eq!(defects(3.0)[0].rect, Rect::new(along, Span::new(mm(-10.0), mm(0.0))));
}

#[test]
fn wane_is_left_on_only_when_it_pays() {
    let board = flitch(&[(0., 100., 400.), (1000., 100., 400.), (2000., 100., 200.)]);
    let options = Options { max_skew_degrees: Some(0.0), ..Options::default() };
    let wide = edge_by_value(&board, &options, |edged| float(edged.width)).unwrap();
    assert_eq!(wide.width, mm(300.0));
    assert!(wide.keeps_wane(&board, &options));
    assert_eq!(edge_by_value(&board, &options, |_| 1.0), edge(&board, &options));
}

#[test]
fn a_skewed_board_is_measured_from_its_own_tip_and_not_from_the_lines_around_it() {
    let knot = Defect::plain(Rect { x0: mm(500.0), y0: mm(100.0), x1: mm(520.0), y1: mm(110.0) });
    // Each board bulges by 30 mm in its middle, on the side that leads once it is turned by 1 in 50.
    let turned_in = flitch(&[(0.0, 70.0, 170.0), (1000.0, 50.0, 180.0), (2000.0, 30.0, 130.0)]);
    let turned_out = flitch(&[(0.0, 30.0, 130.0), (1000.0, 20.0, 150.0), (2000.0, 70.0, 170.0)]);
    for (mut board, [start, end]) in [(turned_in, [70.0, 30.0]), (turned_out, [0.0, 40.0])] {
        board.defects = vec![knot.clone()];
        for at in &mut board.outline {
            (at.edge_low, at.edge_high) = (at.wane_low, at.wane_high);
        }
        let (x, width) = (board.rect().x(), mm(130.0));
        let edging = Edging { x, near_start: mm(start), near_end: mm(end), width };
        let (tip, corner) = if start > end { (170.0, 110.0) } else { (30.0, 100.0) };
        let from_the_tip = (500.0 + edging.slope() * (corner - tip)) / edging.slope().hypot(1.0);
        let found = edging.edged(&board, &Options::default()).defects[0].rect.x0;
        assert!((found - mm(from_the_tip)).abs() < mm(0.001), "{found:?} for {from_the_tip}");
    }
}
