use serde_json::Value;

use super::*;
use crate::model::OrderLine;
use crate::solve::Solver;
use crate::solve::tests::machines::kerfless;

/// Either one 60 and one 20, or four 20s.
fn board() -> Arc<Board> {
    Arc::new(Board::inches(80.0, 2.0, &[]))
}

/// The boards that 60s need anyway leave more than enough wood for the 20s.
fn needs() -> Vec<Need> {
    let need = |(key, (length, demand))| {
        let OrderLine { size, value, .. } = OrderLine::inches(length, 2.0, demand);
        Need { key: SizeKey(key), size, value, demand, cut: 0 }
    };
    (1..).zip([(60.0, 100), (20.0, 30)]).map(need).collect()
}

fn start(earlier: usize, saved: Value) -> PriceController {
    let (machine, earlier_boards) = (&Arc::new(kerfless()), &vec![board(); earlier]);
    PriceController::new(Start { machine, solver: Solver::Exact, saved, earlier_boards })
}

fn values(price: &mut PriceController) -> Vec<f64> {
    price.wants(&needs());
    while let Some(repricing) = price.take_repricing() {
        price.repriced(repricing.run(None.into()));
    }
    price.wants(&needs()).iter().map(|want| want.value).collect()
}

#[test]
fn earlier_boards_give_the_prices_and_the_forecast_before_any_is_cut() {
    let mut price = start(100, Value::Null);
    let values = values(&mut price);
    assert!(values[1] > 0.0 && values[1] < values[0] / 50.0, "{values:?}");
    assert!((100.0 * values[0] + 30.0 * values[1] - 13_200.0).abs() < 1e-6, "the order's worth");
    assert!((price.boards_left(&needs()).unwrap() - 100.0).abs() < 2.0);
}

#[test]
fn prices_outlast_a_restart_and_a_bad_state_is_a_fresh_start() {
    let mut price = start(20, Value::Null);
    let before = values(&mut price);
    assert_eq!(values(&mut start(0, price.save())), before);
    let fresh = values(&mut start(0, Value::Null));
    assert_ne!(fresh, before);
    assert_eq!(values(&mut start(0, serde_json::json!({"prices": 7}))), fresh);
    let released = serde_json::json!({"prices": {"1": 0.5}, "settled": true});
    assert_eq!(start(0, released.clone()).save(), released);
}

#[test]
fn the_last_prices_serve_while_a_round_is_away_and_no_board_is_lost_meanwhile() {
    let mut price = start(0, Value::Null);
    let before = price.wants(&needs());
    let away = price.take_repricing().unwrap();
    (0..20).for_each(|_| price.step(&needs(), &board(), &[]));
    assert!(price.take_repricing().is_none());
    assert_eq!(price.wants(&needs()), before);
    price.repriced(away.run(None.into()));
    let values = values(&mut price);
    assert!(values[1] < values[0] / 10.0, "{values:?}");
}

#[test]
fn boards_that_yield_nothing_leave_the_prices_sound() {
    let mut price = start(0, Value::Null);
    for length in [10.0, 30.0] {
        let board = Arc::new(Board::inches(length, 2.0, &[]));
        for _ in 0..300 {
            price.step(&needs(), &board, &[]);
            values(&mut price);
        }
        assert!(values(&mut price).iter().all(|value| value.is_normal() && *value > 0.0));
    }
}
