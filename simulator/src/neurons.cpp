#include "neurons.hpp"

#include <array>
#include <bit>
#include <limits>

#include "archive.hpp"
#include "inputs/stimulus.hpp"
#include "values.hpp"

namespace espalier::simulator {
namespace {

double one_or_each(const std::vector<double>& values, std::size_t neuron) {
  return values[std::min(neuron, values.size() - 1)];
}

}  // namespace

Neurons::Neurons(const Network& network, std::size_t population, std::uint64_t seed, Simd simd)
    : model_(find_model(network.populations[population].model)),
      size_(network.populations[population].size),
      dt_ms_(network.dt_ms),
      seed_(random::derive_seed(seed, "parameters", population)),
      two_channels_(has_two_channels(network.populations[population])),
      advance_(model_->advance[simd]),
      state_(padded(size_) * model_->state_rows),
      overstepped_((model_->least_stable_mv != nullptr) ? padded(size_) : 0) {
  draw_parameters(network.populations[population]);
  const auto start_mv = parameter_values("V_m");
  const auto reference_mv = reference_potentials_mv();
  for (std::uint32_t n = 0; n < size_; ++n)
    stored_voltage(n) = static_cast<float>(start_mv[n] - reference_mv[n]);
  if (!model_->second_start.empty()) {
    const auto start = parameter_values(model_->second_start);
    for (std::uint32_t n = 0; n < size_; ++n)
      state_[blocked_index(n, model_->state_rows) + kBlock] = static_cast<float>(start[n]);
  }
  for (const Input& input : network.inputs)
    if (input.to == population && is_current(input))
      currents_.resize(std::size_t{padded(size_)} * kMaxSliceSteps);
}

std::vector<double> Neurons::reference_potentials_mv() const {
  if (model_->reference_potential.empty()) return std::vector<double>(size_);
  return parameter_values(model_->reference_potential);
}

float& Neurons::stored_voltage(std::uint32_t neuron) {
  return state_[blocked_index(neuron, model_->state_rows) + kVoltageRow * kBlock];
}

void Neurons::draw_parameters(const Population& population) {
  parameters_.clear();
  for (const auto& parameter : model_->parameters) {
    const Sampler sampler(parameter_value(population, parameter.name), parameter.min);
    random::Stream stream(seed_, parameter.name);
    for (auto& value : parameters_.emplace_back(sampler.constant() ? 1 : size_))
      value = sampler(stream);
  }
  compute_coefficients();
}

void Neurons::compute_coefficients() {
  const auto& table = model_->parameters;
  shared_ = injected_pa_.size() == 1;
  for (std::size_t p = 0; p < table.size(); ++p)
    if (table[p].name != "V_m" && table[p].name != model_->second_start &&
        parameters_[p].size() > 1)
      shared_ = false;

  const std::size_t rows = model_->coefficient_rows, count = shared_ ? kBlock : padded(size_);
  coefficients_.resize(count * rows);
  std::vector<double> values(table.size()), own(rows);
  for (std::size_t n = 0; n < count; ++n) {
    if (n == 0 || !shared_) {
      for (std::size_t p = 0; p < table.size(); ++p) values[p] = one_or_each(parameters_[p], n);
      const Parameters parameters(table, values);
      model_->coefficients(parameters, parameters["I_e"] + one_or_each(injected_pa_, n), dt_ms_,
                           own);
    }
    for (std::size_t row = 0; row < rows; ++row)
      coefficients_[blocked_index(n, rows) + row * kBlock] = static_cast<float>(own[row]);
  }
}

void Neurons::change(const Population& population) {
  const auto before_mv = reference_potentials_mv();
  draw_parameters(population);
  const auto after_mv = reference_potentials_mv();
  for (std::uint32_t n = 0; n < size_; ++n)
    stored_voltage(n) += static_cast<float>(before_mv[n] - after_mv[n]);
}

void Neurons::inject_current(std::span<const std::uint32_t> neurons, double current_pa) {
  injected_pa_.resize(size_, injected_pa_[0]);
  for (const auto neuron : neurons) injected_pa_[neuron] = current_pa;
  if (std::equal(injected_pa_.begin() + 1, injected_pa_.end(), injected_pa_.begin()))
    injected_pa_.resize(1);
  compute_coefficients();
}

std::vector<std::uint32_t> Neurons::diverged() const {
  // As integers, magnitudes keep their order and NaN comes last. The lanes then vectorize.
  const auto magnitude = [](float value) {
    return std::bit_cast<std::int32_t>(value) & 0x7FFFFFFF;
  };
  const std::int32_t finite = magnitude(std::numeric_limits<float>::max());
  const std::int32_t bounded = (model_->least_stable_mv != nullptr) ? magnitude(1e9F) : finite;
  std::vector<std::uint32_t> found;
  const float* values = state_.data();
  for (std::uint32_t first = 0; first < size_; first += kBlock) {
    std::array<std::int32_t, kBlock> room{};  // Its sign is set by any row beyond its bound.
    for (std::size_t row = 0; row < model_->state_rows; ++row, values += kBlock)
      for (std::uint32_t lane = 0; lane < kBlock; ++lane)
        room[lane] |= (row < 2 ? bounded : finite) - magnitude(values[lane]);
    std::int32_t any = 0;
    for (const auto each : room) any |= each;
    for (std::uint32_t n = first; any < 0 && n < std::min(first + kBlock, size_); ++n)
      if (room[n - first] < 0) found.push_back(n);
  }
  return found;
}

std::vector<double> Neurons::voltages_mv() const {
  auto voltages = reference_potentials_mv();
  for (std::uint32_t n = 0; n < size_; ++n)
    voltages[n] += state_[blocked_index(n, model_->state_rows) + kVoltageRow * kBlock];
  return voltages;
}

std::vector<double> Neurons::parameter_values(std::string_view name) const {
  auto values = parameters_[parameter_index(model_->parameters, name)];
  values.resize(size_, values[0]);
  return values;
}

void Neurons::transfer(Archive& archive) {
  const auto values = [&](std::vector<double>& list) {
    archive(list);
    Archive::require(list.size() == 1 || list.size() == size_, "a parameter has a wrong length");
  };
  for (std::size_t p = 0; p < parameters_.size(); ++p) {
    values(parameters_[p]);
    for (const double value : parameters_[p])
      Archive::require(value >= model_->parameters[p].min && std::abs(value) <= kMaxMagnitude,
                       "a parameter is out of range");
  }
  values(injected_pa_);
  archive.sized(state_);
  schedule_.transfer(archive, size_);
  if (archive.reading()) compute_coefficients();
}

}  // namespace espalier::simulator
