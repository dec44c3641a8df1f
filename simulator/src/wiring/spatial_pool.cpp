#include "wiring/spatial_pool.hpp"

#include <algorithm>

namespace espalier::simulator {

SpatialPool::SpatialPool(std::vector<Item> items) : items_(std::move(items)) {
  if (items_.empty()) return;
  nodes_.resize(2 * items_.size() - 1);
  build(root());
}

void SpatialPool::build(Span span) {
  Node& node = nodes_[span.node];
  node = {items_[span.begin].place, items_[span.begin].place, 0};
  for (std::uint32_t i = span.begin; i < span.end; ++i) {
    node.count += items_[i].count;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      node.low[axis] = std::min(node.low[axis], items_[i].place[axis]);
      node.high[axis] = std::max(node.high[axis], items_[i].place[axis]);
    }
  }
  if (span.leaf()) return;
  std::size_t longest = 0;
  for (std::size_t axis = 1; axis < 3; ++axis)
    if (node.high[axis] - node.low[axis] > node.high[longest] - node.low[longest]) longest = axis;
  // With ties broken, every standard library makes the same two halves.
  std::nth_element(items_.begin() + span.begin, items_.begin() + span.middle(),
                   items_.begin() + span.end, [&](const Item& a, const Item& b) {
                     return std::pair(a.place[longest], a.neuron) <
                            std::pair(b.place[longest], b.neuron);
                   });
  build(span.left());
  build(span.right());
}

void SpatialPool::take_one(std::uint32_t item) {
  for (Span span = root();; span = item < span.middle() ? span.left() : span.right()) {
    --nodes_[span.node].count;
    if (span.leaf()) return;
  }
}

double SpatialPool::most_closeness(Span span, const Point& from,
                                   const DistanceKernel& kernel) const {
  const Node& node = nodes_[span.node];
  Point nearest;
  for (std::size_t axis = 0; axis < 3; ++axis)
    nearest[axis] = std::clamp(from[axis], node.low[axis], node.high[axis]);
  return closeness(kernel, squared_distance_mm2(from, nearest));
}

std::uint32_t SpatialPool::draw_by_count(Span span, random::Stream& stream) const {
  for (std::uint64_t rank = stream.below(nodes_[span.node].count); !span.leaf();) {
    const std::uint64_t left = nodes_[span.left().node].count;
    span = rank < left ? span.left() : span.right();
    if (rank >= left) rank -= left;
  }
  return span.begin;
}

std::optional<SpatialPool::Choice> SpatialPool::draw(
    std::span<const Offer> offers, const Point& from, const DistanceKernel& kernel,
    const std::function<bool(const Choice&)>& allowed, random::Stream& stream) {
  struct Cover {
    std::size_t offer;
    Span span;
    double height, mass;
  };
  std::vector<Cover> envelope;
  envelope.reserve(64);
  const auto cover = [&](std::size_t offer, Span span) {
    const SpatialPool& pool = *offers[offer].pool;
    if (pool.items_.empty() || pool.nodes_[span.node].count == 0) return;
    const double height = pool.most_closeness(span, from, kernel);
    const double mass =
        height * offers[offer].preference * static_cast<double>(pool.nodes_[span.node].count);
    if (mass > 0) envelope.push_back({offer, span, height, mass});
  };
  for (std::size_t offer = 0; offer < offers.size(); ++offer)
    cover(offer, offers[offer].pool->root());

  while (!envelope.empty()) {
    double mass = 0;
    for (const auto& part : envelope) mass += part.mass;
    mass *= stream.uniform();
    std::size_t index = 0;
    while (index + 1 < envelope.size() && (mass -= envelope[index].mass) >= 0) ++index;

    const Cover part = envelope[index];
    const SpatialPool& pool = *offers[part.offer].pool;
    const Choice choice = {part.offer, pool.draw_by_count(part.span, stream)};
    const double height =
        closeness(kernel, squared_distance_mm2(from, pool.items_[choice.item].place));
    if (stream.uniform() < height / part.height && allowed(choice)) return choice;

    envelope[index] = envelope.back();
    envelope.pop_back();
    if (part.span.leaf()) continue;
    cover(part.offer, part.span.left());
    cover(part.offer, part.span.right());
  }
  return std::nullopt;
}

void SpatialPool::draw_distinct(const Point& from, const DistanceKernel& kernel,
                                random::Stream& stream,
                                const std::function<bool(std::uint32_t)>& take) const {
  // Each item has an exponential time, and they are taken in the order of time over kernel
  // (Efraimidis and Spirakis 2006). Only a node's earliest time is drawn until it is opened, which
  // is when a bound on that quotient is the lowest (Maddison, Tarlow and Minka 2014).
  struct Open {
    double bound, time;
    Span span;
  };
  std::vector<Open> heap;
  const auto later = [](const Open& a, const Open& b) {
    return a.bound != b.bound ? a.bound > b.bound : a.span.node > b.span.node;
  };
  const auto earliest = [&](Span span) {
    return -std::log(1 - stream.uniform()) / (span.end - span.begin);
  };
  const auto add = [&](Span span, double time) {
    const double height = most_closeness(span, from, kernel);
    if (height == 0) return;
    heap.push_back({0x1p-60 * time / height, time, span});  // Finite for the least height too.
    std::ranges::push_heap(heap, later);
  };
  add(root(), earliest(root()));
  while (!heap.empty()) {
    std::ranges::pop_heap(heap, later);
    const Open open = heap.back();
    heap.pop_back();
    const Span span = open.span;
    if (span.leaf()) {
      if (!take(items_[span.begin].neuron)) return;
      continue;
    }
    const bool left = span.begin + stream.below(span.end - span.begin) < span.middle();
    const Span other = left ? span.right() : span.left();
    add(left ? span.left() : span.right(), open.time);
    add(other, open.time + earliest(other));
  }
}

std::uint64_t SpatialPool::count_in_reach(const Point& from, const DistanceKernel& kernel,
                                          std::uint64_t enough) const {
  std::uint64_t count = 0;
  for (std::vector<Span> open = {root()}; !open.empty() && count < enough;) {
    const Span span = open.back();
    open.pop_back();
    if (most_closeness(span, from, kernel) == 0) continue;
    const Node& node = nodes_[span.node];
    Point farthest;
    for (std::size_t axis = 0; axis < 3; ++axis)
      farthest[axis] = from[axis] - node.low[axis] > node.high[axis] - from[axis] ? node.low[axis]
                                                                                  : node.high[axis];
    if (closeness(kernel, squared_distance_mm2(from, farthest)) > 0)
      count += span.end - span.begin;
    else
      open.insert(open.end(), {span.right(), span.left()});
  }
  return count;
}

void SpatialPool::visit_by_chance(const Point& from, const DistanceKernel& kernel, double p,
                                  random::Stream& stream,
                                  const std::function<void(std::uint32_t)>& visit) const {
  std::vector<Span> open = {root()};
  while (!open.empty()) {
    const Span span = open.back();
    open.pop_back();
    const double height = most_closeness(span, from, kernel);
    const std::uint32_t count = span.end - span.begin;
    if (p * height * count > 8) {
      open.insert(open.end(), {span.right(), span.left()});
      continue;
    }
    visit_each_by_chance(count, p * height, stream, [&](std::uint32_t offset) {
      const Item& item = items_[span.begin + offset];
      if (stream.uniform() * height < closeness(kernel, squared_distance_mm2(from, item.place)))
        visit(item.neuron);
    });
  }
}

}  // namespace espalier::simulator
