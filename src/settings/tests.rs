use super::*;

const SHIPPED: &str = include_str!("../../config/roughmill.toml");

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
    let [shipped, stated] =
        [SHIPPED.to_owned(), stated.collect()].map(|it| line_from(it.as_bytes()).unwrap());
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
        assert!(
            refusal(&format!("machine.rip.kerf = {value}")).contains("machine.rip.kerf"),
            "{value}"
        );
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
    assert_eq!(feed.scanners[0].source.to_string(), "127.0.0.1:7002");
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
    assert!(
        refusal(&both("serial = 'a'", "serial = 'a', unit_id = 2, baud = 9600"))
            .contains("serial settings")
    );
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

/// Every key that a table takes, learnt from the refusal of one that it does not.
fn keys_of(table: &str) -> Vec<String> {
    let text = format!(
        "{}nonsense = 1",
        if table.is_empty() { String::new() } else { format!("[{table}]\n") }
    );
    let error = toml::from_str::<ConfigFile>(&text).err().unwrap();
    assert!(error.message().starts_with("unknown field"), "{table}: {error}");
    error.message().split('`').skip(3).step_by(2).map(str::to_owned).collect()
}

#[test]
fn the_manual_names_every_key_and_its_examples_load() {
    let manual = include_str!("../../docs/config.md");
    let tables = "machine machine.rip machine.crosscut machine.rerip machine.grades.any machine.random_length \
        machine.random_width line lot edger edger.filter controller controller.fuzzy scanners scanners.laser \
        saws.rip orders ledger control web log report";
    for table in tables.split_whitespace().chain([""]) {
        for key in keys_of(table) {
            let named = [format!("`{key}`"), format!("{key}]"), format!("[{key}.")];
            assert!(
                named.iter().any(|it| manual.contains(it)),
                "{table}.{key} is not in the manual"
            );
        }
    }
    for example in manual.split("```toml\n").skip(1) {
        Settings::from_text(example.split("```").next().unwrap()).unwrap();
    }
}
