// The labels of one vertex, ordered by cost and packed so that eight are screened at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "pricing/native/support/basics.hpp"

#if defined(__x86_64__) && defined(__GNUC__)
#define BP_AVX2 1
#include <immintrin.h>
#endif

namespace bp {

// How many resource values and keys of extensions a list screens by, and how many words of cuts.
constexpr int kScreened = 8, kCutRows = 4;

using CutBits = std::array<std::uint32_t, kCutRows>;

// A label in single precision. Rounding keeps order, so a screen on keys never rejects a label
// that the exact test would pass; the caller runs the exact test on what gets through.
struct Key {
  float cost;
  std::uint32_t memory;  // the vertex's first 32 ng-neighbours
  std::array<float, kScreened> values;
  CutBits cuts;  // the remainders of the dearest cuts that the vertex remembers
  int id;
};

// Keys pass when they are nowhere above the probe, remember nothing that it forbids, and are
// cheaper by at least the tolls on their `charged` bits.
struct Probe {
  float cost;
  std::uint32_t forbidden;
  std::array<float, kScreened> values;
  CutBits charged;
};

// At most the penalty behind each bit of a vertex's keys. Four bits share a toll, which is a byte
// in units of its row: in `low` for the lower half of a byte of bits, and in `high` for the upper.
struct CutTolls {
  int rows = 0;
  CutBits low{}, high{};
  std::array<float, kCutRows> unit{};
};

class LabelList {
 public:
  // `tolls` must outlive the list.
  LabelList(int values, const CutTolls& tolls, bool vectorised)
      : values_(values), vectorised_(vectorised && has_avx2()) {
    reset(tolls);
  }

  int size() const { return size_; }

  Key get(int index) const {
    const Row* block = block_of(index);
    const int lane = index % 8;
    Key key{number(block[kCost], lane), block[kMemory].lanes[lane], {}, {}, id(block, lane)};
    for (int r = 0; r < values_; ++r) key.values[r] = number(block[kValues + r], lane);
    for (int r = 0; r < tolls_->rows; ++r) key.cuts[r] = block[kValues + values_ + r].lanes[lane];
    return key;
  }

  void clear() {
    rows_.clear();
    size_ = 0;
  }

  // Empties the list, for the labels of a vertex with these tolls.
  void reset(const CutTolls& tolls) {
    clear();
    tolls_ = &tolls;
    height_ = kValues + values_ + tolls.rows;
  }

  // Keys are stored dearest first. Later labels tend to be cheaper, so a merge moves few.
  void merge(std::span<const Key> cheapest_first) {
    int old = size_ - 1;
    resize(size_ + static_cast<int>(cheapest_first.size()));
    int to = size_ - 1;
    for (const Key& key : cheapest_first) {
      while (old >= 0 && number(block_of(old)[kCost], old % 8) < key.cost) copy(old--, to--);
      put(to--, key);
    }
  }

  // For a list that is only ever scanned by probes dearer than all of it.
  void append(const Key& key) {
    resize(size_ + 1);
    put(size_ - 1, key);
  }

  // Offers `accept` the id of each key that passes, cheapest first, until it returns true. It may
  // lower `probe.cost` meanwhile. Adds the rows read to `work`, each resource's not counted.
  template <class Accept>
  bool scan(const Probe& probe, std::size_t& work, Accept&& accept) const {
#ifdef BP_AVX2
    if (vectorised_) return scan_avx2(probe, work, accept);
#endif
    return scan_by(probe, work, accept,
                   [&](const Row* block) { return passing(block, probe, work); });
  }

 private:
  // A block is eight keys, with a row for each field.
  struct alignas(32) Row {
    std::array<std::uint32_t, 8> lanes{};
  };
  static constexpr int kCost = 0, kMemory = 1, kId = 2, kValues = 3;
  static constexpr std::size_t kFirstBlocks = 4;
  // More than single precision can lose of a difference, as a share of the sizes of its terms.
  static constexpr float kRounding = 3e-7f;

  static float number(const Row& row, int lane) { return std::bit_cast<float>(row.lanes[lane]); }
  static int id(const Row* block, int lane) { return static_cast<int>(block[kId].lanes[lane]); }
  Row* block_of(int index) { return rows_.data() + std::size_t(index) / 8 * height_; }
  const Row* block_of(int index) const { return rows_.data() + std::size_t(index) / 8 * height_; }

  void resize(int size) {
    size_ = size;
    std::size_t first = rows_.size();
    if (const std::size_t needed = std::size_t(size + 7) / 8 * height_; needed > first) {
      rows_.reserve(kFirstBlocks * height_);
      rows_.resize(needed);
    }
    // An unused lane costs NaN, which passes no comparison.
    for (; first < rows_.size(); first += height_)
      rows_[first + kCost].lanes.fill(
          std::bit_cast<std::uint32_t>(std::numeric_limits<float>::quiet_NaN()));
  }

  void put(int index, const Key& key) {
    Row* block = block_of(index);
    const int lane = index % 8, values = values_, rows = tolls_->rows;
    block[kCost].lanes[lane] = std::bit_cast<std::uint32_t>(key.cost);
    block[kMemory].lanes[lane] = key.memory;
    block[kId].lanes[lane] = static_cast<std::uint32_t>(key.id);
    for (int r = 0; r < values; ++r)
      block[kValues + r].lanes[lane] = std::bit_cast<std::uint32_t>(key.values[r]);
    for (int r = 0; r < rows; ++r) block[kValues + values + r].lanes[lane] = key.cuts[r];
  }

  void copy(int from, int to) {
    const Row* source = block_of(from);
    Row* target = block_of(to);
    for (int r = 0, height = height_; r < height; ++r)
      target[r].lanes[to & 7] = source[r].lanes[from & 7];
  }

