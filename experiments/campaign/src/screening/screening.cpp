#include "screening/screening.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "spec/text.hpp"

namespace espalier::experiments::campaign {
namespace {

/// As shares of the variables' ranges.
constexpr double kStartsApart = 0.3, kFirstLeadersApart = 0.1, kLaterLeadersApart = 0.04;
/// Of what unreliable predictions promise over a typical point, reliable ones must reach this
/// share.
constexpr double kLeastSoundGain = 0.9;
constexpr int kIdleGenerations = 2;

std::vector<NamedNumbers> points_of(const std::vector<Prediction>& predictions) {
  std::vector<NamedNumbers> points;
  points.reserve(predictions.size());
  for (const auto& prediction : predictions) points.push_back(prediction.individual.variables);
  return points;
}

/// The first population whose rate is far from the predicted one.
std::optional<std::string> rate_far_off(const Comparison& comparison) {
  constexpr double kMostShare = 0.3, kLeastHz = 0.5;
  for (const auto& [name, rate_hz] : comparison.spiking.spike_rates_hz) {
    const double predicted_hz =
        results::find_number(comparison.predicted.spike_rates_hz, name).value_or(rate_hz);
    if (std::abs(rate_hz - predicted_hz) > kLeastHz + kMostShare * predicted_hz)
      return fmt::format("{} at {:.3g} Hz for {:.3g}", name, rate_hz, predicted_hz);
  }
  return std::nullopt;
}

}  // namespace

Screening::Screening(const Session& session)
    : session_(session), gap_(session.spec), search_(session, gap_) {
  if (session.on_note) session.on_note("Screening: searching the mean field.");
  usual_fitness_ = search_.scatter();
  const std::size_t generations = std::min<std::size_t>(8 + 2 * session.info.searched.size(), 60);
  const auto starts = points_of(search_.leaders(3, kStartsApart));
  for (const auto& start : starts) search_.climb({start}, 0.1, generations);

  const Prediction *sound = search_.best(false), *doubted = search_.best(true);
  const auto gain = [&](const Prediction* best) {
    return best != nullptr ? best->individual.fitness.value_or(0) - usual_fitness_ : -HUGE_VAL;
  };
  // Under constraints, the best point may well score less than a typical one.
  const auto feasible = [](const Prediction* best) {
    return best != nullptr && best->individual.feasible();
  };
  if (doubted != nullptr &&
      (session.spec.constraints().empty() ? gain(sound) < kLeastSoundGain * gain(doubted)
                                          : feasible(doubted) && !feasible(sound))) {
    give_up("at its best point, " + doubted->doubt);
  } else if (sound == nullptr) {
    give_up("no point ends ok in it");
  } else {
    leaders_ = points_of(search_.leaders(session.info.population, kFirstLeadersApart));
    if (session.on_note) {
      session.on_note(fmt::format(
          "Screening: the best of {} points has a predicted fitness of {:.4g}. Spiking runs begin.",
          search_.size(), sound->individual.fitness.value_or(0)));
    }
  }
}

std::vector<optimizers::Point> Screening::leaders() const {
  std::vector<optimizers::Point> points;
  for (const auto& named : leaders_) {
    auto& point = points.emplace_back();
    for (const auto& entry : named) point.push_back(entry.second);
  }
  return points;
}

void Screening::give_up(const std::string& why) {
  leaders_.clear();
  misled_ = fmt::format("the mean field misleads here, so the search goes on without it: {}", why);
  if (session_.on_note) session_.on_note("Screening: " + misled_ + ".");
}

std::optional<std::string> Screening::how_it_misled(std::span<const Comparison> generation) const {
  std::size_t failed = 0, far_off = 0;
  std::string failure, example;
  for (const auto& comparison : generation) {
    const Individual& spiking = comparison.spiking;
    if (!spiking.fitness && spiking.status != results::Status::stopped) {
      ++failed;
      failure = spiking.status;
    } else if (const auto off = rate_far_off(comparison)) {
      ++far_off;
      example = *off;
    }
  }
  if (2 * (failed + far_off) > generation.size()) {
    return fmt::format("of its {} leaders, {} {}", generation.size(), std::max(failed, far_off),
                       failed >= far_off
                           ? "ended as " + failure + " with spikes"
                           : "fire at other rates than predicted, such as " + example);
  }
  if (best_.fitness && best_.excess.empty() && best_.fitness < usual_fitness_) {
    return fmt::format(
        "its leaders reach a fitness of {:.4g}, below the {:.4g} that it predicts for a random "
        "point",
        *best_.fitness, usual_fitness_);
  }
  return std::nullopt;
}

void Screening::learn(const Scores& generation) {
  const auto predicted = search_.predict_like(generation.rows);
  ++generations_;
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    const Individual& spiking = generation.individuals[i];
    gap_.add({predicted[i], spiking});
    if (results::beats(spiking, best_)) best_ = spiking, last_better_ = generations_;
  }
  if (const auto how = how_it_misled(std::span(gap_.comparisons()).last(predicted.size())))
    return give_up(*how);

  // It follows the first budget alone, so that an extended campaign replays the same.
  const int planned = session_.info.first_generations;
  const int most = session_.info.pareto ? 1 : std::max(std::min(planned, 4), planned / 5);
  leaders_.clear();
  if (generations_ >= most || generations_ - last_better_ >= kIdleGenerations) return;
  for (const auto& start : points_of(search_.leaders(1, 0))) search_.climb({start}, 0.04, 8);
  leaders_ = points_of(search_.leaders(session_.info.population, kLaterLeadersApart));
}

std::vector<NamedNumbers> Screening::warm_start() const {
  if (!misled_.empty()) return session_.info.warm_start;
  std::vector<Individual> spiked;
  for (const auto& comparison : gap_.comparisons()) spiked.push_back(comparison.spiking);
  std::vector<NamedNumbers> points;
  for (const auto& leader : campaign::leaders(spiked, session_.info.population))
    points.push_back(leader.variables);
  return points;
}

bool Screening::ends_search() const {
  return !guides() && misled_.empty() && !session_.info.pareto &&
         !session_.spec.optimizer().settings.generations &&
         session_.generations == session_.info.first_generations &&
         session_.cache.generations_done() <= generations_;
}

ScreeningResult Screening::result() const {
  ScreeningResult result{generations_, !misled_.empty(), misled_};
  gap_.describe(result);
  if (result.misled) return result;
  result.text = fmt::format(
      "the mean field chose {} from {} points; on average, spikes scored {:.2g} {} "
      "than predicted",
      reading::counted(generations_, "generation"), search_.size(),
      std::abs(result.fitness_difference), result.fitness_difference < 0 ? "less" : "more");
  return result;
}

}  // namespace espalier::experiments::campaign
