#include "masters/native/rank1_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "masters/native/in_parts.hpp"

namespace bp {
namespace {

struct Multipliers {
  int size;
  std::array<int, 5> numerators;
  int denominator;

  int limit() const {
    return std::accumulate(numerators.begin(), numerators.end(), 0) / denominator;
  }
};

constexpr Multipliers kSingle{1, {1}, 2};
constexpr Multipliers kTriple{3, {1, 1, 1}, 2};
// The multipliers on four and five rows that no others dominate.
constexpr std::array<Multipliers, 8> kLarger{{{4, {2, 1, 1, 1}, 3},
                                              {5, {1, 1, 1, 1, 1}, 3},
                                              {5, {1, 1, 1, 1, 1}, 2},
                                              {5, {2, 2, 1, 1, 1}, 4},
                                              {5, {3, 1, 1, 1, 1}, 4},
                                              {5, {3, 2, 2, 1, 1}, 5},
                                              {5, {2, 2, 1, 1, 1}, 3},
                                              {5, {3, 3, 2, 2, 1}, 4}}};

// The local search draws new members from a vertex's partners: the vertices whose shared flow with
// it is nearest to this value, as violated cuts are made of pairs that share a fractional flow.
constexpr double kBestSharedFlow = 0.6;
// The partners that a vertex keeps, and those that a search starts from. Both only bound the time.
constexpr std::size_t kMostPartners = 16;
constexpr int kStartingPartners = 3;

using Members = std::array<int, 5>;

class Separator {
 public:
  Separator(int n, const PathsView& paths, std::span<const double> values, double least_violation)
      : n_(n),
        least_violation_(least_violation),
        paths_(paths),
        values_(values),
        visits_(n),
        shared_(std::size_t(n) * n),
        partners_(n),
        sums_(paths.size()),
        counted_(paths.size()),
        rising_(paths.size() + 1),
        gains_(n + 1),
        tried_(n) {
    for (int k = 0; k < std::ssize(values); ++k) {
      std::map<int, int> counts;
      for (int v : paths[k])
        if (v < n) ++counts[v];
      for (const auto& [v, count] : counts) {
        visits_[v].push_back({k, count});
        for (const auto& [u, other] : counts)
          shared_[v * n + u] += u == v ? count / 2 * values[k] : count * other * values[k];
      }
    }
    // Two vertices that always ride together, or never, add nothing to each other.
    for (int v = 1; v < n; ++v) {
      for (int u = 1; u < n; ++u)
        if (u != v && shared(v, u) > 1e-6) partners_[v].push_back(u);
      std::ranges::stable_sort(partners_[v], {},
                               [&](int u) { return std::abs(shared(v, u) - kBestSharedFlow); });
      if (partners_[v].size() > kMostPartners) partners_[v].resize(kMostPartners);
    }
  }

  void singles(Part part) {
    if (!part.has(++step_)) return;
    for (int v = 1; v < n_; ++v) note(kSingle, {v}, shared(v, v));
  }

  // Every triple. A route's coefficient is at most the pairs of visits it makes to the three.
  void triples(Part part, const CancellationToken& token) {
    for (int i = 1; i < n_ && !token.due(); ++i) {
      if (!part.has(++step_)) continue;
      for (int j = i + 1; j < n_; ++j) {
        const double base = shared(i, j) + shared(i, i) + shared(j, j);
        double two = -1;
        for (int k = j + 1; k < n_; ++k) {
          if (base + shared(i, k) + shared(j, k) + shared(k, k) <= 1 + least_violation_) continue;
          if (two < 0) two = add(i, 1, 2), two += add(j, 1, 2);
          note(kTriple, {i, j, k}, two + gain(k, 1, 2));
        }
        if (two >= 0) add(i, -1, 2), add(j, -1, 2);
      }
    }
  }

  // From each vertex and some of its partners: fill the set greedily, then swap members.
  void larger(int most_rows, Part part, const CancellationToken& token) {
    for (const Multipliers& multipliers : kLarger) {
      if (multipliers.size > most_rows) continue;
      for (int v = 1; v < n_ && !token.due(); ++v) {
        if (!part.has(++step_)) continue;
        for (int p = 0; p < std::min<int>(kStartingPartners, partners_[v].size()); ++p)
          if (std::abs(shared(v, partners_[v][p]) - 1) > 1e-6)
            climb(multipliers, v, partners_[v][p]);
      }
    }
  }

  // Takes in the finds of another part, in the order in which one thread would have made them.
  void absorb(const Separator& other) {
    const auto middle = found_.insert(found_.end(), other.found_.begin(), other.found_.end());
    std::ranges::inplace_merge(found_, middle, {}, &Found::step);
  }

  std::vector<Rank1Cut> best(int most, int most_per_vertex) {
    std::ranges::stable_sort(found_, std::greater{},
                             [](const Found& f) { return std::round(1e6 * f.score); });
    std::vector<Rank1Cut> cuts;
    std::vector<int> used(n_);
    std::map<Members, bool> taken;
    for (const Found& found : found_) {
      if (std::ssize(cuts) == most) break;
      const int size = found.multipliers->size;
      std::vector<std::pair<int, int>> members;
      for (int m = 0; m < size; ++m)
        members.emplace_back(found.members[m], found.multipliers->numerators[m]);
      if (std::ranges::any_of(members, [&](auto m) { return used[m.first] >= most_per_vertex; }))
        continue;
      Members sorted = found.members;
      std::ranges::sort(sorted);
      if (std::exchange(taken[sorted], true)) continue;
      std::ranges::sort(members);
      Rank1Cut& cut = cuts.emplace_back();
      cut.denominator = found.multipliers->denominator;
      for (const auto& [vertex, numerator] : members) {
        cut.members.push_back(vertex);
        cut.numerators.push_back(numerator);
        ++used[vertex];
      }
    }
    return cuts;
  }

