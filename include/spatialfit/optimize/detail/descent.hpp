/// Minimisation in a few variables within a box, by scoring steps. The caller gives the gradient g and a curvature H
/// that need only resemble the Hessian: a Fisher or average information, or a Gauss-Newton matrix. Each step minimises
/// g'd + d'Hd / 2 within the box, so a variable reaches a bound exactly, and is shortened until the value falls. H is
/// corrected to agree with the last changes of the gradient (BFGS), which turns the linear convergence of scoring into
/// a superlinear one. Nocedal and Wright (2006), Numerical Optimization, chapters 6 and 16.
#pragma once

#include <functional>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

/// A function near a point. Where it is not defined the value is infinite or NaN, and the rest is not read.
struct LocalModel {
  double value = infinity;
  Eigen::VectorXd gradient{};
  Eigen::MatrixXd curvature{};  ///< It is symmetric, but may be singular or indefinite.
};

/// Ends are included and may be infinite. Equal ends hold a variable fixed.
struct Box {
  Eigen::VectorXd lower{};
  Eigen::VectorXd upper{};
};

struct DescentOptions {
  double tolerance = 1e-7;  ///< The search stops once a further step promises to lower the value by less than this.
  double max_step = 2.0;    ///< No variable moves farther than this at once.
  int max_evaluations = 100;
  /// If it is set, it ends the search at a point for which it is true, as if the evaluations had run out.
  std::function<bool(const Eigen::VectorXd&)> interrupt{};
};

struct Descent {
  Eigen::VectorXd x{};
  LocalModel model{};  ///< It describes the function at x. Its value is infinite if the start was not in the domain.
  Termination termination = Termination::NoProgress;
  int evaluations = 0;
};

/// Finds a local minimum from a start that is first moved into the box. The value never rises.
[[nodiscard]] Descent descend(FunctionRef<LocalModel(const Eigen::VectorXd&)> f, VectorView start, const Box& box,
                              const DescentOptions& options = {});

struct QuadraticStep {
  Eigen::VectorXd step{};
  double gain = 0.0;  ///< The model promises that the value will fall by this much.
};

/// Returns the step from x that minimises the model within the box and within max_step in each variable.
[[nodiscard]] QuadraticStep quadratic_step(const LocalModel& model, VectorView x, const Box& box, double max_step);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/optimize/detail/descent.ipp>
#endif
