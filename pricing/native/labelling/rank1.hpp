// Limited-memory rank-1 cuts as labels see them (Pecin, Pessoa, Poggi and Uchoa 2017).
#pragma once

#include <cmath>
#include <utility>

#include "pricing/native/support/basics.hpp"

namespace bp {

enum class Counting : std::uint8_t {
  kSum,
  // The coefficient rises once a member with numerator 1 and one with 2 have both been visited,
  // however often. The denominator is 3, which gives each of the two a bit.
  kBoth,
  // The coefficient rises at the end of a subpath with as many vertices as the denominator. A
  // numerator has a bit for each position of its member, and bit k of the state says that the last
  // k + 1 vertices are the first of the subpath.
  kSequence,
  // The coefficient is 1 if the members are visited an odd number of times. It is only known where
  // a route is joined, so this serves labels alone. It turns a reward for a pair into a penalty.
  kParity,
};

// A route sums the numerators of the members it visits, and its coefficient rises by one each time
// the sum passes the denominator. The remainder is forgotten on an arc outside the memory: an arc
// is inside when it is listed, either way round, or joins two members or memory vertices.
struct Rank1Cut {
  std::vector<int> members;
  std::vector<int> numerators;
  int denominator;
  std::vector<int> memory_vertices;
  std::vector<std::pair<int, int>> memory_arcs;
  Counting counting = Counting::kSum;
};

// The remainders of many cuts, packed into words. A remainder r is a run of r ones, so "some
// remainder of a exceeds that of b" is the bit test a & ~b whatever the denominators.
class CutStates {
 public:
  // `penalties` are minus the duals. One below 0 is a reward, which only a forward search without
  // completion bounds can handle. Cuts given dearest first make comparisons end
  // soonest.
  CutStates(int n, const std::vector<const Rank1Cut*>& cuts, std::span<const double> penalties);

  // No cuts, on a network of any size.
  static const CutStates& none();

  int vertices() const { return static_cast<int>(members_.size()); }
  int words() const { return words_; }
  // Whether backward labels can carry them, and whether a completion can lower a label's cost.
  bool has_backward_form() const { return two_way_; }
  bool has_reward() const { return any_reward_; }

  // Calls `visit(word, mask, bits, penalty)` for each penalised sum of which a label at `vertex`
  // can have a remainder.
  template <class Visit>
  void for_each_sum(int vertex, Visit&& visit) const {
    for (int w = 0; w < words_; ++w)
      for (Word rest = carried_[vertex * words_ + w] & masks_[w].sums & ~masks_[w].rewards; rest;) {
        const Field& field = fields_[w * 64 + std::countr_zero(rest)];
        visit(w, field.mask, field.denominator - 1, field.penalty);
        rest &= ~field.mask;
      }
  }

  void extend_along_arc(const Word* from, int tail, int head, Word* to) const {
    const Word* at_tail = vertex_memory_.data() + tail * words_;
    const Word* at_head = vertex_memory_.data() + head * words_;
    if (arc_memory_.empty()) {
      for (int w = 0; w < words_; ++w) to[w] = from[w] & at_head[w];
      return;
    }
    const Word* on_arc = arc_memory_.data() + (std::size_t(tail) * vertices() + head) * words_;
    for (int w = 0; w < words_; ++w) to[w] = from[w] & ((at_tail[w] & at_head[w]) | on_arc[w]);
  }

  // Calls `charge(cut, penalty)` for each cut whose coefficient rises at `vertex`.
  template <class Charge>
  void extend_to_vertex(Word* state, int vertex, Charge&& charge) const {
    if (words_ == 0) return;
    for (const auto [first_bit, numerator] : members_[vertex]) {
      const Field& field = fields_[first_bit];
      Word& word = state[first_bit >> 6];
      const int shift = first_bit & 63;
      if (field.counting == Counting::kSequence) {
        const Word matched = ((word & field.mask) >> shift << 1 | 1) & Word(numerator);
        if (matched >> (field.denominator - 1)) charge(field.cut, field.penalty);
        word = (word & ~field.mask) | (matched << shift & field.mask);
        continue;
      }
      if (field.counting == Counting::kParity) {
        word ^= field.mask;
        continue;
      }
      if (field.counting == Counting::kBoth) {
        word |= Word(numerator) << shift;
        if ((word & field.mask) != field.mask) continue;
        word &= ~field.mask;
        charge(field.cut, field.penalty);
        continue;
      }
      int sum = std::countr_one((word & field.mask) >> shift) + numerator;
      if (sum >= field.denominator) {
        sum -= field.denominator;
        charge(field.cut, field.penalty);
      }
      word = (word & ~field.mask) | ((Word{1} << sum) - 1) << shift;
    }
  }

