"""Translates expressions, and checks their types. No operator skips an operand."""

from dataclasses import dataclass, field
from typing import Any

from st.datatypes import (
    BOOL,
    LITERAL,
    TIME,
    Array,
    Elementary,
    Member,
    Record,
    Type,
    copied,
    python_name,
)
from st.source import Node, SourceError, branches, words

RADIXES = {"integer": 10, "signed_integer": 10, "hex_integer": 16, "hex_bit_string_literal": 16}
MILLISECONDS = {"seconds": 1000, "milliseconds": 1}
COMPARISONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
LOGIC = {"AND": "&", "OR": "|", "XOR": "^"}
ARITHMETIC = {
    "+": "{} + {}",
    "-": "{} - {}",
    "*": "{} * {}",
    "/": "divide({}, {})",
    "MOD": "modulo({}, {})",
}


@dataclass(frozen=True)
class Value:
    code: str
    type: Type
    writable: bool = False


@dataclass(frozen=True)
class Function:
    parameters: list[Member]
    returns: Type


@dataclass
class Scope:
    """What a name can mean in one place. The keys are Python names."""

    types: dict[str, Type] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)
    variables: dict[str, Value] = field(default_factory=dict)

    def type_named(self, name: str) -> Type:
        if python_name(name) not in self.types:
            raise SourceError(f"the type {name} is not declared before this")
        return self.types[python_name(name)]


def expression(node: Node, scope: Scope) -> Value:
    children: list[Any] = node.children
    match str(node.data), children:
        case "constant", [literal]:
            return _literal(literal, scope)
        case "variable_name", [name, None]:
            if python_name(name) not in scope.variables:
                raise SourceError(f"{name} is not declared")
            return scope.variables[python_name(name)]
        case "multi_element_variable", [name, *selectors]:
            value = expression(name, scope)
            for selector in selectors:
                value = _selected(value, selector, scope)
            return value
        case "function_call", [name, *_]:
            return _call(words(name)[0], _arguments(node, scope), scope)
        case "unary_expression", [operator, operand]:
            value = expression(operand, scope)
            return _unary(operator.upper(), value) if operator else value
        case kind, [first, *rest] if "expression" in kind:
            value = expression(first, scope)
            for operator, operand in zip(rest[::2], rest[1::2], strict=True):
                value = _binary(operator.upper(), value, expression(operand, scope))
            return value
    raise SourceError(f"{node.data} is not supported")


def as_type(value: Value, wanted: Type) -> str:
    """The value's code, if it has that type. Nothing is converted."""
    if value.type == LITERAL and _is(wanted, "integer", "bits"):
        assert isinstance(wanted, Elementary)
        if int(value.code) not in wanted.values:
            raise SourceError(f"{value.code} does not fit a {wanted.name}")
    elif value.type != wanted:
        raise SourceError(f"{value.type.name} is used as {wanted.name}")
    return value.code


def passed(value: Value, parameter: Member) -> str:
    """An input is a copy, and an in-out is the caller's own variable."""
    code = as_type(value, parameter.type)
    if parameter.section == "inOut" and not value.writable:
        raise SourceError("an in-out needs a variable that may be written")
    return code if parameter.section == "inOut" else copied(code, parameter.type)


def _is(of: Type, *families: str) -> bool:
    return isinstance(of, Elementary) and of.family in families


def _literal(node: Node, scope: Scope) -> Value:
    *prefix, digits = words(node)
    form = str(next(iter(branches(node)), node).data)
    if form in ("true", "false"):
        # The grammar lets 0 and 1 be either.
        return Value(digits, LITERAL) if digits.isdigit() else Value(digits.title(), BOOL)
    if form in MILLISECONDS and not prefix and digits.isdigit():
        return Value(str(int(digits) * MILLISECONDS[form]), TIME)
    if form not in RADIXES:
        raise SourceError(f"{form} is not supported")
    number = Value(str(int(digits, RADIXES[form])), LITERAL)
    named = scope.type_named(prefix[0]) if prefix else LITERAL
    return Value(as_type(number, named), named)