 private:
  struct Visit {
    int path;
    int count;
  };
  struct Found {
    const Multipliers* multipliers;
    Members members;
    double score;
    int step;
  };

  // Off the diagonal, the flow of routes through both; on it, of routes through the one twice.
  double shared(int v, int u) const { return shared_[std::size_t(v) * n_ + u]; }

  void note(const Multipliers& multipliers, const Members& members, double activity) {
    const double violation = activity - multipliers.limit();
    // Larger sets make denser rows and dearer labels, so they must be violated by more.
    if (violation > least_violation_)
      found_.push_back(
          {&multipliers, members,
           violation / std::sqrt(std::max(multipliers.size, 3) * std::max(multipliers.limit(), 1)),
           step_});
  }

  // What the left-hand side gains when `vertex` joins with this numerator.
  double gain(int vertex, int numerator, int denominator) const {
    const unsigned reciprocal = 65536 / denominator + 1;  // exact division for sums below 13107
    double total = 0;
    for (const auto [path, count] : visits_[vertex]) {
      const int before = sums_[path] * reciprocal >> 16;
      const int after = (sums_[path] + numerator * count) * reciprocal >> 16;
      total += values_[path] * (after - before);
    }
    return total;
  }

  double add(int vertex, int numerator, int denominator) {
    const double total = gain(vertex, numerator, denominator);
    for (const auto [path, count] : visits_[vertex]) sums_[path] += numerator * count;
    return total;
  }

  // The `gain` of all vertices that no path visits twice. Only the members' paths give them any.
  void find_gains(const Members& members, int slot, int numerator, int denominator) {
    const unsigned reciprocal = 65536 / denominator + 1;
    std::ranges::fill(gains_, 0);
    std::size_t rising = 0;
    for (int m = 0; m < std::ssize(members); ++m) {
      if (m == slot) continue;
      for (const auto [path, _] : visits_[members[m]]) {
        const unsigned before = sums_[path] * reciprocal >> 16;
        const unsigned after = (sums_[path] + numerator) * reciprocal >> 16;
        rising_[rising] = path;
        rising += (after > before) & (std::exchange(counted_[path], stamp_) != stamp_);
      }
    }
    for (int path : std::span(rising_).first(rising)) {
      const double value = values_[path];
      for (int v : paths_[path]) gains_[std::min(v, n_)] += value;
    }
  }

  // The partner of the other members that gains most in `slot`, which must be empty.
  int best_for(const Multipliers& multipliers, const Members& members, int slot, int holder) {
    const int numerator = multipliers.numerators[slot];
    double most = holder ? gain(holder, numerator, multipliers.denominator) + 1e-9 : -1;
    ++stamp_;
    find_gains(members, slot, numerator, multipliers.denominator);
    for (int member : members) tried_[member] = stamp_;
    for (int m = 0; m < multipliers.size; ++m) {
      if (m == slot) continue;
      for (int u : partners_[members[m]]) {
        if (std::exchange(tried_[u], stamp_) == stamp_) continue;
        const double g = shared(u, u) > 0 ? gain(u, numerator, multipliers.denominator) : gains_[u];
        if (g > most) most = g + 1e-9, holder = u;
      }
    }
    return holder;
  }

  void climb(const Multipliers& multipliers, int first, int second) {
    const auto& [size, numerators, denominator] = multipliers;
    Members members{first, second};
    double activity = add(first, numerators[0], denominator);
    activity += add(second, numerators[1], denominator);
    for (int slot = 2, idle = 0; idle < size; slot = (slot + 1) % size) {
      const int holder = members[slot];
      if (holder) activity += add(holder, -numerators[slot], denominator);
      members[slot] = best_for(multipliers, members, slot, holder);
      if (members[slot] == 0) break;
      activity += add(members[slot], numerators[slot], denominator);
      idle = members[slot] == holder ? idle + 1 : 1;
    }
    if (members[size - 1]) note(multipliers, members, activity);
    for (int m = 0; m < size; ++m)
      if (members[m]) add(members[m], -numerators[m], denominator);
  }

  int n_;
  double least_violation_;
  PathsView paths_;
  std::span<const double> values_;
  std::vector<std::vector<Visit>> visits_;
  std::vector<double> shared_;
  std::vector<std::vector<int>> partners_;
  std::vector<int> sums_;  // by path: numerators collected from the set in hand
  std::vector<int> counted_, rising_;
  std::vector<double> gains_;  // the last is for all vertices without a row
  std::vector<int> tried_;
  int stamp_ = 0;
  int step_ = 0;
  std::vector<Found> found_;
};

}  // namespace

std::vector<Rank1Cut> separate_rank1(const PathsView& paths, std::span<const double> values,
                                     const Rank1Search& search, const CancellationToken& token) {
  Separator separator(search.orders + 1, paths, values, search.least_violation);
  in_parts(separator, search.orders, search.threads, [&](Separator& own, Part part) {
    own.triples(part, token);
    if (search.most_rows > 3) {
      own.singles(part);
      own.larger(search.most_rows, part, token);
    }
  });
  if (token.due()) return {};
  return separator.best(search.most_cuts, search.most_per_vertex);
}

}  // namespace bp
