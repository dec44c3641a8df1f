// What a measure is. A new one is a file in measures/ and a line in measure_table.cpp.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "espalier/fitness/examples.hpp"
#include "espalier/fitness/samples.hpp"
#include "fitness/traits.hpp"

namespace espalier::fitness {

inline constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

/// The rate trace starts at 0. After so many time constants it has 95% of its value.
inline constexpr double kTraceRiseInTaus = 3;

/// An objective, with its defaults filled in for one run.
struct Scope {
  Objective objective;
  std::vector<std::size_t> populations;
  std::size_t neurons = 0;  ///< In those populations.
  double dt_ms = 0;
};

/// Sees only the samples in its window. Steps count from the window's start, the first being 1.
class Measure {
 public:
  explicit Measure(Scope scope) : scope_(std::move(scope)) {}
  virtual ~Measure() = default;

  virtual void add_row(const Row& /*row*/) {}
  /// `neuron` counts through the scope's populations.
  virtual void add_spike(std::int64_t /*step*/, std::size_t /*neuron*/) {}
  virtual void add_test(double /*trained*/, double /*figure*/) {}
  /// After `steps` of the window. Measures of rows are asked only once they have had a row.
  virtual double value(std::int64_t steps) const = 0;
  /// All that it has gathered, for snapshots: finite numbers, none below 0, in a fixed layout.
  virtual std::vector<std::span<double>> state() = 0;

 protected:
  const Scope& scope() const { return scope_; }

 private:
  Scope scope_;
};

inline std::span<double> one(double& number) { return {&number, 1}; }

/// A weighted mean of what each row adds.
class MeanOverRows : public Measure {
 public:
  using Measure::Measure;
  double value(std::int64_t /*steps*/) const final { return weight_ > 0 ? sum_ / weight_ : 0; }
  std::vector<std::span<double>> state() final { return {one(sum_), one(weight_)}; }

 protected:
  void count(double amount, double weight = 1) {
    sum_ += amount;
    weight_ += weight;
  }

 private:
  double sum_ = 0, weight_ = 0;
};

/// How a measure depends on the rate trace.
enum class TraceUse {
  none,
  level,   ///< It takes the trace for the rate, throughout its window.
  course,  ///< It follows the trace from the start, and needs only to see it arrive.
};

struct MeasureKind {
  MeasureInfo info;  ///< Its `keys` are filled in from the traits.
  std::unique_ptr<Measure> (*make)(Scope) = nullptr;
  /// Finds what is wrong with the measure's own keys, for a window of that length.
  void (*check)(const Scope&, double window_s, std::vector<Problem>&) = nullptr;
  std::string_view defined_when;
  /// Finds what the measure needs and the network lacks.
  void (*check_network)(const Scope&, const Layout&, std::vector<Problem>&) = nullptr;
  TraceUse trace_use = TraceUse::none;
  double least = 0;  ///< The lowest value that it can have.
  MeasureTraits traits;
  /// For a measure of examples: the figure of one test.
  double (*judge)(const Objective&, const Responses&, const ForEach&) = nullptr;
};

template <typename Kind>
std::unique_ptr<Measure> make_measure(Scope scope) {
  return std::make_unique<Kind>(std::move(scope));
}

/// Null for an unknown name.
const MeasureKind* find_kind(std::string_view name);

Scope scope_of(const Objective& objective, const Layout& layout);

/// The steps in (from, to].
struct Window {
  std::int64_t from = 0, to = 0;
};

Window window_of(const Objective& objective, const Layout& layout);
std::int64_t steps_in(double duration_ms, double dt_ms);

}  // namespace espalier::fitness
