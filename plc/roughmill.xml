<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="roughmill" productName="roughmill" productVersion="1" creationDateTime="1970-01-01T00:00:00" />
  <contentHeader name="roughmill">
    <Comment>Generated from plc/*.st by `tests/plc/run --export`.</Comment>
    <coordinateInfo>
      <fbd>
        <scaling x="1" y="1" />
      </fbd>
      <ld>
        <scaling x="1" y="1" />
      </ld>
      <sfc>
        <scaling x="1" y="1" />
      </sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes>
      <dataType name="RM_Registers">
        <baseType>
          <array>
            <dimension lower="0" upper="1023" />
            <baseType>
              <WORD />
            </baseType>
          </array>
        </baseType>
        <documentation>
          <xhtml:p>The holding registers that the Modbus server shares with the PC. Saws may share one array, each
with a window of its own. If you change its size, change REGISTER_COUNT in RM_Saw to match.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Blades">
        <baseType>
          <array>
            <dimension lower="0" upper="15" />
            <baseType>
              <DINT />
            </baseType>
          </array>
        </baseType>
        <documentation>
          <xhtml:p>One position for each blade of a gang rip, from the fence outward.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Setup">
        <baseType>
          <struct>
            <variable name="saw">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>1 rip, 2 crosscut, 3 edger, 4 panel</xhtml:p>
              </documentation>
            </variable>
            <variable name="base">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>Where its window starts in RM_Registers</xhtml:p>
              </documentation>
            </variable>
            <variable name="window">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1024" />
              </initialValue>
              <documentation>
                <xhtml:p>As `window` in the config</xhtml:p>
              </documentation>
            </variable>
            <variable name="low_first">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>TRUE for word_order = "low-first"</xhtml:p>
              </documentation>
            </variable>
            <variable name="scale">
              <type>
                <UDINT />
              </type>
              <initialValue>
                <simpleValue value="25400" />
              </initialValue>
              <documentation>
                <xhtml:p>One count, in nanometres</xhtml:p>
              </documentation>
            </variable>
            <variable name="longest">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="240000" />
              </initialValue>
              <documentation>
                <xhtml:p>The longest piece that it takes</xhtml:p>
              </documentation>
            </variable>
            <variable name="widest">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="24000" />
              </initialValue>
              <documentation>
                <xhtml:p>The widest piece that it takes</xhtml:p>
              </documentation>
            </variable>
            <variable name="size_tolerance">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="500" />
              </initialValue>
              <documentation>
                <xhtml:p>The line's error in measuring a piece</xhtml:p>
              </documentation>
            </variable>
            <variable name="wait_for_job">
              <type>
                <TIME />
              </type>
              <initialValue>
                <simpleValue value="T#5s" />
              </initialValue>
              <documentation>
                <xhtml:p>Then a piece is taken off. T#0s is for ever</xhtml:p>
              </documentation>
            </variable>
            <variable name="wait_for_piece">
              <type>
                <TIME />
              </type>
              <initialValue>
                <simpleValue value="T#120s" />
              </initialValue>
              <documentation>
                <xhtml:p>Then a job is missing. T#0s is for ever</xhtml:p>
              </documentation>
            </variable>
            <variable name="by_position">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>It knows boards by encoder count: version 2</xhtml:p>
              </documentation>
            </variable>
            <variable name="position_tolerance">
              <type>
                <UDINT />
              </type>
              <documentation>
                <xhtml:p>In encoder counts</xhtml:p>
              </documentation>
            </variable>
            <variable name="skews">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Its infeed can line a board up</xhtml:p>
              </documentation>
            </variable>
            <variable name="recuts">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>It can make a recut</xhtml:p>
              </documentation>
            </variable>
            <variable name="shortest_recut">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>The shortest output that can be recut safely</xhtml:p>
              </documentation>
            </variable>
            <variable name="blades">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>Rip saw: how many it has</xhtml:p>
              </documentation>
            </variable>
            <variable name="lifts">
              <type>
                <BOOL />
              </type>
              <initialValue>
                <simpleValue value="TRUE" />
              </initialValue>
              <documentation>
                <xhtml:p>Rip saw: a blade can lift out</xhtml:p>
              </documentation>
            </variable>
            <variable name="spacing">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>Rip saw: the least distance between two blades</xhtml:p>
              </documentation>
            </variable>
            <variable name="travel_low">
              <type>
                <derived name="RM_Blades" />
              </type>
              <documentation>
                <xhtml:p>Rip saw: each blade's lowest position</xhtml:p>
              </documentation>
            </variable>
            <variable name="travel_high">
              <type>
                <derived name="RM_Blades" />
              </type>
              <documentation>
                <xhtml:p>Rip saw: each blade's highest position</xhtml:p>
              </documentation>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>What a saw is and what it can do. It must not change while the program runs. The initial
lengths are in thousandths of an inch.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Piece">
        <baseType>
          <struct>
            <variable name="tag">
              <type>
                <UDINT />
              </type>
              <documentation>
                <xhtml:p>The board's. A sheet has 0</xhtml:p>
              </documentation>
            </variable>
            <variable name="number">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>0 for the board as scanned</xhtml:p>
              </documentation>
            </variable>
            <variable name="length">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="width">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="has_position">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>It is known by its place on the belt, not by its tag</xhtml:p>
              </documentation>
            </variable>
            <variable name="position">
              <type>
                <UDINT />
              </type>
              <documentation>
                <xhtml:p>The encoder's count as its leading end passed 0</xhtml:p>
              </documentation>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>A board, a sheet, or something that an earlier saw has cut from a board.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Output">
        <baseType>
          <struct>
            <variable name="x0">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="y0">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="x1">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="y1">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="recut">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>0 none, 1 keep the low side, 2 keep the high side</xhtml:p>
              </documentation>
            </variable>
            <variable name="recut_at">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>The low side of the recut's kerf</xhtml:p>
              </documentation>
            </variable>
            <variable name="next_saw">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>0 for a finished part</xhtml:p>
              </documentation>
            </variable>
            <variable name="piece_or_bin">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>Its piece number at the next saw, or its sort bin</xhtml:p>
              </documentation>
            </variable>
            <variable name="grade">
              <type>
                <DINT />
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>Something that a job makes, in the coordinates of the piece that it is cut from.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Job">
        <baseType>
          <struct>
            <variable name="kind">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>1 reject, 2 pass, 3 rip, 4 crosscut, 5 edge, 6 panel</xhtml:p>
              </documentation>
            </variable>
            <variable name="piece">
              <type>
                <derived name="RM_Piece" />
              </type>
            </variable>
            <variable name="line_up_leading">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="line_up_trailing">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="setpoint_count">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="setpoints">
              <type>
                <array>
                  <dimension lower="0" upper="511" />
                  <baseType>
                    <DINT />
                  </baseType>
                </array>
              </type>
            </variable>
            <variable name="output_count">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="outputs">
              <type>
                <array>
                  <dimension lower="0" upper="63" />
                  <baseType>
                    <derived name="RM_Output" />
                  </baseType>
                </array>
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>What one saw is to do with one piece.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Made">
        <baseType>
          <array>
            <dimension lower="0" upper="63" />
            <baseType>
              <BOOL />
            </baseType>
          </array>
        </baseType>
        <documentation>
          <xhtml:p>TRUE for each output of a job that came out good.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Id">
        <baseType>
          <struct>
            <variable name="epoch">
              <type>
                <UDINT />
              </type>
            </variable>
            <variable name="number">
              <type>
                <UDINT />
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>Names one job. All zeros means none.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Report">
        <baseType>
          <struct>
            <variable name="id">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="outcome">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="made">
              <type>
                <array>
                  <dimension lower="0" upper="3" />
                  <baseType>
                    <WORD />
                  </baseType>
                </array>
              </type>
              <documentation>
                <xhtml:p>A bit for each output</xhtml:p>
              </documentation>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>How a job ended.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Waiting">
        <baseType>
          <struct>
            <variable name="id">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="piece">
              <type>
                <derived name="RM_Piece" />
              </type>
            </variable>
            <variable name="first">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>Where its payload starts in RM_Queue.words</xhtml:p>
              </documentation>
            </variable>
            <variable name="size">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>Its payload's registers</xhtml:p>
              </documentation>
            </variable>
            <variable name="waited">
              <type>
                <TIME />
              </type>
              <documentation>
                <xhtml:p>While the conveyors ran</xhtml:p>
              </documentation>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>An accepted job that waits for its piece.</xhtml:p>
        </documentation>
      </dataType>
      <dataType name="RM_Queue">
        <baseType>
          <struct>
            <variable name="count">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="jobs">
              <type>
                <array>
                  <dimension lower="0" upper="63" />
                  <baseType>
                    <derived name="RM_Waiting" />
                  </baseType>
                </array>
              </type>
            </variable>
            <variable name="used">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>How many of the words hold payloads</xhtml:p>
              </documentation>
            </variable>
            <variable name="words">
              <type>
                <array>
                  <dimension lower="0" upper="6143" />
                  <baseType>
                    <WORD />
                  </baseType>
                </array>
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml:p>The waiting jobs, oldest first. Most payloads are short and a few are long, so they are kept
end to end as they came, and are decoded when their pieces arrive.</xhtml:p>
        </documentation>
      </dataType>
    </dataTypes>
    <pous>
      <pou name="RM_Join" pouType="function">
        <interface>
          <returnType>
            <UDINT />
          </returnType>
          <inputVars>
            <variable name="first">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="second">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="low_first">
              <type>
                <BOOL />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>IF low_first THEN
    RM_Join := WORD_TO_UDINT(second) * 65536 + WORD_TO_UDINT(first);
ELSE
    RM_Join := WORD_TO_UDINT(first) * 65536 + WORD_TO_UDINT(second);
END_IF;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>The 32-bit value in two registers, which are given in address order.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Length" pouType="function">
        <interface>
          <returnType>
            <DINT />
          </returnType>
          <inputVars>
            <variable name="first">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="second">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="low_first">
              <type>
                <BOOL />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>RM_Length := UDINT_TO_DINT(RM_Join(first, second, low_first));</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>The same for a length, which has a sign.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Half" pouType="function">
        <interface>
          <returnType>
            <WORD />
          </returnType>
          <inputVars>
            <variable name="value">
              <type>
                <UDINT />
              </type>
            </variable>
            <variable name="low">
              <type>
                <BOOL />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>IF low THEN
    RM_Half := UDINT_TO_WORD(value MOD 65536);
ELSE
    RM_Half := UDINT_TO_WORD(value / 65536);
END_IF;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>The low or the high half of a 32-bit value.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_SameId" pouType="function">
        <interface>
          <returnType>
            <BOOL />
          </returnType>
          <inputVars>
            <variable name="one">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="other">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>RM_SameId := one.epoch = other.epoch AND one.number = other.number;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Whether two ids name the same job.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Checksum" pouType="function">
        <interface>
          <returnType>
            <WORD />
          </returnType>
          <inputVars>
            <variable name="so_far">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="value">
              <type>
                <WORD />
              </type>
            </variable>
          </inputVars>
          <localVars>
            <variable name="crc">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>(* The CRC takes the lowest bits first, and the register's high byte must go first. *)
crc := so_far XOR ROL(value, 8);
FOR i := 1 TO 16 DO
    IF (crc AND 16#0001) = 16#0001 THEN
        crc := SHR(crc, 1) XOR 16#A001;
    ELSE
        crc := SHR(crc, 1);
    END_IF;
END_FOR;
RM_Checksum := crc;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>A CRC-16/MODBUS after one more register. A checksum starts at 16#FFFF.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Control" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="base">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="low_first">
              <type>
                <BOOL />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="registers">
              <type>
                <derived name="RM_Registers" />
              </type>
            </variable>
          </inOutVars>
          <outputVars>
            <variable name="heartbeat">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="hold">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="ack">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="trigger">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="payload_id">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
          </outputVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>heartbeat := registers[base + 60];
hold := registers[base + 61] &lt;&gt; 16#0000;
ack.epoch := RM_Join(registers[base + 62], registers[base + 63], low_first);
ack.number := RM_Join(registers[base + 64], registers[base + 65], low_first);
trigger.epoch := RM_Join(registers[base + 70], registers[base + 71], low_first);
trigger.number := RM_Join(registers[base + 72], registers[base + 73], low_first);
payload_id.epoch := RM_Join(registers[base + 102], registers[base + 103], low_first);
payload_id.number := RM_Join(registers[base + 104], registers[base + 105], low_first);</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Reads what the PC has written, once, so that a whole scan works from the same values.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Status" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="setup">
              <type>
                <derived name="RM_Setup" />
              </type>
            </variable>
            <variable name="boot">
              <type>
                <UINT />
              </type>
            </variable>
            <variable name="heartbeat">
              <type>
                <UINT />
              </type>
            </variable>
            <variable name="state">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="fault">
              <type>
                <UINT />
              </type>
            </variable>
            <variable name="echo">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="verdict">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="report">
              <type>
                <derived name="RM_Report" />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="registers">
              <type>
                <derived name="RM_Registers" />
              </type>
            </variable>
          </inOutVars>
          <localVars constant="true">
            <variable name="RML1">
              <type>
                <UDINT />
              </type>
              <initialValue>
                <simpleValue value="16#524D4C31" />
              </initialValue>
              <documentation>
                <xhtml:p>Proves the address and the word order to the PC</xhtml:p>
              </documentation>
            </variable>
          </localVars>
          <localVars>
            <variable name="words">
              <type>
                <array>
                  <dimension lower="0" upper="51" />
                  <baseType>
                    <WORD />
                  </baseType>
                </array>
              </type>
            </variable>
            <variable name="crc">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>words[0] := RM_Half(RML1, setup.low_first);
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
registers[setup.base + 52] := crc;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Publishes the status block. It is put together apart and copied in one go, so that a server
that answers in the middle of a scan seldom shows a mixture. If it does, the checksum tells.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_ReadJob" pouType="function">
        <interface>
          <returnType>
            <BOOL />
          </returnType>
          <inputVars>
            <variable name="first">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="setup">
              <type>
                <derived name="RM_Setup" />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="queue">
              <type>
                <derived name="RM_Queue" />
              </type>
            </variable>
            <variable name="job">
              <type>
                <derived name="RM_Job" />
              </type>
            </variable>
          </inOutVars>
          <localVars>
            <variable name="low">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="size">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="p">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>The next word to read</xhtml:p>
              </documentation>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="HEADER_SIZE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="21" />
              </initialValue>
            </variable>
            <variable name="OUTPUT_SIZE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="14" />
              </initialValue>
            </variable>
            <variable name="POSITION_SIZE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="3" />
              </initialValue>
            </variable>
            <variable name="MOST_SETPOINTS">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="512" />
              </initialValue>
            </variable>
            <variable name="MOST_OUTPUTS">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="64" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>low := setup.low_first;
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
IF size &lt;&gt; WORD_TO_DINT(queue.words[p + 1])
    OR job.setpoint_count &gt; MOST_SETPOINTS
    OR job.output_count &gt; MOST_OUTPUTS
THEN
    RM_ReadJob := FALSE;
    RETURN;
END_IF;

p := p + HEADER_SIZE;
i := 0;
WHILE i &lt; job.setpoint_count DO
    job.setpoints[i] := RM_Length(queue.words[p], queue.words[p + 1], low);
    p := p + 2;
    i := i + 1;
END_WHILE;
i := 0;
WHILE i &lt; job.output_count DO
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
RM_ReadJob := TRUE;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Decodes the payload at queue.words[first]. FALSE if its counts do not add up to its length, or
are more than an RM_Job holds.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Within" pouType="function">
        <interface>
          <returnType>
            <BOOL />
          </returnType>
          <inputVars>
            <variable name="low">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="value">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="high">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>RM_Within := low &lt;= value AND value &lt;= high;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Whether low &lt;= value &lt;= high.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_OnPiece" pouType="function">
        <interface>
          <returnType>
            <BOOL />
          </returnType>
          <inputVars>
            <variable name="low">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="high">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="extent">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="tolerance">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>RM_OnPiece := -tolerance &lt;= low AND low &lt; high AND high &lt;= extent + tolerance;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Whether `low` to `high` has a size, and lies on a piece that reaches from 0 to `extent`.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_BladesInRange" pouType="function">
        <interface>
          <returnType>
            <BOOL />
          </returnType>
          <inputVars>
            <variable name="setup">
              <type>
                <derived name="RM_Setup" />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="job">
              <type>
                <derived name="RM_Job" />
              </type>
            </variable>
          </inOutVars>
          <localVars>
            <variable name="ok">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="lowest">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>Where the blades so far leave room for the next</xhtml:p>
              </documentation>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="LIFTED">
              <type>
                <DWORD />
              </type>
              <initialValue>
                <simpleValue value="16#80000000" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>ok := job.setpoint_count = setup.blades;
lowest := -2147483647;
i := 0;
WHILE i &lt; setup.blades DO
    IF DINT_TO_DWORD(job.setpoints[i]) = LIFTED THEN
        ok := ok AND setup.lifts;
    ELSIF RM_Within(MAX(lowest, setup.travel_low[i]), job.setpoints[i], setup.travel_high[i]) THEN
        lowest := job.setpoints[i] + setup.spacing;
    ELSE
        ok := FALSE;
    END_IF;
    i := i + 1;
END_WHILE;
RM_BladesInRange := ok;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Whether the gang rip can set its blades as the job asks.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_InRange" pouType="function">
        <interface>
          <returnType>
            <BOOL />
          </returnType>
          <inputVars>
            <variable name="setup">
              <type>
                <derived name="RM_Setup" />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="job">
              <type>
                <derived name="RM_Job" />
              </type>
            </variable>
          </inOutVars>
          <localVars>
            <variable name="ok">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="length">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="width">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="slack">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="made">
              <type>
                <derived name="RM_Output" />
              </type>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>length := job.piece.length;
width := job.piece.width;
slack := setup.size_tolerance;

ok := RM_Within(1, length, setup.longest) AND RM_Within(1, width, setup.widest);
IF job.line_up_leading &lt;&gt; 0 OR job.line_up_trailing &lt;&gt; 0 THEN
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
        WHILE i &lt; job.output_count DO
            ok := ok AND job.outputs[i - 1].x1 &lt;= job.outputs[i].x0;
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
        WHILE i + 4 &lt;= job.setpoint_count DO
            ok := ok
                AND RM_Within(-slack, job.setpoints[i], job.setpoints[i + 2])
                AND RM_Within(-slack, job.setpoints[i + 1], job.setpoints[i + 3])
                AND job.setpoints[i + 2] &lt;= length + slack
                AND job.setpoints[i + 3] &lt;= width + slack;
            i := i + 4;
        END_WHILE;
ELSE
    ok := FALSE;
END_CASE;

i := 0;
WHILE i &lt; job.output_count DO
    made := job.outputs[i];
    ok := ok AND made.next_saw &lt;= 4
        AND RM_OnPiece(made.x0, made.x1, length, slack)
        AND RM_OnPiece(made.y0, made.y1, width, slack);
    IF made.recut &lt;&gt; 0 THEN
        ok := ok AND setup.recuts AND made.recut &lt;= 2
            AND made.x1 - made.x0 &gt;= setup.shortest_recut
            (* A recut runs across the job's own cuts. *)
            AND RM_Within(-slack, made.recut_at, SEL(job.kind = 4, length, width) + slack);
    END_IF;
    i := i + 1;
END_WHILE;
RM_InRange := ok;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Whether the saw can run the job. Add any other limit of your machine here.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_FindNamed" pouType="function">
        <interface>
          <returnType>
            <DINT />
          </returnType>
          <inputVars>
            <variable name="piece">
              <type>
                <derived name="RM_Piece" />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="queue">
              <type>
                <derived name="RM_Queue" />
              </type>
            </variable>
          </inOutVars>
          <localVars>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>RM_FindNamed := -1;
i := 0;
WHILE i &lt; queue.count DO
    IF queue.jobs[i].piece.tag = piece.tag AND queue.jobs[i].piece.number = piece.number THEN
        RM_FindNamed := i;
        RETURN;
    END_IF;
    i := i + 1;
END_WHILE;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>The place of the waiting job that names this tag and piece number, or -1.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_FindJob" pouType="function">
        <interface>
          <returnType>
            <DINT />
          </returnType>
          <inputVars>
            <variable name="piece">
              <type>
                <derived name="RM_Piece" />
              </type>
            </variable>
            <variable name="tolerance">
              <type>
                <UDINT />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="queue">
              <type>
                <derived name="RM_Queue" />
              </type>
            </variable>
          </inOutVars>
          <localVars>
            <variable name="named">
              <type>
                <derived name="RM_Piece" />
              </type>
            </variable>
            <variable name="found">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>RM_FindJob := -1;
i := 0;
WHILE i &lt; queue.count DO
    named := queue.jobs[i].piece;
    IF named.has_position THEN
        (* The differences wrap round as the encoder does. *)
        found := piece.has_position
            AND MIN(named.position - piece.position, piece.position - named.position) &lt;= tolerance;
    ELSE
        found := named.tag = piece.tag AND named.number = piece.number;
    END_IF;
    IF found THEN
        RM_FindJob := i;
        RETURN;
    END_IF;
    i := i + 1;
END_WHILE;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>The place of the job for a piece that has arrived, or -1. A job with a position is found by
that alone, since the PC has made up its tag.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_RemoveJob" pouType="function">
        <interface>
          <returnType>
            <DINT />
          </returnType>
          <inputVars>
            <variable name="place">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="queue">
              <type>
                <derived name="RM_Queue" />
              </type>
            </variable>
          </inOutVars>
          <localVars>
            <variable name="gone">
              <type>
                <derived name="RM_Waiting" />
              </type>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>gone := queue.jobs[place];
queue.used := queue.used - gone.size;
i := gone.first;
WHILE i &lt; queue.used DO
    queue.words[i] := queue.words[i + gone.size];
    i := i + 1;
END_WHILE;
queue.count := queue.count - 1;
i := place;
WHILE i &lt; queue.count DO
    queue.jobs[i] := queue.jobs[i + 1];
    queue.jobs[i].first := queue.jobs[i].first - gone.size;
    i := i + 1;
END_WHILE;
RM_RemoveJob := queue.count;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>Takes a job out of the queue, closes the gap, and says how many are left.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Reports" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="id">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="outcome">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="outputs">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>How many of `made` count</xhtml:p>
              </documentation>
            </variable>
            <variable name="made">
              <type>
                <derived name="RM_Made" />
              </type>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="count">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="oldest">
              <type>
                <derived name="RM_Report" />
              </type>
              <documentation>
                <xhtml:p>All zeros if there is none</xhtml:p>
              </documentation>
            </variable>
          </outputVars>
          <localVars constant="true">
            <variable name="ROOM">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="64" />
              </initialValue>
            </variable>
          </localVars>
          <localVars>
            <variable name="ring">
              <type>
                <array>
                  <dimension lower="0" upper="63" />
                  <baseType>
                    <derived name="RM_Report" />
                  </baseType>
                </array>
              </type>
            </variable>
            <variable name="head">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>The place of the oldest</xhtml:p>
              </documentation>
            </variable>
            <variable name="report">
              <type>
                <derived name="RM_Report" />
              </type>
            </variable>
            <variable name="blank">
              <type>
                <derived name="RM_Report" />
              </type>
              <documentation>
                <xhtml:p>Never written</xhtml:p>
              </documentation>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>IF outcome &lt;&gt; 0 THEN
    report := blank;
    report.id := id;
    report.outcome := outcome;
    i := 0;
    WHILE i &lt; outputs DO
        IF made[i] THEN
            report.made[i / 16] := report.made[i / 16] OR SHL(WORD#16#0001, i MOD 16);
        END_IF;
        i := i + 1;
    END_WHILE;
    ring[(head + count) MOD ROOM] := report;
    count := count + 1;
ELSIF count &gt; 0 AND RM_SameId(id, oldest.id) THEN
    head := (head + 1) MOD ROOM;
    count := count - 1;
END_IF;

IF count &gt; 0 THEN
    oldest := ring[head];
ELSE
    oldest := blank;
END_IF;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>The reports, oldest first. A call with an outcome adds one. A call with outcome 0 drops the
oldest if `id` is its id. It cannot overflow, since RM_Saw takes a job only while there is room
for that job's report.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Saw" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="setup">
              <type>
                <derived name="RM_Setup" />
              </type>
            </variable>
            <variable name="fault">
              <type>
                <UINT />
              </type>
              <documentation>
                <xhtml:p>Not 0: the saw cannot work. Operators see the code</xhtml:p>
              </documentation>
            </variable>
            <variable name="conveying">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>The conveyors that bring its pieces are moving</xhtml:p>
              </documentation>
            </variable>
            <variable name="piece_present">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>A piece waits at the saw</xhtml:p>
              </documentation>
            </variable>
            <variable name="piece">
              <type>
                <derived name="RM_Piece" />
              </type>
              <documentation>
                <xhtml:p>That piece, as tracked and measured</xhtml:p>
              </documentation>
            </variable>
            <variable name="done">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>The job has run to its end, or the piece is off</xhtml:p>
              </documentation>
            </variable>
            <variable name="aborted">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>The saw has stopped part way</xhtml:p>
              </documentation>
            </variable>
            <variable name="made">
              <type>
                <derived name="RM_Made" />
              </type>
              <documentation>
                <xhtml:p>Read when `done` or `aborted` comes</xhtml:p>
              </documentation>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="registers">
              <type>
                <derived name="RM_Registers" />
              </type>
            </variable>
            <variable name="boot">
              <type>
                <UINT />
              </type>
              <documentation>
                <xhtml:p>A retentive variable of this saw's own</xhtml:p>
              </documentation>
            </variable>
          </inOutVars>
          <outputVars>
            <variable name="may_convey">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>FALSE: stop the conveyors</xhtml:p>
              </documentation>
            </variable>
            <variable name="may_feed">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>FALSE: let no more boards into the scanners</xhtml:p>
              </documentation>
            </variable>
            <variable name="run_job">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Run `job` on the piece</xhtml:p>
              </documentation>
            </variable>
            <variable name="take_off">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Take the piece off the line uncut</xhtml:p>
              </documentation>
            </variable>
            <variable name="job">
              <type>
                <derived name="RM_Job" />
              </type>
              <documentation>
                <xhtml:p>Valid while `run_job` is TRUE</xhtml:p>
              </documentation>
            </variable>
            <variable name="jobs_waiting">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="next_piece">
              <type>
                <derived name="RM_Piece" />
              </type>
              <documentation>
                <xhtml:p>What the oldest waiting job is for: the sheet to load</xhtml:p>
              </documentation>
            </variable>
            <variable name="parts_made">
              <type>
                <UDINT />
              </type>
              <documentation>
                <xhtml:p>Finished parts reported since start-up</xhtml:p>
              </documentation>
            </variable>
            <variable name="bad_setup">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>`setup` is impossible, and the block does nothing</xhtml:p>
              </documentation>
            </variable>
          </outputVars>
          <localVars constant="true">
            <variable name="READY">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="BUSY">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="FAULTED">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="2" />
              </initialValue>
            </variable>
            <variable name="ACCEPTED">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="BAD_CHECKSUM">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="2" />
              </initialValue>
            </variable>
            <variable name="OUT_OF_RANGE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="3" />
              </initialValue>
            </variable>
            <variable name="WRONG_BOOT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="4" />
              </initialValue>
            </variable>
            <variable name="NO_REPORT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="CUT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="REJECTED">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="2" />
              </initialValue>
            </variable>
            <variable name="MISSING">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="3" />
              </initialValue>
            </variable>
            <variable name="WRONG_SIZE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="4" />
              </initialValue>
            </variable>
            <variable name="SUPERSEDED">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="5" />
              </initialValue>
            </variable>
            <variable name="CUT_SHORT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="6" />
              </initialValue>
              <documentation>
                <xhtml:p>"aborted"</xhtml:p>
              </documentation>
            </variable>
            <variable name="REGISTER_COUNT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1024" />
              </initialValue>
            </variable>
            <variable name="MOST_BLADES">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="16" />
              </initialValue>
            </variable>
            <variable name="QUEUE_WORDS">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="6144" />
              </initialValue>
            </variable>
            <variable name="ROOM">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="64" />
              </initialValue>
            </variable>
            <variable name="REJECT_JOB">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="PAYLOAD_AT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="100" />
              </initialValue>
              <documentation>
                <xhtml:p>Its offset in the window</xhtml:p>
              </documentation>
            </variable>
            <variable name="HEADER_SIZE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="21" />
              </initialValue>
              <documentation>
                <xhtml:p>The shortest payload</xhtml:p>
              </documentation>
            </variable>
            <variable name="PC_SILENCE">
              <type>
                <TIME />
              </type>
              <initialValue>
                <simpleValue value="T#3s" />
              </initialValue>
            </variable>
            <variable name="TICK_TIME">
              <type>
                <TIME />
              </type>
              <initialValue>
                <simpleValue value="T#100ms" />
              </initialValue>
              <documentation>
                <xhtml:p>Of our heartbeat, and of the jobs' waiting times</xhtml:p>
              </documentation>
            </variable>
          </localVars>
          <localVars>
            <variable name="started">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="tick">
              <type>
                <derived name="TON" />
              </type>
            </variable>
            <variable name="heartbeat">
              <type>
                <UINT />
              </type>
            </variable>
            <variable name="pc">
              <type>
                <derived name="RM_Control" />
              </type>
            </variable>
            <variable name="pc_heartbeat">
              <type>
                <WORD />
              </type>
              <documentation>
                <xhtml:p>As last seen</xhtml:p>
              </documentation>
            </variable>
            <variable name="pc_silent">
              <type>
                <derived name="TON" />
              </type>
            </variable>
            <variable name="pc_alive">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="state">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="echo">
              <type>
                <derived name="RM_Id" />
              </type>
            </variable>
            <variable name="verdict">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="queue">
              <type>
                <derived name="RM_Queue" />
              </type>
            </variable>
            <variable name="reports">
              <type>
                <derived name="RM_Reports" />
              </type>
            </variable>
            <variable name="publish">
              <type>
                <derived name="RM_Status" />
              </type>
            </variable>
            <variable name="no_job">
              <type>
                <derived name="TON" />
              </type>
            </variable>
            <variable name="piece_answered">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>The piece has had its `run_job` or `take_off`</xhtml:p>
              </documentation>
            </variable>
            <variable name="current">
              <type>
                <derived name="RM_Id" />
              </type>
              <documentation>
                <xhtml:p>The job of the piece in hand</xhtml:p>
              </documentation>
            </variable>
            <variable name="outcome">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml:p>What to report once that piece is done</xhtml:p>
              </documentation>
            </variable>
            <variable name="offered">
              <type>
                <derived name="RM_Job" />
              </type>
            </variable>
            <variable name="seeking">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="crc">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="size">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="place">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>bad_setup := NOT (RM_Within(1, setup.saw, 4)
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
    WHILE i &lt; setup.window DO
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
IF pc.heartbeat &lt;&gt; pc_heartbeat THEN
    pc_heartbeat := pc.heartbeat;
    pc_alive := TRUE;
ELSIF pc_silent.Q THEN
    pc_alive := FALSE;
END_IF;
may_convey := pc_alive AND fault = 0;
may_feed := may_convey AND NOT pc.hold;

(* Step 2: take a job. The comparison with the echo is what keeps it from running twice. *)
IF state = READY AND may_convey
    AND (pc.trigger.epoch &lt;&gt; 0 OR pc.trigger.number &lt;&gt; 0)
    AND RM_SameId(pc.trigger, pc.payload_id)
    AND (pc.trigger.epoch &lt;&gt; echo.epoch OR pc.trigger.number &gt; echo.number)
THEN
    (* Only the copy is judged, since the server may change the registers at any time. It lies
       past the end of the queue, and becomes part of it only if it is accepted. *)
    size := LIMIT(HEADER_SIZE, WORD_TO_DINT(registers[setup.base + PAYLOAD_AT + 1]),
        setup.window - PAYLOAD_AT);
    i := 0;
    WHILE i &lt; size DO
        queue.words[queue.used + i] := registers[setup.base + PAYLOAD_AT + i];
        i := i + 1;
    END_WHILE;
    crc := 16#FFFF;
    i := 1;
    WHILE i &lt; size DO
        crc := RM_Checksum(crc, queue.words[queue.used + i]);
        i := i + 1;
    END_WHILE;

    echo := pc.trigger;
    IF crc &lt;&gt; queue.words[queue.used] OR size &lt;&gt; WORD_TO_DINT(queue.words[queue.used + 1]) THEN
        verdict := BAD_CHECKSUM;
    ELSIF WORD_TO_UINT(queue.words[queue.used + 6]) &lt;&gt; boot THEN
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
        IF place &gt;= 0 THEN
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
    IF place &gt;= 0 THEN
        IF NOT RM_ReadJob(queue.jobs[place].first, setup, queue, job) OR job.kind = REJECT_JOB THEN
            outcome := REJECTED;
        ELSIF ABS(piece.length - job.piece.length) &gt; setup.size_tolerance
            OR ABS(piece.width - job.piece.width) &gt; setup.size_tolerance
        THEN
            outcome := WRONG_SIZE;
        ELSE
            outcome := CUT;
        END_IF;
        current := queue.jobs[place].id;
        jobs_waiting := RM_RemoveJob(place, queue);
        run_job := outcome = CUT;
        take_off := NOT run_job;
    ELSIF no_job.Q AND setup.wait_for_job &gt; T#0s THEN
        outcome := NO_REPORT;
        take_off := TRUE;
    END_IF;
    piece_answered := run_job OR take_off;
ELSIF run_job AND (done OR aborted) THEN
    reports(id := current, outcome := SEL(aborted, CUT, CUT_SHORT),
        outputs := job.output_count, made := made);
    i := 0;
    WHILE i &lt; job.output_count DO
        IF made[i] AND job.outputs[i].next_saw = 0 THEN
            parts_made := parts_made + 1;
        END_IF;
        i := i + 1;
    END_WHILE;
    run_job := FALSE;
ELSIF take_off AND (done OR aborted) THEN
    IF outcome &lt;&gt; NO_REPORT THEN
        reports(id := current, outcome := outcome, outputs := 0);
    END_IF;
    take_off := FALSE;
END_IF;

(* Step 5: expire jobs. The oldest is always the first to be overdue. *)
IF tick.Q AND conveying AND may_convey AND setup.wait_for_piece &gt; T#0s THEN
    i := 0;
    WHILE i &lt; queue.count DO
        queue.jobs[i].waited := queue.jobs[i].waited + TICK_TIME;
        i := i + 1;
    END_WHILE;
    IF queue.count &gt; 0 AND queue.jobs[0].waited &gt; setup.wait_for_piece THEN
        reports(id := queue.jobs[0].id, outcome := MISSING, outputs := 0);
        jobs_waiting := RM_RemoveJob(0, queue);
    END_IF;
END_IF;

(* Step 6: drop the oldest report once the PC has stored it. *)
reports(id := pc.ack, outcome := NO_REPORT);

(* Every accepted job holds a place until its report is acknowledged, and the longest payload
   that the window allows must still fit. *)
IF fault &lt;&gt; 0 THEN
    state := FAULTED;
ELSIF pc_alive
    AND queue.count + BOOL_TO_DINT(run_job OR take_off) + reports.count &lt; ROOM
    AND queue.used + setup.window - PAYLOAD_AT &lt;= QUEUE_WORDS
THEN
    state := READY;
ELSE
    state := BUSY;
END_IF;
next_piece := queue.jobs[0].piece;

publish(setup := setup, boot := boot, heartbeat := heartbeat, state := state, fault := fault,
    echo := echo, verdict := verdict, report := reports.oldest, registers := registers);</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>One saw's half of the handshake with roughmill. Call an instance for each saw, once in every
scan. The steps are numbered as in "The program" of docs/plc.md.

It moves nothing, and is no safety function. Guards, interlocks, the emergency stop and all
motion belong to the program that calls it. For each piece:

1. The machine fills in `piece` and raises `piece_present`.
2. The block raises `run_job`, with the work in `job`, or else `take_off`.
3. The machine does that, fills in `made`, and raises `done` or `aborted`.
4. The block lowers its output, and the machine lowers `done` or `aborted`.

`piece_present` must be FALSE for at least one scan between two pieces.

Only `boot` may be retentive. The instance itself must start afresh when the PLC does.</xhtml:p>
        </documentation>
      </pou>
      <pou name="RM_Example" pouType="program">
        <interface>
          <inputVars>
            <variable name="conveyors_running">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="rip_fault">
              <type>
                <UINT />
              </type>
              <documentation>
                <xhtml:p>Not 0 while the gang rip cannot work</xhtml:p>
              </documentation>
            </variable>
            <variable name="board_present">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="board">
              <type>
                <derived name="RM_Piece" />
              </type>
            </variable>
            <variable name="blades_set">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Answers `set_blades`</xhtml:p>
              </documentation>
            </variable>
            <variable name="board_gone">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Answers `feed_board` and `divert_board`</xhtml:p>
              </documentation>
            </variable>
            <variable name="crosscut_fault">
              <type>
                <UINT />
              </type>
              <documentation>
                <xhtml:p>Not 0 while the crosscut saw cannot work</xhtml:p>
              </documentation>
            </variable>
            <variable name="strip_present">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="strip">
              <type>
                <derived name="RM_Piece" />
              </type>
              <documentation>
                <xhtml:p>Its tag and number come from `rip.job`</xhtml:p>
              </documentation>
            </variable>
            <variable name="part_done">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Answers `cut_part`</xhtml:p>
              </documentation>
            </variable>
            <variable name="part_good">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>With `part_done`: the part is in its bin</xhtml:p>
              </documentation>
            </variable>
            <variable name="strip_gone">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Answers `clear_strip`</xhtml:p>
              </documentation>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="run_conveyors">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="run_infeed">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="set_blades">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Move the blades as the next two say</xhtml:p>
              </documentation>
            </variable>
            <variable name="blade_down">
              <type>
                <array>
                  <dimension lower="0" upper="5" />
                  <baseType>
                    <BOOL />
                  </baseType>
                </array>
              </type>
            </variable>
            <variable name="blade_position">
              <type>
                <array>
                  <dimension lower="0" upper="5" />
                  <baseType>
                    <DINT />
                  </baseType>
                </array>
              </type>
            </variable>
            <variable name="feed_board">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Run the board through the blades</xhtml:p>
              </documentation>
            </variable>
            <variable name="divert_board">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Take the board off the line uncut</xhtml:p>
              </documentation>
            </variable>
            <variable name="cut_part">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Cut `part` from the strip, re-rip it and sort it</xhtml:p>
              </documentation>
            </variable>
            <variable name="part">
              <type>
                <derived name="RM_Output" />
              </type>
            </variable>
            <variable name="clear_strip">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml:p>Take what is left of the strip off the line</xhtml:p>
              </documentation>
            </variable>
          </outputVars>
          <localVars retain="true">
            <variable name="rip_boot">
              <type>
                <UINT />
              </type>
            </variable>
            <variable name="crosscut_boot">
              <type>
                <UINT />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="LIFTED">
              <type>
                <DWORD />
              </type>
              <initialValue>
                <simpleValue value="16#80000000" />
              </initialValue>
            </variable>
          </localVars>
          <localVars>
            <variable name="holding_registers">
              <type>
                <derived name="RM_Registers" />
              </type>
              <documentation>
                <xhtml:p>Give these to the Modbus server, from address 0</xhtml:p>
              </documentation>
            </variable>
            <variable name="low_first">
              <type>
                <BOOL />
              </type>
              <initialValue>
                <simpleValue value="FALSE" />
              </initialValue>
              <documentation>
                <xhtml:p>TRUE for word_order = "low-first"</xhtml:p>
              </documentation>
            </variable>
            <variable name="configured">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="rip_setup">
              <type>
                <derived name="RM_Setup" />
              </type>
            </variable>
            <variable name="crosscut_setup">
              <type>
                <derived name="RM_Setup" />
              </type>
            </variable>
            <variable name="rip">
              <type>
                <derived name="RM_Saw" />
              </type>
            </variable>
            <variable name="crosscut">
              <type>
                <derived name="RM_Saw" />
              </type>
            </variable>
            <variable name="strips_good">
              <type>
                <derived name="RM_Made" />
              </type>
            </variable>
            <variable name="parts_good">
              <type>
                <derived name="RM_Made" />
              </type>
            </variable>
            <variable name="next_part">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="i">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml:p>IF NOT configured THEN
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
    done := board_gone, aborted := rip_fault &lt;&gt; 0, made := strips_good);

IF rip.run_job THEN
    FOR i := 0 TO 5 DO
        (* A pass job has no setpoints, and so lifts every blade. *)
        blade_down[i] := i &lt; rip.job.setpoint_count
            AND DINT_TO_DWORD(rip.job.setpoints[i]) &lt;&gt; LIFTED;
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
    done := strip_gone, aborted := crosscut_fault &lt;&gt; 0, made := parts_good);

IF NOT crosscut.run_job THEN
    i := 0;
    WHILE i &lt; next_part DO
        parts_good[i] := FALSE;
        i := i + 1;
    END_WHILE;
    next_part := 0;
    cut_part := FALSE;
ELSIF next_part &lt; crosscut.job.output_count AND NOT part_done THEN
    part := crosscut.job.outputs[next_part];
    cut_part := TRUE;
END_IF;
clear_strip := crosscut.take_off OR (crosscut.run_job AND next_part = crosscut.job.output_count);

run_conveyors := rip.may_convey AND crosscut.may_convey;
run_infeed := rip.may_feed AND crosscut.may_feed;</xhtml:p>
          </ST>
        </body>
        <documentation>
          <xhtml:p>A gang rip and a crosscut saw on one PLC, in 1,024 holding registers, on a line that rips
first. Its setups are those of the machine in config/roughmill.toml. Run it in a cyclic task.

Its inputs and outputs stand for the mill's own logic, which tracks the wood, moves the axes and
has the last word through its guards and interlocks. Each output is a request. The answer to it
stays TRUE until the request is withdrawn.</xhtml:p>
        </documentation>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations />
  </instances>
</project>
