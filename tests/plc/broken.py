"""PLCs that are each wrong in one way: by one slip in the text of plc/, or in their setup."""

from dataclasses import dataclass

from registers import Saw


@dataclass(frozen=True)
class Broken:
    fault: str
    check: str
    """The first that must fail."""
    edit: tuple[str, str] | None
    is_run_to_the_end: bool = False
    """Whether to see that every other check passes, which takes longer."""


@dataclass(frozen=True)
class Mismatched:
    """A sound program, whose setup differs from the config's machine."""

    fault: str
    saw: Saw
    setup: dict[str, object]
    words: str
    """What the failure must say."""
    config_edits: tuple[tuple[str, str], ...] = ()


MISMATCHED = [
    Mismatched(
        "has 6 blades for the config's 5",
        Saw.RIP,
        {"blades": 6, "travel_high": [24000] * 16},
        "jobs for 6 blades, and the config has 5. Make machine.rip.blades",
        (("blades = 6", "blades = 5"), (", [5, 24]]", "]")),
    ),
    Mismatched(
        "takes no strip over 12 ft",
        Saw.CROSSCUT,
        {"recuts": True, "longest": 144000},
        "a piece 192 in long. Make `--largest`",
    ),
    Mismatched("cannot re-rip", Saw.CROSSCUT, {}, "a recut. Make machine.stages"),
]

NEWER = "pc.trigger.number > echo.number"

BROKEN = [
    Broken(
        "sums the wrong registers",
        "sound job",
        ("crc, queue.words[queue.used + i]", "crc, queue.words[queue.used + i - 1]"),
    ),
    Broken("takes the same number again", "repeated number", (NEWER, NEWER.replace(">", ">="))),
    Broken("takes an older number", "repeated number", (NEWER, NEWER.replace(">", "<>"))),
    Broken(
        "keeps two jobs for a piece",
        "second job for a piece",
        ("RM_FindNamed(offered.piece, queue)", "-1"),
    ),
    Broken(
        "drops a report at any ack",
        "lost acknowledgement",
        ("RM_SameId(id, oldest.id)", "id.epoch <> 0"),
    ),
    Broken(
        "ignores the ack's epoch",
        "lost acknowledgement",
        ("RM_SameId(id, oldest.id)", "id.number = oldest.id.number"),
    ),
    Broken(
        "ignores the checksum",
        "bad checksum",
        ("crc <> queue.words[queue.used]", "FALSE"),
        is_run_to_the_end=True,
    ),
    Broken("ignores the boot", "wrong boot", ("WORD_TO_UINT(queue.words[queue.used + 6])", "boot")),
    Broken(
        "ignores the blades' travel",
        "setpoint out of range",
        ("job.setpoints[i], setup.travel_high[i]", "job.setpoints[i], 2147483647"),
    ),
    Broken(
        "takes a trigger with another job's payload",
        "half-written job",
        ("RM_SameId(pc.trigger, pc.payload_id)", "TRUE"),
    ),
    Broken(
        "leaves reports out of its room",
        "full result queue",
        (" + reports.count < ROOM", " < ROOM"),
    ),
    Broken("never misses the PC", "stopped heartbeat", ("pc_alive := FALSE", "pc_alive := TRUE")),
    Broken("misses the PC too soon", "stopped heartbeat", ("PT := PC_SILENCE", "PT := T#2s")),
    Broken("restarts when a connection closes", "reconnect", None),
    Broken(
        "compares numbers with a sign",
        "new epoch",
        (NEWER, "UDINT_TO_DINT(pc.trigger.number) > UDINT_TO_DINT(echo.number)"),
    ),
]
