use super::keys::KEYS;
use super::*;

const SHIPPED: &str = include_str!("../../config/roughmill.toml");
const MANUAL: &str = include_str!("../../docs/config.md");

fn line_from(bytes: &[u8]) -> Result<Settings, InputError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Settings::load_line(file.path())
}

fn refusal(text: &str) -> String {
    Settings::from_text(text).unwrap_err().to_string()
}

#[test]
fn the_shipped_config_shows_the_true_defaults() {
    let is_default =
        |line: &str| line.starts_with('#') && line[1..].starts_with(char::is_alphabetic);
    let stated =
        SHIPPED.lines().map(|line| format!("{}\n", &line[usize::from(is_default(line))..]));
    let [shipped, stated] = [SHIPPED.to_owned(), stated.collect()]
        .map(|it| Settings { keys: StatedKeys::default(), ..line_from(it.as_bytes()).unwrap() });
    assert_eq!(format!("{shipped:?}"), format!("{stated:?}"));
}

#[test]
fn a_real_line_must_state_everything_that_is_measured() {
    for key in machine::MEASURED_KEYS {
        let mut config: toml::Value = toml::from_str(SHIPPED).unwrap();
        let (tables, name) = key.rsplit_once('.').unwrap();
        let table = tables.split('.').fold(&mut config, |table, name| &mut table[name]);
        table.as_table_mut().unwrap().remove(name).unwrap();
        let error = line_from(toml::to_string(&config).unwrap().as_bytes()).unwrap_err();
        assert_eq!(error.field.as_deref(), Some(key));
    }
}

#[test]
fn no_value_is_coerced() {
    for value in ["5.6", "-5.6", "nan", "'on'", "'007'", "true", "70000", "-1"] {
        let message = refusal(&format!("[saws.rip]\ntcp = 'plc:502'\nbase = {value}"));
        assert!(message.contains("line 3, `saws.rip.base`"), "{value}: {message}");
    }
    for value in ["nan", "inf", "-1", "'wide'", "3"] {
        let message = refusal(&format!("machine.rip.kerf = {value}"));
        assert!(message.contains("machine.rip.kerf"), "{value}");
    }
}

#[test]
fn a_misspelt_key_is_named_with_its_line_and_the_nearest_valid_one() {
    let message = refusal("\n[machine.rip]\nkref = 0.1");
    assert!(message.contains("line 3") && message.contains("Did you mean `kerf`?"), "{message}");
    assert!(refusal("[saws.ripp]\ntcp = 'a:1'").contains("`rip`"));
    assert!(refusal("[line]\nsolvers = ['corey']").contains("`cory`"));
}

#[test]
fn a_key_in_the_wrong_table_is_sent_to_its_own_and_a_strange_one_gets_the_list() {
    for (text, wanted) in [
        ("[machine.rip]\nend_trim = 1", "Did you mean `machine.crosscut.end_trim`?"),
        ("[machine]\nblades = 4", "Did you mean `machine.rip.blades`?"),
        ("[rip]", "Did you mean `machine.rip` or `saws.rip`?"),
        ("[machine.rip]\nunit = 'mm'", "`unit` belongs at the top"),
        ("[saws.rip]\nip = 'plc'", "`tcp`"),
    ] {
        assert!(refusal(text).contains(wanted), "{}", refusal(text));
    }
}

#[test]
fn a_value_that_is_not_toml_is_named_with_its_key_and_how_to_type_it() {
    for (typed, wanted) in [
        ("kerf = 1/8", "Put it in quotes: kerf = \"1/8\""),
        ("kerf = 3.2mm # new blades", "kerf = \"3.2mm\""),
        ("kerf = .125", "Write kerf = 0.125"),
        ("kerf = 0,125", "Write kerf = 0.125"),
        ("kerf = yes", "Write true or false"),
        ("kerf = \"C:\\Users\"", "single quotes"),
        ("kerf =\u{a0}1", "no-break space"),
        ("kerf = 1\nkerf = 2", "given twice"),
    ] {
        let message = refusal(&format!("[machine.rip]\n{typed}"));
        assert!(message.contains("`machine.rip.kerf`") && message.contains(wanted), "{message}");
    }
}

#[test]
fn a_real_line_whose_lengths_are_in_the_wrong_unit_is_refused() {
    for (old, new, key) in [
        ("unit = \"in\"", "unit = \"mm\"", "machine.rip.kerf"),
        ("defect_margin = 0.125", "defect_margin = 3", "machine.defect_margin"),
        ("end_trim = 0.5", "end_trim = 12", "machine.crosscut.end_trim"),
        ("shortest = 12", "shortest = 300", "machine.rerip.shortest"),
    ] {
        let error = line_from(SHIPPED.replace(old, new).as_bytes()).unwrap_err();
        assert_eq!(error.field.as_deref(), Some(key), "{error}");
    }
}

#[test]
fn windows_encodings_are_read_and_latin_1_is_refused() {
    let windows = format!("\u{feff}{}\n[lot]\nspecies = 'chêne'", SHIPPED).replace('\n', "\r\n");
    let utf_16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.as_bytes(), &utf_16] {
        assert_eq!(line_from(bytes).unwrap().rules.lot.species.as_deref(), Some("chêne"));
    }
    assert!(line_from(&[SHIPPED.as_bytes(), b"[lot]\nspecies = 'ch\xEAne'"].concat()).is_err());
}

#[test]
fn listeners_stay_on_loopback_unless_their_peers_are_named() {
    let feed = Settings::from_text("scanners.laser.listen = 7002").unwrap();
    assert_eq!(feed.scanners[0].link.source.to_string(), "127.0.0.1:7002");
    assert!(feed.service.web.unwrap().ip().is_loopback());
    assert!(refusal("scanners.laser.listen = '0.0.0.0:7002'").contains("scanners.laser.allow"));
}

