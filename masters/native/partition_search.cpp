#include "masters/native/partition_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "masters/native/rank1_search.hpp"
#include "masters/native/simplex/simplex.hpp"

namespace bp {
namespace {

using simplex::Dense;
using simplex::Entries;
using simplex::Outcome;
using simplex::Program;
using simplex::Variable;

constexpr double kIntegral = 1e-6, kDualTolerance = 1e-8;
// The rounding of a reduced cost, as a share of the largest cost.
constexpr double kDualRounding = 1e-13;
// Cutting goes on while a round closes this share of the gap: at the root, and below it.
constexpr double kRootGain = 0.02, kNodeGain = 0.1;
constexpr int kCutsPerOrder = 3;
constexpr double kLeastViolation = 0.05, kLeastSlack = 1e-3;
// Strong branching tries so many pairs, with so many pivots for each side.
constexpr int kCandidates = 8, kPivots = 25;
// The columns of the first restricted search for each order, and their growth from one to the next.
constexpr double kFirstColumns = 3, kGrowth = 1.6;
// Artificials that an LP uses get dearer by this factor, so many times at most.
constexpr int kRaise = 4, kMostRaises = 5;
// A deeper node is given up, as each level holds a copy of the LP.
constexpr int kDeepest = 200;
// The work of an LP for each of its variables, and of separation for each pair of orders.
constexpr double kVariableWork = 4e-7, kPairWork = 2e-8;

// The columns that a side of a branching takes out.
using Side = std::vector<int>;

struct Node {
  Program lp;
  // The number that each column had at the root.
  std::vector<int> numbers;

  void take_out(const Side& columns) {
    lp.delete_columns(columns);
    for (int k : columns) numbers[k] = -1;
    std::erase(numbers, -1);
  }
};

// A sum of products that is never above the exact one. Each product and each addition is off by
// half an epsilon of its result at most, so a whole epsilon of them all leaves room to spare.
class SumRoundedDown {
 public:
  void add(double term) { sizes_ += std::abs(term) + std::abs(sum_ += term); }
  double value() const { return sum_ - std::numeric_limits<double>::epsilon() * sizes_; }

 private:
  double sum_ = 0, sizes_ = 0;
};

// A solved node, by column.
struct Relaxation {
  double bound;
  Dense values, reduced_costs;
};

class Search {
 public:
  Search(const PartitionRequest& request, const CancellationToken& token)
      : request_(request), token_(token), cutoff_(request.cutoff) {}

  // A search is restricted by the duals of the root, and only the last, on all columns, proves.
  Partition run(Program program) {
    Node root{std::move(program), {}};
    root.numbers.resize(root.lp.columns);
    std::iota(root.numbers.begin(), root.numbers.end(), 0);
    for (double size = kFirstColumns * request_.orders;; size *= kGrowth) {
      found_.proven = true;
      const auto relaxation = tightened(root, kRootGain);
      if (!relaxation) break;
      const Side left_out = dearest(root, *relaxation, static_cast<int>(size));
      Node restricted = root;
      restricted.take_out(left_out);
      descend(std::move(restricted), 0);
      if (left_out.empty()) break;
    }
    return found_;
  }

 private:
  // The columns beyond the `size` of least reduced cost, unless they are few.
  Side dearest(const Node& node, const Relaxation& relaxation, int size) const {
    Side columns;
    for (int k = request_.artificials; k < node.lp.columns; ++k)
      if (node.numbers[k] >= request_.artificials + request_.favoured) columns.push_back(k);
    if (std::ssize(columns) < std::sqrt(kGrowth) * size) return {};
    std::ranges::stable_sort(columns, {}, [&](int k) { return relaxation.reduced_costs[k]; });
    return {columns.begin() + size, columns.end()};
  }

  void descend(Node node, int depth) {
    while (const auto relaxation = tightened(node, depth ? kNodeGain : kRootGain)) {
      const auto [first, second] = branching(node, *relaxation);
      if (++depth > kDeepest || first.empty() || second.empty()) return give_up();
      Node child = node;
      child.take_out(first);
      descend(std::move(child), depth);
      node.take_out(second);
    }
  }

  // Solves and cuts a node, and takes out the columns that are in no better choice. Gives nothing
  // if the node needs no branching.
  std::optional<Relaxation> tightened(Node& node, double least_gain) {
    int raises = 0;
    for (double last = -kInfinity;;) {
      if (found_.work > request_.work || token_.due()) return give_up(), std::nullopt;
      const Outcome lp = solved(node.lp);
      if (!lp.optimal) return give_up(), std::nullopt;
      Relaxation relaxation = lagrangian(node.lp, lp);
      const double bound = relaxation.bound;
      if (bound >= cutoff_) return std::nullopt;
      const auto artificials = std::span(lp.values).subspan(node.lp.rows(), request_.artificials);
      if (std::ranges::any_of(artificials, [](double value) { return value > kIntegral; })) {
        if (++raises > kMostRaises) return give_up(), std::nullopt;
        for (int k = 0; k < request_.artificials; ++k) node.lp.column(k).cost *= kRaise;
        continue;
      }
      if (std::ranges::none_of(relaxation.values, is_fractional)) {
        offer(node, relaxation.values);
        if (bound < cutoff_) give_up();
        return std::nullopt;
      }
      fix_columns(node, relaxation);
      drop_slack_cuts(node.lp, lp);
      const bool gains = bound - std::exchange(last, bound) > least_gain * gap(bound);
      if (!gains || !add_cuts(node.lp, relaxation.values)) return relaxation;
    }
  }

