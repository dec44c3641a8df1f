// Bayesian optimization by expected improvement (Jones, Schonlau and Welch 1998). A batch is filled
// by believing the model's mean at each point chosen (Ginsbourger, Le Riche and Carraro 2010).
// A point counts less where noise would drown what it can teach (Huang, Allen, Notz and Zeng 2006),
// or the search would go on sampling a local optimum.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "box_search.hpp"
#include "linear_algebra.hpp"
#include "loss_model.hpp"
#include "method_table.hpp"
#include "sampling.hpp"

namespace espalier::optimizers {
namespace {

/// Each belief costs time. The rest of a larger generation is drawn around the leader.
constexpr std::size_t kMostBeliefs = 64;

double expected_improvement(double gain, double deviation) {
  if (deviation <= 0) return std::max(gain, 0.0);
  const double z = gain / deviation;
  return gain * std::erfc(-z / std::numbers::sqrt2) / 2 +
         deviation * std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
}

class Bayesian final : public BoxSearch {
 public:
  Bayesian(const Problem& problem, const Settings& settings)
      : BoxSearch(problem, settings),
        noisy_(problem.noisy),
        exploration_(number_of(settings, "exploration")),
        capacity_(count_of(settings, "memory")),
        batch_size_((population - 1) / count_of(settings, "heats") + 1) {
    pin_cache_sizes();
  }

 private:
  std::vector<Vector> propose() override {
    const std::size_t count = std::min(batch_size_, population - told_ % population);
    const bool given_remain = told_ < std::min(box.given_points().size(), population);
    return model_ && !given_remain ? most_hopeful(count) : opening(count);
  }

  /// The next points of a generation that is spread over the box.
  std::vector<Vector> opening(std::size_t count) {
    if (told_ % population == 0) scattered_ = scatter();
    const auto first = scattered_.begin() + static_cast<std::ptrdiff_t>(told_ % population);
    return {first, first + static_cast<std::ptrdiff_t>(count)};
  }

  std::vector<Vector> most_hopeful(std::size_t count) {
    std::vector<Vector> pool = candidates();
    Forecast forecast = model_->forecast(pool);
    const auto size = static_cast<Eigen::Index>(pool.size());
    double to_beat = forecast.mean(0);

    std::vector<Vector> batch;
    std::vector<bool> taken(pool.size());
    while (batch.size() < std::min(count, kMostBeliefs)) {
      Eigen::Index chosen = 0;
      double most = -1;
      for (Eigen::Index i = 0; i < size; ++i) {
        if (taken[i]) continue;
        const double hope =
            forecast.share_to_learn(i) *
            expected_improvement(to_beat - forecast.mean(i), exploration_ * forecast.deviation(i));
        if (hope > most) {
          most = hope;
          chosen = i;
        }
      }
      // The model's best guess is tried in each batch that has room for others too.
      if (batch.empty() && count > 2) chosen = 0;
      taken[chosen] = true;
      batch.push_back(pool[chosen]);
      forecast.believe(chosen);
      to_beat = std::min(to_beat, forecast.mean(chosen));
    }
    while (batch.size() < count) batch.push_back(near(leader_, 1));
    return batch;
  }

  /// The leader, then points at all distances from it and from the other individuals.
  std::vector<Vector> candidates() {
    std::vector<Vector> pool{leader_};
    while (pool.size() < 2000) {
      const bool far = pool.size() % 4 == 0;
      const Vector& centre = far ? memory_[stream.below(memory_.size())].individual.x : leader_;
      pool.push_back(near(centre, far ? 0.7 : 1.5 * std::pow(0.03, stream.uniform())));
    }
    return pool;
  }

  /// A point that can be asked as it is: in bounds, with its integers whole.
  Vector near(const Vector& centre, double spreads) {
    const Vector deviation = at_least(spreads * model_->spread(), 0.4 * box.grain(centre));
    Vector x = centre + deviation * standard_normal(box.size(), stream);
    // Half are mirrored, and half land on a bound that they cross, where an optimum may lie.
    if (stream.below(2) == 0) x = box.reflect(x);
    return box.from_point(box.to_point(x));
  }

  void learn(const Individuals& scored) override {
    for (Individual one : scored) {
      one.x = box.from_point(box.to_point(one.x));
      memory_.push_back({std::move(one), told_++ / population});
    }
    if (memory_.size() > capacity_) forget_the_farthest();
    // A model of fewer points than this would only guess.
    if (!informed() || memory_.size() < std::min<std::size_t>(box.size() + 2, 10)) return;
    model_.emplace(memory_, noisy_);
    find_leader();
  }

  /// The model's cost grows with the cube of its points, so it turns local (Eriksson et al. 2019).
  void forget_the_farthest() {
    const auto by_loss = [](const Remembered& a, const Remembered& b) {
      return a.individual.loss < b.individual.loss;
    };
    const Vector centre =
        model_ && noisy_ ? leader_
                         : std::min_element(memory_.begin(), memory_.end(), by_loss)->individual.x;
    const auto distance = [&](const Remembered& one) {
      const Vector offset = one.individual.x - centre;
      return dot(offset, offset);
    };
    std::stable_sort(memory_.begin(), memory_.end(),
                     [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
    memory_.resize(capacity_);
  }

  /// Descends on the model's mean from the individual that it rates best.
  void find_leader() {
    std::vector<Vector> points;
    points.reserve(memory_.size());
    for (const Remembered& one : memory_) points.push_back(one.individual.x);
    for (int round = 0; round < 25; ++round) {
      leader_ = points[model_->most_promising(points)];
      points.assign(1, leader_);
      while (points.size() < 30) points.push_back(near(leader_, 0.3 * std::pow(0.82, round)));
    }
  }

  [[nodiscard]] std::optional<Vector> estimate() const override {
    return model_ ? std::optional(leader_) : std::nullopt;
  }

  bool noisy_;
  double exploration_;
  std::size_t capacity_, batch_size_;
  std::size_t told_ = 0;  ///< Individuals.
  std::vector<Vector> scattered_;
  std::vector<Remembered> memory_;
  std::optional<LossModel> model_;
  Vector leader_ = box.origin();  ///< Where the model's mean is lowest.
};

}  // namespace

Method bayesian_method() {
  Method method{
      "bayesian",
      "Models the scores and their noise, and asks where it expects to gain most",
      {number_key("exploration", 2, 0.01, 10, "A factor on the model's uncertainty"),
       integer_key("memory", 200, 10, 2000,
                   "How many individuals the model holds: those nearest to the best"),
       integer_key("heats", 1, 1, 1e6,
                   "In how many batches a generation is asked; the model learns after each")},
      construct<Bayesian>,
      1,
      [](const Problem&, const Settings&) { return 8U; },
      [](const Problem& problem, const Settings&) {
        return std::min<std::size_t>(10 + 3 * problem.space.size(), 60);
      }};
  method.asks_in_batches = true;
  // Racing trades evaluations that run side by side for fewer of them.
  method.racing_keys = {{"heats", 5.0}};
  return method;
}

}  // namespace espalier::optimizers
