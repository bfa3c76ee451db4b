use super::*;
use crate::edge::Filter;
use crate::model::Allowance;

const fn inches(number: f64) -> Length {
    Length::inches(number)
}

/// A flitch that rises 1 in over its 100, with a knot, and a good edging and part for it that each
/// test spoils in one way.
struct Case {
    scan: Board,
    options: Options,
    mode: Mode,
    edging: Edging,
    part: Rect,
    grade: Option<PartGrade>,
}

type Change = fn(&mut Case);

fn fault(spoil: impl FnOnce(&mut Case)) -> Option<Fault> {
    let station = |x: f64| OutlineStation::inches(x, [0.5, 1.0, 6.01, 6.5].map(|y| y + x / 100.0));
    let mut scan = Board::inches(100.0, 8.0, &[[60.0, 3.7, 62.0, 4.5]]);
    scan.outline = [0.0, 48.0, 50.0, 52.0, 100.0].map(station).into();
    let (x, [near_start, near_end, width]) = (scan.rect().x(), [1.0, 2.0, 5.0].map(inches));
    let mut case = Case {
        scan,
        options: Options { resolution: inches(0.01), ..Options::default() },
        mode: Mode::Cut,
        edging: Edging { x, near_start, near_end, width },
        part: Rect::inches(1.0, 0.0, 90.0, 2.0),
        grade: None,
    };
    spoil(&mut case);
    let parts = [(case.part, case.grade.as_ref())];
    check(&case.scan, &case.options, case.mode, case.edging, parts).err()
}

#[test]
fn each_limit_of_the_edger_and_each_flaw_of_the_wood_is_enforced() {
    assert_eq!(fault(|_| ()), None);
    let changes: [(Change, Fault); _] = [
        (|it| it.edging.width += inches(0.001), Fault::OffResolution),
        (|it| it.edging.x.high += inches(0.01), Fault::OutOfRange),
        (|it| it.edging.x.high = Length::ZERO, Fault::OutOfRange),
        (|it| it.edging.width = inches(7.5), Fault::OutOfRange),
        (|it| it.options.max_skew_degrees = Some(0.57), Fault::TooSkewed),
        (|it| it.options.min_width = inches(5.01), Fault::TooNarrow),
        (|it| it.options.min_length = Some(inches(101.0)), Fault::TooShort),
        (|it| it.edging.x = Span::new(inches(1.0), inches(100.0)), Fault::TooShort),
        (|it| it.mode = Mode::Skew, Fault::Overhang),
        (|it| it.part = Rect::inches(1.0, 3.5, 20.0, 5.001), Fault::OffBoard(0)),
        (|it| it.part.x0 = Length::ZERO, Fault::OffBoard(0)),
        (|it| it.edging.near_start -= inches(0.01), Fault::Wane(0)),
        (|it| it.scan.outline[2].wane_low += inches(0.001), Fault::Wane(0)),
        (|it| it.edging.near_end += inches(0.2), Fault::Defective(0)),
        (|it| it.options.defect_margin = inches(0.1), Fault::Defective(0)),
    ];
    for (row, (change, expected)) in changes.into_iter().enumerate() {
        assert_eq!(fault(change), Some(expected), "row {row}");
    }
}

#[test]
fn a_part_may_hold_what_its_grade_allows() {
    let holding = |kind: &str| {
        fault(|case| {
            let face = vec![Allowance { kind: "stain".into(), max_size: None }];
            case.grade = Some(PartGrade { name: "sound".into(), back: face.clone(), face });
            case.scan.defects[0].kind = Some(kind.into());
            case.part.y1 = inches(3.0);
        })
    };
    assert_eq!((holding("stain"), holding("hole")), (None, Some(Fault::Defective(0))));
}

#[test]
fn a_dropped_reading_is_bridged_only_across_the_filters_gap() {
    let with_gap = |gap| {
        fault(|case| {
            case.scan.outline[2] = OutlineStation::inches(50.0, [0.0; 4]);
            case.options.filter = Some(Filter { gap: inches(gap), ..Filter::default() });
        })
    };
    assert_eq!((with_gap(4.0), with_gap(3.9)), (None, Some(Fault::Wane(0))));
}
