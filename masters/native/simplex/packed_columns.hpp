// A sparse matrix, laid out for multiplying all its columns by one vector after another.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "masters/native/simplex/program.hpp"

namespace bp::simplex {

// Columns of about the same length are interleaved in slices, which spares the processor the
// waits for each sum and the surprise at each column's end.
class PackedColumns {
 public:
  explicit PackedColumns(const std::vector<Variable>& variables) : order_(variables.size()) {
    const int count = static_cast<int>(variables.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, std::greater{},
                             [&](int j) { return variables[j].entries.size(); });
    std::size_t total = 0;
    for (int k = 0; k < count; k += kSlice)
      ends_.push_back(total += kSlice * variables[order_[k]].entries.size());
    rows_.resize(total), values_.resize(total);
    for (int k = 0; k < count; ++k) {
      std::size_t at = (k < kSlice ? 0 : ends_[k / kSlice - 1]) + k % kSlice;
      for (const auto [row, value] : variables[order_[k]].entries)
        rows_[at] = static_cast<std::uint16_t>(row), values_[at] = value, at += kSlice;
    }
    order_.resize(ends_.size() * kSlice, count);
  }

  std::size_t entries() const { return rows_.size(); }

  // The products by variable, and one spare element. The numbers may be pairs of doubles.
  template <class Numbers>
  void multiply(const Numbers& by_row, Numbers& products) const {
    products.resize(order_.size() + 1);
    std::size_t at = 0;
    for (std::size_t slice = 0; slice < ends_.size(); ++slice) {
      std::array<typename Numbers::value_type, kSlice> sums{};
      for (const std::size_t end = ends_[slice]; at < end; at += kSlice)
        for (int k = 0; k < kSlice; ++k) sums[k] += by_row[rows_[at + k]] * values_[at + k];
      for (int k = 0; k < kSlice; ++k) products[order_[slice * kSlice + k]] = sums[k];
    }
  }

  static constexpr int kMostRows = 1 << 16;

 private:
  static constexpr int kSlice = 4;

  std::vector<int> order_;
  std::vector<std::size_t> ends_;
  std::vector<std::uint16_t> rows_;
  Dense values_;
};

}  // namespace bp::simplex
