-- What each stage passed on and lost in the minute that starts at `at`.
CREATE TABLE flows (
    at INTEGER NOT NULL,
    stage TEXT NOT NULL,
    -- Why these were lost, or '' for those that passed.
    reason TEXT NOT NULL,
    count INTEGER NOT NULL,
    UNIQUE (at, stage, reason)
) STRICT;

-- From this version on, the `reason` in `holds` may be 'waiting': the infeed was free, and no board came.
