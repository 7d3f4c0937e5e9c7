// A vehicle type as the search sees it: exact labels along stops, and quick screens before them.
#pragma once

#include "pricing/native/labelling/evaluator.hpp"

namespace bp::search {

using Stops = std::vector<std::int32_t>;

// What a route costs. Steps give a search no direction, so it is guided by a blend of them and a
// `ramp`, on which each step is spread over the band after it.
struct Price {
  double base = kInfinity;
  double steps = 0;
  double ramp = 0;

  double cost() const { return base + steps; }
  double guide(double smoothing) const { return base + steps + smoothing * (ramp - steps); }
};

// Stops with their labels on one vehicle type. A route's positions are the depot, the stops and the
// depot again, and leg k leads from position k to position k + 1.
struct Labelled {
  Stops stops;
  std::vector<Evaluator::Front> fronts;  // by position
  Price price;

  bool feasible() const { return price.base < kInfinity; }
};

// A labelled route with what it takes to screen a change to one leg in constant time.
struct Profile : Labelled {
  int epoch = -1;                        // of the labels
  std::vector<int> vertices;             // by position
  std::vector<double> legs;              // their costs
  std::vector<double> earliest, latest;  // by position and then limit: the values it may have
  std::vector<double> room;              // by load: the most that any leg can still take on
  std::vector<double> totals;            // by priced resource
};

// The screens use each resource's sums and windows, and leave its rule to the labels.
class Vehicle {
 public:
  // `distance` is by pair of vertices, and each unit of it adds `tie_break` to the ramp.
  Vehicle(Evaluator& evaluator, double fixed_cost, const double* distance, double tie_break);

  // This much of the ramp rises from a length of 0, so that the shorter route wins in any band.
  // Routes must be labelled anew once it has changed.
  double even_share = 0;

  Evaluator& evaluator() const { return *evaluator_; }
  const Network& network() const { return *network_; }
  double fixed_cost() const { return fixed_cost_; }
  double work() const { return work_ + evaluator_->work(); }
  // Whether a change that passes the screens is feasible, and costs what `estimate` says.
  bool screens_are_exact() const { return exact_; }
  // Whether a waypoint can let a route take on what the screens refuse without one.
  bool waypoints_make_room() const { return resets_ || evaluator_->has_nights(); }

  // Labels the stops, and says whether they are feasible.
  bool label(Labelled& route);
  // Labels `route` with `block` in place of the `removed` stops after position `leg`. It gives up
  // once the labels cost `allowance` more than they did before.
  bool splice(const Labelled& route, int leg, int removed, Path block, double allowance,
              Labelled& result);
  // Labels the stops, leaving out those that break a rule. Their orders are added to `dropped`.
  // `old` is null, or a route whose labels serve where its stops are the same.
  void mend(Labelled& route, const Labelled* old, Stops& dropped);
  // Completes a profile whose stops are labelled.
  void survey(Profile& route);

  // Whether the loads leave room for `block` on some leg, and all limits on a given one. With
  // `any_day` the main resource is not asked.
  bool has_room(const Profile& route, Path block) const;
  bool fits(const Profile& route, int leg, Path block, bool any_day) const;
  // Whether some label can go on to the end of a leg and the rest, as far as the main resource
  // says.
  bool resumes(const Profile& route, int leg, Evaluator::Front front) const;
  // What `block` on a leg adds to the guide, apart from the costs of rules.
  double estimate(const Profile& route, int leg, Path block, double smoothing) const;
  // Of that, what priced resources charge, and the sum of the shares that it takes of the room that
  // each limit has on this leg.
  double surcharge(const Profile& route, int leg, Path block) const;
  double share_of_room(const Profile& route, int leg, Path block) const;
  // The price of stops by their arcs alone, and with `bare` of their orders alone.
  Price sums(Path stops, bool bare);

 private:
  struct Limit {
    const Resource* resource;
    int index;
  };
  struct Load {
    int limit;
    std::vector<double> demands;  // by vertex
  };
  struct Priced {
    const Resource* resource;
    int index;
    double slope;
    double band;  // the mean distance between two steps
  };

  bool rejoin(const Labelled& old, int position, Labelled& route) const;
  bool finish(Labelled& route);
  double detour(const double* matrix, int tail, Path block, int head) const;
  void add_priced(Price& price, const Priced& priced, double total) const;

