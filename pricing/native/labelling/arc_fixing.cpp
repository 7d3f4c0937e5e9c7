#include "pricing/native/labelling/arc_fixing.hpp"

namespace bp {

TwoWayLabels::TwoWayLabels(const Network& network, const double* reduced, const CutStates& cuts,
                           const Request& request, double gap)
    : both(network, reduced, cuts, request, gap), gap_(gap) {
  both.meet();
  if (!both.cut_short()) both.forward().grow_beyond(both.backward());
  if (!both.cut_short() && !both.symmetric()) both.backward().grow_beyond(both.forward());
}

// For each arc, the least main value with which a label takes it on a route below the gap.
std::vector<TwoWayLabels::Crossing> TwoWayLabels::first_crossings(Labelling& search,
                                                                  const Labelling& opposite) const {
  const Graph& graph = search.graph;
  std::vector<std::vector<std::pair<double, int>>> by_vertex(graph.network().size());
  for (int id = 0; id < search.labels.size(); ++id)
    by_vertex[search.labels[id].vertex].emplace_back(search.labels[id].values()[0], id);
  std::vector<int> ids;
  for (auto& own : by_vertex) {
    std::ranges::sort(own);
    for (const auto& [value, id] : own) ids.push_back(id);
  }

  std::vector<Crossing> crossings(graph.network().arcs().size());
  Labels scratch(graph.layout().bytes());
  Label& arrived = scratch.draft();
  for (int id : ids) {
    if (search.meter.spent()) break;
    const Label& label = search.labels[id];
    search.meter.add(100 + 4 * graph.for_each_move(label, [&](const Move& move, double value) {
      Crossing& crossing = crossings[move.arc];
      if (crossing.after <= value) return;
      if (label.cost + move.cost + opposite.completion_bound(move.to, value) >= gap_) return;
      if (graph.extend_along_arc(label, move, arrived) &&
          opposite.complete(graph, arrived, gap_, true, search.meter).id >= 0)
        crossing = {std::min(crossing.before, label.values()[0]), std::min(crossing.after, value)};
    }));
  }
  return crossings;
}

// A route below the gap reaches the head of an arc no sooner than the forward label that dominates
// its prefix, and no later than the backward label that dominates its suffix allows.
std::optional<std::vector<Arc>> TwoWayLabels::useful_arcs() {
  if (both.cut_short()) return std::nullopt;
  const Network& network = both.forward().graph.network();
  const std::vector<Arc>& arcs = network.arcs();
  const std::vector<Crossing> ahead = first_crossings(both.forward(), both.backward());
  std::vector<Crossing> behind(arcs.size());
  if (both.symmetric()) {
    for (std::size_t a = 0; a < arcs.size(); ++a)
      if (const int reversed = network.find(arcs[a].head, arcs[a].tail); reversed >= 0)
        behind[a] = ahead[reversed];
  } else {
    behind = first_crossings(both.backward(), both.forward());
  }
  if (both.cut_short()) return std::nullopt;

  const double mirror = both.forward().graph.mirror();
  const double noise = 100 * Graph::noise_of(mirror);
  std::vector<Arc> useful;
  for (std::size_t a = 0; a < arcs.size(); ++a) {
    Arc arc = arcs[a];
    arc.window.low = std::max(arc.window.low, ahead[a].after - noise);
    arc.window.high = std::min(arc.window.high, mirror - behind[a].before + noise);
    if (arc.window.low <= arc.window.high) useful.push_back(arc);
  }
  return useful;
}

}  // namespace bp
