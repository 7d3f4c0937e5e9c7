#include "masters/native/capacity.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "masters/native/in_parts.hpp"

namespace bp {
namespace {

// Sets grow by the least extra flow less one of these weights times the demand. The first lets
// demand only break ties, and the second weighs a full vehicle like a unit of flow.
constexpr double kDemandWeights[] = {1e-3, 1.0};
// A grown set is polished unless its cut is slack by this much, which a few flips rarely make up.
constexpr double kHopelessSlack = 0.3;
// The tabu search is short, as it runs on every promising set: it ends after so many steps without
// a gain, and a flipped vertex is free again after so many.
constexpr int kMostIdleSteps = 6, kTabuTenure = 4;

constexpr double kInside = 1e9;

// Sums of such numbers are exact, and so do not depend on the order in which a set has grown.
double on_grid(double flow) { return std::round(flow * 0x1p40) * 0x1p-40; }

struct Link {
  int vertex;
  double flow;  // both ways together
};

// A set of vertices that knows the flow entering it, and what adding or dropping one would do.
class Candidate {
 public:
  Candidate(const std::vector<std::vector<Link>>& links, const std::vector<double>& visits,
            const double* shares, const bool* required)
      : links_(links.data()),
        visits_(visits.data()),
        shares_(shares),
        required_(required),
        inside_(links.size()),
        ties_(links.size()) {}

  const std::vector<char>& marks() const { return inside_; }
  bool holds(int v) const { return inside_[v]; }
  bool touches(int v) const { return ties_[v] > 1e-9; }
  int size() const { return size_; }
  int routes() const { return routes(share_, required_count_); }
  double violation() const { return routes() - entering_; }

  double extra_flow(int v) const { return sign(v) * (visits_[v] - ties_[v]); }
  // Huge for a vertex that is inside, which spares a loop over all of them a branch.
  double flow_to_add(int v) const { return visits_[v] - ties_[v] + kInside * inside_[v]; }
  double violation_if_flipped(int v) const {
    return routes(share_ + sign(v) * shares_[v], required_count_ + sign(v) * required_[v]) -
           (entering_ + extra_flow(v));
  }

  void flip(int v) {
    entering_ += extra_flow(v);
    share_ += sign(v) * shares_[v];
    required_count_ += sign(v) * required_[v];
    size_ += sign(v);
    for (const Link& link : links_[v]) ties_[link.vertex] += sign(v) * link.flow;
    inside_[v] = !inside_[v];
  }

  std::vector<int> vertices() const {
    std::vector<int> members;
    for (int v = 1; v < std::ssize(inside_); ++v)
      if (inside_[v]) members.push_back(v);
    return members;
  }

 private:
  int sign(int v) const { return inside_[v] ? -1 : 1; }
  // The margin keeps a sum that lands just past a whole number from asking for one route more.
  static int routes(double share, int required) {
    return std::max(static_cast<int>(std::ceil(share - 1e-9)), required > 0 ? 1 : 0);
  }

  const std::vector<Link>* links_;
  const double* visits_;
  const double* shares_;
  const bool* required_;
  std::vector<char> inside_;
  std::vector<double> ties_;
  double entering_ = 0;
  double share_ = 0;
  int required_count_ = 0;
  int size_ = 0;
};

class Separator {
 public:
  Separator(int n, const double* flow, double least_violation)
      : n_(n), least_violation_(least_violation), links_(n), visits_(n) {
    for (int i = 0; i < n; ++i)
      for (int j = 1; j < n; ++j) {
        visits_[j] += on_grid(flow[std::size_t(i) * n + j]);
        const double both =
            on_grid(flow[std::size_t(i) * n + j]) + on_grid(flow[std::size_t(j) * n + i]);
        if (i != kDepot && i != j && both > 1e-9) links_[i].push_back({j, both});
      }
  }

