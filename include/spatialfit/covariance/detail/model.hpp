/// A covariance as a list of terms over one vector of parameters:
///
///     S_ij = [rows i and j are in the same partition] sum over the terms t of variance_t M_t(theta)_ij.
///
/// The solvers, the search and the predictions see only this. public_parameters.hpp says which terms the public
/// CovarianceParameters stand for.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/covariance/detail/field_term.hpp>

namespace spatialfit::detail {

/// A value that is cheap to copy, as copies share the terms.
class CovarianceModel {
 public:
  /// Makes a model with no terms, for rows with this many coordinates.
  explicit CovarianceModel(Index dimension);

  /// Appends a free parameter, which belongs to the next term that is added, and returns its position in theta.
  Index add_parameter(std::string name, Transform transform, double value, Interval bounds = {0.0, infinity});
  /// Appends a rotation and an axis ratio for the next field, and returns its metric.
  [[nodiscard]] std::shared_ptr<const Metric> add_axes(Index first, Index count, double rotation, double axis_ratio);
  /// Appends a field with its parameters. The shape is ignored if the correlation function has none.
  void add_field(const CorrelationFunction& correlation, std::shared_ptr<const Metric> metric, double partial_sill,
                 double range, double shape);
  /// Appends a field whose parameters have just been added.
  void add_field(FieldTerm field);
  /// Appends a random term, which reads the next column of the rows' groups and slopes.
  void add_random(std::string name, double variance);
  /// Appends a NoiseTerm.
  void add_noise(std::string name, double variance, Eigen::VectorXd weights = {});
  /// Gives other weights to the NoiseTerm that has this variance.
  void reweight_noise(Index variance, Eigen::VectorXd weights);
  /// Gives a parameter the value at which it is held or started.
  void set(Index parameter, double value, ParameterStatus status);
  /// Tells a finished model where its rows lie, which isotropic_coordinates() needs for a sum, depth or time. Ranges
  /// that are free and have no start get values at which a row has near rows along every axis.
  void survey(const CovarianceRows& rows, bool on_sphere);

  [[nodiscard]] const Theta& theta() const { return theta_; }
  [[nodiscard]] const Parameter& parameter(Index k) const { return parameters_[k]; }
  /// The position of the first parameter of this name, or `absent`.
  [[nodiscard]] Index find(std::string_view name) const;
  [[nodiscard]] bool is_free(Index k) const { return k != absent && parameters_[k].status != ParameterStatus::Known; }
  [[nodiscard]] std::vector<Index> free() const;
  [[nodiscard]] std::vector<Index> free_variances() const;
  /// Whether a free parameter changes the shape of the correlation's contours, and so which rows are close: a
  /// rotation, an axis ratio, or the ratio of a range in depth or time to that in space.
  [[nodiscard]] bool estimates_axes() const;
  /// The parameters of a term, its variance included.
  [[nodiscard]] std::vector<Index> parameters_of(const CovarianceTerm& term) const;
  /// The variance of each term of this kind, in the order of the terms.
  [[nodiscard]] std::vector<Index> variances(TermKind kind) const;
  /// The sum of the variances of the terms of this kind.
  [[nodiscard]] double total(TermKind kind) const { return view(view(theta_).gather(variances(kind))).sum(); }

  [[nodiscard]] const std::vector<std::shared_ptr<const CovarianceTerm>>& terms() const { return terms_; }
  [[nodiscard]] const CovarianceTerm& term_of(Index parameter) const { return *terms_[parameters_[parameter].term]; }
  [[nodiscard]] const std::vector<const FieldTerm*>& fields() const { return fields_; }
  /// The first field. A model without a field answers with one that has the correlation `none`, a Euclidean metric and
  /// no parameters.
  [[nodiscard]] const FieldTerm& leading_field() const { return fields_.empty() ? *no_field_ : *fields_.front(); }

  /// The model at other values of its parameters.
  [[nodiscard]] CovarianceModel at(Theta theta) const;
  /// The model with the variances of the terms of this kind set to 0.
  [[nodiscard]] CovarianceModel without(TermKind kind) const;
  /// The model with every rotation set to 0 and every axis ratio to 1.
  [[nodiscard]] CovarianceModel isotropic() const;
  /// The model by which distances are measured before a fit. It is isotropic in the plane unless its anisotropy there
  /// is known.
  [[nodiscard]] CovarianceModel before_fit() const;
  /// Multiplies every variance in `theta` by a factor.
  [[nodiscard]] Theta scale_variances(Theta theta, double factor) const;

  /// The variance of row i.
  [[nodiscard]] double variance(const CovarianceRows& rows, Index i) const;
  /// The part of that variance that the noise terms give.
  [[nodiscard]] double noise(const CovarianceRows& rows, Index i) const;
  /// Maps rows to the coordinates in which close rows are strongly correlated at the present parameters, for every
  /// choice of neighbours. There are up to four. With one field their distance is the field's own, and a separable time
  /// is scaled so that its correlation halves as that in space does. A sum follows the component that varies most
  /// between neighbouring rows.
  [[nodiscard]] Eigen::MatrixXd isotropic_coordinates(MatrixView coordinates) const;

 private:
  [[nodiscard]] const FieldTerm& roughest_field() const;

  std::vector<std::shared_ptr<const CovarianceTerm>> terms_;
  std::vector<const FieldTerm*> fields_;
  std::shared_ptr<const FieldTerm> no_field_;
  std::vector<Parameter> parameters_;
  Theta theta_;
  double spacing_ = 0.0;  // Neighbouring sites would be this far apart if they filled their bounding box evenly.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/model.ipp>
#endif
