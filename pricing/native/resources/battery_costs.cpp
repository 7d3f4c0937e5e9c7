#include "pricing/native/resources/battery_costs.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace bp {
namespace {

// Time with the arrival costs of these vertices, and no loading.
TimeWithLoading arrivals_at(const std::vector<TimeEnergy::Vertex>& stops) {
  std::vector<double> rates;
  for (const TimeEnergy::Vertex& stop : stops) rates.push_back(stop.rate);
  const int count = static_cast<int>(stops.size());
  return {std::vector<double>(count), std::move(rates), std::vector<bool>(count), 0, count};
}

}  // namespace

TimeEnergyCost::TimeEnergyCost(const TimeEnergy& relaxed, std::vector<Charger> chargers,
                               double last_wait, double horizon, SharedToken stop)
    : TimeEnergy(relaxed),
      chargers_(std::move(chargers)),
      last_wait_(last_wait),
      horizon_(horizon),
      need_words_(TimeEnergy::words(kBackward)),
      arrivals_(arrivals_at(stops_)),
      stop_(std::move(stop)) {
  if (chargers_.size() != stops_.size()) throw std::invalid_argument("each vertex needs a charger");
  for (std::size_t v = 0; v < stops_.size(); ++v) {
    most_rate_ = std::max(most_rate_, stops_[v].rate);
    const auto& [segments, price, time_cost] = chargers_[v];
    for (const Segment& segment : segments) {
      const double all_in = price + time_cost / segment.rate;
      most_price_ = std::max(most_price_, all_in);
      if (stops_[v].kind == kStation) least_price_ = std::min(least_price_, all_in);
    }
  }
  least_price_ = std::min(least_price_, most_price_);
}

int TimeEnergyCost::words(Direction direction) const {
  if (direction == kForward) return TimeEnergy::words(kForward) + sizeof(Stored) / sizeof(Word);
  return need_words_ + 1 + (most_rate_ > 0 ? arrivals_.words(kBackward) : 0);
}

TimeEnergyCost::Stored TimeEnergyCost::load(const Word* state) const {
  Stored stored;
  std::memcpy(&stored, state + TimeEnergy::words(kForward), sizeof stored);
  return stored;
}

std::span<const Corner> TimeEnergyCost::corners_of(const Stored& stored) const {
  if (stored.count <= stored.corners.size()) return {stored.corners.data(), stored.count};
  if (stored.first + stored.count > spilled_.size())
    throw std::logic_error("a label has outlived its search");
  return {spilled_.data() + stored.first, stored.count};
}

