#pragma once

#include <pybind11/pybind11.h>

#include <cstdint>
#include <vector>

#include "espalier/simulator/simulation.hpp"

namespace espalier::python {

/// The columns of synapses.csv, with numbers in place of the names.
class SynapseColumns {
 public:
  explicit SynapseColumns(double dt_ms) : dt_ms_(dt_ms) {}

  void add(std::size_t type, const simulator::Synapse& synapse, double weight);
  /// As NumPy arrays. It leaves this empty.
  pybind11::dict take();

 private:
  double dt_ms_;
  std::vector<std::uint32_t> type_, source_population_, source_, target_population_, target_;
  std::vector<double> weight_, delay_ms_;
};

void bind_packed_synapses(pybind11::module_& module);

}  // namespace espalier::python
