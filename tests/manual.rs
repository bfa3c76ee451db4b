//! Keeps the README and the manual true. The config reference has its own test in `settings`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::Scratch;
use crate::common::line::TestLine;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    pages.chain([root.join("README.md")]).map(read).collect()
}

/// The arguments of each `roughmill` command in a page's shell examples.
fn commands(page: &str) -> Vec<String> {
    let blocks = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
    let script = blocks.collect::<String>().replace("\\\n", " ");
    let starts = ["roughmill ", "sudo roughmill ", "cargo run --release -- "];
    let arguments = |line: &str| {
        let rest = starts.iter().find_map(|start| line.trim().strip_prefix(start))?;
        Some(rest.split(['#', '|', '>', '&', ';']).next()?.trim().to_owned())
    };
    script.lines().filter_map(arguments).collect()
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (path, text) in pages() {
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", path.display());
            let has_section =
                |page: String| page.lines().any(|it| it.starts_with('#') && anchor(it) == section);
            assert!(
                section.is_empty() || has_section(fs::read_to_string(target).unwrap()),
                "{}: {link}",
                path.display()
            );
        }
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || include_str!("../README.md").contains(&format!("(docs/{name})")),
            "{name}"
        );
    }
}

#[test]
fn every_example_uses_commands_and_flags_that_exist() {
    let scratch = Scratch::new();
    let examples: Vec<String> = pages().iter().flat_map(|(_, page)| commands(page)).collect();
    assert!(examples.len() > 30);
    for example in examples.iter().filter(|example| !example.contains('$')) {
        // What is quoted is one word.
        let words: String = example.split('"').step_by(2).collect::<Vec<_>>().join("quoted");
        assert!(scratch.text(&format!("{words} --help")).contains("Usage:"), "{example}");
    }
}

#[test]
fn the_operators_examples_run_as_written() {
    let line = TestLine::new();
    line.edit("[orders]", &format!("[saws.panel]\ntcp = \"{}:5023\"\n[orders]", line.host));
    line.write("doors.csv", "id,length,width,demand\nsill,25,3 1/4,100000\n")
        .write("cabinets.csv", "id,length,width,demand\nside,34,23,4\n")
        .write("sheets.csv", "id,length,width\nply,96,48\n");
    let (_devices, mut daemon) = (line.devices("--pace-ms 20"), line.daemon());
    for example in commands(include_str!("../docs/operating.md")) {
        match example.split(' ').take(2).collect::<Vec<_>>()[..] {
            ["order", "hold"] => {
                line.wait_for("some sills", |it| {
                    it["orders"][0]["sizes"][0]["made"].as_u64() >= Some(3)
                });
            }
            // No PLC has restarted, so there is nothing to settle.
            ["settle", _] => {
                assert!(
                    line.refusal(&format!("{example} --config line.toml")).contains("Job 31 is")
                );
                continue;
            }
            ["restore", _] => daemon.stop(),
            _ => {}
        }
        line.say(&example);
    }
}

#[test]
fn init_writes_a_line_that_runs_and_overwrites_nothing() {
    let scratch = Scratch::new();
    scratch.text("init");
    assert_eq!(
        scratch.json("demo --config roughmill.toml --order sample-order.csv")[0]["filled"],
        true
    );
    assert!(scratch.write("roughmill.toml", "mine").refusal("init").contains("already there"));
    assert_eq!(scratch.read("roughmill.toml"), "mine");
}
