// masters._core: row coefficients and cut separation as Python sees them.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "masters/native/blocks.hpp"
#include "masters/native/capacity.hpp"
#include "masters/native/min_cut.hpp"
#include "masters/native/rank1_search.hpp"
#include "masters/native/simplex/bindings.hpp"
#include "pricing/native/support/arrays.hpp"
#include "pricing/native/support/current_token.hpp"

using namespace bp;

namespace {

// Separates without the GIL, on the threads that the solve can spare. A cancelled search raises, so
// that it cannot pass for a full one.
template <class Separate>
auto stoppable(Separate&& separate) {
  const nb::object token = current_stop_object();
  const CancellationToken& polled = nb::cast<const CancellationToken&>(token);
  const int threads = static_cast<int>(std::min(nb::cast<double>(token.attr("threads")), 1e6));
  auto cuts = [&] {
    nb::gil_scoped_release release;
    return separate(threads, polled);
  }();
  token.attr("check")();
  return cuts;
}

}  // namespace

NB_MODULE(_core, m) {
  simplex::bind(m);

  nb::class_<Blocks>(m, "Blocks")
      .def("__init__",
           [](Blocks* self, const Matrix<bool>& tails, const Matrix<bool>& heads) {
             const std::size_t rows = tails.shape(0), n = tails.shape(1);
             new (self) Blocks(rows, static_cast<int>(n), tails.data(), view(heads, rows, n));
           })
      .def("coefficients",
           [](const Blocks& self, const Vector<std::int64_t>& starts,
              const Vector<std::int32_t>& vertices) {
             const PathsView paths = view(starts, vertices, self.vertices());
             return to_numpy(self.coefficients(paths), {paths.size(), self.rows()});
           })
      .def("arc_duals", [](const Blocks& self, const Vector<double>& duals) {
        require(duals.size() == self.rows(), "every row needs a dual");
        const std::size_t n = self.vertices();
        return to_numpy(self.arc_duals(view(duals)), {n, n});
      });

  nb::class_<FlowGraph>(m, "FlowGraph")
      .def("__init__",
           [](FlowGraph* self, const Matrix<double>& capacities) {
             const std::size_t n = capacities.shape(0);
             new (self) FlowGraph(static_cast<int>(n), view(capacities, n, n));
           })
      .def("cut_below", [](FlowGraph& self, int source, int sink, double limit) -> nb::object {
        require(
            std::min(source, sink) >= 0 && std::max(source, sink) < self.size() && source != sink,
            "a cut needs two vertices of the graph");
        if (self.send(source, sink, limit) >= limit) return nb::none();
        return to_numpy(self.behind_cut(sink)).attr("view")("bool");
      });

  m.def("separate_capacity", [](const Matrix<double>& flow, const Matrix<double>& shares,
                                const Vector<bool>& required, double least_violation) {
    const std::size_t n = required.size(), products = shares.shape(0);
    const double* flows = view(flow, n, n);
    const double* demands = view(shares, products, n);
    std::vector<std::pair<std::vector<int>, int>> cuts;
    for (CapacityCut& cut : stoppable([&](int threads, const CancellationToken& token) {
           return separate_capacity(static_cast<int>(n), flows, static_cast<int>(products), demands,
                                    required.data(), least_violation, threads, token);
         }))
      cuts.emplace_back(std::move(cut.vertices), cut.routes);
    return cuts;
  });

  m.def("separate_rank1",
        [](int n, const Vector<std::int64_t>& starts, const Vector<std::int32_t>& vertices,
           const Vector<double>& values, int orders, int most_rows, int most_cuts,
           int most_per_vertex, double least_violation) {
          const PathsView paths = view(starts, vertices, n);
          require(values.size() == paths.size(), "every path needs a value");
          std::vector<std::tuple<std::vector<int>, std::vector<int>, int>> cuts;
          for (const Rank1Cut& cut : stoppable([&](int threads, const CancellationToken& token) {
                 const Rank1Search search{orders,          most_rows,       most_cuts,
                                          most_per_vertex, least_violation, threads};
                 return separate_rank1(paths, view(values), search, token);
               }))
            cuts.emplace_back(cut.members, cut.numerators, cut.denominator);
          return cuts;
        });

  m.def("remember", [](Rank1Cut cut, int n, const Vector<std::int64_t>& starts,
                       const Vector<std::int32_t>& vertices, bool by_arcs) {
    auto exists = [n](int v) { return v > kDepot && v < n; };
    require(std::ranges::all_of(cut.members, exists) &&
                std::ranges::all_of(cut.memory_vertices, exists),
            "a rank-1 cut names the depot, or a vertex that does not exist");
    remember(cut, n, view(starts, vertices, n), by_arcs);
    return std::pair(cut.memory_vertices, cut.memory_arcs);
  });
}
