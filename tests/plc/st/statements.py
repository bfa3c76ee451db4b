"""Translates statements into lines of Python."""

from collections.abc import Iterator

from st.datatypes import BOOL, LITERAL, Elementary, Record, copied, python_name
from st.expressions import Scope, Value, as_type, expression, passed
from st.source import Node, SourceError, branches, words

LISTS = ("statement_list", "case_element_statement_list")


def statements(node: Node, scope: Scope, leave: str) -> list[str]:
    """`leave` is the line that RETURN becomes."""
    if node.data in LISTS:
        return [line for child in branches(node) for line in statements(child, scope, leave)]
    try:
        return list(_statement(node, scope, leave))
    except SourceError as error:
        if str(error).startswith("line "):
            raise
        raise SourceError(f"line {getattr(node.meta, 'line', '?')}: {error}") from None


def indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines or ["pass"]]


def _statement(node: Node, scope: Scope, leave: str) -> Iterator[str]:
    def body(parent: Node) -> list[str]:
        lists = branches(parent, *LISTS)
        return indented([line for it in lists for line in statements(it, scope, leave)])

    def condition(parent: Node) -> str:
        return as_type(expression(branches(parent)[0], scope), BOOL)

    match str(node.data), branches(node):
        case "assignment_statement", [target, source]:
            yield _assignment(expression(target, scope), expression(source, scope))
        case "function_call_statement", [call]:
            yield from _block_call(call, scope)
        case "return_statement", _:
            yield leave
        case "if_statement", _:
            yield from [f"if {condition(node)}:", *body(node)]
            for clause in branches(node, "else_if_clause"):
                yield from [f"elif {condition(clause)}:", *body(clause)]
        case "case_statement", [selector, cases, *_]:
            chosen = expression(selector, scope)
            for at, case in enumerate(branches(cases)):
                labels = words(branches(case)[0])
                if len(labels) != 1 or not labels[0].isdigit():
                    raise SourceError("a case's label is one number")
                label = as_type(Value(labels[0], LITERAL), chosen.type)
                yield from [f"{'elif' if at else 'if'} {chosen.code} == {label}:", *body(case)]
        case "for_statement", [control, *limits, _]:
            yield from [_loop(expression(control, scope), limits, scope), *body(node)]
        case "while_statement", _:
            yield from ["for _ in watchdog():", f"    if not {condition(node)}: break", *body(node)]
        case kind, _:
            raise SourceError(f"{kind} is not supported")
    for clause in branches(node, "else_clause"):
        yield from ["else:", *body(clause)]


def _assignment(target: Value, source: Value) -> str:
    if not target.writable:
        raise SourceError("a constant, an input or another block's output is written")
    code = as_type(source, target.type)
    return f"{target.code} = {copied(code, target.type)}"


def _loop(control: Value, limits: list[Node], scope: Scope) -> str:
    """Some versions of matiec skip a FOR that should run once, so none may be able to."""
    ends = [as_type(expression(limit, scope), control.type) for limit in limits]
    if len(ends) != 2 or not all(map(str.isdigit, ends)) or int(ends[0]) >= int(ends[1]):
        raise SourceError("a FOR counts from one number up to another. Use WHILE")
    return f"for {control.code} in range({ends[0]}, {ends[1]} + 1):"


def _block_call(call: Node, scope: Scope) -> Iterator[str]:
    """An input that is left out keeps its value from the last call."""
    instance, *parameters = branches(call)
    block = expression(instance, scope)
    if not isinstance(block.type, Record) or not block.type.is_block:
        raise SourceError(f"{block.type.name} is no function block")
    unbound = {name for name, it in block.type.members.items() if it.section == "inOut"}
    copied_back = []
    for parameter in parameters:
        name = python_name(words(parameter)[0])
        member = block.type.members.get(name)
        named = parameter.data == "param_assignment" and len(branches(parameter)) == 2
        if not named or member is None or member.section not in ("input", "inOut"):
            raise SourceError(f"{block.type.name} has no input {name}")
        value = expression(branches(parameter)[1], scope)
        yield f"{block.code}.{name} = {passed(value, member)}"
        if name in unbound and isinstance(member.type, Elementary):
            copied_back.append(f"{value.code} = {block.code}.{name}")
        unbound.discard(name)
    if unbound:
        raise SourceError(f"the in-out {unbound.pop()} is not given")
    yield from [f"{block.code}()", *copied_back]
