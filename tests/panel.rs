//! `roughmill panel`, as a user runs it.

use serde_json::{Value, json};

use crate::common::Scratch;

const PANEL: &str = "panel --sheets sheets.csv --order order.csv --unit mm --kerf 4";
const SHEET: &str = "id,length,width\nP1,2004,1004\n";

fn shop(sheets: &str, order: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("sheets.csv", sheets).write("order.csv", order);
    scratch
}

fn plan(shop: &Scratch, flags: &str) -> Value {
    shop.json(&format!("{PANEL} {flags}")).remove(0)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The sum over a plan's patterns of their count, times what `each` finds in one.
fn total(plan: &Value, each: impl Fn(&Value) -> usize) -> u64 {
    let patterns = list(&plan["patterns"]).iter();
    patterns.map(|pattern| pattern["count"].as_u64().unwrap() * each(pattern) as u64).sum()
}

#[test]
fn both_methods_fill_the_order_exactly_with_patterns_that_sequence_accepts() {
    let shop = shop(SHEET, "id,length,width,demand\nA,1000,500,7\nB,640,310,11\nC,420,90,5\n");
    for method in ["patterns", "cards"] {
        let plan = plan(&shop, &format!("--method {method}"));
        for (size, demand) in [("A", 7), ("B", 11), ("C", 5)] {
            let of_size =
                |p: &Value| list(&p["parts"]).iter().filter(|p| p["size"] == size).count();
            assert_eq!(total(&plan, of_size), demand, "{method} {size}");
        }
        assert_eq!(plan["sheets_used"], total(&plan, |_| 1));
        for pattern in list(&plan["patterns"]) {
            shop.write("d.json", pattern.to_string());
            assert_eq!(shop.json("sequence d.json")[0]["accepted"], true);
        }
    }
}

#[test]
fn kerf_and_trim_each_cost_their_wood() {
    let shop = shop(SHEET, "id,length,width,demand\nA,1000,500,4\n");
    let snug = plan(&shop, "");
    assert_eq!([&snug["sheets_used"], &snug["lower_bound"]], [1, 1]);
    assert_eq!(snug["optimal"], true);
    let wider_blade = &shop.json(&PANEL.replace("--kerf 4", "--kerf 4.01"))[0];
    assert_eq!(wider_blade["sheets_used"], 4);
    let trimmed = plan(&shop, "--trim 10");
    assert_eq!(trimmed["sheets_used"], 4);
    let part = json!({"size": "A", "x0": 10, "y0": 10, "x1": 1010, "y1": 510, "turned": false});
    assert_eq!(trimmed["patterns"][0]["parts"], json!([part]));
}

#[test]
fn a_part_turns_only_if_the_order_or_the_flag_lets_it_and_the_order_has_the_last_word() {
    for (cell, flag, turns) in
        [("", "", false), ("", "--rotate", true), ("yes", "", true), ("no", "--rotate", false)]
    {
        let shop = shop(SHEET, &format!("id,length,width,demand,rotate\nA,900,1900,1,{cell}\n"));
        match turns {
            true => assert_eq!(plan(&shop, flag)["patterns"][0]["parts"][0]["turned"], true),
            false => {
                assert!(shop.refusal(&format!("{PANEL} {flag}")).contains("size A fits on no"))
            }
        }
    }
}

#[test]
fn cheap_sheets_go_first_as_far_as_their_stock() {
    let sheets = "id,length,width,cost,stock\nnew,2004,1004,50,\noffcut,1000,1004,10,2\n";
    let plan = plan(&shop(sheets, "id,length,width,demand\nA,1000,500,8\n"), "");
    assert_eq!([&plan["cost"], &plan["cost_lower_bound"]], [70, 70]);
    assert_eq!(total(&plan, |pattern| usize::from(pattern["sheet"] == "offcut")), 2);
}

/// The plan that a failing command prints, with its exit code and its message.
fn failure(shop: &Scratch, flags: &str) -> (Value, Option<i32>, String) {
    let output = shop.run(&format!("{PANEL} {flags} --json"));
    let plan = serde_json::from_slice(&output.stdout).unwrap();
    (plan, output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn too_little_stock_gives_the_plan_for_what_fits_and_fails() {
    let sheets = "id,length,width,stock\nP1,2004,1004,1\nlong,3000,1004,0\n";
    let shop = shop(sheets, "id,length,width,demand\nA,1000,500,5\nB,2900,300,1\n");
    for method in ["patterns", "cards"] {
        let (plan, code, message) = failure(&shop, &format!("--method {method}"));
        assert!(code == Some(2) && message.contains("cannot hold the order"), "{message}");
        assert_eq!(total(&plan, |pattern| list(&pattern["parts"]).len()), 4);
        assert_eq!([&plan["filled"], &plan["optimal"]], [false, false]);
        let left = list(&plan["left_over"]).iter().map(|size| [&size["id"], &size["demand"]]);
        assert_eq!(json!(Vec::from_iter(left)), json!([["A", 1], ["B", 1]]));
    }
    let text = String::from_utf8(shop.run(PANEL).stdout).unwrap();
    assert!(text.contains("4 parts from 1 sheet") && text.contains("left over"), "{text}");
}

const MIXED: &str = "id,length,width,demand,material,thickness\nside,900,400,1,Oak ply,19\n\
    top,900,400,1,oak ply,3/4 in\nback,900,400,1,Oak ply,6\nbase,900,400,1,MDF,19\n";

/// Each pattern's sheet and the sizes on it.
fn loads(plan: &Value) -> Vec<String> {
    let load = |pattern: &Value| {
        let mut sizes =
            Vec::from_iter(list(&pattern["parts"]).iter().map(|it| it["size"].as_str().unwrap()));
        sizes.sort_unstable();
        format!("{}: {}", pattern["sheet"].as_str().unwrap(), sizes.join(" "))
    };
    let mut loads = Vec::from_iter(list(&plan["patterns"]).iter().map(load));
    loads.sort();
    loads
}

#[test]
fn each_material_and_thickness_has_sheets_of_its_own() {
    let any = shop(SHEET, MIXED);
    let mixed = plan(&any, "--cut-list cuts.csv");
    assert_eq!(loads(&mixed), ["P1: back", "P1: base", "P1: side top"]);
    assert_eq!([&mixed["lower_bound"], &mixed["patterns"][1]["thickness"]], [3, 6]);
    assert!(any.read("cuts.csv").contains(",\"Oak ply, 6 mm\""));
    assert_eq!(loads(&plan(&any, "--method cards"))[..2], ["P1: back", "P1: base"]);
    assert_eq!(any.json(&format!("{PANEL} --fullest")).len(), 3);
    let sheets = "id,length,width,material,thickness\nthin,2004,1004,Oak ply,6\n\
        thick,2004,1004,OAK PLY,19\nMDF,1000,1000,,\n";
    let named = plan(&shop(sheets, MIXED), "");
    assert_eq!(loads(&named), ["MDF: base", "thick: side top", "thin: back"]);
}

#[test]
fn materials_share_a_stock_and_one_with_no_sheet_is_left_over() {
    let (plan, code, _) = failure(&shop("id,length,width,stock\nP1,2004,1004,2\n", MIXED), "");
    assert_eq!((&plan["sheets_used"], code), (&json!(2), Some(2)));
    let (plan, _, message) = failure(&shop("l,w,material\n2004,1004,Oak ply\n", MIXED), "");
    assert_eq!(plan["left_over"][0]["id"], "base");
    assert!(message.contains("material of size base (MDF, 19 mm)"), "{message}");
    let either = shop("l,w,thickness\n2004,1004,6\n2004,1004,18\n", "l,w,qty\n900,400,1\n");
    assert!(either.refusal(PANEL).contains("has no thickness"));
}

#[test]
fn the_waste_is_gathered_into_an_offcut_that_reads_back_as_a_sheet() {
    // In one column the three leave 1500 x 1004. In one row they leave only 2004 x 700.
    let shop = shop(SHEET, "id,length,width,demand,material\nA,500,300,3,Birch\n");
    let first = plan(&shop, "--offcuts offcuts.csv");
    let offcut = ["length", "width", "stock", "material"].map(|key| &first["offcuts"][0][key]);
    assert_eq!(json!(offcut), json!([1500, 1004, 1, "Birch"]));
    shop.write("order.csv", "id,length,width,demand,material\nB,1500 mm,1004 mm,1,Birch\n");
    let second = &shop.json("panel --sheets offcuts.csv --order order.csv")[0];
    assert_eq!(
        [&second["patterns"][0]["sheet"], &second["yield"]],
        [&json!("offcut 1"), &json!(1)]
    );
    assert_eq!(plan(&shop, "--min-offcut 501")["offcuts"], json!([]));
}

#[test]
fn either_list_may_lack_a_header() {
    let (sheets, order) = ("P1,2004,1004\n", "8,500,1000\n");
    for (sheets, order, flags) in [
        (SHEET, order, "--columns demand,width,length"),
        (sheets, "l,w,qty\n1000,500,8\n", "--columns id,length,width"),
        (sheets, order, "--columns demand,width,length --sheet-columns id,length,width"),
    ] {
        assert_eq!(plan(&shop(sheets, order), flags)["sheets_used"], 2, "{flags}");
    }
}

#[test]
fn a_stage_limit_costs_a_sheet_where_a_third_stage_would_save_it() {
    let shop = shop(SHEET, "id,length,width,demand\nA,1000,1004,1\nB,1000,500,2\n");
    for (flags, sheets) in [("2 --first-cut rip", 2), ("3 --first-cut rip", 1), ("2", 1)] {
        assert_eq!(plan(&shop, &format!("--stages {flags}"))["sheets_used"], sheets, "{flags}");
    }
}

#[test]
fn the_cut_list_and_the_drawings_follow_the_plan_and_take_any_id() {
    let shop = shop(SHEET, "id,length,width,demand\n=<b>,1000,500,8\n");
    plan(&shop, "--first-cut rip --cut-list cuts.csv --drawings plan.html");
    let rows = [
        "1,P1,2,1,1,rip,mm,2004,1004,500,500,",
        "1,P1,2,2,2,crosscut,mm,2004,500,1000,1000,\"'=<b>, =<b>\"",
        "1,P1,2,3,2,crosscut,mm,2004,500,1000,1000,\"'=<b>, =<b>\"",
    ];
    assert_eq!(shop.read("cuts.csv").lines().skip(1).collect::<Vec<_>>(), rows);
    let page = shop.read("plan.html");
    assert_eq!(["<svg", "<circle", "<b>"].map(|tag| page.matches(tag).count()), [1, 3, 0]);
}

#[test]
fn an_output_never_replaces_an_input() {
    let order = "id,length,width,demand\nA,1000,500,1\n";
    let shop = shop(SHEET, order);
    for flags in ["--cut-list order.csv", "--drawings sheets.csv", "--drawings a --cut-list a"] {
        assert!(shop.refusal(&format!("{PANEL} {flags}")).contains("Write to another file"));
    }
    assert_eq!([shop.read("order.csv"), shop.read("sheets.csv")], [order, SHEET]);
}

#[test]
fn cards_come_in_eight_variants() {
    let shop = shop(SHEET, "id,length,width,demand\nA,450,300,1\nB,210,130,1\n");
    let cards = shop.json(&format!("{PANEL} --rotate --cards 50"));
    assert!((1..=8).all(|variant| cards.iter().any(|card| card["variant"] == variant)));
    assert!(
        cards.iter().all(|card| card["sawable"] == true && card["yield"].as_f64() >= Some(0.5))
    );
}

#[test]
fn the_papers_kerf_rule_is_labelled_and_gives_nothing_to_saw_from() {
    // Two parts of 1002 fill the length only if no kerf lies between them.
    let shop = shop(SHEET, "id,length,width,demand\nA,1002,500,1\n");
    assert_eq!(shop.json(&format!("{PANEL} --cards 90")), [] as [Value; 0]);
    let paper = format!("{PANEL} --cards 90 --paper-kerf");
    let card = &shop.json(&paper)[0];
    assert_eq!((&card["sawable"], card.get("pattern")), (&json!(false), None));
    assert!(shop.text(&paper).contains("NOT FOR SAWING"));
    shop.refusal(&format!("{paper} --cut-list cuts.csv"));
    shop.refusal(&format!("{PANEL} --paper-kerf"));
}

#[test]
fn the_fullest_pattern_ignores_demand() {
    let pattern = plan(&shop(SHEET, "id,length,width,demand\nA,1000,500,1\n"), "--fullest");
    assert_eq!((&pattern["area"], &pattern["optimal"]), (&json!(2_000_000), &json!(true)));
}

#[test]
fn inches_are_the_default_and_print_as_exact_decimals() {
    let shop = shop("id,length,width\nply,96,48\n", "length,width,demand\n47 15/16,23.9,4\n");
    let plan = &shop.json("panel --sheets sheets.csv --order order.csv")[0];
    let part = &plan["patterns"][0]["parts"][3];
    assert_eq!(["x0", "y0", "y1"].map(|key| &part[key]), [48.0625, 24.025, 47.925]);
}
