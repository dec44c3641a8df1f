#include "mean_field/mean_wiring.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "validation/size_estimate.hpp"

namespace espalier::simulator {
namespace {

constexpr std::size_t kAxons = 0, kDendrites = 1;

double total_of(const std::vector<double>& amounts) {
  return std::accumulate(amounts.begin(), amounts.end(), 0.0);
}

/// The mean of a normal number's part below 0.
double expected_shortfall(double mean, double sd) {
  if (std::abs(mean) >= 6 * sd) return std::max(0.0, -mean);
  const double x = mean / sd / std::numbers::sqrt2;
  return (sd * std::numbers::sqrt2 * std::numbers::inv_sqrtpi * std::exp(-x * x) -
          mean * std::erfc(x)) /
         2;
}

/// Pairs are drawn at the rate preference × axons × dendrites, until none is possible. The steps
/// lengthen as the pools drain, and are damped so that none takes more than a pool holds.
std::vector<double> drawn_by_preference(const auto& pairs, std::vector<double> axons,
                                        std::vector<double> dendrites) {
  std::vector<double> drawn(pairs.size()), flows(pairs.size());
  std::vector<double> leaving(axons.size()), arriving(axons.size());
  double span = 0, all = 0;
  for (int step = 0; step < 200; ++step) {
    std::ranges::fill(leaving, 0);
    std::ranges::fill(arriving, 0);
    double fastest = 0, possible = 0;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const auto& [from, to, preference, synapses] = pairs[i];
      flows[i] = preference * axons[from] * dendrites[to];
      if (flows[i] <= 0) continue;
      fastest = std::max({fastest, leaving[from] += preference * dendrites[to],
                          arriving[to] += preference * axons[from]});
      possible += std::min(axons[from], dendrites[to]);
    }
    if (possible <= 1e-7 * all) break;
    span = step == 0 ? 0.2 / fastest : 1.4 * span;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const std::size_t from = pairs[i].from, to = pairs[i].to;
      if (flows[i] <= 0) continue;
      const double count = flows[i] / (1 / span + std::max(leaving[from], arriving[to]));
      axons[from] = std::max(0.0, axons[from] - count);
      dendrites[to] = std::max(0.0, dendrites[to] - count);
      drawn[i] += count;
      all += count;
    }
  }
  return drawn;
}

/// A draw with the mean and the spread of one column of listed synapses.
Value like_listed(const Listed& listed, double Listed::Entry::*column) {
  Normal like{.min = kUnbounded, .max = -kUnbounded};
  const auto count = static_cast<double>(listed.synapses.size());
  for (const auto& entry : listed.synapses) {
    like.mean += entry.*column / count;
    like.min = std::min(like.min, entry.*column);
    like.max = std::max(like.max, entry.*column);
  }
  if (like.min == like.max) return like.min;
  for (const auto& entry : listed.synapses) like.sd += std::pow(entry.*column - like.mean, 2);
  like.sd = std::sqrt(like.sd / count);
  return like;
}

}  // namespace

Moments weights_of(const Connection& connection) {
  const auto* listed = std::get_if<Listed>(&connection.rule);
  if (listed == nullptr) return moments_of(connection.weight, connection.inhibitory_share);
  Moments mean;
  for (const auto& entry : listed->synapses)
    mean.add(moments_of(entry.weight), 1 / static_cast<double>(listed->synapses.size()));
  return mean;
}

MeanWiring::MeanWiring(const Network& network) {
  for (const auto& population : network.populations) {
    const std::vector<double> none(population.elements.size());
    populations_.push_back({static_cast<double>(population.size), 0, none, none});
  }
  for (std::size_t t = 0; network.rewiring && t < network.rewiring->types.size(); ++t)
    add_type(network, t);
  for (std::size_t p = 0; p < populations_.size(); ++p) {
    Neurons& neurons = populations_[p];
    neurons.synapse_changes = 0;
    for (std::size_t e = 0; e < neurons.z.size(); ++e)
      neurons.z[e] = network.populations[p].elements[e].z + neurons.bound[e] / neurons.living;
  }
}

