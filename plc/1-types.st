(* The data types of roughmill's PLC program. docs/plc.md is its specification.

   A length is a DINT that counts steps of RM_Setup.scale. x runs along a piece from its leading
   end, and y across it from the fence. Codes are those of docs/plc.md.

   In all of these files, a loop whose count varies is a WHILE. Some versions of the matiec
   compiler skip a FOR that should run exactly once, which would lose a job's only output. *)

(* The holding registers that the Modbus server shares with the PC. Saws may share one array, each
   with a window of its own. If you change its size, change REGISTER_COUNT in RM_Saw to match. *)
TYPE RM_Registers : ARRAY [0..1023] OF WORD; END_TYPE

(* One position for each blade of a gang rip, from the fence outward. *)
TYPE RM_Blades : ARRAY [0..15] OF DINT; END_TYPE

(* What a saw is and what it can do. It must not change while the program runs. The initial
   lengths are in thousandths of an inch. *)
TYPE RM_Setup :
STRUCT
    saw : DINT;                        (* 1 rip, 2 crosscut, 3 edger, 4 panel *)
    base : DINT;                       (* Where its window starts in RM_Registers *)
    window : DINT := 1024;             (* As `window` in the config *)
    low_first : BOOL;                  (* TRUE for word_order = "low-first" *)
    scale : UDINT := 25400;            (* One count, in nanometres *)
    longest : DINT := 240000;          (* The longest piece that it takes *)
    widest : DINT := 24000;            (* The widest piece that it takes *)
    size_tolerance : DINT := 500;      (* The line's error in measuring a piece *)
    wait_for_job : TIME := T#5s;       (* Then a piece is taken off. T#0s is for ever *)
    wait_for_piece : TIME := T#120s;   (* Then a job is missing. T#0s is for ever *)
    by_position : BOOL;                (* It knows boards by encoder count: version 2 *)
    position_tolerance : UDINT;        (* In encoder counts *)
    skews : BOOL;                      (* Its infeed can line a board up *)
    recuts : BOOL;                     (* It can make a recut *)
    shortest_recut : DINT;             (* The shortest output that can be recut safely *)
    blades : DINT;                     (* Rip saw: how many it has *)
    lifts : BOOL := TRUE;              (* Rip saw: a blade can lift out *)
    spacing : DINT;                    (* Rip saw: the least distance between two blades *)
    travel_low : RM_Blades;            (* Rip saw: each blade's lowest position *)
    travel_high : RM_Blades;           (* Rip saw: each blade's highest position *)
END_STRUCT;
END_TYPE

(* A board, a sheet, or something that an earlier saw has cut from a board. *)
TYPE RM_Piece :
STRUCT
    tag : UDINT;                       (* The board's. A sheet has 0 *)
    number : DINT;                     (* 0 for the board as scanned *)
    length : DINT;
    width : DINT;
    has_position : BOOL;               (* It is known by its place on the belt, not by its tag *)
    position : UDINT;                  (* The encoder's count as its leading end passed 0 *)
END_STRUCT;
END_TYPE

(* Something that a job makes, in the coordinates of the piece that it is cut from. *)
TYPE RM_Output :
STRUCT
    x0 : DINT;
    y0 : DINT;
    x1 : DINT;
    y1 : DINT;
    recut : DINT;                      (* 0 none, 1 keep the low side, 2 keep the high side *)
    recut_at : DINT;                   (* The low side of the recut's kerf *)
    next_saw : DINT;                   (* 0 for a finished part *)
    piece_or_bin : DINT;               (* Its piece number at the next saw, or its sort bin *)
    grade : DINT;
END_STRUCT;
END_TYPE

(* What one saw is to do with one piece. *)
TYPE RM_Job :
STRUCT
    kind : DINT;                       (* 1 reject, 2 pass, 3 rip, 4 crosscut, 5 edge, 6 panel *)
    piece : RM_Piece;
    line_up_leading : DINT;
    line_up_trailing : DINT;
    setpoint_count : DINT;
    setpoints : ARRAY [0..511] OF DINT;
    output_count : DINT;
    outputs : ARRAY [0..63] OF RM_Output;
END_STRUCT;
END_TYPE

(* TRUE for each output of a job that came out good. *)
TYPE RM_Made : ARRAY [0..63] OF BOOL; END_TYPE

(* The rest is internal to RM_Saw. *)

(* Names one job. All zeros means none. *)
TYPE RM_Id :
STRUCT
    epoch : UDINT;
    number : UDINT;
END_STRUCT;
END_TYPE

(* How a job ended. *)
TYPE RM_Report :
STRUCT
    id : RM_Id;
    outcome : DINT;
    made : ARRAY [0..3] OF WORD;       (* A bit for each output *)
END_STRUCT;
END_TYPE

(* An accepted job that waits for its piece. *)
TYPE RM_Waiting :
STRUCT
    id : RM_Id;
    piece : RM_Piece;
    first : DINT;                      (* Where its payload starts in RM_Queue.words *)
    size : DINT;                       (* Its payload's registers *)
    waited : TIME;                     (* While the conveyors ran *)
END_STRUCT;
END_TYPE

(* The waiting jobs, oldest first. Most payloads are short and a few are long, so they are kept
   end to end as they came, and are decoded when their pieces arrive. *)
TYPE RM_Queue :
STRUCT
    count : DINT;
    jobs : ARRAY [0..63] OF RM_Waiting;
    used : DINT;                       (* How many of the words hold payloads *)
    words : ARRAY [0..6143] OF WORD;
END_STRUCT;
END_TYPE
