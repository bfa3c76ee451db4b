//! kill -9 at random moments loses no count, though another program reads the ledger meanwhile.

use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::common::line::{TestLine, assert_tallies_agree};

const KILLS: usize = 200;

/// A strip here waits only 200 ms for its job, and a daemon may be dead for longer. A run of such
/// losses rightly holds the infeed, so this resumes as an operator would.
fn keep_running_until(line: &TestLine, what: &str, holds: impl Fn(&Value) -> bool) {
    line.wait_for(what, |status| {
        if status["hold"] == "wood is being ruined" {
            line.say("resume");
        }
        holds(status)
    });
}

#[test]
fn two_hundred_kills_while_filling_orders_lose_nothing() {
    let line = TestLine::new();
    let order =
        |count| format!("id,length,width,demand\nrail,40,2.25,{count}\nsill,25,3.25,{count}\n");
    line.write("first.csv", order(1_000_000)).write("second.csv", order(150));
    line.edit("[scanners.ultrasonic]", "[scanners]\npair_timeout_ms = 200\n[scanners.ultrasonic]");
    line.grow_ledger();
    let devices = line.devices("--pace-ms 2 --patience-ms 200");
    {
        let _daemon = line.daemon();
        line.say("order add second.csv --priority 1");
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(9);
    for kill in 0..KILLS {
        let _daemon = line.spawn("daemon", &mut line.configured("run"));
        // Most kills fall while boards are being cut, and the rest during start-up.
        if kill % 5 != 0 {
            keep_running_until(&line, "a board", |status| status["totals"]["boards"] != 0);
            assert_eq!(line.count_orders_beside_the_daemon(), 2);
        } else if kill % 2 == 1 {
            assert_eq!(line.count_orders("ledger.db"), Ok(2));
        }
        std::thread::sleep(Duration::from_micros(random.random_range(0..40_000)));
    }
    let daemon = line.daemon();
    keep_running_until(&line, "the second order", |status| {
        status["orders"][0]["state"] == "filled"
    });
    line.say("order cancel first");
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
    let log = daemon.log();
    let with_jobs =
        log.lines().filter(|it| it.contains("started") && !it.ends_with("carried over 0"));
    assert!(with_jobs.count() > KILLS / 2, "too few kills fell while jobs were open");
    assert!(!log.contains("ERROR") && !log.contains("no open job"), "{log}");
}
