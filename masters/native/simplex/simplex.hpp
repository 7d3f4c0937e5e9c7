// The primal and the dual simplex method with exact steepest edges (Forrest and Goldfarb 1992).
#pragma once

#include "masters/native/simplex/program.hpp"
#include "pricing/native/support/cancellation.hpp"

namespace bp::simplex {

struct Outcome {
  // Whether the solution has been checked against the program's own data, and found optimal.
  bool optimal = false;
  double value = 0;
  // By variable, and by row of the program.
  Dense values, reduced_costs, duals;
  int pivots = 0;
  // In about seconds, with that of the changes to the program since it was last solved.
  double work = 0;
};

// Solves a feasible and bounded program from its basis. No reduced cost of an optimal outcome is
// wrong by more than `tolerance`. It gives up on numerical trouble, on stalling and when cancelled.
Outcome solve(Program& program, double tolerance, const CancellationToken& token);

// Makes at most so many dual pivots, or fewer once the value is above `cutoff`. The value is an
// estimate, which is infinite if the program seems infeasible.
Outcome estimate(Program& program, int pivots, double cutoff, const CancellationToken& token);

// The same for a solved program without each of some sets of columns. It leaves the program as it
// was, appends the estimates to `values`, and gives the work.
double estimate_without(Program& program, std::span<const std::vector<int>> sets, int pivots,
                        double cutoff, const CancellationToken& token, Dense& values);

}  // namespace bp::simplex
