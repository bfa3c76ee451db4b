//! Keeps a fault that recurs from flooding the log.

use std::collections::BTreeMap;
use std::time::Duration;

const WINDOW: Duration = Duration::from_secs(30);

/// One line for the log.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub warning: bool,
    pub text: String,
}

/// For each topic, how much has been logged lately and what is being held back.
#[derive(Default)]
pub struct Repeats(BTreeMap<String, Window>);

struct Window {
    opened: Duration,
    /// How many more messages pass at once.
    room: u32,
    held_back: u32,
    latest: Option<Message>,
}

impl Repeats {
    /// Lets the first `burst` messages on a topic through, and holds the rest back for a summary.
    pub fn admit(
        &mut self,
        topic: &str,
        burst: u32,
        message: Message,
        now: Duration,
    ) -> Option<Message> {
        let fresh = Window { opened: now, room: burst, held_back: 0, latest: None };
        let window = self.0.entry(topic.to_owned()).or_insert(fresh);
        if window.room > 0 {
            window.room -= 1;
            return Some(message);
        }
        (window.held_back, window.latest) = (window.held_back + 1, Some(message));
        None
    }

    /// One line for each window that has ended with messages held back. It gives the latest.
    pub fn summaries(&mut self, now: Duration) -> Vec<Message> {
        let mut summaries = Vec::new();
        self.0.retain(|_, window| {
            if now.saturating_sub(window.opened) < WINDOW {
                return true;
            }
            let Some(Message { warning, text }) = window.latest.take() else { return false };
            let text = match window.held_back {
                1 => text,
                count => format!("{text} [the last of {count} like it in {} s]", WINDOW.as_secs()),
            };
            summaries.push(Message { warning, text });
            (window.opened, window.held_back) = (now, 0);
            true
        });
        summaries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_that_recurs_is_told_once_then_summarised_then_forgotten() {
        let mut repeats = Repeats::default();
        let mut say = |second| {
            let (text, now) = (format!("noise {second}"), Duration::from_secs(second));
            let told = repeats.summaries(now).into_iter();
            let message = repeats.admit("noise", 1, Message { warning: true, text }, now);
            told.chain(message).map(|message| message.text).collect::<Vec<_>>()
        };
        let told: Vec<String> = (0..=30).chain([70, 100, 140]).flat_map(&mut say).collect();
        let summary = "noise 29 [the last of 29 like it in 30 s]";
        assert_eq!(told, ["noise 0", summary, "noise 30", "noise 70", "noise 100"]);
        assert_eq!(say(170), ["noise 140"]);
        assert_eq!(repeats.summaries(Duration::from_secs(200)).len(), 1);
        assert!(repeats.summaries(Duration::from_secs(230)).is_empty() && repeats.0.is_empty());
    }
}
