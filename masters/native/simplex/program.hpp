// A linear program that keeps its basis, and the inverse of that, through every change.
#pragma once

#include <cstdint>

#include "masters/native/simplex/inverse.hpp"

namespace bp::simplex {

// The numbers are those of HiGHS.
enum class Status : std::int8_t { kLower = 0, kBasic = 1, kUpper = 2 };

// It lies between 0 and `upper`.
struct Variable {
  Entries entries;
  double cost = 0;
  double upper = 0;
  Status status = Status::kLower;
  // The squared length of its edge under the present basis, or 0 if that is not known.
  double weight = 0;
};

// Minimises the cost subject to equations, each of which has a slack. A row with only a lower limit
// is negated. The variables are the slacks, the columns, and then the ghosts: columns that were
// deleted while basic. They stay, fixed at 0, so that the basis stays dual feasible.
struct Program {
  std::vector<Variable> variables;
  Dense sides;
  Dense signs;
  int columns = 0;
  // The variable at each position.
  std::vector<int> basis;
  Inverse inverse;

  int rows() const { return static_cast<int>(sides.size()); }
  Variable& column(int k) { return variables[rows() + k]; }
  const Variable& column(int k) const { return variables[rows() + k]; }

  void add_columns(std::span<const double> costs, std::span<const double> upper,
                   std::vector<Entries> entries);
  void add_rows(std::span<const double> lower, std::span<const double> upper,
                std::span<const Entries> entries);
  void delete_columns(std::span<const int> which);
  void delete_rows(std::span<const int> which);
  // Inverts anew the basis that the statuses name. Slacks fill in where it is short or singular.
  void invert();
  // The sides less what the variables at their upper limits use.
  Dense remaining_sides() const;

 private:
  void make_slacks_basic(std::span<const int> rows, const std::vector<char>& is_gone);
  void exchange(int position, int entering, const Dense& solved);
  // Puts the variables in this order, and drops the others.
  void reorder(std::span<const int> order);
  void forget_weights();
};

}  // namespace bp::simplex
