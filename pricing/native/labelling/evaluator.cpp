#include "pricing/native/labelling/evaluator.hpp"

#include <numeric>

namespace bp {
namespace {

// The detours that a replan tries between two stops, and the most that are kept for a pair.
constexpr int kDetours = 5;
constexpr std::size_t kKeptDetours = 128, kKeptPairs = 100'000;
// With more labels than this at a waypoint, each further one asks whether the solve is to stop.
constexpr std::size_t kManyLabels = 32;

}  // namespace

Evaluator::Evaluator(const Network& network, const Request& request, std::vector<int> hosts,
                     std::vector<int> later)
    : network_(network),
      stop_(request.stop),
      no_cuts_(network.size(), {}, {}),
      graph_(network, kForward, network.costs(), no_cuts_, request),
      first_move_(network.pair(network.size(), 0) + 2),
      hosts_(std::move(hosts)),
      later_(std::move(later)),
      earliest_(network.size()),
      first_night_(network.group_count()),
      labels_(graph_.layout().bytes(), request.stop),
      nothing_open_(network.memory_words()),
      extension_work_(20 + graph_.layout().bytes() / 6.0 + graph_.extension_work()) {
  const int n = network.size();
  for (int v = 0; v < n; ++v)
    for (const Move& move : graph_.moves(v)) ++first_move_[network.pair(v, move.to) + 2];
  std::partial_sum(first_move_.begin(), first_move_.end(), first_move_.begin());
  moves_.resize(first_move_.back());
  for (int v = 0; v < n; ++v)
    for (const Move& move : graph_.moves(v))
      moves_[first_move_[network.pair(v, move.to) + 1]++] = graph_.index(move);

  for (int v = n - 1; v > kDepot; --v)
    if (hosts_[v]) later_[v] = std::exchange(first_night_[hosts_[v]], v);
  std::iota(earliest_.begin(), earliest_.end(), 0);
  std::vector<bool> usable(n);
  for (int v = 1; v < n; ++v) {
    if (later_[v]) earliest_[later_[v]] = earliest_[v];
    has_nights_ |= hosts_[v] != 0;
    if (!network.group(v) && !hosts_[v] && !graph_.moves(v).empty()) usable[earliest_[v]] = true;
  }
  for (int v = 1; v < n; ++v)
    if (usable[v]) waypoints_.push_back(v);
  for (const Resource& resource : network.resources())
    extension_work_ += resource.extension ? 30 : 0;
  restart();
}

void Evaluator::restart() {
  labels_.clear();
  graph_.start(labels_.draft());
  labels_.commit();
}

void Evaluator::waypoints_near(int from, int to, int count, const std::vector<bool>& closed,
                               std::vector<int>& near) {
  near.clear();
  // Nothing comes between the orders of one customer.
  if (waypoints_.empty() || (network_.group(from) && network_.group(from) == network_.group(to)))
    return;
  work_ += 40;
  if (detours_.size() > kKeptPairs) detours_.clear();
  auto& detours = detours_[network_.pair(from, to)];
  if (detours.empty()) {
    const double* use = network_.resources().front().use;
    for (int w : waypoints_)
      detours.emplace_back(use[network_.pair(from, w)] + use[network_.pair(w, to)], w);
    std::ranges::sort(detours);
    detours.resize(std::min(detours.size(), kKeptDetours));
    detours.shrink_to_fit();
  }
  double last = -kInfinity;
  for (const auto& [detour, w] : detours) {
    if (!closed.empty() && closed[w]) continue;
    if (std::exchange(last, detour) < detour && count-- == 0) break;
    near.push_back(w);
  }
}

bool Evaluator::advance(int id, int vertex, Set& into, double ceiling) {
  const std::size_t pair = network_.pair(labels_[id].vertex, vertex);
  bool extended = false;
  work_ += 8;
  for (int at = first_move_[pair]; at < first_move_[pair + 1]; ++at) {
    const Move& move = graph_.move(moves_[at]);
    Label& label = labels_.draft();
    const Label& parent = labels_[id];
    if (parent.cost + move.cost >= ceiling) return true;
    if (parent.values()[0] + move.use > move.window.high) continue;
    work_ += extension_work_ + 15 * into.size();
    if (!graph_.extend_along_arc(parent, move, label)) continue;
    extended = true;
    label.parent = id;
    auto beats = [&](const Label& a, const Label& b) {
      return graph_.dominates(a, b, nothing_open_.data());
    };
    if (std::ranges::any_of(into, [&](int other) { return beats(labels_[other], label); }))
      continue;
    std::erase_if(into, [&](int other) { return beats(label, labels_[other]); });
    into.push_back(labels_.commit());
  }
  return extended;
}

bool Evaluator::enter(int id, int stop, Set& into, double ceiling) {
  if (!later_[stop]) return advance(id, stop, into, ceiling);
  const Resource& main = network_.resources().front();
  const double now = labels_[id].values()[0];
  const double arrival = now + main.use[network_.pair(labels_[id].vertex, stop)];
  for (bool tried = false; stop; stop = later_[stop]) {
    const Window& day = main.windows[kForward].hull[stop];
    if (day.high < now) continue;
    if (std::exchange(tried, true) && day.low > arrival) break;
    if (advance(id, stop, into, ceiling)) return true;
  }
  return false;
}

// It is best to drive on before the night, if the day allows that.
bool Evaluator::reach(int id, int stop, Set& into, double ceiling) {
  if (enter(id, stop, into, ceiling)) return true;
  const int here = network_.group(labels_[id].vertex), ahead = network_.group(stop);
  if (!has_nights_ || (here && here == ahead)) return false;
  for (bool arrived = false;; id = asleep_.front()) {
    const int vertex = labels_[id].vertex;
    asleep_.clear();
    for (int group : {ahead, hosts_[vertex] ? hosts_[vertex] : network_.group(vertex)})
      if (first_night_[group] && enter(id, first_night_[group], asleep_)) break;
    if (asleep_.empty()) return false;
    for (int rested : asleep_) arrived |= enter(rested, stop, into, ceiling);
    if (arrived) return true;
  }
}

Evaluator::Front Evaluator::step(Front from, int stop) {
  reached_.clear();
  for (int id = from.begin; id < from.end; ++id) reach(id, stop, reached_);
  if (reached_.empty()) return {};
  const int count = static_cast<int>(reached_.size());
  if (reached_.back() - reached_.front() + 1 == count)
    return {reached_.front(), reached_.back() + 1, from.shift};
  for (int id : reached_) {
    labels_.draft();
    labels_.add(labels_[id]);
  }
  return {labels_.size() - count, labels_.size(), from.shift};
}

std::optional<double> Evaluator::lead(Front a, Front b) const {
  if (a.empty() || a.end - a.begin != b.end - b.begin) return std::nullopt;
  const double more = labels_[a.begin].cost - labels_[b.begin].cost;
  for (int k = 0; k < a.end - a.begin; ++k) {
    const Label &mine = labels_[a.begin + k], &theirs = labels_[b.begin + k];
    if (mine.values()[0] != theirs.values()[0] || mine.vertex != theirs.vertex ||
        std::abs(mine.cost - theirs.cost - more) > Graph::noise_of(mine.cost) ||
        std::memcmp(mine.values(), theirs.values(), graph_.layout().bytes() - sizeof(Label)))
      return std::nullopt;
  }
  return more + a.shift - b.shift;
}

// Of equally cheap routes, the one with the most room left in its tariff band comes first.
double Evaluator::rank(int id) const {
  double priced = 0;
  for (std::size_t r = 0; const Resource& resource : network_.resources()) {
    if (resource.priced && resource.mirror > 0) priced += labels_[id].values()[r] / resource.mirror;
    ++r;
  }
  return final_cost(id) * (1 + 1e-12 * priced) + 1e-100 * priced;
}

int Evaluator::cheapest(Front home) const {
  int best = home.begin;
  for (int id = home.begin + 1; id < home.end; ++id)
    if (rank(id) < rank(best)) best = id;
  return best;
}

std::vector<std::int32_t> Evaluator::path_to(int id) const {
  std::vector<std::int32_t> path;
  labels_.trace(labels_[id].parent, path);
  std::ranges::reverse(path);
  return path;
}

void Evaluator::stops_of(Path path, std::vector<std::int32_t>& stops) const {
  auto is_not_hosted = [&](int vertex) { return !hosts_[vertex]; };
  stops.clear();
  for (auto at = path.begin(); at != path.end(); ++at) {
    if (const int host = hosts_[*at]) {
      const auto next = std::find_if(at, path.end(), is_not_hosted);
      if (next != path.end() && network_.group(*next) == host) continue;
      if (!stops.empty() && network_.group(stops.back()) == host) continue;
    }
    stops.push_back(earliest_[*at]);
  }
}

double Evaluator::cost(Path path) {
  restart();
  Set set{0}, next;
  for_each_arc(path, [&](int, int head) {
    next.clear();
    for (int id : set) advance(id, head, next);
    std::swap(set, next);
  });
  double least = kInfinity;
  for (int id : set) least = std::min(least, final_cost(id));
  return least;
}

// A small allowance for detours rules out most waypoints at once, so those are tried first.
Evaluator::Route Evaluator::replan(Path path, double ceiling, const std::vector<bool>& closed) {
  constexpr std::size_t kLongRoute = 10;
  std::vector<int> stops;
  std::ranges::copy_if(path, std::back_inserter(stops), [&](int v) { return network_.group(v); });
  double arcs = 0;
  for_each_arc(stops, [&](int i, int j) { arcs += network_.cost(i, j); });
  stops.push_back(kDepot);
  const bool is_dear = arcs > 0 && arcs < kInfinity;
  for (double share = 0.02; is_dear && stops.size() > kLongRoute && share < 1; share *= 3) {
    if (ceiling < kInfinity) break;
    if (Route found = plan(stops, arcs * share, closed); found.cost < kInfinity) return found;
  }
  Route found = plan(stops, arcs < kInfinity ? ceiling - arcs : kInfinity, closed);
  return found.cost < ceiling ? found : Route{};
}

Evaluator::Route Evaluator::plan(Path stops, double allowance, const std::vector<bool>& closed) {
  const int kept = labels_.size();
  Set set{0}, next, fresh;
  std::vector<int> near;
  int last = kDepot;
  double ceiling = allowance;
  work_ += 300;
  for (int stop : stops) {
    if (set.empty()) break;
    stop_->enforce();
    work_ += 100;
    ceiling += network_.cost(last, stop);
    waypoints_near(std::exchange(last, stop), stop, kDetours, closed, near);
    between_.resize(std::max(between_.size(), near.size()));
    for (Set& each : between_) each.clear();
    for (fresh = set; !fresh.empty();) {
      const int first_new = labels_.size();
      for (std::size_t w = 0; w < near.size(); ++w) {
        const double onward = network_.cost(near[w], stop);
        for (int id : fresh) {
          if (between_[w].size() > kManyLabels) stop_->enforce();
          reach(id, near[w], between_[w], ceiling - (onward < kInfinity ? onward : 0));
        }
      }
      fresh.clear();
      for (const Set& each : between_)
        std::ranges::copy_if(each, std::back_inserter(fresh),
                             [&](int id) { return id >= first_new; });
    }
    next.clear();
    for (int id : set) reach(id, stop, next);
    for (const Set& each : between_)
      for (int id : each) reach(id, stop, next);
    std::swap(set, next);
  }
  Route best;
  if (!set.empty()) {
    const int id = std::ranges::min(set, {}, [&](int each) { return rank(each); });
    best = {final_cost(id), path_to(id)};
  }
  // With no label to keep, the extensions may drop what they hold as well.
  kept > 1 ? forget_from(kept) : restart();
  return best;
}

}  // namespace bp
