use crate::model::{
    Board, FirstCut, Length, Machine, Part, RandomLength, RandomWidth, Salvage, Span, Unit,
};
use crate::solve::Solver;
use crate::solve::tests::cases::{Case, Feature};
use crate::solve::tests::machines;

/// The length and width of each piece of salvage, when one 40 x 3 in part is owed.
fn salvaged(board: Board, first_cut: FirstCut, salvage: Salvage) -> Vec<[f64; 2]> {
    let machine = Machine { first_cut, salvage, ..machines::reference() };
    let mut case = Case::of_sizes(board, machine, &[(40.0, 3.0)]);
    case.wants[0].limit = Some(1);
    let plan = case.solved(Solver::Exact);
    assert_eq!(plan.value, 120.0);
    let salvage = plan.parts.iter().filter(|part| part.want() != Some(0));
    let sides = salvage.map(|part| [part.rect.length(), part.rect.width()]);
    sides.map(|sides| sides.map(|side| side.decimal(Unit::In))).collect()
}

#[test]
fn the_end_of_a_strip_becomes_blocks_of_equal_length() {
    let blocks = RandomLength { lengths: Span::inches(6.0, 18.0), min_width: Length::inches(1.0) };
    let salvage = Salvage { random_length: Some(blocks), random_width: None };
    let board = Board::inches(62.125, 3.0, &[[40.0, 0.0, 42.0, 3.0]]);
    assert_eq!(salvaged(board, FirstCut::Rip, salvage), [[10.0, 3.0]; 2]);
}

#[test]
fn the_edging_becomes_a_stave_whichever_saw_cuts_first() {
    for first_cut in [FirstCut::Rip, FirstCut::Crosscut] {
        let staves =
            RandomWidth { lengths: vec![Length::inches(36.0)], widths: Span::inches(1.0, 2.5) };
        let salvage = Salvage { random_length: None, random_width: Some(staves) };
        assert_eq!(salvaged(Board::inches(40.0, 4.9, &[]), first_cut, salvage), [[36.0, 1.775]]);
    }
}

#[test]
fn salvage_never_moves_an_ordered_part() {
    let mut pieces = 0;
    for seed in 0..1500 {
        let other = Feature::ALL[seed as usize % Feature::ALL.len()];
        let mut case = Case::with(seed, &[other, Feature::Salvage]);
        let (ordered, salvage): (Vec<Part>, Vec<_>) =
            case.solved(Solver::Exact).parts.iter().partition(|part| part.want().is_some());
        case.machine.salvage = Salvage::default();
        assert_eq!(ordered, case.solved(Solver::Exact).parts, "{case:?}");
        pieces += salvage.len();
    }
    assert!(pieces > 1500, "{pieces}");
}
