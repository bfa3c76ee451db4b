-- The code of the reason whose words are in `rejected`. Rows from version 1 have none.
ALTER TABLE boards ADD COLUMN reject_code TEXT;
