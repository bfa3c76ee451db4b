"""One saw's PLC: "The program" of docs/plc.md, step by step."""

from collections import Counter, deque
from collections.abc import Callable

import registers
import saws
from geometry import inches
from lumber import Piece
from registers import (
    NO_ID,
    Encoding,
    Job,
    JobId,
    Kind,
    Outcome,
    Reader,
    Report,
    Saw,
    State,
    Status,
    Verdict,
)
from setups import Window

BOOT = 0xB007
MEASURING_ERROR = inches(0.5)
# Few, so that the PC also meets a saw that is busy.
ROOM_FOR_JOBS = 4

# In seconds. A piece reaches its saw before its job can, so only the wait for a job depends on
# how fast the computer is.
PC_SILENCE = 3.0
WAIT_FOR_JOB = 30.0
WAIT_FOR_PIECE = 1.0

Cut = Callable[[Job, Piece], frozenset[int]]
"""Runs a job on a piece, and says which outputs came out good."""


class Plc:
    def __init__(self, saw: Saw, window: Window, high_first: bool) -> None:
        self.saw = saw
        self.window = window
        self.registers = [0] * window.size
        self.complaints: list[str] = []
        """What a real line would ride out, but a sound PC never causes."""
        self.outcomes: Counter[Outcome] = Counter()
        self.longest_payload = 0

        self._encoding = Encoding(high_first, window.scale)
        self._echo, self._verdict = NO_ID, Verdict.NONE
        self._pc_heartbeat = 0
        self._pc_silent_for = PC_SILENCE
        self._uptime = 0.0
        self._conveyor_time = 0.0
        # By tag and piece number, each with the conveyor time at which to give up on it.
        self._jobs: dict[tuple[int, int], tuple[Job, float]] = {}
        self._pieces: dict[tuple[int, int], tuple[Piece, float]] = {}
        self._reports: deque[Report] = deque()
        self._publish()

    def __str__(self) -> str:
        return (
            f"the {self.saw.name.lower()} saw has {len(self._pieces)} pieces, {len(self._jobs)} "
            f"jobs and {len(self._reports)} reports waiting, and hold is "
            f"{self.registers[registers.HOLD]}"
        )

    @property
    def pc_alive(self) -> bool:
        return self._pc_silent_for < PC_SILENCE

    @property
    def held(self) -> bool:
        return self.registers[registers.HOLD] != 0

    @property
    def pieces_waiting(self) -> int:
        return len(self._pieces)

    @property
    def idle(self) -> bool:
        return not (self._pieces or self._jobs or self._reports)

    def complain(self, complaint: str) -> None:
        self.complaints.append(f"the {self.saw.name.lower()} saw {complaint}")

    def read(self, offsets: range) -> list[int]:
        return self.registers[offsets.start : offsets.stop]

    def write(self, offsets: range, values: list[int]) -> None:
        self.registers[offsets.start : offsets.stop] = values

    def hung_up(self) -> None:
        """A connection is nothing to the program."""

    def receive(self, piece: Piece) -> None:
        key = registers.tag_of(piece.board.id), piece.number
        if key in self._pieces:
            self.complain(f"has two pieces numbered {piece.number}: {piece}")
        self._pieces[key] = piece, self._conveyor_time + WAIT_FOR_JOB

    def scan(self, elapsed: float, cut: Cut) -> None:
        self._uptime += elapsed
        self._watch_pc(elapsed)
        self._take_job()
        if self.pc_alive:
            self._conveyor_time += elapsed
            self._match_pieces(cut)
            self._expire_jobs()
        if self._reports and self._id_at(registers.ACK) == self._reports[0].id:
            self._reports.popleft()
        self._publish()

    @property
    def _state(self) -> State:
        room = len(self._jobs) + len(self._reports) < ROOM_FOR_JOBS
        return State.READY if self.pc_alive and room else State.BUSY

    def _watch_pc(self, elapsed: float) -> None:
        heartbeat = self.registers[registers.PC_HEARTBEAT]
        self._pc_silent_for = (
            self._pc_silent_for + elapsed if heartbeat == self._pc_heartbeat else 0
        )
        self._pc_heartbeat = heartbeat

    def _take_job(self) -> None:
        trigger = self._id_at(registers.TRIGGER)
        whole = trigger != NO_ID and trigger == self._id_at(registers.PAYLOAD_ID)
        new = trigger.epoch != self._echo.epoch or trigger.number > self._echo.number
        if self._state is State.READY and whole and new:
            length = self.registers[registers.PAYLOAD_LENGTH]
            self.longest_payload = max(self.longest_payload, length)
            self._echo = trigger
            self._verdict = self._judge(self.registers[registers.PAYLOAD :][:length])

    def _judge(self, payload: list[int]) -> Verdict:
        if not payload or payload[0] != registers.checksum(payload[1:]):
            return self._refuse(Verdict.BAD_CHECKSUM, "its checksum is wrong")
        try:
            job = Reader(payload[2:], self._encoding).job()
            if job.boot != BOOT:
                return self._refuse(Verdict.WRONG_BOOT, f"its boot is {job.boot}, not {BOOT}")
            saws.check_ranges(job, self.saw)
        except ValueError as error:
            return self._refuse(Verdict.OUT_OF_RANGE, str(error))
        if older := self._jobs.get((job.tag, job.piece)):
            self._report(older[0], Outcome.SUPERSEDED)
        self._jobs[job.tag, job.piece] = job, self._conveyor_time + WAIT_FOR_PIECE
        return Verdict.ACCEPTED

    def _refuse(self, verdict: Verdict, reason: str) -> Verdict:
        self.complain(f"refused {self._echo}: {reason}")
        return verdict

    def _match_pieces(self, cut: Cut) -> None:
        for key, (piece, give_up) in list(self._pieces.items()):
            if key in self._jobs:
                del self._pieces[key]
                self._run(self._jobs.pop(key)[0], piece, cut)
            elif self._conveyor_time > give_up:
                del self._pieces[key]
                self.complain(f"got no job with tag {key[0]} and piece {key[1]} for {piece}")

    def _run(self, job: Job, piece: Piece, cut: Cut) -> None:
        if job.kind is Kind.REJECT:
            self._report(job, Outcome.REJECTED)
        elif max(abs(piece.x.size - job.length), abs(piece.y.size - job.width)) > MEASURING_ERROR:
            self.complain(f"got a job for {job.length} by {job.width} nm for {piece}")
            self._report(job, Outcome.WRONG_SIZE)
        else:
            self._report(job, Outcome.CUT, cut(job, piece))

    def _expire_jobs(self) -> None:
        for key, (job, give_up) in list(self._jobs.items()):
            if self._conveyor_time > give_up:
                del self._jobs[key]
                self._report(job, Outcome.MISSING)

    def _report(self, job: Job, outcome: Outcome, made: frozenset[int] = frozenset()) -> None:
        self.outcomes[outcome] += 1
        self._reports.append(Report(job.id, outcome, made))

    def _publish(self) -> None:
        heartbeat = int(self._uptime * 4) % (1 << 16)
        report = self._reports[0] if self._reports else Report()
        status = Status(self.saw, BOOT, heartbeat, self._state, self._echo, self._verdict, report)
        self.registers[: len(registers.STATUS)] = self._encoding.status(status)

    def _id_at(self, offset: int) -> JobId:
        return Reader(self.registers[offset : offset + 4], self._encoding).id()
