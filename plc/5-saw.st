(* One saw's half of the handshake with roughmill. Call an instance for each saw, once in every
   scan. The steps are numbered as in "The program" of docs/plc.md.

   It moves nothing, and is no safety function. Guards, interlocks, the emergency stop and all
   motion belong to the program that calls it. For each piece:

   1. The machine fills in `piece` and raises `piece_present`.
   2. The block raises `run_job`, with the work in `job`, or else `take_off`.
   3. The machine does that, fills in `made`, and raises `done` or `aborted`.
   4. The block lowers its output, and the machine lowers `done` or `aborted`.

   `piece_present` must be FALSE for at least one scan between two pieces.

   Only `boot` may be retentive. The instance itself must start afresh when the PLC does. *)
FUNCTION_BLOCK RM_Saw
VAR_INPUT
    setup : RM_Setup;
    fault : UINT;                      (* Not 0: the saw cannot work. Operators see the code *)
    conveying : BOOL;                  (* The conveyors that bring its pieces are moving *)
    piece_present : BOOL;              (* A piece waits at the saw *)
    piece : RM_Piece;                  (* That piece, as tracked and measured *)
    done : BOOL;                       (* The job has run to its end, or the piece is off *)
    aborted : BOOL;                    (* The saw has stopped part way *)
    made : RM_Made;                    (* Read when `done` or `aborted` comes *)