  // Huge costs can put the tolerance out of reach. A wider one only weakens the Lagrangian bound.
  Outcome solved(Program& program) {
    Outcome lp = solve(program, kDualTolerance, token_);
    found_.work += lp.work + kVariableWork * program.columns;
    if (lp.optimal) return lp;
    const double largest = std::ranges::max_element(program.variables, {}, &Variable::cost)->cost;
    lp = solve(program, kDualTolerance + kDualRounding * largest, token_);
    found_.work += lp.work;
    return lp;
  }

  // No column is chosen twice, and no artificial at all. So under any duals of the right signs, a
  // choice costs at least what the sides earn plus all negative reduced costs, and a choice with
  // some column costs at least that column's positive reduced cost more.
  Relaxation lagrangian(const Program& program, const Outcome& lp) const {
    Relaxation found{0, Dense(program.columns), Dense(program.columns)};
    Dense duals = lp.duals;
    for (int i = 0; i < program.rows(); ++i)
      if (program.variables[i].upper > 0) duals[i] = std::min(duals[i], 0.0);
    // The small terms come first, where they add least to the rounding.
    SumRoundedDown bound;
    for (int k = request_.artificials; k < program.columns; ++k) {
      SumRoundedDown reduced;
      reduced.add(program.column(k).cost);
      for (const auto [row, value] : program.column(k).entries) reduced.add(-value * duals[row]);
      if ((found.reduced_costs[k] = reduced.value()) < 0) bound.add(reduced.value());
      found.values[k] = lp.values[program.rows() + k];
    }
    for (int i = program.rows() - 1; i >= 0; --i) bound.add(duals[i] * program.sides[i]);
    found.bound = bound.value();
    return found;
  }

  void offer(const Node& node, const Dense& values) {
    Dense slacks = node.lp.sides;
    std::vector<int> chosen;
    double cost = 0;
    for (int k = 0; k < node.lp.columns; ++k) {
      if (values[k] < 0.5) continue;
      chosen.push_back(node.numbers[k] - request_.artificials);
      cost += node.lp.column(k).cost;
      for (const auto [row, value] : node.lp.column(k).entries) slacks[row] -= value;
    }
    for (int i = 0; i < node.lp.rows(); ++i)
      if (slacks[i] < -kIntegral || slacks[i] > node.lp.variables[i].upper + kIntegral) return;
    if (cost < cutoff_) cutoff_ = cost - request_.step, found_.columns = std::move(chosen);
  }

  void fix_columns(Node& node, Relaxation& relaxation) const {
    auto& [bound, values, reduced_costs] = relaxation;
    Side fixed;
    int kept = 0;
    for (int k = 0; k < node.lp.columns; ++k) {
      if (values[k] <= kIntegral && bound + reduced_costs[k] >= cutoff_)
        fixed.push_back(k);
      else
        values[kept] = values[k], reduced_costs[kept++] = reduced_costs[k];
    }
    values.resize(kept), reduced_costs.resize(kept);
    if (!fixed.empty()) node.take_out(fixed);
  }

  void drop_slack_cuts(Program& program, const Outcome& lp) const {
    std::vector<int> slack;
    for (int i = request_.first_cut; i < program.rows(); ++i)
      if (lp.values[i] > kLeastSlack) slack.push_back(i);
    if (!slack.empty()) program.delete_rows(slack);
  }

  // Subset-row cuts: of any three orders, one chosen column at most holds two or more.
  bool add_cuts(Program& program, const Dense& values) {
    const int orders = request_.orders;
    Paths paths;
    std::vector<double> used;
    for (int k = 0; k < program.columns; ++k) {
      if (!is_fractional(values[k])) continue;
      for (const auto [row, _] : orders_of(program, k)) paths.vertices.push_back(row + 1);
      paths.starts.push_back(std::ssize(paths.vertices));
      used.push_back(values[k]);
    }
    const Rank1Search search{orders, 3, 10 + orders / 4, kCutsPerOrder, kLeastViolation, 1};
    const auto cuts = separate_rank1({paths.starts, paths.vertices}, used, search, token_);
    found_.work += kPairWork * orders * orders;
    if (cuts.empty()) return false;
    const auto holders = columns_by_order(program);
    std::vector<Entries> rows(cuts.size());
    std::vector<int> held(program.columns);
    for (std::size_t c = 0; c < cuts.size(); ++c) {
      for (int vertex : cuts[c].members)
        for (int k : holders[vertex - 1])
          if (++held[k] == 2) rows[c].push_back({k, 1});
      std::ranges::fill(held, 0);
    }
    program.add_rows(Dense(cuts.size(), -kInfinity), Dense(cuts.size(), 1), rows);
    return true;
  }

