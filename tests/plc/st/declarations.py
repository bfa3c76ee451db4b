"""What a source declares: its data types, and its program organisation units."""

from collections.abc import Iterator
from dataclasses import dataclass

from st.source import COMMENT, Node, Source, SourceError, branches, words

UNITS = {
    "function_declaration": "function",
    "function_block_type_declaration": "functionBlock",
    "program_declaration": "program",
}
SECTIONS = {
    "input_declarations": "input",
    "output_declarations": "output",
    "input_output_declarations": "inOut",
    "var_declarations": "local",
    "function_var_declarations": "local",
}


@dataclass(frozen=True)
class TypeName:
    name: str
    length: int | None = None
    """Of an array, whose elements have that name's type."""


@dataclass(frozen=True)
class Variable:
    name: str
    type: TypeName
    initial: Node | None
    initial_text: str
    comment: str


@dataclass(frozen=True)
class Section:
    kind: str
    attribute: str
    """CONSTANT, RETAIN or nothing."""
    variables: list[Variable]


@dataclass(frozen=True)
class DataType:
    name: str
    shape: TypeName | list[Variable]
    """An array, or a structure's members."""
    comment: str


@dataclass(frozen=True)
class Unit:
    """A function, a function block or a program."""

    kind: str
    name: str
    returns: str
    sections: list[Section]
    body: Node
    body_text: str
    comment: str


def declarations(source: Source) -> Iterator[DataType | Unit]:
    for node in branches(source.tree):
        comment = _comment_above(source, node)
        if node.data == "data_type_declaration":
            yield _data_type(source, branches(node)[0], comment)
        elif node.data in UNITS:
            yield _unit(source, node, comment)
        else:
            raise _unsupported(source, node)


def _data_type(source: Source, node: Node, comment: str) -> DataType:
    name = words(node)[0]
    if node.data == "array_type_declaration":
        return DataType(name, _type_name(source, branches(node)[0]), comment)
    if node.data == "structure_type_declaration":
        return DataType(name, [_variable(source, member) for member in branches(node)], comment)
    raise _unsupported(source, node)


def _unit(source: Source, node: Node, comment: str) -> Unit:
    name = next(word for word in words(node) if word.upper() != "FUNCTION_BLOCK")
    *heads, body = branches(node)
    returns = words(heads.pop(0))[0] if UNITS[node.data] == "function" else ""
    if UNITS[node.data] == "program":
        heads = branches(heads[0])
    lines = source.text.splitlines()[heads[-1].meta.end_line : node.meta.end_line - 1]
    sections = [_section(source, head) for head in heads]
    return Unit(UNITS[node.data], name, returns, sections, body, "\n".join(lines), comment)


def _section(source: Source, node: Node) -> Section:
    attribute = " ".join(word for it in branches(node, "variable_attributes") for word in words(it))
    if node.data not in SECTIONS or attribute not in ("", "CONSTANT", "RETAIN"):
        raise _unsupported(source, node)
    body = next(iter(branches(node, "var_body")), node)
    variables = [it for it in branches(body) if it.data != "variable_attributes"]
    return Section(SECTIONS[node.data], attribute, [_variable(source, it) for it in variables])


def _variable(source: Source, node: Node) -> Variable:
    names, specification = branches(node)
    if len(words(names)) != 1:
        raise SourceError(f"{source.name}:{node.meta.line}: declare one unlocated name at a time")
    initial = next(iter(branches(specification, "expression")), None)
    text = source.code[initial.meta.start_pos : initial.meta.end_pos] if initial else ""
    beside = COMMENT.search(source.text.splitlines()[node.meta.end_line - 1])
    comment = beside[1].strip() if beside else ""
    return Variable(words(names)[0], _type_name(source, specification), initial, text, comment)


def _type_name(source: Source, node: Node) -> TypeName:
    match str(node.data), words(node):
        case "simple_spec_init", [name, *_] if branches(node, "simple_specification"):
            return TypeName(name)
        case "array_spec_init", ["0", last, name] if last.isdigit():
            return TypeName(name, int(last) + 1)
        case "array_spec_init", _:
            rule = "an array runs from 0 to a number, and has no initial value"
            raise SourceError(f"{source.name}:{node.meta.line}: {rule}")
    raise _unsupported(source, node)


def _comment_above(source: Source, node: Node) -> str:
    above = "\n".join(source.text.split("\n")[: node.meta.line - 1])
    comments = COMMENT.findall(above) if above.endswith("*)") else [""]
    return str(comments[-1]).strip().replace("\n   ", "\n")


def _unsupported(source: Source, node: Node) -> SourceError:
    return SourceError(f"{source.name}:{node.meta.line}: {node.data} is not supported")
