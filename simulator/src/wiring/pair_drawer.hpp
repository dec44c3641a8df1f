#pragma once

#include "wiring/spatial_pool.hpp"

namespace espalier::simulator {

/// The connection rules. draw() calls `emit(source, target)` for each synapse, the same way every
/// time, so that a builder can count first and fill after, without holding the pairs.
class PairDrawer {
 public:
  PairDrawer(const Network& network, const Connection& connection, const Places& places,
             std::uint64_t seed, bool first_release_draws)
      : connection_(connection),
        source_places_(places[connection.from]),
        target_places_(places[connection.to]),
        sources_(network.populations[connection.from].size),
        targets_(network.populations[connection.to].size),
        skip_self_(!connection.autapses && connection.from == connection.to),
        first_release_draws_(first_release_draws),
        seed_(seed) {}

  template <class Emit>
  void draw(Emit emit) const {
    random::Stream stream(seed_, "pairs");
    std::visit([&](const auto& rule) { this->draw(rule, stream, emit); }, connection_.rule);
  }

 private:
  template <class Emit>
  void draw(const AllToAll& /*rule*/, random::Stream& /*stream*/, Emit& emit) const {
    for (std::uint32_t source = 0; source < sources_; ++source)
      for (std::uint32_t target = 0; target < targets_; ++target)
        if (!skip_self_ || source != target) emit(source, target);
  }

  template <class Emit>
  void draw(const OneToOne& /*rule*/, random::Stream& /*stream*/, Emit& emit) const {
    for (std::uint32_t n = 0; n < sources_ && !skip_self_; ++n) emit(n, n);
  }

  template <class Emit>
  void draw(const Listed& rule, random::Stream& /*stream*/, Emit& emit) const {
    for (const auto& entry : rule.synapses) emit(entry.source, entry.target);
  }

  template <class Emit>
  void draw(const FixedIndegree& rule, random::Stream& stream, Emit& emit) const {
    draw_partners(
        targets_, target_places_, sources_, source_places_, stream,
        [&](std::uint32_t /*target*/) { return rule.indegree; },
        [&](std::uint32_t target, std::uint32_t source) { emit(source, target); });
  }

  template <class Emit>
  void draw(const FixedOutdegree& rule, random::Stream& stream, Emit& emit) const {
    draw_partners(
        sources_, source_places_, targets_, target_places_, stream,
        [&](std::uint32_t /*source*/) { return rule.outdegree; }, emit);
  }

  template <class Emit>
  void draw(const FixedTotalNumber& rule, random::Stream& stream, Emit& emit) const {
    std::vector<std::uint32_t> indegrees(targets_);
    const std::uint32_t room = sources_ - (skip_self_ ? 1 : 0);
    for (std::uint64_t placed = 0; placed < rule.count;) {
      auto& indegree = indegrees[stream.below(targets_)];
      // Without multapses, a target's chance is its share of the pairs that are still free.
      if (connection_.multapses || stream.below(room) >= indegree) ++indegree, ++placed;
    }
    draw_partners(
        targets_, target_places_, sources_, source_places_, stream,
        [&](std::uint32_t target) { return indegrees[target]; },
        [&](std::uint32_t target, std::uint32_t source) { emit(source, target); });
  }

  template <class Emit>
  void draw(const PairwiseBernoulli& rule, random::Stream& stream, Emit& emit) const {
    const SpatialPool pool = pool_of(target_places_);
    for (std::uint32_t source = 0; source < sources_; ++source) {
      const auto visit = [&](std::uint32_t target) {
        if (!skip_self_ || source != target) emit(source, target);
      };
      if (connection_.kernel)
        pool.visit_by_chance(source_places_[source], *connection_.kernel, rule.p, stream, visit);
      else
        visit_each_by_chance(targets_, rule.p, stream, visit);
    }
  }

  /// Each of `owners` neurons chooses `degree(owner)` of `partners` neurons.
  template <class Degree, class Emit>
  void draw_partners(std::uint32_t owners, const std::vector<Point>& owner_places,
                     std::uint32_t partners, const std::vector<Point>& partner_places,
                     random::Stream& stream, Degree degree, Emit&& emit) const {
    SpatialPool pool = pool_of(partner_places);
    const std::array<SpatialPool::Offer, 1> offers = {{{&pool, 1}}};
    std::vector<std::uint32_t> last_owner(connection_.multapses ? 0 : partners, owners);
    const std::uint32_t choices = partners - (skip_self_ ? 1 : 0);

    // Drawing again in place of each repeat is slow where a kernel has few partners near. Once that
    // shows, the rest are drawn without replacement, from the same distribution.
    std::uint64_t repeats = 0, repeats_allowed = first_release_draws_ ? UINT64_MAX / 2 : 100'000;

    for (std::uint32_t owner = 0; owner < owners; ++owner) {
      const std::uint32_t count = degree(owner), self = skip_self_ ? owner : partners;
      const auto past_self = [&](std::uint64_t n) {
        return static_cast<std::uint32_t>(n + (n >= self ? 1 : 0));
      };
      if (repeats > repeats_allowed) {
        std::uint32_t drawn = 0;
        if (count == 0) continue;
        pool.draw_distinct(owner_places[owner], *connection_.kernel, stream,
                           [&](std::uint32_t partner) {
                             if (partner != self) emit(owner, partner), ++drawn;
                             return drawn < count;
                           });
      } else if (connection_.kernel) {
        const std::function allowed = [&](const SpatialPool::Choice& choice) {
          const std::uint32_t partner = pool.neuron(choice.item);
          const bool repeat = !connection_.multapses && last_owner[partner] == owner;
          repeats += repeat ? 1 : 0;
          return partner != self && !repeat;
        };
        repeats_allowed += 2 * std::uint64_t{count};
        for (std::uint32_t k = 0; k < count; ++k) {
          const auto choice =
              SpatialPool::draw(offers, owner_places[owner], *connection_.kernel, allowed, stream);
          if (!choice) break;
          if (!connection_.multapses) last_owner[pool.neuron(choice->item)] = owner;
          emit(owner, pool.neuron(choice->item));
        }
      } else if (connection_.multapses) {
        for (std::uint32_t k = 0; k < count; ++k) emit(owner, past_self(stream.below(choices)));
      } else {
        for (std::uint32_t last = choices - count; last < choices; ++last) {  // Floyd's sampling
          std::uint32_t partner = past_self(stream.below(last + 1));
          if (last_owner[partner] == owner) partner = past_self(last);
          last_owner[partner] = owner;
          emit(owner, partner);
        }
      }
    }
  }

  SpatialPool pool_of(const std::vector<Point>& places) const {
    std::vector<SpatialPool::Item> items;
    for (std::uint32_t n = 0; connection_.kernel && n < places.size(); ++n)
      items.push_back({places[n], n, 1});
    return SpatialPool(std::move(items));
  }

  const Connection& connection_;
  const std::vector<Point>&source_places_, &target_places_;
  std::uint32_t sources_, targets_;
  bool skip_self_, first_release_draws_;
  std::uint64_t seed_;
};

}  // namespace espalier::simulator