  // `passing` gives a bit for each lane of a block that passes.
  template <class Accept, class Passing>
  [[gnu::always_inline]] bool scan_by(const Probe& probe, std::size_t& work, Accept& accept,
                                      Passing&& passing) const {
    const std::size_t height = height_;
    std::size_t blocks = 0;
    bool found = false;
    for (const Row *first = rows_.data(), *block = first + rows_.size(); block != first;) {
      block -= height;
      ++blocks;
      for (unsigned lanes = passing(block); lanes && !found;) {
        const int lane = std::bit_width(lanes) - 1;
        found = accept(id(block, lane));
        lanes ^= 1u << lane;
      }
      if (found || number(block[kCost], 0) > probe.cost) break;
    }
    work += blocks;
    return found;
  }

  unsigned passing(const Row* block, const Probe& probe, std::size_t& work) const {
    unsigned lanes = 0;
    bool any = false;
    for (int lane = 0; lane < 8; ++lane) {
      const float cost = number(block[kCost], lane);
      bool passes = cost <= probe.cost && !(block[kMemory].lanes[lane] & probe.forbidden);
      for (int r = 0; passes && r < values_; ++r)
        passes = number(block[kValues + r], lane) <= probe.values[r];
      if (!passes) continue;
      if (!std::exchange(any, true)) work += tolls_->rows;
      float paid = 0;
      for (int r = 0; r < tolls_->rows; ++r) {
        int units = 0;
        const Word charged = block[kValues + values_ + r].lanes[lane] & probe.charged[r];
        for_each_bit(&charged, 1, [&](int bit) {
          units += (bit & 4 ? tolls_->high : tolls_->low)[r] >> (bit & 24) & 255;
        });
        paid += static_cast<float>(units) * tolls_->unit[r];
      }
      const float margin = kRounding * (std::abs(probe.cost) + std::abs(cost));
      lanes |= unsigned{!(paid > probe.cost - cost + margin)} << lane;
    }
    return lanes;
  }

  static bool has_avx2() {
#ifdef BP_AVX2
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
#else
    return false;
#endif
  }

#ifdef BP_AVX2
  // The same as `passing`, to the last bit, so that work does not depend on the processor.
  template <class Accept>
  __attribute__((target("avx2,bmi,popcnt"), flatten)) bool scan_avx2(const Probe& probe,
                                                                     std::size_t& work,
                                                                     Accept& accept) const {
    return scan_by(probe, work, accept, [&](const Row* block) __attribute__((target("avx2"))) {
      const auto* bits = reinterpret_cast<const __m256i*>(block);
      const auto* numbers = reinterpret_cast<const __m256*>(block);
      const __m256 limit = _mm256_set1_ps(probe.cost);
      const __m256i clashes = _mm256_and_si256(bits[kMemory], _mm256_set1_epi32(probe.forbidden));
      __m256 pass = _mm256_castsi256_ps(_mm256_cmpeq_epi32(clashes, _mm256_setzero_si256()));
      pass = _mm256_and_ps(pass, _mm256_cmp_ps(numbers[kCost], limit, _CMP_LE_OQ));
      int r = 0;
      do {
        pass = _mm256_and_ps(
            pass, _mm256_cmp_ps(numbers[kValues + r], _mm256_set1_ps(probe.values[r]), _CMP_LE_OQ));
      } while (++r < values_);
      if (tolls_->rows == 0 || _mm256_testz_ps(pass, pass))
        return static_cast<unsigned>(_mm256_movemask_ps(pass));

      work += tolls_->rows;

      const __m256i nibble = _mm256_set1_epi8(15);
      const __m256i ones = _mm256_broadcastsi128_si256(
          _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
      __m256 paid = _mm256_setzero_ps();
      for (r = 0; r < tolls_->rows; ++r) {
        const __m256i charged =
            _mm256_and_si256(bits[kValues + values_ + r], _mm256_set1_epi32(probe.charged[r]));
        const __m256i low = _mm256_shuffle_epi8(ones, _mm256_and_si256(charged, nibble));
        const __m256i high =
            _mm256_shuffle_epi8(ones, _mm256_and_si256(_mm256_srli_epi32(charged, 4), nibble));
        const __m256i halves =
            _mm256_add_epi16(_mm256_maddubs_epi16(_mm256_set1_epi32(tolls_->low[r]), low),
                             _mm256_maddubs_epi16(_mm256_set1_epi32(tolls_->high[r]), high));
        const __m256 units = _mm256_cvtepi32_ps(_mm256_madd_epi16(halves, _mm256_set1_epi16(1)));
        paid = _mm256_add_ps(paid, _mm256_mul_ps(units, _mm256_set1_ps(tolls_->unit[r])));
      }
      const __m256 sign = _mm256_set1_ps(-0.0f);
      const __m256 sizes =
          _mm256_add_ps(_mm256_andnot_ps(sign, limit), _mm256_andnot_ps(sign, numbers[kCost]));
      const __m256 saving = _mm256_add_ps(_mm256_sub_ps(limit, numbers[kCost]),
                                          _mm256_mul_ps(_mm256_set1_ps(kRounding), sizes));
      pass = _mm256_and_ps(pass, _mm256_cmp_ps(paid, saving, _CMP_NGT_UQ));
      return static_cast<unsigned>(_mm256_movemask_ps(pass));
    });
  }
#endif

  int values_;
  bool vectorised_;
  const CutTolls* tolls_;
  int height_;  // the rows of a block
  int size_ = 0;
  std::vector<Row> rows_;
};

}  // namespace bp
