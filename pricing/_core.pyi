from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Floats, Ints, Mask

_Starts = NDArray[np.int64]
_Pairs = Sequence[tuple[float, float]]

class Stopped(Exception): ...

class CancellationToken:
    def __init__(self, seconds: float, signals: bool, /) -> None: ...
    def request(self) -> None: ...
    def signalled(self) -> bool: ...
    def due(self) -> bool: ...
    def enforce(self) -> None: ...
    def set_headroom(self, size: float, /) -> None: ...

def hook_signal(number: int, absorbed: bool, only_if_fatal: bool, /) -> None: ...
def unhook_signal(number: int, /) -> None: ...

class Request:
    def __init__(self, stop: CancellationToken, /) -> None: ...
    resources: list[int]
    cost_weight: float
    levels: int
    midpoint: float
    symmetric: bool
    completion_bounds: bool
    extensions: bool
    bucketed: bool
    finish_forward: bool
    beam_width: int
    by_sets: bool
    weed_from: int
    vectorised: bool
    parallel: bool
    uncompared: int
    ignore_memory: bool
    labels_per_bucket: int
    arcs_per_vertex: int
    work_limit: float
    seconds: float
    def guide(self, direction: Direction, tables: Sequence[BoundTable], /) -> None: ...
    def complete_by(self, relaxed: TwoWayLabels, /) -> None: ...

class Direction(Enum):
    FORWARD = 0
    BACKWARD = 1

class Counting(Enum):
    SUM = 0
    BOTH = 1
    SEQUENCE = 2
    PARITY = 3

class Rank1Cut:
    def __init__(
        self,
        members: Sequence[int],
        numerators: Sequence[int],
        denominator: int,
        memory_vertices: Sequence[int],
        memory_arcs: Sequence[tuple[int, int]],
        counting: Counting,
        /,
    ) -> None: ...

class CutStates:
    def __init__(self, size: int, cuts: Sequence[Rank1Cut], penalties: Floats, /) -> None: ...

class ResourceExtension: ...

class Compartments(ResourceExtension):
    def __init__(
        self, boxes: Sequence[Sequence[float]], rooms: Sequence[float], reloads: Sequence[bool], /
    ) -> None: ...

class FlexibleLoads(ResourceExtension):
    def __init__(
        self,
        demands: Floats,
        pickups: Floats,
        reloads: Sequence[bool],
        count: int,
        step: float,
        room: float,
        tolerance: float,
        /,
    ) -> None: ...

class TankLoads(ResourceExtension):
    def __init__(
        self,
        demands: Floats,
        pickups: Floats,
        reloads: Sequence[bool],
        sizes: Sequence[float],
        tolerance: float,
        /,
    ) -> None: ...

class PeakLoad(ResourceExtension):
    def __init__(
        self,
        demands: Sequence[float],
        pickups: Sequence[float],
        shifts: Sequence[float],
        reloads: Sequence[bool],
        capacity: float,
        /,
    ) -> None: ...

class Requests(ResourceExtension):
    def __init__(
        self,
        pairs: Sequence[tuple[int, int]],
        amounts: Floats,
        rooms: Sequence[float],
        latest: Floats,
        earliest: Floats,
        /,
    ) -> None: ...

class Duration(ResourceExtension):
    def __init__(
        self, windows: Sequence[tuple[float, float]], last_departure: float, limit: float, /
    ) -> None: ...

_Vertices = tuple[Sequence[int], Sequence[bool], Mask, int]
_Method = tuple[Callable[..., Any], Callable[[Any], Any]]

class PythonResource(ResourceExtension):
    def __init__(
        self,
        vertices: _Vertices,
        sides: Sequence[tuple[tuple[Any], _Method, _Method, bool, Callable[..., Any]]],
        finish: Callable[[Any], float],
        join: _Method,
        /,
    ) -> None: ...

class CompiledResource(ResourceExtension):
    def __init__(
        self,
        vertices: _Vertices,
        starts: tuple[Sequence[int], Sequence[int]],
        addresses: Sequence[int],
        explain: Callable[[str, list[list[int]], list[int]], object],
        /,
    ) -> None: ...

class TripClock(ResourceExtension):
    def __init__(self, releases: Sequence[float], /) -> None: ...
    def set_prices(self, prices: Sequence[tuple[float, float, float]], /) -> None: ...

