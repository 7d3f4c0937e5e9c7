#include "pricing/native/labelling/screen.hpp"

namespace bp {
namespace {

constexpr int kCutBits = 32 * kCutRows;
constexpr float kAny = std::numeric_limits<float>::infinity();

// With its negative beside it, a key that is nowhere larger has the same one.
void write_fingerprint(const Graph& graph, const Label& label, float* keys) {
  keys[0] = graph.fingerprint(label);
  keys[1] = -keys[0];
}

// Rounds down by far more than a screen's sums in single precision can round up.
CutTolls tolls_below(std::span<const double> penalties) {
  CutTolls tolls;
  for (std::size_t first = 0; first < penalties.size(); first += 32, ++tolls.rows) {
    const auto row = penalties.subspan(first, std::min<std::size_t>(32, penalties.size() - first));
    std::array<double, 8> least;
    least.fill(1e30);
    for (std::size_t bit = 0; bit < row.size(); ++bit)
      least[bit / 4] = std::min(least[bit / 4], row[bit]);
    const auto nibbles = std::span(least).first((row.size() + 3) / 4);
    const double unit = std::ranges::max(nibbles) / 255;
    if (unit < 1e-30) continue;
    tolls.unit[tolls.rows] = static_cast<float>(unit * (1 - 1e-5));
    for (std::size_t k = 0; k < nibbles.size(); ++k)
      (k % 2 ? tolls.high : tolls.low)[tolls.rows] |= std::uint32_t(nibbles[k] / unit) << k / 2 * 8;
  }
  return tolls;
}

}  // namespace

Screen::Screen(const Graph& graph, bool vectorised)
    : graph_(graph),
      vectorised_(vectorised),
      summed_(std::min(graph.compared(), kScreened)),
      keyed_(summed_),
      vertices_(graph.network().size()) {
#ifdef BP_AVX2
  has_pext_ = vectorised && __builtin_cpu_supports("bmi2");
#endif
  const ResourceExtension* extension = graph.main_extension();
  if (extension && !graph.ignores_memory() && keyed_ + extension->keys() <= kScreened)
    keyed_ += extension->keys();
  screened_ = keyed_ + (graph.gate() && keyed_ + 2 <= kScreened ? 2 : 0);

  const Network& network = graph.network();
  const int words = network.memory_words();
  neighbours_.resize(std::size_t(network.size()) * words);
  for (int v = 1; v < network.size(); ++v) {
    int used = 0;
    for_each_bit(network.neighbours(v), words, [&](int group) {
      if (group == network.group(v) || used == 32) return;
      Part& part = neighbours_[std::size_t(v) * words + group / 64];
      if (!part.mask) part.first = used;
      part.mask |= Word{1} << group % 64;
      ++used;
    });
  }
  if (graph.ignores_memory() || graph.layout().cut_words == 0) return;
  cuts_.resize(std::size_t(network.size()) * graph.layout().cut_words);
  mirrors_.resize(std::size_t(network.size()) * kCutBits);
  for (int v = 1; v < network.size(); ++v) choose_cuts(v);
}

// Cuts come dearest first, so neighbouring bits have much the same penalty.
void Screen::choose_cuts(int vertex) {
  Vertex& own = vertices_[vertex];
  std::array<double, kCutBits> penalties;
  int used = 0;
  graph_.cuts().for_each_sum(vertex, [&](int word, Word mask, int width, double penalty) {
    if (used + width > kCutBits) return;
    Part& part = cuts_[std::size_t(vertex) * graph_.layout().cut_words + word];
    if (!part.mask) part.first = used;
    part.mask |= mask;
    own.firsts[used / 32] |= 1u << used % 32;
    own.single[used / 32] |= unsigned{width == 1} << used % 32;
    for (int k = 0; k < width; ++k) {
      penalties[used + k] = penalty;
      mirrors_[vertex * kCutBits + used + k] = static_cast<std::uint8_t>(used + width - 1 - k);
    }
    used += width;
  });
  own.tolls = tolls_below(std::span(penalties).first(used));
}

void Screen::add_states(const Label& label, Key& key) const {
  if (keyed_ > summed_)
    graph_.main_extension()->screen(graph_.direction(), label.values()[0],
                                    graph_.layout().states(label), label.cost, graph_.cost_weight(),
                                    &key.values[summed_]);
  if (screened_ > keyed_) write_fingerprint(graph_, label, &key.values[keyed_]);
}

Probe Screen::outlasting(int vertex, const Key& key, std::uint32_t harmless) const {
  Probe probe = dominators(vertex, key, harmless);
  probe.values[0] = kAny;
  // By convention an extension's second key is one that moves with the main value.
  if (keyed_ > summed_ + 1) probe.values[summed_ + 1] = kAny;
  return probe;
}

Probe Screen::partners(const Graph& other, const Label& arrived, double ceiling) const {
  const int vertex = arrived.vertex;
  Probe probe{static_cast<float>(ceiling - arrived.cost + Graph::noise_of(arrived.cost)),
              signature(vertex, other.layout().memory(arrived)),
              {},
              {}};
  for (int r = 0; r < summed_; ++r) {
    const Resource& resource = graph_.resource(r);
    const double room = resource.mirror - (resource.priced ? 0 : arrived.values()[r]);
    probe.values[r] = static_cast<float>(room + Graph::noise_of(resource.mirror));
  }
  for (int r = summed_; r < screened_; ++r) probe.values[r] = kAny;
  if (screened_ > keyed_ && other.gate() == graph_.gate())
    write_fingerprint(other, arrived, &probe.values[keyed_]);
  if (tolls(vertex).rows > 0 && &other.cuts() == &graph_.cuts())
    probe.charged = completing(vertex, remainders(vertex, other.layout().cuts(arrived)));
  return probe;
}

// A remainder r of a cut with denominator d is completed by one of at least d - r. That has bit
// d - r - 1, which lies as far from one end of the d - 1 bits as the last bit of r from the other.
CutBits Screen::completing(int vertex, const CutBits& remainders) const {
  const Vertex& own = vertices_[vertex];
  CutBits charged{};
  for (int r = 0; r < own.tolls.rows; ++r) {
    charged[r] |= remainders[r] & own.single[r];
    const Word next = r + 1 < kCutRows ? remainders[r + 1] & ~own.firsts[r + 1] : 0;
    const Word continued = (next << 32 | (remainders[r] & ~own.firsts[r])) >> 1;
    const Word lasts = remainders[r] & ~own.single[r] & ~continued;
    for_each_bit(&lasts, 1, [&](int bit) {
      const int mirror = mirrors_[vertex * kCutBits + 32 * r + bit];
      charged[mirror / 32] |= 1u << mirror % 32;
    });
  }
  return charged;
}

}  // namespace bp
