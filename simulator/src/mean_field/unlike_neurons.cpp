// The mean field makes a population's neurons alike. This estimates what their differences would
// do.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "mean_field/mean_state.hpp"
#include "validation/size_estimate.hpp"

namespace espalier::simulator {
namespace {

double indegree_variance(const Connection& connection, const Network& network, double mean) {
  const Rule& rule = connection.rule;
  if (const auto* chance = std::get_if<PairwiseBernoulli>(&rule)) return mean * (1 - chance->p);
  if (const auto* listed = std::get_if<Listed>(&rule)) {
    std::vector<double> degrees(network.populations[connection.to].size);
    for (const auto& entry : listed->synapses) ++degrees[entry.target];
    double sum = 0;
    for (const double degree : degrees) sum += (degree - mean) * (degree - mean);
    return sum / static_cast<double>(degrees.size());
  }
  return std::holds_alternative<FixedTotalNumber>(rule) ||
                 std::holds_alternative<FixedOutdegree>(rule)
             ? mean
             : 0;
}

double mean_jump_mv(const Moments& weights, const FreePotential& free) {
  return weights.at(0, 1) * free.mv_per_weight[0] - weights.at(1, 1) * free.mv_per_weight[1];
}

/// Between the neurons of each population: the variance of the mean potential that their own fixed
/// weights and in-degrees give.
std::vector<double> fixed_variances_mv2(const MeanState& state,
                                        std::span<const FreePotential> potentials) {
  const Network& network = state.network;
  std::vector<double> variances(potentials.size());
  const auto add = [&](std::size_t to, const Moments& weights, double rate_hz, double count,
                       double count_variance) {
    const FreePotential& free = potentials[to];
    const double squared_mean = std::pow(mean_jump_mv(weights, free), 2);
    const double weight_variance = std::max(0.0, jump_moment(weights, free, 2) - squared_mean);
    variances[to] += std::pow(rate_hz * free.tau_ms / 1000, 2) *
                     (count * weight_variance + count_variance * squared_mean);
  };
  for (const auto& input : network.inputs)
    if (const auto* train = std::get_if<PoissonTrain>(&input.source))
      add(input.to, moments_of(input.weight), train->rate_hz, 1, 0);
  for (const auto& connection : network.connections) {
    if (connection.prunable_as) continue;
    const double mean =
        expected_synapses(connection, network) / network.populations[connection.to].size;
    add(connection.to, weights_of(connection), state.rates_hz[connection.from], mean,
        indegree_variance(connection, network, mean));
  }
  return variances;
}

}  // namespace

std::vector<Unlikeness> unlikeness_of(const MeanState& state) {
  const RateModel& model = state.model;
  const auto inputs = model.inputs_hz(state.rates_hz);
  const auto potentials = model.potentials(inputs);
  const auto variances = fixed_variances_mv2(state, potentials);
  std::vector<double> grown_mv(inputs.size()), direct_hz(inputs.size());
  for (const auto& [from, to, synapses, weights] :
       std::span(model.couplings).subspan(state.fixed_couplings))
    grown_mv[to] += std::abs(mean_jump_mv(weights, potentials[to])) * state.rates_hz[from] *
                    potentials[to].tau_ms / 1000;

  std::vector<Unlikeness> found(inputs.size());
  for (std::size_t p = 0; p < inputs.size(); ++p) {
    const Population& population = state.network.populations[p];
    // By Gauss and Hermite's rule of three points.
    const auto add_cause = [&](const std::string& cause, const auto& move) {
      double change_hz = 0;
      for (const double sds : {-std::numbers::sqrt3, std::numbers::sqrt3}) {
        MeanNeuron neuron = model.neurons[p];
        move(neuron, sds);
        change_hz += (model.response_hz(neuron, inputs[p]) - state.rates_hz[p]) / 6;
      }
      if (std::abs(change_hz) > std::abs(found[p].own_change_hz)) found[p] = {cause, change_hz};
      direct_hz[p] += change_hz;
    };
    for (const auto& parameter : population.params) {
      if (std::holds_alternative<double>(parameter.second)) continue;
      add_cause(parameter.first, [&](MeanNeuron& neuron, double sds) {
        neuron.membrane = membrane_of(population, parameter.first, sds);
      });
    }
    // A neuron's own growth makes up for its fixed inputs, if it has enough synapses to give up.
    const double sd_mv = std::sqrt(variances[p]);
    if (state.own_gains[p] > 0 && grown_mv[p] > 2 * sd_mv) continue;
    add_cause("weights and in-degrees", [&](MeanNeuron& neuron, double sds) {
      neuron.currents.mean_pa +=
          sds * sd_mv * neuron.membrane.capacitance_pf / potentials[p].tau_ms;
    });
  }
  if (std::ranges::all_of(direct_hz, [](double hz) { return std::abs(hz) < 1e-4; })) return found;
  const auto changes_hz = ShiftedSystem(model.gains(state.rates_hz), 1).solve(direct_hz);
  for (std::size_t p = 0; p < found.size(); ++p) found[p].change_hz = changes_hz[p];
  return found;
}

}  // namespace espalier::simulator
