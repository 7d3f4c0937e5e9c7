#include "masters/native/simplex/program.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "pricing/native/support/basics.hpp"

namespace bp::simplex {
namespace {

// A column without a larger pivot counts as dependent on those before it.
constexpr double kSingular = 1e-8;
// To take a row out, a pivot is at least this share of the largest, whatever the ratio test says.
constexpr double kLeastShare = 1e-3;

std::vector<char> marks(int size, std::span<const int> which) {
  std::vector<char> marked(size);
  for (int k : which) marked[k] = true;
  return marked;
}

}  // namespace

void Program::add_columns(std::span<const double> costs, std::span<const double> upper,
                          std::vector<Entries> entries) {
  const int first = rows() + columns, count = static_cast<int>(costs.size());
  variables.insert(variables.begin() + first, count, Variable{});
  for (int k = 0; k < count; ++k) {
    for (Entry& entry : entries[k]) entry.value *= signs[entry.index];
    variables[first + k] = {std::move(entries[k]), costs[k], upper[k]};
  }
  for (int& basic : basis) basic += basic >= first ? count : 0;
  columns += count;
}

void Program::add_rows(std::span<const double> lower, std::span<const double> upper,
                       std::span<const Entries> entries) {
  const int first = rows(), count = static_cast<int>(lower.size());
  variables.insert(variables.begin() + first, count, Variable{});
  std::vector<int> positions(variables.size(), -1);
  for (int p = 0; p < first; ++p) positions[basis[p] += basis[p] >= first ? count : 0] = p;
  std::vector<Entries> on_basis(count);
  for (int k = 0; k < count; ++k) {
    const int row = first + k;
    const double sign = std::isinf(upper[k]) ? -1 : 1;
    signs.push_back(sign);
    sides.push_back(sign > 0 ? upper[k] : -lower[k]);
    variables[row] = {{{row, 1}}, 0, upper[k] - lower[k], Status::kBasic};
    basis.push_back(row);
    for (const auto [column, value] : entries[k]) {
      const int variable = first + count + column;
      variables[variable].entries.push_back({row, sign * value});
      if (positions[variable] >= 0) on_basis[k].push_back({positions[variable], sign * value});
    }
  }
  inverse.extend(on_basis);
  forget_weights();
}

void Program::delete_columns(std::span<const int> which) {
  const std::vector<char> is_gone = marks(columns, which);
  std::vector<int> order, ghosts;
  for (int j = 0; j < std::ssize(variables); ++j) {
    if (j < rows() || (j < rows() + columns && !is_gone[j - rows()])) {
      order.push_back(j);
    } else if (variables[j].status == Status::kBasic) {
      variables[j].upper = 0;
      ghosts.push_back(j);
    }
  }
  columns = static_cast<int>(order.size()) - rows();
  order.insert(order.end(), ghosts.begin(), ghosts.end());
  reorder(order);
}

void Program::delete_rows(std::span<const int> which) {
  const std::vector<char> is_gone = marks(rows(), which);
  make_slacks_basic(which, is_gone);
  std::vector<int> kept, positions, numbers(rows(), -1);
  for (int i = 0; i < rows(); ++i) {
    if (!is_gone[i]) numbers[i] = static_cast<int>(kept.size()), kept.push_back(i);
    if (basis[i] >= rows() || !is_gone[basis[i]]) positions.push_back(i);
  }
  inverse.keep(kept, positions);
  for (Variable& variable : variables) {
    for (Entry& entry : variable.entries) entry.index = numbers[entry.index];
    std::erase_if(variable.entries, [](const Entry& entry) { return entry.index < 0; });
  }
  std::vector<int> order = kept;
  for (int j = rows(); j < std::ssize(variables); ++j) order.push_back(j);
  for (std::size_t i = 0; i < kept.size(); ++i)
    sides[i] = sides[kept[i]], signs[i] = signs[kept[i]], basis[i] = basis[positions[i]];
  sides.resize(kept.size()), signs.resize(kept.size()), basis.resize(kept.size());
  reorder(order);
  forget_weights();
}

// Each slack enters by a ratio test, so that a feasible basis mostly stays feasible.
void Program::make_slacks_basic(std::span<const int> which, const std::vector<char>& is_gone) {
  Dense values, solved;
  inverse.solve(remaining_sides(), values);
  for (int row : which) {
    if (variables[row].status == Status::kBasic) continue;
    inverse.solve(variables[row].entries, solved);
    auto may_leave = [&](int p) { return basis[p] >= rows() || !is_gone[basis[p]]; };
    int leaving = -1;
    for (int p = 0; p < rows(); ++p)
      if (may_leave(p) && (leaving < 0 || std::abs(solved[p]) > std::abs(solved[leaving])))
        leaving = p;
    const double least = kLeastShare * std::abs(solved[leaving]);
    double shortest = kInfinity;
    for (int p = 0; p < rows(); ++p) {
      if (!may_leave(p) || solved[p] <= least) continue;
      const double step = (std::max(values[p], 0.0) + 1e-9) / solved[p];
      if (step < shortest) shortest = step, leaving = p;
    }
    const double step = values[leaving] / solved[leaving];
    for (int p = 0; p < rows(); ++p) values[p] -= step * solved[p];
    values[leaving] = step;
    exchange(leaving, row, solved);
  }
}

void Program::invert() {
  std::vector<int> entering;
  for (int j = rows(); j < std::ssize(variables); ++j)
    if (variables[j].status == Status::kBasic) entering.push_back(j);
  // With the short columns first, the inverse stays sparse for longer.
  std::ranges::stable_sort(entering, {}, [&](int j) { return variables[j].entries.size(); });
  std::vector<int> open;
  for (int i = 0; i < rows(); ++i)
    if (std::exchange(variables[i].status, Status::kBasic) != Status::kBasic) open.push_back(i);
  std::iota(basis.begin(), basis.end(), 0);
  inverse.make_identity(rows());
  Dense solved;
  for (int j : entering) {
    variables[j].status = Status::kLower;
    inverse.solve(variables[j].entries, solved);
    const auto best =
        std::ranges::max_element(open, {}, [&](int p) { return std::abs(solved[p]); });
    if (best == open.end() || !(std::abs(solved[*best]) > kSingular)) continue;
    exchange(*best, j, solved);
    open.erase(best);
  }
  forget_weights();
}

Dense Program::remaining_sides() const {
  Dense remaining = sides;
  remaining.resize(inverse.padded());
  for (const Variable& variable : variables)
    if (variable.status == Status::kUpper)
      for (const auto [row, value] : variable.entries) remaining[row] -= value * variable.upper;
  return remaining;
}

void Program::exchange(int position, int entering, const Dense& solved) {
  Dense line;
  inverse.line(position, line);
  inverse.replace(position, solved, line);
  variables[std::exchange(basis[position], entering)].status = Status::kLower;
  variables[entering].status = Status::kBasic;
}

void Program::reorder(std::span<const int> order) {
  std::vector<Variable> ordered;
  std::vector<int> numbers(variables.size());
  for (int j : order) {
    numbers[j] = static_cast<int>(ordered.size());
    ordered.push_back(std::move(variables[j]));
  }
  variables = std::move(ordered);
  for (int& basic : basis) basic = numbers[basic];
}

void Program::forget_weights() {
  for (Variable& variable : variables) variable.weight = 0;
}

}  // namespace bp::simplex
