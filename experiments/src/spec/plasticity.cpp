#include "spec/plasticity.hpp"

#include "spec/network_reader.hpp"

namespace espalier::experiments::reading {
namespace {

constexpr std::uint64_t kMostChecks = 1'000'000'000;

// The simulator checks the ranges.
void read_into(const Field& field, double& number) { number = field.number().value_or(number); }

// `names` are in the order of the enumeration.
template <class Choice>
void read_into(const Field& field, std::string_view kind, const Names& names, Choice& choice) {
  if (const auto index = field.choice(kind, names)) choice = static_cast<Choice>(*index);
}

// `false` turns off a rule that the defaults give.
bool has_rule(const Field& field, const Names& keys) {
  if (field && !field.is(Node::Type::text) && field.node().text == "false") return false;
  return field.object(keys);
}

std::optional<simulator::Stdp> read_stdp(const Field& field) {
  if (!has_rule(field, {"a_plus", "a_minus", "tau_plus_ms", "tau_minus_ms", "mu_plus", "mu_minus",
                        "w_min", "w_max", "a3_plus", "a3_minus", "tau_x_ms", "tau_y_ms",
                        "per_spike", "depression_window_ms", "pairing", "delay", "simultaneous"})) {
    return std::nullopt;
  }
  simulator::Stdp stdp;
  read_into(field["a_plus"], stdp.a_plus);
  read_into(field["a_minus"], stdp.a_minus);
  read_into(field["tau_plus_ms"], stdp.tau_plus_ms);
  read_into(field["tau_minus_ms"], stdp.tau_minus_ms);
  read_into(field["mu_plus"], stdp.mu_plus);
  read_into(field["mu_minus"], stdp.mu_minus);
  read_into(field["w_min"], stdp.w_min);
  read_into(field["w_max"].required("10"), stdp.w_max);
  read_into(field["a3_plus"], stdp.a3_plus);
  read_into(field["a3_minus"], stdp.a3_minus);
  read_into(field["tau_x_ms"], stdp.tau_x_ms);
  read_into(field["tau_y_ms"], stdp.tau_y_ms);
  read_into(field["per_spike"], stdp.per_spike);
  stdp.depression_window_ms = field["depression_window_ms"].number();
  read_into(field["pairing"], "pairing", {"all_to_all", "nearest"}, stdp.pairing);
  read_into(field["delay"], "kind of delay", {"axonal", "dendritic", "none"}, stdp.delay);
  read_into(field["simultaneous"], "effect", {"potentiate", "depress", "ignore"},
            stdp.simultaneous);
  return stdp;
}

std::optional<simulator::ShortTerm> read_short_term(const Field& field) {
  if (!has_rule(field, {"U", "tau_rec_ms", "tau_fac_ms", "tau_psc_ms"})) return std::nullopt;
  simulator::ShortTerm rule;
  read_into(field["U"], rule.u);
  read_into(field["tau_rec_ms"], rule.tau_rec_ms);
  read_into(field["tau_fac_ms"], rule.tau_fac_ms);
  read_into(field["tau_psc_ms"], rule.tau_psc_ms);
  return rule;
}

std::optional<simulator::Normalization> read_normalization(const Field& field) {
  if (!has_rule(field, {"interval_ms", "total", "sources_first"})) return std::nullopt;
  simulator::Normalization rule;
  read_into(field["interval_ms"], rule.interval_ms);
  rule.total = field["total"].number();
  rule.sources_first = field["sources_first"].flag().value_or(false);
  return rule;
}

std::optional<simulator::Clustering> read_clustering(const Field& field) {
  if (!has_rule(field, {"sd_sources", "sd_targets", "gain"})) return std::nullopt;
  simulator::Clustering clustering;
  read_into(field["sd_sources"], clustering.sd_sources);
  read_into(field["sd_targets"], clustering.sd_targets);
  read_into(field["gain"], clustering.gain);
  return clustering;
}

std::optional<simulator::Replacement> read_replacement(const Field& field) {
  if (!has_rule(field,
                {"interval_ms", "threshold", "weak_checks", "grace_checks", "recovery", "target",
                 "weight", "multapses", "kernel", "clustering", "pruning", "pruning_floor"})) {
    return std::nullopt;
  }
  simulator::Replacement rule;
  read_into(field["interval_ms"], rule.interval_ms);
  read_into(field["threshold"].required("0.05"), rule.threshold);
  rule.weak_checks = field["weak_checks"].count(1, kMostChecks).value_or(1);
  rule.grace_checks = field["grace_checks"].count(0, kMostChecks).value_or(0);
  read_into(field["recovery"], "recovery", {"reset", "count_down"}, rule.recovery);
  read_into(field["target"], "choice of target", {"same", "random"}, rule.target);
  rule.weight = field["weight"].required("0.1").value().value_or(rule.weight);
  rule.multapses = field["multapses"].flag().value_or(false);
  rule.kernel = read_kernel(field["kernel"]);
  rule.clustering = read_clustering(field["clustering"]);
  read_into(field["pruning"], rule.pruning);
  read_into(field["pruning_floor"], rule.pruning_floor);
  return rule;
}

}  // namespace

std::optional<simulator::Plasticity> read_plasticity(const Field& field) {
  if (!has_rule(field, {"stdp", "inhibitory_stdp", "short_term", "normalization", "replacement",
                        "activity_tau_ms"})) {
    return std::nullopt;
  }
  return simulator::Plasticity{read_stdp(field["stdp"]),
                               read_stdp(field["inhibitory_stdp"]),
                               read_short_term(field["short_term"]),
                               read_normalization(field["normalization"]),
                               read_replacement(field["replacement"]),
                               field["activity_tau_ms"].number()};
}

}  // namespace espalier::experiments::reading
