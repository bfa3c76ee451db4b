"""RM_Saw alone, on a clock of its own, in cases that a sound daemon and line never bring about."""

from collections.abc import Callable, Sequence
from typing import Any

from mismatch import expect
from registers import (
    ACK,
    LIFTED,
    PAYLOAD,
    PC_HEARTBEAT,
    TRIGGER,
    Encoding,
    JobId,
    Kind,
    Outcome,
    Saw,
    State,
    Verdict,
    checksum,
)
from runner import BlockPlc
from st.library import Library

BOOT, STATE, VERDICT, OUTCOME, DONE_NUMBER, MADE = 6, 8, 14, 15, 19, 20
SCAN_MS = 50
LENGTH, WIDTH = 96000, 6000
ENCODING = Encoding(high_first=True, scale=1)
GANG: dict[str, Any] = {"blades": 2, "spacing": 875, "travel_high": [19000] * 16}

Part = tuple[int, ...]
"""x0, y0, x1 and y1, and then the recut and its place if there is one."""


class Bench:
    """Plays both the PC and the machine."""

    def __init__(self, library: Library, saw: Saw = Saw.CROSSCUT, **setup: object) -> None:
        self.plc = BlockPlc(library, saw, **setup)
        self.block, self.registers = self.plc.block, self.plc.registers
        self._now = self._number = 0
        self.run(3 * SCAN_MS)

    def run(self, milliseconds: int = SCAN_MS) -> None:
        for _ in range(milliseconds // SCAN_MS):
            self._now += SCAN_MS
            self.registers[PC_HEARTBEAT] = self._now // SCAN_MS % 1000
            self.plc.scan(self._now)

    def offer(
        self,
        kind: int = Kind.CROSSCUT,
        setpoints: Sequence[int] = (),
        parts: Sequence[Part] = (),
        tag: int = 1,
        line_up: int = 0,
        tail: Sequence[int] = (),
    ) -> Verdict:
        self._number += 1
        job_id = ENCODING.id(JobId(7, self._number))
        words = [*job_id, self.registers[BOOT], kind, *_longs(tag), 0]
        words += [*_longs(LENGTH, WIDTH, line_up, line_up), len(setpoints), len(parts)]
        words += _longs(*setpoints)
        for part in parts:
            recut, at = part[4:] or (0, 0)
            words += [*_longs(*part[:4]), recut, *_longs(at), 0, 1, 0]
        words = [len(words) + len(tail) + 2, *words, *tail]
        self.registers[PAYLOAD : PAYLOAD + len(words) + 1] = [checksum(words), *words]
        self.registers[TRIGGER : TRIGGER + 4] = job_id
        self.run()
        return Verdict(self.registers[VERDICT])

    def bring(self, tag: int = 1, length: int = LENGTH, position: int | None = None) -> None:
        piece = self.block.piece
        piece.tag, piece.length, piece.width = tag, length, WIDTH
        piece.has_position, piece.position = position is not None, position or 0
        self.block.piece_present = True
        self.run()

    def finish(self, signal: str = "done") -> None:
        self.block.piece_present = False
        for level in (True, False):
            setattr(self.block, signal, level)
            self.run()

    def take_report(self) -> tuple[int, Outcome]:
        report = self.registers[DONE_NUMBER], Outcome(self.registers[OUTCOME])
        self.registers[ACK : ACK + 4] = self.registers[DONE_NUMBER - 3 : DONE_NUMBER + 1]
        self.run()
        return report


def _longs(*values: int) -> list[int]:
    return [word for value in values for word in ENCODING.long(value % (1 << 32))]


def _parts(count: int, length: int = 1000) -> list[Part]:
    return [(at * 1400, 0, at * 1400 + length, WIDTH) for at in range(count)]


def each_range_holds_to_the_count(library: Library) -> None:
    rip, edge, panel = Kind.RIP, Kind.EDGE, Kind.PANEL
    recuts = {"recuts": True, "shortest_recut": 12000}
    # A saw, its setup, a job that it must accept, and the change that it must refuse.
    cases: list[tuple[Saw, dict[str, Any], dict[str, Any], dict[str, Any]]] = [
        (Saw.RIP, GANG, {"kind": rip, "setpoints": [0, 19000]}, {"setpoints": [0, 19001]}),
        (Saw.RIP, GANG, {"kind": rip, "setpoints": [0, LIFTED]}, {"setpoints": [-1, LIFTED]}),
        (Saw.RIP, GANG, {"kind": rip, "setpoints": [100, 975]}, {"setpoints": [100, 974]}),
        (Saw.RIP, GANG, {"kind": rip, "setpoints": [0, 900]}, {"setpoints": [0, 900, 1800]}),
        (
            Saw.RIP,
            GANG | {"lifts": False},
            {"kind": rip, "setpoints": [0, 900]},
            {"setpoints": [0, LIFTED]},
        ),
        (Saw.RIP, GANG, {"kind": rip, "setpoints": [0, 900]}, {"line_up": 5}),
        (
            Saw.RIP,
            GANG | {"skews": True},
            {"kind": rip, "setpoints": [0, 900], "line_up": -5},
            {"line_up": 24001},
        ),
        (Saw.RIP, GANG, {"kind": Kind.PASS, "parts": _parts(1)}, {"kind": Kind.CROSSCUT}),
        (Saw.CROSSCUT, {}, {"parts": _parts(2, 1400)}, {"parts": _parts(2, 1401)}),
        (Saw.CROSSCUT, {}, {"parts": [(0, 0, 96500, 10)]}, {"parts": [(0, 0, 96501, 10)]}),
        (Saw.CROSSCUT, {}, {"parts": [(0, -500, 10, 10)]}, {"parts": [(0, -501, 10, 10)]}),
        (Saw.CROSSCUT, {}, {"parts": [(0, 0, 12000, 10)]}, {"parts": [(0, 0, 12000, 10, 1, 10)]}),
        (
            Saw.CROSSCUT,
            recuts,
            {"parts": [(0, 0, 12000, 10, 1, 10)]},
            {"parts": [(0, 0, 11999, 10, 1, 10)]},
        ),
        (
            Saw.CROSSCUT,
            recuts,
            {"parts": [(0, 0, 12000, 10, 2, 6500)]},
            {"parts": [(0, 0, 12000, 10, 2, 6501)]},
        ),
        (Saw.CROSSCUT, {"longest": 100}, {"kind": Kind.REJECT}, {"kind": Kind.CROSSCUT}),
        (Saw.CROSSCUT, {}, {}, {"kind": 7}),
        (Saw.CROSSCUT, {}, {}, {"tail": [0, 0, 0]}),
        (
            Saw.EDGER,
            {},
            {"kind": edge, "setpoints": [0, 9, -5, 5, 1]},
            {"setpoints": [9, 9, -5, 5, 1]},
        ),
        (
            Saw.PANEL,
            {},
            {"kind": panel, "setpoints": [5, 0, 9, 6500]},
            {"setpoints": [5, 0, 9, 6501]},
        ),
    ]
    for saw, setup, job, change in cases:
        bench = Bench(library, saw, **setup)
        expect(f"the verdict on {job}", bench.offer(**job), Verdict.ACCEPTED)
        expect(f"the verdict on {job | change}", bench.offer(**job | change), Verdict.OUT_OF_RANGE)
        expect("jobs queued", bench.block.jobs_waiting, 1)


def long_jobs_fill_the_queue_and_come_out_whole_in_any_order(library: Library) -> None:
    bench, tags = Bench(library), []
    for tag in range(1, 64):
        if bench.registers[STATE] == State.READY:
            expect(
                "the verdict", bench.offer(parts=_parts(65 - tag, tag), tag=tag), Verdict.ACCEPTED
            )
            tags.append(tag)
    expect("jobs of about 900 registers that fit", len(tags), 6)
    for tag in tags[1::2] + tags[::2]:
        bench.bring(tag)
        job = bench.block.job
        outputs = [(it.x0, it.y0, it.x1, it.y1) for it in job.outputs[: job.output_count]]
        expect(f"the outputs of job {tag}", outputs, _parts(65 - tag, tag))
        bench.finish()
        expect("the report", bench.take_report(), (tag, Outcome.CUT))


def an_aborted_job_reports_what_it_made_and_never_runs_again(library: Library) -> None:
    bench = Bench(library)
    bench.offer(parts=_parts(50))
    bench.bring()
    bench.block.made = [at in (0, 17, 49, 50) for at in range(64)]
    bench.finish("aborted")
    expect("the bits", bench.registers[MADE : MADE + 5], [1, 2, 0, 2, 0])
    expect("the count", bench.block.parts_made, 3)
    expect("the report", bench.take_report(), (1, Outcome.ABORTED))
    bench.bring()
    bench.run(5000 - SCAN_MS)
    expect("the same piece, at first", (bench.block.run_job, bench.block.take_off), (False, False))
    bench.run()
    expect("the same piece, in the end", (bench.block.run_job, bench.block.take_off), (False, True))
    bench.finish()
    expect("its report", bench.take_report(), (0, Outcome.NONE))


def a_job_is_for_one_tag_and_one_piece_number(library: Library) -> None:
    for tag, number, matches in [(1, 0, True), (2, 0, False), (1, 1, False)]:
        bench = Bench(library)
        bench.offer(tag=1)
        bench.block.piece.number = number
        bench.bring(tag)
        expect(f"a match of tag {tag}, piece {number}", bench.block.run_job, matches)


def a_piece_of_another_size_is_taken_off(library: Library) -> None:
    bench = Bench(library)
    for number, (error, outcome) in enumerate([(500, Outcome.CUT), (-501, Outcome.WRONG_SIZE)], 1):
        bench.offer(parts=_parts(1))
        bench.bring(length=LENGTH + error)
        expect("whether it is cut", bench.block.run_job, outcome is Outcome.CUT)
        bench.finish()
        expect("the report", bench.take_report(), (number, outcome))


def a_position_matches_across_the_wrap_and_within_the_tolerance(library: Library) -> None:
    for seen, matches in [(150, True), (151, False), (-250, True), (-251, False), (None, False)]:
        bench = Bench(library, by_position=True, position_tolerance=200)
        bench.offer(tail=[1, *_longs(-50)])
        bench.bring(position=seen and seen % (1 << 32))
        expect(f"a match at {seen}", bench.block.run_job, matches)


def a_job_expires_only_while_the_conveyors_run(library: Library) -> None:
    bench = Bench(library, wait_for_piece=1000)
    bench.offer()
    bench.run(5000)
    expect("the report while they stand", bench.take_report(), (0, Outcome.NONE))
    bench.block.conveying = True
    bench.run(1000)
    expect("the report before it is due", bench.take_report(), (0, Outcome.NONE))
    bench.run(1500)
    expect("the report", bench.take_report(), (1, Outcome.MISSING))


def a_faulted_saw_starts_nothing(library: Library) -> None:
    bench = Bench(library)
    bench.offer()
    bench.block.fault = 41
    bench.bring()
    bench.offer(tag=2)
    expect("the state and the fault", bench.registers[STATE : STATE + 2], [State.FAULTED, 41])
    expect(
        "work",
        (bench.block.run_job, bench.block.may_convey, bench.block.jobs_waiting),
        (False, False, 1),
    )


def a_start_clears_its_own_window_and_changes_the_boot(library: Library) -> None:
    plc = BlockPlc(library, Saw.RIP, base=200, window=300)
    plc.block.boot, plc.registers[:] = 65535, [9] * 1024
    plc.scan(0)
    expect("the boot", (plc.block.boot, plc.registers[200 + BOOT]), (0, 0))
    expect("the rest", plc.registers[:200] + plc.registers[253:], [9] * 200 + [0] * 247 + [9] * 524)


def a_window_past_the_array_is_a_bad_setup(library: Library) -> None:
    plc = BlockPlc(library, Saw.RIP, base=1)
    plc.scan(0)
    expect("the outcome", (plc.block.bad_setup, any(plc.registers)), (True, False))


CASES: list[Callable[[Library], None]] = [
    each_range_holds_to_the_count,
    long_jobs_fill_the_queue_and_come_out_whole_in_any_order,
    an_aborted_job_reports_what_it_made_and_never_runs_again,
    a_job_is_for_one_tag_and_one_piece_number,
    a_piece_of_another_size_is_taken_off,
    a_position_matches_across_the_wrap_and_within_the_tolerance,
    a_job_expires_only_while_the_conveyors_run,
    a_faulted_saw_starts_nothing,
    a_start_clears_its_own_window_and_changes_the_boot,
    a_window_past_the_array_is_a_bad_setup,
]
