//! The raw sensors of a faulty line, and the maintenance that puts their counts right.

use rand::RngExt;

use super::injector::{Fault, Injector};
use crate::model::{Board, Defect, Feed, Length, Warp};
use crate::settings::Settings;
use crate::sim::mill::Mill;
use crate::sim::sensors::{Mishaps, SensorLayout, Sensors};

/// The sensors reach just far enough to see a second board beside the widest one, which is 5 in wider
/// on a line with an edger. The laser is coarse, to save time.
const FIELD: Length = Length::inches(16.0);
const UNEDGED_FIELD: Length = Length::inches(21.0);
const LASER_STEP: Length = Length::inches(0.1);
const BETWEEN_BOARDS: Length = Length::inches(8.0);
/// The chance at each board that maintenance zeroes counts that are out of step.
const MENDED: f64 = 0.4;
/// The chance that a profile is empty, or crosses a splice, while that fault is on.
const ODD_PROFILE: f64 = 0.004;
/// A board takes at least this many triggers to pass, so a count can fail at any of them.
const TRIGGERS: usize = 500;

/// A laser and an array that go wrong as the seed says.
pub struct RawSensors {
    sensors: Sensors,
    /// What is wrong with them for the whole run.
    lasting: Mishaps,
    /// Whether a sensor's count differs from the encoder's.
    is_out_of_step: bool,
}

/// One board's passage under the sensors.
pub struct Passage {
    /// The count at which the PLC saw its leading end, unless the encoder has been reset since.
    pub position: Option<u32>,
    pub frames: Vec<(Feed, Vec<u8>)>,
}

impl RawSensors {
    /// `None` for a line with finished scans.
    pub fn new(settings: &Settings, injector: &mut Injector) -> Option<Self> {
        let layout = SensorLayout::of(&settings.scanners, settings.unit)?;
        let is_belt_dark = injector.strikes(Fault::BeltSpliced);
        let field = if settings.rules.edger.is_some() { UNEDGED_FIELD } else { FIELD };
        let layout = SensorLayout { field, laser_step: LASER_STEP, is_belt_dark, ..layout };
        let lasting = Mishaps {
            splice: if is_belt_dark { ODD_PROFILE } else { 0.0 },
            fence: injector.strikes(Fault::FenceInView),
            ..Mishaps::everyday()
        };
        let mut sensors = Sensors::new(layout, lasting, injector.random.random());
        if injector.strikes(Fault::ChannelsHigh) {
            sensors.gains = [vec![1.0; injector.random.random_range(0..16)], vec![1.1; 4]].concat();
        }
        Some(Self { sensors, lasting, is_out_of_step: false })
    }

    /// Runs a board past the sensors. One that has another beside it must not be cut, so it is
    /// made a defect all over, which spoils any part from it.
    pub fn pass(&mut self, board: &mut Board, mill: &mut Mill, injector: &mut Injector) -> Passage {
        if self.is_out_of_step && (!injector.is_on() || injector.random.random_bool(MENDED)) {
            self.reset_encoder(mill);
        }
        self.sensors.mishaps = self.draw_mishaps(injector);
        let mut position = Some(self.sensors.lay(board.clone(), BETWEEN_BOARDS));
        if self.sensors.mishaps.abreast > 0.0 {
            board.defects.push(Defect::plain(board.rect()));
        }
        let counts = [Fault::EncoderReset, Fault::CountRestarted, Fault::CountsApart];
        let fault = counts.into_iter().find(|&fault| injector.strikes(fault));
        let mut frames = Vec::new();
        for _ in 0..injector.random.random_range(0..TRIGGERS) {
            frames.extend(self.sensors.trigger());
        }
        match fault {
            Some(Fault::EncoderReset) => {
                self.reset_encoder(mill);
                position = None;
            }
            Some(Fault::CountRestarted) => {
                self.sensors.restart_count(injector.pick(&[Feed::Laser, Feed::Ultrasonic]));
                self.is_out_of_step = true;
            }
            Some(_) => {
                let ahead = Length::inches(injector.pick(&[-30.0, -3.0, 1.0, 3.0, 500.0]));
                (self.sensors.mishaps.array_ahead, self.is_out_of_step) = (ahead, true);
            }
            None => {}
        }
        while !self.sensors.is_empty() {
            frames.extend(self.sensors.trigger());
        }
        Passage { position, frames }
    }

    /// What goes wrong for one board.
    fn draw_mishaps(&self, injector: &mut Injector) -> Mishaps {
        let mut warp = Warp::FLAT;
        if injector.strikes(Fault::FaceWarped) {
            let [bow, cup, twist] = [0.5, 0.125, 0.25]
                .map(|most| Length::inches(injector.random.random_range(-most..most)));
            warp = Warp { bow, cup, twist };
        }
        let stands = injector.strikes(Fault::CountStands);
        Mishaps {
            warp,
            standing: stands.then(|| injector.pick(&[Feed::Laser, Feed::Ultrasonic])),
            two_heads: injector.strikes(Fault::TwoHeads),
            empty_profile: if injector.strikes(Fault::EmptyProfiles) { ODD_PROFILE } else { 0.0 },
            sawdust: injector.strikes(Fault::Sawdust).into(),
            abreast: injector.strikes(Fault::BoardsAbreast).into(),
            array_ahead: self.sensors.mishaps.array_ahead,
            ..self.lasting
        }
    }

    /// Zeroes every count together.
    fn reset_encoder(&mut self, mill: &mut Mill) {
        self.sensors.reset_encoder();
        (self.sensors.mishaps.array_ahead, self.is_out_of_step) = (Length::ZERO, false);
        mill.forget_positions();
    }
}
