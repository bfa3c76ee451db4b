(* How values lie in registers: "Conventions", "Status" and "Control" in docs/plc.md. *)

(* The 32-bit value in two registers, which are given in address order. *)
FUNCTION RM_Join : UDINT
VAR_INPUT
    first : WORD;
    second : WORD;
    low_first : BOOL;
END_VAR
IF low_first THEN
    RM_Join := WORD_TO_UDINT(second) * 65536 + WORD_TO_UDINT(first);
ELSE
    RM_Join := WORD_TO_UDINT(first) * 65536 + WORD_TO_UDINT(second);
END_IF;
END_FUNCTION

(* The same for a length, which has a sign. *)
FUNCTION RM_Length : DINT
VAR_INPUT
    first : WORD;
    second : WORD;
    low_first : BOOL;
END_VAR
RM_Length := UDINT_TO_DINT(RM_Join(first, second, low_first));
END_FUNCTION

(* The low or the high half of a 32-bit value. *)
FUNCTION RM_Half : WORD
VAR_INPUT
    value : UDINT;
    low : BOOL;
END_VAR
IF low THEN
    RM_Half := UDINT_TO_WORD(value MOD 65536);
ELSE
    RM_Half := UDINT_TO_WORD(value / 65536);
END_IF;
END_FUNCTION

(* Whether two ids name the same job. *)
FUNCTION RM_SameId : BOOL
VAR_INPUT
    one : RM_Id;
    other : RM_Id;
END_VAR
RM_SameId := one.epoch = other.epoch AND one.number = other.number;
END_FUNCTION

(* A CRC-16/MODBUS after one more register. A checksum starts at 16#FFFF. *)
FUNCTION RM_Checksum : WORD
VAR_INPUT
    so_far : WORD;
    value : WORD;
END_VAR
VAR
    crc : WORD;
    i : DINT;
END_VAR
(* The CRC takes the lowest bits first, and the register's high byte must go first. *)
crc := so_far XOR ROL(value, 8);
FOR i := 1 TO 16 DO
    IF (crc AND 16#0001) = 16#0001 THEN
        crc := SHR(crc, 1) XOR 16#A001;
    ELSE
        crc := SHR(crc, 1);
    END_IF;
END_FOR;
RM_Checksum := crc;
END_FUNCTION

(* Reads what the PC has written, once, so that a whole scan works from the same values. *)
FUNCTION_BLOCK RM_Control
VAR_INPUT
    base : DINT;
    low_first : BOOL;
END_VAR
VAR_IN_OUT
    registers : RM_Registers;
END_VAR
VAR_OUTPUT
    heartbeat : WORD;
    hold : BOOL;
    ack : RM_Id;
    trigger : RM_Id;
    payload_id : RM_Id;
END_VAR
heartbeat := registers[base + 60];
hold := registers[base + 61] <> 16#0000;
ack.epoch := RM_Join(registers[base + 62], registers[base + 63], low_first);
ack.number := RM_Join(registers[base + 64], registers[base + 65], low_first);
trigger.epoch := RM_Join(registers[base + 70], registers[base + 71], low_first);
trigger.number := RM_Join(registers[base + 72], registers[base + 73], low_first);
payload_id.epoch := RM_Join(registers[base + 102], registers[base + 103], low_first);
payload_id.number := RM_Join(registers[base + 104], registers[base + 105], low_first);
END_FUNCTION_BLOCK

(* Publishes the status block. It is put together apart and copied in one go, so that a server
   that answers in the middle of a scan seldom shows a mixture. If it does, the checksum tells. *)
FUNCTION_BLOCK RM_Status
VAR_INPUT
    setup : RM_Setup;
    boot : UINT;
    heartbeat : UINT;
    state : DINT;
    fault : UINT;
    echo : RM_Id;
    verdict : DINT;
    report : RM_Report;
END_VAR
VAR_IN_OUT
    registers : RM_Registers;
END_VAR
VAR CONSTANT
    RML1 : UDINT := 16#524D4C31;       (* Proves the address and the word order to the PC *)
END_VAR
VAR
    words : ARRAY [0..51] OF WORD;
    crc : WORD;
    i : DINT;
END_VAR
words[0] := RM_Half(RML1, setup.low_first);
words[1] := RM_Half(RML1, NOT setup.low_first);
words[2] := DINT_TO_WORD(1 + BOOL_TO_DINT(setup.by_position));
words[3] := DINT_TO_WORD(setup.saw);
words[4] := RM_Half(setup.scale, setup.low_first);
words[5] := RM_Half(setup.scale, NOT setup.low_first);
words[6] := UINT_TO_WORD(boot);
words[7] := UINT_TO_WORD(heartbeat);
words[8] := DINT_TO_WORD(state);
words[9] := UINT_TO_WORD(fault);
words[10] := RM_Half(echo.epoch, setup.low_first);
words[11] := RM_Half(echo.epoch, NOT setup.low_first);
words[12] := RM_Half(echo.number, setup.low_first);
words[13] := RM_Half(echo.number, NOT setup.low_first);
words[14] := DINT_TO_WORD(verdict);
words[15] := DINT_TO_WORD(report.outcome);
words[16] := RM_Half(report.id.epoch, setup.low_first);
words[17] := RM_Half(report.id.epoch, NOT setup.low_first);
words[18] := RM_Half(report.id.number, setup.low_first);
words[19] := RM_Half(report.id.number, NOT setup.low_first);
FOR i := 0 TO 3 DO
    words[20 + i] := report.made[i];
END_FOR;

crc := 16#FFFF;
FOR i := 0 TO 51 DO
    crc := RM_Checksum(crc, words[i]);
END_FOR;
FOR i := 0 TO 51 DO
    registers[setup.base + i] := words[i];
END_FOR;
registers[setup.base + 52] := crc;
END_FUNCTION_BLOCK
