#include "masters/native/simplex/simplex.hpp"

#include <complex>
#include <random>

#include "masters/native/simplex/packed_columns.hpp"
#include "pricing/native/support/basics.hpp"

namespace bp::simplex {
namespace {

// How far a value may lie beyond its limit.
constexpr double kFeasible = 1e-9;
constexpr double kLeastPivot = 1e-7;
// The inverse is renewed once it misses an equation by this much, or the two ways to compute a
// pivot differ by this share.
constexpr double kDrift = 1e-7;
// Against stalling, costs are perturbed by about this share, and values by about this much. The
// latter only after so many pivots in a row have gained nothing.
constexpr double kCostNoise = 3e-7, kValueNoise = 1e-6;
constexpr int kStalled = 40;
// A solve is given up after so many turns of the two methods, or so many pivots for each row.
constexpr int kMostTurns = 12, kPivotsPerRow = 30;
// The pivots between two looks at the token and at the cutoff.
constexpr int kPeriod = 8;
// The work of reading an entry of the matrix, and one of the inverse.
constexpr double kMatrixStep = 6e-10, kInverseStep = 2.5e-10;

// Two vectors side by side, so that one pass over the matrix multiplies both.
using Pair = std::complex<double>;

enum class End { kDone, kNoPivot, kDrifted, kStopped };

class Simplex {
 public:
  Simplex(Program& program, double tolerance, int most_pivots, const CancellationToken& token)
      : program_(program),
        variables_(program.variables),
        basis_(program.basis),
        inverse_(program.inverse),
        matrix_(variables_),
        token_(token),
        m_(program.rows()),
        n_(static_cast<int>(variables_.size())),
        tolerance_(tolerance),
        most_pivots_(most_pivots),
        steps_(10.0 * matrix_.entries()) {}

  Outcome solve() {
    bool is_fresh = false;
    for (int turn = 0; turn < kMostTurns; ++turn) {
      End end = End::kDrifted;
      if (compute_solution()) {
        const bool feasible = is_primal_feasible();
        if (feasible && is_dual_feasible()) return outcome(meets_equations());
        // Late turns only clean up, which more noise would undo.
        end = feasible ? primal() : dual(kInfinity, turn < kMostTurns / 3 ? kCostNoise : 0);
      }
      if (end == End::kStopped || (end != End::kDone && is_fresh)) break;
      if ((is_fresh = end != End::kDone)) program_.invert();
    }
    return outcome(false);
  }

  Outcome estimate(double cutoff) {
    compute_solution();
    const End end = dual(cutoff, kCostNoise);
    Outcome found = outcome(false);
    if (end == End::kNoPivot) found.value = kInfinity;
    return found;
  }

 private:
  // Computes values and duals with one step of iterative refinement. False if that was a long one.
  bool compute_solution() {
    const Dense sides = program_.remaining_sides();
    inverse_.solve(sides, values_);
    const Dense missing = missing_from(sides);
    inverse_.solve(missing, column_);
    Dense costs(inverse_.padded());
    uppers_.resize(m_);
    for (int p = 0; p < m_; ++p) {
      values_[p] += column_[p];
      costs[p] = variables_[basis_[p]].cost;
      uppers_[p] = variables_[basis_[p]].upper;
    }
    inverse_.solve_transposed(costs, duals_);
    for (int p = 0; p < m_; ++p)
      for (const auto [row, value] : variables_[basis_[p]].entries) costs[p] -= value * duals_[row];
    inverse_.solve_transposed(costs, line_);
    for (int i = 0; i < m_; ++i)
      duals_[i] = variables_[i].status == Status::kBasic ? 0 : duals_[i] + line_[i];
    multiply(duals_, reduced_);
    directions_.resize(n_);
    for (int j = 0; j < n_; ++j) {
      reduced_[j] = variables_[j].cost - reduced_[j];
      set_status(j, variables_[j].status);
    }
    return std::ranges::all_of(missing, [](double each) { return std::abs(each) < kDrift; });
  }

  Dense missing_from(Dense sides) const {
    for (int p = 0; p < m_; ++p)
      for (const auto [row, value] : variables_[basis_[p]].entries)
        sides[row] -= value * values_[p];
    return sides;
  }

