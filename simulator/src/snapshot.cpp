#include "snapshot.hpp"

#include <fmt/format.h>

#include "archive.hpp"
#include "inputs/stimulus.hpp"

namespace espalier::simulator {

// Released states must open for ever. A new field needs a new version, and is read only from that
// on.
void transfer(Archive& a, Normal& x) { a(x.mean, x.sd, x.min, x.max); }
void transfer(Archive& a, Uniform& x) { a(x.min, x.max); }
void transfer(Archive& a, DrawnPositions& x) { a(x.min_mm, x.max_mm, x.ellipsoid); }
void transfer(Archive& a, DistanceKernel& x) { a(x.shape, x.scale_mm, x.cutoff_mm); }
void transfer(Archive& a, Element& x) {
  a(x.name, x.curve, x.growth_per_ms, x.target_hz, x.eta_hz, x.psi_hz, x.z, x.tau_vacant);
}
void transfer(Archive& a, Population& x) {
  a(x.name, x.size, x.model, x.params, x.target_hz, x.tau_rate_s, x.elements, x.positions);
}
void transfer(Archive& a, PoissonTrain& x) { a(x.rate_hz); }
void transfer(Archive& a, SpikeTimes& x) { a(x.times_ms); }
void transfer(Archive& a, Input& x) { a(x.source, x.to, x.weight, x.delay_ms); }
void transfer(Archive& a, FixedIndegree& x) { a(x.indegree); }
void transfer(Archive& a, FixedOutdegree& x) { a(x.outdegree); }
void transfer(Archive& a, FixedTotalNumber& x) { a(x.count); }
void transfer(Archive& a, PairwiseBernoulli& x) { a(x.p); }
void transfer(Archive& a, Listed::Entry& x) { a(x.source, x.target, x.weight, x.delay_ms); }
void transfer(Archive& a, Listed& x) { a(x.synapses); }
void transfer(Archive& a, Stdp& x) {
  a(x.a_plus, x.a_minus, x.tau_plus_ms, x.tau_minus_ms, x.mu_plus, x.mu_minus, x.w_min, x.w_max,
    x.a3_plus, x.a3_minus, x.tau_x_ms, x.tau_y_ms, x.per_spike, x.depression_window_ms, x.pairing,
    x.delay, x.simultaneous);
}
void transfer(Archive& a, ShortTerm& x) { a(x.u, x.tau_rec_ms, x.tau_fac_ms, x.tau_psc_ms); }
void transfer(Archive& a, Normalization& x) { a(x.interval_ms, x.total, x.sources_first); }
void transfer(Archive& a, Clustering& x) { a(x.sd_sources, x.sd_targets, x.gain); }
void transfer(Archive& a, Replacement& x) {
  a(x.interval_ms, x.threshold, x.weak_checks, x.grace_checks, x.recovery, x.target, x.weight,
    x.multapses, x.kernel, x.clustering, x.pruning, x.pruning_floor);
}
void transfer(Archive& a, Plasticity& x) {
  a(x.stdp, x.inhibitory_stdp, x.short_term, x.normalization, x.replacement, x.activity_tau_ms);
}
void transfer(Archive& a, Connection& x) {
  a(x.from, x.to, x.rule, x.weight, x.delay_ms, x.autapses, x.multapses, x.kernel, x.prunable_as,
    x.delay_ms_per_mm, x.inhibitory_share, x.plasticity);
}
void transfer(Archive& a, PairPreference& x) { a(x.from, x.to, x.preference); }
void transfer(Archive& a, SynapseType& x) {
  a(x.name, x.pre, x.post, x.weight, x.delay_ms, x.autapses, x.multapses, x.pairs, x.kernel,
    x.deletion, x.delay_ms_per_mm, x.plasticity);
}
void transfer(Archive& a, Rewiring& x) { a(x.interval_ms, x.types); }
void transfer(Archive& a, Network& x) {
  a(x.dt_ms, x.populations, x.inputs, x.connections, x.rewiring);
}

namespace {

constexpr std::array<char, 8> kStateSignature = {'E', 'S', 'P', 'S', 'T', 'A', 'T', 'E'};
/// Version 2 adds the neurons that have overstepped. Without any, a state is written as version 1.
constexpr std::uint32_t kStateVersion = 2;

void transfer_head(Archive& archive, std::uint32_t& version, Network& network,
                   std::uint64_t& seed) {
  auto signature = kStateSignature;
  archive(signature);
  if (signature != kStateSignature) throw BadSnapshot("this is not a saved simulation");
  archive(version);
  if (version < 1 || version > kStateVersion)
    throw BadSnapshot(fmt::format(
        "the saved state has format {}, and this Espalier reads up to {}; use a newer Espalier",
        version, kStateVersion));
  archive(network, seed);
  archive.checksum();
}

void transfer_state(Archive& archive, std::uint32_t version, Circuit& circuit) {
  archive(circuit.rewiring_seed, circuit.now, circuit.interval_start, circuit.rewired_until,
          circuit.rewiring_on, circuit.growth_on);
  Archive::require(circuit.interval_start >= 0 && circuit.interval_start <= circuit.now &&
                       circuit.now < Step{1} << 60,
                   "its time is out of range");
  archive.sized(circuit.spike_counts);
  for (auto& places : circuit.places) archive.sized(places);
  for (auto& neurons : circuit.neurons) neurons.transfer(archive);
  for (auto& growth : circuit.growth) growth.transfer(archive);
  for (auto& drive : circuit.drives) drive.transfer(archive);
  for (auto& projection : circuit.projections) projection.transfer(archive);
  circuit.rewirer.transfer(archive);
  circuit.inbox.transfer(archive, circuit.now);
  circuit.learner.transfer(archive, circuit.now);
  if (version >= 2)
    for (auto& neurons : circuit.neurons) archive.sized(neurons.overstepped());
  archive.checksum();
}

}  // namespace

void save_circuit(const Circuit& circuit, std::ostream& out) {
  Archive archive(out);
  auto& unchanged = const_cast<Circuit&>(circuit);  // An archive that writes changes nothing.
  std::uint32_t version = 1;
  for (auto& neurons : unchanged.neurons)
    if (std::ranges::count(neurons.overstepped(), 1) > 0) version = 2;
  transfer_head(archive, version, unchanged.network, unchanged.seed);
  transfer_state(archive, version, unchanged);
}

std::unique_ptr<Circuit> load_circuit(std::istream& in, const Network& wanted) {
  Archive archive(in);
  Network saved;
  std::uint64_t seed = 0;
  std::uint32_t version = 0;
  transfer_head(archive, version, saved, seed);
  Archive::require(find_problems(saved).empty(), "its network is not valid");
  if (auto problems = find_problems_in_change(saved, wanted); !problems.empty())
    throw SnapshotMismatch(fmt::format("the saved state is that of another network: {}",
                                       InvalidNetwork(wanted, std::move(problems)).what()));
  auto circuit = std::make_unique<Circuit>(std::move(saved), seed, chosen_simd());
  transfer_state(archive, version, *circuit);
  return circuit;
}

}  // namespace espalier::simulator
