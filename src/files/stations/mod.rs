//! The files of the edger and the panel saw.

pub mod edging;
