// The keys of labels, and the probes that pick their likely dominators and partners from a list.
#pragma once

#include "pricing/native/labelling/graph.hpp"
#include "pricing/native/labelling/label_list.hpp"

namespace bp {

// A key holds only what matters at its vertex: the ng-neighbours, and the cuts that it remembers.
//
// A remainder is a run of ones, so one bit of a key says whether it reaches a given value. A probe
// charges that bit alone of each cut: the one that makes the key's remainder the larger, or the one
// with which the two remainders complete the cut. The exact tests charge the whole penalty in just
// those cases, and tolls are no higher. So the screen rejects no label that they would pass.
class Screen {
 public:
  Screen(const Graph& graph, bool vectorised);
  Screen(const Screen&) = delete;

  LabelList empty_list(int vertex) const { return {screened_, tolls(vertex), vectorised_}; }
  const CutTolls& tolls(int vertex) const { return vertices_[vertex].tolls; }

  Key key(const Label& label) const {
    Key key{static_cast<float>(label.cost),
            signature(label.vertex, graph_.layout().memory(label)),
            {},
            remainders(label.vertex, graph_.layout().cuts(label)),
            0};
    for (int r = 0; r < summed_; ++r) key.values[r] = static_cast<float>(label.values()[r]);
    if (screened_ > summed_) add_states(label, key);
    return key;
  }

  // The bits of a key's memory that stand for these groups.
  std::uint32_t signature(int vertex, const Word* groups) const {
    const int words = graph_.layout().memory_words;
    const Part* parts = &neighbours_[std::size_t(vertex) * words];
    Word bits = 0;
    for (int w = 0; w < words; ++w) bits |= packed(groups[w], parts[w].mask) << parts[w].first;
    return static_cast<std::uint32_t>(bits);
  }

  // Passes the labels that may dominate that of `key`, for which `harmless` is out of reach.
  Probe dominators(int vertex, const Key& key, std::uint32_t harmless) const {
    Probe probe{key.cost, graph_.ignores_memory() ? 0 : ~(key.memory | harmless), key.values, {}};
    for (int r = 0; r < kCutRows; ++r)
      probe.charged[r] = ~key.cuts[r] & (key.cuts[r] << 1 | vertices_[vertex].firsts[r]);
    return probe;
  }

  // The same whatever their main value, for Graph::outlasts.
  Probe outlasting(int vertex, const Key& key, std::uint32_t harmless) const;

  // Passes the labels that may join `arrived`, of the opposite direction, for less than `ceiling`.
  Probe partners(const Graph& other, const Label& arrived, double ceiling) const;

 private:
  // The bits of one word of a label that go into a key, and where.
  struct Part {
    Word mask = 0;
    int first = 0;
  };
  struct Vertex {
    CutTolls tolls;
    CutBits firsts{};  // the lowest bit of each remainder
    CutBits single{};  // the remainders that have only one
  };

  // The bits of `word` under `mask`, side by side.
  Word packed(Word word, Word mask) const {
    Word bits = 0;
#ifdef BP_AVX2
    if (has_pext_) {
      asm volatile("pextq %2, %1, %0" : "=r"(bits) : "r"(word), "r"(mask));
      return bits;
    }
#endif
    for (word &= mask; word; word &= word - 1)
      bits |= Word{1} << std::popcount(mask & (word - 1) & ~word);
    return bits;
  }

  CutBits remainders(int vertex, const Word* state) const {
    if (tolls(vertex).rows == 0) return {};
    const int words = graph_.layout().cut_words;
    const Part* parts = &cuts_[std::size_t(vertex) * words];
    Word low = 0, high = 0;
    for (int w = 0; w < words; ++w) {
      const Word bits = packed(state[w], parts[w].mask);
      const int first = parts[w].first;
      low |= first < 64 ? bits << first : 0;
      high |= first < 64 ? bits >> 1 >> (63 - first) : bits << (first - 64);
    }
    return {std::uint32_t(low), std::uint32_t(low >> 32), std::uint32_t(high),
            std::uint32_t(high >> 32)};
  }

  void choose_cuts(int vertex);
  void add_states(const Label& label, Key& key) const;
  CutBits completing(int vertex, const CutBits& remainders) const;

  const Graph& graph_;
  bool vectorised_;
  bool has_pext_ = false;
  int summed_;                           // the compared values that keys have room for
  int keyed_;                            // those and the main extension's keys
  int screened_;                         // those and a gate's
  std::vector<Part> neighbours_, cuts_;  // by vertex and word
  std::vector<Vertex> vertices_;
  std::vector<std::uint8_t>
      mirrors_;  // by vertex and bit: its place from its remainder's other end
};

}  // namespace bp