void MeanWiring::add_type(const Network& network, std::size_t index) {
  const SynapseType& rules = network.rewiring.value().types[index];
  Type& type = types_.emplace_back();
  type.weights = moments_of(rules.weight);
  for (const auto& population : network.populations) {
    for (const auto end : {kAxons, kDendrites}) {
      const auto& all = population.elements;
      const auto own =
          std::ranges::find(all, end == kAxons ? rules.pre : rules.post, &Element::name);
      type.elements[end].emplace_back();
      if (own != all.end()) type.elements[end].back() = own - all.begin();
    }
  }
  std::map<std::pair<std::size_t, std::size_t>, double> preferences;
  for (const auto& pair : rules.pairs) preferences[{pair.from, pair.to}] = pair.preference;
  for (std::size_t from = 0; rules.pairs.empty() && from < populations_.size(); ++from)
    for (std::size_t to = 0; type.elements[kAxons][from] && to < populations_.size(); ++to)
      if (type.elements[kDendrites][to]) preferences[{from, to}] = 1;
  for (const auto& start : network.connections)
    if (start.prunable_as == index) preferences.try_emplace({start.from, start.to}, 0);
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> places;
  for (const auto& [ends, preference] : preferences) {
    places[ends] = type.pairs.size();
    type.pairs.push_back({ends.first, ends.second, preference});
  }
  for (const auto& start : network.connections) {
    const double count = start.prunable_as == index ? expected_synapses(start, network) : 0;
    if (count == 0) continue;
    const auto* listed = std::get_if<Listed>(&start.rule);
    const Cohort cohort{
        places[{start.from, start.to}],
        listed != nullptr ? like_listed(*listed, &Listed::Entry::weight) : start.weight,
        listed != nullptr ? like_listed(*listed, &Listed::Entry::delay_ms) : start.delay_ms,
        start.delay_ms_per_mm,
        start.inhibitory_share,
        weights_of(start),
        count};
    add_synapses(type, type.pairs[cohort.pair], count);
    if (cohort.weight != rules.weight || cohort.delay_ms != rules.delay_ms ||
        cohort.delay_ms_per_mm != rules.delay_ms_per_mm || cohort.negated_share > 0)
      type.cohorts.push_back(cohort);
  }
}

void MeanWiring::change(const Network& before, const Network& after) {
  for (std::size_t t = 0; t < types_.size(); ++t) {
    const SynapseType &was = before.rewiring.value().types[t],
                      &is = after.rewiring.value().types[t];
    Type& type = types_[t];
    for (const auto& given : is.pairs) {
      const auto ends = [](const auto& pair) { return std::pair(pair.from, pair.to); };
      const auto own = std::ranges::lower_bound(type.pairs, ends(given), {}, ends);
      if (own != type.pairs.end() && ends(*own) == ends(given)) own->preference = given.preference;
    }
    if (was.weight == is.weight) continue;
    const Moments old_weights = std::exchange(type.weights, moments_of(is.weight));
    if (std::holds_alternative<double>(was.weight) && std::holds_alternative<double>(is.weight)) {
      for (auto& cohort : type.cohorts) {
        if (cohort.weight != was.weight) continue;
        cohort.weight = is.weight;
        cohort.weights = moments_of(is.weight, cohort.negated_share);
      }
      continue;
    }
    std::vector<double> in_cohorts(type.pairs.size());
    for (const auto& cohort : type.cohorts) in_cohorts[cohort.pair] += cohort.synapses;
    for (std::size_t i = 0; i < type.pairs.size(); ++i) {
      if (const double count = type.pairs[i].synapses - in_cohorts[i]; count > 0)
        type.cohorts.push_back(
            {i, was.weight, was.delay_ms, was.delay_ms_per_mm, 0, old_weights, count});
    }
  }
}

