//! The readers against files as people save them.

mod panels;
