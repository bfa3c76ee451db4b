//! The files of the edger and the panel saw.

pub mod cut_list;
pub mod diagram;
pub mod drawing;
pub mod edging;
pub mod patterns;
