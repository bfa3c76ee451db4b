//! How each scanner feed stands, and what that means for the infeed and the alarms.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::line::Alarm;
use crate::model::Feed;
use crate::scanner::LinkState;
use crate::settings::links::{FeedLink, FeedSource, Scanner};
use crate::status::Link;

/// How long a feed may listen in vain before that is an alarm. A pulled cable takes TCP another
/// ten seconds to notice, and the alarm is due within thirty.
const LONGEST_UNCONNECTED: Duration = Duration::from_secs(15);

/// How the scanners stand.
#[derive(Default)]
pub struct Feeds {
    /// Each feed's latest state, and since when. One that has yet to say anything is absent.
    links: BTreeMap<Feed, (LinkState, Duration)>,
    /// The sensors that are silent and the channels that are dead. They do not hold the infeed,
    /// since only moving wood can show that they have recovered.
    pub sensor_alarms: Vec<Alarm>,
}

impl Feeds {
    pub fn set_state(&mut self, feed: Feed, state: LinkState, now: Duration) {
        if self.state(feed) != Some(&state) {
            self.links.insert(feed, (state, now));
        }
    }

    /// Whether boards may be let into the scanners.
    pub fn are_ready(&self, scanners: &[Scanner]) -> bool {
        scanners.iter().all(|Scanner { feed, link, .. }| match self.state(*feed) {
            Some(LinkState::Up) => true,
            Some(LinkState::Unconnected) => !link.hold_if_unconnected,
            Some(LinkState::Down(_)) | None => false,
        })
    }

    /// A scanner may be switched off while the line has no work.
    pub fn alarm(&self, scanner: &Scanner, has_work: bool, now: Duration) -> Option<Alarm> {
        let FeedLink { name, source, .. } = &scanner.link;
        match self.links.get(&scanner.feed)? {
            (LinkState::Down(alarm), _) => Some(alarm.clone()),
            (LinkState::Unconnected, since) if has_work && now >= *since + LONGEST_UNCONNECTED => {
                let problem = format!("{name} ({source}) has no scanner connected to it");
                let remedy = "Check the scanner, its cable and the address that it sends to. A \
                              board with no scan is not cut.";
                Some(Alarm::new(format!("{name} link"), problem, remedy))
            }
            (LinkState::Up | LinkState::Unconnected, _) => None,
        }
    }

    pub fn status(&self, scanner: &Scanner, has_work: bool, now: Duration) -> Link {
        let Scanner { feed, link, .. } = scanner;
        let (up, state) = match self.state(*feed) {
            None => (false, "opening"),
            Some(_) if self.alarm(scanner, has_work, now).is_some() => (false, "down"),
            Some(_) if matches!(link.source, FeedSource::Listen { .. }) => (true, "listening"),
            Some(_) => (true, "up"),
        };
        let (name, address) = (link.name.clone(), link.source.to_string());
        Link { name, address, up, state: state.into(), scale: None }
    }

    fn state(&self, feed: Feed) -> Option<&LinkState> {
        self.links.get(&feed).map(|(state, _)| state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    #[test]
    fn a_feed_with_no_scanner_is_an_alarm_in_time_but_only_while_there_is_work() {
        let links = Settings::from_text("scanners.boards.listen = 1").unwrap().scanners;
        let (mut feeds, at) = (Feeds::default(), Duration::from_secs);
        // A stranger that is refused makes the feed repeat its state.
        feeds.set_state(Feed::Boards, LinkState::Unconnected, at(100));
        feeds.set_state(Feed::Boards, LinkState::Unconnected, at(110));
        let alarms = |feeds: &Feeds, has_work, second| feeds.alarm(&links[0], has_work, at(second));
        assert!(alarms(&feeds, true, 114).is_none() && alarms(&feeds, false, 200).is_none());
        assert!(alarms(&feeds, true, 115).unwrap().problem.contains("no scanner connected"));
        assert!(feeds.are_ready(&links));
        feeds.set_state(Feed::Boards, LinkState::Up, at(116));
        assert!(alarms(&feeds, true, 200).is_none());
    }
}
