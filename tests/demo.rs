//! The demo, which fails by itself unless the saws' tally equals the ledger's.

use serde_json::{Value, json};

use crate::common::Scratch;
use crate::common::line::SMALL_ORDER;

fn demo(scratch: &Scratch, flags: &str) -> Value {
    let summary = scratch.json(&format!("demo {flags}")).remove(0);
    assert_eq!(summary["filled"], true, "{flags}");
    for size in summary["sizes"].as_array().unwrap() {
        assert_eq!(size["cut"], size["demand"], "{flags}");
    }
    summary
}

#[test]
fn it_fills_the_sample_order_in_an_empty_folder_and_leaves_nothing_there() {
    let scratch = Scratch::new();
    assert_eq!(demo(&scratch, "")["surplus"], 0);
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 0);
}

#[test]
fn it_logs_one_line_a_board() {
    let scratch = Scratch::new();
    let output = scratch.write("order.csv", SMALL_ORDER).run("demo --pace-ms 5 --order order.csv");
    let log = String::from_utf8(output.stderr).unwrap();
    let lines: Vec<&str> = log.lines().filter(|line| line.contains("pine-0001")).collect();
    assert_eq!(lines.len(), 1, "{log}");
    assert!(lines[0].contains("INFO board pine-0001  180 x 10 1/2 in  rip "), "{log}");
    assert!(String::from_utf8(output.stdout).unwrap().contains("own tally agrees: 90 parts"));
}

#[test]
fn it_runs_over_serial_ports_with_both_saws_on_one_bus() {
    demo(Scratch::new().write("order.csv", SMALL_ORDER), "--serial --order order.csv");
}

#[test]
fn it_edges_waney_boards_and_saws_panels() {
    demo(&Scratch::new(), "--edger");
    demo(&Scratch::new(), "--panel");
}

#[test]
fn it_says_so_when_the_boards_run_out_even_if_their_ids_repeat() {
    let scratch = Scratch::new();
    let board =
        |length| json!({"id": "same", "unit": "mm", "length": length, "width": 50, "defects": []});
    scratch.write("boards.jsonl", format!("{}\n{}\n", board(1000), board(1010)));
    scratch.write("order.csv", "length,width,demand\n450,45,10\n");
    let summary = &scratch.json("demo --boards boards.jsonl --order order.csv --unit mm")[0];
    assert_eq!([&summary["filled"], &summary["boards"]], [&json!(false), &json!(2)]);
    assert_eq!(summary["sizes"][0]["cut"], 4);
}

#[test]
fn the_simulated_saws_run_every_kind_of_machine() {
    let travel = "travel = [[0, 19], [1, 20], [2, 21], [3, 22], [4, 23], [5, 24]]";
    let salvage = "[machine.random_length]\nlengths = [5, 20]\nmin_width = 1.5\n\
                   [machine.random_width]\nlengths = [10]\nwidths = [1, 4]\n[line]";
    let machines = [
        ("#first_cut = \"rip\"", "first_cut = \"crosscut\""),
        ("#first_cut = \"rip\"", "first_cut = \"both\""),
        ("#stages = 3", "stages = 2"),
        ("#lift = true", "lift = false\nedge_trim = 0.25"),
        (travel, "travel = [[-6, 6]]\npockets = [2.25, 1.75, 2.25, 1.75, 1.75, 2.25]"),
        ("[line]", salvage),
        ("[line]", "[edger]\nmode = \"skew\"\n[line]"),
        ("[line]", "[saws.edger]\ntcp = \"127.0.0.1:1\"\n[edger]\nby_value = true\n[line]"),
    ];
    let scratch = Scratch::new();
    scratch.write(
        "order.csv",
        "length,width,demand,grade\n30,2.25,90,\n12,1.75,150,c1f\n20,1.75,90,sound\n",
    );
    for (old, new) in machines {
        let config = include_str!("../config/roughmill.toml").replacen(old, new, 1);
        assert!(config.contains(new));
        let config = config
            .replace("[scanners.ultrasonic]\nlisten = 7001", "[scanners.boards]\nlisten = 7001");
        let config = config.replace("[scanners.laser]\nlisten = 7002", "");
        // With no margin, the slightest error in where a saw finds the wood spoils a part.
        scratch.write("line.toml", config.replace("defect_margin = 0.125", "defect_margin = 0"));
        println!("{new}");
        demo(&scratch, "--config line.toml --order order.csv");
    }
}

#[test]
fn the_simulated_devices_never_leave_this_machine() {
    let scratch = Scratch::new();
    let config = include_str!("../config/roughmill.toml");
    for link in
        ["tcp = \"plc.invalid:502\"", "serial = \"/dev/ttyNONE0\"", "serial = \"line.toml\""]
    {
        scratch.write(
            "line.toml",
            config
                .replace("tcp = \"127.0.0.1:5021\"", link)
                .replace("127.0.0.1:5022", "x.invalid:1"),
        );
        assert!(scratch.refusal("sim line --config line.toml").contains("cannot be simulated"));
    }
}

#[test]
fn a_line_with_all_three_feeds_can_be_rehearsed() {
    let scratch = Scratch::new();
    let config = include_str!("../config/roughmill.toml").to_owned();
    scratch.write("line.toml", config + "[scanners.boards]\nconnect = 'scanner.invalid:1'\n");
    demo(scratch.write("order.csv", SMALL_ORDER), "--config line.toml --order order.csv");
}

#[test]
fn it_fills_an_order_from_crooked_boards_over_paced_wires_and_small_plcs() {
    demo(Scratch::new().write("order.csv", SMALL_ORDER), "--realistic --order order.csv");
}

#[test]
fn no_part_holds_a_pin_knot_unless_a_filter_drops_it() {
    let scratch = Scratch::new();
    let knots =
        [12, 36, 60, 84].map(|x| json!({"x0": x, "y0": 1, "x1": f64::from(x) + 0.25, "y1": 1.25}));
    let strip = |id: u8| {
        json!({"id": id.to_string(), "unit": "in", "length": 96, "width": 2.25, "defects": knots})
            .to_string()
    };
    scratch.write("strips.jsonl", Vec::from_iter((0..10).map(strip)).join("\n"));
    scratch.write("order.csv", "length,width,demand\n90,2.25,10\n20,2.25,30\n");
    let flags = "demo --boards strips.jsonl --order order.csv";
    let kept = &scratch.json(flags)[0];
    assert_eq!([&kept["sizes"][0]["cut"], &kept["sizes"][1]["cut"], &kept["spoiled"]], [0, 30, 0]);

    let filter = "[scanners.ultrasonic]\nleast_defect = 0.3";
    let config = include_str!("../config/roughmill.toml").replace("[scanners.ultrasonic]", filter);
    let filtered =
        &scratch.write("line.toml", config).json(&format!("{flags} --config line.toml"))[0];
    assert!(filtered["spoiled"].as_u64() > Some(0), "{filtered}");
}
