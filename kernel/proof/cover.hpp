// The list of what is left to prove. Every tolerance that the kernel returns comes from here.
//
// A cover begins with one open cell for each pair and stretch. A cell leaves the list in only four
// ways: the broad phase or a plane clears it, its two halves replace it, or the box shrinks away
// from it. So once the list is empty, all surfaces keep their margin in the box, whatever a search
// has suggested. The proof stands if, besides, no part lies within another.
#pragma once

#include <optional>
#include <utility>

#include "proof/domain.hpp"
#include "proof/separation.hpp"

namespace jte {

/// A cut may be along the pieces of either part. These stand for them in place of a variable.
inline constexpr Index kBodyPieces = kTime - 1, kOtherPieces = kTime - 2;

/// What a search notes on an open cell. It has no bearing on the proof.
struct Hint {
  double rank = 0;  ///< The lowest is taken first, and among equals the newest.
  Plane plane;      ///< To try first.
  int cuts = 0;     ///< How many cuts of the joints or the time led here.
};

/// What became of a cell: it was cut `along` something, or else the `plane` cleared it.
struct Record {
  Index cell = 0;  ///< Cells are numbered as they are opened.
  std::optional<Index> along;
  double at = 0;  ///< The offset, or the piece, at which the second half begins.
  Index low = 0;  ///< The number of the first half. The second follows it.
  Plane plane;
};

class Cover {
 public:
  /// For all pairs in one box of a domain. `hint_for(index, pair)` gives the first hint for a pair
  /// around one of its stretches.
  template <class FirstHint>
  Cover(const Domain& domain, double tolerance, const FirstHint& hint_for)
      : scene_(&domain.scene()),
        family_(domain.family()),
        tolerance_(tolerance),
        box_(family_.at(tolerance)),
        containment_(domain.containment()) {
    require(is_size(tolerance), "a tolerance must be finite, and not negative");
    const std::vector<BroadPhase>& broad_phases = domain.broad_phases();
    for (Index broad_phase = 0; broad_phase < broad_phases.size(); ++broad_phase) {
      for (Index pair = 0; pair < scene_->pairs().size(); ++pair) {
        const double broad_tolerance = broad_phases[broad_phase].tolerance(pair);
        if (broad_tolerance >= tolerance) continue;
        open({{pair}, broad_phases[broad_phase].stretch(), box_}, hint_for(broad_phase, pair),
             broad_tolerance);
      }
    }
  }

  /// For one cell, with a record of every step. Single pieces have no inside, so containment is
  /// tested only if the cell has all pieces of its pair.
  Cover(const Scene& scene, const Cell& cell, const Hint& hint, Budget& budget)
      : scene_(&scene),
        family_{cell.offsets, Values(cell.offsets.size())},
        box_(cell.offsets),
        is_recording_(true) {
    open(cell, hint, -kInfinity);
    if (cell.nodes.body != Solid::kRoot || cell.nodes.other != Solid::kRoot) return;
    ContainmentTest test(scene, budget);
    test.add(cell.nodes.pair, scene.tree().frames(start_of(*cell.stretch, cell.offsets)));
    containment_ = test.worst();
  }

  const Scene& scene() const { return *scene_; }
  const std::vector<Record>& records() const { return records_; }
  Index open_count() const { return waiting_.size() + (current_ ? 1 : 0); }
  /// [rad] The tolerance that is being proved.
  double tolerance() const { return tolerance_; }
  bool is_proved() const { return open_count() == 0 && containment_ == Containment::kOutside; }
  /// [rad] The tolerance that is proved.
  double proved() const { return is_proved() ? tolerance_ : 0; }

  /// Lowers the tolerance. What was cleared stays cleared.
  void shrink(double tolerance) {
    tolerance_ = std::min(tolerance_, std::max(tolerance, 0.0));
    box_ = family_.at(tolerance_);
  }

  /// Makes an open cell the current one, clipped to the box. Returns false if there is none left.
  bool next() {
    separations_ = {};
    if (!current_) current_ = take();
    while (current_ && (current_->broad_tolerance >= tolerance_ || !clip(current_->cell.offsets)))
      current_ = take();
    return is_open();
  }

