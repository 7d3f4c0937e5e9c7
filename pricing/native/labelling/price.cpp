#include "pricing/native/labelling/price.hpp"

#include <set>

#include "pricing/native/labelling/labelling.hpp"

namespace bp {
namespace {

struct Join {
  double cost;
  int forward;
  int backward;

  auto operator<=>(const Join&) const = default;
};

// A move that may end the forward part of a route, and the least that it and the rest then cost.
struct Exit {
  double least;
  const Move* move;
};

// By vertex and cheapest first, the exits by which its cheapest label may get below the ceiling.
class Exits {
 public:
  Exits(Labelling& forward, const Labelling& backward, double midpoint, double ceiling) {
    const Graph& graph = forward.graph;
    std::vector<double> cheapest(graph.network().size(), kInfinity);
    std::vector<double> latest(cheapest.size(), -kInfinity);
    for (int id = 0; id < forward.labels.size(); ++id) {
      const Label& label = forward.labels[id];
      cheapest[label.vertex] = std::min(cheapest[label.vertex], label.cost);
      latest[label.vertex] = std::max(latest[label.vertex], label.values()[0]);
    }
    for (int v = 0; v < std::ssize(cheapest); ++v) {
      starts_.push_back(exits_.size());
      if (cheapest[v] == kInfinity) continue;
      for (const Move& move : graph.moves(v)) {
        // An extension may yet raise the value past the midpoint.
        const bool crosses = move.to != kDepot && !graph.main_extension();
        if (move.to != kDepot && midpoint == kInfinity) continue;
        if (crosses && graph.arrival(latest[v], move) <= midpoint) continue;
        const double value = std::max(move.window.low, crosses ? midpoint : -kInfinity);
        const double least = move.cost + backward.completion_bound(move.to, value);
        if (cheapest[v] + least < ceiling) exits_.push_back({least, &move});
      }
      std::ranges::sort(exits_.begin() + starts_[v], exits_.end(), {},
                        [](const Exit& exit) { return std::pair(exit.least, exit.move); });
      forward.meter.add(4 * graph.moves(v).size() + 30 * (exits_.size() - starts_[v]));
    }
    starts_.push_back(exits_.size());
  }

  std::span<const Exit> from(int vertex) const {
    return {exits_.data() + starts_[vertex], exits_.data() + starts_[vertex + 1]};
  }

