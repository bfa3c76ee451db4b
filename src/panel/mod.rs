//! Panels: cutting patterns for sheets, and the order of their cuts. No I/O.
