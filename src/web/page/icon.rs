//! The small shapes that mark each state on the page.

use maud::{Markup, html};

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
