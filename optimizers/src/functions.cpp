#include "espalier/optimizers/functions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace espalier::optimizers {
namespace {

using Argument = std::span<const double>;
using std::numbers::pi;

double squared_distance(Argument x, Argument centre) {
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += (x[i] - centre[i]) * (x[i] - centre[i]);
  return sum;
}

std::vector<double> sphere(Argument x) {
  return {std::inner_product(x.begin(), x.end(), x.begin(), 0.0)};
}

std::vector<double> rastrigin(Argument x) {
  double sum = 0;
  for (const double v : x) sum += v * v + 10 * (1 - std::cos(2 * pi * v));
  return {sum};
}

std::vector<double> rosenbrock(Argument x) {
  double sum = 0;
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    sum += 100 * std::pow(x[i + 1] - x[i] * x[i], 2) + std::pow(1 - x[i], 2);
  }
  return {sum};
}

std::vector<double> ackley(Argument x) {
  double squares = 0, cosines = 0;
  for (const double v : x) {
    squares += v * v;
    cosines += std::cos(2 * pi * v);
  }
  const auto n = static_cast<double>(x.size());
  return {20 * (1 - std::exp(-0.2 * std::sqrt(squares / n))) +
          (std::numbers::e - std::exp(cosines / n))};
}

/// -1 at (pi, ..., pi) in any dimension.
std::vector<double> easom(Argument x) {
  double product = -1;
  for (const double v : x) product *= -std::cos(v) * std::exp(-(v - pi) * (v - pi));
  return {product};
}

/// With the usual steepness, m = 10.
std::vector<double> michalewicz(Argument x) {
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    sum -= std::sin(x[i]) * std::pow(std::sin(static_cast<double>(i + 1) * x[i] * x[i] / pi), 20);
  }
  return {sum};
}

/// The ten wells of Dixon and Szego's form. Fewer than four dimensions use the first coordinates.
std::vector<double> shekel(Argument x) {
  struct Well {
    std::array<double, 4> centre;
    double width;
  };
  constexpr std::array<Well, 10> kWells{{{{4, 4, 4, 4}, 0.1},
                                         {{1, 1, 1, 1}, 0.2},
                                         {{8, 8, 8, 8}, 0.2},
                                         {{6, 6, 6, 6}, 0.4},
                                         {{3, 7, 3, 7}, 0.4},
                                         {{2, 9, 2, 9}, 0.6},
                                         {{5, 5, 3, 3}, 0.3},
                                         {{8, 1, 8, 1}, 0.7},
                                         {{6, 2, 6, 2}, 0.5},
                                         {{7, 3.6, 7, 3.6}, 0.5}}};
  double sum = 0;
  for (const Well& well : kWells) sum -= 1 / (squared_distance(x, well.centre) + well.width);
  return {sum};
}

std::vector<double> langermann(Argument x) {
  struct Ripple {
    std::array<double, 2> centre;
    double height;
  };
  constexpr std::array<Ripple, 5> kRipples{
      {{{3, 5}, 1}, {{5, 2}, 2}, {{2, 1}, 5}, {{1, 4}, 2}, {{7, 9}, 3}}};
  double sum = 0;
  for (const Ripple& ripple : kRipples) {
    const double distance = squared_distance(x, ripple.centre);
    sum += ripple.height * std::exp(-distance / pi) * std::cos(pi * distance);
  }
  return {sum};
}

/// Neumaier's PERM with beta = 0.5: 0 at (1, 2, ..., n).
std::vector<double> permutation(Argument x) {
  double sum = 0;
  for (std::size_t power = 1; power <= x.size(); ++power) {
    double inner = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto place = static_cast<double>(i + 1), k = static_cast<double>(power);
      inner += (std::pow(place, k) + 0.5) * (std::pow(x[i] / place, k) - 1);
    }
    sum += inner * inner;
  }
  return {sum};
}

/// g of Zitzler, Deb and Thiele (2000), which is 1 on the Pareto front.
double zdt_g(Argument x) {
  return 1 + 9 * std::accumulate(x.begin() + 1, x.end(), 0.0) / static_cast<double>(x.size() - 1);
}

std::vector<double> zdt1(Argument x) {
  const double g = zdt_g(x);
  return {x[0], g * (1 - std::sqrt(x[0] / g))};
}

std::vector<double> zdt2(Argument x) {
  const double g = zdt_g(x);
  return {x[0], g - x[0] * x[0] / g};
}

std::vector<double> zdt3(Argument x) {
  const double g = zdt_g(x);
  return {x[0], g * (1 - std::sqrt(x[0] / g)) - x[0] * std::sin(10 * pi * x[0])};
}

}  // namespace

const std::vector<Function>& functions() {
  static const std::vector<Function> table{
      {"sphere", {"value"}, 1, 0, sphere},
      {"rastrigin", {"value"}, 1, 0, rastrigin},
      {"rosenbrock", {"value"}, 2, 0, rosenbrock},
      {"ackley", {"value"}, 1, 0, ackley},
      {"easom", {"value"}, 1, 0, easom},
      {"michalewicz", {"value"}, 1, 0, michalewicz},
      {"shekel", {"value"}, 1, 4, shekel},
      {"langermann", {"value"}, 1, 2, langermann},
      {"permutation", {"value"}, 1, 0, permutation},
      {"zdt1", {"f1", "f2"}, 2, 0, zdt1},
      {"zdt2", {"f1", "f2"}, 2, 0, zdt2},
      {"zdt3", {"f1", "f2"}, 2, 0, zdt3},
  };
  return table;
}

const Function* find_function(std::string_view name) {
  const auto& table = functions();
  const auto found = std::find_if(table.begin(), table.end(),
                                  [&](const Function& function) { return function.name == name; });
  return found == table.end() ? nullptr : &*found;
}

}  // namespace espalier::optimizers
