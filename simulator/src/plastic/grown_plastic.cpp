#include "plastic/grown_plastic.hpp"

#include "synapses/radix_sort.hpp"

namespace espalier::simulator {

std::span<PlasticSynapses> GrownPlastic::groups_from(std::uint32_t source) const {
  const std::uint32_t from = layout_->neuron(source).population;
  const std::span own(std::ranges::lower_bound(groups_, from, {}, &PlasticSynapses::from),
                      std::ranges::upper_bound(groups_, from, {}, &PlasticSynapses::from));
  const bool is_neuron = !own.empty() && own[0].source_slots().contains(source);
  return is_neuron ? own : own.first(0);
}

void GrownPlastic::insert(std::span<const Link> links) {
  std::vector<std::vector<PlasticSynapses::Addition>> additions(groups_.size());
  for (const Link& link : links) {
    const auto own = groups_from(link.source);
    const auto group = std::ranges::lower_bound(own, layout_->neuron(link.target).population, {},
                                                &PlasticSynapses::to) +
                       (std::signbit(link.weight) ? 1 : 0);
    additions[&*group - groups_.data()].push_back(group->addition_of(link));
  }
  for (std::size_t g = 0; g < groups_.size(); ++g) groups_[g].insert(additions[g]);
}

template <class Visit>
void GrownPlastic::for_each_row(End end, std::span<const Loss> losses, Visit visit) const {
  const auto visit_source = [&](std::uint32_t source) {
    for (const PlasticSynapses& group : groups_from(source))
      if (group.size() > 0) visit(static_cast<std::uint32_t>(&group - groups_.data()), source);
  };
  if (end == kPre)
    for (const Loss& loss : losses) visit_source(loss.slot);
  else
    for (std::uint32_t source = 0; source < layout_->slots(); ++source) visit_source(source);
}

std::vector<std::vector<Place>> GrownPlastic::by_chance(End end, std::span<const Loss> losses,
                                                        random::Stream& stream) const {
  std::vector<std::vector<Place>> places(groups_.size());
  if (end == kPost) {
    Countdown countdown(losses, layout_->slots(), stream);
    for_each_row(end, losses, [&](std::uint32_t g, std::uint32_t source) {
      groups_[g].for_each_from(source, [&](std::uint32_t place, const Link& link) {
        if (countdown.loses_next(link.target)) places[g].push_back({source, place});
      });
    });
  }
  struct Held {
    std::uint32_t target, group, place;
  };
  std::vector<Held> row, spare;
  std::vector<std::uint32_t> ranks;
  for (const Loss& loss : end == kPre ? losses : losses.first(0)) {
    row.clear(), ranks.clear();
    for_each_row(end, {&loss, 1}, [&](std::uint32_t g, std::uint32_t source) {
      groups_[g].for_each_from(source, [&](std::uint32_t place, const Link& link) {
        row.push_back({link.target, g, place});
      });
    });
    if (!std::ranges::is_sorted(row, {}, &Held::target))
      radix_sort(std::span(row), spare, layout_->slots(), [](const Held& x) { return x.target; });
    draw_ranks(loss, stream, ranks);
    for (const auto rank : ranks) places[row[rank].group].push_back({loss.slot, row[rank].place});
  }
  std::vector<Place> spare_places;
  for (std::size_t g = 0; g < groups_.size(); ++g)
    radix_sort(std::span(places[g]), spare_places, groups_[g].size(),
               [](const Place& place) { return place.index; });
  return places;
}

std::vector<std::vector<Place>> GrownPlastic::weakest(End end, std::span<const Loss> losses,
                                                      std::uint64_t salt) const {
  // Places depend on the threads, so a hash of what a synapse is settles ties.
  LowestCandidates lowest(losses, layout_->slots());
  for_each_row(end, losses, [&](std::uint32_t g, std::uint32_t source) {
    const std::uint64_t row_salt = random::mix(salt + (std::uint64_t{g} << 32 | source));
    std::uint64_t last = 0, older = 0;
    groups_[g].for_each_from(source, [&](std::uint32_t place, const Link& link) {
      const std::uint32_t slot = end == kPre ? source : link.target;
      const std::uint64_t ends = std::uint64_t{link.target} << 16 | link.delay_steps;
      older = std::exchange(last, ends) == ends ? older + 1 : 0;
      if (const auto strength = strength_of(link.weight); lowest.may_take(slot, strength))
        lowest.offer(slot,
                     {strength, g, random::mix(row_salt + ends + (older << 44)), {source, place}});
    });
  });
  return lowest.places(groups_.size());
}

void GrownPlastic::remove(End end, std::span<const Loss> losses, bool weakest_first,
                          random::Stream& stream, std::span<Link> removed) {
  const auto places =
      weakest_first ? weakest(end, losses, stream()) : by_chance(end, losses, stream);
  auto link = removed.begin();
  std::vector<std::uint32_t> indices;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    indices.clear();
    for (const auto [source, index] : places[g]) {
      *link++ = groups_[g].link_at(source, index);
      indices.push_back(index);
    }
    groups_[g].erase(indices);
  }
}

}  // namespace espalier::simulator