 private:
  std::vector<Exit> exits_;
  std::vector<std::size_t> starts_;
};

// Each forward label offers its best route only, which keeps the routes of one call varied.
std::vector<Join> best_joins(BidirectionalLabelling& both, double midpoint, double ceiling,
                             std::size_t most) {
  Labelling& forward = both.forward();
  const Labelling& backward = both.backward();
  const Graph& graph = forward.graph;
  const Exits exits(forward, backward, midpoint, ceiling);
  Labels scratch(graph.layout().bytes());
  Label& arrived = scratch.draft();
  std::vector<Join> heap;
  for (int id = forward.labels.size() - 1; id >= 0 && !forward.meter.spent(); --id) {
    const Label& label = forward.labels[id];
    Join best{ceiling, id, -1};
    auto join = [&](const Move& move, double value) {
      if (move.to != kDepot && value <= midpoint && !graph.main_extension()) return;
      if (label.cost + move.cost + backward.completion_bound(move.to, value) >= best.cost) return;
      if (!graph.extend_along_arc(label, move, arrived)) return;
      forward.meter.add(graph.extension_work());
      if (move.to != kDepot && arrived.values()[0] <= midpoint) return;
      const auto found = backward.complete(graph, arrived, best.cost, false, forward.meter);
      if (found.id >= 0) best = {found.cost, id, found.id};
    };
    for (const auto [least, move] : exits.from(label.vertex)) {
      forward.meter.add(4);
      if (label.cost + least >= best.cost) break;
      if (label.values()[0] + move->use <= move->window.high) graph.offer(label, *move, join);
    }
    if (best.backward < 0) continue;
    heap.push_back(best);
    std::ranges::push_heap(heap);
    if (heap.size() > most) {
      std::ranges::pop_heap(heap);
      heap.pop_back();
      ceiling = heap.front().cost;
    }
  }
  std::ranges::sort_heap(heap);
  return heap;
}

}  // namespace

std::vector<double> sparsified(const Network& network, const double* reduced, int most) {
  std::vector<double> kept(network.pair(network.size(), 0), kInfinity);
  std::vector<std::vector<std::size_t>> leaving(2 * network.size());
  for (const Arc& arc : network.arcs()) {
    const std::size_t at = network.pair(arc.tail, arc.head);
    if (arc.tail == kDepot || arc.head == kDepot)
      kept[at] = reduced[at];
    else
      leaving[2 * arc.tail + (network.group(arc.head) == 0)].push_back(at);
  }
  for (auto& arcs : leaving) {
    if (std::ssize(arcs) > most) {
      std::ranges::nth_element(arcs, arcs.begin() + most, {},
                               [&](std::size_t at) { return std::pair(reduced[at], at); });
      arcs.resize(most);
    }
    for (std::size_t at : arcs) kept[at] = reduced[at];
  }
  return kept;
}

Priced price(const Network& network, const double* reduced, const CutStates& cuts,
             const Request& request, double ceiling, int most) {
  std::vector<double> sparse;
  if (request.arcs_per_vertex > 0) {
    sparse = sparsified(network, reduced, request.arcs_per_vertex);
    reduced = sparse.data();
  }
  BidirectionalLabelling both(network, reduced, cuts, request, ceiling);
  both.meet();

  Priced priced;
  priced.imbalance = (1 + both.forward().meter.work()) / (1 + both.backward().meter.work());
  double midpoint = both.midpoint();
  if (request.finish_forward && midpoint < kInfinity && !both.cut_short()) {
    both.forward().grow_beyond(both.backward());
    midpoint = kInfinity;
  }
  if (!both.cut_short()) {
    std::set<std::vector<std::int32_t>> seen;
    // A symmetric search meets most routes from both ends.
    for (const Join& join :
         best_joins(both, midpoint, ceiling, both.symmetric() ? 2 * most : most)) {
      std::vector<std::int32_t> path;
      both.forward().labels.trace(join.forward, path);
      std::ranges::reverse(path);
      both.backward().labels.trace(join.backward, path);
      if (both.symmetric()) path = std::min(path, {path.rbegin(), path.rend()});
      if (std::ssize(seen) == most || !seen.insert(path).second) continue;
      priced.paths.add(path);
      priced.reduced_costs.push_back(join.cost);
    }
  }
  priced.finished = !both.cut_short();
  priced.work = both.work();
  priced.least_dropped = both.least_dropped();
  priced.labels = both.forward().labels.size() + both.backward().labels.size();
  return priced;
}

Priced best_routes(const Labelling& labelling, double ceiling, std::size_t most) {
  const Graph& graph = labelling.graph;
  Labels scratch(graph.layout().bytes());
  Label& arrived = scratch.draft();
  std::vector<std::vector<const Move*>> homeward(graph.network().size());
  for (int v = 1; v < graph.network().size(); ++v)
    for (const Move& move : graph.moves(v))
      if (move.to == kDepot) homeward[v].push_back(&move);
  std::vector<std::pair<double, int>> ends;
  for (int id = 0; id < labelling.labels.size(); ++id)
    for (const Move* move : homeward[labelling.labels[id].vertex]) {
      const Label& label = labelling.labels[id];
      if (label.cost + move->cost >= ceiling || label.values()[0] + move->use > move->window.high)
        continue;
      if (graph.extend_along_arc(label, *move, arrived) && arrived.cost < ceiling)
        ends.emplace_back(arrived.cost, id);
    }
  most = std::min(most, ends.size());
  std::ranges::partial_sort(ends, ends.begin() + most);
  Priced priced;
  for (const auto& [cost, id] : std::span(ends).first(most)) {
    std::vector<std::int32_t> path;
    labelling.labels.trace(id, path);
    if (graph.direction() == kForward) std::ranges::reverse(path);
    priced.paths.add(path);
    priced.reduced_costs.push_back(cost);
  }
  return priced;
}

}  // namespace bp
