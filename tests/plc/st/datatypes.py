"""The language's types, and how Python holds a value of each."""

import keyword
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Elementary:
    """Held as an int or a bool. A TIME counts milliseconds."""

    name: str
    family: Literal["bool", "integer", "bits", "time", "literal"]
    width: int
    signed: bool = False

    @property
    def values(self) -> range:
        lowest = -(1 << self.width - 1) if self.signed else 0
        return range(lowest, lowest + (1 << self.width))

    def wrapped(self, code: str) -> str:
        """Code that keeps only the type's own bits of a result."""
        mask, half = (1 << self.width) - 1, -self.values.start
        return f"((({code}) + {half} & {mask}) - {half})" if half else f"(({code}) & {mask})"


@dataclass(frozen=True)
class Array:
    """Held as a list."""

    name: str
    element: "Type"
    length: int


@dataclass(frozen=True)
class Member:
    type: "Type"
    section: str = "local"
    constant: bool = False


@dataclass(frozen=True)
class Record:
    """A structure, or an instance of a function block or a program. Held as an object."""

    name: str
    is_block: bool
    members: dict[str, Member] = field(compare=False)


Type = Elementary | Array | Record

BOOL = Elementary("BOOL", "bool", 1)
TIME = Elementary("TIME", "time", 32, signed=True)
LITERAL = Elementary("a number", "literal", 64, signed=True)
"""A bare number, which takes the type of whatever it meets."""

ELEMENTARY = [
    BOOL,
    TIME,
    Elementary("INT", "integer", 16, signed=True),
    Elementary("DINT", "integer", 32, signed=True),
    Elementary("UINT", "integer", 16),
    Elementary("UDINT", "integer", 32),
    Elementary("WORD", "bits", 16),
    Elementary("DWORD", "bits", 32),
]


def python_name(name: str) -> str:
    """The language ignores case."""
    return name.lower() + "_" * keyword.iskeyword(name.lower())


TON = Record(
    "TON",
    is_block=True,
    members={
        python_name("IN"): Member(BOOL, "input"),
        "pt": Member(TIME, "input"),
        "q": Member(BOOL, "output"),
    },
)


def fresh(of: Type) -> str:
    """Code for a new value."""
    if isinstance(of, Elementary):
        return "False" if of == BOOL else "0"
    if isinstance(of, Array):
        return f"[{fresh(of.element)} for _ in range({of.length})]"
    return f"{of.name}({'clock' * of.is_block})"


def copied(code: str, of: Type) -> str:
    """Code for a copy, since assignment never shares."""
    if isinstance(of, Array) and not isinstance(of.element, Elementary):
        return f"[{copied('element', of.element)} for element in {code}]"
    return code if isinstance(of, Elementary) else f"{code}.copy()"
