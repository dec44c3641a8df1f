// Who joins whom, when vacant elements are paired.
#pragma once

#include "wiring/positions.hpp"
#include "wiring/vacancy_pool.hpp"

namespace espalier::simulator {

struct Pairing {
  const SynapseType& type;
  const Places& places;
  /// Each in the order of neurons. For a type without `pre`, each living source counts once.
  std::span<const Vacancy> pre, post;
  std::uint64_t room;  ///< The most pairs.
  std::function<bool(NeuronId source, NeuronId target)> allowed;
  std::function<void(NeuronId source, NeuronId target)> join;
};

/// Without a kernel, pairs are drawn one after another, each with a chance in proportion to its
/// populations' preference. A pair that is not allowed leaves both elements vacant, as in NEST.
///
/// With one, the elements of the scarcer side choose in a random order, each among the allowed
/// partners, in proportion to preference × kernel.
///
/// Returns false, and may leave all vacant, if there would be more pairs than there is room for.
bool pair_elements(const Pairing& pairing, random::Stream& stream);

}  // namespace espalier::simulator
