//! Tallies, bins and tickets through changes of order and corrections.

use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::model::{Board, OrderLine};
use crate::settings::Settings;

/// A row's id, length and demand.
type Row<'a> = (&'a str, f64, u64);

const IN_BIN: Assurances = Assurances { in_bin: true, force: false };

fn lines(rows: &[Row<'_>]) -> Vec<OrderLine> {
    let line = |&(id, length, demand): &Row<'_>| {
        let mut line = OrderLine::inches(length, 2.0, demand);
        Arc::make_mut(&mut line.size).id = id.into();
        line
    };
    rows.iter().map(line).collect()
}

/// A book with order `a`, of whose rows so many parts have landed. Its bins must be confirmed empty.
fn book(bins: u16, rows: &[Row<'_>], made: &[u64]) -> Book {
    let rules = Rules { bins, confirm_empty_bins: true, ..Settings::reference().rules };
    let mut book = Book::new(Vec::new(), BookState::default(), &rules, &Lot::default());
    book.add("a", OrderKind::Lumber, 0, lines(rows)).unwrap();
    reconcile(&mut book);
    made.iter().enumerate().for_each(|(row, &parts)| land(&mut book, row, parts));
    book
}

/// Brings the bins up to date, and leaves their changes for the next [`Book::reconcile`] to give.
fn reconcile(book: &mut Book) {
    book.bins.assign(&book.orders, &book.lumber);
}

fn land(book: &mut Book, row: usize, parts: u64) {
    let key = book.orders.named("a").unwrap().items[row].key;
    (0..parts).for_each(|_| _ = book.credit(CutPart { key, amount: 1 }));
    reconcile(book);
}

fn tallies(book: &Book) -> Vec<u64> {
    book.orders.named("a").unwrap().items.iter().map(|item| item.made).collect()
}

fn changed(old: &[Row<'_>], made: &[u64], new: &[Row<'_>]) -> Vec<u64> {
    let mut book = book(9, old, made);
    book.change("a", None, Some(lines(new)), false).unwrap();
    tallies(&book)
}

fn correct(book: &mut Book, parts: i64, assurances: Assurances) -> Result<(), BookError> {
    book.correct("a", "rail", Change { parts, amount: parts }, assurances)?;
    reconcile(book);
    Ok(())
}

fn tickets(book: &mut Book) -> Vec<BinTicket> {
    let ticket = |change| match change {
        BinChange::Finished(ticket) | BinChange::Voided(ticket) => Some(ticket),
        BinChange::Given { .. } => None,
    };
    book.reconcile().into_iter().filter_map(ticket).collect()
}

#[test]
fn a_tally_stays_with_its_id_among_rows_of_the_same_measures() {
    let rail = ("rail", 30.0, 22);
    assert_eq!(changed(&[rail], &[18], &[("new", 30.0, 22), ("rail", 30.0, 20)]), [0, 18]);
    let (a, b) = (("a", 30.0, 9), ("b", 30.0, 9));
    assert_eq!(changed(&[a, b, rail], &[1, 2, 3], &[rail, b, a]), [3, 2, 1]);
    assert_eq!(changed(&[a, b], &[1, 2], &[("renamed", 30.0, 9), a]), [2, 1]);
    assert_eq!(changed(&[("S1", 30.0, 22)], &[5], &[("S2", 30.0, 22), ("S1", 30.0, 8)]), [0, 5]);
}

#[test]
fn ids_that_only_tell_a_rows_place_do_not_move_its_tally() {
    for [first, second] in [["S1", "S2"], ["Rail", "Rail (2)"]] {
        let (alone, pair) = ([(first, 30.0, 22)], [(first, 30.0, 4), (second, 30.0, 22)]);
        assert_eq!(changed(&alone, &[18], &pair), [0, 18]);
        assert_eq!(changed(&pair, &[0, 18], &alone), [18]);
        assert_eq!(changed(&pair, &[3, 18], &[(first, 30.0, 25), (second, 30.0, 5)]), [18, 3]);
    }
    assert_eq!(changed(&[("S1", 30.0, 9)], &[5], &[("S1", 20.0, 9), ("S2", 30.0, 9)]), [0, 5]);
}

#[test]
fn a_tally_never_follows_its_id_to_other_measures() {
    let old = [("a", 30.0, 9), ("b", 20.0, 9)];
    assert_eq!(changed(&old, &[1, 2], &[("a", 20.0, 9), ("b", 30.0, 9)]), [2, 1]);
    let (mut book, longer) = (book(9, &old, &[1, 2]), Some(lines(&[("a", 31.0, 9), old[1]])));
    let refusal = book.change("a", None, longer.clone(), false);
    assert!(matches!(refusal, Err(BookError::WouldDropTally { .. })));
    book.change("a", None, longer, true).unwrap();
    assert_eq!(tallies(&book), [0, 2, 1]);
    book.change("a", None, Some(lines(&old)), false).unwrap();
    assert_eq!(tallies(&book), [1, 2]);
}

#[test]
fn a_bin_keeps_its_parts_when_as_many_are_corrected_off_the_tally() {
    let mut book = book(1, &[("rail", 30.0, 60)], &[20]);
    book.empty_bins(&[1]).unwrap();
    land(&mut book, 0, 10);
    correct(&mut book, -10, Assurances::default()).unwrap();
    book.add("urgent", OrderKind::Lumber, 9, lines(&[("slat", 20.0, 5)])).unwrap();
    book.note_infeed(&Board::inches(96.0, 6.0, &[]));
    reconcile(&mut book);
    assert_eq!(book.bins.sorter().bins[&1], Bin::Finished { ticket: 2 });
    assert_eq!((tickets(&mut book)[1].contents().parts, tallies(&book)), (10, vec![20]));
}

#[test]
fn a_bins_count_is_corrected_only_by_what_it_holds() {
    let mut book = book(1, &[("rail", 30.0, 60)], &[20]);
    book.empty_bins(&[1]).unwrap();
    land(&mut book, 0, 10);
    assert_eq!(correct(&mut book, -11, IN_BIN), Err(BookError::FewerInBin { bin: 1, parts: 10 }));
    correct(&mut book, -3, IN_BIN).unwrap();
    assert_eq!((book.bins.sorter().bins[&1].count(), tallies(&book)), (7, vec![27]));
    land(&mut book, 0, 33);
    assert_eq!(correct(&mut book, -1, IN_BIN), Err(BookError::NoBin("rail".into())));
}

#[test]
fn a_correction_far_past_the_demand_must_be_forced_and_can_be_undone_in_steps() {
    let (mut book, plain) = (book(1, &[("rail", 30.0, 60)], &[12]), Assurances::default());
    for parts in [5_000, 55] {
        assert!(matches!(correct(&mut book, parts, plain), Err(BookError::FarPastDemand { .. })));
    }
    correct(&mut book, 54, plain).unwrap();
    correct(&mut book, 5_000, Assurances { force: true, ..plain }).unwrap();
    correct(&mut book, -1, plain).unwrap();
    assert_eq!((tallies(&book), tickets(&mut book)[0].contents().parts), (vec![5_065], 12));
}

#[test]
fn a_void_ticket_comes_off_its_own_orders_tally_once() {
    let mut book = book(1, &[("rail", 30.0, 60)], &[60]);
    let ticket = tickets(&mut book).remove(0);
    book.add("a", OrderKind::Lumber, 0, lines(&[("rail", 30.0, 5)])).unwrap();
    book.void(ticket.clone(), false).unwrap();
    assert_eq!(book.void(ticket, false), Err(BookError::AlreadyVoid(1)));
    reconcile(&mut book);
    assert_eq!(
        (
            book.orders.owed().next().unwrap().owed(),
            book.orders.named("a#1").unwrap().items[0].made
        ),
        (65, 0)
    );
    assert!(tickets(&mut book)[0].is_void);
    assert_eq!(book.bins.sorter().bins[&1], Bin::Finished { ticket: 1 });
}

#[test]
fn a_ticket_whose_tally_was_mended_first_is_voided_without_touching_that() {
    let mut book = book(1, &[("rail", 30.0, 60)], &[12]);
    correct(&mut book, 5_000, Assurances { in_bin: true, force: true }).unwrap();
    correct(&mut book, -5_000, Assurances::default()).unwrap();
    let ticket = tickets(&mut book).remove(0);
    assert!(matches!(book.void(ticket.clone(), false), Err(BookError::NotInTally { .. })));
    assert_eq!((book.void(ticket, true), tallies(&book)), (Ok(vec![]), vec![12]));
}

/// Something that happens at the sorter or in the office. Its numbers choose among what there is.
#[derive(Clone, Debug)]
enum Step {
    Land(usize),
    Correct(usize, i64, bool),
    Empty(u16),
    Change(Vec<Row<'static>>),
    Void(usize),
}

/// Some of five ids in any sequence, with only two lengths among them.
fn rows() -> impl Strategy<Value = Vec<Row<'static>>> {
    let ids = prop::sample::subsequence(vec!["a", "b", "c", "d", "e"], 1..=5).prop_shuffle();
    let terms = prop::collection::vec((prop::sample::select(vec![20.0, 30.0]), 1..9u64), 5);
    (ids, terms).prop_map(|(ids, terms)| {
        ids.into_iter().zip(terms).map(|(id, (length, demand))| (id, length, demand)).collect()
    })
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        4 => (0..9usize).prop_map(Step::Land),
        3 => (0..9usize, -2..2i64, any::<bool>()).prop_map(|(row, by, it)| Step::Correct(row, by, it)),
        2 => (1..=2u16).prop_map(Step::Empty),
        1 => rows().prop_map(Step::Change),
        1 => (0..9usize).prop_map(Step::Void),
    ]
}

