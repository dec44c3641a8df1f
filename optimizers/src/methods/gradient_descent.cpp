// Gradient descent on a plane fitted to probes around the point, with plain, Adam (Kingma and Ba
// 2015) or RMSprop (Tieleman and Hinton 2012) steps.
#include <algorithm>
#include <cmath>

#include "box_search.hpp"
#include "linear_algebra.hpp"
#include "method_table.hpp"
#include "sampling.hpp"

namespace espalier::optimizers {
namespace {

/// The losses with mean 0 and standard deviation 1, so that one learning rate suits any problem.
/// A failure counts as worse than the worst, and an outlier as no more than that.
Vector standardized_losses(const Individuals& scored) {
  Individuals order = sorted_by_loss(scored);
  while (order.back().failed()) order.pop_back();
  const double best = order.front().loss;
  double range = order.back().loss - best;
  const double usual_range = 4 * (order[order.size() / 2].loss - best);
  if (usual_range > 0) range = std::min(range, usual_range);

  Vector losses(scored.size());
  for (std::size_t k = 0; k < scored.size(); ++k) {
    const double share = range > 0 ? std::min((scored[k].loss - best) / range, 1.0) : 0;
    losses[k] = scored[k].failed() ? 1.5 : share;
  }
  const auto count = static_cast<double>(scored.size());
  losses -= losses.sum() / count;
  return losses / std::sqrt(dot(losses, losses) / count);
}

/// The least-squares slope for each `radius` of distance. A slight ridge settles the directions
/// that no probe took.
Vector fitted_slope(const Individuals& scored, const Vector& radius) {
  Eigen::MatrixXd offsets(radius.size(), scored.size());
  for (std::size_t k = 0; k < scored.size(); ++k) {
    offsets.col(static_cast<Eigen::Index>(k)) = to_eigen((scored[k].x - scored[0].x) / radius);
  }
  const Eigen::VectorXd centre = offsets.rowwise().mean();
  offsets.colwise() -= centre;
  const EigenSystem moments = decompose_symmetric(offsets * offsets.transpose());
  const Eigen::VectorXd trend = offsets * to_eigen(standardized_losses(scored));
  const Eigen::VectorXd along = moments.vectors.transpose() * trend;
  const Eigen::VectorXd scaled = along.array() / (moments.values.array() + 0.1);
  return from_eigen(moments.vectors * scaled);
}

class GradientDescent final : public BoxSearch {
 public:
  GradientDescent(const Problem& problem, const Settings& settings)
      : BoxSearch(problem, settings),
        step_rule_(choice_of(settings, "step_rule")),
        learning_rate_(number_of(settings, "learning_rate")),
        final_fraction_(number_of(settings, "final_fraction")),
        probe_radius_(number_of(settings, "probe_radius")),
        momentum_(step_rule_ == "adam" ? number_of(settings, "momentum") : 0) {
    pin_cache_sizes();
  }

 private:
  [[nodiscard]] Vector radius() const {
    const double length = widening_ * probe_radius_ * std::sqrt(decay_to(final_fraction_));
    return at_least(Vector(length, box.size()), 0.5 * box.grain(point_));
  }

  std::vector<Vector> propose() override {
    std::vector<Vector> points{point_};
    const Vector reach = radius();
    for (const Vector& z : mirrored_normals(population - 1, box.size(), stream)) {
      points.push_back(box.clamp(point_ + reach * z));
    }
    return points;
  }

  void learn(const Individuals& scored) override {
    if (all_equal(scored)) {
      widening_ = std::min(2 * widening_, 16.0);
      return;
    }
    Vector direction = fitted_slope(scored, radius());
    widening_ = std::max(widening_ / 2, 1.0);
    if (step_rule_ != "plain") {
      constexpr double kMemory = 0.9;
      ++steps_;
      mean_slope_ = momentum_ * mean_slope_ + (1 - momentum_) * direction;
      mean_square_ = kMemory * mean_square_ + (1 - kMemory) * direction * direction;
      direction = mean_slope_ / (1 - std::pow(momentum_, steps_)) /
                  (std::sqrt(mean_square_ / (1 - std::pow(kMemory, steps_))) + 1e-8);
    }
    point_ = box.clamp(point_ - learning_rate_ * decay_to(final_fraction_) * direction);
  }

  [[nodiscard]] std::optional<Vector> estimate() const override { return point_; }

  std::string step_rule_;
  double learning_rate_, final_fraction_, probe_radius_, momentum_;
  Vector point_ = box.origin(), mean_slope_ = box.origin(), mean_square_ = box.origin();
  double steps_ = 0;
  double widening_ = 1;  ///< Of the probes, to find the edge of a plateau.
};

}  // namespace

Method gradient_descent_method() {
  return {"gradient_descent",
          "Follows the slope fitted to probes around one point",
          {choice_key("step_rule", {"adam", "rmsprop", "plain"}, "How a slope becomes a move"),
           number_key("learning_rate", 0.7, 1e-9, 100, "The length of the first moves, in steps"),
           number_key("final_fraction", 0.02, 1e-9, 1,
                      "The share of the learning rate that is left in the last generation"),
           number_key("probe_radius", 0.6, 1e-9, 100,
                      "The standard deviation of the first probes, in steps"),
           number_key("momentum", 0.3, 0, 0.999, "The weight that Adam gives to earlier slopes")},
          construct<GradientDescent>,
          2};
}

}  // namespace espalier::optimizers
