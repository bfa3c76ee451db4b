//! The live page: a frame that loads once, and its content, which a script fetches anew.

mod boards;
mod icon;
mod orders;
mod state;
mod trends;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use jiff::tz::TimeZone;
use maud::{DOCTYPE, Markup, html};

use super::stale::STALE;
use crate::files::drawing::board::textures;
use crate::status::View;

pub const STYLE: &str = include_str!("page.css");
pub const SCRIPT: &str = include_str!("page.js");
pub const ICON: &str = include_str!("icon.svg");

/// A wall display is never reloaded by hand, so it reloads itself when this changes.
pub static EDITION: LazyLock<String> = LazyLock::new(|| {
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), STYLE, SCRIPT).hash(&mut hasher);
    format!("{:x}", hasher.finish())
});

pub fn frame() -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "roughmill" }
                link rel="icon" href="icon.svg";
                link rel="stylesheet" href="page.css";
                script src="page.js" defer {}
            }
            body data-edition=(*EDITION) data-stale-ms=(STALE.as_millis()) {
                svg .textures aria-hidden="true" { (textures()) }
                div #stale role="alert" hidden {
                    strong { "Not live" }
                    div {
                        p #silence {}
                        p { "Check the network, and " code { "systemctl status roughmill" } "." }
                    }
                }
                main #live { noscript { "This page needs JavaScript. Try " code { "roughmill status" } "." } }
            }
        }
    };
    page.into_string()
}

pub fn live(View { status, boards }: &View, zone: &TimeZone) -> Markup {
    html! {
        (state::header(status, zone))
        (state::alarms(&status.alarms))
        (boards::current(boards.last().map(|record| &**record), status.unit))
        div .columns {
            div .history { (boards::earlier(boards, status.unit)) (trends::yields(boards)) }
            (orders::draw(status, boards))
        }
        (state::links(status))
    }
}
