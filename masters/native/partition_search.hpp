// Branch-and-cut for set partitioning with side rows, on the dense simplex method.
#pragma once

#include <optional>

#include "masters/native/simplex/program.hpp"
#include "pricing/native/support/cancellation.hpp"

namespace bp {

struct PartitionRequest {
  // The first `orders` rows are equations with the side 1. Each column that may be chosen has a 1
  // in some of them, and no other number there. Its entries are in the order of the rows.
  int orders;
  // The rows from this one on are cuts, which may be dropped.
  int first_cut;
  // The first columns keep the LP feasible, and are never chosen.
  int artificials;
  // So many after those, such as the routes of a known solution, are in every restricted search.
  int favoured;
  // Only a choice that costs less is sought. A later one must be cheaper by more than `step`.
  double cutoff, step;
  double work;
};

struct Partition {
  // Numbered from the first that is not artificial.
  std::optional<std::vector<int>> columns;
  // Whether no choice is below the cutoff, or cheaper than this one by more than the step.
  bool proven = false;
  double work = 0;
};

// Searches ever more of the columns, those of least reduced cost first, until the work is spent.
Partition search_partitions(simplex::Program program, const PartitionRequest& request,
                            const CancellationToken& token);

}  // namespace bp
