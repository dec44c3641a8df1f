// CMA-ES with negative weights, after Hansen's tutorial (2016), whose symbols are used here. It
// restarts with a doubled sample (Auger and Hansen 2005), spread over several generations.
#include <algorithm>
#include <cmath>
#include <deque>

#include "box_search.hpp"
#include "linear_algebra.hpp"
#include "method_table.hpp"
#include "sampling.hpp"

namespace espalier::optimizers {
namespace {

/// The tutorial's table 1.
struct CmaRates {
  CmaRates(double n, std::size_t lambda) : weights(lambda) {
    double positive = 0, negative = 0, positive_squares = 0, negative_squares = 0;
    for (std::size_t i = 0; i < lambda; ++i) {
      const double w = weights[i] = std::log((lambda + 1.0) / 2 / (i + 1.0));
      (w > 0 ? positive : negative) += std::abs(w);
      (w > 0 ? positive_squares : negative_squares) += w * w;
    }
    mu_eff = positive * positive / positive_squares;
    c_sigma = (mu_eff + 2) / (n + mu_eff + 3);
    d_sigma = 1 + 2 * std::max(0.0, std::sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma;
    c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n);
    c_1 = 2 / (std::pow(n + 1.3, 2) + mu_eff);
    c_mu = std::min(1 - c_1, 2 * (mu_eff + 1 / mu_eff - 1.75) / (std::pow(n + 2, 2) + mu_eff));
    const double alpha =
        std::min({1 + c_1 / c_mu, 1 + 2 * negative * negative / negative_squares / (mu_eff + 2),
                  (1 - c_1 - c_mu) / (n * c_mu)});
    for (double& w : weights) w *= w > 0 ? 1 / positive : alpha / negative;
    expected_length = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
  }

  std::vector<double> weights;
  double mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu, expected_length;
};

/// The distribution between two restarts. It knows no bounds.
class CmaRun {
 public:
  CmaRun(const Vector& mean, double sigma, std::size_t lambda)
      : n_(static_cast<Eigen::Index>(mean.size())),
        rates_(static_cast<double>(n_), lambda),
        mean_(to_eigen(mean)),
        sigma_(sigma) {}

  [[nodiscard]] std::size_t lambda() const { return rates_.weights.size(); }
  [[nodiscard]] Vector mean() const { return from_eigen(mean_); }

  [[nodiscard]] Vector sample(const Vector& z) const {
    const Eigen::VectorXd scaled = lengths_.cwiseProduct(to_eigen(z));
    return from_eigen(mean_ + sigma_ * (axes_ * scaled));
  }

  /// Stretches the axes whose standard deviation is below `floor`.
  void keep_deviation_above(const Vector& floor) {
    bool changed = false;
    for (Eigen::Index i = 0; i < n_; ++i) {
      const double missing = std::pow(floor[i] / sigma_, 2) - covariance_(i, i);
      if (missing <= 0) continue;
      covariance_(i, i) += missing;
      changed = true;
    }
    if (changed) decompose();
  }

  /// Each individual's `x` is the z that it was sampled from.
  void update(const Individuals& scored) {
    const double best = sorted_by_loss(scored).front().loss;
    recent_best_.push_back(best);
    if (recent_best_.size() > history_length()) recent_best_.pop_front();
    if (all_equal(scored)) {
      ++flat_in_a_row_;
      sigma_ *= std::exp(0.2 + rates_.c_sigma / rates_.d_sigma);
      return;
    }
    flat_in_a_row_ = 0;
    ++updates_;

    // Ties share the positive weights apart from the negative ones, so that the first sum to 1.
    std::vector<double> positive = rates_.weights;
    for (double& w : positive) w = std::max(w, 0.0);
    positive = weights_by_rank(scored, positive);
    const std::vector<double> weights = weights_by_rank(scored, rates_.weights);
    const auto n = static_cast<double>(n_);
    Eigen::VectorXd mean_z = Eigen::VectorXd::Zero(n_);
    Eigen::MatrixXd rank_mu = Eigen::MatrixXd::Zero(n_, n_);
    double weight_sum = 0;
    for (std::size_t k = 0; k < scored.size(); ++k) {
      const Eigen::VectorXd z = to_eigen(scored[k].x);
      const Eigen::VectorXd y = axes_ * Eigen::VectorXd(lengths_.cwiseProduct(z));
      mean_z += positive[k] * z;
      const double damping = weights[k] < 0 ? n / (z.squaredNorm() + 1e-300) : 1;
      rank_mu.noalias() += (weights[k] * damping * y) * y.transpose();
      weight_sum += weights[k];
    }
    const Eigen::VectorXd mean_y = axes_ * Eigen::VectorXd(lengths_.cwiseProduct(mean_z));
    mean_ += sigma_ * mean_y;

    const double c_sigma = rates_.c_sigma, c_c = rates_.c_c, c_1 = rates_.c_1;
    sigma_path_ = (1 - c_sigma) * sigma_path_ +
                  std::sqrt(c_sigma * (2 - c_sigma) * rates_.mu_eff) * (axes_ * mean_z);
    const double length = sigma_path_.norm() / rates_.expected_length;
    const bool stalled =
        length / std::sqrt(1 - std::pow(1 - c_sigma, 2 * updates_)) >= 1.4 + 2 / (n + 1);
    path_ *= 1 - c_c;
    if (!stalled) path_ += std::sqrt(c_c * (2 - c_c) * rates_.mu_eff) * mean_y;

    covariance_ *= 1 + (stalled ? c_1 * c_c * (2 - c_c) : 0) - c_1 - rates_.c_mu * weight_sum;
    covariance_.noalias() += (c_1 * path_) * path_.transpose();
    covariance_ += rates_.c_mu * rank_mu;
    sigma_ *= std::exp(std::min(c_sigma / rates_.d_sigma * (length - 1), 1.0));
    // In many dimensions the matrix changes too slowly to be worth decomposing each time.
    if (updates_ - decomposed_at_ >= 1 / (10 * n * (c_1 + rates_.c_mu))) decompose();
  }

