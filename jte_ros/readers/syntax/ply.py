"""PLY files, as text or binary: the tables that a mesh or a cloud is made from."""

import re
import struct
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief, require_known
from jte_ros.model.numbers import Array
from jte_ros.readers.syntax.text import decode, parse_count, parse_numbers

_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_CODES = {  # As both `struct` and NumPy spell them.
    **dict(zip(("char", "uchar", "short", "ushort", "int", "uint", "float", "double"), "bBhHiIfd")),
    **dict(zip(("int8", "uint8", "int16", "uint16", "int32", "uint32"), "bBhHiI")),
    **{"int64": "q", "uint64": "Q", "float32": "f", "float64": "d"},
}
_HEADER_END = re.compile(rb"(?<=[\r\n])[ \t]*end_header[ \t]*(\r\n|\n|\r)")
_CUT_OFF = "it is cut off"


class PropertyValues(NamedTuple):
    """A property's `values` in all rows, end to end, and how many of them each row has."""

    values: Array
    sizes: Array


Table = dict[str, PropertyValues]


class _Property(NamedTuple):
    """A property's name, the type of its values and, if each row has a list, that of its length."""

    name: str
    code: str
    length_code: str | None


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


def read_ply(data: bytes) -> dict[str, Table]:
    """The table of each element that has rows."""
    if not data.startswith(b"ply"):  # A text may have been saved in another encoding.
        data = decode(data).lstrip().encode()
    end = _HEADER_END.search(data, 0, limits.HEADER_BYTES)
    if not data.startswith(b"ply") or end is None:
        raise InvalidInputError("it lacks the header of a PLY file")
    form, elements = _header(data[: end.start()])
    body = data[end.end() :]
    if form == "ascii":  # Read on as if it were binary, with a double for each number.
        body = parse_numbers(body.decode("latin-1").split(), "a value").tobytes()
    tables, offset = {}, 0
    for element in elements:
        if element.rows and element.properties:
            with about(f"element {brief(element.name)}"):
                tables[element.name], offset = _table(element, body, offset, _ORDERS[form])
    if body[offset:] if form == "ascii" else body[offset:].strip():
        raise InvalidInputError("it has more data than its header announces")
    return tables


def positions(tables: dict[str, Table]) -> Array:
    """The vertices, shape (n, 3)."""
    if "vertex" not in tables:
        raise InvalidInputError("it has no vertices")
    table = tables["vertex"]
    if not all(axis in table and (table[axis].sizes == 1).all() for axis in "xyz"):
        raise InvalidInputError("its vertices need the properties x, y and z")
    return np.column_stack([table[axis].values.astype(float) for axis in "xyz"])


def _header(header: bytes) -> tuple[str, list[_Element]]:
    form, elements = "", list[_Element]()

    def code(name: str) -> str:
        require_known("type", name, _CODES)
        return "d" if form == "ascii" else _CODES[name]

    for line in header.splitlines()[1:]:
        match words := line.decode("latin-1").split():
            case ["format", name, _] if name in _ORDERS and not elements:
                form = name
            case ["element", name, rows] if form and name not in (e.name for e in elements):
                elements.append(_Element(name, parse_count(rows, f"the number of {name}"), []))
            case ["property", "list", length, kind, name] if elements:
                elements[-1].properties.append(_Property(name, code(kind), code(length)))
            case ["property", kind, name] if elements:
                elements[-1].properties.append(_Property(name, code(kind), None))
            case ["format" | "element" | "property", *_]:
                raise InvalidInputError(f"its header cannot be read at {brief(' '.join(words))}")
    if not form:
        raise InvalidInputError("its header names no format")
    return form, elements


def _table(element: _Element, body: bytes, start: int, order: str) -> tuple[Table, int]:
    """An element's table, and where it ends. Rows that are all alike are read at once."""
    limits.require_at_most(element.rows, limits.POINTS, "rows")
    names = [item.name for item in element.properties]
    if len(set(names)) < len(names):
        raise InvalidInputError("a property appears twice")
    first, end = _row(element, body, start, order)
    row_bytes = end - start
    end = start + element.rows * row_bytes
    if end > len(body):
        return _uneven_table(element, body, start, order)
    rows = np.frombuffer(body, np.uint8, end - start, start).reshape(-1, row_bytes)

    def take(code: str, count: int) -> Array:
        nonlocal rows
        taken, rows = np.hsplit(rows, [count * np.dtype(code).itemsize])
        return np.frombuffer(taken.tobytes(), order + code)

    table = {}
    for item, values in zip(element.properties, first):
        if item.length_code and (take(item.length_code, 1) != len(values)).any():
            return _uneven_table(element, body, start, order)
        sizes = np.broadcast_to(len(values), element.rows)
        table[item.name] = PropertyValues(take(item.code, len(values)), sizes)
    return table, end


def _uneven_table(element: _Element, body: bytes, offset: int, order: str) -> tuple[Table, int]:
    if not any(item.length_code for item in element.properties):
        raise InvalidInputError(_CUT_OFF)
    limits.require_at_most(element.rows, limits.TRIANGLES, "rows of lists")
    rows = []
    for _ in range(element.rows):
        row, offset = _row(element, body, offset, order)
        rows.append(row)
    table = {}
    for item, lists in zip(element.properties, zip(*rows)):
        values = np.array([value for values in lists for value in values], float)
        table[item.name] = PropertyValues(values, np.array([len(values) for values in lists]))
    return table, offset


def _row(
    element: _Element, body: bytes, offset: int, order: str
) -> tuple[list[tuple[float, ...]], int]:
    """The values of each property in one row, and where the row ends."""
    row = []
    try:
        for item in element.properties:
            length = 1
            if item.length_code:
                (length,) = struct.unpack_from(order + item.length_code, body, offset)
                offset += struct.calcsize(order + item.length_code)
                if not 0 <= length <= len(body) or length % 1:
                    raise InvalidInputError(f"a list cannot have {length:g} values")
            layout = f"{order}{int(length)}{item.code}"
            row.append(struct.unpack_from(layout, body, offset))
            offset += struct.calcsize(layout)
    except struct.error:
        raise InvalidInputError(_CUT_OFF) from None
    return row, offset