def time_trips(starts: _Starts, vertices: Ints, legs: Floats, stops: Floats, /) -> Floats: ...
def least_shares(timings: Floats, periods: Floats, /) -> Floats: ...
def timetable(
    timings: Floats, vehicles: int, most_steps: float, /
) -> tuple[list[list[int]] | None, bool, int]: ...
def time_with_releases(
    loading: Sequence[float],
    rates: Sequence[float],
    reloads: Sequence[bool],
    longest_load: float,
    most_waits: int,
    dates: Sequence[float],
    services: Sequence[float],
    last_start: float,
    /,
) -> TimeWithLoading: ...

class TimeWithLoading(ResourceExtension):
    def __init__(
        self,
        loading: Sequence[float],
        rates: Sequence[float],
        reloads: Sequence[bool],
        longest_load: float,
        most_waits: int,
        /,
    ) -> None: ...

class RideThroughInRetrospect(ResourceExtension):
    def __init__(
        self,
        clock: ResourceExtension,
        boxes: Sequence[Sequence[float]],
        rooms: Sequence[float],
        reloads: Sequence[bool],
        rough: bool,
        handling_time: float,
        most_extra: int,
        /,
    ) -> None: ...

class RideThroughDeclared(ResourceExtension):
    def __init__(
        self,
        clock: ResourceExtension,
        boxes: Sequence[Sequence[float]],
        rooms: Sequence[float],
        reloads: Sequence[bool],
        rough: bool,
        /,
    ) -> None: ...

class TimeEnergy(ResourceExtension):
    def __init__(
        self,
        stops: Sequence[tuple[int, int, float, float, int]],
        energy: Floats,
        battery: tuple[float, float, float, bool],
        days: _Pairs,
        charge_from_night: float,
        handling_time: float,
        most_boxes: int,
        tolerance: float,
        /,
    ) -> None: ...

class TimeEnergyCost(ResourceExtension):
    def __init__(
        self,
        relaxed: TimeEnergy,
        chargers: Sequence[tuple[_Pairs, float, float]],
        last_wait: float,
        horizon: float,
        /,
    ) -> None: ...

def costs_at(points: Floats, corners: Floats, drain: float, /) -> list[float]: ...
def uncovered(corners: Floats, drain: float, /) -> list[int]: ...

class Evaluator:
    def __init__(
        self, labeller: Labeller, request: Request, hosts: Sequence[int], later: Sequence[int], /
    ) -> None: ...
    def work(self) -> float: ...
    def cost(self, path: Sequence[int], /) -> float: ...
    def replan(self, path: Sequence[int], /) -> tuple[float, list[int]]: ...

_Column = tuple[Sequence[int], float, int]

def search_routes(
    evaluator: Evaluator,
    reduced: Floats,
    cuts: CutStates,
    request: Request,
    starts: NDArray[np.int64],
    vertices: Ints,
    steps: int,
    temperature: float,
    seed: int,
    ceiling: float,
    most: int,
    /,
) -> Priced: ...

class Annealing:
    def __init__(
        self,
        fleet: Sequence[tuple[Evaluator, float, int, float]],
        distances: Floats,
        penalties: Sequence[float],
        sizes: Sequence[float],
        facilities: Sequence[int],
        opening_costs: Sequence[float],
        requests: Sequence[tuple[int, int]],
        seed: int,
        stop: CancellationToken,
        /,
    ) -> None: ...
    def load(
        self,
        columns: Sequence[_Column],
        most: Sequence[int],
        required: Sequence[bool],
        removals: float,
        absence_price: float,
        leniency: float,
        replan_share: float,
        budget: float,
        /,
    ) -> None: ...
    def run(
        self,
        work: float,
        temperature: tuple[float, float],
        steepness: tuple[float, float],
        until_complete: bool,
        /,
    ) -> int: ...
    def complete(self) -> bool: ...
    def least_absent(self) -> float: ...
    def best_cost(self) -> float: ...
    def best(self) -> list[_Column]: ...
    def pooled(self, count: int, /) -> list[_Column]: ...
    def work(self) -> float: ...

class Labeller:
    def __init__(
        self,
        cost: Floats,
        groups: Sequence[int],
        resources: Sequence[
            tuple[
                Floats,
                Sequence[_Pairs],
                float | None,
                _Pairs,
                Sequence[bool],
                ResourceExtension | None,
            ]
        ],
        /,
    ) -> None: ...
    def arcs(self) -> tuple[Ints, Floats]: ...
    def set_arcs(self, ends: Ints, windows: Floats, /) -> None: ...
    def set_neighbours(self, members: Mask, /) -> None: ...
    def evaluate(self, starts: _Starts, vertices: Ints, /) -> tuple[Floats, NDArray[np.uint8]]: ...
    def admits(self, starts: _Starts, vertices: Ints, /) -> NDArray[np.uint8]: ...
    def price(
        self, reduced: Floats, cuts: CutStates, request: Request, ceiling: float, most: int, /
    ) -> Priced: ...
    def costs_by_split(
        self, reduced: Floats, cuts: CutStates, request: Request, path: Sequence[int], /
    ) -> list[float]: ...
    def estimates_by_stop(
        self,
        reduced: Floats,
        cuts: CutStates,
        request: Request,
        direction: Direction,
        path: Sequence[int],
        /,
    ) -> list[float]: ...

