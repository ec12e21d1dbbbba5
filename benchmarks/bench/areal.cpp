// Areal fits, timed from a table and neighbours in memory to estimates with standard errors.
#include <cmath>
#include <fstream>

#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

#include "bench/workloads.hpp"

namespace bench {

static sf::Weights standardised(const sf::Neighbours& neighbours) {
  return {neighbours, sf::Style::Row, sf::Islands::ZeroLag};
}

/// A draw from the lag model, or from the error model for the workloads that fit errors alone.
static sf::Table areal_data(const Request& request, const sf::Neighbours& neighbours) {
  if (request.variant == "exported") return sf::read_csv(request.folder / "data.csv");
  sf::Table data = covariates(neighbours.size());
  const Eigen::VectorXd noise = sf::RandomStream{3}.normal_vector(neighbours.size());
  const sf::SarGenerator generator{standardised(neighbours), request.rho};
  const std::string& model = request.workload;
  if (model == "error" || model == "weighted" || model == "two" || model == "car" || model == "sma") {
    data.add("y", trend(data) + generator.apply(noise));
  } else {
    data.add("y", generator.apply(trend(data) + noise));
  }
  if (request.share) {
    sf::write_csv(request.folder / "data.csv", data);
    sf::write_gal(request.folder / "weights.gal", neighbours);
  }
  return data;
}

static sf::ArealFit fit_model(const std::string& model, const sf::Design& design, const sf::Neighbours& neighbours) {
  if (model == "ols") return sf::Ols{design}.fit();
  if (model == "car") return sf::Car{design, sf::Weights{neighbours, sf::Style::Raw}}.fit();
  const sf::Weights w = standardised(neighbours);
  if (model == "lag") return sf::SarLag{design, w}.fit();
  if (model == "durbin") return sf::SarLag{design, w, {.durbin = true}}.fit();
  if (model == "error") return sf::SarError{design, w}.fit();
  if (model == "weighted")
    return sf::SarError{design, w, {.precision_weights = Eigen::VectorXd::LinSpaced(w.size(), 1, 2)}}.fit();
  if (model == "two") return sf::SarError{design, {w, standardised(sf::higher_order(neighbours, 2))}}.fit();
  if (model == "sma") return sf::Sma{design, w}.fit();
  if (model == "sac") return sf::Sac{design, w}.fit();
  return sf::Slx{design, w}.fit();
}

void areal_fit(const Request& request) {
  const sf::Neighbours neighbours = graph(request);
  const sf::Table data = areal_data(request, neighbours);
  const sf::ArealFit fit = timed([&] { return fit_model(request.workload, sf::Design{formula, data}, neighbours); });
  if (fit.spatial_parameters().size() > 0) {
    report("rho", fit.spatial_parameters()[0]);
    report("factorisations", fit.search().factorisations);
  }
  report("loglik", fit.log_likelihood());
  report("slope_se", fit.standard_errors()[1]);
}

/// The lag fit by plain Brent on exact log-determinants. Rounding in the values stops Brent near 1e-7, so a Newton
/// step on wide central differences follows.
void against_brent(const Request& request) {
  const sf::Neighbours neighbours = graph(request);
  const sf::Design design{formula, areal_data(request, neighbours)};
  report("rho", timed([&] {
           const sf::Weights w = standardised(neighbours);
           const sf::AutoJacobian jacobian{w};
           const sf::LinearFit plain = sf::Ols{design}.fit();
           const Eigen::VectorXd e = plain.residuals();
           const Eigen::VectorXd lagged = plain.with_response(w.lag(design.response())).residuals();
           const auto profile = [&](double rho) {
             return jacobian.log_det(rho) -
                    static_cast<double>(w.size()) / 2 * std::log((e - rho * lagged).squaredNorm());
           };
           const sf::Interval inside{request.rho < -0.9 ? 0.999 * jacobian.interval().lower : -0.999, 0.9999};
           const sf::ScalarOptimum best = sf::Brent{}.maximize(profile, inside);
           const double above = profile(best.argument + 1e-5);
           const double below = profile(best.argument - 1e-5);
           return best.argument - 0.5e-5 * (above - below) / (above - 2 * best.value + below);
         }));
}

void refit(const Request& request) {
  constexpr int count = 2000;
  const sf::Neighbours neighbours = graph(request);
  const sf::Design design{formula, areal_data(request, neighbours)};
  const sf::SarLag model{design, sf::EigenvalueJacobian{standardised(neighbours)}};
  const sf::SarLagFit last = timed(
      [&] {
        for (int i = 1; i < count; ++i) static_cast<void>(model.fit(design.response()).rho_standard_error());
        return model.fit(design.response());
      },
      count);
  report("rho", last.rho());
  report("rho_se", last.rho_standard_error());
}

/// The tables are filled before the clock starts, as they soon are in a study.
void model_refit(const Request& request) {
  constexpr int count = 500;
  const sf::Neighbours neighbours = graph(request);
  const std::string model = request.workload.substr(request.workload.find('_') + 1);
  const sf::Design design{formula, areal_data(request, neighbours)};
  const sf::ArealFit fit = fit_model(model, design, neighbours).with_response(design.response());
  const auto refits = [&] {
    for (int i = 1; i < count; ++i) static_cast<void>(fit.with_response(design.response()));
    return fit.with_response(design.response());
  };
  report("factorisations", timed(refits, count).search().factorisations);
}

void study(const Request& request) {
  const sf::Neighbours neighbours = graph(request);
  const sf::SarLagFit fit =
      sf::SarLag{sf::Design{formula, areal_data(request, neighbours)}, standardised(neighbours)}.fit();
  const sf::Study draws_and_refits = sf::bootstrap_study(fit, {.replicates = 20'000});
  report("mean", timed([&] { return draws_and_refits.run(); }).performance("rho").mean.value);
}

/// One stored Cholesky factor of I - rho S, where S is the symmetric form of the row-standardised weights.
void factorisation(const Request& request) {
  const Eigen::SparseMatrix<double> s = standardised(graph(request)).symmetric_form().matrix;
  const sf::detail::SparsePattern pattern{s, sf::detail::Symmetry::Symmetric};
  const Eigen::VectorXd values = pattern.identity() - request.rho * pattern.place(s);
  report("log_det",
         timed([&] { return sf::detail::SparseFactor::compute(pattern, values).value().log_determinant(); }));
  report("flops", pattern.flops());
  if (request.share) {
    sf::write_matrix_market(request.folder / "matrix.mtx",
                            sf::Neighbours{pattern.to_matrix(values), sf::SelfLinks::Keep});
  }
}

void dense_product(const Request& request) {
  const Eigen::MatrixXd a = sf::RandomStream{}.normal_matrix(request.n, request.n);
  report("sum", timed([&]() -> Eigen::MatrixXd {
                  return request.variant == "eigen" ? a * a : sf::detail::multiply(a, a);
                }).sum());
  report("flops", 2 * std::pow(static_cast<double>(request.n), 3));
}

}  // namespace bench