  double excess(int p) const { return std::max(-values_[p], values_[p] - uppers_[p]); }

  bool is_primal_feasible() const {
    for (int p = 0; p < m_; ++p)
      if (!(excess(p) <= kFeasible)) return false;
    return true;
  }

  bool is_dual_feasible() const {
    for (int j = 0; j < n_; ++j)
      if (!(directions_[j] * reduced_[j] >= -tolerance_)) return false;
    return true;
  }

  // With feasible values and duals, this completes a proof of optimality that needs no inverse.
  bool meets_equations() const {
    return std::ranges::all_of(missing_from(program_.remaining_sides()),
                               [](double each) { return std::abs(each) <= kFeasible; }) &&
           std::ranges::all_of(basis_, [&](int j) { return std::abs(reduced_[j]) <= tolerance_; });
  }

  // Reduced costs of the wrong sign are shifted first, so any basis will do as a start.
  End dual(double cutoff, double noise) {
    for (int j = 0; j < n_; ++j) {
      const double slack = std::max(directions_[j] * reduced_[j], 0.0);
      reduced_[j] =
          directions_[j] * (slack + noise * random() * (1 + std::abs(variables_[j].cost)));
      variables_[j].weight = 0;
    }
    Dense weights, solved_line;
    inverse_.squared_line_norms(weights);
    for (;; ++pivots_) {
      const int p = most_infeasible(weights);
      if (p < 0) return End::kDone;
      if (must_stop() || (pivots_ % kPeriod == 0 && cutoff < kInfinity && value() > cutoff))
        return End::kStopped;
      const bool rises = values_[p] < 0;
      inverse_.line(p, line_);
      multiply(line_, row_);
      const int q = entering_after_flips(p, rises ? -1 : 1);
      if (q < 0) return End::kNoPivot;
      if (!agree(column_[p], row_[q])) return End::kDrifted;

      const double step = directions_[q] * reduced_[q] > 0 ? reduced_[q] / row_[q] : 0;
      for (int j = 0; j < n_; ++j) reduced_[j] -= step * row_[j];
      reduced_[basis_[p]] = -step;
      inverse_.replace_solving_line(p, column_, line_, solved_line);
      const double pivot = column_[p], own = solved_line[p];
      for (int k = 0; k < m_; ++k) {
        const double share = column_[k] / pivot;
        weights[k] = std::max(weights[k] + share * (share * own - 2 * solved_line[k]), 1e-4);
      }
      weights[p] = own / (pivot * pivot);
      exchange(p, q, (values_[p] - (rises ? 0 : uppers_[p])) / pivot, !rises);
    }
  }

  int most_infeasible(const Dense& weights) const {
    int best = -1;
    double most = 0;
    for (int p = 0; p < m_; ++p) {
      const double beyond = excess(p);
      if (beyond * std::abs(beyond) > most * weights[p] && beyond > kFeasible / 2)
        most = beyond * beyond / weights[p], best = p;
    }
    return best;
  }

  // The long-step ratio test: a variable whose whole range is too little goes to its other limit.
  // Leaves the entering variable's solved column in `column_`.
  int entering_after_flips(int p, double sign) {
    for (;;) {
      const int q = first_to_block(sign);
      if (q < 0) return q;
      inverse_.solve(variables_[q].entries, column_);
      const double range = variables_[q].upper;
      if (!(range * std::abs(row_[q]) < excess(p) - kFeasible)) return q;
      flip(q);
    }
  }

  // Harris's test: of the variables that block first within the tolerance, the largest pivot.
  int first_to_block(double sign) {
    double longest = 1e100;
    blocking_.clear();
    for (int j = 0; j < n_; ++j) {
      const double rate = sign * directions_[j] * row_[j];
      const double slack = std::abs(reduced_[j]);
      if (slack < longest * rate && rate > kLeastPivot) {
        longest = std::min(longest, (slack + tolerance_ / 2) / rate);
        blocking_.push_back(j);
      }
    }
    steps_ += n_;
    int best = -1;
    for (int j : blocking_)
      if (std::abs(reduced_[j]) <= longest * std::abs(row_[j]) * (1 + 1e-12) &&
          (best < 0 || std::abs(row_[j]) > std::abs(row_[best])))
        best = j;
    return best;
  }

