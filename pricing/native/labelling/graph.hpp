// A network in one direction under one set of duals: how labels extend, compare and join.
#pragma once

#include <cmath>

#include "pricing/native/labelling/labels.hpp"
#include "pricing/native/labelling/network.hpp"
#include "pricing/native/labelling/request.hpp"
#include "pricing/native/resources/gate.hpp"

namespace bp {

// An arc as the search travels it.
struct Move {
  double cost;  // reduced
  double use;   // of the main resource
  Window window;
  int to;
  int arc;  // index into Network::arcs()
  // For the main resource's extension: its choice, and which of the head's windows is aimed for.
  int choice = 0;
  int aim = 0;
};

class Graph {
 public:
  // `reduced` is by pair of vertices; an arc is left out where it is infinite.
  Graph(const Network& network, Direction direction, const double* reduced, const CutStates& cuts,
        const Request& request);

  const Network& network() const { return network_; }
  Direction direction() const { return direction_; }
  const Resource& resource(int r) const { return *resources_[r]; }
  // The position of a carried resource in the network's list.
  int number(int r) const { return static_cast<int>(resources_[r] - network_.resources().data()); }
  // The extension that may raise the main value above what `arrival` gives, or null.
  ResourceExtension* main_extension() const { return main_extension_; }
  const Gate* gate() const { return gate_; }
  float fingerprint(const Label& label) const {
    return gate_->fingerprint(direction_, label.vertex, layout_.states(label) + gate_word_);
  }
  const CutStates& cuts() const { return cuts_; }
  double cost_weight() const { return cost_weight_; }
  const Layout& layout() const { return layout_; }
  Window range() const { return range_; }
  double mirror() const { return range_.low + range_.high; }
  int levels() const { return levels_; }
  int level(double value) const {
    return std::clamp(static_cast<int>((value - range_.low) * per_unit_), 0, levels_ - 1);
  }

  const Move& move(int index) const { return moves_[index]; }
  int index(const Move& move) const { return static_cast<int>(&move - moves_.data()); }
  std::span<const Move> moves(int from) const {
    return {moves_.data() + first_move_[from], moves_.data() + first_move_[from + 1]};
  }

  // Calls `visit(move, main value on arrival)` for the moves that the main resource, its gate
  // and the ng-memory of `label` allow. Returns the number tried.
  template <class Visit>
  std::size_t for_each_move(const Label& label, Visit&& visit) const {
    std::size_t tried = 0;
    for (const Move& move : moves(label.vertex)) {
      if (label.values()[0] + move.use > move.window.high) break;
      ++tried;
      offer(label, move, visit);
    }
    return tried;
  }
  // The same for one move whose window has not closed.
  template <class Visit>
  void offer(const Label& label, const Move& move, Visit&& visit) const {
    if (remembers(label, move.to)) return;
    const double value = arrival(label, move);
    if (!main_gate_ ||
        main_gate_->admits(direction_, move.to, direction_ == kForward ? value : mirror() - value,
                           layout_.states(label)))
      visit(move, value);
  }

  double arrival(double value, const Move& move) const {
    return main_windows_.skip_gaps(move.to, std::max(value + move.use, move.window.low));
  }
  double arrival(const Label& label, const Move& move) const {
    return arrival(label.values()[0], move);
  }

  bool remembers(const Label& label, int vertex) const {
    const int group = network_.group(vertex);
    return has_bit(layout_.memory(label), group) && group != network_.group(label.vertex);
  }

  // Makes the label at the depot. Unless `anew` is false, extensions forget earlier searches.
  void start(Label& label, bool anew = true) const;

