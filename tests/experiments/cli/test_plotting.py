from pathlib import Path

import attrs
import numpy as np
import pytest
from matplotlib.figure import Figure

import bp as api
from bp import plots
from tests.bp.builders import fuel_optimum, line

#: Each would break the drawing if it were taken for mathematics, or vanish from a legend.
NAMES = (r"$\frac{$", "_a $x^$", "$$")


@pytest.fixture(scope="module")
def everything():
    vehicle = {
        "name": NAMES[1],
        "capacity": 9,
        "compartments": [2, 2],
        "tariff": {"starts": [0, 30, 50], "prices": [5, 8], "rate_beyond": 1},
        "battery": attrs.asdict(api.Battery("distance", 45, 1, 2, "partial")),
    }
    first = {"id": NAMES[0], "demand": 3, "boxes": [1, 2], "windows": [[12, 20]], "service": 2}
    places = first, {"id": "s", "kind": "station"}, {"id": NAMES[2], "demand": 1}
    instance = line(*places, fleet=[vehicle], days=[[0, 35], [50, 90]], name=NAMES[0])
    return instance, api.solve(instance)


@pytest.mark.parametrize(
    "kind", ["routes", "schedule", "battery", "loading", "tariff", "convergence", "tree"]
)
def test_each_kind_is_drawn_with_its_names_as_text(bp, everything, kind):
    instance, result = everything
    api.write(instance, "instance.json")
    result.write("result.json")
    assert bp(f"plot instance.json result.json --kind {kind}").status == 0
    assert Path(f"result-{kind}.png").read_bytes().startswith(b"\x89PNG")


def test_a_search_is_drawn_from_its_result_alone(bp, everything):
    instance, result = everything
    result.write("plan.json")
    rolls = api.solve(api.Decomposition(api.Knapsack({3: 3}, 7), at_least={3: 5}, costs=1))
    rolls.write("rolls.json")
    assert bp("plot plan.json --kind convergence").status == 0
    assert bp("plot rolls.json --kind tree").status == 0
    assert {path.stem for path in Path().glob("*.png")} == {"plan-convergence", "rolls-tree"}
    assert "routes needs an instance and a result" in bp("plot plan.json").err
    with pytest.raises(api.InputError, match="routing instance, got DecompositionResult"):
        plots.routes(instance, rolls)


def test_the_curves_hold_the_results_figures(everything):
    instance, result = everything
    levels = plots.battery(instance, result).axes[0].lines[0].get_ydata()
    assert (levels[0], levels[-1]) == (45, result.measures[0].battery[-1].leaving)
    (ax,) = plots.tariff(instance, result).axes
    assert [n.get_xydata().tolist() for n in ax.lines if n.get_gid() == "routes"] == [[[60, 18]]]
    assert NAMES[1][:2] in ax.get_legend().texts[0].get_text()
    curve = plots.profiles({"bp": [1, 2, np.inf, np.inf]}).axes[0].lines[0]
    assert list(curve.get_ydata()) == [0.25, 0.5, 0.5]


def test_a_map_without_coordinates_keeps_the_distances():
    nodes = [api.Node(k, "customer" if k else "depot") for k in range(3)]
    triangle = api.Instance("t", nodes, [api.VehicleType("v")], [[0, 3, 4], [3, 0, 5], [4, 5, 0]])
    figure = Figure()
    assert plots.routes(triangle, ax=figure.add_subplot()) is figure
    a, b = figure.axes[0].collections[0].get_offsets()
    assert np.linalg.norm(a - b) == pytest.approx(5)


@pytest.mark.parametrize("ending", ["pdf", "svg"])
def test_vector_formats(tmp_path, ending):
    plots.save(plots.loading(*fuel_optimum()), tmp_path / f"figure.{ending}")
    assert ending.encode() in (tmp_path / f"figure.{ending}").read_bytes()[:300].lower()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fuel-test1 out.json --kind battery", "no route has a battery"),
        ("fuel-test1 out.json --kind tree", "no search tree"),
        ("fuel-test1 out.json --kind route", "did you mean 'routes'"),
        ("fuel-test1 out.json --out map.bmp", "ends in .png"),
        ("fuel-test1 out.json --xunit h=sixty", "xunit: expected a"),
        ("fuel-test1 out.json --title $x^$", "title: '$x^$' is not valid mathematics"),
        ("fuel-test1 out.json --only 3", "only: expected numbers of routes from 1 to 2"),
        ("fuel-test1 out.json --only first", "expected numbers such as 1,3"),
        ("fuel-test1 out.json --log-time", "--log-time: does not apply to the kind routes"),
        ("tariff-rio out.json", "does not fit the instance"),
    ],
)
def test_bad_input(bp, arguments, cause):
    fuel_optimum()[1].write("out.json")
    status, _, err = bp(f"plot {arguments}")
    assert (status, err.count("\n")) == (2, 1)
    assert cause in err


def test_the_flags_reach_the_figure(bp, monkeypatch):
    saved = []
    monkeypatch.setattr(plots, "save", lambda figure, _: saved.append(figure))
    fuel_optimum()[1].write("out.json")
    flags = "--kind schedule --only 2 --title Monday --xlabel Clock --xunit days=24 --ylabel Stop"
    assert bp(f"plot fuel-test1 out.json {flags}").status == 0
    (ax,) = saved[0].axes
    assert (ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel()) == (
        "Monday",
        "Clock (days)",
        "Stop",
    )
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Depot", "3", "Depot"]
    assert ax.xaxis.get_major_formatter()(12) == "0.5"


def test_a_drawing_in_a_subfigure_returns_the_page():
    page = Figure()
    assert plots.loading(*fuel_optimum(), ax=page.subfigures(2)[0].add_subplot()) is page
