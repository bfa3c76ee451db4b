//! What a rough mill deals in: lengths, boards, orders, machines and plans. No I/O.

mod blades;
mod board;
mod checksum;
pub mod job;
mod length;
pub mod limits;
mod lumber;
mod machine;
mod order;
mod plan;
mod rect;
mod scan;
pub mod waste;
pub mod words;

pub use blades::BladeRules;
pub use board::{Board, Defect, Face, OutlineStation};
pub use checksum::{Digest, crc32};
pub use length::{Decimal, Length, Unit};
pub use lumber::{Aliases, LumberClasses, LumberKind, ThicknessClass, is_same_name};
pub use machine::{
    Allowance, Arbor, CrosscutSaw, FirstCut, Kerfs, Machine, PartGrade, RandomLength, RandomWidth,
    RecutSaw, RipSaw, Salvage, Stages, Staves,
};
pub use order::{
    Amount, CountedIn, LinealUnit, Make, OrderLine, Size, TallyBasis, Want, amount_in,
};
pub use plan::{Layout, Part, Plan, Product, Proof, Sawn, Section, Side, strips_between};
pub use rect::{Direction, Rect, Span};
pub use scan::{BadScan, Feed, Format, Scan, ScanFlaw, Warp, fingerprint};
