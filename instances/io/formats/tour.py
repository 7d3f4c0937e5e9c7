"""TSPLIB's tour files, in which LKH-3 also gives the routes of several vehicles.

The tour numbers the nodes from 1. Each number beyond the instance's last node is a further copy of
the depot, at which one route ends and the next begins.
"""

from collections.abc import Sequence
from itertools import groupby

from instances.errors import InputError, placed, shown
from instances.io.formats.lines import Line, number
from instances.model import fields
from instances.model.instance import Instance

_SECTION = "TOUR_SECTION"


def is_tour(lines: Sequence[Line]) -> bool:
    """Whether the lines have a section with a tour."""
    return any(_entry(line)[0] == _SECTION for line in lines)


def routes_of(instance: Instance, lines: Sequence[Line]) -> list[list[int]]:
    """Reads the customers of each route that is not empty, as positions in ``instance.nodes``."""
    if len(instance.depots) > 1 or len(instance.fleet) > 1:
        raise InputError("a tour names no depots or vehicle types, but the instance has several")
    places, customers = [k - 1 for k in _tour(lines)], set(instance.customers)
    if instance.depot not in places:
        raise InputError(f"the tour lacks the depot, which is node {instance.depot + 1}")
    first = places.index(instance.depot)
    parts = groupby(places[first:] + places[:first], customers.__contains__)
    return [list(part) for serves, part in parts if serves]


def _tour(lines: Sequence[Line]) -> list[int]:
    """Reads the numbers up to -1, which must be those from 1 to ``DIMENSION`` in some order."""
    keys = [_entry(line)[0] for line in lines]
    heading = keys.index(_SECTION)
    rows = lines[heading + 1 : keys.index("EOF", heading) if "EOF" in keys[heading:] else None]
    words = [(row, word) for row in rows for word in row.words]
    while words and words[-1][1] == "-1":
        words.pop()
    size = len(words)
    if "DIMENSION" in keys:
        line = lines[keys.index("DIMENSION")]
        with line.place(), placed("DIMENSION"):
            if (stated := fields.ordinal(number(_entry(line)[1]))) != size:
                raise InputError(f"is {stated}, but the tour has {size} nodes")
    tour: dict[int, None] = {}
    for row, word in words:
        with row.place():
            if (node := number(word)) in tour:
                raise InputError(f"node {word} is listed twice")
            if not (node.is_integer() and 1 <= node <= size):
                raise InputError(f"expected a node from 1 to {size}, got {shown(word)}")
        tour[int(node)] = None
    return list(tour)


def _entry(line: Line) -> tuple[str, str]:
    """The line's keyword in capitals, and what follows it."""
    key, *value = " ".join(line.words).replace(":", " ").split() or [""]
    return key.upper(), " ".join(value)