  // Takes a move that for_each_move offers, as far as the arrival at the next vertex: `to` may then
  // be joined with a label there, or go in by `extend_to_vertex`. False when another resource
  // forbids it.
  bool extend_along_arc(const Label& from, const Move& move, Label& to) const {
    to.cost = from.cost + move.cost;
    to.vertex = move.to;
    to.parent = 0;
    to.values()[0] = arrival(from, move);
    for (int r = 1; r < layout_.resources; ++r) {
      const Resource& resource = *resources_[r];
      double value = from.values()[r] + resource.use[pair(from.vertex, move.to)];
      if (resource.resets_at(move.to)) {
        if (!reset(resource, move.to, value)) return false;
      } else if (!resource.priced) {
        value = resource.windows[direction_].wait(move.to, value);
        if (value == kInfinity) return false;
      } else if (value > resource.mirror) {
        to.cost += cost_weight_ * resource.rate * (value - resource.mirror);
        value = resource.mirror;
      }
      to.values()[r] = value;
    }
    if (!extensions_.empty() && !extend_states(from, move, to)) return false;
    for (int w = 0; w < layout_.memory_words; ++w) layout_.memory(to)[w] = layout_.memory(from)[w];
    clear_bit(layout_.memory(to), network_.group(move.to));
    cuts_.extend_along_arc(layout_.cuts(from), from.vertex, move.to, layout_.cuts(to));
    return true;
  }

  // An elementary label forgets no vertex.
  void extend_to_vertex(Label& label, bool elementary = false) const {
    Word* memory = layout_.memory(label);
    if (!elementary)
      for (int w = 0; w < layout_.memory_words; ++w)
        memory[w] &= network_.neighbours(label.vertex)[w];
    set_bit(memory, network_.group(label.vertex));
    clear_bit(memory, network_.group(kDepot));
    cuts_.extend_to_vertex(layout_.cuts(label), label.vertex,
                           [&](int, double paid) { label.cost += paid; });
  }

  // Whether no resource of a is above b's. Every resource extends monotonically, and no price
  // falls as a total rises, so a can then follow b anywhere for no more.
  bool uses_no_more(const Label& a, const Label& b) const {
    for (int r = first_compared_; r < compared_; ++r)
      if (a.values()[r] > b.values()[r]) return false;
    return true;
  }

  // Whether every completion of b is also open to a, and costs no more. `open` holds the groups
  // that b neither remembers nor has run out of reach of: a must remember none of them.
  bool dominates(const Label& a, const Label& b, const Word* open) const {
    if (a.cost > b.cost || !uses_no_more(a, b)) return false;
    if (ignore_memory_) return true;
    for (int w = 0; w < layout_.memory_words; ++w)
      if (layout_.memory(a)[w] & open[w]) return false;
    double saving = b.cost - a.cost;
    if (!extensions_.empty() && !pays_for_states(a, b, saving)) return false;
    return cuts_.covered(layout_.cuts(a), layout_.cuts(b), saving);
  }

  // Whether a is likely to dominate every later label that b does. The caller has compared their
  // costs, their memories, and the first `screened` resources.
  bool outlasts(const Label& a, const Label& b, int screened) const {
    for (int r = screened; r < compared_; ++r)
      if (a.values()[r] > b.values()[r]) return false;
    if (ignore_memory_) return true;
    double saving = b.cost - a.cost;
    for (const auto& [extension, r, first_word] : extensions_) {
      const Word *of_a = layout_.states(a) + first_word, *of_b = layout_.states(b) + first_word;
      if (r < compared_ && !extension->outlasts(direction_, of_a, of_b)) return false;
    }
    return cuts_.covered(layout_.cuts(a), layout_.cuts(b), saving);
  }

  // The cost from which `arrived`, made by `extend_along_arc`, dominates any other that uses no
  // less of the resources. Infinite if it remembers a neighbour that is not in `harmless`.
  double dominates_from(const Label& arrived, const Word* harmless) const {
    if (!extensions_.empty() || cuts_.has_reward()) return kInfinity;
    if (ignore_memory_) return arrived.cost;
    for (int w = 0; w < layout_.memory_words; ++w)
      if (layout_.memory(arrived)[w] & network_.neighbours(arrived.vertex)[w] & ~harmless[w])
        return kInfinity;
    return arrived.cost + cuts_.exposure(layout_.cuts(arrived));
  }
  // Takes from `saving` the most that the extensions can make a pay beyond b; false if it runs out.
  bool pays_for_states(const Label& a, const Label& b, double& saving) const;
  bool has_extensions() const { return !extensions_.empty(); }
  std::size_t extension_work() const { return extension_work_; }
  int compared() const { return compared_; }

