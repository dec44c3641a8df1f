// The parts of espalier._core. The Python modules beside it give them their public form.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <vector>

namespace espalier::python {

namespace py = pybind11;

void bind_runs(py::module_& module);
void bind_stepping(py::module_& module);
void bind_ask_tell(py::module_& module);

template <class Number>
py::array_t<Number> array_of(const std::vector<Number>& numbers) {
  return py::array_t<Number>(static_cast<py::ssize_t>(numbers.size()), numbers.data());
}

}  // namespace espalier::python