  bool is_open() const { return current_.has_value(); }
  const Cell& cell() const { return current().cell; }
  const Hint& hint() const { return current().hint; }

  /// The bound on the current cell, for planes in one anchor.
  const Separation& separation(Index anchor) {
    std::optional<Separation>& known = separations_.at(anchor);
    return known ? *known : known.emplace(*scene_, cell(), anchor);
  }

  /// Tries a plane on the current cell, and closes the cell if the plane clears it. To save time,
  /// the bound may lose up to `spare` [m].
  Gap attempt(Plane plane, double spare = 0) {
    const Separation& bound = separation(plane.anchor);
    Gap gap = bound.gap(plane.normal, rows_, spare);
    if (gap.distance >= scene_->margin(cell().nodes.pair)) {
      plane.normal = bound.normal_for(plane.normal);
      if (is_recording_) records_.push_back({current().number, std::nullopt, 0, 0, plane});
      current_.reset();
    }
    return gap;
  }

  /// Replaces the current cell by its halves `along` a variable, the time, or a part's pieces.
  void cut(Index along, const Hint& low_hint, const Hint& high_hint) {
    Cell low = cell();
    Cell high = low;
    double at = 0;
    if (along == kTime) {
      const auto halves = halves_of(*low.stretch);
      low.stretch = halves[0];
      high.stretch = halves[1];
    } else if (along == kBodyPieces || along == kOtherPieces) {
      const auto halves = divided(*scene_, low.nodes, along == kBodyPieces);
      low.nodes = halves[0];
      high.nodes = halves[1];
      const Side side = (along == kBodyPieces ? body_of : other_of)(*scene_, high.nodes);
      at = static_cast<double>(side.node->span.first);
    } else {
      at = low.offsets.at(along).middle();
      low.offsets[along].upper = high.offsets[along].lower = at;
    }
    if (is_recording_) records_.push_back({current().number, along, at, opened_, {}});
    const double broad_tolerance = current().broad_tolerance;
    open(std::move(low), low_hint, broad_tolerance);
    open(std::move(high), high_hint, broad_tolerance);
    current_.reset();
  }

 private:
  struct Open {
    Cell cell;
    Hint hint;
    double broad_tolerance;  // [rad] What the broad phase has proved.
    Index number;
  };

  static bool is_later(const Open& a, const Open& b) {
    return a.hint.rank == b.hint.rank ? a.number < b.number : a.hint.rank > b.hint.rank;
  }

  const Open& current() const {
    if (!current_) throw std::logic_error("no cell is current");
    return *current_;
  }

  void open(Cell cell, const Hint& hint, double broad_tolerance) {
    waiting_.push_back({std::move(cell), hint, broad_tolerance, opened_++});
    std::push_heap(waiting_.begin(), waiting_.end(), is_later);
  }

  std::optional<Open> take() {
    if (waiting_.empty()) return std::nullopt;
    std::pop_heap(waiting_.begin(), waiting_.end(), is_later);
    Open first = std::move(waiting_.back());
    waiting_.pop_back();
    return first;
  }

  /// Returns whether any of the offsets lie in the box.
  bool clip(Offsets& offsets) const {
    for (Index v = 0; v < offsets.size(); ++v) {
      offsets[v] = {std::max(offsets[v].lower, box_[v].lower),
                    std::min(offsets[v].upper, box_[v].upper)};
      if (offsets[v].lower > offsets[v].upper) return false;
    }
    return true;
  }

  const Scene* scene_;
  BoxFamily family_;
  double tolerance_ = 0;
  Offsets box_;
  Containment containment_ = Containment::kOutside;
  std::vector<Open> waiting_;  // A heap.
  std::optional<Open> current_;
  Index opened_ = 0;
  std::array<std::optional<Separation>, 3> separations_;  // Of the current cell, by anchor.
  std::vector<Row> rows_;
  bool is_recording_ = false;
  std::vector<Record> records_;
};

}  // namespace jte