void TimeEnergyCost::store(Word* state) {
  const std::vector<Corner>& corners = surface_.corners;
  Stored stored{static_cast<std::uint32_t>(corners.size()), 0, {}};
  if (corners.size() <= stored.corners.size()) {
    std::ranges::copy(corners, stored.corners.begin());
  } else {
    const std::size_t size = spilled_.size() + corners.size();
    if (size > std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
    if (size > spilled_.capacity()) stop_->reserve(2 * size * sizeof(Corner));
    stored.first = static_cast<std::uint32_t>(spilled_.size());
    spilled_.insert(spilled_.end(), corners.begin(), corners.end());
  }
  std::memcpy(state + TimeEnergy::words(kForward), &stored, sizeof stored);
}

// A parked vehicle charges until it is full. Where that has a price and there can be a reason to
// stay, the cost is concave in the stay. So the vehicle chooses whether it fills up.
//
// The time to charge is concave in the level on arrival, so the vehicle chooses that level's
// segment. It is convex in the level on leaving, so a combination of corners may charge more than
// it claims. That only does harm where energy has a price, and the vehicle then chooses that
// segment too.
std::array<int, 3> TimeEnergyCost::options(int head) const {
  const Charger& charger = chargers_[head];
  const int segments = static_cast<int>(charger.segments.size());
  const bool may_stay =
      stops_[head].kind == kNightAtStation || (battery_.per_time > 0 && !battery_.always_full);
  return {1 + (charger.costs() && may_stay), segments, charger.price > 0 ? segments : 1};
}

int TimeEnergyCost::choices(Direction direction, int head) const {
  const auto [fills, from, to] = options(head);
  return TimeEnergy::choices(direction, head) * (direction == kForward ? fills * from * to : 1);
}

TimeEnergyCost::Charge TimeEnergyCost::chosen(int head, int choice) const {
  const auto [fills, from, to] = options(head);
  return {choice % fills == 1, choice / fills % from, to > 1 ? choice / fills / from : -1};
}

// A parked vehicle waits at no loss. What covers a start is a combination of other starts within
// the segment, so the same choice is open to it.
void TimeEnergyCost::keep_segment(int head, int segment) {
  const std::vector<Segment>& segments = chargers_[head].segments;
  if (segment > 0) {
    const double least = segments[segment].drained;
    const bool crossed = surface_.split(&Corner::drained, least);
    std::erase_if(surface_.corners, [&](const Corner& corner) { return corner.drained < least; });
    if (crossed) surface_.prune(0);
  }
  if (segment + 1 < std::ssize(segments))
    surface_.limit(&Corner::drained, segments[segment + 1].drained, 0, 0);
}

Corner TimeEnergyCost::Charger::charged(const Corner& start, int from, int to) const {
  double time = (start.drained - segments[from].drained) / segments[from].rate;
  for (int at = to; at < from; ++at)
    time += (segments[at + 1].drained - segments[at].drained) / segments[at].rate;
  const double drained = segments[to].drained;
  return {start.time + time, drained,
          start.cost + price * (start.drained - drained) + time_cost * time};
}

double TimeEnergyCost::extend(const Leg& whole, double& value, Word* state) {
  Leg leg = whole;
  const int promises = TimeEnergy::choices(kForward, leg.head);
  leg.choice %= promises;
  const Charge how = chosen(leg.head, whole.choice / promises);
  if (how.to > how.from) return kInfinity;
  const int day = day_of(state);
  if (double relaxed = value; TimeEnergy::extend(leg, relaxed, state) == kInfinity)
    return kInfinity;

  const Vertex &from = stops_[leg.tail], &stop = stops_[leg.head];
  const double per_time = battery_.per_time;
  std::vector<Corner>& corners = surface_.corners;
  if (leg.tail == kDepot) {
    corners.assign(1, {value, per_time * value, 0});
  } else {
    const Stored stored = load(state);
    corners.assign(corners_of(stored).begin(), corners_of(stored).end());
  }
  const bool parked = stop.kind == kStation || stop.kind == kNightAtStation;
  const double loading = stop.kind == kWarehouse ? handling_time_ * leg.choice : 0;
  const double busy = stop.kind == kHome ? 0 : stop.stay + loading;
  const double closes = std::min(leg.window.high - tolerance_, days_[day].high - busy);

  const double spent = energy_[leg.tail * stops_.size() + leg.head] +
                       per_time * (leg.use - (from.kind == kStation ? from.stay : 0));
  for (Corner& corner : corners) corner.time += leg.use, corner.drained += spent;
  const double drain = parked ? 0 : drain_from(surface_.least(&Corner::time));
  surface_.limit(&Corner::time, closes, tolerance_, drain);
  if (corners.empty() || leg.window.low > closes + tolerance_) return kInfinity;

  const double arrival = surface_.least(&Corner::time);
  const double opens = stop.kind == kNight ? days_[day + 1].low : leg.window.low;
  if (arrival < opens || stop.kind == kNight) {
    surface_.split(&Corner::time, opens);
    for (Corner& corner : corners) {
      if (!parked) corner.drained += per_time * std::max(0.0, opens - corner.time);
      corner.time = stop.kind == kNight ? opens : std::max(corner.time, opens);
    }
    surface_.prune(drain);
  }

  // The choice to deliver no more is only worth making with a flat battery.
  const bool flat = per_time > 0 && (stop.kind == kHome || (stop.kind >= kStation && leg.choice));
  if (flat) {
    for (Corner& corner : corners) corner.drained = battery_.capacity;
  } else {
    const double reserve = per_time * (stop.kind == kDelivery ? stop.stay : loading);
    surface_.limit(&Corner::drained, battery_.capacity - reserve, tolerance_, drain);
  }
  if (parked) keep_segment(leg.head, how.from);
  if (corners.empty()) return kInfinity;
  const double start = stop.kind == kNight ? arrival : surface_.least(&Corner::time);
  value = std::max({value + leg.use, leg.window.low, start});

  const double rate = leg.is_stop ? stop.rate : 0;
  for (Corner& corner : corners) {
    corner.cost += rate * corner.time;
    corner.time += loading;
    corner.drained += per_time * loading;
  }
  if (parked) charge(leg, day, closes, how);
  if (corners.empty()) return kInfinity;
  const double cost = surface_.least(&Corner::cost);
  if (stop.kind == kHome) corners.assign(1, {value, 0, cost});
  if (rate > 0 || parked || flat) surface_.prune(drain_from(surface_.least(&Corner::time)));
  for (Corner& corner : corners) corner.cost -= cost;
  store(state);
  return std::max(0.0, cost);
}

// What a vehicle may do from each start is a box whose sides are linear in that start. So the
// corners of the outcome are among those of the boxes at the corners.
void TimeEnergyCost::charge(const Leg& leg, int day, double closes, const Charge& how) {
  const Vertex& stop = stops_[leg.head];
  const Charger& charger = chargers_[leg.head];
  const bool night = stop.kind == kNightAtStation;
  const bool shelters = drain_from(surface_.least(&Corner::time)) > 0;
  const double morning = night ? days_[day + 1].low : 0;
  const double last = std::min(horizon_, days_[day + night].high - stop.stay);
  const bool fills = how.fills || (battery_.always_full && !night);

  std::vector<Corner>& corners = surface_.corners;
  std::swap(starts_, corners);
  corners.clear();
  if ((how.fills && !night && !shelters) || (fills && how.to > 0)) return;
  // It leaves at the full end of one of these segments, where the one after `from` is no charge.
  const int fullest = std::max(how.to, 0);
  const int emptiest = fills ? 0 : (how.to < 0 ? how.from : how.to) + 1;
  auto leave_from = [&](const Corner& start) {
    for (int to = fullest; to <= emptiest; ++to)
      corners.push_back(to > how.from ? start : charger.charged(start, how.from, to));
  };
  for (const Corner& start : starts_) {
    leave_from(start);
    if (fills || !charger.costs()) {
      // It may stay on once it is full.
      const Corner full = charger.charged(start, how.from, 0);
      if (const double until = shelters ? std::max(last, morning) : morning; until > full.time)
        corners.push_back({until, 0, full.cost});
    } else if ((night || shelters) && closes > start.time) {
      // It leaves as it stops charging, so it can only stay longer by starting later.
      leave_from({closes, start.drained, start.cost + stop.rate * (closes - start.time)});
    }
  }
  if (night) {
    surface_.split(&Corner::time, morning);
    std::erase_if(corners, [&](const Corner& corner) { return corner.time < morning; });
  }
  surface_.limit(&Corner::time, last, tolerance_, shelters ? battery_.per_time : 0);
}

// A completion of b starts from a combination of b's corners. If each of those is covered by a
// schedule of a that costs at most so much more, then so is the combination. That schedule can wait
// until b's goes on, and then copy its times: with no less energy, it charges no more at any stop.
double TimeEnergyCost::dominance_cost(double, const Word* state_a, double, const Word* state_b) {
  if (!has_rights_of(state_a, state_b)) return kInfinity;
  const Stored stored_a = load(state_a), stored_b = load(state_b);
  const std::span<const Corner> a = corners_of(stored_a);
  double earliest = kInfinity, worst = 0;
  for (const Corner& corner : a) earliest = std::min(earliest, corner.time);
  for (const Corner& corner : corners_of(stored_b)) {
    const double more = surface_.cost_at(corner, a, drain_from(earliest)) - corner.cost;
    if (more == kInfinity) return more;
    if (more > 1e-13 * (corner.cost + most_rate_ * corner.time + most_price_ * corner.drained))
      worst = std::max(worst, more);
  }
  return worst;
}

// Whatever the rest takes beyond a full battery is bought on the way, at no less than the least
// price.
double TimeEnergyCost::extend_backward(const Leg& leg, double& latest, Word* state) {
  if (TimeEnergy::extend_backward(leg, latest, state) == kInfinity) return kInfinity;
  const double total = driven(state) + energy_[leg.tail * stops_.size() + leg.head];
  const double kept = std::min(total, battery_.capacity + tolerance_);
  state[need_words_] = std::bit_cast<Word>(kept);
  const double cost = least_price_ * (total - kept);
  // That state speaks of the time when a label is ready, which its vertex's window does not limit.
  double unlimited = kInfinity;
  return most_rate_ > 0 ? cost + arrivals_.extend_backward(leg, unlimited, state + need_words_ + 1)
                        : cost;
}

double TimeEnergyCost::backward_dominance_cost(const Word* a, const Word* b) {
  if (TimeEnergy::backward_dominance_cost(a, b) == kInfinity) return kInfinity;
  const double cost = least_price_ * std::max(0.0, driven(a) - driven(b));
  return most_rate_ > 0 ? cost + arrivals_.backward_dominance_cost(timed(a), timed(b)) : cost;
}

// The cost of a schedule with that of the energy that it lacks is linear, so least at a corner.
double TimeEnergyCost::join_cost(int vertex, double start, const Word* forward,
                                 const Word* backward) {
  if (TimeEnergy::join_cost(vertex, start, forward, backward) == kInfinity) return kInfinity;
  const double spare = battery_.capacity + tolerance_ - driven(backward);
  double earliest = kInfinity, cost = kInfinity;
  if (vertex == kDepot) earliest = start, cost = 0;
  const Stored stored = load(forward);
  for (const Corner& corner : corners_of(stored)) {
    earliest = std::min(earliest, corner.time);
    cost = std::min(cost, corner.cost + least_price_ * (corner.drained - spare));
  }
  cost = std::max(0.0, cost);
  return most_rate_ > 0 ? cost + arrivals_.least_join_cost(earliest, timed(backward)) : cost;
}

bool TimeEnergyCost::outlasts(Direction direction, const Word* a, const Word* b) {
  return direction == kBackward && TimeEnergy::outlasts(direction, a, b) &&
         (most_rate_ == 0 || arrivals_.outlasts(direction, timed(a), timed(b)));
}

// Each key is the least, over the corners, of a sum that covering a point cannot raise.
void TimeEnergyCost::screen(Direction direction, double start, const Word* state, double cost,
                            double weight, float* keys) const {
  keys[2] = 0;
  if (direction == kBackward)
    return TimeEnergy::screen(direction, start, state, cost, weight, keys);
  const double worth = most_price_ + most_rate_ / battery_.charge_rate;
  double drained = kInfinity, when_full = kInfinity, refilled = kInfinity;
  const Stored stored = load(state);
  for (const Corner& corner : corners_of(stored)) {
    drained = std::min(drained, corner.drained);
    when_full = std::min(when_full, corner.drained + battery_.charge_rate * corner.time);
    refilled = std::min(refilled, cost + weight * (corner.cost + worth * corner.drained));
  }
  keys[0] = static_cast<float>(std::max(0.0, drained - 1e-9));
  keys[1] = static_cast<float>(when_full);
  keys[2] = static_cast<float>(refilled);
}

}  // namespace bp
