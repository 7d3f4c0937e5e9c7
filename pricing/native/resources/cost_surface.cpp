#include "pricing/native/resources/cost_surface.hpp"

#include <algorithm>
#include <cmath>

namespace bp {
namespace {

// Up to this many corners, it does not pay to thin them out ahead of a step.
constexpr std::size_t kFewCorners = 12;

// The point at a level on the segment between two corners, which lie on either side of it.
Corner crossing(const Corner& below, const Corner& above, CostSurface::Axis axis, double level) {
  const double share = (level - below.*axis) / (above.*axis - below.*axis);
  Corner point{below.time + share * (above.time - below.time),
               below.drained + share * (above.drained - below.drained),
               below.cost + share * (above.cost - below.cost)};
  point.*axis = level;
  return point;
}

// The least cost of a combination of the points that has drained no more than 0. It is a point, or
// lies on the lower tangent of the two sides, which is found from each side in turn.
double least_without_lack(std::span<const Corner> points) {
  const Corner *within = nullptr, *beyond = nullptr;
  for (const Corner& point : points)
    if (point.drained <= 0 && (!within || point.cost < within->cost)) within = &point;
  if (!within) return kInfinity;
  double slope = 0;
  auto steepens = [&](const Corner& left, const Corner& right) {
    return right.cost - left.cost < slope * (right.drained - left.drained);
  };
  auto flattens = [&](const Corner& left, const Corner& right) {
    return right.cost - left.cost > slope * (right.drained - left.drained);
  };
  auto draw = [&] { slope = (beyond->cost - within->cost) / (beyond->drained - within->drained); };
  for (std::size_t round = 0; round < points.size(); ++round) {
    for (const Corner& point : points)
      if (point.drained > 0 && steepens(*within, point)) beyond = &point, draw();
    if (!beyond) return within->cost;
    const Corner* before = within;
    for (const Corner& point : points)
      if (point.drained <= 0 && flattens(point, *beyond)) within = &point, draw();
    if (within == before) break;
  }
  return crossing(*within, *beyond, &Corner::drained, 0).cost;
}

}  // namespace

double CostSurface::least(Axis axis) const {
  double value = kInfinity;
  for (const Corner& corner : corners) value = std::min(value, corner.*axis);
  return value;
}

bool CostSurface::split(Axis axis, double level) {
  const std::size_t count = corners.size();
  for (std::size_t above = 0; above < count; ++above)
    for (std::size_t below = 0; below < count && corners[above].*axis > level; ++below)
      if (corners[below].*axis < level)
        corners.push_back(crossing(corners[below], corners[above], axis, level));
  return corners.size() > count;
}

// A split squares the number of corners. What covers a point within the limit is within it too, so
// pruning may come first.
void CostSurface::limit(Axis axis, double level, double tolerance, double drain) {
  if (corners.size() > kFewCorners) prune(drain);
  const bool crossed = split(axis, level);
  std::erase_if(corners, [&](const Corner& corner) { return corner.*axis > level + tolerance; });
  if (crossed) prune(drain);
}

void CostSurface::prune(double drain) {
  const auto covers = [&](std::span<const Corner> others, const Corner& corner) {
    return cost_at(corner, others, drain) <= corner.cost * (1 + 1e-13);
  };
  // A test takes time with the square of the others. So of many corners, those go first that the
  // few kept before them cover.
  if (corners.size() > kFewCorners) {
    std::size_t kept = 0;
    for (const Corner& corner : corners)
      if (!covers({corners.data(), kept}, corner)) corners[kept++] = corner;
    corners.resize(kept);
  }
  for (std::size_t at = corners.size(); corners.size() > 1 && at-- > 0;) {
    const Corner corner = corners[at];
    corners.erase(corners.begin() + at);
    if (!covers(corners, corner)) corners.insert(corners.begin() + at, corner);
  }
}

// In coordinates that count from the point, and in which waiting changes the time alone, this is an
// LP with two rows. Crossing each early corner with each late one settles the first.
double CostSurface::cost_at(const Corner& point, std::span<const Corner> others, double drain) {
  const double time_noise = 1e-14 * (1 + point.time);
  const double energy_noise = 1e-12 * (1 + point.drained) + drain * time_noise;
  early_.clear();
  late_.clear();
  bool has_enough = false;
  for (const Corner& other : others) {
    const double later = other.time - point.time;
    const Corner seen{later - time_noise,
                      other.drained - point.drained - drain * later - energy_noise, other.cost};
    (seen.time <= 0 ? early_ : late_).push_back(seen);
    has_enough |= seen.drained <= 0;
  }
  if (!has_enough) return kInfinity;
  for (std::size_t at = 0, count = early_.size(); at < count; ++at)
    for (const Corner& late : late_)
      if (late.drained < early_[at].drained || late.cost < early_[at].cost)
        early_.push_back(crossing(early_[at], late, &Corner::time, 0));
  return least_without_lack(early_);
}

}  // namespace bp
