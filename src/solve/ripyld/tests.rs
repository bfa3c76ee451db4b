use super::*;
use crate::model::{Board, Defect, Length, Machine, OrderLine, Product, Rect, Size, Want};
use crate::solve::Solver;
use crate::solve::tests::cases::{Case, STEP};

/// The paper's enumeration: every combination that fits and is not the start of a longer one.
fn combinations(widths: &[Length], saws: usize, room: Length, kerf: Length) -> Vec<Vec<Length>> {
    let mut all = Vec::new();
    for &first in widths.iter().filter(|&&width| saws > 0 && width <= room) {
        let completions = combinations(widths, saws - 1, room - first - kerf, kerf);
        all.extend(completions.into_iter().map(|rest| [vec![first], rest].concat()));
    }
    if all.is_empty() { vec![Vec::new()] } else { all }
}

/// The length that a strip gives, cut longest first, found by walking it one step at a time.
fn walk(case: &Case, strip: Span, lengths: &[Length]) -> Length {
    let (mut x, mut total) = (Length::ZERO, Length::ZERO);
    while x < case.board.length {
        let clear = |&&length: &&Length| {
            let part = Rect::new(Span::new(x, x + length), strip);
            part.x1 <= case.board.length
                && !case.board.defects.iter().any(|it| it.rect.overlaps(part))
        };
        match lengths.iter().filter(clear).max() {
            Some(&length) => (x, total) = (x + length + case.machine.crosscut.kerf, total + length),
            None => x += STEP,
        }
    }
    total
}

fn rips(combination: &Combination) -> Vec<Length> {
    combination.strips.iter().map(|(strip, _)| strip.size()).collect()
}

fn four_saws() -> Machine {
    let mut machine = crate::solve::tests::machines::reference();
    machine.rip.blades = 4;
    machine
}

#[test]
fn the_27_rows_of_table_1_are_the_combinations_that_can_win() {
    // In half inches, one digit a rip.
    let table = "4444 4445 4454 446 4544 455 456 464 465 466 5444 545 546 554 555 556 564 565 566 \
                 644 645 646 654 655 656 664 665";
    let inches = |digit: u8| Length::inches(f64::from(digit - b'0') / 2.0);
    let rows: Vec<Vec<_>> = table.split(' ').map(|row| row.bytes().map(inches).collect()).collect();
    let (widths, machine) = ([2.0, 2.5, 3.0].map(Length::inches), four_saws());
    let (board, kerf) = (Board::inches(90.0, 9.0, &[]), machine.rip.kerf);
    assert_eq!(combinations(&widths, 4, board.width, kerf), rows);
    for row in rows {
        // Hairline splits along this row's kerfs spoil a strip of every other row.
        let mut board = board.clone();
        let mut y = Length::ZERO;
        for &width in &row {
            let split = Rect::new(board.rect().x(), Span::new(y + width, y + width + kerf));
            board.defects.push(Defect::plain(split));
            y = split.y1;
        }
        board.defects.last_mut().unwrap().rect.y1 = board.width;
        let lengths = Lengths::Random { widths: &widths, shortest: Length::inches(10.0) };
        assert_eq!(rips(&BestAndWorst::new(&board, &machine, &lengths).unwrap().best), row);
    }
}

#[test]
fn best_and_worst_are_those_of_plain_enumeration() {
    let (widths, lengths) = ([1, 2, 3].map(|n| STEP * n), [3, 5, 6].map(|n| STEP * n));
    let want = |length: Length, width: Length| Want {
        size: Size { length, width, ..Size::default() }.into(),
        value: (length / STEP * (width / STEP)) as f64,
        limit: None,
    };
    let wants: Vec<_> = widths.iter().flat_map(|&w| lengths.map(|l| want(l, w))).collect();
    for seed in 0..500 {
        let mut case = Case { wants: wants.clone(), ..Case::with(seed, &[]) };
        case.board.width = case.board.width.floor_to(STEP);
        let saw = &mut case.machine.rip;
        (saw.spacing, saw.blades) = (Length::ZERO, 1 + seed as usize % 6);
        let area = |rips: &Vec<Length>| {
            let (mut y, mut area) = (Length::ZERO, 0);
            for &width in rips {
                area += walk(&case, Span::new(y, y + width), &lengths) / STEP * (width / STEP);
                y += width + case.machine.rip.kerf;
            }
            area
        };
        let all =
            combinations(&widths, case.machine.rip.blades, case.board.width, case.machine.rip.kerf);
        let study = BestAndWorst::new(&case.board, &case.machine, &Lengths::Specified(&case.wants))
            .unwrap();
        let best = all.iter().max_by_key(|rips| area(rips)).unwrap();
        assert_eq!(&rips(&study.best), best, "{case:?}");
        assert_eq!(&rips(&study.worst), all.iter().rev().min_by_key(|rips| area(rips)).unwrap());
        assert_eq!(case.solved(Solver::Ripyld).value, area(best) as f64, "{case:?}");
    }
}

#[test]
fn the_longest_length_is_cut_even_where_shorter_ones_yield_more() {
    let wants =
        Want::unlimited(&[OrderLine::inches(30.0, 2.0, 1), OrderLine::inches(20.0, 2.0, 1)]);
    let board = Board::inches(45.0, 2.0, &[]);
    let study = BestAndWorst::new(&board, &four_saws(), &Lengths::Specified(&wants)).unwrap();
    assert_eq!(Vec::from_iter(study.best.cuttings().map(|part| part.product)), [Product::Size(0)]);
}

#[test]
fn a_strip_is_blocked_by_a_cell_that_it_covers_only_in_part() {
    let (board, machine) = (Board::inches(40.0, 3.0, &[[20.1, 2.4, 20.2, 2.45]]), four_saws());
    let lengths =
        Lengths::Random { widths: &[Length::inches(2.25)], shortest: Length::inches(10.0) };
    let cuttings = |board: &Board| {
        let best = BestAndWorst::new(board, &machine, &lengths).unwrap().best;
        Vec::from_iter(best.cuttings().map(|part| part.rect.length()))
    };
    assert_eq!(cuttings(&board), [Length::inches(40.0)]);
    let cells = on_grid(&board, &machine, [Length::inches(0.5); 2]);
    assert_eq!(cuttings(&cells), [20.0, 19.5].map(Length::inches));
}
