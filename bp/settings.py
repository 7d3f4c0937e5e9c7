"""The limits of a run, and a switch for each part of the method."""

import math
import os
from collections.abc import Callable, Mapping
from typing import Any, Literal, Self, get_args

import attrs

from instances.errors import InputError, suggestion
from instances.released import with_defaults_for_new_fields
from masters.solvers import choose_solver

BranchingKind = Literal["opening", "count", "assignment", "arc", "pair"]
_Validator = Callable[[Any, "attrs.Attribute[Any]", Any], None]


def _number(least: float, *, integer: bool = False, optional: bool = False) -> _Validator:
    def validate(_: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if value is None and optional:
            return
        typed = isinstance(value, int if integer else int | float) and not isinstance(value, bool)
        if not typed or not value >= least or value == -math.inf:
            kind = "a whole number" if integer else "a number"
            floor = f" of at least {least:g}" if least > -math.inf else ""
            raise InputError(f"{field.name}: expected {kind}{floor}, got {value!r}")

    return validate


def _one_of(*choices: Any) -> _Validator:
    def validate(_: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if value not in choices:
            expected = ", ".join(map(str, choices))
            raise InputError(f"{field.name}: expected one of {expected}, got {value!r}")

    return validate


def _path(value: "str | os.PathLike[str] | None") -> str | None:
    path = os.fspath(value) if isinstance(value, os.PathLike) else value
    if path is not None and not (isinstance(path, str) and path):
        raise InputError(f"checkpoint: expected the name of a file, got {value!r}")
    return path


def _address(_: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
    if value is not None and not (isinstance(value, str) and value.strip()):
        example = "such as tcp://127.0.0.1:8786"
        raise InputError(f"{field.name}: expected an address, {example}, got {value!r}")


def _switch(*, default: bool = True) -> bool:
    return attrs.field(default=default, validator=_one_of(True, False), metadata={"switch": True})


@with_defaults_for_new_fields()
@attrs.frozen(kw_only=True)
class Settings:
    """The limits and parameters of a solve, and a switch for each part of the method.

    The switches are the settings from ``elementary`` on, each described as it acts when it is on.
    None of them changes the optimum. *Work* is a count of steps that resembles seconds, but is the
    same on every run.

    Parameters
    ----------
    solver
        The LP and MIP solver: ``gurobi``, ``highs``, or ``auto`` for Gurobi under a full licence
        and HiGHS otherwise.
    time_limit
        The seconds of wall time after which the run stops with what it has.
    memory_limit
        The limit, in MB, on the resident memory of the whole process and its local workers.
    gap
        Stop once the bound is within this share of the objective: 0.01 is one percent.
    node_limit
        Stop after this many nodes of the tree.
    root_only
        Stop after the root, whose relaxation is then solved to the end.
    cutoff
        Seek only solutions that cost at most this much.
    checkpoint
        The file that the search is saved to as it goes.
    checkpoint_period
        The seconds between two saves.
    resume
        Go on from the search that ``checkpoint`` holds.
    threads
        The cores for pricing, separation, strong branching, heuristics and open nodes, and for
        Gurobi on a compact model.
    scheduler
        The address of a Dask cluster, each of whose threads then joins the search.
    parallel_above
        The work after which further ``threads`` take nodes, strong branching and heuristics. With
        0 they do from the start, however small the task.
    seed
        The seed of the heuristics, and of the MIP solver on a compact model.
    ng_size
        The customers in each ng-neighbourhood at the start, its own included.
    max_ng_size
        The size up to which ng-neighbourhoods grow.
    columns_per_iteration
        The most columns that one exact pricing call adds. Heuristic calls add fewer.
    cuts_per_round
        The most rank-1 cuts that one round adds.
    tailing_off
        The share of the gap that a round of cuts must close. Three rounds that do not end the cut
        loop.
    max_enumerated_routes
        The number of routes at which an enumeration is given up.
    final_mip_routes
        The number of enumerated routes up to which a node goes to the MIP solver. bp's own
        branch-and-cut takes 20 times as many.
    branching_candidates
        The most candidates that strong branching tries on the LP.
    heuristic_share
        The work that local search gets at first, as a share of all other work.
    guide_above
        The work of one search above which it is given up for one under completion bounds.
    by_sets
        Whether searches under completion bounds compare only labels on the same set of orders. By
        default each network races the two ways, and keeps the quicker. A search with too many sets
        is made again with ng-labels.
    stall_work
        The work after which a slow exact pricing call first counts as stalled. It then grows.
        With 0 the relaxations that wait for a stall start at once, however quick pricing is.
    rollback_work
        The work of one exact pricing call above which a round of cuts is taken back. By default it
        is ten times that of the call before, and at least 2.
    branch_first
        The kind of quantity to branch on whenever one of that kind is fractional: ``opening``,
        ``count``, ``assignment``, ``arc`` or ``pair``. With ``rarest`` it is the kind that the
        search has used least, which tests many kinds in a small tree.
    elementary
        Price elementary routes only, in place of ng-routes.
    heuristic_pricing
        Try heuristic labelling before exact labelling.
    smoothing
        Price at a convex combination of the master's duals and the best ones so far.
    box_step
        Hold the duals in a box around the best ones so far.
    buckets
        Sort labels into buckets along the main resource.
    bidirectional
        Label from both ends and join in the middle.
    completion_bounds
        Skip the labels and joins that even the best completion cannot make negative.
    relaxation_bounds
        Where labelling is slow, prune it by completion bounds from relaxations of the network.
    nearby_pricing
        Where labelling is slow, first recombine the master's routes and search locally from them.
    cutting_ahead
        Where exact pricing is slow, separate some rounds of cuts without it.
    trips
        Bound and solve long routes with reloads by a search on chains of trips.
    total_length
        Bound long routes under a tariff by Benders cuts on their total length.
    relaxed_master
        Where exact pricing stalls, take bounds from a master whose routes keep fewer resources.
    in_out
        Where exact pricing stalls, raise the bound in short steps from the best duals so far.
    moving_midpoint
        Move the midpoint to balance the two directions.
    ng_growth
        Grow ng-neighbourhoods to forbid the cycles that the master uses.
    symmetry
        Label one direction only where routes can be reversed.
    vectorised
        Check dominance with vector instructions where there are any.
    lazy_resources
        Leave a resource out of exact labelling until it binds.
    capacity_cuts
        Separate rounded capacity cuts.
    rank1_cuts
        Separate limited-memory rank-1 cuts.
    rollback
        Take back a round of cuts that makes pricing too slow.
    cut_ageing
        Drop cuts that stay slack.
    dense_simplex
        Solve the master LP by bp's own dense simplex method, where the solver is HiGHS.
    arc_fixing
        Fix arcs and bucket arcs by reduced cost.
    enumeration
        Enumerate routes once the gap is small, then price by inspection.
    final_mip
        Finish a node with few enumerated routes as a MIP.
    strong_branching
        Try branching candidates before choosing one.
    granularity
        Round bounds up where all costs are multiples of one step.
    band_branching
        Price, count and branch on each tariff band separately.
    day_columns
        Price one day at a time where days are independent, and bound a week with a battery by weeks
        without.
    trip_columns
        Price one trip at a time where vehicles reload at the depot as often as they want.
    stretches
        Bound and solve weeks by branch-and-cut on the edges between their stops at stations.
    fleet_first
        Bound and branch on the fleet before exact pricing, where that is slow.
    aggregate_bound
        Bound the cost and the fleet from totals, before any pricing.
    farley_bound
        Let a Lagrangian bound count only the routes that it can pay for.
    merge_types
        Solve identical vehicle types as one.
    fixed_sequence
        Price each set of orders in one sequence, where the sequence changes nothing.
    short_bands
        Price the tariff bands that end within a battery's range without stations.
    early_cuts
        With several products, separate capacity cuts before the first exact pricing.
    ruin_recreate
        Take incumbents from ruin and recreate, on all but the classic problems.
    local_search
        Take incumbents from PyVRP.
    master_mip
        Take incumbents from the restricted master as a MIP.
    diving
        Take incumbents from diving.
    """

    solver: Literal["auto", "gurobi", "highs"] = attrs.field(
        default="auto", validator=_one_of("auto", "gurobi", "highs")
    )
    time_limit: float | None = attrs.field(default=None, validator=_number(0, optional=True))
    memory_limit: float | None = attrs.field(default=None, validator=_number(1, optional=True))
    gap: float | None = attrs.field(default=None, validator=_number(0, optional=True))
    node_limit: int | None = attrs.field(
        default=None, validator=_number(1, integer=True, optional=True)
    )
    root_only: bool = attrs.field(default=False, validator=_one_of(True, False))
    cutoff: float | None = attrs.field(default=None, validator=_number(-math.inf, optional=True))
    checkpoint: str | None = attrs.field(default=None, converter=_path)
    checkpoint_period: float = attrs.field(default=60.0, validator=_number(0))
    resume: bool = attrs.field(default=False, validator=_one_of(True, False))
    threads: int = attrs.field(default=1, validator=_number(1, integer=True))
    scheduler: str | None = attrs.field(default=None, validator=_address)
    parallel_above: float = attrs.field(default=2.0, validator=_number(0))
    seed: int = attrs.field(default=0, validator=_number(0, integer=True))
    ng_size: int = attrs.field(default=8, validator=_number(1, integer=True))
    max_ng_size: int = attrs.field(default=24, validator=_number(1, integer=True))
    columns_per_iteration: int = attrs.field(default=150, validator=_number(2, integer=True))
    cuts_per_round: int = attrs.field(default=60, validator=_number(1, integer=True))
    tailing_off: float = attrs.field(default=0.02, validator=_number(0))
    max_enumerated_routes: int = attrs.field(default=500_000, validator=_number(0, integer=True))
    final_mip_routes: int = attrs.field(default=150, validator=_number(0, integer=True))
    branching_candidates: int = attrs.field(default=30, validator=_number(1, integer=True))
    heuristic_share: float = attrs.field(default=0.25, validator=_number(0))
    guide_above: float = attrs.field(default=0.01, validator=_number(0))
    by_sets: bool | None = attrs.field(default=None, validator=_one_of(None, True, False))
    stall_work: float = attrs.field(default=0.4, validator=_number(0))
    rollback_work: float | None = attrs.field(default=None, validator=_number(0, optional=True))
    branch_first: BranchingKind | Literal["rarest"] | None = attrs.field(
        default=None, validator=_one_of(None, *get_args(BranchingKind), "rarest")
    )

    elementary: bool = _switch(default=False)
    heuristic_pricing: bool = _switch()
    smoothing: bool = _switch()
    box_step: bool = _switch()
    buckets: bool = _switch()
    bidirectional: bool = _switch()
    completion_bounds: bool = _switch()
    relaxation_bounds: bool = _switch()
    nearby_pricing: bool = _switch()
    cutting_ahead: bool = _switch()
    trips: bool = _switch()
    total_length: bool = _switch()
    relaxed_master: bool = _switch()
    in_out: bool = _switch()
    moving_midpoint: bool = _switch()
    ng_growth: bool = _switch()
    symmetry: bool = _switch()
    vectorised: bool = _switch()
    lazy_resources: bool = _switch()
    capacity_cuts: bool = _switch()
    rank1_cuts: bool = _switch()
    rollback: bool = _switch()
    cut_ageing: bool = _switch()
    dense_simplex: bool = _switch()
    arc_fixing: bool = _switch()
    enumeration: bool = _switch()
    final_mip: bool = _switch()
    strong_branching: bool = _switch()
    granularity: bool = _switch()
    band_branching: bool = _switch()
    day_columns: bool = _switch()
    trip_columns: bool = _switch()
    stretches: bool = _switch()
    fleet_first: bool = _switch()
    aggregate_bound: bool = _switch()
    farley_bound: bool = _switch()
    merge_types: bool = _switch()
    fixed_sequence: bool = _switch()
    short_bands: bool = _switch()
    early_cuts: bool = _switch()
    ruin_recreate: bool = _switch()
    local_search: bool = _switch()
    master_mip: bool = _switch()
    diving: bool = _switch()

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Builds settings from a dictionary, with the solver that ``auto`` stands for.

        Parameters
        ----------
        given
            Values by the names of their settings. An unknown name raises InputError.
        """
        solver: Any = choose_solver(as_given(given).solver)
        return cls(**{**given, "solver": solver})

    def __attrs_post_init__(self) -> None:
        if self.gap is not None and self.gap >= 1:
            raise InputError(f"gap: expected a share below 1, such as 0.01 for 1%, got {self.gap}")
        if self.resume and self.checkpoint is None:
            raise InputError("resume: name the checkpoint to go on from")


def as_given(given: Mapping[str, Any]) -> Settings:
    """Validates settings and leaves ``auto`` unresolved, so that no Gurobi licence is asked for."""
    known = attrs.fields_dict(Settings)
    for name in given.keys() - known.keys():
        raise InputError(f"unknown setting {name!r}; {suggestion(name, known)}")
    return Settings(**given)


#: The fields of :class:`Settings` that turn a part of the method on or off.
SWITCHES = tuple(field.name for field in attrs.fields(Settings) if "switch" in field.metadata)
