// The rows that labels carry, as Python sees them.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "pricing/native/bindings/bindings.hpp"
#include "pricing/native/labelling/rank1.hpp"
#include "pricing/native/support/arrays.hpp"

namespace bp {

void bind_cuts(nb::module_& m) {
  nb::enum_<Counting>(m, "Counting")
      .value("SUM", Counting::kSum)
      .value("BOTH", Counting::kBoth)
      .value("SEQUENCE", Counting::kSequence)
      .value("PARITY", Counting::kParity);
  nb::class_<Rank1Cut>(m, "Rank1Cut")
      .def("__init__", [](Rank1Cut* self, std::vector<int> members, std::vector<int> numerators,
                          int denominator, std::vector<int> vertices,
                          std::vector<std::pair<int, int>> arcs, Counting counting) {
        const bool proper = counting == Counting::kSequence ||
                            std::ranges::all_of(numerators, [&](int n) { return n < denominator; });
        require(!members.empty() && members.size() == numerators.size() && denominator <= 32 &&
                    std::ranges::min(numerators) > 0 && proper,
                "a rank-1 cut needs a proper fraction for each member, in 32nds at the finest");
        new (self) Rank1Cut{members, numerators, denominator, vertices, arcs, counting};
      });

  nb::class_<CutStates>(m, "CutStates")
      .def("__init__", [](CutStates* self, int n, const std::vector<const Rank1Cut*>& cuts,
                          const Vector<double>& penalties) {
        require(cuts.size() == penalties.size(), "every cut needs a dual");
        new (self) CutStates(n, cuts, view(penalties));
      });

  m.def("cut_coefficients",
        [](int n, const std::vector<const Rank1Cut*>& cuts, const Vector<std::int64_t>& starts,
           const Vector<std::int32_t>& vertices) {
          const PathsView paths = view(starts, vertices, n);
          const CutStates states(n, cuts, std::vector<double>(cuts.size()));
          std::vector<std::int16_t> counts(paths.size() * cuts.size());
          std::vector<Word> state;
          for (std::size_t k = 0; k < paths.size(); ++k)
            states.walk(paths[k], state, [&](int cut, double) { ++counts[k * cuts.size() + cut]; });
          return to_numpy(std::move(counts), {paths.size(), cuts.size()});
        });

  m.def("totals", [](const Vector<std::int64_t>& starts, const Vector<std::int32_t>& vertices,
                     const Matrix<double>& by_arc) {
    const std::size_t n = by_arc.shape(0);
    const PathsView paths = view(starts, vertices, static_cast<int>(n));
    const double* values = view(by_arc, n, n);
    std::vector<double> totals(paths.size());
    for (std::size_t k = 0; k < paths.size(); ++k)
      for_each_arc(paths[k], [&](int i, int j) { totals[k] += values[i * n + j]; });
    return to_numpy(std::move(totals));
  });

  // Pricing by inspection. A path already at the ceiling without its cuts is not charged for them.
  m.def("inspect", [](const Vector<std::int64_t>& starts, const Vector<std::int32_t>& vertices,
                      const Vector<double>& costs, const Matrix<double>& arc_duals,
                      const CutStates& cuts, double ceiling) {
    const std::size_t n = cuts.vertices();
    const PathsView paths = view(starts, vertices, cuts.vertices());
    const double* duals = view(arc_duals, n, n);
    require(costs.size() == paths.size(), "every path needs a cost");
    std::vector<double> reduced(costs.data(), costs.data() + costs.size());
    unlocked([&] {
      std::vector<Word> state;
      for (std::size_t k = 0; k < paths.size(); ++k) {
        double cost = reduced[k];
        for_each_arc(paths[k], [&](int i, int j) { cost -= duals[i * n + j]; });
        reduced[k] = cuts.words() > 0 ? cuts.charged(paths[k], state, cost, ceiling) : cost;
      }
    });
    return to_numpy(std::move(reduced));
  });
}

}  // namespace bp
