// The labeller and the evaluator of routes, as Python sees them.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "pricing/native/bindings/bindings.hpp"
#include "pricing/native/labelling/evaluator.hpp"
#include "pricing/native/labelling/price.hpp"
#include "pricing/native/labelling/ranking.hpp"
#include "pricing/native/labelling/set_labelling.hpp"
#include "pricing/native/labelling/splits.hpp"
#include "pricing/native/support/arrays.hpp"
#include "pricing/native/support/current_token.hpp"

namespace bp {
namespace {

using Pairs = std::vector<std::pair<double, double>>;
// The fields of a Declaration: use, windows, rate, steps, resets, and the rule made from it.
using Declared = std::tuple<Matrix<double>, std::vector<Pairs>, std::optional<double>, Pairs,
                            std::vector<bool>, std::optional<std::shared_ptr<ResourceExtension>>>;

Resource resource_from(const Declared& declared, std::size_t n) {
  const auto& [use, windows, rate, steps, resets, rule] = declared;
  require(windows.size() == n, "a resource needs windows for every vertex");
  Resource resource{view(use, n, n),  {}, 0,      rate.has_value(),
                    rate.value_or(0), {}, resets, rule.value_or(nullptr)};
  require(resets.empty() || resets.size() == n, "a resource resets at vertices that do not exist");
  for (const auto& [after, price] : steps) resource.steps.push_back({after, price});
  Windows& forward = resource.windows[kForward];
  for (std::size_t v = 0; v < n; ++v) {
    const Pairs& own = windows[v];
    forward.hull.push_back(own.empty() ? Window{kInfinity, -kInfinity}
                                       : Window{own.front().first, own.back().second});
    for (std::size_t k = 1; k < own.size(); ++k) {
      forward.gaps.resize(n);
      forward.gaps[v].push_back({own[k - 1].second, own[k].first});
    }
  }
  return resource;
}

// A network, with the arrays it reads kept alive.
struct Labeller {
  Labeller(Matrix<double> cost, const std::vector<int>& groups, std::vector<Declared> resources)
      : cost(std::move(cost)), declared(std::move(resources)), network(build(groups)) {}

  Network build(const std::vector<int>& groups) const {
    const std::size_t n = groups.size();
    require(n > 0 && std::ranges::min(groups) >= 0, "every vertex needs a group");
    require(!declared.empty() && !std::get<2>(declared[0]), "the main resource must be a limit");
    std::vector<Resource> resources;
    for (const Declared& each : declared) resources.push_back(resource_from(each, n));
    return {static_cast<int>(n), view(cost, n, n), groups, std::move(resources)};
  }

  const double* checked(const Matrix<double>& reduced, const CutStates& cuts,
                        const Request& request) const {
    require(cuts.vertices() == network.size(), "the cuts belong to another network");
    check(request);
    return view(reduced, network.size(), network.size());
  }

  void check(const Request& request) const {
    require(request.levels > 0 && request.uncompared >= 0 &&
                request.uncompared < std::ssize(request.resources) && request.resources[0] == 0 &&
                std::ranges::min(request.resources) >= 0 &&
                std::ranges::max(request.resources) < std::ssize(declared),
            "the request does not fit the network");
  }