  Evaluator* evaluator_;
  const Network* network_;
  double fixed_cost_;
  const double* distance_;
  double tie_break_;
  std::vector<Limit> limits_;  // the main resource first
  std::vector<Load> loads_;    // the limits to which a stop adds the same wherever it is
  std::vector<Priced> priced_;
  bool exact_ = true, resets_ = false;
  Stops kept_;
  mutable double work_ = 0;
};

inline double Vehicle::detour(const double* matrix, int tail, Path block, int head) const {
  double sum = matrix[network_->pair(tail, block.front())];
  for (std::size_t k = 1; k < block.size(); ++k)
    sum += matrix[network_->pair(block[k - 1], block[k])];
  return sum + matrix[network_->pair(block.back(), head)];
}

inline void Vehicle::add_priced(Price& price, const Priced& priced, double total) const {
  const Resource& resource = *priced.resource;
  price.base += resource.rate * std::max(0.0, total - resource.mirror);
  double stepped = 0, spread = 0;
  for (const Step& step : resource.steps) {
    if (total <= step.after) break;
    spread += (step.price - stepped) * std::min(1.0, (total - step.after) / priced.band);
    stepped = step.price;
  }
  price.steps += stepped;
  const double even = priced.slope * std::min(total, resource.mirror);
  price.ramp += spread + even_share * (even - spread);
}

inline bool Vehicle::fits(const Profile& route, int leg, Path block, bool any_day) const {
  const std::size_t count = limits_.size();
  for (std::size_t l = any_day; l < count; ++l) {
    const Resource& resource = *limits_[l].resource;
    double value = route.earliest[leg * count + l];
    int tail = route.vertices[leg];
    work_ += 4;
    for (int vertex : block) {
      const Window& window = resource.windows[kForward].hull[vertex];
      value = std::max(value + resource.use[network_->pair(tail, vertex)], window.low);
      if (value > window.high) return false;
      if (resets_ && !resource.resets.empty() && resource.resets[vertex]) value = 0;
      tail = vertex;
    }
    value += resource.use[network_->pair(tail, route.vertices[leg + 1])];
    if (value > route.latest[(leg + 1) * count + l]) return false;
  }
  return true;
}

inline double Vehicle::estimate(const Profile& route, int leg, Path block, double smoothing) const {
  const int tail = route.vertices[leg], head = route.vertices[leg + 1];
  const double arcs = detour(network_->costs(), tail, block, head) - route.legs[leg];
  work_ += 4;
  if (priced_.empty() && tie_break_ == 0) return arcs;
  work_ += 12;
  const std::size_t skipped = network_->pair(tail, head);
  Price before{0}, after{arcs};
  for (std::size_t p = 0; p < priced_.size(); ++p) {
    const double* use = priced_[p].resource->use;
    add_priced(before, priced_[p], route.totals[p]);
    add_priced(after, priced_[p], route.totals[p] + detour(use, tail, block, head) - use[skipped]);
  }
  if (tie_break_ > 0)
    after.ramp += tie_break_ * (detour(distance_, tail, block, head) - distance_[skipped]);
  return after.guide(smoothing) - before.guide(smoothing);
}

inline double Vehicle::surcharge(const Profile& route, int leg, Path block) const {
  if (priced_.empty()) return 0;
  const double arcs =
      detour(network_->costs(), route.vertices[leg], block, route.vertices[leg + 1]);
  return estimate(route, leg, block, 0) - (arcs - route.legs[leg]);
}

inline double Vehicle::share_of_room(const Profile& route, int leg, Path block) const {
  const int tail = route.vertices[leg], head = route.vertices[leg + 1];
  const std::size_t count = limits_.size();
  double total = 0;
  work_ += 5 * count;
  for (std::size_t l = 0; l < count; ++l) {
    const double* use = limits_[l].resource->use;
    const double direct = use[network_->pair(tail, head)];
    const double room =
        route.latest[(leg + 1) * count + l] - route.earliest[leg * count + l] - direct;
    if (const double taken = detour(use, tail, block, head) - direct; taken > 0)
      total += taken / std::max(room, taken);
  }
  return total;
}

}  // namespace bp::search
