#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>

#include "espalier/random/stream.hpp"
#include "wiring/positions.hpp"

namespace espalier::simulator {

/// Neurons with places and counts in a k-d tree, from which partners are drawn by distance.
///
/// A draw is exact, unlike Barnes-Hut's, and costs about log² n. It is rejection sampling under an
/// envelope of tree nodes, each at the kernel's value for its nearest corner. A rejected node gives
/// way to its two children, so the envelope tightens only where it matters.
class SpatialPool {
 public:
  struct Item {
    Point place;
    std::uint32_t neuron;
    std::uint64_t count;
  };

  /// A pool to draw from, and a factor on its chances.
  struct Offer {
    SpatialPool* pool;
    double preference;
  };
  struct Choice {
    std::size_t offer;
    std::uint32_t item;
  };

  explicit SpatialPool(std::vector<Item> items = {});

  std::uint32_t neuron(std::uint32_t item) const { return items_[item].neuron; }
  void take_one(std::uint32_t item);

  /// An allowed item, with a chance in proportion to preference × count × kernel; none if no item
  /// has a chance.
  static std::optional<Choice> draw(std::span<const Offer> offers, const Point& from,
                                    const DistanceKernel& kernel,
                                    const std::function<bool(const Choice&)>& allowed,
                                    random::Stream& stream);

  /// Draws neurons without replacement, each in proportion to the kernel, while `take` returns true
  /// and any has a chance. All items must count 1.
  void draw_distinct(const Point& from, const DistanceKernel& kernel, random::Stream& stream,
                     const std::function<bool(std::uint32_t)>& take) const;

  /// Visits each neuron with the chance p × kernel, in a time that follows the number visited.
  void visit_by_chance(const Point& from, const DistanceKernel& kernel, double p,
                       random::Stream& stream,
                       const std::function<void(std::uint32_t)>& visit) const;

  /// How many items have any chance. It may stop counting at `enough`.
  std::uint64_t count_in_reach(const Point& from, const DistanceKernel& kernel,
                               std::uint64_t enough) const;

 private:
  /// The items from `begin` to `end`. Nodes lie in depth-first order, so children need no links.
  struct Span {
    std::uint32_t node, begin, end;
    bool leaf() const { return end - begin == 1; }
    std::uint32_t middle() const { return begin + (end - begin) / 2; }
    Span left() const { return {node + 1, begin, middle()}; }
    Span right() const { return {node + 2 * (middle() - begin), middle(), end}; }
  };
  struct Node {
    Point low, high;
    std::uint64_t count;
  };

  Span root() const { return {0, 0, static_cast<std::uint32_t>(items_.size())}; }
  void build(Span span);
  double most_closeness(Span span, const Point& from, const DistanceKernel& kernel) const;
  std::uint32_t draw_by_count(Span span, random::Stream& stream) const;

  std::vector<Item> items_;
  std::vector<Node> nodes_;
};

/// Visits each of `count` indices with the chance p, by drawing the gaps between them.
template <class Visit>
void visit_each_by_chance(std::uint32_t count, double p, random::Stream& stream, Visit&& visit) {
  if (p <= 0) return;
  const double per_log = p >= 1 ? 0 : 1 / std::log1p(-std::max(p, 1e-300));
  double index = -1;
  while (true) {
    index += 1 + std::floor(std::log(1 - stream.uniform()) * per_log);
    if (index >= count) return;
    visit(static_cast<std::uint32_t>(index));
  }
}

}  // namespace espalier::simulator