void MeanWiring::grow(const Network& network, std::size_t population, double trace_hz,
                      double span_ms) {
  Neurons& neurons = populations_[population];
  for (std::size_t e = 0; neurons.living > 0 && e < neurons.z.size(); ++e) {
    const Element& element = network.populations[population].elements[e];
    if (element.growth_per_ms == 0) continue;
    neurons.z[e] = std::max(0.0, neurons.z[e] + span_ms * growth_per_ms(element, trace_hz));
  }
}

void MeanWiring::add_synapses(Type& type, Pair& pair, double count) {
  pair.synapses += count;
  populations_[pair.to].synapse_changes += std::abs(count);
  if (const auto axon = type.elements[kAxons][pair.from])
    populations_[pair.from].bound[*axon] += count;
  if (const auto dendrite = type.elements[kDendrites][pair.to])
    populations_[pair.to].bound[*dendrite] += count;
}

void MeanWiring::thin(Type& type, std::size_t end, const std::vector<double>& lost_shares) {
  const auto lost = [&](const Pair& pair) {
    return lost_shares[end == kAxons ? pair.from : pair.to];
  };
  for (auto& cohort : type.cohorts) cohort.synapses *= 1 - lost(type.pairs[cohort.pair]);
  for (auto& pair : type.pairs)
    if (lost(pair) > 0) add_synapses(type, pair, -lost(pair) * pair.synapses);
}

/// Below 0 where elements are short.
std::vector<double> MeanWiring::vacancies(const Type& type, std::size_t end) const {
  std::vector<double> vacant(populations_.size());
  for (std::size_t p = 0; p < vacant.size(); ++p) {
    const Neurons& neurons = populations_[p];
    if (const auto e = type.elements[end][p])
      vacant[p] = neurons.z[*e] * neurons.living - neurons.bound[*e];
  }
  return vacant;
}

/// Even where the mean has elements to spare, some neurons are short. They lose synapses that the
/// others make anew, which wears a starting wiring away.
void MeanWiring::delete_surplus(Type& type, std::size_t end, ElementNoise& noise) {
  std::vector<double> shares = vacancies(type, end), held(shares.size());
  for (const auto& pair : type.pairs) held[end == kAxons ? pair.from : pair.to] += pair.synapses;
  for (std::size_t p = 0; p < shares.size(); ++p) {
    const auto element = type.elements[end][p];
    if (!element || held[p] <= 0) {
      shares[p] = 0;
      continue;
    }
    // Where types share an element, the first meets all of its noise.
    const double sd = living(p) * std::exchange(noise[p][*element], 0);
    shares[p] = std::min(expected_shortfall(shares[p], sd) / held[p], 1.0);
  }
  thin(type, end, shares);
}

void MeanWiring::pair_up(Type& type, const SynapseType& rules) {
  auto axons = vacancies(type, kAxons), dendrites = vacancies(type, kDendrites);
  for (auto* pool : {&axons, &dendrites})
    for (double& vacant : *pool) vacant = vacant > 1e-9 ? vacant : 0;  // The rest is rounding.
  std::vector<double> drawn;
  if (rules.pre.empty()) {
    std::vector<double> offered(axons.size());
    for (const auto& pair : type.pairs) offered[pair.to] += pair.preference * living(pair.from);
    for (const auto& pair : type.pairs) {
      const double chance = pair.preference * living(pair.from);
      drawn.push_back(chance > 0 ? dendrites[pair.to] * chance / offered[pair.to] : 0);
    }
  } else if (rules.pairs.empty()) {
    const double larger = std::max({total_of(axons), total_of(dendrites), 1e-9});
    for (const auto& pair : type.pairs)
      drawn.push_back(axons[pair.from] * dendrites[pair.to] / larger);
  } else {
    drawn = drawn_by_preference(type.pairs, std::move(axons), std::move(dendrites));
  }
  for (std::size_t i = 0; i < drawn.size(); ++i) {
    if (drawn[i] <= 0) continue;
    Pair& pair = type.pairs[i];
    const double couples = living(pair.from) * living(pair.to);
    const double allowed = couples - (rules.autapses || pair.from != pair.to ? 0 : living(pair.to));
    add_synapses(type, pair,
                 rules.multapses
                     ? drawn[i] * allowed / couples
                     : std::max(0.0, allowed - pair.synapses) * -std::expm1(-drawn[i] / couples));
  }
}

