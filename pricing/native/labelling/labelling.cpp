#include "pricing/native/labelling/labelling.hpp"

#include <future>
#include <numeric>
#include <ranges>
#include <tuple>

namespace bp {
namespace {

// Weights of the work meter.
constexpr std::size_t kPerMove = 4, kPerCandidate = 40, kPerBlock = 2, kPerTest = 10,
                      kPerBound = 10;
// The candidates that are built to choose each label of a beam.
constexpr std::size_t kShortlist = 4;
// The room that a level starts with.
constexpr std::size_t kFirstCandidates = 64;
// The labels of a vertex are cut into at most so many slices.
constexpr std::size_t kMostSlices = 32;
// The candidates of a first batch for each label that the bucket has room for, and of each later
// batch for one of the last.
constexpr std::size_t kFirstBatch = 2, kNextBatch = 3;
// How many candidates ahead a parent is fetched.
constexpr int kLookAhead = 6;

// An integer that rises with the number.
std::uint32_t ordinal(float number) {
  const auto bits = std::bit_cast<std::uint32_t>(number);
  return bits >> 31 ? ~bits : bits | 1u << 31;
}

}  // namespace

Labelling::Rank::Rank(const Key& key, int at)
    : order(std::uint64_t{ordinal(key.cost)} << 32 | ordinal(key.values[0])), at(at) {}

Labelling::Labelling(const Network& network, Direction direction, const double* reduced,
                     const CutStates& cuts, const Request& request, double ceiling)
    : graph(network, direction, reduced, cuts, request),
      labels(graph.layout().bytes(), request.stop),
      meter(request),
      screen_(graph, request.vectorised),
      labels_per_bucket_(request.labels_per_bucket),
      use_bounds_(request.completion_bounds),
      room_(graph.mirror() + Graph::noise_of(graph.mirror())),
      opposite_(request.completions[direction]),
      ceiling_(ceiling),
      tables_(request.tables[direction]),
      beam_width_(request.beam_width),
      beam_limits_(graph.levels(), std::numeric_limits<float>::infinity()),
      slices_(network.size()),
      weed_from_(request.weed_from),
      weedings_(network.size(), {weed_from_}),
      memoryless_dominators_(graph.layout().bytes()),
      pending_(graph.levels()),
      drafts_(graph.layout().bytes(), request.stop),
      next_dominator_(graph.layout().bytes()),
      trial_(graph.layout().bytes()),
      nothing_harmless_(network.memory_words()),
      fresh_(screen_.empty_list(kDepot)),
      out_of_reach_(network.memory_words()),
      open_(network.memory_words()) {
  lists_.reserve(network.size());
  for (int v = 0; v < network.size(); ++v) lists_.push_back(screen_.empty_list(v));
  graph.start(labels.draft());
  const Key root = screen_.key(labels[labels.commit()]);
  lists_[kDepot].merge({&root, 1});
  for (int v = 0; v < network.size(); ++v)
    memoryless_dominators_[memoryless_dominators_.add(labels[0])].cost = kInfinity;
  meter.add(network.arcs().size() * 2 * kPerMove);
  if (graph.compared() == 1 && !graph.has_extensions() && graph.levels() > 1)
    dominated_from_.assign(std::size_t(network.size()) * graph.levels(), kInfinity);
  for (const auto& table : tables_) readers_.emplace_back(*table, graph);
  for (int v = 0; v < network.size() && !readers_.empty(); ++v)
    for (const Move& move : graph.moves(v)) taken_.push_back(readers_[0].taken(v, move.to));
}

void Labelling::grow(double limit) {
  span_.high = limit;
  run();
}

void Labelling::grow_beyond(const Labelling& opposite) {
  span_ = {span_.high, kInfinity};
  opposite_ = &opposite;
  run();
  index();
}

void Labelling::run() {
  for (int id = 0, old = labels.size(); id < old && !meter.spent(); ++id) extend_label(id);

  const int n = graph.network().size();
  std::vector<Candidate> wave, sorted;
  std::vector<int> ends(n + 1);
  for (int level = 0; level < graph.levels(); ++level) {
    // A move too short to leave the level comes round again in a later wave.
    while (!pending_[level].empty()) {
      wave.clear();
      std::swap(wave, pending_[level]);
      if (beam_width_ > 0) choose_beam(wave, level);
      std::ranges::fill(ends, 0);
      for (const Candidate& c : wave) ++ends[graph.move(c.move).to + 1];
      std::partial_sum(ends.begin(), ends.end(), ends.begin());
      if (wave.size() > sorted.capacity()) meter.stop().reserve(wave.size() * sizeof(Candidate));
      sorted.resize(wave.size());
      for (const Candidate& c : wave) sorted[ends[graph.move(c.move).to]++] = c;
      for (int vertex = 1; vertex < n; ++vertex) {
        if (ends[vertex] == ends[vertex - 1]) continue;
        process_bucket(vertex, level,
                       {sorted.data() + ends[vertex - 1], sorted.data() + ends[vertex]});
        if (meter.spent()) return;
      }
    }
    // The level's storage goes to one that has none yet.
    const auto bare = std::ranges::find(pending_.begin() + level + 1, pending_.end(), 0u,
                                        &std::vector<Candidate>::capacity);
    if (bare != pending_.end()) std::swap(*bare, pending_[level]);
    pending_[level].shrink_to_fit();
  }
  if (use_bounds_) tabulate_bounds();
}

void Labelling::extend_label(int id) {
  const Label& label = labels[id];
  const TableReader::Room room = readers_.empty() ? TableReader::Room{} : readers_[0].room(label);
  // An extension may yet raise the value into the span.
  const double low = graph.main_extension() ? -kInfinity : span_.low;
  const std::size_t tried = graph.for_each_move(label, [&](const Move& move, double value) {
    if (move.to == kDepot || value <= low || value > span_.high) return;
    if (predominated(label, move, value)) return;
    double estimate = label.cost + move.cost;
    if (opposite_ && estimate + opposite_->completion_bound(move.to, value) >= ceiling_) return;
    const int level = graph.level(value);
    if (!dominated_from_.empty()) {
      if (estimate >= dominated_from_[std::size_t(move.to) * graph.levels() + level]) return;
      note_dominator(label, move, level);
    }
    if (!readers_.empty()) {
      const TableReader::Room taken = taken_[graph.index(move)];
      const double enough = std::min<double>(ceiling_, beam_limits_[level]) - estimate;
      estimate += readers_[0].bound(move.to, value,
                                    {room.weighted - taken.weighted, room.worth - taken.worth},
                                    graph.layout().memory(label), enough);
      if (estimate >= ceiling_) return;
    }
    file({id, graph.index(move), static_cast<float>(estimate)}, level);
  });
  meter.add(tried * (kPerMove + (readers_.empty() ? 0 : kPerBound)));
}

void Labelling::note_dominator(const Label& from, const Move& move, int level) {
  double* later = &dominated_from_[std::size_t(move.to) * graph.levels()];
  if (++level == graph.levels() || from.cost + move.cost >= later[level]) return;
  Label& label = trial_.draft();
  if (!graph.extend_along_arc(from, move, label)) return;
  const double cost = graph.dominates_from(label, nothing_harmless_.data());
  for (; level < graph.levels() && cost < later[level]; ++level) later[level] = cost;
}

void Labelling::file(const Candidate& candidate, int level) {
  if (candidate.estimate > beam_limits_[level]) return;
  if (pending_[level].capacity() == 0) pending_[level].reserve(kFirstCandidates);
  pending_[level].push_back(candidate);
  if (beam_width_ > 0 && pending_[level].size() >= 3 * kShortlist * beam_width_)
    narrow(pending_[level], level, kShortlist * beam_width_);
}

// Keeps the best candidates. Once a shortlist is full, its level takes none that is worse.
void Labelling::narrow(std::vector<Candidate>& wave, int level, std::size_t width) {
  if (wave.size() <= width) return;
  std::ranges::nth_element(wave, wave.begin() + width, {}, [](const Candidate& c) {
    return std::tuple(c.estimate, c.parent, c.move);
  });
  meter.add(wave.size() * 4 * kPerMove);
  const float limit = wave[width].estimate;
  if (width > beam_width_) beam_limits_[level] = limit;
  // Without a table an estimate is only a cost so far, and says nothing of the routes.
  least_dropped_ =
      readers_.empty() ? -kInfinity : std::min(least_dropped_, limit - 2e-7 * std::abs(limit));
  wave.resize(width);
}

// The first table has ranked the candidates by their arcs alone. The best few are now built, which
// drops those that break a resource, and ranked by all tables.
void Labelling::choose_beam(std::vector<Candidate>& wave, int level) {
  if (wave.size() <= beam_width_) return;
  narrow(wave, level, kShortlist * beam_width_);
  drafts_.clear();
  Label& label = drafts_.draft();
  std::erase_if(wave, [&](Candidate& candidate) {
    meter.add(kPerCandidate + graph.extension_work() + 2 * kPerBound * readers_.size());
    if (!graph.extend_along_arc(labels[candidate.parent], graph.move(candidate.move), label))
      return true;
    double bound = readers_.empty() ? 0 : -kInfinity;
    for (const TableReader& reader : readers_)
      bound = std::max(bound, reader.bound(label.vertex, label.values()[0], reader.room(label),
                                           graph.layout().memory(label), kInfinity));
    graph.extend_to_vertex(label);
    // A backward table has no cuts, so what the vertex itself pays them comes on top.
    candidate.estimate = static_cast<float>(label.cost + bound);
    return !readers_.empty() && label.cost + bound >= ceiling_;
  });
  narrow(wave, level, beam_width_);
}

// Whether one of the relaxations proves that no route through the label is below the ceiling.
bool Labelling::is_hopeless(const Label& arrived) {
  const double enough = ceiling_ - arrived.cost;
  for (const TableReader& reader : readers_) {
    meter.add(2 * kPerBound);
    if (reader.bound(arrived.vertex, arrived.values()[0], reader.room(arrived),
                     graph.layout().memory(arrived), enough) >= enough)
      return true;
  }
  return opposite_ && opposite_->complete(graph, arrived, ceiling_, true, meter).id < 0;
}

void Labelling::process_bucket(int vertex, int level, std::span<Candidate> candidates) {
  graph.out_of_reach(vertex, level, out_of_reach_.data());
  out_of_reach_signature_ = screen_.signature(vertex, out_of_reach_.data());

  Weeding& weeding = weedings_[vertex];
  if (std::exchange(weeding.level, level) < level && lists_[vertex].size() >= weeding.at_size)
    weed(vertex);

  // A bucket with room for a few labels tries the cheapest candidates first, and may need no more.
  // What an extension charges is not known before a label is built.
  const bool in_batches = labels_per_bucket_ > 0 && !graph.has_extensions();
  int room = labels_per_bucket_ > 0 ? labels_per_bucket_ : std::numeric_limits<int>::max();
  std::size_t size = in_batches ? kFirstBatch * room : candidates.size();
  for (; room > 0 && !candidates.empty() && !meter.was_spent(); size *= kNextBatch) {
    if (3 * size < 2 * candidates.size()) {
      std::ranges::nth_element(candidates, candidates.begin() + size, {}, [](const Candidate& c) {
        return std::uint64_t{ordinal(c.estimate)} << 32 | static_cast<std::uint32_t>(c.parent);
      });
      meter.add(candidates.size() * 3 * kPerMove);
    } else {
      size = candidates.size();
    }
    build_drafts(vertex, level, candidates.first(size));
    room -= keep_drafts(vertex, room);
    candidates = candidates.subspan(size);
  }
}

// Most candidates fall to a label of an earlier level, so that test comes before the sort.
void Labelling::build_drafts(int vertex, int level, std::span<const Candidate> candidates) {
  drafts_.clear();
  keys_.clear();
  ranks_.clear();
  next_dominator_.clear();
  Label& dominator = next_dominator_[next_dominator_.add(memoryless_dominators_[vertex])];
  for (const Candidate& candidate : candidates) {
    if (candidates.data() + candidates.size() - &candidate > kLookAhead)
      labels.prefetch((&candidate)[kLookAhead].parent);
    const Label& parent = labels[candidate.parent];
    const Move& move = graph.move(candidate.move);
    meter.add(2 * kPerMove);
    if (predominated(parent, move, graph.arrival(parent, move))) continue;
    meter.add(kPerCandidate + graph.extension_work());
    if (meter.spent()) return;
    Label& label = drafts_.draft();
    if (!graph.extend_along_arc(parent, move, label)) continue;
    if (graph.main_extension()) {
      const double value = label.values()[0];
      if (value <= span_.low || value > span_.high) continue;
      if (graph.level(value) > level) {
        pending_[graph.level(value)].push_back(candidate);
        continue;
      }
    }
    if (label.cost < dominator.cost)
      if (const double from = graph.dominates_from(label, out_of_reach_.data());
          from < dominator.cost) {
        std::copy_n(label.values(), graph.compared(), dominator.values());
        dominator.cost = from;
      }
    if (is_hopeless(label)) continue;
    graph.extend_to_vertex(label);
    label.parent = candidate.parent;
    const Key key = screen_.key(label);
    if (dominated(label, key, lists_[vertex])) continue;
    ranks_.emplace_back(key, drafts_.commit());
    keys_.push_back(key);
  }
  std::memcpy(&memoryless_dominators_[vertex], &dominator, graph.layout().bytes());
}

// Makes labels of up to `most` drafts that no cheaper one dominates, and says of how many.
int Labelling::keep_drafts(int vertex, int most) {
  std::ranges::sort(ranks_, std::less{});
  fresh_.reset(screen_.tolls(vertex));
  kept_.clear();
  for (const Rank& rank : ranks_) {
    meter.add(kPerCandidate);
    if (meter.spent()) break;
    const Label& label = drafts_[rank.at];
    Key& key = keys_[rank.at];
    if (dominated(label, key, fresh_)) continue;
    key.id = labels.add(label);
    fresh_.append(key);
    kept_.push_back(key);
    extend_label(key.id);
    if (fresh_.size() == most) break;
  }
  lists_[vertex].merge(kept_);
  return fresh_.size();
}

// No label that is still to come has a lower main value than those of the list. So among these that
// value no longer matters, and most are then redundant. A label that is weeded out stays a label:
// it only stops being tried as a dominator, which can cost time but never a route.
void Labelling::weed(int vertex) {
  LabelList kept = screen_.empty_list(vertex);
  std::vector<Key> cheapest_first;
  std::size_t blocks = 0, tests = 0;
  const LabelList& list = lists_[vertex];
  for (int at = list.size() - 1; at >= 0; --at) {
    const Key key = list.get(at);
    const Label& label = labels[key.id];
    const bool redundant =
        kept.scan(screen_.outlasting(vertex, key, out_of_reach_signature_), blocks, [&](int id) {
          ++tests;
          return graph.outlasts(labels[id], label, kScreened);
        });
    if (redundant) continue;
    kept.append(key);
    cheapest_first.push_back(key);
  }
  meter.add(blocks * kPerBlock + tests * kPerTest + list.size() * kPerMove);
  Weeding& weeding = weedings_[vertex];
  const int left = static_cast<int>(cheapest_first.size());
  // Where little goes, it is tried less often.
  weeding.at_size = std::max(weeding.at_size / 2,
                             4 * left > 3 * list.size() ? 4 * left : 3 * left / 2 + weed_from_ / 4);
  // A symmetric search completes its own labels while it grows, and must still find them all.
  if (!std::exchange(weeding.happened, true) && opposite_ == this)
    slices_[vertex] = {{-kInfinity, -kInfinity, list}};
  lists_[vertex].clear();
  lists_[vertex].merge(cheapest_first);
}

void Labelling::index() {
  std::vector<std::vector<int>> ids(lists_.size());
  for (int id = 0; id < labels.size(); ++id)
    if (weedings_[labels[id].vertex].happened) ids[labels[id].vertex].push_back(id);
  for (int v = 0; v < std::ssize(ids); ++v) {
    slices_[v].clear();
    const std::size_t count = ids[v].size();
    const std::size_t size = std::max<std::size_t>(weed_from_ / 2, count / kMostSlices + 1);
    for (std::size_t first = 0; first < count; first += size) {
      Slice& slice = slices_[v].emplace_back(Slice{kInfinity, kInfinity, screen_.empty_list(v)});
      keys_.clear();
      ranks_.clear();
      for (int id : std::span(ids[v]).subspan(first, std::min(size, count - first))) {
        slice.least_value = std::min(slice.least_value, labels[id].values()[0]);
        slice.least_cost = std::min(slice.least_cost, labels[id].cost);
        keys_.push_back(screen_.key(labels[id]));
        keys_.back().id = id;
        ranks_.emplace_back(keys_.back(), static_cast<int>(ranks_.size()));
      }
      std::ranges::sort(ranks_, std::less{});
      kept_.clear();
      for (const Rank& rank : ranks_) kept_.push_back(keys_[rank.at]);
      slice.list.merge(kept_);
    }
    meter.add(count * 2 * kPerCandidate);
  }
}

bool Labelling::dominated(const Label& label, const Key& key, const LabelList& front) {
  if (front.size() == 0) return false;
  std::size_t blocks = 0, tests = 0;
  const Probe probe = screen_.dominators(label.vertex, key, out_of_reach_signature_);
  const bool found = front.scan(probe, blocks, [&](int id) {
    if (tests++ == 0) {
      const Word* memory = graph.layout().memory(label);
      for (std::size_t w = 0; w < open_.size(); ++w) open_[w] = ~(memory[w] | out_of_reach_[w]);
    }
    return graph.dominates(labels[id], label, open_.data());
  });
  meter.add(blocks * kPerBlock + tests * (kPerTest + graph.extension_work() / 4));
  return found;
}

Labelling::Completion Labelling::complete(const Graph& other, const Label& arrived, double ceiling,
                                          bool any, Meter& payer) const {
  Completion best{ceiling, -1};
  Probe probe = screen_.partners(other, arrived, ceiling);
  std::size_t blocks = 0, tests = 0;
  auto search = [&](const LabelList& list) {
    return list.scan(probe, blocks, [&](int id) {
      ++tests;
      const double cost = graph.join(labels[id], other, arrived, best.cost);
      if (cost >= best.cost) return false;
      best = {cost, id};
      probe.cost = static_cast<float>(cost - arrived.cost + Graph::noise_of(arrived.cost));
      return any;
    });
  };
  if (!weedings_[arrived.vertex].happened) search(lists_[arrived.vertex]);
  for (const Slice& slice : slices_[arrived.vertex] | std::views::reverse)
    if (arrived.values()[0] + slice.least_value <= graph.resource(0).mirror &&
        arrived.cost + slice.least_cost < best.cost && search(slice.list))
      break;
  payer.add(kPerCandidate + blocks * kPerBlock + tests * (kPerTest + graph.extension_work() / 2));
  return best;
}

// Cuts and priced resources only add to a join, so the cheapest label up to a level bounds it.
void Labelling::tabulate_bounds() {
  const std::size_t levels = graph.levels();
  bounds_.assign(lists_.size() * levels, kInfinity);
  for (int id = 0; id < labels.size(); ++id) {
    const Label& label = labels[id];
    double& bound = bounds_[label.vertex * levels + graph.level(label.values()[0])];
    bound = std::min(bound, label.cost);
  }
  for (std::size_t first = 0; first < bounds_.size(); first += levels)
    for (std::size_t at = first + 1; at < first + levels; ++at)
      bounds_[at] = std::min(bounds_[at], bounds_[at - 1]);
  meter.add(bounds_.size());
}

BidirectionalLabelling::BidirectionalLabelling(const Network& network, const double* reduced,
                                               const CutStates& cuts, const Request& request,
                                               double ceiling) {
  searches_.emplace_back(network, kForward, reduced, cuts, request, ceiling);
  if (!request.symmetric)
    searches_.emplace_back(network, kBackward, reduced, cuts, request, ceiling);
  parallel_ = request.parallel && !backward().graph.has_extensions();
  const Window range = forward().graph.range();
  const double share = symmetric() ? 0.5 : request.midpoint;
  midpoint_ =
      share >= 1 ? kInfinity
                 : range.low + share * (range.high - range.low) + 100 * Graph::noise_of(range.high);
}

// Split a route at its first vertex whose forward value passes the midpoint. Everything before it
// is within the forward limit. From it on, latest values are past the midpoint too, which is
// within the backward limit.
void BidirectionalLabelling::meet() {
  if (midpoint_ == kInfinity) return forward().grow(midpoint_);
  auto grow = [](Labelling& labelling, double limit) {
    labelling.grow(limit);
    if (!labelling.meter.was_spent()) labelling.index();
  };
  if (symmetric()) return grow(forward(), midpoint_);
  const double mirror = forward().graph.mirror();
  auto other = std::async(parallel_ ? std::launch::async : std::launch::deferred, [&] {
    grow(backward(), mirror - midpoint_ + 50 * Graph::noise_of(mirror));
  });
  grow(forward(), midpoint_);
  other.get();
}

double BidirectionalLabelling::work() const {
  double total = 0;
  for (const Labelling& search : searches_) total += search.meter.work();
  return total;
}

double BidirectionalLabelling::least_dropped() const {
  return std::min(searches_.front().least_dropped(), searches_.back().least_dropped());
}

bool BidirectionalLabelling::cut_short() const {
  return std::ranges::any_of(searches_, [](const Labelling& s) { return s.meter.was_spent(); });
}

}  // namespace bp
