/// The parameters of a covariance lie in one flat vector, theta, and each is known by its position there.
#pragma once

#include <span>
#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

using Theta = Eigen::VectorXd;

/// A list of parameters holds their positions in theta.
using ParameterList = std::span<const Index>;

/// The position of a parameter that a model does not have.
inline constexpr Index absent = -1;

/// The scale on which a parameter is searched. geostat/detail/search/coordinates.hpp gives the formulas.
enum class Transform {
  Variance,  ///< The covariance is linear in the parameter, and 0 is a legal value.
  Length,    ///< The range of a field, which is measured against the extent of the sites.
  Log,       ///< Any other positive number, such as a shape.
  Angle,     ///< The rotation of the axes of a field.
  Ratio,     ///< The short axis of a field over its long axis.
};

enum class ParameterStatus {
  Known,
  Free,
  Started,  ///< The parameter is free, and its value in theta is a start that the caller gave.
};

struct Parameter {
  std::string name{};
  Index term = 0;  ///< The position of its term in the model.
  Transform transform = Transform::Variance;
  Interval bounds{};  ///< An estimate stays within these.
  ParameterStatus status = ParameterStatus::Free;

  [[nodiscard]] bool is_variance() const { return transform == Transform::Variance; }
  [[nodiscard]] bool is_axis() const { return transform == Transform::Angle || transform == Transform::Ratio; }
};

[[nodiscard]] inline double value_or(const Theta& theta, Index parameter, double otherwise) {
  return parameter == absent ? otherwise : theta[parameter];
}

[[nodiscard]] inline bool same_values(const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
  return std::equal(a.data(), a.data() + a.size(), b.data(), b.data() + b.size());
}

/// The place of a parameter in a list, or `absent`.
[[nodiscard]] inline Index position_in(ParameterList list, Index parameter) {
  for (Index k = 0; k < std::ssize(list); ++k) {
    if (list[k] == parameter) return k;
  }
  return absent;
}

/// The parameters of a list that are not among `others`.
[[nodiscard]] inline std::vector<Index> all_but(ParameterList list, const std::vector<Index>& others) {
  std::vector<Index> kept;
  for (const Index parameter : list) {
    if (position_in(others, parameter) == absent) kept.push_back(parameter);
  }
  return kept;
}

}  // namespace spatialfit::detail