  /// Along the longest axis.
  [[nodiscard]] double deviation() const { return sigma_ * lengths_.maxCoeff(); }
  void cap_deviation(double most) { sigma_ = std::min(sigma_, most / lengths_.maxCoeff()); }

  /// The tutorial's appendix B.3, with tolerances relative to the loss.
  [[nodiscard]] bool finished() const {
    const auto [low, high] = std::minmax_element(recent_best_.begin(), recent_best_.end());
    const bool level = recent_best_.size() == history_length() &&
                       *high - *low <= 1e-12 * std::abs(*low) && *high != kFailedLoss;
    return level || flat_in_a_row_ >= 10 || deviation() < 1e-13 ||
           !(lengths_.maxCoeff() < 1e7 * lengths_.minCoeff());
  }

 private:
  [[nodiscard]] std::size_t history_length() const {
    return 10 + 30 * static_cast<std::size_t>(n_) / lambda();
  }

  void decompose() {
    // The scale moves into sigma, or the two could drift apart until one overflows.
    const double scale = covariance_.trace() / static_cast<double>(n_);
    covariance_ /= scale;
    path_ /= std::sqrt(scale);
    sigma_ *= std::sqrt(scale);
    EigenSystem system = decompose_symmetric(covariance_);
    axes_ = std::move(system.vectors);
    lengths_ = system.values.cwiseMax(1e-20).cwiseSqrt();
    decomposed_at_ = updates_;
  }

  Eigen::Index n_;
  CmaRates rates_;
  Eigen::VectorXd mean_;
  double sigma_;
  Eigen::MatrixXd covariance_ = Eigen::MatrixXd::Identity(n_, n_), axes_ = covariance_;
  Eigen::VectorXd lengths_ = Eigen::VectorXd::Ones(n_);
  Eigen::VectorXd path_ = Eigen::VectorXd::Zero(n_), sigma_path_ = path_;
  double updates_ = 0, decomposed_at_ = 0;
  int flat_in_a_row_ = 0;
  std::deque<double> recent_best_;
};

class CmaEs final : public BoxSearch {
 public:
  CmaEs(const Problem& problem, const Settings& settings)
      : BoxSearch(problem, settings),
        sigma_(number_of(settings, "sigma")),
        // Generations of a noisy problem differ in their seeds, and cannot be ranked together.
        doublings_left_(problem.noisy ? 0 : count_of(settings, "max_doublings")),
        run_(box.unfold(box.origin()), sigma_, population) {
    pin_cache_sizes();
    for (const Interval& bounds : box.bounds()) widest_ = std::max(widest_, bounds.width());
  }

 private:
  std::vector<Vector> propose() override {
    if (sample_.empty()) run_.keep_deviation_above(0.2 * box.grain(box.fold(run_.mean())));
    normals_ = orthogonal_normals(population, box.size(), stream);
    if (generation() == 0) normals_.front() = 0.0;  // The start itself gets a score.
    std::vector<Vector> points;
    points.reserve(population);
    for (const Vector& z : normals_) points.push_back(box.fold(run_.sample(z)));
    if (generation() == 0) points.front() = box.origin();
    return points;
  }

  void learn(const Individuals& scored) override {
    for (std::size_t k = 0; k < population; ++k) sample_.push_back({normals_[k], scored[k].loss});
    if (sample_.size() < run_.lambda()) return;
    run_.update(sample_);
    // Any wider, and the mean often ends up on a fold, where a straight valley is bent.
    run_.cap_deviation(widest_ / 4);
    latest_ = {box.fold(run_.mean()), sorted_by_loss(sample_).front().loss};
    sample_.clear();
    if (!run_.finished()) return;

    if (latest_.loss < best_finished_.loss) best_finished_ = latest_;
    std::size_t lambda = run_.lambda();
    if (doublings_left_ > 0) {
      --doublings_left_;
      lambda *= 2;
    }
    run_ = CmaRun(box.unfold(uniform_in(box.window(), stream)), sigma_, lambda);
  }

  [[nodiscard]] std::optional<Vector> estimate() const override {
    return (best_finished_.loss < latest_.loss ? best_finished_ : latest_).x;
  }

  double sigma_, widest_ = 0;
  std::size_t doublings_left_;
  CmaRun run_;
  std::vector<Vector> normals_;
  Individuals sample_;
  Individual latest_, best_finished_;  ///< A run's mean, and the best loss of its last sample.
};

std::size_t cma_population(const Problem& problem, const Settings& /*settings*/) {
  const auto usual =
      static_cast<std::size_t>(4 + 3 * std::log(static_cast<double>(problem.space.size())));
  // Under noise a larger sample averages it out, and a simulation has cores to fill.
  return problem.noisy ? std::max<std::size_t>(usual, 12) : usual;
}

std::size_t cma_generations(const Problem& problem, const Settings& /*settings*/) {
  const std::size_t dimension = problem.space.size();
  return problem.cheap ? 200 + 80 * dimension : 20 + 4 * dimension;
}

}  // namespace

Method cma_es_method() {
  return {
      "cma_es",
      "Learns the shape of a Gaussian from the ranks of its samples, and restarts",
      {number_key("sigma", 1, 1e-9, 100, "The standard deviation of the first samples, in steps"),
       integer_key("max_doublings", 6, 0, 12,
                   "How many restarts double the sample, where there is no noise")},
      construct<CmaEs>,
      2,
      cma_population,
      cma_generations};
}

}  // namespace espalier::optimizers
