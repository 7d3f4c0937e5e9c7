"""Putting a search together from an instance, its variants and a user's extensions."""

from bp.extensions import Extensions
from bp.routing.state import SearchState
from bp.runtime.run import Run
from bp.variants import variants_of
from bp.variants.base import Variant
from instances import Constraint, InputError, Instance
from masters import Formulation
from masters.formulations import formulate
from masters.rows import Row


def assemble(
    problem: Instance | Formulation, run: Run, extensions: Extensions, *, lenient: bool = False
) -> tuple[SearchState, list[Variant]]:
    """Builds the root's master, with the rows of all variants, and its pricers."""
    settings, in_parts = run.settings, not extensions.need_whole_routes
    if isinstance(problem, Formulation):
        formulation = problem
    else:
        formulation = formulate(
            problem,
            split_bands=settings.band_branching,
            by_day=settings.day_columns and in_parts,
            by_trip=settings.trip_columns and in_parts and not extensions.pricers,
            lenient=lenient,
        )
    state = SearchState(formulation, run, extensions.pricers)
    variants = [*variants_of(state), *extensions.variants]
    rows: list[Row] = []
    for variant in variants:
        for row in variant.rows(formulation.instance) or ():
            if isinstance(row, Constraint):
                state.incumbent.valid_inequalities.append(row)
                rows += formulation.rows_of(row, "cut")
            elif isinstance(row, Row):
                rows.append(row)
            else:
                raise InputError(f"rows: expected constraints, got {type(row).__name__}")
    if rows:
        state.master.add_rows(rows)
    return state, variants
