(* Reading a job, and judging whether the saw can run it: "Payload" and "Ranges" in docs/plc.md. *)

(* Decodes the payload at queue.words[first]. FALSE if its counts do not add up to its length, or
   are more than an RM_Job holds. *)
FUNCTION RM_ReadJob : BOOL
VAR_INPUT
    first : DINT;
    setup : RM_Setup;
END_VAR
VAR_IN_OUT
    queue : RM_Queue;
    job : RM_Job;
END_VAR
VAR
    low : BOOL;
    size : DINT;
    p : DINT;                          (* The next word to read *)
    i : DINT;
END_VAR
VAR CONSTANT
    HEADER_SIZE : DINT := 21;
    OUTPUT_SIZE : DINT := 14;
    POSITION_SIZE : DINT := 3;
    MOST_SETPOINTS : DINT := 512;
    MOST_OUTPUTS : DINT := 64;
END_VAR
low := setup.low_first;
p := first;
job.kind := WORD_TO_DINT(queue.words[p + 7]);
job.piece.tag := RM_Join(queue.words[p + 8], queue.words[p + 9], low);
job.piece.number := WORD_TO_DINT(queue.words[p + 10]);
job.piece.length := RM_Length(queue.words[p + 11], queue.words[p + 12], low);
job.piece.width := RM_Length(queue.words[p + 13], queue.words[p + 14], low);
job.line_up_leading := RM_Length(queue.words[p + 15], queue.words[p + 16], low);
job.line_up_trailing := RM_Length(queue.words[p + 17], queue.words[p + 18], low);
job.setpoint_count := WORD_TO_DINT(queue.words[p + 19]);
job.output_count := WORD_TO_DINT(queue.words[p + 20]);

size := HEADER_SIZE + 2 * job.setpoint_count + OUTPUT_SIZE * job.output_count;
IF setup.by_position THEN
    size := size + POSITION_SIZE;
END_IF;
IF size <> WORD_TO_DINT(queue.words[p + 1])
    OR job.setpoint_count > MOST_SETPOINTS
    OR job.output_count > MOST_OUTPUTS
THEN
    RM_ReadJob := FALSE;
    RETURN;
END_IF;

p := p + HEADER_SIZE;
i := 0;
WHILE i < job.setpoint_count DO
    job.setpoints[i] := RM_Length(queue.words[p], queue.words[p + 1], low);
    p := p + 2;
    i := i + 1;
END_WHILE;
i := 0;
WHILE i < job.output_count DO
    job.outputs[i].x0 := RM_Length(queue.words[p], queue.words[p + 1], low);
    job.outputs[i].y0 := RM_Length(queue.words[p + 2], queue.words[p + 3], low);
    job.outputs[i].x1 := RM_Length(queue.words[p + 4], queue.words[p + 5], low);
    job.outputs[i].y1 := RM_Length(queue.words[p + 6], queue.words[p + 7], low);
    job.outputs[i].recut := WORD_TO_DINT(queue.words[p + 8]);
    job.outputs[i].recut_at := RM_Length(queue.words[p + 9], queue.words[p + 10], low);
    job.outputs[i].next_saw := WORD_TO_DINT(queue.words[p + 11]);
    job.outputs[i].piece_or_bin := WORD_TO_DINT(queue.words[p + 12]);
    job.outputs[i].grade := WORD_TO_DINT(queue.words[p + 13]);
    p := p + OUTPUT_SIZE;
    i := i + 1;
END_WHILE;
job.piece.has_position := FALSE;
IF setup.by_position THEN
    job.piece.has_position := queue.words[p] = 16#0001;
    job.piece.position := RM_Join(queue.words[p + 1], queue.words[p + 2], low);
END_IF;
RM_ReadJob := TRUE;
END_FUNCTION

(* Whether low <= value <= high. *)
FUNCTION RM_Within : BOOL
VAR_INPUT
    low : DINT;
    value : DINT;
    high : DINT;
END_VAR
RM_Within := low <= value AND value <= high;
END_FUNCTION

(* Whether `low` to `high` has a size, and lies on a piece that reaches from 0 to `extent`. *)
FUNCTION RM_OnPiece : BOOL
VAR_INPUT
    low : DINT;
    high : DINT;
    extent : DINT;
    tolerance : DINT;
END_VAR
RM_OnPiece := -tolerance <= low AND low < high AND high <= extent + tolerance;
END_FUNCTION

