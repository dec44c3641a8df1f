// The mean field's linear algebra. Eigen takes long to compile, so one file alone includes it.
#pragma once

#include <complex>
#include <memory>
#include <vector>

namespace espalier::simulator {

class SquareMatrix {
 public:
  explicit SquareMatrix(std::size_t size = 0) : size_(size), values_(size * size) {}
  std::size_t size() const { return size_; }
  double& operator()(std::size_t row, std::size_t column) { return values_[column * size_ + row]; }
  const double* data() const { return values_.data(); }

 private:
  std::size_t size_;
  std::vector<double> values_;
};

/// Solves (shift I - matrix) x = b.
class ShiftedSystem {
 public:
  ShiftedSystem(const SquareMatrix& matrix, double shift);
  /// False where an odd number of the matrix's real eigenvalues are at or above the shift.
  bool has_positive_determinant() const;
  std::vector<double> solve(const std::vector<double>& b) const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

struct Eigenmode {
  std::complex<double> value;
  std::vector<double> participation;  ///< Of each coordinate; not below 0.
};

/// One of each conjugate pair.
std::vector<Eigenmode> eigenmodes(const SquareMatrix& matrix, bool with_participation);

}  // namespace espalier::simulator
