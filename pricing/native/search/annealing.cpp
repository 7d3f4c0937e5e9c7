#include "pricing/native/search/annealing.hpp"

#include <cmath>

namespace bp::search {
namespace {

// The growth of an absent customer's price in a step, before and after the first complete plan, and
// the steps after which the search goes back to its last complete plan.
constexpr double kFirstPriceGrowth = 0.002, kPriceGrowth = 0.005;
constexpr int kMostStepsAway = 1000;
// The shares of steps that see only a part of a fixed cost, that overrate penalties so that a far
// cluster can pay for its route, that place a customer's orders one by one, and that try other
// facilities.
constexpr double kLavishShare = 0.3, kBoldShare = 0.2, kSplitShare = 0.4, kFacilityShare = 0.1;
// The chance to overlook a leg, in most steps and in a share of wild ones.
constexpr double kBlinks = 0.01, kWildBlinks = 0.3, kWildShare = 0.05;
// The share of ruins that take customers from anywhere, and the same while some are missing.
constexpr double kScatterShare = 0.05, kTightScatterShare = 0.25;
// The share of steps whose first customer starts a new route.
constexpr double kOpeningShare = 0.03;
// The shares of steps that drop needless waypoints, and that move to cheaper types, after the ruin.
// Such a step tries each waypoint with the last chance.
constexpr double kDropShare = 0.5, kRetypeShare = 0.7, kDropChance = 0.7;
// The shares of the sequences in which customers are put back. The others are random.
constexpr double kLargestFirst = 0.25, kFarthestFirst = 0.15, kNearestFirst = 0.07,
                 kNarrowestFirst = 0.08, kDearestFirst = 0.2;
// What each counted unit takes beyond a nanosecond, mostly in waiting for memory.
constexpr double kOverhead = 1.4;
// The share of its detours that replanning a route is hoped to save.
constexpr double kHopedSaving = 0.3;
// The absent customers that a step tries again, on average.
constexpr double kRetried = 10;
// Plans give their routes to the pool while they are within this share of the best.
constexpr double kPoolMargin = 0.05;
// The share of a tariff's ramp that rises evenly. Under a budget all of it does.
constexpr double kEvenShare = 0.2;
// Labels are made anew after this much work for each vertex, which bounds their memory.
constexpr double kRelabelWork = 1e4;

}  // namespace

Annealing::Annealing(Problem problem, Word seed, SharedToken stop)
    : problem_(std::move(problem)),
      stop_(std::move(stop)),
      random_(seed),
      plan_(problem_),
      replanner_(problem_),
      ruin_(problem_, plan_, random_),
      recreate_(problem_, plan_, replanner_, random_) {
  for (Vehicle& vehicle : problem_.vehicles)
    for (int order = 1; order <= problem_.orders(); ++order)
      dearest_ = std::max(dearest_, vehicle.sums(Stops{order}, false).cost());
  for (double cost : problem_.opening_costs) dearest_ += cost;
  dearest_ = dearest_ > 0 ? 100 * dearest_ : 1;
}

double Annealing::work() const {
  double total = work_ + plan_.work() + ruin_.work() + recreate_.work();
  for (const Vehicle& vehicle : problem_.vehicles) total += vehicle.work();
  return kOverhead * total;
}

double Annealing::price_of(int customer) const {
  if (regime_.required[customer]) return price_level_ * prices_[customer];
  return problem_.customers[customer].penalty;
}

double Annealing::value(const std::vector<int>& absent) const {
  double total = plan_.guide(recreate_.smoothing) + 10 * dearest_ * plan_.shortage();
  for (int customer : absent) total += price_of(customer);
  return total;
}

// Makes these stops the plan, and leaves the customers that it does not wholly serve `absent_`.
void Annealing::restore(const std::vector<Record>& routes) {
  plan_.undo();
  orders_.clear();
  for (int slot = 0; slot < plan_.slots(); ++slot) plan_.set_mended(slot, 0, {}, orders_);
  plan_.keep();
  plan_.relabel();
  for (const Record& route : routes) {
    if (plan_.count(route.type) >= regime_.most[route.type]) continue;
    Stops stops;
    std::vector<bool> seen(problem_.groups.size()), met(problem_.customers.size());
    for (int stop : route.stops) {
      const int group = problem_.groups[stop];
      const bool returns = met[group] && problem_.groups[stops.back()] != group;
      if (group && (returns || seen[stop] || plan_.slot_of(stop) >= 0)) continue;
      seen[stop] = met[group] = true;
      stops.push_back(stop);
    }
    plan_.set_mended(plan_.free_slot(), route.type, stops, orders_);
  }
  orders_.clear();
  for (int order = 1; order <= problem_.orders(); ++order)
    if (plan_.slot_of(order) < 0) orders_.push_back(order);
  absent_.clear();
  ruin_.remove(orders_, true, absent_);
  plan_.keep();
}

void Annealing::load(const std::vector<Record>& routes, Regime regime) {
  regime_ = std::move(regime);
  recreate_.most = regime_.most;
  recreate_.budget = regime_.budget;
  recreate_.smoothing = 0.5;
  for (Vehicle& vehicle : problem_.vehicles)
    vehicle.even_share = regime_.budget < kInfinity ? 1 : kEvenShare;
  std::vector<Record> sketch = routes;
  for (std::size_t k = 0; k < routes.size(); ++k)
    problem_.vehicles[routes[k].type].evaluator().stops_of(routes[k].stops, sketch[k].stops);
  best_cost_ = least_absent_ = kInfinity;
  best_.clear();
  anchored_ = false;
  restore(sketch);

  price_level_ = 1;
  prices_.clear();
  for (const Customer& customer : problem_.customers) prices_.push_back(dearest_ * customer.size);
  waiting_ = absent_;
  left_out_.clear();
  recreate_.thrift = 1;
  recreate_.blink_share = kBlinks;
  recreate_.opens = false;
  choose_facilities(true);
  recreate(kInfinity);
  accept();
  if (regime_.leniency > 0 && complete())
    price_level_ = std::min(1.0, regime_.absence_price / dearest_);
}

int Annealing::run(double work, Span temperature, Span steepness, bool until_complete) {
  constexpr double kPollWork = 2e5;
  plan_.undo();
  const double started = this->work();
  double polled = -kInfinity;
  int steps = 0;
  for (double now = started; now < started + work && !(until_complete && complete()); ++steps) {
    if (now > polled + kPollWork) {
      if (stop_->due()) break;
      polled = now;
    }
    if (now > relabelled_at_ + kRelabelWork * (100 + problem_.customers.size())) {
      plan_.relabel();
      relabelled_at_ = now;
    }
    const auto between = [share = (now - started) / work](Span span) {
      return span.first > 0 ? span.first * std::pow(span.second / span.first, share) : 0;
    };
    recreate_.smoothing = 1 - between(steepness);
    step(between(temperature));
    const double before = std::exchange(now, this->work());
    replanner_.earn(regime_.replan_share * (now - before));
  }
  return steps;
}

// Mostly the routes keep to the open facilities. Now and then one is opened, closed, or both.
void Annealing::choose_facilities(bool all_open) {
  constexpr double kOpens = 0.7, kCloses = 0.7;
  const int count = static_cast<int>(problem_.opening_costs.size());
  if (count == 0) return;
  work_ += 3.0 * problem_.groups.size();
  closed_.assign(count, false);
  for (int f = 0; f < count && !all_open; ++f) closed_[f] = !plan_.is_open(f);
  int shut = -1;
  if (!all_open && random_.chance(kFacilityShare)) {
    for (int f = 0, open = 0; f < count; ++f)
      if (plan_.is_open(f) && random_.below(++open) == 0) shut = f;
    if (random_.chance(kOpens)) closed_[random_.below(count)] = false;
    if (!random_.chance(kCloses)) shut = -1;
    if (shut >= 0) closed_[shut] = true;
  }
  replanner_.close(closed_);
  for (int slot = 0; shut >= 0 && slot < plan_.slots(); ++slot) {
    const auto is_shut = [&](int stop) { return problem_.facilities[stop] == shut; };
    if (!plan_[slot].used() || std::ranges::none_of(plan_[slot].stops(), is_shut)) continue;
    recreate_.replan(slot, true);
    Stops rest = plan_[slot].stops();
    orders_.clear();
    if (std::erase_if(rest, is_shut)) plan_.set_mended(slot, plan_[slot].type, rest, orders_);
    ruin_.remove(orders_, false, waiting_);
  }
}

void Annealing::step(double temperature) {
  work_ += 400;
  const double threshold = value(absent_) - temperature * std::log(1 - random_.uniform());
  int seed = 1 + random_.below(problem_.customers.size() - 1);
  if (missing_ > 0 && !absent_.empty() && random_.chance(0.5))
    seed = absent_[random_.below(absent_.size())];
  waiting_.clear();
  left_out_.clear();
  choose_facilities(false);
  ruin_.apply(seed, regime_.removals, complete() ? kScatterShare : kTightScatterShare, waiting_);
  for (int customer : absent_)
    if (!std::ranges::count(waiting_, customer)) {
      const bool retried = customer == seed || random_.chance(kRetried / absent_.size());
      (retried ? waiting_ : left_out_).push_back(customer);
    }
  const bool drops = random_.chance(kDropShare), retypes = random_.chance(kRetypeShare);
  slots_ = plan_.changed();
  for (int slot : slots_) {
    if (drops) recreate_.drop_waypoints(slot, kDropChance);
    if (retypes) recreate_.retype(slot);
  }
  recreate_.thrift = random_.chance(kLavishShare) ? std::pow(random_.uniform(), 2) : 1;
  recreate_.blink_share = random_.chance(kWildShare) ? kWildBlinks : kBlinks;
  recreate_.opens = random_.chance(kOpeningShare);
  const auto is_required = [&](int customer) { return regime_.required[customer]; };
  // A ruin that joins parts of routes can pass the budget, and so can a change of type.
  const auto is_afforded = [&] { return recreate_.funds() >= 0; };
  if (is_afforded() && recreate(threshold) && value(left_out_) <= threshold && is_afforded()) {
    // The plan that is left is kept, so that the search can come back to it.
    if (complete() && std::ranges::any_of(left_out_, is_required)) {
      plan_.record(anchor_, true);
      anchored_ = true;
      steps_away_ = 0;
    }
    accept();
  } else {
    plan_.undo();
  }
  reprice();
}

// Prices rise while a customer is absent, and all sink while none is. They balance when the steps
// with an absence are about the regime's `leniency` times those without.
void Annealing::reprice() {
  if (complete()) {
    price_level_ *= 1 - kPriceGrowth * regime_.leniency / prices_.size();
    if (price_level_ > 1e-30) return;
    for (double& price : prices_) price *= price_level_;
    price_level_ = 1;
    return;
  }
  for (int customer : absent_) {
    const double most = dearest_ * problem_.customers[customer].size / price_level_;
    prices_[customer] +=
        std::min((anchored_ ? kPriceGrowth : kFirstPriceGrowth) * prices_[customer], most);
  }
  if (anchored_ && ++steps_away_ > kMostStepsAway) {
    restore(anchor_);
    left_out_ = absent_;
    accept();
  }
}

// At random, or with the customers first that are hard in one way or another.
void Annealing::sort_waiting() {
  random_.shuffle(waiting_);
  work_ += 30.0 * waiting_.size();
  const auto by = [&](auto key) { std::ranges::stable_sort(waiting_, {}, key); };
  const auto first = [&](int customer) { return problem_.customers[customer].orders.front(); };
  const auto& windows = problem_.vehicles[0].network().resources()[0].windows[kForward].hull;
  double draw = random_.uniform();
  if ((draw -= kLargestFirst) < 0)
    by([&](int c) { return -problem_.customers[c].size; });
  else if ((draw -= kFarthestFirst) < 0)
    by([&](int c) { return -problem_.distance(kDepot, first(c)); });
  else if ((draw -= kNearestFirst) < 0)
    by([&](int c) { return problem_.distance(kDepot, first(c)); });
  else if ((draw -= kNarrowestFirst) < 0)
    by([&](int c) { return windows[first(c)].high - windows[first(c)].low; });
  else if (draw < kDearestFirst && !complete())
    by([&](int c) { return -price_of(c); });
}

// Places all the orders of a customer that are on no route, or with `split` only one of them.
// The two stops of a request go together.
bool Annealing::place(int customer, bool split, double ceiling) {
  orders_.clear();
  for (int order : problem_.customers[customer].orders)
    if (plan_.slot_of(order) < 0) orders_.push_back(order);
  if (orders_.empty()) return true;
  if (const int delivery = problem_.delivery_of[orders_.front()]) {
    orders_.push_back(delivery);
    return recreate_.insert(orders_, ceiling);
  }
  if (!split && recreate_.insert(orders_, ceiling)) return true;
  if (!split && orders_.size() == 1) return false;
  return recreate_.insert(Path(orders_).subspan(random_.below(orders_.size()), 1), ceiling);
}

// Gives up as soon as the plan is unlikely to end below the threshold.
bool Annealing::recreate(double threshold) {
  sort_waiting();
  const double boldness = random_.chance(kBoldShare) ? 3 : 1;
  const double split_share = random_.chance(kSplitShare) ? random_.uniform() : 0;
  const auto is_placed = [&](int order) { return plan_.slot_of(order) >= 0; };
  double hope = 0;
  for (int slot : plan_.changed()) hope += kHopedSaving * recreate_.detours(slot);
  for (std::size_t next = 0; next < waiting_.size(); ++next) {
    const int customer = waiting_[next];
    const double room = threshold + hope - value(left_out_);
    if (room < 0) return false;
    if (threshold == kInfinity) stop_->enforce();
    const double price = price_of(customer) * (regime_.required[customer] ? 1 : boldness);
    const double ceiling = std::min(price, room + Graph::noise_of(threshold));
    const Stops& orders = problem_.customers[customer].orders;
    if (!place(customer, random_.chance(split_share), ceiling)) {
      // A customer is served wholly or not at all.
      left_out_.push_back(customer);
      if (std::ranges::none_of(orders, is_placed)) continue;
      std::vector<int> others;
      ruin_.remove(orders_ = orders, true, others);
      for (int other : others)
        if (other != customer && !std::count(waiting_.begin() + next, waiting_.end(), other))
          waiting_.push_back(other);
    } else if (!std::ranges::all_of(orders, is_placed)) {
      const int later = split_share > 0 ? random_.below(waiting_.size() - next) : 0;
      waiting_.insert(waiting_.begin() + next + 1 + later, customer);
    }
  }
  slots_ = plan_.changed();
  hope = 0;
  for (int slot : slots_) {
    recreate_.drop_waypoints(slot, 1);
    recreate_.retype(slot);
    hope += kHopedSaving * recreate_.detours(slot);
  }
  if (value(left_out_) > threshold + hope) return false;
  for (int slot : slots_) recreate_.replan(slot, false);
  return true;
}

void Annealing::accept() {
  absent_ = left_out_;
  missing_ = plan_.shortage();
  double cost = missing_ ? kInfinity : plan_.guide(0);
  double size = 0;
  for (int customer : absent_) {
    size += regime_.required[customer] * problem_.customers[customer].size;
    missing_ += regime_.required[customer];
    cost += problem_.customers[customer].penalty;
  }
  least_absent_ = std::min(least_absent_, size);
  if (cost < best_cost_ - Graph::noise_of(cost)) {
    plan_.record(best_, false);
    best_cost_ = cost;
    least_ever_ = std::min(least_ever_, cost);
  }
  const double rank = cost < kInfinity ? cost : value(absent_);
  if (rank <= least_ever_ * (1 + kPoolMargin) && least_ever_ < kInfinity) {
    slots_ = plan_.changed();
    for (int slot = 0; cost == best_cost_ && slot < plan_.slots(); ++slot) slots_.push_back(slot);
    for (int slot : slots_)
      if (plan_[slot].used()) pool_.add(problem_, plan_[slot].type, plan_[slot].own(), rank);
    work_ += 120.0 * slots_.size();
  }
  plan_.keep();
}

std::vector<Record> Annealing::paths_of(std::vector<Record> routes) {
  Labelled labelled;
  for (Record& route : routes) {
    Vehicle& vehicle = problem_.vehicles[route.type];
    const int kept = vehicle.evaluator().label_count();
    labelled.stops = route.stops;
    if (!vehicle.label(labelled))
      throw std::invalid_argument("a resource has given two answers for one route");
    route.cost = labelled.price.cost();
    route.stops = vehicle.evaluator().path_to(labelled.fronts.back().begin);
    vehicle.evaluator().forget_from(kept);
  }
  return routes;
}

}  // namespace bp::search
