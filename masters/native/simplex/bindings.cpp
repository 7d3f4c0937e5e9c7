#include "masters/native/simplex/bindings.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>

#include "masters/native/partition_search.hpp"
#include "masters/native/simplex/packed_columns.hpp"
#include "masters/native/simplex/simplex.hpp"
#include "pricing/native/support/arrays.hpp"
#include "pricing/native/support/current_token.hpp"

namespace bp::simplex {
namespace {

using Ints = Vector<std::int32_t>;
using Floats = Vector<double>;
using Statuses = Vector<std::int8_t>;

std::span<const int> below(const Ints& numbers, int limit) {
  require(std::ranges::all_of(view(numbers), [&](int k) { return k >= 0 && k < limit; }),
          "the program has no such row or column");
  return view(numbers);
}

std::vector<Entries> lines(std::size_t count, int width, const Ints& starts, const Ints& indices,
                           const Floats& values) {
  require(starts.size() == count + 1 && indices.size() == values.size() &&
              std::ranges::is_sorted(below(starts, static_cast<int>(values.size()) + 1)),
          "the starts of a sparse matrix do not match its entries");
  below(indices, width);
  std::vector<Entries> found(count);
  for (std::size_t k = 0; k < count; ++k) {
    found[k].reserve(starts(k + 1) - starts(k));
    for (int at = starts(k); at < starts(k + 1); ++at)
      found[k].push_back({indices(at), values(at)});
  }
  return found;
}

template <class Run>
auto unlocked(Run&& run) {
  const nb::object token = current_stop_object();
  const CancellationToken& polled = nb::cast<const CancellationToken&>(token);
  nb::gil_scoped_release release;
  return run(polled);
}

template <class T, class Get>
nb::object gathered(int count, Get&& get) {
  std::vector<T> found(count);
  for (int k = 0; k < count; ++k) found[k] = static_cast<T>(get(k));
  return to_numpy(std::move(found));
}

void add_columns(Program& self, const Floats& costs, const Floats& upper, const Ints& starts,
                 const Ints& indices, const Floats& values) {
  require(upper.size() == costs.size(), "every column needs a limit");
  self.add_columns(view(costs), view(upper),
                   lines(costs.size(), self.rows(), starts, indices, values));
}

void add_rows(Program& self, const Floats& lower, const Floats& upper, const Ints& starts,
              const Ints& indices, const Floats& values) {
  require(upper.size() == lower.size(), "every row needs two limits");
  require(self.rows() + lower.size() <= PackedColumns::kMostRows, "there are too many rows");
  for (std::size_t k = 0; k < lower.size(); ++k)
    require(std::isinf(lower(k)) != std::isinf(upper(k)) || upper(k) - lower(k) == 0,
            "a row is an equation, or has one infinite side");
  self.add_rows(view(lower), view(upper),
                lines(lower.size(), self.columns, starts, indices, values));
}

// The statuses of the columns, and of the rows: one that is not basic is at its finite side.
nb::tuple basis(Program& self) {
  return nb::make_tuple(
      gathered<std::int8_t>(self.columns, [&](int k) { return self.column(k).status; }),
      gathered<std::int8_t>(self.rows(), [&](int i) {
        if (self.variables[i].status == Status::kBasic) return Status::kBasic;
        return self.signs[i] > 0 ? Status::kUpper : Status::kLower;
      }));
}

void set_basis(Program& self, const Statuses& columns, const Statuses& rows) {
  require(std::ssize(view(columns)) == self.columns && std::ssize(view(rows)) == self.rows(),
          "the basis is of another program");
  self.variables.resize(self.rows() + self.columns);
  for (int j = 0; j < std::ssize(self.variables); ++j) {
    Variable& variable = self.variables[j];
    const auto status = static_cast<Status>(j < self.rows() ? rows(j) : columns(j - self.rows()));
    const bool at_upper = status == Status::kUpper && variable.upper > 0;
    const bool holds = status == Status::kBasic || (at_upper && variable.upper < kInfinity);
    variable.status = holds ? status : Status::kLower;
  }
  self.invert();
}

// The rows' limits, and the columns' costs, limits and entries, as they were given.
nb::tuple contents(Program& self) {
  std::vector<std::int32_t> starts{0}, indices;
  std::vector<double> values;
  for (int k = 0; k < self.columns; ++k) {
    for (const auto [row, value] : self.column(k).entries)
      indices.push_back(row), values.push_back(self.signs[row] * value);
    starts.push_back(static_cast<std::int32_t>(indices.size()));
  }
  auto limit = [&](int i, double side) {
    const double range = self.signs[i] == side ? 0 : self.variables[i].upper;
    return self.signs[i] * self.sides[i] + side * range;
  };
  return nb::make_tuple(gathered<double>(self.rows(), [&](int i) { return limit(i, -1); }),
                        gathered<double>(self.rows(), [&](int i) { return limit(i, 1); }),
                        gathered<double>(self.columns, [&](int k) { return self.column(k).cost; }),
                        gathered<double>(self.columns, [&](int k) { return self.column(k).upper; }),
                        to_numpy(std::move(starts)), to_numpy(std::move(indices)),
                        to_numpy(std::move(values)));
}

// The fields of an `LpSolution`, or None without a proven optimum; and the work.
nb::tuple solved(Program& self, double tolerance) {
  const Outcome found = unlocked([&](auto& token) { return solve(self, tolerance, token); });
  if (!found.optimal) return nb::make_tuple(nb::none(), found.work);
  const int m = self.rows();
  auto activity = [&](int i) { return self.signs[i] * (self.sides[i] - found.values[i]); };
  const nb::tuple fields = nb::make_tuple(
      found.value, gathered<double>(self.columns, [&](int k) { return found.values[m + k]; }),
      gathered<double>(m, [&](int i) { return self.signs[i] * found.duals[i]; }),
      gathered<double>(self.columns, [&](int k) { return found.reduced_costs[m + k]; }),
      gathered<double>(m, activity), found.pivots);
  return nb::make_tuple(fields, found.work);
}

}  // namespace

void bind(nb::module_& m) {
  nb::class_<Program>(m, "Program")
      .def(nb::init<>())
      .def("copy", [](const Program& self) { return self; })
      .def_prop_ro("rows", &Program::rows)
      .def("add_columns", add_columns)
      .def("add_rows", add_rows)
      .def(
          "delete_columns",
          [](Program& self, const Ints& which) { self.delete_columns(below(which, self.columns)); })
      .def("delete_rows",
           [](Program& self, const Ints& which) { self.delete_rows(below(which, self.rows())); })
      .def("set_costs",
           [](Program& self, const Floats& costs) {
             require(std::ssize(view(costs)) <= self.columns, "there are more costs than columns");
             for (int k = 0; k < std::ssize(view(costs)); ++k) self.column(k).cost = costs(k);
           })
      .def("basis", basis)
      .def("set_basis", set_basis)
      .def("contents", contents)
      .def("solve", solved)
      .def("partition",
           [](const Program& self, int orders, int first_cut, int artificials, int favoured,
              double cutoff, double step, double work) {
             require(0 <= orders && orders <= first_cut && first_cut <= self.rows() &&
                         0 <= artificials && artificials <= self.columns,
                     "the program has no such row or column");
             const PartitionRequest request{orders, first_cut, artificials, favoured,
                                            cutoff, step,      work};
             const Partition found =
                 unlocked([&](auto& token) { return search_partitions(self, request, token); });
             return nb::make_tuple(found.columns, found.proven, found.work);
           })
      .def("estimate", [](Program& self, int pivots, double cutoff) {
        const Outcome found =
            unlocked([&](auto& token) { return estimate(self, pivots, cutoff, token); });
        return nb::make_tuple(found.value, found.work);
      });
}

}  // namespace bp::simplex
