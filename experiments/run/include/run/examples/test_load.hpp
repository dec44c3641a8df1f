#pragma once

#include "espalier/experiments/spec_scenario.hpp"

namespace espalier::experiments::examples {

/// What all of a run's tests will take, for estimates.
struct TestLoad {
  double tests = 0;
  double steps = 0;        ///< Simulated on copies of the network.
  double differences = 0;  ///< Between numbers, in the search for neighbours.
  double bytes = 0;        ///< Kept during one test.
};

TestLoad load_of_tests(const Scenario& scenario);

}  // namespace espalier::experiments::examples
