// A Jacobian of one's own. The eigenvalues of a row-standardised rook grid on a torus are known,
//     (cos(2 pi i / rows) + cos(2 pi j / columns)) / 2,
// so its log-determinant needs no factorisation.
#include <cmath>
#include <iostream>
#include <numbers>
#include <string_view>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

class TorusJacobian {
 public:
  TorusJacobian(sf::Index rows, sf::Index columns)
      : weights_{sf::grid_neighbours(rows, columns, {.torus = true}), sf::Style::Row},
        eigenvalues_{(cosines(rows).replicate(1, columns).rowwise() + cosines(columns).transpose()) / 2} {}

  // These three are all that the LogJacobian concept asks for. The library derives the traces.
  [[nodiscard]] const sf::Weights& weights() const { return weights_; }
  [[nodiscard]] double log_det(double rho) const { return (1.0 - rho * eigenvalues_).log().sum(); }
  [[nodiscard]] sf::Interval interval() const { return {1.0 / eigenvalues_.minCoeff(), 1.0}; }

  // Optional: the name that summaries show.
  [[nodiscard]] static std::string_view method() { return "spectrum of a torus"; }

 private:
  static Eigen::ArrayXd cosines(sf::Index n) {
    return Eigen::ArrayXd::LinSpaced(n + 1, 0.0, 2 * std::numbers::pi).head(n).cos();
  }

  sf::Weights weights_;
  Eigen::ArrayXXd eigenvalues_;
};
static_assert(sf::LogJacobian<TorusJacobian>);

int main() {
  const TorusJacobian torus{40, 50};
  const sf::Weights& w = torus.weights();

  sf::RandomStream random{2024};
  Eigen::MatrixXd x = random.normal_matrix(w.size(), 2);
  x.col(0).setOnes();
  const Eigen::VectorXd y = sf::ArealGenerator{w, {.rho = 0.6}}.draw(x * Eigen::Vector2d{1.0, 2.0}, random);
  const sf::Design design{y, x};

  const sf::SarLagFit own = sf::SarLag{design, torus}.fit();
  const sf::SarLagFit supplied = sf::SarLag{design, w}.fit();
  const double difference = std::abs(own.rho() - supplied.rho());
  std::cout << own << "\nBy " << supplied.jacobian_name() << ", rho differs by " << difference << ".\n";
  return difference < 1e-7 ? 0 : 1;
}
