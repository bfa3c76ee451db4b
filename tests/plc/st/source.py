"""The text of the program, and the tree that blark makes of it."""

import re
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from blark.parse import new_parser  # type: ignore[import-untyped]
from lark import Lark, Tree, UnexpectedInput

Node = Tree[Any]

COMMENT = re.compile(r"\(\*(.*?)\*\)", re.DOTALL)


class SourceError(Exception):
    """The text is not Structured Text, or not the part of it that is allowed here."""


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    code: str
    """What was parsed: the same lines, less comments and indentation, which slow blark down."""
    tree: Node


def parse(name: str, text: str) -> Source:
    bare = COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    if "//" in bare or "{" in bare:
        raise SourceError(f"{name}: only (* *) comments are portable")
    code = "\n".join(" ".join(line.split()) for line in bare.splitlines())
    return Source(name, text, code, _parse(name, code, "iec_source"))


def read(paths: Iterable[Path]) -> list[Source]:
    """Parses the files side by side, the longest first."""
    longest_first = sorted(paths, key=lambda path: -path.stat().st_size)
    _parser()
    with ProcessPoolExecutor() as pool:
        return sorted(pool.map(_read, longest_first), key=lambda source: source.name)


def edited(sources: list[Source], old: str, new: str) -> list[Source]:
    """Replaces text that lies within one expression or statement, and parses only that again."""
    if (count := sum(source.code.count(old) for source in sources)) != 1:
        raise SourceError(f"`{old}` is in the program {count} times, and not once")
    return [_edited(source, old, new) if old in source.code else source for source in sources]


def branches(node: Node, *kinds: str) -> list[Node]:
    """A node's children that are nodes themselves: all, or those of some kinds."""
    nodes = [child for child in node.children if isinstance(child, Tree)]
    return [child for child in nodes if not kinds or child.data in kinds]


def words(node: Node) -> list[str]:
    """The names, numbers and operators under a node."""
    return [str(token) for token in node.scan_values(lambda token: token is not None)]


def _edited(source: Source, old: str, new: str) -> Source:
    start = source.code.index(old)

    def holds_it(child: object) -> bool:
        if not isinstance(child, Tree) or child.meta.empty:
            return False
        return child.meta.start_pos <= start and start + len(old) <= child.meta.end_pos

    def within(node: Node) -> Node | None:
        for at, child in enumerate(node.children):
            if holds_it(child) and (changed := within(child)):
                children = [*node.children[:at], changed, *node.children[at + 1 :]]
                return Tree(node.data, children, node.meta)
        if node.data != "expression" and not node.data.endswith("_statement"):
            return None
        code = source.code[node.meta.start_pos : node.meta.end_pos].replace(old, new)
        rule = "expression" if node.data == "expression" else "statement_list"
        return _parse(source.name, code, rule)

    tree = within(source.tree)
    if tree is None:
        raise SourceError(f"{source.name}: `{old}` is not within one statement")
    return replace(source, tree=tree)


def _read(path: Path) -> Source:
    return parse(path.name, path.read_text())


def _parse(name: str, code: str, rule: str) -> Node:
    try:
        return _parser().parse(code, start=rule)
    except UnexpectedInput as error:
        raise SourceError(f"{name}:{error.line}: this is not Structured Text") from None


@cache
def _parser() -> Lark:
    parser: Lark = new_parser(start=["iec_source", "statement_list", "expression"])
    return parser
