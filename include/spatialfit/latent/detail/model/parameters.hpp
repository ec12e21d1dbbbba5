/// The parameters of a latent model in the terms of the search for covariance parameters. They are those of the field,
/// followed by the dispersion if the family has one. Two are searched on another scale when they are free:
///
/// - The dispersion is searched as the variance 1 / phi - 1 / greatest_dispersion, which trades with the nugget along a
///   straight ridge.
/// - rho is searched as its odds (rho - lower) / (upper - rho) in the feasible interval, whose logarithm is unbounded.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <spatialfit/covariance/detail/model.hpp>

namespace spatialfit::detail {

/// A dispersion is estimated up to this, at which the family adds a variance of about 1e-6 on the scale of the link.
inline constexpr double greatest_dispersion = 1e6;

struct LatentParameters {
  /// The parameters on the scale of the search. A dispersion is a term of its own here.
  [[nodiscard]] CovarianceModel searched() const {
    Theta theta = all.theta();
    if (all.is_free(dispersion)) theta[dispersion] = std::max(1.0 / theta[dispersion] - 1.0 / greatest_dispersion, 0.0);
    if (all.is_free(rho)) theta[rho] = odds(theta[rho]);
    return all.at(std::move(theta));
  }

  [[nodiscard]] double odds(double value) const { return (value - feasible.lower) / (feasible.upper - value); }

  /// Turns a point of the search into the values that users know.
  [[nodiscard]] Theta natural(Theta theta) const {
    if (all.is_free(dispersion)) theta[dispersion] = 1.0 / (theta[dispersion] + 1.0 / greatest_dispersion);
    if (all.is_free(rho)) theta[rho] = feasible.upper - feasible.width() / (1.0 + theta[rho]);
    return theta;
  }

  /// The derivative of each natural value in its searched one.
  [[nodiscard]] Eigen::VectorXd slopes(const Theta& theta, ParameterList which) const {
    Eigen::VectorXd values = Eigen::VectorXd::Ones(std::ssize(which));
    for (Index k = 0; k < values.size(); ++k) {
      if (which[k] == dispersion) values[k] = -square(natural(theta)[dispersion]);
      if (which[k] == rho) values[k] = feasible.width() / square(1.0 + theta[rho]);
    }
    return values;
  }

  /// The model of the field at these natural values.
  [[nodiscard]] CovarianceModel field_at(const Theta& values) const {
    return field.at(view(values).head(field.theta().size()).copy());
  }

  CovarianceModel field;
  CovarianceModel all = field;    ///< Its theta holds the known values and the caller's starts, on their natural scale.
  std::vector<Index> reported{};  ///< The positions of the parameters in the order in which a fit reports them.
  Index dispersion = absent;
  Index rho = absent;
  Interval feasible{};
};

}  // namespace spatialfit::detail
