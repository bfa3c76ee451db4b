//! Bounds on input, well above what mills bring. Past one, the input is refused.

use super::Length;

pub const BOARD_LENGTH: Length = Length::millimetres(12_500.0);
pub const BOARD_WIDTH: Length = Length::millimetres(1_500.0);
pub const DEFECTS: usize = 5_000;
pub const STATIONS: usize = 20_000;
/// Characters in a board id, a size id or any other name.
pub const NAME_CHARS: usize = 120;
/// Bytes in one board's line of JSON, from a file or a scanner.
pub const BOARD_LINE_BYTES: usize = 4 << 20;

pub const SIZES: usize = 2_000;
pub const DEMAND: u32 = 10_000_000;
pub const VALUE: f64 = 1e12;
/// No saw handles a smaller part, and a board would hold more of them than a job can list.
pub const SHORTEST_PART: Length = Length::millimetres(25.0);
/// A glued panel may be wider than any board.
pub const WIDEST_PANEL: Length = Length::millimetres(3_000.0);
pub const NARROWEST_PART: Length = Length::millimetres(5.0);

pub const BLADES: usize = 32;
/// Outputs of one job: the longest board cut into the shortest parts, and a few to spare.
pub const JOB_OUTPUTS: usize = 512;
/// Orders that are open or held at once.
pub const ORDERS: usize = 200;
/// Connections to the control socket or to a scanner's listener.
pub const CONNECTIONS: usize = 16;
/// Sheets in one order on the daemon's panel saw.
pub const QUEUED_SHEETS: usize = 2_000;
