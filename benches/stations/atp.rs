//! The 20 ATP instances of Alvarez-Valdés and others, against the best known sheet counts.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::model::Length;
use crate::orders::{order, parts, sheet};
use crate::panel::{self, Options};
use crate::timed;

/// The instances and their records, in `data/rectangle` of the repository fontanf/packingsolver.
const RECORDS: &str = "data_bin_packing_3hvo_alvarez2002.csv";

/// A line of the records.
#[derive(serde::Deserialize)]
struct Record {
    #[serde(rename = "Path")]
    path: String,
    #[serde(rename = "Best known solution value")]
    best: u64,
}

/// A sheet or a size. Its width is what we call its length.
#[derive(serde::Deserialize)]
#[serde(rename_all = "UPPERCASE")]
struct Rectangle {
    width: f64,
    height: f64,
    copies: Option<u32>,
}

fn rows<T: DeserializeOwned>(path: &Path) -> Vec<T> {
    csv::Reader::from_path(path).unwrap().into_deserialize().map(Result::unwrap).collect()
}

pub fn sheets(data: &Path) {
    if !data.join(RECORDS).exists() {
        return println!("DATA has no {RECORDS}; give packingsolver's data/rectangle");
    }
    let options = Options { stages: Some(3), ..Options::with_kerf(Length::ZERO) };
    let (mut all_used, mut all_best, mut all_seconds) = (0, 0, 0.0);
    println!("instance           parts  bound  sheets  best known  seconds");
    for Record { path, best } in rows(&data.join(RECORDS)) {
        let read = |kind| rows::<Rectangle>(&data.join(format!("{path}_{kind}.csv"))).into_iter();
        let sheets = Vec::from_iter(read("bins").map(|it| sheet(it.width, it.height)));
        let sizes = read("items").map(|it| (it.width, it.height, it.copies.unwrap_or(1)));
        let order = order(sizes, false);
        let (plan, seconds) =
            timed(|| panel::plan(&sheets, &order, &options).and_then(panel::Plan::whole).unwrap());
        let (parts, least, used) = (parts(&order), plan.least_sheets, plan.sheets_used());
        println!("{path:18} {parts:5} {least:6} {used:7} {best:11} {seconds:8.2}");
        (all_used, all_best, all_seconds) =
            (all_used + used, all_best + best, all_seconds + seconds);
    }
    println!("{:31} {all_used:7} {all_best:11} {all_seconds:8.2}", "all");
}
