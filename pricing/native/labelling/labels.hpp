// Labels in one flat array. An instance pays only for the words its resources and cuts need.
#pragma once

#include <cstring>

#include "pricing/native/support/cancellation.hpp"

namespace bp {

// A label is this header, then a double per resource, the ng-memory, the cut remainders, and the
// states of the extensions.
struct Label {
  double cost;
  int parent;
  int vertex;

  double* values() { return reinterpret_cast<double*>(this + 1); }
  const double* values() const { return reinterpret_cast<const double*>(this + 1); }
};

struct Layout {
  int resources;
  int memory_words;
  int cut_words;
  int state_words = 0;

  std::size_t bytes() const {
    return sizeof(Label) + 8 * (resources + memory_words + cut_words + state_words);
  }
  Word* memory(Label& label) const { return reinterpret_cast<Word*>(label.values() + resources); }
  const Word* memory(const Label& label) const {
    return reinterpret_cast<const Word*>(label.values() + resources);
  }
  Word* cuts(Label& label) const { return memory(label) + memory_words; }
  const Word* cuts(const Label& label) const { return memory(label) + memory_words; }
  Word* states(Label& label) const { return cuts(label) + cut_words; }
  const Word* states(const Label& label) const { return cuts(label) + cut_words; }
};

class Labels {
 public:
  explicit Labels(std::size_t bytes_each, SharedToken stop = {})
      : stride_(bytes_each), stop_(std::move(stop)) {}

  int size() const { return size_; }
  void clear() { size_ = 0; }
  void truncate(int size) { size_ = size; }
  Label& operator[](int id) { return *reinterpret_cast<Label*>(bytes_.data() + id * stride_); }
  const Label& operator[](int id) const {
    return *reinterpret_cast<const Label*>(bytes_.data() + id * stride_);
  }

  // Asks for a label to be in the cache soon.
  void prefetch([[maybe_unused]] int id) const {
#ifdef __GNUC__
    __builtin_prefetch(bytes_.data() + id * stride_);
    __builtin_prefetch(bytes_.data() + (id + 1) * stride_ - 1);
#endif
  }

  // Room for the next label, which `commit` keeps. References to other labels do not survive it.
  Label& draft() {
    if ((size_ + 1) * stride_ > bytes_.size()) grow();
    return (*this)[size_];
  }
  int commit() { return size_++; }
  int add(const Label& label) {
    std::memcpy(&draft(), &label, stride_);
    return commit();
  }

  // Appends the vertices from label `id` back to the depot, which is left out.
  void trace(int id, std::vector<std::int32_t>& path) const {
    for (; (*this)[id].parent >= 0; id = (*this)[id].parent) path.push_back((*this)[id].vertex);
  }

 private:
  void grow() {
    const std::size_t bytes = (size_ + size_ / 2 + 64) * stride_;
    if (stop_) stop_->reserve(bytes);
    bytes_.resize(bytes);
  }

  std::size_t stride_;
  SharedToken stop_;
  int size_ = 0;
  std::vector<std::byte> bytes_;
};

}  // namespace bp
