// Random networks, made from the tables of keys themselves, are written and read back.
#include <rapidcheck.h>

#include <set>

#include "espalier/random/stream.hpp"
#include "spec/key_writer.hpp"
#include "support/catch.hpp"

namespace espalier::experiments {
namespace {

using namespace simulator;

/// Changes one key after another, and keeps each change that leaves the network valid.
class Mutator {
 public:
  Mutator(Network& network, std::uint64_t seed, std::set<std::string>& changed)
      : network_(network), stream_(seed), changed_(changed) {}

  template <HasTable T>
  void part(T& of) {
    for_each_member(
        [&]<class Member>(const Key& key, Member& member) {
          if (key.automatic() && stream_.below(3) > 0 && this->attempt(key, member))
            changed_.emplace(std::string(table_name<T>()) + '.' + std::string(key.name));
          this->descend(member);
        },
        of);
  }

 private:
  template <class T>
  bool attempt(const Key& key, T& member) {
    const T before = member;
    draw(key, member);
    if (!find_problems(network_).empty()) member = before;
    return member != before;
  }

  template <class T>
  void descend(T& member) {
    if constexpr (HasTable<T>) {
      part(member);
    } else if constexpr (kIsOptional<T>) {
      if (member) descend(*member);
    } else if constexpr (kIsKind<T> || std::is_same_v<T, Positions>) {
      std::visit([&](auto& kind) { this->descend(kind); }, member);
    } else if constexpr (requires { member.push_back({}); } && !std::is_same_v<T, std::string>) {
      for (auto& item : member) descend(item);
    }
  }

  template <class T>
  void draw(const Key& key, T& x) {
    if constexpr (HasTable<T>) {
      if constexpr (std::is_same_v<T, Pulse>) x.width_ms = 0.2;  // Only some inputs have a default.
      for_each_member(
          [&](const Key& own, auto& member) {
            if (!own.example.empty() || own.name.empty()) this->draw(own, member);
          },
          x);
    } else if constexpr (kIsOptional<T>) {
      draw(key, x.emplace());
    } else if constexpr (kIsKind<T>) {
      x = all_kinds(x)[stream_.below(std::variant_size_v<T>)];
      std::visit([&](auto& kind) { this->draw(key, kind); }, x);
    } else if constexpr (std::is_enum_v<T> || std::is_same_v<T, bool>) {
      x = static_cast<T>(stream_.below(key.choices.empty() ? 2 : choices_of(key).size()));
    } else if constexpr (std::is_integral_v<T>) {
      x = static_cast<T>(1 + stream_.below(4));
    } else if constexpr (std::is_same_v<T, double>) {
      constexpr std::array kScales{0.1, 1.0, 10.0, 100.0};
      x = stream_.below(4) == 0 ? 0.5 : stream_.uniform() * kScales[stream_.below(kScales.size())];
    } else if constexpr (std::is_same_v<T, Value>) {
      const double mean = 1 + 4 * stream_.uniform();
      const std::array<Value, 3> values{mean, Uniform{mean, 2 * mean}, Normal{mean, 0.1, 0.5}};
      x = values[stream_.below(values.size())];
    } else if constexpr (requires { x.push_back({}); } && !std::is_same_v<T, std::string>) {
      if (key.automatic()) draw(key, x.emplace_back());
    } else if constexpr (std::is_same_v<T, Point>) {
      for (double& coordinate : x) draw(key, coordinate);
    }
  }

  Network& network_;
  random::Stream stream_;
  std::set<std::string>& changed_;
};

Network plain_network(std::uint64_t seed) {
  Population cells{"E", 6, "iaf_psc_exp", {{"tau_m", Uniform{5, 20}}}, 5.0};
  cells.positions = DrawnPositions{{0, 0, 0}, {1, 1, 0}};
  for (const auto& curve : curve_names()) {
    Element& element = cells.elements.emplace_back(Element{curve, curve, 1e-4, 7});
    for (const auto& own : curve_traits(curve).keys)
      own.set(element, 1 + static_cast<double>(seed % 5));
  }
  Network network{0.1, {cells, cells}};
  network.populations[1].name = "=I, \"é\"";
  network.inputs.assign(4, {PoissonTrain{10}, 1});
  network.connections.assign(4, {0, 1});
  network.rewiring = Rewiring{100, {{"grown", curve_names()[0], curve_names()[1]}}};
  network.rewiring->types[0].pairs = {{0, 0, 2}, {1, 0, 1}};
  return network;
}

/// Those that the mutator must have reached.
template <class... Parts>
std::set<std::string> automatic_keys() {
  std::set<std::string> keys;
  const auto add = [&]<class Part>(const Part& part) {
    for_each_member(
        [&](const Key& key, const auto&) {
          if (key.automatic())
            keys.emplace(std::string(table_name<Part>()) + '.' + std::string(key.name));
        },
        part);
  };
  (add(Parts{}), ...);
  return keys;
}

}  // namespace

TEST_CASE("any network that is written as a spec is read back the same") {
  std::set<std::string> changed;
  CHECK(rc::check([&] {
    const auto seed = *rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>());
    Network network = plain_network(seed);
    Mutator mutator(network, seed, changed);
    for (int round = 0; round < 3; ++round) mutator.part(network);
    // A listed synapse's own weight and delay can only be written to a file.
    for (auto& connection : network.connections) {
      if (auto* listed = std::get_if<Listed>(&connection.rule)) {
        connection.weight = connection.delay_ms = 1.0;
        listed->synapses = {{0, 0, 1, 1}};
      }
    }
    RC_PRE(find_problems(network).empty());
    const reading::KeyWriter writer(network);
    const Limits limits{0.5 + static_cast<double>(seed % 999), seed % 1'000'000, 60.0};
    const Record record{.spikes = {seed % 2}, .neurons = {{1, 0}}, .synapse_log = seed % 3 == 0};
    const reading::KeyWriter::Json spec{{"network", writer.object(network)},
                                        {"duration_s", 1},
                                        {"limits", writer.object(limits)},
                                        {"record", writer.object(record)}};
    RC_LOG() << spec.dump();
    const Spec read = Spec::parse(spec.dump(), ".");
    const Scenario scenario = read.scenario();
    RC_ASSERT(scenario.network == network);
    RC_ASSERT(writer.object(scenario.limits) == spec["limits"]);
    RC_ASSERT(writer.object(scenario.record) == spec["record"]);
    const Spec again = Spec::parse(read.to_json({}), ".");
    RC_ASSERT(again.scenario().network == network && again.canonical() == read.canonical());
  }));
  for (const auto& key :
       automatic_keys<Population, Element, DrawnPositions, NoiseCurrent, PulseTrain,
                      CoordinatedReset, Connection, DistanceKernel, Stdp, ShortTerm, Normalization,
                      Replacement, SynapseType>()) {
    INFO(key);
    CHECK(changed.contains(key));
  }
}

}  // namespace espalier::experiments