proptest! {
    #[test]
    fn a_change_loses_no_part_and_a_row_that_keeps_its_id_and_measures_keeps_its_tally(
        old in rows(),
        made in prop::collection::vec(0..9u64, 5),
        new in rows(),
    ) {
        let made = &made[..old.len()];
        let mut book = book(9, &old, made);
        book.change("a", None, Some(lines(&new)), true).unwrap();
        let after = tallies(&book);
        prop_assert_eq!(after.iter().sum::<u64>(), made.iter().sum::<u64>());
        for (&(id, length, _), tally) in new.iter().zip(after) {
            if let Some(row) = old.iter().position(|it| (it.0, it.1) == (id, length)) {
                prop_assert_eq!(tally, made[row]);
            }
        }
    }

    #[test]
    fn no_bin_that_holds_parts_gets_another_size_and_every_ticket_says_what_is_there(
        first in rows(),
        steps in prop::collection::vec(step(), 0..60),
    ) {
        let mut book = book(2, &first, &[]);
        book.note_infeed(&Board::inches(96.0, 6.0, &[]));
        book.reconcile();
        let (mut real, mut issued) = (BTreeMap::<u16, i64>::new(), Vec::<BinTicket>::new());
        for step in steps {
            let items = book.orders.named("a").unwrap().items.clone();
            let mut emptied = None;
            match step {
                Step::Land(row) => if let Some(bin) = book.bins.of(items[row % items.len()].key) {
                    *real.entry(bin).or_default() += 1;
                    land(&mut book, row % items.len(), 1);
                },
                Step::Correct(row, parts, in_bin) => {
                    let (id, change) = (&items[row % items.len()].line.size.id, Change { parts, amount: parts });
                    let done = book.correct("a", id, change, Assurances { in_bin, force: true });
                    if let (Ok(credit), true) = (done, in_bin) {
                        *real.entry(book.bins.of(credit.size).unwrap()).or_default() += parts;
                    }
                }
                Step::Empty(bin) => {
                    book.empty_bins(&[bin]).unwrap();
                    emptied = real.remove_entry(&bin);
                }
                Step::Change(rows) => _ = book.change("a", None, Some(lines(&rows)), true).unwrap(),
                Step::Void(place) => if let Some(ticket) = issued.get(place) {
                    _ = book.void(ticket.clone(), false);
                },
            }
            let held = |bin: u16| real.get(&bin).copied().unwrap_or(0);
            for change in book.reconcile() {
                match change {
                    BinChange::Given { bin, .. } => prop_assert_eq!(held(bin), 0),
                    BinChange::Finished(ticket) => {
                        let carted = emptied.take_if(|(bin, _)| *bin == ticket.bin);
                        let parts = carted.map_or(held(ticket.bin), |(_, parts)| parts);
                        prop_assert_eq!(i64::from(ticket.contents().parts), parts);
                        issued.push(ticket);
                    }
                    BinChange::Voided(_) => {}
                }
            }
            for number in [1, 2] {
                match book.bins.sorter().bins.get(&number) {
                    Some(Bin::Finished { .. }) => prop_assert!(held(number) > 0),
                    bin => prop_assert_eq!(i64::from(bin.map_or(0, Bin::count)), held(number)),
                }
            }
        }
    }
}
