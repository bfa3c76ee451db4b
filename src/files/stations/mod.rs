//! The files of the edger and the panel saw.
