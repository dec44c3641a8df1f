#include "mean_field/dense_matrices.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <mutex>

namespace espalier::simulator {
namespace {

Eigen::MatrixXd to_eigen(const SquareMatrix& matrix) {
  // Eigen orders its sums by the sizes of the CPU's caches. These are the optimizers' too.
  static std::once_flag once;
  std::call_once(once, [] { Eigen::setCpuCacheSizes(32 << 10, 256 << 10, 2 << 20); });
  const auto size = static_cast<Eigen::Index>(matrix.size());
  return Eigen::MatrixXd::Map(matrix.data(), size, size);
}

}  // namespace

struct ShiftedSystem::Factors {
  Eigen::PartialPivLU<Eigen::MatrixXd> lu;
};

ShiftedSystem::ShiftedSystem(const SquareMatrix& matrix, double shift) {
  Eigen::MatrixXd shifted = -to_eigen(matrix);
  shifted.diagonal().array() += shift;
  factors_ = std::make_shared<Factors>(Factors{Eigen::PartialPivLU<Eigen::MatrixXd>(shifted)});
}

bool ShiftedSystem::has_positive_determinant() const {
  const auto& lu = factors_->lu;
  // The determinant itself can overflow.
  return lu.matrixLU().diagonal().cwiseSign().prod() *
             static_cast<double>(lu.permutationP().determinant()) >
         0;
}

std::vector<double> ShiftedSystem::solve(const std::vector<double>& b) const {
  const Eigen::VectorXd known = Eigen::VectorXd::Map(b.data(), std::ssize(b));
  const Eigen::VectorXd x = factors_->lu.solve(known);
  return {x.data(), x.data() + x.size()};
}

std::vector<Eigenmode> eigenmodes(const SquareMatrix& matrix, bool with_participation) {
  if (matrix.size() == 0) return {};
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(to_eigen(matrix), with_participation);
  if (solver.info() != Eigen::Success) return {};
  const auto& values = solver.eigenvalues();
  Eigen::MatrixXd left;
  if (with_participation)
    left = Eigen::PartialPivLU<Eigen::MatrixXd>(solver.pseudoEigenvectors()).inverse();
  std::vector<Eigenmode> modes;
  for (Eigen::Index k = 0, columns = 1; k < values.size(); k += columns) {
    columns = values(k).imag() == 0 ? 1 : 2;
    modes.push_back({values(k)});
    for (Eigen::Index i = 0; with_participation && i < values.size(); ++i) {
      double projected = 0;
      for (Eigen::Index column = k; column < k + columns; ++column)
        projected += solver.pseudoEigenvectors()(i, column) * left(column, i);
      modes.back().participation.push_back(std::isfinite(projected) ? std::abs(projected) : 0);
    }
  }
  return modes;
}

}  // namespace espalier::simulator