  // The reduced cost of `label` joined with `arrived`, which `other` has extended along an arc in
  // the opposite direction. At least `ceiling` when they do not fit together, or cost that much.
  // What only one of the two graphs carries is left out, which gives a lower bound. A forward
  // label that has come home is a whole route, and gets its exact cost.
  double join(const Label& label, const Graph& other, const Label& arrived, double ceiling) const {
    double cost = arrived.cost + label.cost;
    for (int r = 0; r < layout_.resources; ++r) {
      const Resource& resource = *resources_[r];
      const double total = arrived.values()[r] + label.values()[r];
      if (resource.priced)
        cost += cost_weight_ * resource.price(total);
      else if (total > resource.mirror)
        return kInfinity;
    }
    for (int w = 0; w < layout_.memory_words; ++w)
      if (other.layout_.memory(arrived)[w] & layout_.memory(label)[w]) return kInfinity;
    if (cost < ceiling && &cuts_ == &other.cuts_)
      cost = cuts_.join(other.layout_.cuts(arrived), layout_.cuts(label), cost, ceiling);
    else if (label.vertex == kDepot && direction_ == kBackward)
      cost += other.cuts_.owed(other.layout_.cuts(arrived));
    if (cost >= ceiling || extensions_.empty()) return cost;
    return cost + (direction_ == kForward ? join_states(label, other, arrived)
                                          : other.join_states(arrived, *this, label));
  }

  // At most what the main resource's extension charges for joining this backward label with a
  // forward one whose main value is at least `value`.
  double least_join_cost(const Label& label, double value) const {
    return cost_weight_ * main_extension_->least_join_cost(value, layout_.states(label));
  }

  // The cost of `arrived` at the depot, with the steps of priced resources.
  double final_cost(const Label& arrived) const {
    double cost = arrived.cost;
    for (int r = 0; r < layout_.resources; ++r)
      cost += cost_weight_ * resources_[r]->step_price(arrived.values()[r]);
    return cost;
  }

  // The ng-neighbours of `vertex` that no label of that level can still reach.
  void out_of_reach(int vertex, int level, Word* groups) const;

  bool ignores_memory() const { return ignore_memory_; }

  // More than the rounding error of sums as large as `value`, and far less than any tolerance.
  static double noise_of(double value) { return 1e-13 * (1 + std::abs(value)); }

 private:
  struct Active {
    ResourceExtension* extension;
    int resource;
    int first_word;
  };

  bool reset(const Resource& resource, int vertex, double& value) const;
  bool extend_states(const Label& from, const Move& move, Label& to) const;
  double join_states(const Label& forward, const Graph& reverse, const Label& backward) const;
  void add_moves(const Arc& arc, Move move);

  std::size_t pair(int from, int to) const {
    return direction_ == kForward ? network_.pair(from, to) : network_.pair(to, from);
  }

  const Network& network_;
  Direction direction_;
  const CutStates& cuts_;
  const Windows& main_windows_;
  std::vector<const Resource*> resources_;
  std::vector<Active> extensions_;
  ResourceExtension* main_extension_ = nullptr;
  const Gate *gate_ = nullptr, *main_gate_ = nullptr;  // a network has at most one
  int gate_word_ = 0;
  std::vector<std::vector<Window>> aims_;  // the main resource's windows, if it has an extension
  std::size_t extension_work_ = 0;
  Layout layout_;
  int first_compared_ = 0;
  int compared_;
  bool ignore_memory_;
  double cost_weight_;
  Window range_;
  double noise_;
  int levels_;
  double per_unit_;
  std::vector<Move> moves_;
  std::vector<int> first_move_;
};

}  // namespace bp
