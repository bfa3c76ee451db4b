//! The live page: a frame that loads once, and its content, which a script fetches anew.

mod bins;
mod boards;
mod orders;
mod state;
mod trends;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use jiff::tz::TimeZone;
use maud::{Markup, html};

use super::STALE;
use crate::files::drawing::board::textures;
use crate::files::html_page;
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
    let body = html! {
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
    };
    let head = html! {
        link rel="icon" href="icon.svg";
        link rel="stylesheet" href="page.css";
        script src="page.js" defer {}
    };
    html_page("roughmill", head, body)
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

/// A shape beside a state, so that no meaning rests on colour alone. Each is an SVG path, since a
/// display may have few fonts.
#[derive(Clone, Copy)]
pub enum Icon {
    Running,
    Held,
    Alarm,
    Good,
    Bad,
    Waiting,
}

impl maud::Render for Icon {
    fn render(&self) -> Markup {
        let path = match self {
            Self::Running => "M4 2l18 10L4 22z",
            Self::Held => "M4 2h6v20H4zm10 0h6v20h-6z",
            Self::Alarm => "M12 1l12 21H0zm-1.4 7.5v7h2.8v-7zm0 8.5v2.8h2.8V17z",
            Self::Good => "M1 13l3-3 5 5L20 4l3 3L9 21z",
            Self::Bad => "M2 5l3-3 7 7 7-7 3 3-7 7 7 7-3 3-7-7-7 7-3-3 7-7z",
            Self::Waiting => "M1 10h5v5H1zm8.5 0h5v5h-5zm8.5 0h5v5h-5z",
        };
        html! { svg .icon viewBox="0 0 24 24" aria-hidden="true" { path d=(path) fill-rule="evenodd" {} } }
    }
}
