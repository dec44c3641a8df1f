// Elements and grown synapses as expected numbers, under the rules of wiring/rewirer.cpp.
#pragma once

#include "mean_field/rate_model.hpp"
#include "simulator/mean_field.hpp"

namespace espalier::simulator {

/// Of one synapse, whether drawn or listed.
Moments weights_of(const Connection& connection);

/// By population and element: how far a neuron's z strays from the mean, as a standard deviation.
using ElementNoise = std::vector<std::vector<double>>;

class MeanWiring {
 public:
  explicit MeanWiring(const Network& network);

  void change(const Network& before, const Network& after);
  /// Moves each z by its curve at this rate trace.
  void grow(const Network& network, std::size_t population, double trace_hz, double span_ms);
  void rewire(const Network& network, ElementNoise noise);
  void lesion(std::size_t population, double living);

  double living(std::size_t population) const { return populations_[population].living; }
  double synapses() const;
  void add_couplings(std::vector<Coupling>& couplings) const;
  /// For each population, how one neuron's input changes in a rewiring interval if its own trace
  /// is 1 Hz higher. Elements of which the population has some to spare add nothing.
  std::vector<Moments> own_corrections(const Network& network, const std::vector<double>& rates_hz,
                                       const std::vector<double>& traces_hz) const;
  void describe(Sample& sample) const;
  ReachedWiring reached(const Network& network, bool rewiring_on) const;

 private:
  struct Neurons {
    double living = 0, synapse_changes = 0;
    std::vector<double> z;      ///< Of one neuron.
    std::vector<double> bound;  ///< Of all together.
  };
  struct Pair {
    std::size_t from = 0, to = 0;
    double preference = 0, synapses = 0;
  };
  /// Those of a pair's synapses whose weights or delays are not the ones that new synapses get.
  struct Cohort {
    std::size_t pair = 0;
    Value weight, delay_ms;
    double delay_ms_per_mm = 0, negated_share = 0;
    Moments weights;
    double synapses = 0;
  };
  struct Type {
    std::array<std::vector<std::optional<std::size_t>>, 2> elements;  ///< By end and population.
    Moments weights;
    std::vector<Pair> pairs;
    std::vector<Cohort> cohorts;
  };

  void add_type(const Network& network, std::size_t index);
  void add_synapses(Type& type, Pair& pair, double count);
  /// Deletes of each pair's synapses the share that its population at this end has.
  void thin(Type& type, std::size_t end, const std::vector<double>& lost_shares);
  std::vector<double> vacancies(const Type& type, std::size_t end) const;
  void delete_surplus(Type& type, std::size_t end, ElementNoise& noise);
  void pair_up(Type& type, const SynapseType& rules);

  std::vector<Neurons> populations_;
  std::vector<Type> types_;
};

}  // namespace espalier::simulator
