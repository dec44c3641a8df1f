#include "gaussian_process.hpp"

#include "espalier/random/stream.hpp"
#include "optimizers/searching.hpp"
#include "support/catch.hpp"

namespace espalier::optimizers::testing {
namespace {

/// A wave along the first of two axes, in batches of ten.
Observations wave(Eigen::Index count, double noise, double offset) {
  random::Stream stream(7);
  Observations seen{Eigen::MatrixXd(2, count), Eigen::VectorXd(count), Eigen::VectorXd(count)};
  double shared = 0;
  for (Eigen::Index k = 0; k < count; ++k) {
    if (k % 10 == 0) shared = offset * stream.normal();
    seen.points(0, k) = stream.normal();
    seen.points(1, k) = stream.normal();
    seen.values[k] = std::sin(2 * seen.points(0, k)) + shared + noise * stream.normal();
    seen.doubts[k] = 0;
    seen.batches.push_back(k / 10);
  }
  return seen;
}

Kernel unit_kernel() {
  Kernel kernel{Eigen::VectorXd(2), 2, 0.1, 0.3};
  kernel.lengths[0] = kernel.lengths[1] = 1;
  return kernel;
}

}  // namespace

TEST_CASE("one observation gives the closed-form posterior") {
  const Observations seen = wave(1, 0, 0);
  Eigen::MatrixXd at = seen.points;
  at(0, 0) += 1;
  Forecast forecast(GaussianProcess(seen, unit_kernel()), at);
  // The Matérn 5/2 correlation at one length, and a level of variance 1.
  const double shared = 1 + 2 * 0.5239941, own = 1 + 2 + 0.1 + 0.3;
  CHECK(forecast.mean(0) == Approx(seen.values[0] * shared / own));
  CHECK(forecast.deviation(0) == Approx(std::sqrt(3 - shared * shared / own)));
  forecast.believe(0);
  CHECK(forecast.deviation(0) < 1e-4);
}

TEST_CASE("the share to learn is what one more observation takes off the deviation") {
  const Observations more = wave(9, 0, 0);
  const Observations seen{more.points.leftCols(8),
                          more.values.head(8),
                          more.doubts.head(8),
                          {more.batches.begin(), more.batches.end() - 1}};
  Kernel kernel = unit_kernel();
  kernel.offset = 0;
  const Forecast before(GaussianProcess(seen, kernel), more.points);
  const Forecast after(GaussianProcess(more, kernel), more.points);
  CHECK(before.share_to_learn(8) == Approx(1 - after.deviation(8) / before.deviation(8)));
}

TEST_CASE("the evidence's slopes are its finite differences") {
  const Observations seen = wave(30, 0.2, 0.2);
  const GaussianProcess process(seen, unit_kernel());
  const int i = GENERATE(range(0, 5));
  Kernel moved = unit_kernel();
  const std::vector<double*> parameters{&moved.lengths[0], &moved.lengths[1], &moved.signal,
                                        &moved.noise, &moved.offset};
  *parameters[i] *= std::exp(1e-6);
  const double rise = GaussianProcess(seen, moved).log_evidence() - process.log_evidence();
  CHECK(process.evidence_slopes()[i] == Approx(rise / 1e-6).epsilon(1e-3));
}

TEST_CASE("a fit learns the noise, a batch's offset, and which axis matters") {
  const double noise = GENERATE(0.03, 0.3), offset = GENERATE(0.0, 0.5);
  const Kernel kernel = fit_kernel(wave(120, noise, offset), true);
  CHECK(std::sqrt(kernel.noise) == Approx(noise).epsilon(0.25));
  CHECK(std::sqrt(kernel.offset) == Approx(offset).margin(0.2));
  CHECK(kernel.lengths[1] > 3 * kernel.lengths[0]);
}

TEST_CASE("bayesian finds Branin's minimum in 60 evaluations, in batches of distinct points") {
  const Problem problem{
      .space = {{"x", -5, 10}, {"y", 0, 15}}, .seed = GENERATE(1U, 2U, 3U), .noisy = false};
  const auto history = search(problem, {"bayesian", 6, 10}, [](const Point& p) {
    const double valley = p[1] - 0.1291845 * p[0] * p[0] + 1.5915494 * p[0] - 6;
    return costing(valley * valley + 9.602113 * std::cos(p[0]) + 10);
  });
  CHECK(history.best_cost == Approx(0.397887).margin(0.01));
  for (auto points : history.generations) {
    std::sort(points.begin(), points.end());
    CHECK(std::unique(points.begin(), points.end()) - points.begin() == 6);
  }
}

TEST_CASE("bayesian recommends a point whose error is far below the noise") {
  random::Stream stream(1);
  Problem problem = cube(2);
  problem.noisy = true;
  const auto history = search(problem, {"bayesian", 8, 12}, [&](const Point& point) {
    return costing(squared_distance(point, {2, -3}) + stream.normal());
  });
  CHECK(squared_distance(history.recommendation.value(), {2, -3}) < 0.25);
}

}  // namespace espalier::optimizers::testing