  // The sides whose gains have the largest product, the cheaper one first.
  std::pair<Side, Side> branching(Node& node, const Relaxation& relaxation) {
    std::vector<Side> sides = on_pairs(node.lp, relaxation.values);
    if (sides.empty()) return on_column(node.lp, relaxation.values);
    Dense gains;
    found_.work += estimate_without(node.lp, sides, kPivots, cutoff_, token_, gains);
    for (double& gain : gains)
      gain = std::clamp(gain - relaxation.bound, kIntegral, kIntegral + gap(relaxation.bound));
    std::size_t best = 0;
    for (std::size_t s = 2; s < sides.size(); s += 2)
      if (gains[s] * gains[s + 1] > gains[best] * gains[best + 1]) best = s;
    if (gains[best + 1] < gains[best]) return {sides[best + 1], sides[best]};
    return {sides[best], sides[best + 1]};
  }

  // For some pairs of orders that share about half a column: together, and apart (Ryan and Foster).
  // A choice holds both orders in one column or in two, so one of the sides keeps it whole.
  std::vector<Side> on_pairs(const Program& program, const Dense& values) const {
    const int orders = request_.orders;
    Dense shared(std::size_t(orders) * orders);
    std::vector<std::size_t> pairs;
    for (int k = 0; k < program.columns; ++k) {
      if (!is_fractional(values[k])) continue;
      const auto held = orders_of(program, k);
      for (std::size_t a = 0; a < held.size(); ++a)
        for (std::size_t b = 0; b < a; ++b) {
          const std::size_t pair = std::size_t(held[a].index) * orders + held[b].index;
          if (shared[pair] == 0) pairs.push_back(pair);
          shared[pair] += values[k];
        }
    }
    std::erase_if(pairs, [&](std::size_t pair) { return !is_fractional(shared[pair]); });
    std::ranges::stable_sort(pairs, {}, [&](std::size_t p) { return std::abs(shared[p] - 0.5); });
    const auto holders = columns_by_order(program);
    // Orders in the same fractional columns would make nearly the same candidate. They have the
    // same hash, and only one of them is taken.
    std::vector<double> hashes(orders), taken;
    for (int i = 0; i < orders; ++i)
      for (int k : holders[i]) hashes[i] += is_fractional(values[k]) ? std::sqrt(k + 2.5) : 0;
    std::vector<Side> sides;
    for (std::size_t pair : pairs) {
      const std::size_t one = pair / orders, other = pair % orders;
      if (std::ranges::count(taken, hashes[one]) || std::ranges::count(taken, hashes[other]))
        continue;
      taken.insert(taken.end(), {hashes[one], hashes[other]});
      std::ranges::set_symmetric_difference(holders[one], holders[other],
                                            std::back_inserter(sides.emplace_back()));
      std::ranges::set_intersection(holders[one], holders[other],
                                    std::back_inserter(sides.emplace_back()));
      if (std::ssize(sides) == 2 * kCandidates) break;
    }
    return sides;
  }

  // Where columns on the same orders differ in other rows: one of them is chosen, or it is not.
  std::pair<Side, Side> on_column(const Program& program, const Dense& values) const {
    const int chosen =
        static_cast<int>(std::ranges::find_if(values, is_fractional) - values.begin());
    Side rivals = columns_by_order(program)[orders_of(program, chosen).front().index];
    std::erase(rivals, chosen);
    return {rivals, {chosen}};
  }

  std::span<const simplex::Entry> orders_of(const Program& program, int k) const {
    const Entries& entries = program.column(k).entries;
    return {entries.begin(),
            std::ranges::lower_bound(entries, request_.orders, {}, &simplex::Entry::index)};
  }

  std::vector<Side> columns_by_order(const Program& program) const {
    std::vector<Side> holders(request_.orders);
    for (int k = request_.artificials; k < program.columns; ++k)
      for (const auto [row, _] : orders_of(program, k)) holders[row].push_back(k);
    return holders;
  }

  static bool is_fractional(double value) { return value > kIntegral && value < 1 - kIntegral; }
  // Without a good cutoff, gains are measured against a share of the bound.
  double gap(double bound) const { return std::min(cutoff_ - bound, 0.05 * std::abs(bound)); }
  void give_up() { found_.proven = false; }

  const PartitionRequest request_;
  const CancellationToken& token_;
  double cutoff_;
  Partition found_;
};

}  // namespace

Partition search_partitions(Program program, const PartitionRequest& request,
                            const CancellationToken& token) {
  return Search(request, token).run(std::move(program));
}

}  // namespace bp
