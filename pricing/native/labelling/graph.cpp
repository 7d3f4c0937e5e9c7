#include "pricing/native/labelling/graph.hpp"

#include <numeric>

namespace bp {

Graph::Graph(const Network& network, Direction direction, const double* reduced,
             const CutStates& cuts, const Request& request)
    : network_(network),
      direction_(direction),
      cuts_(direction == kForward || cuts.has_backward_form() ? cuts : CutStates::none()),
      main_windows_(network.resources().front().windows[direction]),
      layout_{static_cast<int>(request.resources.size()), network.memory_words(), cuts_.words()},
      compared_(layout_.resources - request.uncompared),
      ignore_memory_(request.ignore_memory),
      cost_weight_(request.cost_weight),
      range_(network.resources().front().windows[kForward].hull[kDepot]),
      noise_(noise_of(range_.high)),
      levels_(request.levels),
      per_unit_(levels_ / std::max(range_.high - range_.low, 1e-9)),
      first_move_(network.size() + 1) {
  for (int r : request.resources) {
    const Resource& resource = network.resources()[r];
    ResourceExtension* extension = request.extensions ? resource.extension.get() : nullptr;
    if (extension && (direction == kForward || extension->has_backward_form())) {
      extensions_.push_back({extension, static_cast<int>(resources_.size()), layout_.state_words});
      if (const auto* gate = dynamic_cast<const Gate*>(extension)) {
        gate_ = gate;
        gate_word_ = layout_.state_words;
        if (r == 0) main_gate_ = gate;
      }
      layout_.state_words += extension->words(direction);
      extension_work_ += extension->work();
      if (r == 0 && !main_gate_) main_extension_ = extension;
    }
    resources_.push_back(&resource);
  }

  std::size_t most_moves = network.arcs().size();
  if (main_extension_) {
    first_compared_ = request.bucketed ? 0 : 1;
    for (int v = 0; v < network.size(); ++v)
      aims_.push_back(resources_[0]->windows[kForward].each(v));
    most_moves = 0;
    for (const Arc& arc : network.arcs())
      most_moves += aims_[arc.head].size() * main_extension_->choices(direction, arc.head);
  }
  request.stop->reserve(most_moves * sizeof(Move));
  moves_.reserve(most_moves);
  for (int a : network.order(direction)) {
    const Arc& arc = network.arcs()[a];
    const std::size_t at = network.pair(arc.tail, arc.head);
    if (!(reduced[at] < kInfinity)) continue;
    const bool forward = direction == kForward;
    const std::size_t before = moves_.size();
    add_moves(arc, {reduced[at], resources_[0]->use[at], network.window(arc, direction),
                    forward ? arc.head : arc.tail, a});
    first_move_[(forward ? arc.tail : arc.head) + 1] += static_cast<int>(moves_.size() - before);
  }
  std::partial_sum(first_move_.begin(), first_move_.end(), first_move_.begin());
  if (main_extension_ && direction == kForward && !main_windows_.gaps.empty())
    for (int v = 0; v < network.size(); ++v)
      std::ranges::stable_sort(moves_.begin() + first_move_[v], moves_.begin() + first_move_[v + 1],
                               {}, [](const Move& move) { return move.use - move.window.high; });
}

// An extension may regret the first window that it could reach, so each is a move, as is each
// choice. Waiting may cost it something, so no label waits for an arc's own window to open.
void Graph::add_moves(const Arc& arc, Move move) {
  if (!main_extension_) return moves_.push_back(move);
  const double high = move.window.high;
  move.window.low = main_windows_.hull[move.to].low;
  for (move.aim = 0; move.aim < std::ssize(aims_[arc.head]); ++move.aim) {
    const Window aim = aims_[arc.head][move.aim];
    if (direction_ == kForward) move.window = {aim.low, std::min(aim.high, high)};
    for (move.choice = 0; move.choice < main_extension_->choices(direction_, arc.head);
         ++move.choice)
      moves_.push_back(move);
  }
}

void Graph::start(Label& label, bool anew) const {
  std::memset(&label, 0, layout_.bytes());
  label.parent = -1;
  if (anew && direction_ == kForward)
    for (const Active& active : extensions_) active.extension->begin();
  for (int r = 0; r < layout_.resources; ++r)
    label.values()[r] = resources_[r]->windows[direction_].hull[kDepot].low;
}

// Each direction checks its own side of the vertex, and then starts anew. Backward that side begins
// at 0, and the other may use up the vertex's whole window.
bool Graph::reset(const Resource& resource, int vertex, double& value) const {
  const Windows& windows = resource.windows[direction_];
  const bool fits =
      direction_ == kForward ? windows.wait(vertex, value) < kInfinity : value <= resource.mirror;
  value = direction_ == kForward ? 0 : windows.hull[vertex].low;
  return fits;
}

bool Graph::extend_states(const Label& from, const Move& move, Label& to) const {
  std::copy_n(layout_.states(from), layout_.state_words, layout_.states(to));
  const bool forward = direction_ == kForward;
  const int tail = forward ? from.vertex : move.to, head = forward ? move.to : from.vertex;
  const bool is_stop = network_.group(head) == 0 || network_.group(head) != network_.group(tail);
  for (const auto& [extension, r, first_word] : extensions_) {
    const Resource& resource = *resources_[r];
    const std::vector<Window>& hull = resource.windows[kForward].hull;
    const Leg leg{tail,
                  head,
                  resource.use[network_.pair(tail, head)],
                  extension == main_extension_ ? aims_[head][move.aim] : hull[head],
                  r == 0 ? move.choice : 0,
                  is_stop,
                  hull[tail].low};
    double& value = to.values()[r];
    Word* state = layout_.states(to) + first_word;
    double cost;
    if (forward) {
      if (extension != gate_) value = from.values()[r];
      cost = extension->extend(leg, value, state);
    } else {
      double latest = resource.mirror - value;
      cost = extension->extend_backward(leg, latest, state);
      // Mirroring twice may round, which must not cost a route.
      const double mirrored = resource.mirror - latest - noise_of(resource.mirror);
      if (mirrored > value) value = resource.windows[kBackward].wait(tail, mirrored);
    }
    if (cost == kInfinity || value == kInfinity) return false;
    to.cost += cost_weight_ * cost;
  }
  return true;
}

bool Graph::pays_for_states(const Label& a, const Label& b, double& saving) const {
  for (const auto& [extension, r, first_word] : extensions_) {
    if (r >= compared_) break;
    const Word *of_a = layout_.states(a) + first_word, *of_b = layout_.states(b) + first_word;
    const double extra = direction_ == kForward
                             ? extension->dominance_cost(a.values()[r], of_a, b.values()[r], of_b)
                             : extension->backward_dominance_cost(of_a, of_b);
    if (extra == kInfinity || (saving -= cost_weight_ * extra) < 0) return false;
  }
  return true;
}

// This graph is the forward one. A forward label that has come home has nothing left to join.
double Graph::join_states(const Label& forward, const Graph& reverse, const Label& backward) const {
  if (backward.vertex == kDepot && backward.parent < 0) return 0;
  double total = 0;
  auto own = extensions_.begin();
  for (const auto& [extension, r, first_word] : reverse.extensions_) {
    while (own != extensions_.end() && own->resource < r) ++own;
    if (own == extensions_.end() || own->resource != r) continue;
    const double cost = extension->join_cost(forward.vertex, forward.values()[r],
                                             layout_.states(forward) + own->first_word,
                                             reverse.layout_.states(backward) + first_word);
    if (cost == kInfinity) return cost;
    total += cost_weight_ * cost;
  }
  return total;
}

void Graph::out_of_reach(int vertex, int level, Word* groups) const {
  std::fill_n(groups, layout_.memory_words, 0);
  const double least = range_.low + level / per_unit_ - 100 * noise_;
  for (const Expiry& expiry : network_.expiries(direction_, vertex)) {
    if (least <= expiry.value) break;
    set_bit(groups, expiry.group);
  }
}

}  // namespace bp