  // Grows a set from each vertex by the least extra flow, or by flow and demand together, and
  // polishes the best set met for each number of routes. The set of all vertices is tried too.
  void search(const double* shares, const bool* required, Part part,
              const CancellationToken& token) {
    if (part.has(0)) {
      Candidate all(links_, visits_, shares, required);
      for (int v = 1; v < n_; ++v) all.flip(v);
      polish(all);
    }
    // What follows from a set depends on nothing else, so one that was met before is skipped.
    std::set<std::vector<char>> polished, grown[std::size(kDemandWeights)];
    for (int seed = 1 + part.number; seed < n_ && !token.due(); seed += part.count)
      for (std::size_t w = 0; w < std::size(kDemandWeights); ++w) {
        Candidate set(links_, visits_, shares, required);
        std::vector<Candidate> best;
        for (int next = seed; next > 0; next = nearest(set, kDemandWeights[w], shares)) {
          set.flip(next);
          if (best.empty() || best.back().routes() != set.routes()) {
            if (!grown[w].insert(set.marks()).second) break;
            best.push_back(set);
          } else if (set.violation() > best.back().violation() + 1e-9) {
            best.back() = set;
          }
        }
        for (Candidate& candidate : best)
          if (candidate.violation() > -kHopelessSlack && polished.insert(candidate.marks()).second)
            polish(candidate);
      }
  }

  void absorb(const Separator& other) {
    for (const auto& [vertices, cut] : other.found_)
      found_[vertices] = std::max(found_[vertices], cut);
  }

  std::vector<CapacityCut> cuts() const {
    std::vector<CapacityCut> cuts;
    for (const auto& [vertices, cut] : found_) cuts.push_back({vertices, cut.first, cut.second});
    std::ranges::stable_sort(cuts, {}, [](const CapacityCut& cut) {
      return std::pair(-std::round(1e6 * cut.violation), cut.vertices.size());
    });
    return cuts;
  }

 private:
  // The vertex that a set grows by, or 0 if it touches none.
  int nearest(const Candidate& set, double demand_weight, const double* shares) const {
    int next = 0;
    double least = kInside / 2;
    for (int v = 1; v < n_; ++v) {
      const double score = set.flow_to_add(v) - demand_weight * shares[v];
      if (score < least && set.touches(v)) least = score, next = v;
    }
    return next;
  }

  // A short tabu search on single flips.
  void polish(Candidate& set) {
    std::vector<int> free_at(n_);
    double best = least_violation_;
    std::vector<int> best_vertices;
    int best_routes = 0;
    for (int step = 1, idle = 0; idle < kMostIdleSteps; ++step, ++idle) {
      if (set.violation() > best + 1e-9) {
        best = set.violation();
        best_vertices = set.vertices();
        best_routes = set.routes();
        idle = 0;
      }
      int choice = 0;
      double most = -kInfinity;
      for (int v = 1; v < n_; ++v) {
        if (free_at[v] > step || !(set.holds(v) ? set.size() > 1 : set.touches(v))) continue;
        if (const double after = set.violation_if_flipped(v); after > most)
          most = after, choice = v;
      }
      if (choice == 0) break;
      set.flip(choice);
      free_at[choice] = step + kTabuTenure;
    }
    if (best_routes > 0) {
      auto& known = found_[best_vertices];
      known = std::max(known, {best_routes, best});
    }
  }

  int n_;
  double least_violation_;
  std::vector<std::vector<Link>> links_;
  std::vector<double> visits_;
  std::map<std::vector<int>, std::pair<int, double>> found_;
};

}  // namespace

std::vector<CapacityCut> separate_capacity(int n, const double* flow, int products,
                                           const double* shares, const bool* required,
                                           double least_violation, int threads,
                                           const CancellationToken& token) {
  Separator separator(n, flow, least_violation);
  in_parts(separator, n, threads, [&](Separator& own, Part part) {
    for (int p = 0; p < products; ++p)
      own.search(shares + std::size_t(p) * n, required, part, token);
  });
  return separator.cuts();
}

}  // namespace bp