def _selected(whole: Value, selector: Node, scope: Scope) -> Value:
    match whole.type, str(selector.data), branches(selector):
        case Array(element=element), "subscript_list", [subscript]:
            index = expression(subscript, scope)
            if not _is(index.type, "integer", "literal"):
                raise SourceError(f"{index.type.name} is used as an index")
            # The mask makes a negative index an IndexError, as one past the end is.
            return Value(f"{whole.code}[{index.code} & 0xFFFFFFFF]", element, whole.writable)
        case Record(members=members, is_block=is_block), "field_selector", [field_name]:
            name = python_name(words(field_name)[0])
            if name in members and (not is_block or members[name].section == "output"):
                writable = whole.writable and not is_block
                return Value(f"{whole.code}.{name}", members[name].type, writable)
    raise SourceError(f"{whole.type.name} has no element {' '.join(words(selector))}")


def _common(values: list[Value], *families: str) -> Elementary:
    """The one type of all the operands."""
    common = next((value.type for value in values if value.type != LITERAL), LITERAL)
    if not isinstance(common, Elementary) or common.family not in families:
        raise SourceError(f"the operation does not apply to {common.name}")
    for value in values:
        as_type(value, common)
    return common


def _unary(operator: str, value: Value) -> Value:
    if operator == "NOT":
        return Value(f"(not {as_type(value, BOOL)})", BOOL)
    if value.type == LITERAL:
        return Value(str(int(operator + value.code)), LITERAL)
    return _binary(operator, Value("0", LITERAL), value)


def _binary(operator: str, left: Value, right: Value) -> Value:
    if operator in COMPARISONS:
        _common([left, right], "bool", "integer", "bits", "time")
        return Value(f"({left.code} {COMPARISONS[operator]} {right.code})", BOOL)
    if operator in LOGIC:
        common = _common([left, right], "bool", "bits")
        return Value(f"({left.code} {LOGIC[operator]} {right.code})", common)
    if operator in ARITHMETIC:
        common = _common([left, right], "integer", *["time"] * (operator in "+-"))
        return Value(common.wrapped(ARITHMETIC[operator].format(left.code, right.code)), common)
    raise SourceError(f"{operator} is not supported")


def _arguments(call: Node, scope: Scope) -> list[Value]:
    parameters = branches(call)[1:]
    if any(len(branches(parameter)) != 1 for parameter in parameters):
        raise SourceError("a function's arguments are given in order, without names")
    return [expression(branches(parameter)[0], scope) for parameter in parameters]


def _call(name: str, arguments: list[Value], scope: Scope) -> Value:
    function = scope.functions.get(python_name(name))
    if function is None:
        return _standard(name.upper(), arguments, scope)
    if len(arguments) != len(function.parameters):
        raise SourceError(f"{name} takes {len(function.parameters)} arguments")
    codes = map(passed, arguments, function.parameters)
    return Value(f"{python_name(name)}({', '.join(codes)})", function.returns)


def _standard(name: str, arguments: list[Value], scope: Scope) -> Value:
    codes = [argument.code for argument in arguments]
    match name, arguments:
        case "MIN" | "MAX", [_, _]:
            return Value(f"{name.lower()}({', '.join(codes)})", _common(arguments, "integer"))
        case "LIMIT", [_, _, _]:
            return Value("min(max({}, {}), {})".format(*codes), _common(arguments, "integer"))
        case "ABS", [_]:
            common = _common(arguments, "integer")
            return Value(common.wrapped(f"abs({codes[0]})"), common)
        case "SEL", [second, *choices] if len(choices) == 2:
            as_type(second, BOOL)
            return Value(f"select({', '.join(codes)})", _common(choices, "integer", "bits"))
        case "SHL" | "SHR" | "ROL", [bits, by]:
            common = _common([bits], "bits")
            _common([by], "integer", "literal")
            form = {
                "SHL": "{0} << {1}",
                "SHR": "{0} >> {1}",
                "ROL": "{0} << {1} | {0} >> {2} - {1}",
            }
            return Value(common.wrapped(form[name].format(*codes, common.width)), common)
        case _, [value] if "_TO_" in name:
            source, target = map(scope.type_named, name.split("_TO_"))
            common = _common([Value("", target)], "integer", "bits")
            return Value(common.wrapped(as_type(value, source)), common)
    raise SourceError(f"there is no function {name} of {len(arguments)} arguments")
