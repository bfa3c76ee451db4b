"""The program as PLCopen XML (TC6, version 2.01), which is what vendors' tools import."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from mismatch import MismatchError, expect
from st.datatypes import ELEMENTARY
from st.declarations import DataType, TypeName, Unit, Variable, declarations
from st.source import COMMENT, Source

TC6 = "http://www.plcopen.org/xml/tc6_0201"
XHTML = "http://www.w3.org/1999/xhtml"
# The schema wants a time, and the file must not change unless the text does.
NO_TIME = "1970-01-01T00:00:00"


def export(sources: list[Source]) -> str:
    project = Element("project", {"xmlns": TC6, "xmlns:xhtml": XHTML})
    header = {"companyName": "roughmill", "productName": "roughmill", "productVersion": "1"}
    SubElement(project, "fileHeader", header, creationDateTime=NO_TIME)
    content = SubElement(project, "contentHeader", name="roughmill")
    SubElement(content, "Comment").text = "Generated from plc/*.st by `tests/plc/run --export`."
    coordinates = SubElement(content, "coordinateInfo")
    for language in ("fbd", "ld", "sfc"):
        SubElement(SubElement(coordinates, language), "scaling", x="1", y="1")
    types = SubElement(project, "types")
    data_types, units = SubElement(types, "dataTypes"), SubElement(types, "pous")
    for source in sources:
        for declared in declarations(source):
            if isinstance(declared, Unit):
                _unit(units, declared)
            else:
                _data_type(data_types, declared)
    SubElement(SubElement(project, "instances"), "configurations")
    ElementTree.indent(project)
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(project, "unicode") + "\n"
    )


def check(sources: list[Source], shipped: str) -> str:
    """The shipped file is up to date, and reads back as the text but for comments and spaces."""
    if shipped != export(sources):
        raise MismatchError("it is out of date. Run `tests/plc/run --export`")
    project = ElementTree.fromstring(shipped)
    declared = [*project.iterfind(".//{*}dataType"), *project.iterfind(".//{*}pou")]
    read_back = COMMENT.sub(" ", " ".join(map(_as_text, declared)))
    text = " ".join(source.code for source in sources)
    expect("the XML read back as text", "".join(read_back.split()), "".join(text.split()))
    return f"{len(declared)} declarations read back as the text"


def _data_type(parent: Element, declared: DataType) -> None:
    element = SubElement(parent, "dataType", name=declared.name)
    base = SubElement(element, "baseType")
    if isinstance(declared.shape, TypeName):
        _type(base, declared.shape)
    else:
        _variables(SubElement(base, "struct"), declared.shape)
    _text(element, "documentation", declared.comment)


def _unit(parent: Element, unit: Unit) -> None:
    element = SubElement(parent, "pou", name=unit.name, pouType=unit.kind)
    interface = SubElement(element, "interface")
    if unit.returns:
        _type(SubElement(interface, "returnType"), TypeName(unit.returns))
    for section in unit.sections:
        attributes = {section.attribute.lower(): "true"} if section.attribute else {}
        _variables(SubElement(interface, f"{section.kind}Vars", attributes), section.variables)
    _text(SubElement(element, "body"), "ST", unit.body_text)
    _text(element, "documentation", unit.comment)


def _variables(parent: Element, variables: list[Variable]) -> None:
    for variable in variables:
        element = SubElement(parent, "variable", name=variable.name)
        _type(SubElement(element, "type"), variable.type)
        if variable.initial_text:
            SubElement(
                SubElement(element, "initialValue"), "simpleValue", value=variable.initial_text
            )
        _text(element, "documentation", variable.comment)


def _type(parent: Element, of: TypeName) -> None:
    if of.length is not None:
        array = SubElement(parent, "array")
        SubElement(array, "dimension", lower="0", upper=str(of.length - 1))
        _type(SubElement(array, "baseType"), TypeName(of.name))
    elif any(of.name == elementary.name for elementary in ELEMENTARY):
        SubElement(parent, of.name)
    else:
        SubElement(parent, "derived", name=of.name)


def _text(parent: Element, tag: str, text: str) -> None:
    if text:
        SubElement(SubElement(parent, tag), "xhtml:p").text = text


def _as_text(element: Element) -> str:
    """What an importer makes of an element."""
    tag, name = element.tag.partition("}")[2], element.get("name")
    inner = " ".join(map(_as_text, element))
    if tag == "pou":
        keyword = element.attrib["pouType"].replace("Block", "_block").upper()
        return f"{keyword} {name} {inner} END_{keyword}"
    if tag.endswith("Vars"):
        kinds = {"inputVars": "_INPUT", "outputVars": "_OUTPUT", "inOutVars": "_IN_OUT"}
        return f"VAR{kinds.get(tag, '')} {' '.join(element.attrib).upper()} {inner} END_VAR"
    texts = {
        "dataType": f"TYPE {name} : {inner}; END_TYPE",
        "struct": f"STRUCT {inner} END_STRUCT",
        "variable": f"{name} : {inner};",
        "returnType": f": {inner}",
        "dimension": f"ARRAY [{element.get('lower')}..{element.get('upper')}] OF",
        "derived": f"{name}",
        "simpleValue": f":= {element.get('value')}",
        "p": f"{element.text}",
        "documentation": "",
    }
    return texts.get(tag, inner or tag)