  Matrix<double> cost;
  std::vector<Declared> declared;
  Network network;
};

nb::tuple routes_to_python(Priced& p) {
  return nb::make_tuple(to_numpy(std::move(p.paths.starts)), to_numpy(std::move(p.paths.vertices)),
                        to_numpy(std::move(p.reduced_costs)));
}

nb::tuple arcs_to_python(const std::vector<Arc>& arcs) {
  std::vector<std::int32_t> ends;
  std::vector<double> windows;
  for (const Arc& arc : arcs) {
    ends.insert(ends.end(), {arc.tail, arc.head});
    windows.insert(windows.end(), {arc.window.low, arc.window.high});
  }
  return nb::make_tuple(to_numpy(std::move(ends), {arcs.size(), 2}),
                        to_numpy(std::move(windows), {arcs.size(), 2}));
}

void set_arcs(Labeller& self, const Matrix<std::int32_t>& ends, const Matrix<double>& windows) {
  const std::size_t count = ends.shape(0);
  const std::int32_t* end = view(ends, count, 2);
  const double* window = view(windows, count, 2);
  std::vector<Arc> arcs;
  for (std::size_t a = 0; a < 2 * count; a += 2) {
    require(std::min(end[a], end[a + 1]) >= 0 && std::max(end[a], end[a + 1]) < self.network.size(),
            "an arc leaves the network");
    arcs.push_back({end[a], end[a + 1], {window[a], window[a + 1]}});
  }
  self.network.set_arcs(std::move(arcs));
}

void bind_request(nb::module_& m) {
  nb::enum_<Direction>(m, "Direction").value("FORWARD", kForward).value("BACKWARD", kBackward);
  nb::class_<Request>(m, "Request")
      .def("__init__",
           [](Request* self, SharedToken stop) { new (self) Request{.stop = std::move(stop)}; })
      .def_rw("resources", &Request::resources)
      .def_rw("cost_weight", &Request::cost_weight)
      .def_rw("levels", &Request::levels)
      .def_rw("midpoint", &Request::midpoint)
      .def_rw("symmetric", &Request::symmetric)
      .def_rw("completion_bounds", &Request::completion_bounds)
      .def_rw("extensions", &Request::extensions)
      .def_rw("bucketed", &Request::bucketed)
      .def_rw("finish_forward", &Request::finish_forward)
      .def_rw("by_sets", &Request::by_sets)
      .def_rw("beam_width", &Request::beam_width)
      .def("guide",
           [](Request& self, Direction direction,
              const std::vector<std::shared_ptr<BoundTable>>& tables) {
             self.tables[direction].assign(tables.begin(), tables.end());
           })
      .def(
          "complete_by",
          [](Request& self, TwoWayLabels& relaxed) {
            require(!relaxed.both.cut_short(), "labels that were cut short bound nothing");
            self.completions[kForward] = &relaxed.both.backward();
            self.completions[kBackward] = &relaxed.both.forward();
          },
          nb::keep_alive<1, 2>())
      .def_rw("weed_from", &Request::weed_from)
      .def_rw("vectorised", &Request::vectorised)
      .def_rw("parallel", &Request::parallel)
      .def_rw("uncompared", &Request::uncompared)
      .def_rw("ignore_memory", &Request::ignore_memory)
      .def_rw("labels_per_bucket", &Request::labels_per_bucket)
      .def_rw("arcs_per_vertex", &Request::arcs_per_vertex)
      .def_rw("work_limit", &Request::work_limit)
      .def_rw("seconds", &Request::seconds);
}

void bind_evaluator(nb::module_& m) {
  using Stops = std::vector<std::int32_t>;
  static constexpr auto checked = [](const Evaluator& self, const Stops& path) {
    require(
        std::ranges::all_of(path, [&](int v) { return v > kDepot && v < self.network().size(); }),
        "a path holds the depot, or a vertex that the network lacks");
    return Path(path);
  };
  static constexpr auto as_pair = [](Evaluator::Route route) {
    return std::pair(route.cost, std::move(route.path));
  };
  nb::class_<Evaluator>(m, "Evaluator")
      .def(
          "__init__",
          [](Evaluator* self, const Labeller& labeller, const Request& request,
             std::vector<int> hosts, std::vector<int> later) {
            require(std::ssize(hosts) == labeller.network.size(), "every vertex needs a host");
            require(later.size() == hosts.size(), "every vertex needs a later night, or 0");
            labeller.checked(labeller.cost, CutStates(labeller.network.size(), {}, {}), request);
            new (self) Evaluator(labeller.network, request, std::move(hosts), std::move(later));
          },
          nb::keep_alive<1, 2>())
      .def("work", &Evaluator::work)
      .def("cost",
           [](Evaluator& self, const Stops& path) { return self.cost(checked(self, path)); })
      .def("replan", [](Evaluator& self, const Stops& path) {
        self.restart();
        return as_pair(self.replan(checked(self, path)));
      });
}

void bind_labeller(nb::module_& m) {
  nb::class_<Labeller>(m, "Labeller")
      .def(nb::init<Matrix<double>, const std::vector<int>&, std::vector<Declared>>())
      .def("arcs", [](const Labeller& self) { return arcs_to_python(self.network.arcs()); })
      .def("set_arcs", &set_arcs)
      .def("set_neighbours",
           [](Labeller& self, const Matrix<bool>& neighbours) {
             Network& network = self.network;
             network.set_neighbours(view(neighbours, network.size(), network.group_count()));
           })
      .def("evaluate",
           [](const Labeller& self, const Vector<std::int64_t>& starts,
              const Vector<std::int32_t>& vertices) {
             const PathsView paths = view(starts, vertices, self.network.size());
             std::vector<double> costs;
             std::vector<std::uint8_t> failed(self.declared.size());
             for (std::size_t k = 0; k < paths.size(); ++k)
               costs.push_back(self.network.evaluate(paths[k], failed));
             return nb::make_tuple(to_numpy(std::move(costs)), to_numpy(std::move(failed)));
           })
      .def("admits",
           [](const Labeller& self, const Vector<std::int64_t>& starts,
              const Vector<std::int32_t>& vertices) {
             const PathsView paths = view(starts, vertices, self.network.size());
             std::vector<std::uint8_t> admitted;
             for (std::size_t k = 0; k < paths.size(); ++k)
               admitted.push_back(self.network.admits(paths[k]));
             return to_numpy(std::move(admitted));
           })
      .def("costs_by_split",
           [](const Labeller& self, const Matrix<double>& reduced, const CutStates& cuts,
              const Request& request, const std::vector<std::int32_t>& path) {
             return costs_by_split(self.network, self.checked(reduced, cuts, request), cuts,
                                   request, path);
           })
      .def("estimates_by_stop",
           [](const Labeller& self, const Matrix<double>& reduced, const CutStates& cuts,
              const Request& request, Direction direction, const std::vector<std::int32_t>& path) {
             return estimates_by_stop(self.network, self.checked(reduced, cuts, request), cuts,
                                      request, direction, path);
           })
      .def("price", [](const Labeller& self, const Matrix<double>& reduced, const CutStates& cuts,
                       const Request& request, double ceiling, int most) {
        const double* costs = self.checked(reduced, cuts, request);
        require(most > 0, "ask for at least one route");
        return unlocked([&] {
          return (request.by_sets ? price_by_sets : price)(self.network, costs, cuts, request,
                                                           ceiling, most);
        });
      });

  nb::class_<Priced>(m, "Priced")
      .def("take_routes", &routes_to_python)
      .def_ro("finished", &Priced::finished)
      .def_ro("work", &Priced::work)
      .def_ro("imbalance", &Priced::imbalance)
      .def_ro("least_dropped", &Priced::least_dropped)
      .def_ro("labels", &Priced::labels);

  nb::class_<Labelling>(m, "Labelling")
      .def(
          "__init__",
          [](Labelling* self, const Labeller& labeller, Direction direction,
             const Matrix<double>& reduced, const Request& request, double ceiling) {
            const double* costs = view(reduced, labeller.network.size(), labeller.network.size());
            labeller.check(request);
            std::vector<double> sparse;
            if (request.arcs_per_vertex > 0) {
              sparse = sparsified(labeller.network, costs, request.arcs_per_vertex);
              costs = sparse.data();
            }
            unlocked([&] {
              auto made = std::unique_ptr<Labelling, void (*)(Labelling*)>(
                  new (self) Labelling(labeller.network, direction, costs, CutStates::none(),
                                       request, ceiling),
                  std::destroy_at<Labelling>);
              made->grow(kInfinity);
              made.release();
            });
          },
          nb::keep_alive<1, 2>())
      .def("finished", [](const Labelling& self) { return !self.meter.was_spent(); })
      .def("work", [](const Labelling& self) { return self.meter.work(); })
      .def("size", [](const Labelling& self) { return self.labels.size(); })
      .def("best_routes", [](const Labelling& self, double ceiling, std::size_t most) {
        Priced found = best_routes(self, ceiling, most);
        return routes_to_python(found);
      });

  nb::class_<BoundTable>(m, "BoundTable")
      .def("__init__",
           [](BoundTable* self, const Labelling& relaxed, std::vector<double> weights,
              std::vector<double> multipliers, int levels, int bits) {
             require(!relaxed.meter.was_spent() && relaxed.least_dropped() == kInfinity,
                     "labels that were cut short bound nothing");
             require(weights.size() == multipliers.size(), "each weight needs a multiplier");
             require(levels > 0 && bits >= 0 && bits <= 10,
                     "a table needs levels, and at most 10 bits");
             unlocked([&] { new (self) BoundTable(relaxed, weights, multipliers, levels, bits); });
           })
      .def("cells", &BoundTable::cells)
      .def("resources", [](const BoundTable& self) {
        std::vector<std::size_t> used;
        for (std::size_t k = 0; k < self.weights().size(); ++k)
          if (self.weights()[k] > 0 || self.multipliers()[k] > 0) used.push_back(k);
        return used;
      });

  nb::class_<TwoWayLabels>(m, "TwoWayLabels")
      .def(
          "__init__",
          [](TwoWayLabels* self, const Labeller& labeller, const Matrix<double>& reduced,
             const CutStates& cuts, const Request& request, double gap) {
            const double* costs = labeller.checked(reduced, cuts, request);
            require(!cuts.has_reward(), "a reward leaves completions without a bound");
            unlocked([&] { new (self) TwoWayLabels(labeller.network, costs, cuts, request, gap); });
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>())
      .def("work", [](const TwoWayLabels& self) { return self.both.work(); })
      .def("finished", [](const TwoWayLabels& self) { return !self.both.cut_short(); })
      .def("allow",
           [](TwoWayLabels& self, double work_limit) {
             self.both.forward().meter.allow(work_limit);
             self.both.backward().meter.allow(work_limit);
           })
      .def("useful_arcs",
           [](TwoWayLabels& self) -> nb::object {
             const auto arcs = unlocked([&] { return self.useful_arcs(); });
             return arcs ? nb::object(arcs_to_python(*arcs)) : nb::none();
           })
      .def("rank",
           [](TwoWayLabels& self, const Labeller& labeller, const Matrix<double>& reduced,
              const std::vector<double>& tolls, const Request& request, double ceiling,
              std::size_t most) {
             const Network& network = labeller.network;
             const double* costs = view(reduced, network.size(), network.size());
             labeller.check(request);
             require(!self.both.cut_short(), "labels that were cut short bound nothing");
             require(std::ssize(tolls) == network.group_count(), "every group needs a toll");
             require(most > 0, "ask for at least one route");
             Ranked r =
                 unlocked([&] { return rank_routes(self, costs, tolls, request, ceiling, most); });
             auto arrays = [](Paths& paths) {
               return nb::make_tuple(to_numpy(std::move(paths.starts)),
                                     to_numpy(std::move(paths.vertices)));
             };
             return nb::make_tuple(arrays(r.routes), arrays(r.leads), r.floor, r.work);
           })
      .def("enumerate", [](TwoWayLabels& self, const Labeller& labeller,
                           const Matrix<double>& reduced, const CutStates& cuts,
                           const Request& request, const Matrix<std::int32_t>& arc_classes,
                           const Vector<bool>& tracked, double gap, std::size_t most) {
        const double* costs = labeller.checked(reduced, cuts, request);
        const std::int32_t* classes = view(arc_classes, reduced.shape(0), reduced.shape(1));
        require(tracked.size() == reduced.shape(0), "every vertex is tracked or not");
        Enumerated e = unlocked([&] {
          return enumerate(self, costs, cuts, request, classes, tracked.data(), gap, most);
        });
        return nb::make_tuple(to_numpy(std::move(e.paths.starts)),
                              to_numpy(std::move(e.paths.vertices)), e.finished, e.work);
      });
}

}  // namespace

void bind_labelling(nb::module_& m) {
  bind_request(m);
  bind_labeller(m);
  bind_evaluator(m);
}

}  // namespace bp
