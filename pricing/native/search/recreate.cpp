#include "pricing/native/search/recreate.hpp"

namespace bp::search {
namespace {

// The chance to try legs whose day is full.
constexpr double kAnyDayShare = 0.03;
// The routes of so many nearest customers are tried before the others.
constexpr std::size_t kNearCustomers = 30;
// The share of insertions that try every leg of a long route.
constexpr double kThoroughShare = 0.1;
// What one insertion may try: labellings, legs with waypoints, waypoints on each, and replans.
constexpr int kMostTrials = 10, kMostWaypointLegs = 3, kWaypointsOnLeg = 3, kMostReplans = 1;

}  // namespace

Recreate::Recreate(Problem& problem, Plan& plan, Replanner& replanner, Random& random)
    : problem_(problem),
      plan_(plan),
      replanner_(replanner),
      random_(random),
      near_since_(problem.customers.size()) {}

// What it costs to open the facilities at these stops.
double Recreate::tolls(Path stops) const {
  double total = 0;
  if (problem_.opening_costs.empty()) return total;
  for (auto at = stops.begin(); at != stops.end(); ++at)
    if (const int f = problem_.facilities[*at]; f >= 0 && !plan_.is_open(f))
      total += std::find(stops.begin(), at, *at) == at ? problem_.opening_costs[f] : 0;
  return total;
}

double Recreate::funds() const {
  if (budget == kInfinity) return kInfinity;
  double left = budget + Graph::noise_of(budget) - plan_.guide(0);
  for (int type = 0; type < std::ssize(most); ++type)
    left += plan_.count(type) * problem_.vehicles[type].fixed_cost();
  return left;
}

bool Recreate::affords(int slot, int type, double cost) const {
  if (slot >= 0)
    cost -= plan_[slot].own().price.cost() - problem_.vehicles[plan_[slot].type].fixed_cost();
  return cost - problem_.vehicles[type].fixed_cost() <= funds_;
}

bool Recreate::insert(Path block, double ceiling) {
  block_ = block;
  ceiling_ = ceiling;
  funds_ = std::max(0.0, funds());
  any_day_ = problem_.vehicles.front().evaluator().has_nights() && random_.chance(kAnyDayShare);
  best_.price = {};
  options_.clear();
  scanned_.assign(plan_.slots(), false);
  work_ += 150;

  const int drawn = std::exchange(opens, false) ? random_.below(most.size()) : -1;
  for (int type = 0; type < std::ssize(most) && !best_.feasible(); ++type)
    if ((plan_.count(type) < problem_.least[type] || (type == drawn && is_spare(type))) &&
        replanner_.replan(type, block, kInfinity, true, best_)) {
      chosen_ = {0, 0, -1, type, 0, 0, kAlone};
      if (!affords(-1, type, best_.price.cost())) best_.price = {};
    }
  if (!best_.feasible()) {
    const std::vector<int>& near = problem_.customers[problem_.groups[block.front()]].neighbours;
    const std::size_t count = std::min(near.size(), kNearCustomers);
    ++insertions_;
    is_thorough_ = random_.chance(kThoroughShare);
    for (std::size_t k = 0; k < count; ++k) near_since_[near[k]] = insertions_;
    for (std::size_t k = 0; k < count; ++k)
      for (int order : problem_.customers[near[k]].orders) scan_route(plan_.slot_of(order));
    work_ += 4.0 * count;
    for (int slot : plan_.changed()) scan_route(slot);
    try_options();
    if (!best_.feasible())
      for (int slot = 0; slot < plan_.slots(); ++slot) scan_route(slot);
    try_options();
    offer_new_routes();
    try_options();
  }
  if (!best_.feasible()) return false;
  plan_.set(chosen_.kind == kAlone ? plan_.free_slot() : chosen_.slot, chosen_.type, best_);
  return true;
}

void Recreate::offer(const Option& option) {
  if (!(option.estimate < ceiling_)) return;
  work_ += 15;
  options_.push_back(option);
  std::push_heap(options_.begin(), options_.end());
}

// Other types are tried only where the route's own has no room.
void Recreate::scan_route(int slot) {
  if (slot < 0 || scanned_[slot] || !plan_[slot].used()) return;
  scanned_[slot] = true;
  const int own = plan_[slot].type;
  if (scan_legs(slot, own, 0) || !may_leave(own)) return;
  const Price price = plan_[slot].own().price;
  for (int type = 0; type < std::ssize(most); ++type) {
    const double dearer =
        problem_.vehicles[type].fixed_cost() - problem_.vehicles[own].fixed_cost();
    if (type == own || !is_spare(type) || thrift * dearer >= ceiling_) continue;
    // The cheaper types have had their turn in `retype`.
    if (dearer < 0 && is_spare(own)) continue;
    if (const Profile& other = plan_.profile(slot, type); other.feasible())
      scan_legs(slot, type, thrift * (other.price.guide(smoothing) - price.guide(smoothing)));
  }
}

// Whether a leg joins two orders of one customer, which no other stop may part.
bool Recreate::is_within_visit(const Profile& route, int leg) const {
  const int group = problem_.groups[route.vertices[leg]];
  return group && group == problem_.groups[route.vertices[leg + 1]];
}

// Says whether the loads leave room.
bool Recreate::scan_legs(int slot, int type, double surcharge) {
  const Vehicle& vehicle = problem_.vehicles[type];
  const Profile& route = plan_[slot].profiles[type];
  if (!vehicle.has_room(route, block_)) return false;
  const std::vector<int>& vertices = route.vertices;
  const Stops& orders = problem_.customers[problem_.groups[block_.front()]].orders;
  const bool has_waypoints = vehicle.evaluator().has_waypoints();
  const bool splits = std::ssize(problem_.customers) <= problem_.orders();
  int first = 0, last = static_cast<int>(route.stops.size());
  // An order joins those of its customer that the route has, at its place in their sequence.
  bool joins = false;
  for (int order : orders)
    if (orders.size() > 1 && plan_.slot_of(order) == slot && (!joins || order < block_.front())) {
      const auto at = std::ranges::find(route.stops, order) - route.stops.begin();
      first = last = static_cast<int>(at) + (order < block_.front());
      joins = true;
    }
  const double smooth = blend();
  // On a long route, a leg between two far customers is seldom the best.
  const bool is_request = problem_.delivery_of[block_.front()] != 0;
  if (is_request) scan_pairs_of_legs(slot, type, surcharge);
  const bool is_long = !is_thorough_ && !is_request && route.stops.size() > kNearCustomers;
  const auto is_far = [&](int vertex) {
    return problem_.groups[vertex] && near_since_[problem_.groups[vertex]] != insertions_;
  };
  work_ += 10 + last - first;
  for (int leg = first; leg <= last; ++leg) {
    if (is_long && !joins && is_far(vertices[leg]) && is_far(vertices[leg + 1])) continue;
    if (splits && !joins && is_within_visit(route, leg)) continue;
    if (!has_waypoints && !vehicle.fits(route, leg, block_, any_day_)) continue;
    const double estimate = surcharge + vehicle.estimate(route, leg, block_, smooth);
    Option option{estimate, surcharge, slot, type, leg, 0, kPlain};
    if (estimate == kInfinity && has_waypoints) offer_waypoints(option);
    if (estimate >= ceiling_ || random_.chance(blink_share)) continue;
    if (funds_ < kInfinity &&
        !affords(slot, type, route.price.cost() + vehicle.estimate(route, leg, block_, 0)))
      continue;
    if (has_waypoints && !vehicle.fits(route, leg, block_, any_day_)) {
      if (!vehicle.waypoints_make_room()) continue;
      option.kind = kBlocked;
    }
    offer(option);
    if (vehicle.screens_are_exact()) ceiling_ = estimate + Graph::noise_of(1e3 * estimate);
  }
  return !vehicle.waypoints_make_room() && vehicle.screens_are_exact();
}

// Labels go on from each place of the pickup, for as long as the request can stay on board.
void Recreate::scan_pairs_of_legs(int slot, int type, double surcharge) {
  const Vehicle& vehicle = problem_.vehicles[type];
  const Profile& route = plan_[slot].profiles[type];
  Evaluator& evaluator = vehicle.evaluator();
  const Path pickup = block_.first(1), delivery = block_.last(1);
  const int stops = static_cast<int>(route.stops.size()), kept = evaluator.label_count();
  for (int leg = 0; leg < stops; ++leg) {
    if (is_within_visit(route, leg) || !vehicle.fits(route, leg, pickup, any_day_)) continue;
    const double first = surcharge + vehicle.estimate(route, leg, pickup, blend());
    if (first >= ceiling_) continue;
    Evaluator::Front front = evaluator.step(route.fronts[leg], pickup[0]);
    for (int last = leg + 1; last <= stops; ++last) {
      if ((front = evaluator.step(front, route.stops[last - 1])).empty()) break;
      if (is_within_visit(route, last)) continue;
      const double estimate = first + vehicle.estimate(route, last, delivery, blend());
      if (estimate < ceiling_ && !random_.chance(blink_share) &&
          vehicle.resumes(route, last, evaluator.step(front, delivery[0])))
        offer({estimate, surcharge, slot, type, leg, 0, kApart, last});
    }
    evaluator.forget_from(kept);
  }
}

void Recreate::offer_new_routes() {
  for (int type = 0; type < std::ssize(most); ++type) {
    Vehicle& vehicle = problem_.vehicles[type];
    if (!is_spare(type) || thrift * vehicle.fixed_cost() >= ceiling_) continue;
    const double rebate = (thrift - 1) * vehicle.fixed_cost();
    offer({vehicle.sums(block_, false).guide(blend()) + rebate, rebate, -1, type, 0, 0, kAlone});
  }
}

Path Recreate::stops_for(Kind kind, int waypoint) {
  stops_.assign(block_.begin(), block_.end());
  if (kind == kAfterWaypoint) stops_.insert(stops_.begin(), waypoint);
  if (kind == kBeforeWaypoint) stops_.push_back(waypoint);
  return stops_;
}

void Recreate::offer_waypoints(const Option& plain) {
  const Vehicle& vehicle = problem_.vehicles[plain.type];
  const Profile& route = plan_[plain.slot].profiles[plain.type];
  const int tail = route.vertices[plain.leg], head = route.vertices[plain.leg + 1];
  const bool nights = vehicle.evaluator().has_nights();
  const int group = problem_.groups[block_.front()];
  for (Kind kind : {kAfterWaypoint, kBeforeWaypoint}) {
    const bool after = kind == kAfterWaypoint;
    if (problem_.groups[after ? tail : head] == group) continue;
    vehicle.evaluator().waypoints_near(after ? tail : block_.back(), after ? block_.front() : head,
                                       kWaypointsOnLeg, replanner_.closed(), near_);
    for (int waypoint : near_) {
      const Path stops = stops_for(kind, waypoint);
      const double surcharge = plain.surcharge + thrift * tolls(stops);
      const double estimate = surcharge + vehicle.estimate(route, plain.leg, stops, blend());
      if (estimate < ceiling_ && vehicle.fits(route, plain.leg, stops, nights))
        offer({estimate, surcharge, plain.slot, plain.type, plain.leg, waypoint, kind});
    }
  }
}

// Labels an option into `trial_`.
double Recreate::added_by(const Option& option) {
  Vehicle& vehicle = problem_.vehicles[option.type];
  if (option.kind == kAlone) {
    if (!replanner_.replan(option.type, block_, kInfinity, true, trial_)) return kInfinity;
    return option.surcharge + trial_.price.guide(blend()) + thrift * tolls(trial_.stops);
  }
  const Profile& route = plan_[option.slot].profiles[option.type];
  double surcharge = option.surcharge;
  if (option.kind == kReplan) {
    stops_ = route.stops;
    stops_.insert(stops_.begin() + option.leg, block_.begin(), block_.end());
    const bool stepless = route.totals.empty();
    const double ceiling = stepless ? route.price.cost() + ceiling_ - surcharge : kInfinity;
    if (!replanner_.replan(option.type, stops_, ceiling, false, trial_)) return kInfinity;
    surcharge += thrift * tolls(trial_.stops);
  } else {
    const double allowance = vehicle.screens_are_exact() ? kInfinity : ceiling_ - surcharge;
    stops_for(option.kind, option.waypoint);
    const int between = option.kind == kApart ? option.last_leg - option.leg : 0;
    const auto from = route.stops.begin() + option.leg;
    stops_.insert(stops_.begin() + 1, from, from + between);
    if (!vehicle.splice(route, option.leg, between, stops_, allowance, trial_)) return kInfinity;
  }
  return surcharge + trial_.price.guide(blend()) - route.price.guide(blend());
}

// Rules only add to an estimate, so the options are tried in the order of those.
void Recreate::try_options() {
  int trials = 0, waypoint_legs = 0, replans = 0;
  while (!options_.empty() && options_.front().estimate < ceiling_ && trials < kMostTrials) {
    std::pop_heap(options_.begin(), options_.end());
    Option option = options_.back();
    options_.pop_back();
    work_ += 30;
    double added = kInfinity;
    if (option.kind != kBlocked) {
      ++trials;
      added = added_by(option);
    }
    if (added < ceiling_ && affords(option.slot, option.type, trial_.price.cost())) {
      ceiling_ = added;
      chosen_ = option;
      std::swap(best_, trial_);
    }
    const bool is_plain = option.kind == kPlain || option.kind == kBlocked;
    if (added < kInfinity || !is_plain ||
        !problem_.vehicles[option.type].evaluator().has_waypoints())
      continue;
    if (waypoint_legs++ < kMostWaypointLegs) offer_waypoints(option);
    option.kind = kReplan;
    if (replans++ < kMostReplans) offer(option);
  }
  options_.clear();
}

void Recreate::retype(int slot) {
  if (!plan_[slot].used() || !may_leave(plan_[slot].type)) return;
  int best = plan_[slot].type;
  double least = plan_[slot].own().price.guide(smoothing);
  for (int type = 0; type < std::ssize(most); ++type) {
    if (type == plan_[slot].type || !is_spare(type)) continue;
    if (problem_.vehicles[type].sums(plan_[slot].stops(), false).guide(smoothing) >= least)
      continue;
    if (const double guide = plan_.profile(slot, type).price.guide(smoothing); guide < least) {
      best = type;
      least = guide;
    }
  }
  if (best == plan_[slot].type) return;
  trial_ = plan_.profile(slot, best);
  plan_.set(slot, best, trial_);
}

void Recreate::drop_waypoints(int slot, double chance) {
  if (!plan_[slot].used()) return;
  const int type = plan_[slot].type;
  for (int at = static_cast<int>(plan_[slot].stops().size()); at-- > 0;) {
    const Profile& route = plan_[slot].own();
    if (problem_.groups[route.stops[at]] || !random_.chance(chance)) continue;
    if (problem_.vehicles[type].splice(route, at, 1, {}, kInfinity, trial_) &&
        trial_.price.guide(smoothing) <= route.price.guide(smoothing))
      plan_.set(slot, type, trial_);
  }
}

void Recreate::replan(int slot, bool urgent) {
  for (int type = 0; plan_[slot].used() && type < std::ssize(most); ++type) {
    const Route& route = plan_[slot];
    Vehicle& vehicle = problem_.vehicles[type];
    if (!vehicle.evaluator().has_waypoints()) continue;
    if (type != route.type && !(is_spare(type) && may_leave(route.type))) continue;
    const Price price = route.own().price;
    const auto is_closed = [&](int stop) { return replanner_.closed()[stop]; };
    const bool must = !replanner_.closed().empty() && std::ranges::any_of(route.stops(), is_closed);
    const double guide = must ? kInfinity : price.guide(smoothing);
    const bool is_bare =
        std::ranges::all_of(route.stops(), [&](int v) { return problem_.groups[v]; });
    if (type == route.type && is_bare) continue;
    if (vehicle.sums(route.stops(), true).guide(smoothing) >= guide) continue;
    const double ceiling =
        must || !route.own().totals.empty() ? kInfinity : price.cost() * (1 + 1e-12);
    if (replanner_.replan(type, route.stops(), ceiling, urgent, trial_) &&
        trial_.price.guide(smoothing) < guide)
      plan_.set(slot, type, trial_);
  }
}

double Recreate::detours(int slot) {
  const Route& route = plan_[slot];
  if (!route.used()) return 0;
  Vehicle& vehicle = problem_.vehicles[route.type];
  if (!vehicle.evaluator().has_waypoints()) return 0;
  const double direct = vehicle.sums(route.stops(), true).guide(smoothing);
  return std::max(0.0, vehicle.sums(route.stops(), false).guide(smoothing) - direct);
}

}  // namespace bp::search
