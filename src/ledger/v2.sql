-- The code of the reason whose words are in `rejected`. Rows from version 1 have none.
ALTER TABLE boards ADD COLUMN reject_code TEXT;

-- What went with the parts of each bin that was finished or emptied.
CREATE TABLE bin_tickets (
    number INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    bin INTEGER NOT NULL,
    ticket TEXT NOT NULL
) STRICT;

-- From this version on, an item's `line` may have a `make`. Its `made` is then nanometres of a glued
-- panel's width or of a lineal size's length, and its `area` is that of one nanometre.
