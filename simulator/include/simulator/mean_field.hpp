// The second engine. Each population is one rate, and its elements and synapses are means.
// docs/mean-field.md has the theory. As for a Simulation, pauses and reading have no effect.
#pragma once

#include "espalier/simulator/simulation.hpp"
#include "espalier/simulator/validation.hpp"

namespace espalier::simulator {

/// Its matrices have a row and a column for each population.
inline constexpr std::size_t kMaxMeanFieldPopulations = 1000;

/// Each warning that an assumption of the mean field fails begins with this.
inline constexpr std::string_view kUnreliable = "the mean field is unreliable: ";

/// What a mean field cannot represent of a network that has no other problems.
std::vector<Problem> find_mean_field_problems(const Network& network);

/// One way in which the rates return to the present state, or leave it.
struct GrowthMode {
  double growth_per_s = 0;   ///< The eigenvalue's real part. Above 0, a deviation grows.
  double radians_per_s = 0;  ///< Its imaginary part, not below 0.
  /// Each population's participation factor. They add up to 1.
  std::vector<double> shares;
};

/// The wiring that has grown, in the terms of a network's start.
struct ReachedWiring {
  std::vector<Connection> connections;      ///< All prunable.
  std::vector<std::vector<double>> vacant;  ///< For each neuron, by population and element.
};

/// Its functions are those of Simulation.
class MeanField {
 public:
  /// `seed` only draws positions. Throws InvalidNetwork or TooManySynapses.
  MeanField(const Network& network, std::uint64_t seed, std::uint64_t max_grown_synapses);
  MeanField(MeanField&&) noexcept;
  MeanField& operator=(MeanField&&) noexcept;
  ~MeanField();

  const Network& network() const;
  Step now() const;
  void advance_to(Step step);
  void advance_to_before_rewiring(Step step);

  void change(const Network& network);
  void set_rewiring(bool on);
  void set_growth(bool on);
  void inject_current(std::size_t population, std::span<const std::uint32_t> neurons,
                      double current_pa);
  void lesion(std::size_t population, std::span<const std::uint32_t> neurons);

  Sample sample() const;
  /// Expected numbers, and so not whole.
  std::vector<double> spike_totals() const;
  std::span<const Point> positions(std::size_t population) const;
  std::vector<bool> alive(std::size_t population) const;

  /// Where an assumption has failed so far. Each begins with kUnreliable.
  std::vector<std::string> warnings() const;
  /// The least stable first. Empty where no rate moves any synapse. It takes a time cubic in the
  /// populations.
  std::vector<GrowthMode> growth_modes() const;
  ReachedWiring wiring() const;

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace espalier::simulator
