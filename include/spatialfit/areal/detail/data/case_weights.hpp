/// Case weights P = diag(p), under which the noise of row i has the variance sigma^2 / p_i.
#pragma once

#include <cmath>
#include <string_view>
#include <vector>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

class CaseWeights {
 public:
  /// Without weights, P = I.
  CaseWeights() = default;
  explicit CaseWeights(VectorView precisions) : root_{precisions.sqrt()}, log_det_{view(root_).sum_of_logs()} {}

  /// The precision weights or the variance weights of the options, whichever they have.
  [[nodiscard]] static VectorView given_by(const ArealOptions& options) {
    return options.variance_weights.size() > 0 ? options.variance_weights : options.precision_weights;
  }

  /// The weights that the options give to these rows. Throws unless each is positive and finite.
  [[nodiscard]] static CaseWeights of(std::string_view where, const ArealOptions& options,
                                      const std::vector<Index>& rows) {
    const bool inverse = options.variance_weights.size() > 0;
    const VectorView given = given_by(options);
    if (given.size() == 0) return {};
    for (const Index row : rows) {
      if (given[row] > 0.0 && std::isfinite(given[row])) continue;
      throw InvalidArgument(
          Message{where, ": ", mention(inverse ? "variance_weights" : "precision_weights"), " is ",
                  std::isnan(given[row]) ? "missing" : number_text(given[row]), " in row ", row,
                  "; a case weight must be positive and finite",
                  std::isnan(given[row]) && options.missing == Missing::Fail
                      ? Message{", or the row dropped with ", mention("Missing::Omit", "missing", "Omit")}
                      : Message{""}});
    }
    return CaseWeights{view(given.gather(rows)).map([inverse](double x) { return inverse ? 1.0 / x : x; })};
  }

  [[nodiscard]] bool any() const { return root_.size() > 0; }
  /// The diagonal of P^1/2, which is empty without weights.
  [[nodiscard]] VectorView root() const { return root_; }
  /// The diagonal of P^-1/2, which is empty without weights.
  [[nodiscard]] Eigen::VectorXd inverse_root() const {
    return root().map([](double x) { return 1.0 / x; });
  }
  /// log|P^1/2|.
  [[nodiscard]] double log_det_of_root() const { return log_det_; }

  /// P^1/2 X.
  [[nodiscard]] Eigen::MatrixXd scaled(Eigen::MatrixXd x) const {
    if (any()) view(x).scale_rows(root_);
    return x;
  }
  /// P^-1/2 X.
  [[nodiscard]] Eigen::MatrixXd unscaled(Eigen::MatrixXd x) const {
    for (Index j = 0; any() && j < x.cols(); ++j) view(x).col(j) /= root_;
    return x;
  }

 private:
  Eigen::VectorXd root_;
  double log_det_ = 0.0;
};

}  // namespace spatialfit::detail
