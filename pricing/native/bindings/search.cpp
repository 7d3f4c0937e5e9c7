// The steps of ruin and recreate, as Python sees them.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <numeric>

#include "pricing/native/bindings/bindings.hpp"
#include "pricing/native/search/annealing.hpp"
#include "pricing/native/search/route_search.hpp"
#include "pricing/native/support/arrays.hpp"

namespace bp {
namespace {

using namespace search;

// Its evaluator, fixed cost, least number of routes, and tie-break.
using VehicleType = std::tuple<Evaluator*, double, int, double>;
// The fields of a Column: path, cost and network.
using Column = std::tuple<Stops, double, int>;

using Pairs = std::vector<std::pair<int, int>>;

constexpr std::size_t kNeighbours = 100;

std::vector<Column> to_columns(const std::vector<Record>& routes) {
  std::vector<Column> columns;
  for (const Record& route : routes) columns.emplace_back(route.stops, route.cost, route.type);
  return columns;
}

void find_neighbours(Problem& problem) {
  std::vector<std::pair<double, int>> others(problem.customers.size() - 1);
  for (int c = 1; c < std::ssize(problem.customers); ++c) {
    Customer& customer = problem.customers[c];
    for (int other = 1; other < std::ssize(problem.customers); ++other) {
      const int order = problem.customers[other].orders.front();
      others[other - 1] = {other == c ? -1 : problem.distance(customer.orders[0], order), other};
    }
    const auto end = others.begin() + std::min(others.size(), kNeighbours);
    std::ranges::partial_sort(others, end);
    for (auto at = others.begin(); at != end; ++at) customer.neighbours.push_back(at->second);
  }
}

Problem problem_from(const std::vector<VehicleType>& fleet, const Matrix<double>& distances,
                     const std::vector<double>& penalties, const std::vector<double>& sizes,
                     const std::vector<int>& facilities, const std::vector<double>& opening_costs,
                     const Pairs& requests) {
  require(!fleet.empty() && std::get<0>(fleet[0]), "the search needs a vehicle type");
  const Network& first = std::get<0>(fleet[0])->network();
  const std::size_t n = first.size(), groups = first.group_count();
  require(groups > 1 && penalties.size() == groups && sizes.size() == groups,
          "the search needs customers, each with a penalty and a size");
  require(facilities.size() == n && std::ranges::max(facilities) < std::ssize(opening_costs),
          "every vertex needs a facility or -1");
  Problem problem{{}, {}, {}, {}, facilities, opening_costs, view(distances, n, n)};
  for (const auto& [evaluator, fixed_cost, least, tie_break] : fleet) {
    require(evaluator && evaluator->network().size() == first.size(),
            "the networks must have the same vertices");
    problem.vehicles.emplace_back(*evaluator, fixed_cost, problem.distances, tie_break);
    problem.least.push_back(least);
  }
  for (std::size_t g = 0; g < groups; ++g)
    problem.customers.push_back({{}, penalties[g], sizes[g], {}});
  for (int v = 0; v < first.size(); ++v) {
    problem.groups.push_back(first.group(v));
    if (!first.group(v)) continue;
    require(first.group(v) - first.group(v - 1) <= 1 && first.group(v) >= first.group(v - 1),
            "the orders must follow the depot, customer by customer");
    problem.customers[first.group(v)].orders.push_back(v);
  }
  problem.delivery_of.resize(n);
  problem.pickup_of.resize(n);
  for (const auto& [pickup, delivery] : requests) {
    require(std::min(pickup, delivery) > kDepot && std::max(pickup, delivery) <= problem.orders(),
            "the stops of a request must be orders");
    problem.delivery_of[pickup] = delivery;
    problem.pickup_of[delivery] = pickup;
  }
  find_neighbours(problem);
  return problem;
}

// An annealing, with the sizes that its arguments are checked against.
struct Search {
  std::size_t types, groups;
  int vertices;
  Annealing annealing;
  bool loaded = false;
};

}  // namespace

void bind_search(nb::module_& m) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  m.def("search_routes",
        [](Evaluator& evaluator, const Matrix<double>& reduced, const CutStates& cuts,
           const Request& request, const Vector<std::int64_t>& starts,
           const Vector<std::int32_t>& vertices, int steps, double temperature, Word seed,
           double ceiling, int most) {
          const int n = evaluator.network().size();
          require(cuts.vertices() == n, "the cuts belong to another network");
          const PathsView paths = view(starts, vertices, n);
          const double* costs = view(reduced, n, n);
          const nb::gil_scoped_release unlocked;
          return RouteSearch(evaluator, costs, cuts, request, ceiling, seed)
              .run(paths, steps, temperature, most);
        });
  nb::class_<Search>(m, "Annealing")
      .def(
          "__init__",
          [](Search* self, const std::vector<VehicleType>& fleet, const Matrix<double>& distances,
             const std::vector<double>& penalties, const std::vector<double>& sizes,
             const std::vector<int>& facilities, const std::vector<double>& opening_costs,
             const Pairs& requests, Word seed, SharedToken stop) {
            Problem problem = problem_from(fleet, distances, penalties, sizes, facilities,
                                           opening_costs, requests);
            new (self) Search{fleet.size(), sizes.size(), static_cast<int>(facilities.size()),
                              Annealing(std::move(problem), seed, std::move(stop))};
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def(
          "load",
          [](Search& self, const std::vector<Column>& columns, std::vector<int> most,
             std::vector<bool> required, double removals, double absence_price, double leniency,
             double replan_share, double budget) {
            require(most.size() == self.types && required.size() == self.groups,
                    "the regime does not fit the search");
            std::vector<Record> routes;
            for (const auto& [path, cost, type] : columns) {
              require(
                  type >= 0 && std::cmp_less(type, self.types) &&
                      std::ranges::all_of(path, [&](int v) { return v > 0 && v < self.vertices; }),
                  "a path holds the depot, or a vertex that the network lacks");
              routes.push_back({type, cost, path});
            }
            self.loaded = false;
            self.annealing.load(routes, {std::move(most), std::move(required), removals,
                                         absence_price, leniency, replan_share, budget});
            self.loaded = true;
          },
          Unlocked())
      .def(
          "run",
          [](Search& self, double work, Annealing::Span temperature, Annealing::Span steepness,
             bool until_complete) {
            require(self.loaded, "load a plan first");
            return self.annealing.run(work, temperature, steepness, until_complete);
          },
          Unlocked())
      .def("least_absent", [](const Search& self) { return self.annealing.least_absent(); })
      .def("complete", [](const Search& self) { return self.annealing.complete(); })
      .def("best_cost", [](const Search& self) { return self.annealing.best_cost(); })
      .def("best", [](Search& self) { return to_columns(self.annealing.best()); })
      .def("pooled",
           [](Search& self, std::size_t count) { return to_columns(self.annealing.pooled(count)); })
      .def("work", [](const Search& self) { return self.annealing.work(); });
}

}  // namespace bp
