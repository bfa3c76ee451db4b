(* A gang rip and a crosscut saw on one PLC, in 1,024 holding registers, on a line that rips
   first. Its setups are those of the machine in config/roughmill.toml. Run it in a cyclic task.

   Its inputs and outputs stand for the mill's own logic, which tracks the wood, moves the axes and
   has the last word through its guards and interlocks. Each output is a request. The answer to it
   stays TRUE until the request is withdrawn. *)
PROGRAM RM_Example
VAR_INPUT
    conveyors_running : BOOL;

    rip_fault : UINT;                  (* Not 0 while the gang rip cannot work *)
    board_present : BOOL;
    board : RM_Piece;
    blades_set : BOOL;                 (* Answers `set_blades` *)
    board_gone : BOOL;                 (* Answers `feed_board` and `divert_board` *)

    crosscut_fault : UINT;             (* Not 0 while the crosscut saw cannot work *)
    strip_present : BOOL;
    strip : RM_Piece;                  (* Its tag and number come from `rip.job` *)
    part_done : BOOL;                  (* Answers `cut_part` *)
    part_good : BOOL;                  (* With `part_done`: the part is in its bin *)
    strip_gone : BOOL;                 (* Answers `clear_strip` *)
END_VAR
VAR_OUTPUT
    run_conveyors : BOOL;
    run_infeed : BOOL;

    set_blades : BOOL;                 (* Move the blades as the next two say *)
    blade_down : ARRAY [0..5] OF BOOL;
    blade_position : ARRAY [0..5] OF DINT;
    feed_board : BOOL;                 (* Run the board through the blades *)
    divert_board : BOOL;               (* Take the board off the line uncut *)

    cut_part : BOOL;                   (* Cut `part` from the strip, re-rip it and sort it *)
    part : RM_Output;
    clear_strip : BOOL;                (* Take what is left of the strip off the line *)
END_VAR
VAR RETAIN
    rip_boot : UINT;
    crosscut_boot : UINT;
END_VAR
VAR CONSTANT
    LIFTED : DWORD := 16#80000000;
END_VAR
VAR
    holding_registers : RM_Registers;  (* Give these to the Modbus server, from address 0 *)
    low_first : BOOL := FALSE;         (* TRUE for word_order = "low-first" *)
    configured : BOOL;
    rip_setup : RM_Setup;
    crosscut_setup : RM_Setup;
    rip : RM_Saw;
    crosscut : RM_Saw;
    strips_good : RM_Made;
    parts_good : RM_Made;
    next_part : DINT;
    i : DINT;
END_VAR
IF NOT configured THEN
    rip_setup.saw := 1;
    rip_setup.base := 0;
    rip_setup.window := 384;           (* Up to 17 strips from a board *)
    rip_setup.low_first := low_first;
    rip_setup.blades := 6;
    rip_setup.spacing := 875;
    FOR i := 0 TO 5 DO
        rip_setup.travel_low[i] := 1000 * i;
        rip_setup.travel_high[i] := 1000 * i + 19000;
    END_FOR;

    crosscut_setup.saw := 2;
    crosscut_setup.base := 384;
    crosscut_setup.window := 640;      (* Up to 37 parts from a strip *)
    crosscut_setup.low_first := low_first;
    crosscut_setup.recuts := TRUE;
    crosscut_setup.shortest_recut := 12000;
    configured := TRUE;
END_IF;

(* The gang rip makes all of a board's strips in one pass. *)
FOR i := 0 TO 63 DO
    strips_good[i] := board_gone;
END_FOR;
rip(setup := rip_setup, registers := holding_registers, boot := rip_boot,
    fault := rip_fault, conveying := conveyors_running,
    piece_present := board_present, piece := board,
    done := board_gone, aborted := rip_fault <> 0, made := strips_good);

IF rip.run_job THEN
    FOR i := 0 TO 5 DO
        (* A pass job has no setpoints, and so lifts every blade. *)
        blade_down[i] := i < rip.job.setpoint_count
            AND DINT_TO_DWORD(rip.job.setpoints[i]) <> LIFTED;
        IF blade_down[i] THEN
            blade_position[i] := rip.job.setpoints[i];
        END_IF;
    END_FOR;
END_IF;
(* `set_blades` is still that of the last scan, so an answer left from the last board is no use. *)
feed_board := rip.run_job AND set_blades AND blades_set;
set_blades := rip.run_job AND (set_blades OR NOT blades_set);
divert_board := rip.take_off;

(* The crosscut saw makes a strip's parts one by one. *)
IF cut_part AND part_done THEN
    parts_good[next_part] := part_good;
    next_part := next_part + 1;
    cut_part := FALSE;
END_IF;
crosscut(setup := crosscut_setup, registers := holding_registers, boot := crosscut_boot,
    fault := crosscut_fault, conveying := conveyors_running,
    piece_present := strip_present, piece := strip,
    done := strip_gone, aborted := crosscut_fault <> 0, made := parts_good);

IF NOT crosscut.run_job THEN
    i := 0;
    WHILE i < next_part DO
        parts_good[i] := FALSE;
        i := i + 1;
    END_WHILE;
    next_part := 0;
    cut_part := FALSE;
ELSIF next_part < crosscut.job.output_count AND NOT part_done THEN
    part := crosscut.job.outputs[next_part];
    cut_part := TRUE;
END_IF;
clear_strip := crosscut.take_off OR (crosscut.run_job AND next_part = crosscut.job.output_count);

run_conveyors := rip.may_convey AND crosscut.may_convey;
run_infeed := rip.may_feed AND crosscut.may_feed;
END_PROGRAM
