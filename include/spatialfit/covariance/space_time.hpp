/// Covariances in space and time. For two rows at the distance h whose times differ by t,
///
///     separable   partial_sill R(h) R_t(t),     where R_t has the parameters time_range and time_shape
///     metric      partial_sill R(sqrt(h^2 + (t range / time_range)^2))
///
/// The times may have any unit and origin, and the rows need not fill a grid of sites and times.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <utility>

#include <spatialfit/covariance/correlation.hpp>

namespace spatialfit {

/// The correlation is the product of one in space and one in time.
struct Separable {
  std::string column{};                                      ///< The numeric column that holds the times.
  CorrelationFunction covariance = Covariance::Exponential;  ///< The correlation in time.
};

/// Time is one more axis of the distance, so it counts as a dimension in which the function must be valid.
struct MetricTime {
  std::string column{};  ///< The numeric column that holds the times.
};

/// Says how time enters a covariance: not at all, as Separable or as MetricTime.
class TimeModel {
 public:
  TimeModel() = default;
  TimeModel(Separable separable)
      : kind_{Kind::Product}, column_{std::move(separable.column)}, covariance_{std::move(separable.covariance)} {}
  TimeModel(MetricTime metric) : kind_{Kind::Axis}, column_{std::move(metric.column)} {}

  /// Tells whether the covariance depends on time.
  explicit operator bool() const { return kind_ != Kind::Absent; }
  [[nodiscard]] bool is_separable() const { return kind_ == Kind::Product; }
  [[nodiscard]] bool is_metric() const { return kind_ == Kind::Axis; }
  /// Returns the column that holds the times.
  [[nodiscard]] const std::string& column() const { return column_; }
  /// Returns the correlation in time of a separable model.
  [[nodiscard]] const CorrelationFunction& covariance() const { return covariance_; }

 private:
  enum class Kind { Absent, Product, Axis };

  Kind kind_ = Kind::Absent;
  std::string column_;
  CorrelationFunction covariance_;
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