void MeanWiring::rewire(const Network& network, ElementNoise noise) {
  for (std::size_t t = 0; t < types_.size(); ++t) {
    for (const auto end : {kAxons, kDendrites}) delete_surplus(types_[t], end, noise);
    pair_up(types_[t], network.rewiring.value().types[t]);
  }
  for (std::size_t p = 0; p < populations_.size(); ++p) {
    Neurons& neurons = populations_[p];
    for (std::size_t e = 0; neurons.living > 0 && e < neurons.z.size(); ++e) {
      const double vacant = std::max(0.0, neurons.z[e] - neurons.bound[e] / neurons.living);
      neurons.z[e] -= network.populations[p].elements[e].tau_vacant * vacant;
    }
  }
}

void MeanWiring::lesion(std::size_t population, double living) {
  Neurons& neurons = populations_[population];
  if (living == neurons.living) return;
  std::vector<double> lost(populations_.size());
  lost[population] = 1 - living / std::exchange(neurons.living, living);
  for (auto& type : types_)
    for (const auto end : {kAxons, kDendrites}) thin(type, end, lost);
  if (living == 0) std::ranges::fill(neurons.z, 0);
}

double MeanWiring::synapses() const {
  double total = 0;
  for (const auto& type : types_)
    for (const auto& pair : type.pairs) total += pair.synapses;
  return total;
}

void MeanWiring::add_couplings(std::vector<Coupling>& couplings) const {
  for (const auto& type : types_) {
    const std::size_t first = couplings.size();
    const auto each = [&](const Pair& pair) { return 1 / std::max(1.0, living(pair.to)); };
    for (const auto& pair : type.pairs) {
      couplings.push_back({pair.from, pair.to, pair.synapses * each(pair)});
      couplings.back().weights.add(type.weights, couplings.back().synapses);
    }
    for (const auto& cohort : type.cohorts) {
      const double synapses = cohort.synapses * each(type.pairs[cohort.pair]);
      Moments& weights = couplings[first + cohort.pair].weights;
      weights.add(type.weights, -synapses);
      weights.add(cohort.weights, synapses);
      for (double& moment : weights.values) moment = std::max(0.0, moment);
    }
  }
}

std::vector<Moments> MeanWiring::own_corrections(const Network& network,
                                                 const std::vector<double>& rates_hz,
                                                 const std::vector<double>& traces_hz) const {
  constexpr double kStepHz = 1e-3;
  std::vector<Moments> corrections(populations_.size());
  for (const auto& type : types_) {
    std::vector<double> held(populations_.size()), spikes_hz(populations_.size());
    for (const auto& pair : type.pairs) {
      held[pair.to] += pair.synapses;
      spikes_hz[pair.to] += pair.synapses * rates_hz[pair.from];
    }
    const auto vacant = vacancies(type, kDendrites);
    for (std::size_t p = 0; p < held.size(); ++p) {
      const auto dendrite = type.elements[kDendrites][p];
      if (!dendrite || held[p] < std::max(1.0, living(p)) || vacant[p] > living(p)) continue;
      const Element& element = network.populations[p].elements[*dendrite];
      const double slope =
          (growth_per_ms(element, traces_hz[p] + kStepHz) - growth_per_ms(element, traces_hz[p])) /
          kStepHz;
      corrections[p].add(type.weights,
                         slope * network.rewiring.value().interval_ms * spikes_hz[p] / held[p]);
    }
  }
  return corrections;
}

