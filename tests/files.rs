//! Each form that people save a file in gives the result of the clean file.

use rust_xlsxwriter::Workbook;
use serde_json::{Value, json};

use crate::common::Scratch;

const BOARDS: &str = r#"{"id":"é1","unit":"in","length":65,"width":4.125,"defects":[]}
{"id":"é2","unit":"in","length":47,"width":1.5,"defects":[]}
"#;
const ORDER: &str = "id,length,width,demand,value\nTür,18.5,2.5,1200,90\nRail,46.25,1.5,30,70\n";
const SHEETS: &str = "id,length,width\nFöhre,2440,1220.5\n";
const CONFIG: &str = "# Säge 1\n[machine.rip]\nkerf = \"3/16\"\n";

const SOLVE: &str = "solve --boards boards --order order --solver cory";
const PANEL: &str = "panel --sheets sheets --order parts --unit mm --kerf 3";

fn mill() -> Scratch {
    let mill = Scratch::new();
    mill.write("boards", BOARDS).write("order", ORDER).write("config", CONFIG);
    mill.write("sheets", SHEETS).write("parts", "id,length,width,demand\nSide,2440,1220.5,2\n");
    mill
}

/// What the command prints, less its timings.
fn result(mill: &Scratch, command: &str) -> Vec<Value> {
    let mut lines = mill.json(command);
    for line in &mut lines {
        line.as_object_mut().unwrap().retain(|key, _| !key.ends_with("_micros"));
    }
    lines
}

fn assert_alike(command: &str, name: &str, forms: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let mill = mill();
    let clean = result(&mill, command);
    for form in forms {
        mill.write(name, &form);
        assert_eq!(result(&mill, command), clean, "{}", String::from_utf8_lossy(form.as_ref()));
    }
}

/// The text with Windows line ends, in UTF-8 and both kinds of UTF-16, with and without a mark.
fn unicode(text: &str) -> Vec<Vec<u8>> {
    let encodings = |mark| {
        let text = format!("{mark}{}", text.replace('\n', "\r\n"));
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.clone().into_bytes()]
    };
    ["", "\u{feff}"].into_iter().flat_map(encodings).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

fn workbook(csv: &str) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    workbook.save_to_buffer().unwrap()
}

/// A clean list with each separator, encoding and surrounding that a spreadsheet gives it.
fn saved_forms(clean: &str) -> Vec<Vec<u8>> {
    let dressed = format!("Week 12,,\n\n{}Total,,\n", clean.replace('\n', "\n,,\n"));
    let german = dressed.replace(',', ";").replace('.', ",");
    let mut forms = unicode(&clean.replace(',', "\t"));
    forms.extend([windows_1252(clean), windows_1252(&german), workbook(clean), workbook(&dressed)]);
    forms.extend([clean.replace(',', ";"), dressed].map(String::into_bytes));
    forms
}

#[test]
fn the_clean_files_give_plans_with_their_names_and_sizes() {
    let mill = mill();
    let plans = mill.json(SOLVE);
    assert_eq!((&plans[0]["board"], &plans[0]["value"]), (&json!("é1"), &json!(340)));
    assert_eq!(plans[1]["parts"], json!([{"size":"Rail","x0":0.375,"y0":0,"x1":46.625,"y1":1.5}]));
    let panels = &mill.json(PANEL)[0];
    assert_eq!(
        (&panels["sheets_used"], &panels["patterns"][0]["sheet"]),
        (&json!(2), &json!("Föhre"))
    );
}

#[test]
fn an_order_however_it_is_saved() {
    assert_alike(SOLVE, "order", saved_forms(ORDER));
}

#[test]
fn a_sheet_list_however_it_is_saved() {
    assert_alike(PANEL, "sheets", saved_forms(SHEETS));
}

#[test]
fn an_order_however_it_is_typed() {
    let forms = [
        "QTY,Notes,Width (in),Part,Value,Length (mm)\n\"1,200\",rush,2.5,Tür,90,469.9\n30,,1.5,Rail,70,\"1,174.75\"\n",
        "Name;Length;Width;Quantity;Value\nTür;18,5;2,5;1.200;90\nRail;46,25;1,5;30;70\nTotal;;;1.230;\n",
        "id,length,width,demand,value\nTür,18 1/2,2-1/2,1200,90\nRail,3' 10 1/4\",1½,30,70\n",
        "id,length,width,demand,value\nTür,18½,63.5 mm,1200,90\nRail,46¼,3.81 cm,30,70\n",
    ];
    assert_alike(SOLVE, "order", forms);
    assert_alike(SOLVE, "order", forms.map(windows_1252));
}

