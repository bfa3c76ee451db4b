"""Translates whole sources, and makes instances of their function blocks and programs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from st import runtime
from st.datatypes import (
    ELEMENTARY,
    TON,
    Array,
    Elementary,
    Member,
    Record,
    Type,
    copied,
    fresh,
    python_name,
)
from st.declarations import DataType, TypeName, Unit, Variable, declarations
from st.expressions import Function, Scope, Value, as_type, expression
from st.runtime import Clock
from st.source import Source, SourceError
from st.statements import indented, statements

Instance = Any
"""Its variables are its attributes, in lower case. Calling it is one scan."""


class Library:
    """A name must be declared before it is used, as in matiec."""

    def __init__(self, sources: list[Source]) -> None:
        standard: list[Type] = [*ELEMENTARY, TON]
        self._scope = Scope(types={python_name(it.name): it for it in standard})
        self._retained: dict[str, list[str]] = {}
        self._names: dict[str, Any] = vars(runtime).copy()
        for source in sources:
            for declared in declarations(source):
                try:
                    code = "\n".join(self._translate(declared))
                except SourceError as error:
                    raise SourceError(f"{source.name}, {declared.name}: {error}") from None
                exec(compile(code, f"<{declared.name}>", "exec"), self._names)  # noqa: S102

    def instance(self, name: str, clock: Clock) -> Instance:
        return self._names[name](clock)

    def restarted(self, program: Instance, clock: Clock) -> Instance:
        """The program after a power cut, which only its RETAIN variables outlast."""
        name = type(program).__name__
        new = self.instance(name, clock)
        for variable in self._retained[name]:
            setattr(new, variable, getattr(program, variable))
        return new

    def _translate(self, declared: DataType | Unit) -> Iterator[str]:
        if isinstance(declared, Unit):
            yield from (self._function if declared.kind == "function" else self._block)(declared)
        elif isinstance(declared.shape, TypeName):
            array = replace(self._type(declared.shape), name=declared.name)
            self._scope.types[python_name(declared.name)] = array
        else:
            yield from self._structure(declared.name, declared.shape)

    def _structure(self, name: str, variables: list[Variable]) -> Iterator[str]:
        members = {python_name(it.name): Member(self._type(it.type)) for it in variables}
        copies = [f"new.{it} = {copied(f'self.{it}', members[it].type)}" for it in members]
        copy = [f"new = object.__new__({name})", *copies, "return new"]
        yield from self._class(name, "", variables, ["def copy(self):", *indented(copy)])
        self._scope.types[python_name(name)] = Record(name, False, members)

    def _block(self, unit: Unit) -> Iterator[str]:
        retained = [
            it
            for section in unit.sections
            if section.attribute == "RETAIN"
            for it in section.variables
        ]
        if retained and unit.kind != "program":
            raise SourceError("only a program may have RETAIN variables")
        self._retained[unit.name] = [python_name(it.name) for it in retained]
        members = self._members(unit)
        body = statements(unit.body, self._inside(members, "self."), "return")
        variables = [it for section in unit.sections for it in section.variables]
        scan = ["def __call__(self):", *indented(body)]
        yield from self._class(unit.name, ", clock", variables, scan)
        self._scope.types[python_name(unit.name)] = Record(unit.name, True, members)

    def _class(
        self, name: str, parameters: str, variables: list[Variable], method: list[str]
    ) -> list[str]:
        slots = f"__slots__ = {[python_name(it.name) for it in variables]}"
        start = [f"self.{python_name(it.name)} = {self._initial(it)}" for it in variables]
        init = [f"def __init__(self{parameters}):", *indented(start)]
        return [f"class {name}:", *indented([slots, *init, *method])]

    def _function(self, unit: Unit) -> Iterator[str]:
        name, returns = python_name(unit.name), self._scope.type_named(unit.returns)
        members = self._members(unit)
        parameters = {key: it for key, it in members.items() if it.section != "local"}
        for parameter in parameters.values():
            by_reference = parameter.section == "inOut" and not isinstance(
                parameter.type, Elementary
            )
            if parameter.section != "input" and not by_reference:
                raise SourceError("a function has only inputs, and in-outs that are not elementary")
        scope = self._inside(members | {name: Member(returns)}, "the_")
        own = [
            it for section in unit.sections if section.kind == "local" for it in section.variables
        ]
        start = [f"the_{python_name(it.name)} = {self._initial(it)}" for it in own]
        leave = f"return the_{name}"
        body = statements(unit.body, scope, leave)
        yield f"def {name}({', '.join(f'the_{key}' for key in parameters)}):"
        yield from indented([f"the_{name} = {fresh(returns)}", *start, *body, leave])
        self._scope.functions[name] = Function(list(parameters.values()), returns)

    def _members(self, unit: Unit) -> dict[str, Member]:
        members = {}
        for section in unit.sections:
            for variable in section.variables:
                if python_name(variable.name) in members:
                    raise SourceError(f"{variable.name} is declared twice")
                member = Member(
                    self._type(variable.type), section.kind, section.attribute == "CONSTANT"
                )
                members[python_name(variable.name)] = member
        return members

    def _inside(self, members: dict[str, Member], prefix: str) -> Scope:
        variables = {
            name: Value(prefix + name, it.type, not it.constant and it.section != "input")
            for name, it in members.items()
        }
        return replace(self._scope, variables=variables)

    def _type(self, name: TypeName) -> Type:
        named = self._scope.type_named(name.name)
        if name.length is None:
            return named
        if isinstance(named, Record) and named.is_block:
            raise SourceError("an array may not hold function blocks")
        return Array(f"an array of {named.name}", named, name.length)

    def _initial(self, variable: Variable) -> str:
        of = self._type(variable.type)
        if variable.initial is None:
            return fresh(of)
        return as_type(expression(variable.initial, self._scope), of)
