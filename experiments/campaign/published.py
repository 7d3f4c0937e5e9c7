"""The public benchmark families: where their files lie, and what is published about them."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from bp.comparing.bound_consistency import ReportedBounds
from experiments.campaign import desaulniers
from instances import InputError, Instance, read
from instances.files import read_text
from instances.io.formats.partitioning import Partitioning, read_partitioning
from instances.io.formats.spprclib import read_pricing_problem
from instances.paths.problem import PathProblem

#: What a campaign solves: a routing instance, the data of a decomposition, or one ESPPRC.
Problem = Instance | Partitioning | PathProblem

SHIPPED = Path(__file__).parents[1] / "suites"
#: How far a published value may lie from the true one, as some are printed with few decimals.
FAMILIES = {
    "examples": 1e-4,
    "solomon": 1e-4,
    "homberger200": 1e-4,
    "cvrplib": 1e-4,
    "stepcost": 0.05,
    "mcvrp": 0.05,
    "mcvrp-henke": 0.011,
    "evrp-nl": 1e-4,
    "hfvrp": 0.011,
    "mdvrp": 0.05,
    "mdvrptw": 0.011,
    "multitrip": 1e-4,
    "vrpspd": 0.011,
    "vrpb": 0.025,
    "pdptw-lilim": 0.011,
    "pdptw-ropke": 0.011,
    "evrptw": 0.011,
    "evrptw-desaulniers": 0.005,
    "binpacking": 1e-4,
    "colouring": 1e-4,
    "spprclib": 1e-4,
}
_MORE_COLUMNS = {
    "pdptw-lilim": ", with its vehicles",
    "evrptw": ", with its vehicles and recharge",
    "evrptw-desaulniers": ", with its recharge, schneider_file and keep_customers",
}


class DataMissing(InputError):
    """A family's files are needed, and no data folder is given."""


@attrs.frozen
class Known:
    """The published cost of a solution, good to ``precision``, and maybe ``proven`` optimal.

    The ``objective`` leaves out the fixed cost of so many ``vehicles``.
    """

    objective: float
    proven: bool = True
    precision: float = 1e-4
    vehicles: int = 0

    def reported_bounds(self, problem: Problem) -> ReportedBounds:
        """Gives the bounds that the value sets on the optimum, with the vehicles' cost put back."""
        each = problem.fleet[0].fixed_cost if isinstance(problem, Instance) else 0.0
        value = self.objective + self.vehicles * each
        return ReportedBounds(
            "the known value", value if self.proven else -math.inf, value, self.precision
        )


def listing(family: str, data: Path | None) -> Iterator[tuple[str, Callable[[], Problem], Known]]:
    """Each instance in the family's ``values.csv``: its name, a call to make it, and its value."""
    if family == "examples":
        values = SHIPPED / "examples.csv"
    elif data is None:
        raise DataMissing(f"give --data, the folder that holds {family}/values.csv")
    else:
        values = data / family / "values.csv"
    for line, row in enumerate(csv.DictReader(read_text(values).splitlines()), 2):
        try:
            name, objective = row["instance"], float(row["objective"])
            proven = {"yes": True, "no": False}[row["proven"]]
            make = _maker(family, row, values.parent)
            vehicles = int(row["vehicles"]) if family in ("evrptw", "pdptw-lilim") else 0
            if family.startswith("evrptw"):
                name = f"{name}.{row['recharge']}"
            if not math.isfinite(objective):
                raise ValueError
        except (KeyError, TypeError, ValueError):
            more = _MORE_COLUMNS.get(family, "")
            raise InputError(
                f"{values}: line {line}: expected an instance, its objective, and proven yes or no"
                + more
            ) from None
        yield name, make, Known(objective, proven, FAMILIES[family], vehicles)


def _maker(family: str, row: Mapping[str, str], folder: Path) -> Callable[[], Problem]:
    if ending := {"binpacking": "txt", "colouring": "col"}.get(family):
        return partial(read_partitioning, folder / f"{row['instance']}.{ending}")
    if family == "spprclib":
        ending = "vrp" if row["instance"].startswith("roberti/") else "sppcc"
        return partial(read_pricing_problem, folder / f"{row['instance']}.{ending}")
    if family != "evrptw-desaulniers":
        return partial(read, **_reading(family, row, folder))
    numbers = str(row["keep_customers"]).split()
    customers = None if numbers == ["all"] else {f"C{int(number)}" for number in numbers}
    path = folder.parent / "evrptw" / row["schneider_file"]
    return partial(desaulniers.derived, path, customers, row["recharge"])


def _reading(family: str, row: Mapping[str, str], folder: Path) -> dict[str, Any]:
    name = row["instance"]
    if family == "examples":
        return {"path": name}
    if family == "solomon":
        stem, _, customers = name.partition(".")
        return {"path": folder / f"{stem}.txt", "customers": int(customers) if customers else None}
    if family == "stepcost":
        # R101a takes its customers from R1.txt.
        grid = re.fullmatch(r"([RC]+[12])\d\d[abc]", name)
        stem = grid[1] if grid else "Small" if re.fullmatch(r"[RC]+[12][abc]\d+", name) else "Real"
        return {"path": folder / f"{stem}.txt", "instance": name}
    if family in ("vrpspd", "vrpb"):
        return {"path": folder / f"{name}.{family}"}
    if ending := {"mcvrp-henke": "dat", "evrp-nl": "xml"}.get(family):
        return {"path": folder / f"{name}.{ending}"}
    if family == "evrptw":
        return {"path": folder / f"{name}.txt", "recharge": row["recharge"]}
    is_vrplib = family in ("cvrplib", "multitrip") or (family == "hfvrp" and name.startswith("x/"))
    return {"path": folder / f"{name}.{'vrp' if is_vrplib else 'txt'}"}
