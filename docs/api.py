"""Writes api.md from the docstrings. Run it with ``make docs``."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

import bp
from bp.comparing.listing import Listing
from bp.results.outcome import Outcome

PAGE = Path(__file__).with_name("api.md")
#: The members that only the search uses, by class.
INTERNAL = {
    "Columns": "keys totals",
    "CutDuals": "has_backward_form only_penalties",
    "Extensions": "need_whole_routes",
    "Fractional": "candidates violated_rows",
    "Instance": "require_storable",
    "Labeller": (
        "admits arcs best_relaxation label_both_ways margin neighbourhoods search_bytes survey"
    ),
    "Neighbourhoods": "forbidding",
    "Network": "has_zero_cycle main_is_slack",
    "Orders": "a_night_earlier at_stops implied legs",
    "Rank1Cut": "ahead joined step variables with_full_memory",
    "RoutePool": "avoiding below",
    "Variant": "before_cutting before_pricing between_iterations separate_non_robust",
}
#: Only bp makes objects of these classes, so their constructors are not shown.
MADE_BY_BP = {
    "Comparison",
    "DecompositionResult",
    "Findings",
    "Fractional",
    "Front",
    "FrontPoint",
    "GraphPath",
    "Ladder",
    "NewColumns",
    "Orders",
    "PathResult",
    "Progress",
    "Report",
    "Root",
    "Share",
    "Statistics",
}
#: The bases whose members are listed under each class that has them.
SHARED = Listing, Outcome
HEAD = """# API reference

These names, and those that the manual describes, are bp's public surface, and `import bp` gives all
of them. Later releases keep them working. The rest, `masters` included, may change.

The older import paths work too: `instances` has the data model, `pricing` the pricers,
`experiments.campaign` the campaigns and `experiments.plots` the plots. `instances.check` is
`bp.check_routes`. If you have a module of your own with one of those names, or with the name
`masters`, that name stays yours, and you reach bp's through `bp`.

`make docs` writes this page from the docstrings.
"""
#: The heading of a numpydoc section, such as Parameters.
SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


def reference() -> str:
    parts = [HEAD]
    for module in (bp, bp.plots):
        parts.append(f"## {module.__name__}\n")
        for name in sorted(module.__all__, key=str.lower):
            parts += [f"### {module.__name__}.{name}\n", *_entry(name, getattr(module, name))]
    return "\n".join(parts)


def _entry(name: str, value: Any) -> Iterator[str]:
    if not callable(value):
        yield f"`{value!r}`\n"
        return
    if inspect.isfunction(value) or (_has_constructor(value) and name not in MADE_BY_BP):
        yield f"`{name}{_signature(value)}`\n"
    elif attrs.has(value):
        fields = [f"`{field}`" for field in attrs.fields_dict(value) if _is_public(value, field)]
        yield f"Fields: {', '.join(fields)}.\n"
    prose, sections = _docstring(value)
    if prose:
        yield prose + "\n"
    for title, items in sections.items():
        yield f"{title}:\n"
        yield "\n".join(items) + "\n"
    if inspect.isclass(value) and (members := list(_members(value))):
        if sections:
            yield "Members:\n"
        yield "\n".join(members) + "\n"


def _has_constructor(cls: Any) -> bool:
    return "__init__" in vars(cls) and not getattr(cls, "_is_protocol", False)


def _is_public(cls: Any, name: str) -> bool:
    return not name.startswith("_") and name not in INTERNAL.get(cls.__name__, "").split()


def _members(cls: Any) -> Iterator[str]:
    yield from (f"- `{name}`" for name in getattr(cls, "__members__", ()))
    members = dict(vars(cls))
    for base in (base for base in cls.__mro__ if base in SHARED):
        members |= {name: member for name, member in vars(base).items() if name not in members}
    for name, member in members.items():
        member = getattr(member, "__func__", member)
        is_method = inspect.isfunction(member)
        if _is_public(cls, name) and (is_method or isinstance(member, property | cached_property)):
            prose, sections = _docstring(member)
            yield _item(f"`{name}{_signature(member) if is_method else ''}`", prose)
            for title, items in sections.items():
                if title == "Parameters":
                    yield from (f"  {item}" for item in items)
                else:
                    yield f"  - {title}:"
                    yield from (f"    {item}" for item in items)


def _signature(function: Any) -> str:
    def plain(parameter: inspect.Parameter) -> inspect.Parameter:
        default = parameter.default
        if default is attrs.NOTHING or " at 0x" in repr(default) or inspect.isfunction(default):
            default = default if default is parameter.empty else ...
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    kept = [plain(each) for each in parameters if each.name not in ("self", "cls")]
    text = str(inspect.Signature(kept)).replace("Ellipsis", "...")
    return re.sub(r"<(\w+\.\w+): \d+>", r"\1", text)


def _docstring(value: Any) -> tuple[str, dict[str, list[str]]]:
    """The prose of a docstring, and the lines of Markdown for each of its numpydoc sections."""
    text = inspect.cleandoc(value.__doc__ or "").replace(":class:", "").replace("``", "`")
    prose, *rest = SECTION.split(text)
    sections = zip(rest[::2], rest[1::2], strict=True)
    return prose.strip(), {title: list(_section(body)) for title, body in sections}


def _section(body: str) -> Iterator[str]:
    """A list item for each name with an indented description. Other text stays as it is."""
    for block in re.split(r"\n+(?=\S)", body.strip()):
        head, _, description = block.partition("\n")
        names, _, kind = head.partition(" : ")
        if description and re.fullmatch(r"[*\w.]+(, [*\w.]+)*", names):
            code = ", ".join(f"`{name}`" for name in names.split(", "))
            yield _item(code + f" ({kind})" * bool(kind), description)
        else:
            yield " ".join(block.split())


def _item(head: str, words: str) -> str:
    return f"- {head}" + f": {' '.join(words.split())}" * bool(words)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
