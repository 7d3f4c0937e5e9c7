#include "pricing/native/search/vehicle.hpp"

#include <optional>

namespace bp::search {
namespace {

// How many stops may be dropped to reach a waypoint, before the waypoint is dropped instead.
constexpr int kMostGivenUp = 4;

// What each vertex adds to a resource, if that does not depend on the stops around it.
std::optional<std::vector<double>> demands_of(const Network& network, const Resource& resource) {
  auto use = [&](int i, int j) { return resource.use[network.pair(i, j)]; };
  std::vector<double> demands;
  for (int i = 0; i < network.size(); ++i) {
    for (int j = 0; j < network.size(); ++j) {
      const double parts = use(i, kDepot) + use(kDepot, j) - use(kDepot, kDepot);
      if (std::abs(use(i, j) - parts) > Graph::noise_of(parts)) return std::nullopt;
    }
    demands.push_back(use(i, kDepot) + use(kDepot, i) - use(kDepot, kDepot));
  }
  return demands;
}

}  // namespace

Vehicle::Vehicle(Evaluator& evaluator, double fixed_cost, const double* distance, double tie_break)
    : evaluator_(&evaluator),
      network_(&evaluator.network()),
      fixed_cost_(fixed_cost),
      distance_(distance),
      tie_break_(tie_break) {
  for (int r = 0; r < std::ssize(network_->resources()); ++r) {
    const Resource& resource = network_->resources()[r];
    exact_ &= !resource.extension && resource.windows[kForward].gaps.empty();
    resets_ |= !resource.resets.empty();
    if (resource.priced) {
      // Under a rate, the last step only makes up for the tolerance, and begins no band.
      const std::size_t steps = resource.steps.size() - (resource.rate && !resource.steps.empty());
      const Step last = steps ? resource.steps[steps - 1] : Step{1, 0};
      const double slope = last.after > 0 ? last.price / last.after : 0;
      priced_.push_back({&resource, r, slope, resource.mirror / (steps + 1)});
      continue;
    }
    const auto demands = resource.resets.empty() ? demands_of(*network_, resource) : std::nullopt;
    if (demands && r > 0 && std::ranges::max(*demands) == 0) continue;
    if (demands) loads_.push_back({static_cast<int>(limits_.size()), *demands});
    limits_.push_back({&resource, r});
  }
  exact_ &= !evaluator.has_waypoints();
}

// Takes labels that have reached the last stop home, and prices the route.
bool Vehicle::finish(Labelled& route) {
  const Evaluator::Front home = evaluator_->step(route.fronts.back(), kDepot);
  if (home.empty()) return false;
  const int id = evaluator_->cheapest(home);
  route.fronts.push_back({id, id + 1, home.shift});
  const Label& label = evaluator_->label(id);
  route.price = {fixed_cost_ + label.cost + home.shift};
  for (const Priced& priced : priced_)
    add_priced(route.price, priced, label.values()[priced.index]);
  if (tie_break_ > 0) route.price.ramp += tie_break_ * detour(distance_, 0, route.stops, 0);
  return true;
}

// If the last labels of `route` are like those of `old` at a position, as they are after a night,
// it takes over those of the stops that follow.
bool Vehicle::rejoin(const Labelled& old, int position, Labelled& route) const {
  const auto lead = evaluator_->lead(route.fronts.back(), old.fronts[position]);
  for (std::size_t at = position + 1; lead && at <= old.stops.size(); ++at) {
    route.fronts.push_back(old.fronts[at]);
    route.fronts.back().shift += *lead;
  }
  return lead.has_value();
}

bool Vehicle::label(Labelled& route) {
  route.price = {};
  route.fronts.assign(1, evaluator_->start());
  work_ += 30;
  for (int stop : route.stops) {
    route.fronts.push_back(evaluator_->step(route.fronts.back(), stop));
    if (route.fronts.back().empty()) return false;
  }
  return !route.stops.empty() && finish(route);
}

bool Vehicle::splice(const Labelled& route, int leg, int removed, Path block, double allowance,
                     Labelled& result) {
  const int kept = evaluator_->label_count();
  const int count = static_cast<int>(route.stops.size());
  auto least = [&](Evaluator::Front front) {
    double cost = kInfinity;
    for (int id = front.begin; id < front.end; ++id)
      cost = std::min(cost, evaluator_->label(id).cost);
    return cost + front.shift;
  };
  work_ += 60;
  result.price = {};
  result.fronts.assign(route.fronts.begin(), route.fronts.begin() + leg + 1);
  for (int stop : block) result.fronts.push_back(evaluator_->step(result.fronts.back(), stop));
  bool alive = !result.fronts.back().empty();
  for (int at = leg + removed; alive && at < count; ++at) {
    result.fronts.push_back(evaluator_->step(result.fronts.back(), route.stops[at]));
    alive = least(result.fronts.back()) - least(route.fronts[at + 1]) < allowance;
    if (alive && rejoin(route, at + 1, result)) break;
  }
  if (alive) {
    result.stops.assign(route.stops.begin(), route.stops.begin() + leg);
    result.stops.insert(result.stops.end(), block.begin(), block.end());
    result.stops.insert(result.stops.end(), route.stops.begin() + leg + removed, route.stops.end());
    if (!result.stops.empty() && finish(result)) return true;
  }
  evaluator_->forget_from(kept);
  return false;
}

void Vehicle::mend(Labelled& route, const Labelled* old, Stops& dropped) {
  Stops& stops = route.stops;
  auto is_order = [&](int vertex) { return network_->group(vertex) != 0; };
  auto back_up = [&] {
    if (is_order(stops.back())) dropped.push_back(stops.back());
    stops.pop_back();
    route.fronts.pop_back();
  };
  // How many of the first and of the last stops are those of the old route.
  const int same = old ? std::ranges::mismatch(stops, old->stops).in1 - stops.begin() : 0;
  const int ending =
      old ? std::mismatch(stops.rbegin(), stops.rend(), old->stops.rbegin(), old->stops.rend())
                    .first -
                stops.rbegin()
          : 0;
  route.fronts.assign(1, evaluator_->start());
  if (old) route.fronts.assign(old->fronts.begin(), old->fronts.begin() + same + 1);
  kept_.assign(stops.begin() + same, stops.end());
  stops.resize(same);
  route.price = {};
  work_ += 50;
  for (int left = static_cast<int>(kept_.size()); int stop : kept_) {
    --left;
    const int most = is_order(stop) ? 0 : std::min<int>(kMostGivenUp, stops.size());
    Evaluator::Front front;
    int back = 0;
    while ((front = evaluator_->step(route.fronts[stops.size() - back], stop)).empty() &&
           back < most)
      ++back;
    if (front.empty()) {
      if (is_order(stop)) dropped.push_back(stop);
      continue;
    }
    while (back-- > 0) back_up();
    stops.push_back(stop);
    route.fronts.push_back(front);
    if (left < ending && rejoin(*old, static_cast<int>(old->stops.size()) - left, route)) {
      stops.insert(stops.end(), kept_.end() - left, kept_.end());
      break;
    }
  }
  while (std::ranges::any_of(stops, is_order)) {
    if (finish(route)) return;
    back_up();
  }
  stops.clear();
}

void Vehicle::survey(Profile& route) {
  const int positions = static_cast<int>(route.fronts.size());
  const std::size_t count = limits_.size();
  route.vertices.resize(positions);
  route.legs.resize(positions - 1);
  route.earliest.resize(positions * count);
  route.latest.resize(positions * count);
  work_ += 60 + positions * (8 + 6.0 * count);
  for (int at = 0; at < positions; ++at) {
    const Evaluator::Front front = route.fronts[at];
    const Label& first = evaluator_->label(front.begin);
    route.vertices[at] = first.vertex;
    for (std::size_t l = 0; l < count; ++l) {
      double value = first.values()[limits_[l].index];
      for (int id = front.begin + 1; id < front.end; ++id)
        value = std::min(value, evaluator_->label(id).values()[limits_[l].index]);
      route.earliest[at * count + l] = value;
    }
  }
  for (std::size_t l = 0; l < count; ++l)
    route.latest[(positions - 1) * count + l] =
        limits_[l].resource->windows[kForward].hull[kDepot].high;
  route.room.assign(loads_.size(), 0.0);
  for (int leg = positions - 2; leg >= 0; --leg) {
    const int tail = route.vertices[leg];
    const std::size_t pair = network_->pair(tail, route.vertices[leg + 1]);
    const double cost = network_->costs()[pair];
    route.legs[leg] = cost < kInfinity ? cost : 0;
    for (std::size_t l = 0; l < count; ++l) {
      const Resource& resource = *limits_[l].resource;
      const std::vector<Window>& hull = resource.windows[kForward].hull;
      double latest = route.latest[(leg + 1) * count + l] - resource.use[pair];
      // A night at a customer's address can move along the route, but it lasts as long anywhere.
      if (l == 0 && evaluator_->has_nights()) {
        const Label* night = &evaluator_->label(route.fronts[leg + 1].begin);
        while (night = &evaluator_->label(night->parent),
               evaluator_->host(night->vertex) && night->vertex != tail)
          latest -= std::max(0.0, night->values()[0] - hull[night->vertex].high);
      }
      if (!resource.resets.empty() && resource.resets[tail]) latest = kInfinity;
      route.latest[leg * count + l] = std::min(hull[tail].high, latest + Graph::noise_of(latest));
    }
    for (std::size_t k = 0; k < loads_.size(); ++k) {
      const std::size_t at = leg * count + loads_[k].limit;
      const double use = limits_[loads_[k].limit].resource->use[pair];
      route.room[k] = std::max(route.room[k], route.latest[at + count] - route.earliest[at] - use);
    }
  }
  route.totals.clear();
  for (const Priced& priced : priced_)
    route.totals.push_back(detour(priced.resource->use, kDepot, route.stops, kDepot));
}

bool Vehicle::has_room(const Profile& route, Path block) const {
  work_ += 5;
  for (std::size_t k = 0; k < loads_.size(); ++k) {
    double demand = 0;
    for (int vertex : block) demand += loads_[k].demands[vertex];
    if (demand - Graph::noise_of(demand) > route.room[k]) return false;
  }
  return true;
}

bool Vehicle::resumes(const Profile& route, int leg, Evaluator::Front front) const {
  for (int id = front.begin; id < front.end; ++id) {
    const Label& label = evaluator_->label(id);
    const double use =
        limits_[0].resource->use[network_->pair(label.vertex, route.vertices[leg + 1])];
    if (label.values()[0] + use <= route.latest[(leg + 1) * limits_.size()]) return true;
  }
  return false;
}

Price Vehicle::sums(Path stops, bool bare) {
  kept_.clear();
  for (int stop : stops)
    if (!bare || network_->group(stop)) kept_.push_back(stop);
  work_ += 20 + 4.0 * stops.size() * (1 + priced_.size());
  Price price{fixed_cost_};
  for_each_arc(kept_, [&](int i, int j) {
    if (network_->cost(i, j) < kInfinity) price.base += network_->cost(i, j);
  });
  for (const Priced& priced : priced_)
    add_priced(price, priced, detour(priced.resource->use, kDepot, kept_, kDepot));
  if (tie_break_ > 0) price.ramp += tie_break_ * detour(distance_, kDepot, kept_, kDepot);
  return price;
}

}  // namespace bp::search
