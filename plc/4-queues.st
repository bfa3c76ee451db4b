(* The jobs that wait for their pieces, and the reports that wait for the PC. *)

(* The place of the waiting job that names this tag and piece number, or -1. *)
FUNCTION RM_FindNamed : DINT
VAR_INPUT
    piece : RM_Piece;
END_VAR
VAR_IN_OUT
    queue : RM_Queue;
END_VAR
VAR
    i : DINT;
END_VAR
RM_FindNamed := -1;
i := 0;
WHILE i < queue.count DO
    IF queue.jobs[i].piece.tag = piece.tag AND queue.jobs[i].piece.number = piece.number THEN
        RM_FindNamed := i;
        RETURN;
    END_IF;
    i := i + 1;
END_WHILE;
END_FUNCTION

(* The place of the job for a piece that has arrived, or -1. A job with a position is found by
   that alone, since the PC has made up its tag. *)
FUNCTION RM_FindJob : DINT
VAR_INPUT
    piece : RM_Piece;
    tolerance : UDINT;
END_VAR
VAR_IN_OUT
    queue : RM_Queue;
END_VAR
VAR
    named : RM_Piece;
    found : BOOL;
    i : DINT;
END_VAR
RM_FindJob := -1;
i := 0;
WHILE i < queue.count DO
    named := queue.jobs[i].piece;
    IF named.has_position THEN
        (* The differences wrap round as the encoder does. *)
        found := piece.has_position
            AND MIN(named.position - piece.position, piece.position - named.position) <= tolerance;
    ELSE
        found := named.tag = piece.tag AND named.number = piece.number;
    END_IF;
    IF found THEN
        RM_FindJob := i;
        RETURN;
    END_IF;
    i := i + 1;
END_WHILE;
END_FUNCTION

(* Takes a job out of the queue, closes the gap, and says how many are left. *)
FUNCTION RM_RemoveJob : DINT
VAR_INPUT
    place : DINT;
END_VAR
VAR_IN_OUT
    queue : RM_Queue;
END_VAR
VAR
    gone : RM_Waiting;
    i : DINT;
END_VAR
gone := queue.jobs[place];
queue.used := queue.used - gone.size;
i := gone.first;
WHILE i < queue.used DO
    queue.words[i] := queue.words[i + gone.size];
    i := i + 1;
END_WHILE;
queue.count := queue.count - 1;
i := place;
WHILE i < queue.count DO
    queue.jobs[i] := queue.jobs[i + 1];
    queue.jobs[i].first := queue.jobs[i].first - gone.size;
    i := i + 1;
END_WHILE;
RM_RemoveJob := queue.count;
END_FUNCTION

(* The reports, oldest first. A call with an outcome adds one. A call with outcome 0 drops the
   oldest if `id` is its id. It cannot overflow, since RM_Saw takes a job only while there is room
   for that job's report. *)
FUNCTION_BLOCK RM_Reports
VAR_INPUT
    id : RM_Id;
    outcome : DINT;
    outputs : DINT;                    (* How many of `made` count *)
    made : RM_Made;
END_VAR
VAR_OUTPUT
    count : DINT;
    oldest : RM_Report;                (* All zeros if there is none *)
END_VAR
VAR CONSTANT
    ROOM : DINT := 64;
END_VAR
VAR
    ring : ARRAY [0..63] OF RM_Report;
    head : DINT;                       (* The place of the oldest *)
    report : RM_Report;
    blank : RM_Report;                 (* Never written *)
    i : DINT;
END_VAR
IF outcome <> 0 THEN
    report := blank;
    report.id := id;
    report.outcome := outcome;
    i := 0;
    WHILE i < outputs DO
        IF made[i] THEN
            report.made[i / 16] := report.made[i / 16] OR SHL(WORD#16#0001, i MOD 16);
        END_IF;
        i := i + 1;
    END_WHILE;
    ring[(head + count) MOD ROOM] := report;
    count := count + 1;
ELSIF count > 0 AND RM_SameId(id, oldest.id) THEN
    head := (head + 1) MOD ROOM;
    count := count - 1;
END_IF;

IF count > 0 THEN
    oldest := ring[head];
ELSE
    oldest := blank;
END_IF;
END_FUNCTION_BLOCK
