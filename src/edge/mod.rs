//! Edging: the widest pair of parallel cuts inside a board's wane. No I/O.