(* Whether the gang rip can set its blades as the job asks. *)
FUNCTION RM_BladesInRange : BOOL
VAR_INPUT
    setup : RM_Setup;
END_VAR
VAR_IN_OUT
    job : RM_Job;
END_VAR
VAR
    ok : BOOL;
    lowest : DINT;                     (* Where the blades so far leave room for the next *)
    i : DINT;
END_VAR
VAR CONSTANT
    LIFTED : DWORD := 16#80000000;
END_VAR
ok := job.setpoint_count = setup.blades;
lowest := -2147483647;
i := 0;
WHILE i < setup.blades DO
    IF DINT_TO_DWORD(job.setpoints[i]) = LIFTED THEN
        ok := ok AND setup.lifts;
    ELSIF RM_Within(MAX(lowest, setup.travel_low[i]), job.setpoints[i], setup.travel_high[i]) THEN
        lowest := job.setpoints[i] + setup.spacing;
    ELSE
        ok := FALSE;
    END_IF;
    i := i + 1;
END_WHILE;
RM_BladesInRange := ok;
END_FUNCTION

(* Whether the saw can run the job. Add any other limit of your machine here. *)
FUNCTION RM_InRange : BOOL
VAR_INPUT
    setup : RM_Setup;
END_VAR
VAR_IN_OUT
    job : RM_Job;
END_VAR
VAR
    ok : BOOL;
    length : DINT;
    width : DINT;
    slack : DINT;
    made : RM_Output;
    i : DINT;
END_VAR
length := job.piece.length;
width := job.piece.width;
slack := setup.size_tolerance;

ok := RM_Within(1, length, setup.longest) AND RM_Within(1, width, setup.widest);
IF job.line_up_leading <> 0 OR job.line_up_trailing <> 0 THEN
    ok := ok AND setup.skews
        AND RM_Within(-setup.widest, job.line_up_leading, setup.widest)
        AND RM_Within(-setup.widest, job.line_up_trailing, setup.widest);
END_IF;

CASE job.kind OF
    1: (* Reject, whatever the piece's size *)
        ok := job.setpoint_count = 0 AND job.output_count = 0;
    2: (* Pass *)
        ok := ok AND job.setpoint_count = 0 AND job.output_count = 1;
    3: (* Rip *)
        ok := ok AND setup.saw = 1 AND RM_BladesInRange(setup, job);
    4: (* Crosscut *)
        ok := ok AND setup.saw = 2 AND job.setpoint_count = 0;
        i := 1;
        WHILE i < job.output_count DO
            ok := ok AND job.outputs[i - 1].x1 <= job.outputs[i].x0;
            i := i + 1;
        END_WHILE;
    5: (* Edge: x0, x1, the near cut's y at each of them, and the width *)
        ok := ok AND setup.saw = 3 AND job.setpoint_count = 5
            AND RM_OnPiece(job.setpoints[0], job.setpoints[1], length, slack)
            AND RM_Within(-setup.widest, job.setpoints[2], setup.widest)
            AND RM_Within(-setup.widest, job.setpoints[3], setup.widest)
            AND RM_Within(1, job.setpoints[4], setup.widest);
    6: (* Panel: x0, y0, x1 and y1 of each kerf *)
        ok := ok AND setup.saw = 4 AND job.setpoint_count MOD 4 = 0;
        i := 0;
        WHILE i + 4 <= job.setpoint_count DO
            ok := ok
                AND RM_Within(-slack, job.setpoints[i], job.setpoints[i + 2])
                AND RM_Within(-slack, job.setpoints[i + 1], job.setpoints[i + 3])
                AND job.setpoints[i + 2] <= length + slack
                AND job.setpoints[i + 3] <= width + slack;
            i := i + 4;
        END_WHILE;
ELSE
    ok := FALSE;
END_CASE;

i := 0;
WHILE i < job.output_count DO
    made := job.outputs[i];
    ok := ok AND made.next_saw <= 4
        AND RM_OnPiece(made.x0, made.x1, length, slack)
        AND RM_OnPiece(made.y0, made.y1, width, slack);
    IF made.recut <> 0 THEN
        ok := ok AND setup.recuts AND made.recut <= 2
            AND made.x1 - made.x0 >= setup.shortest_recut
            (* A recut runs across the job's own cuts. *)
            AND RM_Within(-slack, made.recut_at, SEL(job.kind = 4, length, width) + slack);
    END_IF;
    i := i + 1;
END_WHILE;
RM_InRange := ok;
END_FUNCTION