#[test]
fn saws_may_share_a_plc_or_a_bus_but_not_registers() {
    let both = |rip: &str, crosscut: &str| {
        format!("[saws]\nrip = {{ {rip} }}\ncrosscut = {{ {crosscut} }}")
    };
    assert!(Settings::from_text(&both("tcp = 'a:1'", "tcp = 'a:1', base = 8000")).is_ok());
    assert!(Settings::from_text(&both("serial = 'a'", "serial = 'a', unit_id = 2")).is_ok());
    assert!(refusal(&both("tcp = 'a:1'", "tcp = 'a:1', base = 7999")).contains("overlap"));
    let slower = both("serial = 'a'", "serial = 'a', unit_id = 2, baud = 9600");
    assert!(refusal(&slower).contains("serial settings"));
}

#[test]
fn a_line_with_an_edger_filters_its_outlines() {
    let edger = Settings::from_text("[edger]").unwrap().rules.edger.unwrap();
    assert_eq!(edger.options.filter, Some(crate::edge::Filter::default()));
}

#[test]
fn a_scale_too_coarse_for_the_saw_is_refused() {
    let coarse = SHIPPED.replace("#scale = \"0.001 in\"", "scale = 0.01");
    assert_eq!(line_from(coarse.as_bytes()).unwrap_err().field.as_deref(), Some("saws.rip.scale"));
}

#[test]
fn a_lot_or_a_scale_that_no_board_could_have_is_refused() {
    assert!(refusal(&format!("lot.name = '{}'", "x".repeat(121))).contains("lot.name"));
    assert!(refusal("lot.species = ' '").contains("lot.species"));
    assert!(refusal("saws.rip = { tcp = 'a:1', scale = 1000 }").contains("saws.rip.scale"));
}

/// The path of every key at or under this one, as the config's structs have them.
fn keys_under(path: Vec<String>) -> Vec<Vec<String>> {
    let within = |name: &str| [&path[..], &[name.to_owned()]].concat();
    let names = source::keys_of(&path.join("."));
    if !names.is_empty() {
        return names.iter().flat_map(|name| keys_under(within(name))).collect();
    }
    let takes_any_name = !source::keys_of(&within("any").join(".")).is_empty();
    if takes_any_name { keys_under(within("any")) } else { vec![path] }
}

#[test]
fn every_key_has_one_record_and_every_record_has_a_key() {
    let paths = keys_under(Vec::new());
    let is_for = |key: &Key, path: &[String]| key.matches(path) && key.depth() == path.len();
    for path in &paths {
        let records = KEYS.iter().filter(|key| is_for(key, path)).count();
        assert_eq!(records, 1, "{} needs one record in src/settings/keys.rs", path.join("."));
    }
    for key in KEYS.iter() {
        assert!(paths.iter().any(|path| is_for(key, path)), "{} is no key", key.name);
    }
}

#[test]
fn a_reload_takes_the_keys_recorded_for_it_and_no_others() {
    let odd = "edger = {}\nmachine.grades.plain = {}\nlumber.species.'r. oak' = ['RO']\nlot = {}\n";
    let config = |rest: &str| Settings::from_text(&format!("{odd}{rest}")).unwrap();
    let old = config("line.bins = 9\nledger.path = 'a'\nsaws.rip.tcp = 'a:1'");
    let reloaded = "line.deadline_ms = 70\nledger.keep_scans = 2000\n";
    let new = config(&format!("{reloaded}ledger.path = 'b'\nsaws.rip.tcp = 'b:1'"));
    let taken = old.with_keys_of(&new, Applied::ByReload, Path::new("roughmill.toml")).unwrap();
    assert_eq!(taken, config(&format!("{reloaded}ledger.path = 'a'\nsaws.rip.tcp = 'a:1'")));
    assert_eq!(Key::summary(taken.keys.changed_in(&new.keys)), ["ledger.path", "[saws]"]);
}

#[test]
fn a_config_past_its_limit_is_refused_unparsed() {
    let padded = |bytes: u64, padding: u8| {
        let mut config = SHIPPED.as_bytes().to_vec();
        config.resize(bytes as usize, padding);
        line_from(&config)
    };
    assert!(padded(source::CONFIG_BYTES, b'#').is_ok());
    let problem = padded(source::CONFIG_BYTES + 1, b'[').unwrap_err().problem;
    assert_eq!(problem, "the file is past the limit of 256 KiB");
}

#[test]
fn the_manual_says_when_each_key_is_applied() {
    for (applied, when) in [
        (Applied::ByReload, "By a reload"),
        (Applied::WithTheMachine, "By a restart, and until then a reload applies nothing"),
        (Applied::ByReports, "By the next report"),
    ] {
        let keys = Key::summary(KEYS.iter().filter(|key| key.applied == applied).cloned());
        let row = format!("| {when} | `{}` |", keys.join("`, `"));
        assert!(MANUAL.contains(&row), "docs/config.md needs this row:\n{row}");
    }
}

#[test]
fn the_manual_names_every_key_and_its_examples_load() {
    for path in keys_under(Vec::new()) {
        for key in path.iter().filter(|&name| name != "any") {
            let named = [format!("`{key}`"), format!("{key}]"), format!("[{key}.")];
            let is_named = named.iter().any(|it| MANUAL.contains(it));
            assert!(is_named, "{} is not in docs/config.md", path.join("."));
        }
    }
    for example in MANUAL.split("```toml\n").skip(1) {
        Settings::from_text(example.split("```").next().unwrap()).unwrap();
    }
}
