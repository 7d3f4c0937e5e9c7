// The network of one subproblem, and what the search has done to it: arcs fixed, ng-sets grown.
#pragma once

#include "pricing/native/resources/resource.hpp"

namespace bp {

// An arc is usable when the main resource, on reaching its head, lies in its window. Narrowing
// the window removes bucket arcs, and waiting for it to open is the jump arc of Sadykov, Uchoa and
// Pessoa 2021.
struct Arc {
  int tail;
  int head;
  Window window;
};

// The main value at a vertex beyond which a group is out of reach.
struct Expiry {
  double value;
  int group;
};

class Network {
 public:
  // Vertex 0 is the depot. `cost` is infinite where there is no arc. Vertices of one group are
  // one customer: a route may pass between them, and not come back. Others of the depot's
  // group 0 are waypoints, which a route may pass again. `resources[0]` is the main
  // resource, and each comes with its forward windows only.
  Network(int n, const double* cost, std::vector<int> groups, std::vector<Resource> resources);

  int size() const { return n_; }
  std::size_t pair(int tail, int head) const { return std::size_t(tail) * n_ + head; }
  double cost(int tail, int head) const { return cost_[pair(tail, head)]; }
  const double* costs() const { return cost_; }
  int group(int vertex) const { return groups_[vertex]; }
  int group_count() const { return group_count_; }
  int memory_words() const { return words_for(group_count_); }
  const std::vector<Resource>& resources() const { return resources_; }

  const std::vector<Arc>& arcs() const { return arcs_; }
  // The index of an arc in arcs(), or -1.
  int find(int tail, int head) const { return arc_at_[pair(tail, head)]; }
  // Indices into arcs(), by the vertex they leave in that direction, longest usable first.
  const std::vector<int>& order(Direction direction) const { return order_[direction]; }
  // An arc's window in that direction: a label may arrive up to its high end, and waits for its
  // low end. The two can cross, where the arc is always followed by waiting.
  Window window(const Arc& arc, Direction direction) const;
  void set_arcs(std::vector<Arc> arcs);

  const Word* neighbours(int vertex) const { return &neighbours_[vertex * memory_words()]; }
  void set_neighbours(const bool* by_vertex_and_group);

  // For the ng-neighbours of `vertex`, soonest first.
  const std::vector<Expiry>& expiries(Direction direction, int vertex) const {
    return expiries_[direction][vertex];
  }

  // The cost of a path, or infinity when a resource forbids it; `failed` is then set for each one
  // that does. Extensions are left to the Evaluator.
  double evaluate(Path path, std::vector<std::uint8_t>& failed) const;
  // Whether the current arcs and neighbourhoods let the labeller build this path.
  bool admits(Path path) const;

 private:
  void tighten(Resource& resource) const;
  double expiry(Direction direction, int vertex, int group) const;
  std::vector<double> earliest(const Resource& resource, Direction direction) const;

  int n_;
  const double* cost_;
  std::vector<int> groups_;
  int group_count_;
  std::vector<std::vector<int>> group_members_;
  std::vector<Resource> resources_;
  std::vector<double> least_use_[2];  // of the main resource, on leaving each vertex
  std::vector<Arc> arcs_;
  std::vector<int> arc_at_;
  std::vector<int> order_[2];
  std::vector<Word> neighbours_;
  std::vector<std::vector<Expiry>> expiries_[2];
};

}  // namespace bp
