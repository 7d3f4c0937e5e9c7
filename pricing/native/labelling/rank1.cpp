#include "pricing/native/labelling/rank1.hpp"

#include <stdexcept>

namespace bp {

CutStates::CutStates(int n, const std::vector<const Rank1Cut*>& cuts,
                     std::span<const double> penalties)
    : members_(n) {
  std::vector<int> first_bits;
  bool any_arcs = false;
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    const int width = cuts[k]->denominator - 1;
    if (fields_.size() % 64 + width > 64) fields_.resize(words_for(fields_.size()) * 64);
    first_bits.push_back(static_cast<int>(fields_.size()));
    const Word mask = ((Word{1} << width) - 1) << fields_.size() % 64;
    fields_.insert(fields_.end(), width,
                   Field{mask, penalties[k], static_cast<int>(k),
                         static_cast<std::int16_t>(cuts[k]->denominator), cuts[k]->counting});
    any_arcs |= !cuts[k]->memory_arcs.empty();
  }
  words_ = words_for(fields_.size());
  masks_.resize(words_);
  vertex_memory_.resize(std::size_t(n) * words_);
  carried_.resize(vertex_memory_.size());
  if (any_arcs) arc_memory_.resize(std::size_t(n) * n * words_);

  auto checked = [n](int vertex) -> std::size_t {
    if (vertex <= kDepot || vertex >= n)
      throw std::invalid_argument("a rank-1 cut names the depot, or a vertex that does not exist");
    return vertex;
  };
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    const Rank1Cut& cut = *cuts[k];
    const int word = first_bits[k] >> 6;
    const Word mask = fields_[first_bits[k]].mask;
    if (penalties[k] < 0) masks_[word].rewards |= mask, any_reward_ = true;
    two_way_ &= penalties[k] >= 0 && cut.counting != Counting::kSequence;
    if (cut.counting == Counting::kSum) masks_[word].sums |= mask;
    if (cut.counting == Counting::kBoth) masks_[word].links |= mask & mask >> 1;
    if (cut.counting == Counting::kParity) {
      masks_[word].parities |= mask;
      for (int vertex = 0; vertex < n; ++vertex) vertex_memory_[vertex * words_ + word] |= mask;
    }
    for (std::size_t m = 0; m < cut.members.size(); ++m) {
      members_[checked(cut.members[m])].push_back({first_bits[k], cut.numerators[m]});
      vertex_memory_[cut.members[m] * words_ + word] |= mask;
    }
    for (int vertex : cut.memory_vertices) vertex_memory_[checked(vertex) * words_ + word] |= mask;
    for (const auto& [i, j] : cut.memory_arcs) {
      arc_memory_[(checked(i) * n + checked(j)) * words_ + word] |= mask;
      arc_memory_[(checked(j) * n + checked(i)) * words_ + word] |= mask;
      for (int end : {i, j}) carried_[end * words_ + word] |= mask;
    }
  }
  for (std::size_t at = 0; at < carried_.size(); ++at) carried_[at] |= vertex_memory_[at];
}

const CutStates& CutStates::none() {
  static const CutStates nothing(0, {}, {});
  return nothing;
}

}  // namespace bp