#[test]
fn boards_and_the_config_as_windows_saves_them() {
    assert_alike(SOLVE, "boards", unicode(BOARDS));
    assert_alike(&format!("{SOLVE} --config config"), "config", unicode(CONFIG));
}

#[test]
fn a_refusal_exits_2_and_names_the_file_the_line_and_the_cause() {
    let trimmed = "machine.stages = 2\nmachine.rip = { edge_trim = 0.25, spacing = 2 }";
    for (name, contents, wanted) in [
        ("order", ORDER.replace("1.5", "2-Jan"), "order, line 3, `width`: \"2-Jan\" is a date"),
        (
            "order",
            "l,w,qty\n450,45,1".into(),
            "order, line 2: the order looks to be in millimetres",
        ),
        ("order", String::new(), "order: the file is empty"),
        (
            "config",
            trimmed.into(),
            "order, line 3, `width`: the machine cannot cut 46 1/4 x 1 1/2 in",
        ),
        (
            "config",
            CONFIG.replace("kerf", "kref"),
            "config, line 3, `machine.rip.kref`: there is no such key. Did you mean `kerf`?",
        ),
        ("boards", BOARDS.replace("47", "4700"), "boards, line 2, `length`: 4700 in is not"),
        ("boards", BOARDS[..100].into(), "boards, line 2"),
    ] {
        let message = mill().write(name, contents).refusal(&format!("{SOLVE} --config config"));
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn the_examples_in_the_manual_load() {
    let example = |language: &str| {
        let (_, rest) =
            include_str!("../docs/files.md").split_once(&format!("```{language}\n")).unwrap();
        rest.split_once("```").unwrap().0
    };
    let mill = mill();
    mill.write("order", example("csv")).write("boards", example("json"));
    assert_ne!(mill.json(SOLVE)[0]["parts"], json!([]));
    mill.write("order.csv", ORDER.replace("1.5", "2-Jan"));
    assert_eq!(mill.refusal("solve --boards boards --order order.csv"), example("text"));
}

#[test]
fn a_preview_shows_the_sizes_and_all_that_was_ignored() {
    let mill = mill();
    mill.write(
        "order",
        "Week 12\nPart,Length,Width,Qty,Wood\nRail,1' 6\",50.8 mm,10,Oak\nTotal,,,10,\n",
    );
    let preview = &mill.json("preview order")[0];
    let size = ["length", "width", "demand", "species"].map(|key| &preview["sizes"][0][key]);
    assert_eq!(json!(size), json!([18, 2, 10, null]));
    assert_eq!(
        [&preview["ignored_columns"], &preview["ignored_lines"]],
        [&json!(["Wood"]), &json!([1, 4])]
    );
    assert!(mill.text("preview order").contains("Rail  18 x 2 in"));
}

#[test]
fn a_preview_names_the_layout_and_why_each_line_is_skipped() {
    let mill = mill();
    mill.write(
        "order",
        "Length,Width,Qty,Label,Enabled,Grain\n30,12,2,Side,true,w\n9,9,1,Lid,false,\n",
    );
    let preview = &mill.json("preview order --as panels")[0];
    assert_eq!(preview["layout"], "CutList Optimizer");
    assert_eq!(preview["skipped"], json!([{"line": 3, "reason": "switched off"}]));
    let size = ["length", "width", "rotate"].map(|key| &preview["sizes"][0][key]);
    assert_eq!(json!(size), json!([12, 30, false]));
    assert!(mill.text("preview order").contains("Line 3 is skipped: switched off."));
    let warning = String::from_utf8(mill.run(SOLVE).stderr).unwrap();
    assert!(warning.contains("warning: order: line 3 is skipped: switched off."), "{warning}");
}

#[test]
fn a_preview_tells_the_kinds_of_list_apart() {
    let mill = mill();
    for (file, kind) in [
        ("l,w,qty,price\n900,60,2,4\n", "order"),
        ("l,w,qty\n2400,1800,2\n", "panels"),
        ("l,w,on hand\n2440,1220,7\n", "sheets"),
    ] {
        assert_eq!(mill.write("list", file).json("preview list --unit mm")[0]["kind"], kind);
    }
    assert_eq!(mill.json("preview list --unit mm")[0]["sizes"][0]["stock"], 7);
}
