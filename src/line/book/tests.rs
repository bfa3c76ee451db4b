use super::*;
use crate::model::{Length, LinealUnit, Make, OrderLine};
use crate::settings::Settings;

fn book() -> Book {
    Book::new(Vec::new(), BookState::default(), &Settings::reference().rules, &Lot::default())
}

fn one(key: SizeKey) -> CutPart {
    CutPart { key, amount: 1 }
}

fn add(book: &mut Book, name: &str, priority: i32, sizes: &[(f64, u64)]) -> Vec<SizeKey> {
    let order = book.add(name, OrderKind::Lumber, priority, lines(sizes)).unwrap();
    order.items.iter().map(|item| item.key).collect()
}

fn lines(sizes: &[(f64, u64)]) -> Vec<OrderLine> {
    sizes.iter().map(|&(length, demand)| OrderLine::inches(length, 2.0, demand)).collect()
}

fn owed(book: &mut Book, bins: u16) -> Vec<u64> {
    book.reconfigure(&Rules { bins, ..Settings::reference().rules }, &Lot::default());
    book.reconcile();
    book.needs().iter().map(Need::owed).collect()
}

#[test]
fn a_shared_size_goes_to_the_urgent_order_then_the_older_then_the_held() {
    let mut book = book();
    let key = add(&mut book, "held", 9, &[(20.0, 1)])[0];
    book.set_standing("held", Standing::Held).unwrap();
    for (name, priority) in [("older", 0), ("newer", 0), ("urgent", 5)] {
        assert_eq!(add(&mut book, name, priority, &[(20.0, 1)]), [key]);
    }
    assert_eq!(owed(&mut book, 9), [3]);
    assert_eq!([(); 4].map(|()| book.credit(one(key)).unwrap().0.order), [4, 2, 3, 1]);
    assert!(book.credit(one(key)).is_some(), "surplus is counted too");
}

#[test]
fn parts_in_flight_count_toward_demand_until_they_fail() {
    let mut book = book();
    let key = add(&mut book, "a", 0, &[(20.0, 3)])[0];
    book.add_in_flight(one(key));
    assert_eq!(owed(&mut book, 9), [2]);
    book.remove_in_flight(one(key));
    assert_eq!(owed(&mut book, 9), [3]);
}

#[test]
fn a_bin_passes_to_the_next_size_only_when_its_last_part_has_landed() {
    let mut book = book();
    let keys = add(&mut book, "a", 0, &[(30.0, 1), (20.0, 5)]);
    assert_eq!(owed(&mut book, 1), [1]);
    book.add_in_flight(one(keys[0]));
    assert_eq!(owed(&mut book, 1), [0]);
    book.remove_in_flight(one(keys[0]));
    book.credit(one(keys[0]));
    assert_eq!(owed(&mut book, 1), [0, 5]);
    assert_eq!(book.bins.of(keys[1]), Some(1));
}

#[test]
fn changing_an_order_keeps_what_was_made() {
    let mut book = book();
    for key in add(&mut book, "a", 0, &[(20.0, 5), (30.0, 5)]) {
        book.credit(one(key));
    }
    let new = Some(lines(&[(40.0, 2), (20.0, 9)]));
    let refusal =
        BookError::WouldDropTally { order: "a".into(), size: "30x2".into(), made: "1".into() };
    assert_eq!(book.change("a", None, new.clone(), false), Err(refusal));
    let order = book.change("a", None, new, true).unwrap();
    let tally: Vec<_> = order.items.iter().map(|item| (item.line.demand, item.made)).collect();
    assert_eq!(tally, [(2, 0), (9, 1), (0, 1)]);
}

#[test]
fn a_correction_reopens_a_filled_order_but_cannot_go_below_zero() {
    let mut book = book();
    let key = add(&mut book, "a", 0, &[(20.0, 1)])[0];
    book.credit(one(key));
    assert_eq!(owed(&mut book, 9), [0; 0]);
    let refusal = BookError::TallyOutOfRange { size: "20x2".into(), made: "1".into() };
    assert_eq!(
        book.correct("a", "20x2", Change { parts: -2, amount: -2 }, Assurances::default()),
        Err(refusal)
    );
    book.correct("a", "20x2", Change { parts: -1, amount: -1 }, Assurances::default()).unwrap();
    assert_eq!(owed(&mut book, 9), [1]);
}

#[test]
fn old_closed_orders_leave_the_book_unless_their_parts_are_in_flight() {
    let mut book = book();
    for number in 1..=23 {
        let key = add(&mut book, "a", 0, &[(10.0 + f64::from(number), 1)])[0];
        book.set_standing("a", Standing::Cancelled).unwrap();
        if number == 2 {
            book.add_in_flight(one(key));
        }
    }
    assert_eq!(book.archive(), [1, 3]);
}

#[test]
fn a_moulding_is_one_size_in_feet_and_in_metres_but_a_panel_is_not_a_solid_part() {
    let lineal = |per| Make::Lineal { max_length: Length::inches(90.0), per };
    let mut book = book();
    let makes = [lineal(LinealUnit::Foot), lineal(LinealUnit::Metre), Make::Glued, Make::Solid];
    let keys = makes.map(|make| {
        let mut lines = lines(&[(20.0, 5)]);
        std::sync::Arc::make_mut(&mut lines[0].size).make = make;
        book.add(&format!("{make:?}"), OrderKind::Lumber, 0, lines).unwrap().items[0].key.0
    });
    assert_eq!(keys, [1, 1, 2, 3]);
}
