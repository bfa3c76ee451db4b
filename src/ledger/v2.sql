-- The code of the reason whose words are in `rejected`. Rows from version 1 have none.
ALTER TABLE boards ADD COLUMN reject_code TEXT;

-- What went with the parts of each bin that was finished or emptied.
CREATE TABLE bin_tickets (
    number INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    bin INTEGER NOT NULL,
    ticket TEXT NOT NULL
) STRICT;
