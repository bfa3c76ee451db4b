"""The translation keeps the language's meaning where Python's differs, and refuses what it must."""

from mismatch import MismatchError, expect
from st.library import Instance, Library
from st.runtime import Clock
from st.source import Source, SourceError, edited, parse

PROGRAM = """
PROGRAM Trial
VAR
    small : INT := 32767;
    count : UINT;
    signed : DINT := -7;
    bits : WORD := 16#8001;
    row : ARRAY [0..1] OF DINT;
    other : ARRAY [0..1] OF DINT;
    flag : BOOL;
END_VAR
count := 1;
END_PROGRAM
"""
RESULTS = [
    ("small := small + 1;", "small", -32768),
    ("count := count - 1;", "count", 65535),
    ("signed := signed / 2;", "signed", -3),
    ("signed := signed MOD 2;", "signed", -1),
    ("signed := 1 + signed * 2 - 3;", "signed", -16),
    ("signed := WORD_TO_DINT(bits);", "signed", 0x8001),
    ("small := WORD_TO_INT(bits);", "small", -32767),
    ("bits := SHL(bits, 1);", "bits", 2),
    ("bits := ROL(bits, 4);", "bits", 0x18),
    ("flag := TRUE OR TRUE AND FALSE;", "flag", True),
    ("WHILE count < 3 DO count := count + 1; END_WHILE;", "count", 3),
    ("other := row; row[0] := 5;", "other", [0, 0]),
]
REFUSED = [
    "signed := small;",
    "bits := bits + 1;",
    "flag := bits.0;",
    "count := 65536;",
    "flag := 1;",
    "count := nothing;",
    "FOR signed := 0 TO row[0] DO count := 2; END_FOR;",
]


def check() -> str:
    source = parse("trial", PROGRAM)
    for statement, variable, wanted in RESULTS:
        expect(statement, getattr(_scan(source, statement), variable), wanted)
    for statement in REFUSED:
        _fails(source, statement, SourceError)
    # Python would count from the end, and would skip the second operand.
    _fails(source, "signed := row[-1];", IndexError)
    _fails(source, "flag := FALSE AND row[2] = 0;", IndexError)
    return f"{len(RESULTS) + len(REFUSED) + 2} statements"


def _scan(source: Source, statement: str) -> Instance:
    program = Library(edited([source], "count := 1;", statement)).instance("Trial", Clock())
    program()
    return program


def _fails(source: Source, statement: str, error: type[Exception]) -> None:
    try:
        _scan(source, statement)
    except error:
        return
    raise MismatchError(f"`{statement}` gave no {error.__name__}")