class Priced:
    finished: bool
    work: float
    imbalance: float
    least_dropped: float
    labels: int
    def take_routes(self) -> tuple[_Starts, Ints, Floats]: ...

class Labelling:
    def __init__(
        self,
        labeller: Labeller,
        direction: Direction,
        reduced: Floats,
        request: Request,
        ceiling: float,
        /,
    ) -> None: ...
    def finished(self) -> bool: ...
    def work(self) -> float: ...
    def size(self) -> int: ...
    def best_routes(self, ceiling: float, most: int, /) -> tuple[_Starts, Ints, Floats]: ...

class BoundTable:
    def __init__(
        self,
        relaxed: Labelling,
        weights: Sequence[float],
        multipliers: Sequence[float],
        levels: int,
        bits: int,
        /,
    ) -> None: ...
    def cells(self) -> int: ...
    def resources(self) -> list[int]: ...

class TwoWayLabels:
    def __init__(
        self, labeller: Labeller, reduced: Floats, cuts: CutStates, request: Request, gap: float, /
    ) -> None: ...
    def work(self) -> float: ...
    def finished(self) -> bool: ...
    def allow(self, work_limit: float, /) -> None: ...
    def useful_arcs(self) -> tuple[Ints, Floats] | None: ...
    def rank(
        self,
        labeller: Labeller,
        reduced: Floats,
        tolls: Sequence[float],
        request: Request,
        ceiling: float,
        most: int,
        /,
    ) -> tuple[tuple[_Starts, Ints], tuple[_Starts, Ints], float, float]: ...
    def enumerate(
        self,
        labeller: Labeller,
        reduced: Floats,
        cuts: CutStates,
        request: Request,
        arc_classes: Ints,
        tracked: Mask,
        gap: float,
        most: int,
        /,
    ) -> tuple[_Starts, Ints, bool, float]: ...

def cut_coefficients(
    size: int, cuts: Sequence[Rank1Cut], starts: _Starts, vertices: Ints, /
) -> NDArray[np.int16]: ...
def totals(starts: _Starts, vertices: Ints, by_arc: Floats, /) -> Floats: ...
def inspect(
    starts: _Starts,
    vertices: Ints,
    costs: Floats,
    arc_duals: Floats,
    cuts: CutStates,
    ceiling: float,
    /,
) -> Floats: ...

class TripNetwork:
    def __init__(
        self,
        customers: int,
        costs: Floats,
        legs: Floats,
        rates: Sequence[float],
        windows: Sequence[Sequence[tuple[float, float]]],
        boxes: Sequence[int],
        handling_time: float,
        most_boxes: int,
        goods: Sequence[tuple[Sequence[float], float]],
        next_layers: Sequence[Sequence[int]],
        most_visits: Sequence[int],
        counts_stops: bool,
        /,
    ) -> None: ...

class RelaxedLabels:
    def __init__(
        self,
        network: TripNetwork,
        arcs: Floats,
        events: Floats,
        cost_weight: float,
        neighbours: Sequence[Sequence[int]],
        sizes: Sequence[int],
        room: int,
        most_rivals: int,
        most_work: float,
        /,
    ) -> None: ...
    def finished(self) -> bool: ...
    def work(self) -> float: ...
    def least(self) -> float: ...
    def best_routes(self, most: int, /) -> tuple[_Starts, Ints, Floats, Floats]: ...

def sequence_trips(
    types: Sequence[tuple[RelaxedLabels, ResourceExtension | None, int, int]],
    penalties: Sequence[float],
    dual_value: float,
    cutoff: float,
    width: int,
    explores: bool,
    /,
) -> tuple[float, float, list[tuple[int, list[int]]], float]: ...
def best_choices(
    profits: Floats,
    copies: NDArray[np.int64],
    conflicts: Ints,
    weights: NDArray[np.int64] | None,
    capacity: int,
    floor: float,
    most: int,
    exact: bool,
    /,
) -> tuple[list[list[tuple[int, int]]], float]: ...