  // On a common completion, a pays a cut at most once more than b, and only if its remainder is
  // the larger. So a may stand in for b when `saving` covers those cuts. With a reward it is
  // the smaller remainder that may lose out, and with a parity either.
  bool covered(const Word* a, const Word* b, double saving) const {
    for (int w = 0; w < words_; ++w)
      for (Word ahead = (a[w] ^ b[w]) & ((a[w] ^ masks_[w].rewards) | masks_[w].parities); ahead;) {
        const Field& field = fields_[w * 64 + std::countr_zero(ahead)];
        if ((saving -= std::abs(field.penalty)) < 0) return false;
        ahead &= ~field.mask;
      }
    return true;
  }

  // The most that a state can pay beyond any other.
  double exposure(const Word* state) const {
    double total = 0;
    for (int w = 0; w < words_; ++w)
      for (Word rest = state[w] | masks_[w].parities; rest;) {
        const Field& field = fields_[w * 64 + std::countr_zero(rest)];
        total += field.penalty;
        rest &= ~field.mask;
      }
    return total;
  }

  // `cost` plus the cuts that two remainders complete together; stops early at `ceiling`.
  double join(const Word* a, const Word* b, double cost, double ceiling) const {
    for (int w = 0; w < words_; ++w) {
      const Masks& masks = masks_[w];
      const Word either = a[w] | b[w];
      for (Word due = ((a[w] ^ b[w]) & masks.parities) | (either & either >> 1 & masks.links); due;
           due &= due - 1)
        cost += fields_[w * 64 + std::countr_zero(due)].penalty;
      for (Word both = a[w] & b[w] & masks.sums; both;) {
        const Field& field = fields_[w * 64 + std::countr_zero(both)];
        both &= ~field.mask;
        if (field.denominator > 2 &&
            std::popcount(a[w] & field.mask) + std::popcount(b[w] & field.mask) < field.denominator)
          continue;
        if ((cost += field.penalty) >= ceiling) return cost;
      }
    }
    return cost;
  }

  // What a forward label that has come home still owes: the parities that are odd.
  double owed(const Word* state) const {
    double total = 0;
    for (int w = 0; w < words_; ++w)
      for (Word odd = state[w] & masks_[w].parities; odd; odd &= odd - 1)
        total += fields_[w * 64 + std::countr_zero(odd)].penalty;
    return total;
  }

  // `cost` plus what a whole path pays; stops early at `ceiling`.
  double charged(Path path, std::vector<Word>& state, double cost, double ceiling) const {
    state.assign(words_, 0);
    if (any_reward_) ceiling = kInfinity;
    for (std::size_t at = 0; at < path.size() && cost < ceiling; ++at) {
      extend_along_arc(state.data(), at ? path[at - 1] : kDepot, path[at], state.data());
      extend_to_vertex(state.data(), path[at], [&](int, double paid) { cost += paid; });
    }
    return cost;
  }

  template <class Charge>
  void walk(Path path, std::vector<Word>& state, Charge&& charge) const {
    state.assign(words_, 0);
    for_each_arc(path, [&](int tail, int head) {
      extend_along_arc(state.data(), tail, head, state.data());
      extend_to_vertex(state.data(), head, charge);
    });
  }

 private:
  struct Field {
    Word mask;
    double penalty;
    int cut;
    std::int16_t denominator;
    Counting counting;
  };
  // The bits of one word by what they count. A link has only the lower of its two marked.
  struct Masks {
    Word sums = 0, links = 0, parities = 0, rewards = 0;
  };
  struct Member {
    int first_bit;
    int numerator;
  };

  int words_ = 0;
  std::vector<Field> fields_;  // by bit
  std::vector<std::vector<Member>> members_;
  bool any_reward_ = false;
  bool two_way_ = true;
  std::vector<Masks> masks_;
  std::vector<Word> vertex_memory_;
  std::vector<Word> arc_memory_;
  std::vector<Word> carried_;  // by vertex: what it remembers, or an arc at it does
};

}  // namespace bp
