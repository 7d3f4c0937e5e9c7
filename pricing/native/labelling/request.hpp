// What one call asks of the labeller, and the meter that ends a call early.
#pragma once

#include <chrono>
#include <memory>

#include "pricing/native/labelling/rank1.hpp"
#include "pricing/native/support/cancellation.hpp"

namespace bp {

class BoundTable;
class Labelling;

struct Request {
  // Indices of the resources that labels carry, the main one first. Leaving one out relaxes the
  // problem, so bounds stay valid.
  std::vector<int> resources{0};
  bool extensions = true;  // false leaves only the sums of those resources, which also relaxes
  double cost_weight = 1;  // on what priced resources charge; 0 in phase one

  int levels = 1;         // buckets per vertex
  double midpoint = 0.5;  // share of the main resource's range that forward labels cover
  // Whether labels are filed by their main value. If not, a main extension alone compares it.
  bool bucketed = false;
  bool by_sets = false;  // see price_by_sets
  bool symmetric = false;
  bool completion_bounds = true;
  // For a backward form that is only a relaxation: forward labels go on past the midpoint, as far
  // as the backward ones complete them, and only they make routes.
  bool finish_forward = false;
  // By the direction of the labels that they prune. The first table is also looked up before a
  // label is built.
  std::vector<std::shared_ptr<const BoundTable>> tables[2]{};
  // By the same direction: labels of the other one, which must complete a label below the ceiling.
  // They come from a relaxation with the same resources, and cover its whole range.
  const Labelling* completions[2]{};
  int weed_from = 128;  // the labels at a vertex from which its dominators are thinned out
  bool vectorised = true;
  bool parallel = false;

  // Each of these makes the search a heuristic.
  int uncompared = 0;  // trailing resources that dominance ignores
  bool ignore_memory = false;
  int labels_per_bucket = 0;
  int arcs_per_vertex = 0;
  int beam_width = 0;  // the most labels that are built at once on one level

  double work_limit = kInfinity;
  double seconds = kInfinity;
  SharedToken stop;
};

// Work is a count of steps, weighted to come near nanoseconds. Unlike time it is the same on every
// run, so the search can steer by it and stay reproducible.
class Meter {
 public:
  explicit Meter(const Request& request)
      : work_limit_(request.work_limit), seconds_(request.seconds), stop_(request.stop) {}

  // Changes the limit on work. A meter that is spent stays so.
  void allow(double work_limit) { work_limit_ = work_limit; }
  void add(std::size_t work) { work_ += work; }
  double work() const { return static_cast<double>(work_); }

  bool spent() {
    if (work_ >= next_poll_) {
      next_poll_ = work_ + 100'000;
      const std::chrono::duration<double> elapsed = Clock::now() - start_;
      spent_ |= work() > work_limit_ || elapsed.count() >= seconds_ || stop_->due();
    }
    return spent_;
  }
  const CancellationToken& stop() const { return *stop_; }
  bool was_spent() const { return spent_; }

 private:
  using Clock = std::chrono::steady_clock;

  double work_limit_;
  double seconds_;
  SharedToken stop_;
  Clock::time_point start_ = Clock::now();
  std::size_t work_ = 0;
  std::size_t next_poll_ = 0;
  bool spent_ = false;
};

}  // namespace bp
