// Labelling in one direction over a bucket graph (Sadykov, Uchoa and Pessoa 2021).
#pragma once

#include <deque>

#include "pricing/native/labelling/bound_table.hpp"
#include "pricing/native/labelling/screen.hpp"

namespace bp {

// A bucket is a vertex and a level of the main resource. Levels are settled in rising order, and
// a bucket's labels cheapest first, so a label is seldom dominated after it has been kept.
class Labelling {
 public:
  // Labels that the request's tables or completions cannot bring below `ceiling` are dropped.
  Labelling(const Network& network, Direction direction, const double* reduced,
            const CutStates& cuts, const Request& request, double ceiling);
  Labelling(const Labelling&) = delete;

  // Builds the undominated labels whose main value is at most `limit`.
  void grow(double limit);
  // Goes on beyond that limit, keeping only labels that `opposite` completes below the ceiling.
  void grow_beyond(const Labelling& opposite);

  // Makes the labels so far ready for `complete`.
  void index();

  // The least estimate among the labels that the beam had no room for. No route below it is lost.
  double least_dropped() const { return least_dropped_; }

  // At most the cost of any label at `vertex` that fits an opposite label of main value `value`.
  double completion_bound(int vertex, double value) const {
    if (bounds_.empty()) return -kInfinity;
    return bounds_[std::size_t(vertex) * graph.levels() + graph.level(room_ - value)];
  }

  struct Completion {
    double cost;
    int id;  // -1 when there is none below the ceiling
  };
  // The cheapest label that completes `arrived`, of the graph `other`, or with `any` the first one
  // found.
  Completion complete(const Graph& other, const Label& arrived, double ceiling, bool any,
                      Meter& payer) const;

  const Graph graph;
  Labels labels;
  Meter meter;

 private:
  struct Candidate {
    int parent;
    int move;
    float estimate;  // of the best route through it, rounded down
  };

  // The place of a key in an order by cost, and then by main value.
  struct Rank {
    Rank(const Key& key, int at);
    auto operator<=>(const Rank&) const = default;

    std::uint64_t order;
    int at;
  };

  // Whether the vertex's memoryless dominator dominates the label that this move would make.
  bool predominated(const Label& from, const Move& move, double value) const {
    const Label& dominator = memoryless_dominators_[move.to];
    if (from.cost + move.cost < dominator.cost || value < dominator.values()[0]) return false;
    for (int r = 1; r < graph.compared(); ++r)
      if (from.values()[r] < dominator.values()[r]) return false;
    return true;
  }

  void run();
  void note_dominator(const Label& from, const Move& move, int level);
  void file(const Candidate& candidate, int level);
  void narrow(std::vector<Candidate>& wave, int level, std::size_t width);
  void choose_beam(std::vector<Candidate>& wave, int level);
  bool is_hopeless(const Label& arrived);
  void extend_label(int id);
  void process_bucket(int vertex, int level, std::span<Candidate> candidates);
  void build_drafts(int vertex, int level, std::span<const Candidate> candidates);
  int keep_drafts(int vertex, int most);
  bool dominated(const Label& label, const Key& key, const LabelList& front);
  void weed(int vertex);
  void tabulate_bounds();

  const Screen screen_;
  int labels_per_bucket_;
  bool use_bounds_;
  double room_;
  Window span_{-kInfinity, kInfinity};  // main values being built: above low, at most high
  const Labelling* opposite_;
  double ceiling_;

  std::vector<std::shared_ptr<const BoundTable>> tables_;
  std::vector<TableReader> readers_;
  std::vector<TableReader::Room> taken_;  // by move, for the first table
  std::size_t beam_width_;
  std::vector<float> beam_limits_;  // by level: the estimate from which the beam has no room
  double least_dropped_ = kInfinity;

  // By vertex: the labels that may still dominate a new one. While none has been weeded out they
  // are all its labels, and joins use them too. After that joins use `slices_`, which always
  // hold at least the labels that there were at the last `index`.
  std::vector<LabelList> lists_;
  // The labels of some successive levels, which a join passes over if none fits or is cheap enough.
  struct Slice {
    double least_value;
    double least_cost;
    LabelList list;
  };
  std::vector<std::vector<Slice>> slices_;
  struct Weeding {
    int at_size;
    int level = -1;  // the last one that has added to the list
    bool happened = false;
  };
  int weed_from_;
  std::vector<Weeding> weedings_;
  // For each vertex, a label that got there with nothing to remember, and as its cost the one from
  // which it dominates. Most moves are long and poor, and it rejects them before a label is built.
  Labels memoryless_dominators_;
  // Where a single resource is compared, the same is known ahead, for each vertex and level, from
  // the candidates that wait on lower levels. It spares most of the others from being filed at all.
  std::vector<double> dominated_from_;
  std::vector<double> bounds_;
  std::vector<std::vector<Candidate>> pending_;  // by level

  // Scratch space of `process_bucket`.
  Labels drafts_;
  Labels next_dominator_;
  Labels trial_;
  std::vector<Word> nothing_harmless_;
  LabelList fresh_;
  std::vector<Key> keys_, kept_;
  std::vector<Rank> ranks_;
  std::vector<Word> out_of_reach_;
  std::vector<Word> open_;
  std::uint32_t out_of_reach_signature_ = 0;
};

// The two directions of one call. On a symmetric network a backward label is a forward label read
// from the other end, so one search is both.
class BidirectionalLabelling {
 public:
  BidirectionalLabelling(const Network& network, const double* reduced, const CutStates& cuts,
                         const Request& request, double ceiling);

  BidirectionalLabelling(const BidirectionalLabelling&) = delete;

  // Grows each direction to the midpoint.
  void meet();

  Labelling& forward() { return searches_.front(); }
  Labelling& backward() { return searches_.back(); }
  bool symmetric() const { return searches_.size() == 1; }
  double midpoint() const { return midpoint_; }
  double work() const;
  bool cut_short() const;
  double least_dropped() const;

 private:
  std::deque<Labelling> searches_;
  double midpoint_;
  bool parallel_;
};

}  // namespace bp
