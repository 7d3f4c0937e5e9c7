// Ruin and recreate under simulated annealing. The caller chooses the starts and the temperatures.
#pragma once

#include "pricing/native/search/pool.hpp"
#include "pricing/native/search/recreate.hpp"
#include "pricing/native/search/ruin.hpp"

namespace bp::search {

// The fields are described in pricing/annealing.py.
struct Regime {
  std::vector<int> most;
  std::vector<bool> required;  // by customer
  double removals;
  double absence_price;
  double leniency;
  double replan_share;
  double budget;
};

// A required customer may be absent, at a price that grows for as long as it is. That is how a plan
// is squeezed into fewer vehicles, and how the search passes between tight plans.
class Annealing {
 public:
  // The first and the last value of a quantity that changes geometrically during a run.
  using Span = std::pair<double, double>;

  Annealing(Problem problem, Word seed, SharedToken stop);

  // Starts from these paths, less the stops that repeat a customer or break a rule, and with the
  // other customers put in.
  void load(const std::vector<Record>& routes, Regime regime);
  // Makes steps for that much work, and returns their number. It ends early on a stop, and with
  // `until_complete` once no required customer is absent.
  int run(double work, Span temperature, Span steepness, bool until_complete);

  bool complete() const { return missing_ == 0; }
  // The least total size of the absent required customers since `load`.
  double least_absent() const { return least_absent_; }
  // The cheapest plan since `load` that serves all who must be served, and its cost.
  double best_cost() const { return best_cost_; }
  std::vector<Record> best() { return paths_of(best_); }
  std::vector<Record> pooled(std::size_t count) { return paths_of(pool_.best(count)); }
  double work() const;

 private:
  void step(double temperature);
  bool recreate(double threshold);
  bool place(int customer, bool split, double ceiling);
  void sort_waiting();
  void choose_facilities(bool all_open);
  void accept();
  void reprice();
  void restore(const std::vector<Record>& routes);
  double price_of(int customer) const;
  double value(const std::vector<int>& absent) const;
  std::vector<Record> paths_of(std::vector<Record> routes);

  Problem problem_;
  SharedToken stop_;
  Random random_;
  Plan plan_;
  Replanner replanner_;
  Ruin ruin_;
  Recreate recreate_;
  Pool pool_;
  Regime regime_;

  std::vector<int> absent_, waiting_, left_out_;
  int missing_ = 0;             // absent customers that are required, and lacking routes
  std::vector<double> prices_;  // of absence by customer, in units of `price_level_`
  double price_level_ = 1;
  double dearest_ = 0;                 // more than any one customer can cost to serve
  std::vector<Record> best_, anchor_;  // `anchor_` is the last complete plan, after it is left
  double best_cost_ = kInfinity, least_ever_ = kInfinity;
  double least_absent_ = kInfinity;
  int steps_away_ = 0;
  bool anchored_ = false;
  std::vector<bool> closed_;  // by facility
  Stops orders_;
  std::vector<int> slots_;
  double work_ = 0, relabelled_at_ = 0;
};

}  // namespace bp::search