END_VAR
VAR_IN_OUT
    registers : RM_Registers;
    boot : UINT;                       (* A retentive variable of this saw's own *)
END_VAR
VAR_OUTPUT
    may_convey : BOOL;                 (* FALSE: stop the conveyors *)
    may_feed : BOOL;                   (* FALSE: let no more boards into the scanners *)
    run_job : BOOL;                    (* Run `job` on the piece *)
    take_off : BOOL;                   (* Take the piece off the line uncut *)
    job : RM_Job;                      (* Valid while `run_job` is TRUE *)
    jobs_waiting : DINT;
    next_piece : RM_Piece;             (* What the oldest waiting job is for: the sheet to load *)
    parts_made : UDINT;                (* Finished parts reported since start-up *)
    bad_setup : BOOL;                  (* `setup` is impossible, and the block does nothing *)
END_VAR
VAR CONSTANT
    (* States *)
    READY : DINT := 0;
    BUSY : DINT := 1;
    FAULTED : DINT := 2;
    (* Verdicts *)
    ACCEPTED : DINT := 1;
    BAD_CHECKSUM : DINT := 2;
    OUT_OF_RANGE : DINT := 3;
    WRONG_BOOT : DINT := 4;
    (* Outcomes *)
    NO_REPORT : DINT := 0;
    CUT : DINT := 1;
    REJECTED : DINT := 2;
    MISSING : DINT := 3;
    WRONG_SIZE : DINT := 4;
    SUPERSEDED : DINT := 5;
    CUT_SHORT : DINT := 6;             (* "aborted" *)
    (* The sizes of the arrays in RM_Registers, RM_Blades, RM_Queue and RM_Reports *)
    REGISTER_COUNT : DINT := 1024;
    MOST_BLADES : DINT := 16;
    QUEUE_WORDS : DINT := 6144;
    ROOM : DINT := 64;

    REJECT_JOB : DINT := 1;
    PAYLOAD_AT : DINT := 100;          (* Its offset in the window *)
    HEADER_SIZE : DINT := 21;          (* The shortest payload *)
    PC_SILENCE : TIME := T#3s;
    TICK_TIME : TIME := T#100ms;       (* Of our heartbeat, and of the jobs' waiting times *)
END_VAR
VAR
    started : BOOL;
    tick : TON;
    heartbeat : UINT;
    pc : RM_Control;
    pc_heartbeat : WORD;               (* As last seen *)
    pc_silent : TON;
    pc_alive : BOOL;
    state : DINT;
    echo : RM_Id;
    verdict : DINT;
    queue : RM_Queue;
    reports : RM_Reports;
    publish : RM_Status;
    no_job : TON;
    piece_answered : BOOL;             (* The piece has had its `run_job` or `take_off` *)
    current : RM_Id;                   (* The job of the piece in hand *)
    outcome : DINT;                    (* What to report once that piece is done *)
    (* These carry nothing from one scan to the next. *)
    offered : RM_Job;
    seeking : BOOL;
    crc : WORD;
    size : DINT;
    place : DINT;
    i : DINT;
END_VAR
bad_setup := NOT (RM_Within(1, setup.saw, 4)
    AND RM_Within(200, setup.window, REGISTER_COUNT)
    AND RM_Within(0, setup.base, REGISTER_COUNT - setup.window)
    AND RM_Within(0, setup.blades, MOST_BLADES));
IF bad_setup THEN
    may_convey := FALSE;
    may_feed := FALSE;
    RETURN;
END_IF;

(* Step 7: on start-up, forget what the registers held, and tell the PC that its jobs are lost. *)
IF NOT started THEN
    i := 0;
    WHILE i < setup.window DO
        registers[setup.base + i] := 16#0000;
        i := i + 1;
    END_WHILE;
    boot := boot + 1;
    state := BUSY;
    started := TRUE;
END_IF;

tick(IN := NOT tick.Q, PT := TICK_TIME);
IF tick.Q THEN
    heartbeat := heartbeat + 1;
END_IF;

(* Step 1: watch the PC. *)
pc(base := setup.base, low_first := setup.low_first, registers := registers);
pc_silent(IN := pc.heartbeat = pc_heartbeat, PT := PC_SILENCE);
IF pc.heartbeat <> pc_heartbeat THEN
    pc_heartbeat := pc.heartbeat;
    pc_alive := TRUE;
ELSIF pc_silent.Q THEN
    pc_alive := FALSE;
END_IF;
may_convey := pc_alive AND fault = 0;
may_feed := may_convey AND NOT pc.hold;

(* Step 2: take a job. The comparison with the echo is what keeps it from running twice. *)
IF state = READY AND may_convey
    AND (pc.trigger.epoch <> 0 OR pc.trigger.number <> 0)
    AND RM_SameId(pc.trigger, pc.payload_id)
    AND (pc.trigger.epoch <> echo.epoch OR pc.trigger.number > echo.number)
THEN
    (* Only the copy is judged, since the server may change the registers at any time. It lies
       past the end of the queue, and becomes part of it only if it is accepted. *)
    size := LIMIT(HEADER_SIZE, WORD_TO_DINT(registers[setup.base + PAYLOAD_AT + 1]),
        setup.window - PAYLOAD_AT);
    i := 0;
    WHILE i < size DO
        queue.words[queue.used + i] := registers[setup.base + PAYLOAD_AT + i];
        i := i + 1;
    END_WHILE;
    crc := 16#FFFF;
    i := 1;
    WHILE i < size DO
        crc := RM_Checksum(crc, queue.words[queue.used + i]);
        i := i + 1;
    END_WHILE;

    echo := pc.trigger;
    IF crc <> queue.words[queue.used] OR size <> WORD_TO_DINT(queue.words[queue.used + 1]) THEN
        verdict := BAD_CHECKSUM;
    ELSIF WORD_TO_UINT(queue.words[queue.used + 6]) <> boot THEN
        verdict := WRONG_BOOT;
    ELSIF NOT RM_ReadJob(queue.used, setup, queue, offered) THEN
        verdict := OUT_OF_RANGE;
    ELSIF NOT RM_InRange(setup, offered) THEN
        verdict := OUT_OF_RANGE;
    ELSE
        verdict := ACCEPTED;
        place := RM_FindNamed(offered.piece, queue);
        queue.jobs[queue.count].id := echo;
        queue.jobs[queue.count].piece := offered.piece;
        queue.jobs[queue.count].first := queue.used;
        queue.jobs[queue.count].size := size;
        queue.jobs[queue.count].waited := T#0s;
        queue.count := queue.count + 1;
        queue.used := queue.used + size;
        jobs_waiting := queue.count;

        (* Step 3: keep one job for each piece. *)
        IF place >= 0 THEN
            reports(id := queue.jobs[place].id, outcome := SUPERSEDED, outputs := 0);
            jobs_waiting := RM_RemoveJob(place, queue);
        END_IF;
    END_IF;
END_IF;

(* Step 4: match the piece that has arrived. Its job leaves the queue before the saw starts, so
   no other piece can get it. *)
piece_answered := piece_answered AND piece_present;
seeking := piece_present AND may_convey
    AND NOT (piece_answered OR run_job OR take_off OR done OR aborted);
no_job(IN := seeking, PT := setup.wait_for_job);
IF seeking THEN
    place := RM_FindJob(piece, setup.position_tolerance, queue);
    IF place >= 0 THEN
        IF NOT RM_ReadJob(queue.jobs[place].first, setup, queue, job) OR job.kind = REJECT_JOB THEN
            outcome := REJECTED;
        ELSIF ABS(piece.length - job.piece.length) > setup.size_tolerance
            OR ABS(piece.width - job.piece.width) > setup.size_tolerance
        THEN
            outcome := WRONG_SIZE;
        ELSE
            outcome := CUT;
        END_IF;
        current := queue.jobs[place].id;
        jobs_waiting := RM_RemoveJob(place, queue);
        run_job := outcome = CUT;
        take_off := NOT run_job;
    ELSIF no_job.Q AND setup.wait_for_job > T#0s THEN
        outcome := NO_REPORT;
        take_off := TRUE;
    END_IF;
    piece_answered := run_job OR take_off;
ELSIF run_job AND (done OR aborted) THEN
    reports(id := current, outcome := SEL(aborted, CUT, CUT_SHORT),
        outputs := job.output_count, made := made);
    i := 0;
    WHILE i < job.output_count DO
        IF made[i] AND job.outputs[i].next_saw = 0 THEN
            parts_made := parts_made + 1;
        END_IF;
        i := i + 1;
    END_WHILE;
    run_job := FALSE;
ELSIF take_off AND (done OR aborted) THEN
    IF outcome <> NO_REPORT THEN
        reports(id := current, outcome := outcome, outputs := 0);
    END_IF;
    take_off := FALSE;
END_IF;

(* Step 5: expire jobs. The oldest is always the first to be overdue. *)
IF tick.Q AND conveying AND may_convey AND setup.wait_for_piece > T#0s THEN
    i := 0;
    WHILE i < queue.count DO
        queue.jobs[i].waited := queue.jobs[i].waited + TICK_TIME;
        i := i + 1;
    END_WHILE;
    IF queue.count > 0 AND queue.jobs[0].waited > setup.wait_for_piece THEN
        reports(id := queue.jobs[0].id, outcome := MISSING, outputs := 0);
        jobs_waiting := RM_RemoveJob(0, queue);
    END_IF;
END_IF;

(* Step 6: drop the oldest report once the PC has stored it. *)
reports(id := pc.ack, outcome := NO_REPORT);

(* Every accepted job holds a place until its report is acknowledged, and the longest payload
   that the window allows must still fit. *)
IF fault <> 0 THEN
    state := FAULTED;
ELSIF pc_alive
    AND queue.count + BOOL_TO_DINT(run_job OR take_off) + reports.count < ROOM
    AND queue.used + setup.window - PAYLOAD_AT <= QUEUE_WORDS
THEN
    state := READY;
ELSE
    state := BUSY;
END_IF;
next_piece := queue.jobs[0].piece;

publish(setup := setup, boot := boot, heartbeat := heartbeat, state := state, fault := fault,
    echo := echo, verdict := verdict, report := reports.oldest, registers := registers);
END_FUNCTION_BLOCK
