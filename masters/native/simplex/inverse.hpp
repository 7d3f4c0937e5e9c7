// The inverse of a simplex basis, held as a dense matrix.
#pragma once

#include <cstddef>
#include <new>
#include <span>
#include <utility>
#include <vector>

// The loops are compiled for wider vectors too. All versions round alike, as none fuses or
// reorders.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
#define BP_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define BP_VECTORISED
#endif

namespace bp::simplex {

struct Entry {
  int index;
  double value;
};
using Entries = std::vector<Entry>;

// Vector instructions are much slower across two cache lines.
template <class T>
struct OnCacheLines {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  OnCacheLines() = default;
  template <class Other>
  OnCacheLines(const OnCacheLines<Other>&) {}
  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), kLine)); }
  void deallocate(T* memory, std::size_t) { ::operator delete(memory, kLine); }
  bool operator==(const OnCacheLines&) const = default;
};
using Dense = std::vector<double, OnCacheLines<double>>;

// Of a vector whose length is `padded`.
double squared_norm(const Dense& vector);

// It maps vectors by row of the LP to vectors by position in the basis, and is stored by row of the
// LP. All vectors have the length `padded()`, and zeros beyond `size()`.
class Inverse {
 public:
  int size() const { return size_; }
  int padded() const { return padded_; }
  // The entries that have been read or written since the last call.
  double take_steps() { return std::exchange(steps_, 0); }

  void make_identity(int size);
  // Adds rows whose slacks are basic. Each is given by its entries at the present positions.
  void extend(std::span<const Entries> rows);
  // Keeps these rows and positions. Each other position must hold the slack of another row.
  void keep(std::span<const int> rows, std::span<const int> positions);

  void solve(const Entries& column, Dense& by_position) const;
  void solve(const Dense& by_row, Dense& by_position) const;
  void solve_transposed(const Dense& by_position, Dense& by_row) const;
  void line(int position, Dense& by_row) const;
  void squared_line_norms(Dense& by_position) const;

  // Each puts a column at `position`, given that column solved and the `line` of that position.
  // In the same pass over the matrix, the second solves the line for the dual simplex, and the
  // third solves the column transposed for the primal simplex, both under the old basis.
  void replace(int position, const Dense& column, const Dense& line);
  void replace_solving_line(int position, const Dense& column, const Dense& line, Dense& solved);
  void replace_solving_column(int position, const Dense& column, const Dense& line, Dense& solved);

 private:
  static constexpr int kLanes = 8;

  double* of(int row) { return entries_.data() + std::size_t(row) * padded_; }
  const double* of(int row) const { return entries_.data() + std::size_t(row) * padded_; }
  Inverse resized(int size) const;

  int size_ = 0;
  int padded_ = 0;
  Dense entries_;
  mutable double steps_ = 0;
};

}  // namespace bp::simplex
