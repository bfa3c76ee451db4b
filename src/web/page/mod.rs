//! The live page: a frame that loads once, and its content, which a script fetches anew.

mod bins;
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

/// Who a page is for.
#[derive(Clone, Copy)]
pub enum Page {
    /// The operator.
    Line,
    /// The person at the sorter.
    Bins,
}

pub fn frame(page: Page) -> String {
    let source = match page {
        Page::Line => "live",
        Page::Bins => "live-bins",
    };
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
            body data-source=(source) data-edition=(*EDITION) data-stale-ms=(STALE.as_millis()) {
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

pub fn live(page: Page, view: &View, zone: &TimeZone) -> Markup {
    html! {
        (state::header(&view.status, zone))
        (state::alarms(&view.status.alarms))
        @match page {
            Page::Line => (line(view)),
            Page::Bins => (bins::for_the_sorter(view, zone)),
        }
    }
}

fn line(View { status, boards, yields, .. }: &View) -> Markup {
    html! {
        (boards::current(boards.last().map(|record| &**record), status.unit))
        div .columns {
            div .history { (boards::earlier(boards, status.unit)) (trends::yields(yields)) }
            (orders::draw(status, boards))
        }
        (bins::summary(status))
        (state::links(status))
    }
}
