#include "run/growth_dynamics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>
#include <numeric>

namespace espalier::experiments::simulating {
namespace {

/// A mode that takes over a day is rounding error, or of no concern.
constexpr double kNeutralPerS = 1e-5;

bool is_neutral(const simulator::GrowthMode& mode) {
  return std::abs(mode.growth_per_s) < kNeutralPerS;
}

std::optional<double> period_of(const simulator::GrowthMode& mode) {
  // A swing that has died out before it turns is none.
  if (mode.radians_per_s < 0.3 * std::abs(mode.growth_per_s) + kNeutralPerS) return std::nullopt;
  return 2 * std::numbers::pi / mode.radians_per_s;
}

/// The fewest that make up three quarters of the shares, and any that equal the last of those.
std::vector<std::string> chief_populations(const simulator::Network& network,
                                           const std::vector<double>& shares) {
  std::vector<std::size_t> order(shares.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](auto p) { return shares[p]; });
  double wanted = 0.75 * std::accumulate(shares.begin(), shares.end(), 0.0), last = 0;
  std::vector<std::string> names;
  for (const auto p : order) {
    if (shares[p] <= 0 || (wanted <= 0 && shares[p] < 0.999 * last)) break;
    names.push_back(network.populations[p].name);
    wanted -= last = shares[p];
  }
  return names;
}

std::string span_text(double seconds) {
  return seconds < 100 ? fmt::format("{:.3g} s", seconds) : fmt::format("{:.0f} s", seconds);
}

std::string dynamics_in_words(const GrowthDynamics& dynamics) {
  constexpr std::size_t kMostNamed = 6;
  const auto& all = dynamics.populations;
  const std::size_t named = std::min(all.size(), kMostNamed);
  const std::string names =
      fmt::format("{}{}", fmt::join(std::span(all).first(named), ", "),
                  named < all.size() ? fmt::format(" and {} more", all.size() - named) : "");
  const std::string swing = dynamics.period_s ? fmt::format(", and swings with a period of {}",
                                                            span_text(*dynamics.period_s))
                                              : "";
  if (dynamics.doubling_s) {
    return fmt::format(
        "Growth is unstable {}: a deviation doubles every {}{}. That is due "
        "chiefly to {}.",
        dynamics.unstable_at_s ? fmt::format("at {:g} s, and the run has not come to rest since",
                                             *dynamics.unstable_at_s)
                               : "at the final state",
        span_text(*dynamics.doubling_s), swing, names);
  }
  if (!dynamics.settling_s)
    return "At the final state, growth does not act on the rates, so it has no eigenvalues.";
  return fmt::format(
      "Growth is stable at the final state: the slowest deviation, chiefly of {}, falls to 5% in "
      "{}{}.{}",
      names, span_text(*dynamics.settling_s), swing,
      std::ranges::any_of(dynamics.modes, is_neutral) ? " Some others neither grow nor fall." : "");
}

GrowthDynamics present_dynamics(const simulator::MeanField& field) {
  GrowthDynamics dynamics{field.growth_modes()};
  const auto& modes = dynamics.modes;
  if (const auto lead = std::ranges::find_if_not(modes, is_neutral); lead != modes.end()) {
    dynamics.stable = lead->growth_per_s < 0;
    if (dynamics.stable) dynamics.settling_s = std::log(0.05) / lead->growth_per_s;
    if (!dynamics.stable) dynamics.doubling_s = std::numbers::ln2 / lead->growth_per_s;
    dynamics.period_s = period_of(*lead);
    std::vector<double> shares = lead->shares;
    for (auto mode = lead + 1; mode != modes.end() && mode->growth_per_s >= kNeutralPerS; ++mode) {
      for (std::size_t p = 0; p < shares.size(); ++p)
        shares[p] += mode->shares[p] * mode->growth_per_s / lead->growth_per_s;
    }
    dynamics.populations = chief_populations(field.network(), shares);
  }
  return dynamics;
}

/// Only swings count: a curve that rises with the rate makes any early growth speed itself up.
std::optional<GrowthDynamics> strongest_growing_swing(const ScenarioRun& ended) {
  const double cubed = std::pow(ended.network().populations.size(), 3);
  const auto looks = static_cast<simulator::Step>(std::min(25.0, 2e6 / cubed));
  ScenarioRun run(ended.scenario(), ended.network_seed());
  std::optional<GrowthDynamics> strongest;
  for (simulator::Step look = 1; look < looks && run.advance_to(ended.now() / looks * look);
       ++look) {
    auto then = present_dynamics(*run.mean_field());
    if (then.stable || !then.period_s || (strongest && strongest->doubling_s < then.doubling_s))
      continue;
    then.unstable_at_s = run.now_s();
    strongest = std::move(then);
  }
  return strongest;
}

}  // namespace

GrowthDynamics growth_dynamics(const ScenarioRun& run) {
  if (!run.network().rewiring) return {};
  using fitness::Verdict;
  const auto verdict = run.stability().verdict;
  const bool moving = run.status() != RunStatus::ok || verdict == Verdict::drifting ||
                      verdict == Verdict::oscillating;
  GrowthDynamics dynamics;
  if (run.status() == RunStatus::ok) dynamics = present_dynamics(*run.mean_field());
  const auto far_off = [](const PopulationOutcome& one) {
    return one.target_hz && std::abs(one.spike_rate_hz - *one.target_hz) > *one.target_hz / 4;
  };
  // One that only drifts the last of the way to its targets has overcome any swing.
  const bool arriving = run.status() == RunStatus::ok && verdict == Verdict::drifting &&
                        std::ranges::none_of(run.outcome().populations, far_off);
  if (moving && !arriving && dynamics.stable) {
    if (auto swing = strongest_growing_swing(run)) {
      swing->modes = std::move(dynamics.modes);
      dynamics = std::move(*swing);
    }
  }
  if (run.status() != RunStatus::ok && dynamics.stable) return dynamics;
  dynamics.text = dynamics_in_words(dynamics);
  if (moving && dynamics.stable) dynamics.text += " But the run has not come to rest.";
  return dynamics;
}

bool is_reliable(std::span<const std::string> warnings) {
  return std::ranges::none_of(
      warnings, [](const auto& warning) { return warning.starts_with(simulator::kUnreliable); });
}

nlohmann::ordered_json mean_field_json(const simulator::Network& network,
                                       const GrowthDynamics& dynamics,
                                       std::span<const std::string> warnings) {
  using Json = nlohmann::ordered_json;
  const auto or_null = [](std::optional<double> number) { return number ? Json(*number) : Json(); };
  Json json{{"reliable", is_reliable(warnings)},
            {"stable", dynamics.settling_s || dynamics.doubling_s ? Json(dynamics.stable) : Json()},
            {"unstable_at_s", or_null(dynamics.unstable_at_s)},
            {"settling_s", or_null(dynamics.settling_s)},
            {"doubling_s", or_null(dynamics.doubling_s)},
            {"period_s", or_null(dynamics.period_s)},
            {"populations", dynamics.populations},
            {"explanation", dynamics.text},
            {"eigenvalues", Json::array()}};
  for (const auto& mode : dynamics.modes) {
    json["eigenvalues"].push_back({{"real_per_s", mode.growth_per_s},
                                   {"imaginary_per_s", mode.radians_per_s},
                                   {"populations", chief_populations(network, mode.shares)}});
  }
  return json;
}

}  // namespace espalier::experiments::simulating