void MeanWiring::describe(Sample& sample) const {
  const auto whole = [](double count) { return static_cast<std::uint64_t>(std::llround(count)); };
  sample.populations.resize(populations_.size());
  for (std::size_t p = 0; p < populations_.size(); ++p) {
    sample.populations[p].alive = static_cast<std::uint32_t>(populations_[p].living);
    sample.populations[p].synapse_changes = whole(populations_[p].synapse_changes);
    sample.populations[p].mean_z = populations_[p].z;
  }
  sample.synapses.resize(types_.size());
  for (std::size_t t = 0; t < types_.size(); ++t) {
    for (const auto& pair : types_[t].pairs) {
      sample.pairs.push_back({t, pair.from, pair.to, whole(pair.synapses)});
      sample.synapses[t] += whole(pair.synapses);
      sample.populations[pair.to].synapses_in += whole(pair.synapses);
    }
  }
}

ReachedWiring MeanWiring::reached(const Network& network, bool rewiring_on) const {
  ReachedWiring wiring;
  for (const auto& neurons : populations_) {
    auto& vacant = wiring.vacant.emplace_back();
    for (std::size_t e = 0; e < neurons.z.size(); ++e)
      vacant.push_back(
          std::max(0.0, neurons.z[e] - neurons.bound[e] / std::max(1.0, neurons.living)));
  }
  const auto alive_share = [&](std::size_t p) { return living(p) / network.populations[p].size; };
  for (std::size_t t = 0; t < types_.size(); ++t) {
    const SynapseType& rules = network.rewiring.value().types[t];
    const Type& type = types_[t];
    const auto connect = [&](const Cohort& cohort) {
      const Pair& pair = type.pairs[cohort.pair];
      if (cohort.synapses < 0.5) return;
      // Equal in-degrees need less correcting than drawn ones, but small ones would be rounded off.
      constexpr double kLeastEqual = 50;
      // A lesion will take its share of these again. Either the first rewiring makes that up, for
      // which the living need axons, or more must be drawn.
      const double indegree =
          cohort.synapses / living(pair.to) / (rewiring_on ? 1 : alive_share(pair.from));
      if (const auto axon = type.elements[kAxons][pair.from]; axon && rewiring_on) {
        double& vacant = wiring.vacant[pair.from][*axon];
        vacant += cohort.synapses / living(pair.from) *
                  (1 - alive_share(pair.from) / alive_share(pair.to));
      }
      const double total = indegree * network.populations[pair.to].size;
      wiring.connections.push_back(
          {.from = pair.from,
           .to = pair.to,
           .rule = indegree >= kLeastEqual
                       ? Rule(FixedIndegree{static_cast<std::uint32_t>(std::lround(indegree))})
                       : Rule(FixedTotalNumber{static_cast<std::uint64_t>(std::llround(total))}),
           .weight = cohort.weight,
           .delay_ms = cohort.delay_ms,
           .autapses = rules.autapses,
           .multapses = rules.multapses,
           .prunable_as = t,
           .delay_ms_per_mm = cohort.delay_ms_per_mm,
           .inhibitory_share = cohort.negated_share});
    };
    std::vector<double> in_cohorts(type.pairs.size());
    for (const auto& cohort : type.cohorts) {
      in_cohorts[cohort.pair] += cohort.synapses;
      connect(cohort);
    }
    for (std::size_t i = 0; i < type.pairs.size(); ++i)
      connect({i,
               rules.weight,
               rules.delay_ms,
               rules.delay_ms_per_mm,
               0,
               {},
               type.pairs[i].synapses - in_cohorts[i]});
  }
  for (auto& elements : wiring.vacant)
    for (double& vacant : elements) vacant = std::max(0.0, vacant);
  return wiring;
}

}  // namespace espalier::simulator