  End primal() {
    Dense weights(n_);
    for (int j = 0; j < n_; ++j) {
      weights[j] = variables_[j].weight;
      if (weights[j] > 0 || directions_[j] == 0) continue;
      inverse_.solve(variables_[j].entries, column_);
      weights[j] = edge_weight();
    }
    const End end = descend(weights);
    for (int j = 0; j < n_; ++j) variables_[j].weight = directions_[j] ? weights[j] : 0;
    return end;
  }

  End descend(Dense& weights) {
    Dense solved_column;
    std::vector<Pair> both(m_), products;
    for (int idle = 0;; ++pivots_) {
      const int q = steepest(weights);
      if (q < 0) return End::kDone;
      if (must_stop()) return End::kStopped;
      if (idle == kStalled) perturb_values(), idle = 0;
      inverse_.solve(variables_[q].entries, column_);
      const double direction = directions_[q];
      const auto [p, length] = leaving(direction);
      if (variables_[q].upper <= length) {
        if (variables_[q].upper == kInfinity) return End::kNoPivot;
        flip(q);
        continue;
      }
      idle = length > kFeasible ? 0 : idle + 1;

      const double pivot = column_[p], own = edge_weight(), step = reduced_[q] / pivot;
      inverse_.line(p, line_);
      inverse_.replace_solving_column(p, column_, line_, solved_column);
      for (int i = 0; i < m_; ++i) both[i] = {line_[i], solved_column[i]};
      multiply(both, products);
      for (int j = 0; j < n_; ++j) {
        const double share = products[j].real() * (1 / pivot);
        reduced_[j] -= step * products[j].real();
        weights[j] = std::max(weights[j] + share * (share * own - 2 * products[j].imag()),
                              1 + share * share);
      }
      reduced_[basis_[p]] = -step;
      weights[basis_[p]] = own / (pivot * pivot);
      exchange(p, q, direction * length, direction * pivot < 0);
      if (!agree(pivot, products[q].real())) return End::kDrifted;
    }
  }

  int steepest(const Dense& weights) {
    int best = -1;
    double most = 0;
    for (int j = 0; j < n_; ++j) {
      const double gain = -directions_[j] * reduced_[j];
      if (gain * std::abs(gain) > most * weights[j] && gain > tolerance_ / 2)
        most = gain * gain / weights[j], best = j;
    }
    steps_ += n_;
    return best;
  }

  // Harris's test for the variable of `column_`: the position that it takes, and how far it moves.
  std::pair<int, double> leaving(double direction) {
    auto room = [&](int p) {
      return std::max(direction * column_[p] > 0 ? values_[p] : uppers_[p] - values_[p], 0.0);
    };
    double longest = kInfinity;
    blocking_.clear();
    for (int p = 0; p < m_; ++p) {
      const double rate = std::abs(column_[p]);
      if (room(p) < longest * rate && rate > kLeastPivot) {
        longest = std::min(longest, (room(p) + kFeasible / 2) / rate);
        blocking_.push_back(p);
      }
    }
    int best = -1;
    for (int p : blocking_)
      if (room(p) <= longest * std::abs(column_[p]) * (1 + 1e-12) &&
          (best < 0 || std::abs(column_[p]) > std::abs(column_[best])))
        best = p;
    return {best, best < 0 ? kInfinity : room(best) / std::abs(column_[best])};
  }

  // This changes the sides, until the solution is next computed from the program.
  void perturb_values() {
    for (int p = 0; p < m_; ++p)
      if (values_[p] < kValueNoise && uppers_[p] > 3 * kValueNoise)
        values_[p] += kValueNoise * random();
  }

  double edge_weight() const { return 1 + squared_norm(column_); }

  // The variable of `column_` goes to its other limit.
  void flip(int q) {
    move(directions_[q] * variables_[q].upper);
    set_status(q, directions_[q] > 0 ? Status::kUpper : Status::kLower);
  }

