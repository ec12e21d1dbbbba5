/// Minimisation in a few variables within a box, by scoring steps. The caller gives the gradient g and a curvature H
/// that need only resemble the Hessian: a Fisher or average information, or a Gauss-Newton matrix. Each step minimises
/// g'd + d'Hd / 2 within the box, so a variable reaches a bound exactly, and is shortened until the value falls. H is
/// corrected to agree with the last changes of the gradient (BFGS), which turns the linear convergence of scoring into
/// a superlinear one. Nocedal and Wright (2006), Numerical Optimization, chapters 6 and 16.
#pragma once

#include <functional>

#include <spatialfit/core/types.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit::detail {

/// A function near a point. Where it is not defined the value is infinite or NaN, and the rest is not read.
struct LocalModel {
  double value = infinity;
  Eigen::VectorXd gradient{};
  Eigen::MatrixXd curvature{};  ///< Symmetric. It may be singular or indefinite.
};

using SmoothFunction = std::function<LocalModel(const Eigen::VectorXd&)>;

/// Ends are included and may be infinite. Equal ends hold a variable fixed.
struct Box {
  Eigen::VectorXd lower{};
  Eigen::VectorXd upper{};
};

struct DescentOptions {
  double tolerance = 1e-7;  ///< Stop once a further step promises to lower the value by less than this.
  double max_step = 2.0;    ///< The most that any variable moves at once.
  int max_evaluations = 100;
  /// If set, ends the search at a point for which it is true, as if the evaluations had run out.
  std::function<bool(const Eigen::VectorXd&)> interrupt{};
};

struct Descent {
  Eigen::VectorXd x{};
  LocalModel model{};  ///< At x. If the start was not in the domain, the value is infinite.
  Termination termination = Termination::NoProgress;
  int evaluations = 0;
};

/// A local minimum, from a start that is first moved into the box. The value never rises.
[[nodiscard]] Descent descend(const SmoothFunction& f, VectorRef start, const Box& box,
                              const DescentOptions& options = {});

struct QuadraticStep {
  Eigen::VectorXd step{};
  double gain = 0.0;  ///< The fall in value that the model promises.
};

/// The step from x that minimises the model within the box and within max_step in each variable.
[[nodiscard]] QuadraticStep quadratic_step(const LocalModel& model, VectorRef x, const Box& box, double max_step);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/optimize/detail/descent.ipp>
#endif
