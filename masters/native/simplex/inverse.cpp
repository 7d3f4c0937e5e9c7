#include "masters/native/simplex/inverse.hpp"

#include <algorithm>
#include <cmath>

namespace bp::simplex {
namespace {

// A smaller entry is rounding noise. Taking it as zero lets an update skip the rows of basic
// slacks.
constexpr double kNoise = 1e-13;

BP_VECTORISED void add_multiple(int n, double factor, const double* __restrict from,
                                double* __restrict to) {
  for (int p = 0; p < n; ++p) to[p] += factor * from[p];
}

// Adds multiples of some lines of a matrix, four at a time.
BP_VECTORISED void add_combination(int n, std::span<const Entry> terms, const double* matrix,
                                   double* __restrict to) {
  auto line = [&](int k) { return matrix + std::size_t(terms[k].index) * n; };
  for (; terms.size() >= 4; terms = terms.subspan(4)) {
    const double *a = line(0), *b = line(1), *c = line(2), *d = line(3);
    const double wa = terms[0].value, wb = terms[1].value, wc = terms[2].value, wd = terms[3].value;
    for (int p = 0; p < n; ++p) to[p] += (wa * a[p] + wb * b[p]) + (wc * c[p] + wd * d[p]);
  }
  for (int k = 0; k < std::ssize(terms); ++k) add_multiple(n, terms[k].value, line(k), to);
}

BP_VECTORISED void add_squares(int n, const double* __restrict from, double* __restrict to) {
  for (int p = 0; p < n; ++p) to[p] += from[p] * from[p];
}

// Adds `weight` times `own` to `sum`, and then `factor` times `column` to `own`.
BP_VECTORISED void sum_and_add(int n, double weight, double factor, const double* __restrict column,
                               double* __restrict own, double* __restrict sum) {
  for (int p = 0; p < n; ++p) {
    sum[p] += weight * own[p];
    own[p] += factor * column[p];
  }
}

// Gives the product of `own` and `column`, and then adds `factor` times the latter to the former.
BP_VECTORISED double dot_and_add(int n, double factor, const double* __restrict column,
                                 double* __restrict own) {
  double sums[8] = {};
  for (int p = 0; p < n; p += 8, own += 8, column += 8)
    for (int lane = 0; lane < 8; ++lane) {
      sums[lane] += own[lane] * column[lane];
      own[lane] += factor * column[lane];
    }
  return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

BP_VECTORISED double dot(int n, const double* __restrict one, const double* __restrict other) {
  double sums[8] = {};
  for (int p = 0; p < n; p += 8, one += 8, other += 8)
    for (int lane = 0; lane < 8; ++lane) sums[lane] += one[lane] * other[lane];
  return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

}  // namespace

double squared_norm(const Dense& vector) {
  return dot(static_cast<int>(vector.size()), vector.data(), vector.data());
}

Inverse Inverse::resized(int size) const {
  Inverse empty;
  empty.size_ = size;
  empty.padded_ = (size + kLanes - 1) / kLanes * kLanes;
  empty.entries_.resize(std::size_t(size) * empty.padded_);
  empty.steps_ = steps_ + 2.0 * size * size;
  return empty;
}

void Inverse::make_identity(int size) {
  *this = resized(size);
  for (int i = 0; i < size; ++i) of(i)[i] = 1;
}

void Inverse::extend(std::span<const Entries> rows) {
  Inverse larger = resized(size_ + static_cast<int>(rows.size()));
  for (int i = 0; i < size_; ++i) {
    double* own = std::copy_n(of(i), size_, larger.of(i));
    for (const Entries& row : rows) {
      double sum = 0;
      for (const auto [position, value] : row) sum -= value * of(i)[position];
      *own++ = sum;
    }
  }
  for (int i = size_; i < larger.size_; ++i) larger.of(i)[i] = 1;
  *this = std::move(larger);
}

void Inverse::keep(std::span<const int> rows, std::span<const int> positions) {
  Inverse smaller = resized(static_cast<int>(rows.size()));
  for (int i = 0; i < smaller.size_; ++i)
    for (int p = 0; p < smaller.size_; ++p) smaller.of(i)[p] = of(rows[i])[positions[p]];
  *this = std::move(smaller);
}

void Inverse::solve(const Entries& column, Dense& by_position) const {
  by_position.assign(padded_, 0);
  add_combination(padded_, column, entries_.data(), by_position.data());
  steps_ += double(column.size()) * padded_;
}

void Inverse::solve(const Dense& by_row, Dense& by_position) const {
  by_position.assign(padded_, 0);
  for (int i = 0; i < size_; ++i)
    if (by_row[i] != 0) add_multiple(padded_, by_row[i], of(i), by_position.data());
  steps_ += double(size_) * padded_;
}

void Inverse::solve_transposed(const Dense& by_position, Dense& by_row) const {
  by_row.assign(padded_, 0);
  for (int i = 0; i < size_; ++i) by_row[i] = dot(padded_, of(i), by_position.data());
  steps_ += double(size_) * padded_;
}

void Inverse::line(int position, Dense& by_row) const {
  by_row.assign(padded_, 0);
  for (int i = 0; i < size_; ++i) {
    const double value = of(i)[position];
    by_row[i] = std::abs(value) > kNoise ? value : 0;
  }
}

void Inverse::squared_line_norms(Dense& by_position) const {
  by_position.assign(padded_, 0);
  for (int i = 0; i < size_; ++i) add_squares(padded_, of(i), by_position.data());
  steps_ += double(size_) * padded_;
}

void Inverse::replace(int position, const Dense& column, const Dense& line) {
  for (int i = 0; i < size_; ++i) {
    const double share = line[i] / column[position];
    if (share != 0) add_multiple(padded_, -share, column.data(), of(i)), steps_ += padded_;
    of(i)[position] = share;
  }
}

void Inverse::replace_solving_line(int position, const Dense& column, const Dense& line,
                                   Dense& solved) {
  solved.assign(padded_, 0);
  for (int i = 0; i < size_; ++i) {
    const double share = line[i] / column[position];
    if (share != 0) {
      sum_and_add(padded_, line[i], -share, column.data(), of(i), solved.data());
      steps_ += padded_;
    }
    of(i)[position] = share;
  }
}

void Inverse::replace_solving_column(int position, const Dense& column, const Dense& line,
                                     Dense& solved) {
  solved.assign(padded_, 0);
  for (int i = 0; i < size_; ++i) {
    const double share = line[i] / column[position];
    solved[i] = share != 0 ? dot_and_add(padded_, -share, column.data(), of(i))
                           : dot(padded_, column.data(), of(i));
    of(i)[position] = share;
  }
  steps_ += double(size_) * padded_;
}

}  // namespace bp::simplex
