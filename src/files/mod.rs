//! The files that users bring and take away, and what their formats share. Their types stay apart
//! from the model's.

pub mod bin_ticket;
pub mod boards;
pub mod drawing;
mod error;
pub mod order;
pub mod panel_lists;
pub mod plan;
pub mod stations;
mod table;
#[cfg(test)]
mod tests;
pub mod text;
mod written;

pub use error::{InputError, describe_io};
use maud::{DOCTYPE, Markup, html};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
pub use table::{List, ListFormat, ListKind, Mapping, Reading};
pub use written::{Measure, MeasureError};

use crate::model::{Decimal, Rect, Unit};

/// Reads one whole document. An error is worded by `syntax`, and names the field that it is in.
fn parse_json<T: DeserializeOwned>(
    text: &str,
    syntax: impl Fn(&serde_json::Error) -> InputError,
) -> Result<T, InputError> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let parsed = serde_path_to_error::deserialize(&mut reader);
    let parsed = parsed.map_err(|error| match error.path().to_string().as_str() {
        "." | "?" => syntax(error.inner()),
        field => syntax(error.inner()).in_field(field),
    })?;
    reader.end().map_err(|error| syntax(&error))?;
    Ok(parsed)
}

/// The corners of a rectangle, in the unit of the document that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RectJson {
    pub x0: Decimal,
    pub y0: Decimal,
    pub x1: Decimal,
    pub y1: Decimal,
}

impl RectJson {
    pub fn new(rect: Rect, unit: Unit) -> Self {
        let [x0, y0, x1, y1] =
            [rect.x0, rect.y0, rect.x1, rect.y1].map(|v| Decimal::length(v, unit));
        Self { x0, y0, x1, y1 }
    }

    /// `None` if a corner is absurdly far away.
    pub fn resolve(self, unit: Unit) -> Option<Rect> {
        let [x0, y0, x1, y1] = [self.x0, self.y0, self.x1, self.y1].map(|v| unit.length(v.0));
        Some(Rect { x0: x0?, y0: y0?, x1: x1?, y1: y1? })
    }
}

/// A whole HTML document. `head` brings in its style, and `body` is that element.
pub fn html_page(title: &str, head: Markup, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                (head)
            }
            (body)
        }
    };
    page.into_string()
}
