#include "pricing/native/labelling/network.hpp"

#include <cmath>
#include <numeric>

namespace bp {
namespace {

Windows mirrored(Windows windows, double mirror) {
  auto flip = [mirror](Window& w) { w = {mirror - w.high, mirror - w.low}; };
  std::ranges::for_each(windows.hull, flip);
  for (auto& gaps : windows.gaps) std::ranges::for_each(gaps, flip);
  return windows;
}

}  // namespace

Network::Network(int n, const double* cost, std::vector<int> groups,
                 std::vector<Resource> resources)
    : n_(n),
      cost_(cost),
      groups_(std::move(groups)),
      group_count_(std::ranges::max(groups_) + 1),
      group_members_(group_count_),
      resources_(std::move(resources)),
      neighbours_(std::size_t(n) * memory_words()) {
  for (int v = 0; v < n_; ++v) group_members_[groups_[v]].push_back(v);
  for (Resource& resource : resources_) {
    const Window depot = resource.windows[kForward].hull[kDepot];
    resource.mirror = depot.low + depot.high;
    // Mirroring about a huge limit would round small windows away, and negating is exact. The main
    // resource needs one range for both directions, and equal windows keep a network symmetric.
    auto differs = [depot](Window own) { return own.low != depot.low || own.high != depot.high; };
    if (&resource != &resources_.front() && !resource.priced &&
        std::ranges::any_of(resource.windows[kForward].hull, differs))
      resource.mirror = 0;
    resource.windows[kBackward] = mirrored(resource.windows[kForward], resource.mirror);
    if (!resource.priced && resource.resets.empty()) tighten(resource);
  }

  const Resource& main = resources_.front();
  for (auto& least : least_use_) least.assign(n_, kInfinity);
  for (auto& expiries : expiries_) expiries.resize(n_);
  std::vector<Arc> arcs;
  for (int i = 0; i < n_; ++i)
    for (int j = 0; j < n_; ++j) {
      auto allows = [&](const Resource& r) {
        const Windows& windows = r.windows[kForward];
        const double least = r.resets_at(i) ? 0 : windows.hull[i].low;
        return r.priced || windows.wait(j, least + r.use[pair(i, j)]) < kInfinity;
      };
      if (i == j || !std::isfinite(cost_[pair(i, j)]) || !std::ranges::all_of(resources_, allows))
        continue;
      arcs.push_back({i, j, main.windows[kForward].hull[j]});
      least_use_[kForward][i] = std::min(least_use_[kForward][i], main.use[pair(i, j)]);
      least_use_[kBackward][j] = std::min(least_use_[kBackward][j], main.use[pair(i, j)]);
    }
  set_arcs(std::move(arcs));
}

// Dijkstra's algorithm, since a detour may beat the direct arc.
std::vector<double> Network::earliest(const Resource& resource, Direction direction) const {
  const Windows& windows = resource.windows[direction];
  std::vector<double> value(n_, kInfinity);
  std::vector<bool> settled(n_);
  value[kDepot] = windows.hull[kDepot].low;
  for (int from = kDepot; from >= 0;) {
    settled[from] = true;
    int next = -1;
    for (int to = 0; to < n_; ++to) {
      if (settled[to]) continue;
      const std::size_t arc = direction == kForward ? pair(from, to) : pair(to, from);
      if (std::isfinite(cost_[arc]))
        value[to] = std::min(value[to], windows.wait(to, value[from] + resource.use[arc]));
      if (value[to] < (next < 0 ? kInfinity : value[next])) next = to;
    }
    from = next;
  }
  return value;
}

void Network::tighten(Resource& resource) const {
  const std::vector<double> ahead = earliest(resource, kForward);
  const std::vector<double> behind = earliest(resource, kBackward);
  for (int v = 1; v < n_; ++v) {
    Window& hull = resource.windows[kForward].hull[v];
    hull = {ahead[v], std::min(hull.high, resource.mirror - behind[v])};
    if (hull.low > hull.high) hull = {kInfinity, -kInfinity};
  }
  resource.windows[kBackward] = mirrored(resource.windows[kForward], resource.mirror);
}

Window Network::window(const Arc& arc, Direction direction) const {
  if (direction == kForward) return arc.window;
  const Resource& main = resources_.front();
  const double base = main.mirror + main.use[pair(arc.tail, arc.head)];
  const Window hull = main.windows[kBackward].hull[arc.tail];
  return {std::max(hull.low, base - arc.window.high), std::min(hull.high, base - arc.window.low)};
}

void Network::set_arcs(std::vector<Arc> arcs) {
  arcs_ = std::move(arcs);
  arc_at_.assign(pair(n_, 0), -1);
  for (int a = 0; a < std::ssize(arcs_); ++a) arc_at_[pair(arcs_[a].tail, arcs_[a].head)] = a;
  for (Direction direction : {kForward, kBackward}) {
    std::vector<std::vector<std::pair<double, int>>> leaving(n_);
    for (int a = 0; a < std::ssize(arcs_); ++a) {
      const Arc& arc = arcs_[a];
      leaving[direction == kForward ? arc.tail : arc.head].emplace_back(
          resources_[0].use[pair(arc.tail, arc.head)] - window(arc, direction).high, a);
    }
    order_[direction].clear();
    order_[direction].reserve(arcs_.size());
    for (auto& keyed : leaving) {
      std::ranges::sort(keyed);
      for (const auto& [key, a] : keyed) order_[direction].push_back(a);
    }
  }
}

void Network::set_neighbours(const bool* by_vertex_and_group) {
  std::ranges::fill(neighbours_, 0);
  for (int v = 1; v < n_; ++v)
    for (int g = 0; g < group_count_; ++g)
      if (by_vertex_and_group[std::size_t(v) * group_count_ + g])
        set_bit(&neighbours_[v * memory_words()], g);
  for (Direction direction : {kForward, kBackward})
    for (int v = 1; v < n_; ++v) {
      std::vector<Expiry>& own = expiries_[direction][v];
      own.clear();
      for_each_bit(neighbours(v), memory_words(), [&](int g) {
        if (g != group(v)) own.push_back({expiry(direction, v, g), g});
      });
      std::ranges::sort(own, {}, &Expiry::value);
    }
}

// Any way to a vertex is the direct arc, or at least two arcs: no triangle inequality is assumed.
double Network::expiry(Direction direction, int vertex, int group) const {
  const Resource& main = resources_.front();
  double last = -kInfinity;
  for (int target : group_members_[group]) {
    const double direct =
        main.use[direction == kForward ? pair(vertex, target) : pair(target, vertex)];
    const double detour = least_use_[direction][vertex] + least_use_[1 - direction][target];
    last = std::max(last, main.windows[direction].hull[target].high - std::min(direct, detour));
  }
  return last;
}

double Network::evaluate(Path path, std::vector<std::uint8_t>& failed) const {
  double total = 0;
  for_each_arc(path, [&](int i, int j) { total += cost(i, j); });
  for (std::size_t k = 0; k < resources_.size(); ++k) {
    const Resource& resource = resources_[k];
    const Windows& windows = resource.windows[kForward];
    double value = windows.hull[kDepot].low;
    for_each_arc(path, [&](int i, int j) {
      value += resource.use[pair(i, j)];
      if (!resource.priced) value = windows.wait(j, value);
      if (resource.resets_at(j) && value < kInfinity) value = 0;
    });
    if (resource.priced) {
      total += resource.price(value);
    } else if (value == kInfinity) {
      failed[k] = true;
      total = kInfinity;
    }
  }
  return total;
}

bool Network::admits(Path path) const {
  const Resource& main = resources_.front();
  double value = main.windows[kForward].hull[kDepot].low;
  std::vector<Word> memory(memory_words());
  bool admitted = true;
  for_each_arc(path, [&](int i, int j) {
    const int a = find(i, j);
    if (a < 0 || (group(i) != group(j) && has_bit(memory.data(), group(j)))) admitted = false;
    if (!admitted) return;
    value =
        main.windows[kForward].wait(j, std::max(value + main.use[pair(i, j)], arcs_[a].window.low));
    admitted = value <= arcs_[a].window.high;
    for (int w = 0; w < memory_words(); ++w) memory[w] &= neighbours(j)[w];
    if (group(j) != 0) set_bit(memory.data(), group(j));
  });
  return admitted;
}

}  // namespace bp
