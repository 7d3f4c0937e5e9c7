// Putting a plan together: cheapest insertions, and the best type and waypoints for each route.
#pragma once

#include "pricing/native/search/plan.hpp"
#include "pricing/native/search/random.hpp"
#include "pricing/native/search/replanner.hpp"

namespace bp::search {

class Recreate {
 public:
  Recreate(Problem& problem, Plan& plan, Replanner& replanner, Random& random);

  std::vector<int> most;      // routes by vehicle type
  double budget = kInfinity;  // for what the routes cost beyond their fixed costs
  double smoothing = 0;
  // One customer seldom pays for a new or larger vehicle, a dearer band or a facility, though
  // several might. So insertions see only this share of such costs.
  double thrift = 1;
  double blink_share = 0;  // the chance to overlook a leg
  bool opens = false;      // whether the next block starts a route, on any type that is spare

  // Puts a block of one customer's orders where it adds least, if that is less than `ceiling`. The
  // block may also be the two stops of a request, which other stops may then come between.
  bool insert(Path block, double ceiling);
  // Moves a route to the cheapest type that has a vehicle to spare.
  void retype(int slot);
  // Drops the waypoints that a route does better without, each with the given chance.
  void drop_waypoints(int slot, double chance);
  // Places a route's waypoints anew, on its own type or another, if that is cheaper.
  void replan(int slot, bool urgent);
  // What a route's waypoints add to the guide.
  double detours(int slot);
  // What is left of the budget.
  double funds() const;

  double work() const { return work_; }

 private:
  // The block goes on a leg, alone or beside a waypoint. `kBlocked` stands for the options with a
  // waypoint on a leg that has no room without one, and `kAlone` for a new route. With
  // `kApart` a request's delivery goes on a later leg.
  enum Kind : std::int8_t {
    kPlain,
    kBlocked,
    kAfterWaypoint,
    kBeforeWaypoint,
    kReplan,
    kAlone,
    kApart
  };

  struct Option {
    double estimate;
    double surcharge;  // the part of the estimate that is not for the leg
    int slot;
    int type;
    int leg;
    int waypoint;
    Kind kind;
    int last_leg = 0;

    bool operator<(const Option& other) const { return estimate > other.estimate; }
  };

  bool is_spare(int type) const { return plan_.count(type) < most[type]; }
  bool may_leave(int type) const { return plan_.count(type) > problem_.least[type]; }
  double blend() const { return 1 - (1 - smoothing) * thrift; }
  double tolls(Path stops) const;
  // Whether the budget lets a route of that type and cost replace the one in a slot, if any.
  bool affords(int slot, int type, double cost) const;

  void scan_route(int slot);
  bool is_within_visit(const Profile& route, int leg) const;
  bool scan_legs(int slot, int type, double surcharge);
  void scan_pairs_of_legs(int slot, int type, double surcharge);
  void offer_new_routes();
  void offer_waypoints(const Option& plain);
  void offer(const Option& option);
  void try_options();
  double added_by(const Option& option);
  Path stops_for(Kind kind, int waypoint);

  Problem& problem_;
  Plan& plan_;
  Replanner& replanner_;
  Random& random_;

  Word insertions_ = 0;
  std::vector<Word> near_since_;  // by customer: the last insertion that it was near to

  // Of the insertion in hand.
  Path block_;
  double ceiling_ = 0;
  double funds_ = kInfinity;
  bool any_day_ = false, is_thorough_ = false;
  std::vector<Option> options_;  // a heap, cheapest first
  Option chosen_{};
  Labelled best_, trial_;
  std::vector<bool> scanned_;
  std::vector<int> near_;
  Stops stops_;
  double work_ = 0;
};

}  // namespace bp::search
