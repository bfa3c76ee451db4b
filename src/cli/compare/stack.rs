//! The lumber that an order is tried on: the boards as they are, one grade, or a mix of grades.

use std::collections::BTreeSet;
use std::str::FromStr;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use crate::files::InputError;
use crate::model::Board;

const MOST_MIXES: usize = 250;

/// What 1000 board feet of one grade cost, or of any.
#[derive(Clone, Debug)]
pub struct GradePrice {
    grade: Option<String>,
    price: f64,
}

/// The value of `--price` is no price.
#[derive(Debug, thiserror::Error)]
#[error("give a plain number above 0, as in 950 or 1C=950")]
pub struct NotAPrice;

impl FromStr for GradePrice {
    type Err = NotAPrice;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (grade, price) = text.rsplit_once('=').map_or((None, text), |it| (Some(it.0), it.1));
        let price = price.trim().parse().ok().filter(|price| *price > 0.0 && *price <= 1e12);
        let price = price.ok_or(NotAPrice)?;
        Ok(Self { grade: grade.map(|grade| grade.trim().to_owned()), price })
    }
}

/// An endless supply of boards, drawn from one pile or from a mix of grades.
pub struct Stack<'a> {
    pub name: String,
    piles: Vec<Pile<'a>>,
}

#[derive(Clone)]
struct Pile<'a> {
    boards: Vec<&'a Board>,
    price: Option<f64>,
    /// How many boards it gives for each round of the piles.
    share: u32,
}

/// One board off a stack.
pub struct Drawn<'a> {
    pub board: &'a Board,
    pub price: Option<f64>,
    /// Whether its pile ran out and was shuffled again.
    pub reused: bool,
}

impl<'a> Stack<'a> {
    /// Every mix of the priced grades in shares of 1/`steps`, or else the boards as they are.
    pub fn all(
        boards: &'a [Board],
        prices: &[GradePrice],
        steps: u32,
    ) -> Result<Vec<Self>, InputError> {
        if let [] | [GradePrice { grade: None, .. }] = prices {
            let price = prices.first().map(|it| it.price);
            let piles = vec![Pile { boards: boards.iter().collect(), price, share: 1 }];
            return Ok(vec![Self { name: "all".into(), piles }]);
        }
        let grades = piles_by_grade(boards, prices)?;
        let mixes = shares(grades.len(), steps).ok_or_else(|| {
            let problem = format!("there are more than {MOST_MIXES} mixes of these grades");
            InputError::new(problem, "Price fewer grades, or lower it.").in_field("--mix-steps")
        })?;
        let mix = |shares: Vec<u32>| {
            let used = grades.iter().zip(shares).filter(|(_, share)| *share > 0);
            let (names, piles): (Vec<String>, _) = used
                .map(|((grade, pile), share)| {
                    let percent = (100.0 * f64::from(share) / f64::from(steps)).round();
                    let part = if share == steps { String::new() } else { format!("{percent}% ") };
                    (part + grade, Pile { share, ..pile.clone() })
                })
                .unzip();
            Self { name: names.join(" + "), piles }
        };
        Ok(mixes.into_iter().map(mix).collect())
    }

    /// How many boards must be drawn to see every one.
    pub fn cycle(&self) -> usize {
        let round: u32 = self.piles.iter().map(|pile| pile.share).sum();
        let rounds = self.piles.iter().map(|pile| pile.boards.len().div_ceil(pile.share as usize));
        rounds.max().unwrap_or(0) * round as usize
    }

    /// Boards without end, in an order that the seed fixes. The piles take turns.
    pub fn draw(&self, seed: u64) -> impl Iterator<Item = Drawn<'a>> {
        let mut piles: Vec<_> = self.piles.iter().map(|pile| pile.draw(seed)).collect();
        let turns = self.piles.iter().enumerate();
        let turns = turns.flat_map(|(at, pile)| std::iter::repeat_n(at, pile.share as usize));
        turns.cycle().map_while(move |at| piles[at].next())
    }
}

impl<'a> Pile<'a> {
    fn draw(&self, seed: u64) -> impl Iterator<Item = Drawn<'a>> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        (0u64..).flat_map(move |pass| {
            let mut boards = self.boards.clone();
            boards.shuffle(&mut random);
            let (price, reused) = (self.price, pass > 0);
            boards.into_iter().map(move |board| Drawn { board, price, reused })
        })
    }
}

fn piles_by_grade<'a, 'p>(
    boards: &'a [Board],
    prices: &'p [GradePrice],
) -> Result<Vec<(&'p str, Pile<'a>)>, InputError> {
    let refusal =
        |problem: String, remedy: &str| InputError::new(problem, remedy).in_field("--price");
    let mut piles: Vec<(&str, Pile<'_>)> = Vec::new();
    for GradePrice { grade, price } in prices {
        let Some(grade) = grade.as_deref() else {
            let remedy = "Give one bare price, or GRADE=PRICE for each grade.";
            return Err(refusal(format!("{price} is the price of no grade"), remedy));
        };
        let is_it = |name: &str| name.eq_ignore_ascii_case(grade);
        if piles.iter().any(|(known, _)| is_it(known)) {
            return Err(refusal(format!("grade {grade} has two prices"), "Give one."));
        }
        let own: Vec<_> =
            boards.iter().filter(|it| it.grade.as_deref().is_some_and(is_it)).collect();
        if own.is_empty() {
            let known: BTreeSet<&str> =
                boards.iter().filter_map(|it| it.grade.as_deref()).collect();
            let remedy = match Vec::from_iter(known.into_iter().take(20)).join(", ") {
                known if known.is_empty() => {
                    "The boards have no `grade`, so give one bare price.".into()
                }
                known => format!("Their grades are {known}."),
            };
            return Err(refusal(format!("no board is of grade {grade}"), &remedy));
        }
        piles.push((grade, Pile { boards: own, price: Some(*price), share: 0 }));
    }
    Ok(piles)
}

/// Every way to share `steps` among the grades, unless there are too many.
fn shares(grades: usize, steps: u32) -> Option<Vec<Vec<u32>>> {
    let mut ways = vec![vec![steps]];
    for _ in 1..grades {
        // The last share is what is left, and is split once more.
        let split = |way: Vec<u32>| {
            let (settled, left) = (way[..way.len() - 1].to_vec(), way[way.len() - 1]);
            (0..=left).map(move |rest| [&settled[..], &[left - rest, rest]].concat())
        };
        ways = ways.into_iter().flat_map(split).collect();
        if ways.len() > MOST_MIXES {
            return None;
        }
    }
    Some(ways)
}
