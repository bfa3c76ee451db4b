"""The register map and its encodings, written from docs/plc.md."""

import struct
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from geometry import Span

STATUS = range(53)
PC_HEARTBEAT = 60
HOLD = 61
ACK = 62
TRIGGER = 70
PAYLOAD = 100
PAYLOAD_LENGTH = 101
PAYLOAD_ID = 102

CONSTANT = 0x524D4C31
VERSION = 1
MADE_REGISTERS = 32
LIFTED = -0x80000000


class Saw(IntEnum):
    NONE = 0
    RIP = 1
    CROSSCUT = 2
    EDGER = 3
    PANEL = 4


class State(IntEnum):
    READY = 0
    BUSY = 1
    FAULTED = 2


class Verdict(IntEnum):
    NONE = 0
    ACCEPTED = 1
    BAD_CHECKSUM = 2
    OUT_OF_RANGE = 3
    WRONG_BOOT = 4


class Outcome(IntEnum):
    NONE = 0
    CUT = 1
    REJECTED = 2
    MISSING = 3
    WRONG_SIZE = 4
    SUPERSEDED = 5
    ABORTED = 6


class Kind(IntEnum):
    REJECT = 1
    PASS = 2
    RIP = 3
    CROSSCUT = 4
    EDGE = 5
    PANEL = 6


class Recut(IntEnum):
    NONE = 0
    KEEP_LOW = 1
    KEEP_HIGH = 2


class JobId(NamedTuple):
    epoch: int
    number: int


NO_ID = JobId(0, 0)


@dataclass(frozen=True)
class Output:
    x: Span
    y: Span
    recut: Recut
    recut_at: int
    next_saw: Saw
    piece_or_bin: int
    grade: int


@dataclass(frozen=True)
class Job:
    id: JobId
    boot: int
    kind: Kind
    tag: int
    piece: int
    length: int
    width: int
    line_up: tuple[int, int]
    setpoints: list[int | None]
    """None lifts the blade."""
    outputs: list[Output]


@dataclass(frozen=True)
class Report:
    id: JobId = NO_ID
    outcome: Outcome = Outcome.NONE
    made: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Status:
    saw: Saw
    boot: int
    heartbeat: int
    state: State
    echo: JobId
    verdict: Verdict
    report: Report


def checksum(registers: Sequence[int]) -> int:
    crc = 0xFFFF
    for byte in struct.pack(f">{len(registers)}H", *registers):
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return crc


def tag_of(board_id: str) -> int:
    if board_id.isascii() and board_id.isdigit() and int(board_id) < 1 << 32:
        return int(board_id)
    return zlib.crc32(board_id.encode())


@dataclass(frozen=True)
class Encoding:
    high_first: bool
    scale: int

    def long(self, value: int) -> list[int]:
        high, low = divmod(value, 1 << 16)
        return [high, low] if self.high_first else [low, high]

    def id(self, job: JobId) -> list[int]:
        return self.long(job.epoch) + self.long(job.number)

    def status(self, status: Status) -> list[int]:
        made = [0] * MADE_REGISTERS
        for output in status.report.made:
            made[output // 16] |= 1 << output % 16
        fault = 0
        block = [
            *self.long(CONSTANT),
            VERSION,
            status.saw,
            *self.long(self.scale),
            status.boot,
            status.heartbeat,
            status.state,
            fault,
            *self.id(status.echo),
            status.verdict,
            status.report.outcome,
            *self.id(status.report.id),
            *made,
        ]
        return [*block, checksum(block)]


class Reader:
    """Takes values off the front of some registers. Raises ValueError if they do not parse."""

    def __init__(self, registers: Iterable[int], encoding: Encoding) -> None:
        self._registers = iter(registers)
        self._encoding = encoding

    def id(self) -> JobId:
        return JobId(self._long(), self._long())

    def job(self) -> Job:
        """A payload from its id to its end."""
        job_id, boot, kind = self.id(), self._word(), Kind(self._word())
        tag, piece = self._long(), self._word()
        length, width = self._length(), self._length()
        line_up = self._length(), self._length()
        setpoint_count, output_count = self._word(), self._word()
        setpoints = [self._setpoint() for _ in range(setpoint_count)]
        outputs = [self._output() for _ in range(output_count)]
        if next(self._registers, None) is not None:
            raise ValueError("the payload runs on past its last output")
        return Job(job_id, boot, kind, tag, piece, length, width, line_up, setpoints, outputs)

    def _output(self) -> Output:
        x0, y0, x1, y1 = (self._length() for _ in range(4))
        return Output(
            x=Span(x0, x1),
            y=Span(y0, y1),
            recut=Recut(self._word()),
            recut_at=self._length(),
            next_saw=Saw(self._word()),
            piece_or_bin=self._word(),
            grade=self._word(),
        )

    def _setpoint(self) -> int | None:
        counts = self._signed()
        return None if counts == LIFTED else counts * self._encoding.scale

    def _length(self) -> int:
        return self._signed() * self._encoding.scale

    def _signed(self) -> int:
        value = self._long()
        return value - (1 << 32) if value >> 31 else value

    def _long(self) -> int:
        first, second = self._word(), self._word()
        return first << 16 | second if self._encoding.high_first else second << 16 | first

    def _word(self) -> int:
        word = next(self._registers, None)
        if word is None:
            raise ValueError("the payload ends early")
        return word