  // The variable `q` of `column_` changes by `change`, and takes position `p`.
  void exchange(int p, int q, double change, bool leaves_at_upper) {
    move(change);
    values_[p] = change + (directions_[q] < 0 ? variables_[q].upper : 0);
    set_status(basis_[p], leaves_at_upper && uppers_[p] > 0 ? Status::kUpper : Status::kLower);
    set_status(basis_[p] = q, Status::kBasic);
    uppers_[p] = variables_[q].upper;
  }

  void move(double change) {
    for (int p = 0; p < m_; ++p) values_[p] -= change * column_[p];
  }

  void set_status(int j, Status status) {
    variables_[j].status = status;
    const bool is_held = status == Status::kBasic || variables_[j].upper == 0;
    directions_[j] = is_held ? 0 : status == Status::kLower ? 1 : -1;
  }

  template <class Numbers>
  void multiply(const Numbers& by_row, Numbers& products) {
    matrix_.multiply(by_row, products);
    steps_ += matrix_.entries() + n_;
  }

  static bool agree(double pivot, double again) {
    return std::abs(pivot - again) <= kDrift * std::abs(pivot) + kFeasible / 10;
  }

  bool must_stop() const {
    return pivots_ >= most_pivots_ || (pivots_ % kPeriod == kPeriod - 1 && token_.due());
  }

  // Between 1 and 2.
  double random() { return 1 + generator_() / double(generator_.max()); }

  double value() const {
    double total = 0;
    for (int p = 0; p < m_; ++p) total += variables_[basis_[p]].cost * values_[p];
    for (int j = 0; j < n_; ++j)
      if (directions_[j] < 0) total += variables_[j].cost * variables_[j].upper;
    return total;
  }

  Outcome outcome(bool optimal) {
    Dense values(n_);
    for (int j = 0; j < n_; ++j) values[j] = directions_[j] < 0 ? variables_[j].upper : 0;
    for (int p = 0; p < m_; ++p) values[basis_[p]] = values_[p];
    const double work =
        kMatrixStep * std::exchange(steps_, 0) + kInverseStep * inverse_.take_steps();
    return {optimal, value(), std::move(values), reduced_, duals_, std::exchange(pivots_, 0), work};
  }

  Program& program_;
  std::vector<Variable>& variables_;
  std::vector<int>& basis_;
  Inverse& inverse_;
  const PackedColumns matrix_;
  const CancellationToken& token_;
  const int m_, n_;
  const double tolerance_;
  const int most_pivots_;
  int pivots_ = 0;
  double steps_;
  std::minstd_rand generator_;
  // By position: the basic variables' values and upper limits, and the entering column.
  Dense values_, uppers_, column_;
  // By row: the duals, and the inverse's line for the leaving position.
  Dense duals_, line_;
  // By variable: the reduced cost, the way in which it can move (1, -1 or 0), and the pivot row.
  Dense reduced_, directions_, row_;
  std::vector<int> blocking_;
};

}  // namespace

Outcome solve(Program& program, double tolerance, const CancellationToken& token) {
  return Simplex(program, tolerance, kPivotsPerRow * (program.rows() + 30), token).solve();
}

Outcome estimate(Program& program, int pivots, double cutoff, const CancellationToken& token) {
  return Simplex(program, kLeastPivot, pivots, token).estimate(cutoff);
}

double estimate_without(Program& program, std::span<const std::vector<int>> sets, int pivots,
                        double cutoff, const CancellationToken& token, Dense& values) {
  double work = kInverseStep * program.inverse.take_steps();
  Program trial = program;
  Simplex simplex(trial, kLeastPivot, pivots, token);
  for (const std::vector<int>& columns : sets) {
    for (int k : columns) trial.column(k).upper = 0;
    const Outcome found = simplex.estimate(cutoff);
    values.push_back(found.value);
    work += found.work;
    trial.basis = program.basis, trial.inverse = program.inverse;
    for (std::size_t j = 0; j < trial.variables.size(); ++j) {
      trial.variables[j].status = program.variables[j].status;
      trial.variables[j].upper = program.variables[j].upper;
    }
  }
  return work;
}

}  // namespace bp::simplex
