/// The distributions of a response y given its linear predictor eta. The dispersion phi > 0 is a precision, so a larger
/// one means less scatter. The number of trials m is 1 except in the binomial family.
///
///     family              y            mean mu              variance of y
///     poisson             0, 1, ...    exp(eta)             mu
///     nbinomial           0, 1, ...    exp(eta)             mu + mu^2 / phi
///     binomial            0, ..., m    1 / (1 + exp(-eta))  m mu (1 - mu)
///     beta                0 < y < 1    1 / (1 + exp(-eta))  mu (1 - mu) / (1 + phi)
///     Gamma               y > 0        exp(eta)             mu^2 / phi
///     inverse.gaussian    y > 0        exp(eta)             mu^2 / phi
///     gaussian            any          eta                  0, as the nugget is its error
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cmath>
#include <concepts>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <spatialfit/core/random.hpp>

namespace spatialfit {

/// All that a family knows of one row, apart from its linear predictor.
struct Datum {
  double y = 0.0;
  double trials = 1.0;
  double dispersion = 1.0;
};

/// The derivatives of a log density in eta.
struct DensitySlopes {
  double slope = 0.0;      ///< The first derivative.
  double curvature = 0.0;  ///< Minus the second derivative as observed, which may be negative.
};

/// A family describes one row. Its members must be safe to call from many threads.
///   name()                       is shown in summaries and messages.
///   support()                    words the responses that it allows, such as "a count".
///   allows(datum)                tells whether the response is one of those.
///   link(mu), mean(eta)          are increasing functions and inverses. The mean of y is trials * mean(eta).
///   mean_slope(eta)              is the derivative of mean(eta).
///   log_density(datum, eta)      includes every constant.
///   slopes(datum, eta)           are its derivatives. Those of higher order, and those in phi, are taken numerically.
///   variance(datum, eta)         is the variance of y, and draw(datum, eta, random) is a new y. Neither reads datum.y.
/// A family that reads datum.dispersion or datum.trials says so by `static constexpr bool has_dispersion = true` or
/// `static constexpr bool has_trials = true`.
template <class F>
concept Family = std::copy_constructible<F> &&
    requires(const F& family, const Datum& datum, double x, RandomStream& random) {
  std::string{family.name()};
  std::string{family.support()};
  { family.allows(datum) } -> std::convertible_to<bool>;
  { family.link(x) } -> std::convertible_to<double>;
  { family.mean(x) } -> std::convertible_to<double>;
  { family.mean_slope(x) } -> std::convertible_to<double>;
  { family.log_density(datum, x) } -> std::convertible_to<double>;
  { family.slopes(datum, x) } -> std::convertible_to<DensitySlopes>;
  { family.variance(datum, x) } -> std::convertible_to<double>;
  { family.draw(datum, x, random) } -> std::convertible_to<double>;
};

/// A family derives from this to get the link eta = log(mu).
struct LogLink {
  [[nodiscard]] static double link(double mu) { return std::log(mu); }
  [[nodiscard]] static double mean(double eta) { return std::exp(eta); }
  [[nodiscard]] static double mean_slope(double eta) { return std::exp(eta); }
};

/// A family derives from this to get the link eta = log(mu / (1 - mu)).
struct LogitLink {
  [[nodiscard]] static double link(double mu) { return std::log(mu) - std::log1p(-mu); }
  [[nodiscard]] static double mean(double eta) { return 1.0 / (1.0 + std::exp(-eta)); }
  [[nodiscard]] static double mean_slope(double eta) { return mean(eta) * mean(-eta); }
};

/// Counts whose variance, given the field, is their mean.
struct Poisson : LogLink {
  [[nodiscard]] static std::string_view name() { return "poisson"; }
  [[nodiscard]] static std::string_view support() { return "a count: 0, 1, 2 and so on"; }
  [[nodiscard]] static bool allows(const Datum& datum) { return datum.y >= 0.0 && datum.y == std::floor(datum.y); }
  [[nodiscard]] static double log_density(const Datum& datum, double eta);
  [[nodiscard]] static DensitySlopes slopes(const Datum& datum, double eta);
  [[nodiscard]] static double variance(const Datum& /*datum*/, double eta) { return mean(eta); }
  [[nodiscard]] static double draw(const Datum& datum, double eta, RandomStream& random);
};

/// Counts with more scatter than Poisson's. The dispersion is the size, which R calls theta.
struct NegativeBinomial : LogLink {
  static constexpr bool has_dispersion = true;
  [[nodiscard]] static std::string_view name() { return "nbinomial"; }
  [[nodiscard]] static std::string_view support() { return Poisson::support(); }
  [[nodiscard]] static bool allows(const Datum& datum) { return Poisson::allows(datum); }
  [[nodiscard]] static double log_density(const Datum& datum, double eta);
  [[nodiscard]] static DensitySlopes slopes(const Datum& datum, double eta);
  [[nodiscard]] static double variance(const Datum& datum, double eta);
  [[nodiscard]] static double draw(const Datum& datum, double eta, RandomStream& random);
};

/// Presences coded 0 and 1, or successes among known numbers of trials.
struct Binomial : LogitLink {
  static constexpr bool has_trials = true;
  [[nodiscard]] static std::string_view name() { return "binomial"; }
  [[nodiscard]] static std::string_view support() {
    return "a whole number from 0 to the number of trials, which is 1 unless it is given";
  }
  [[nodiscard]] static bool allows(const Datum& datum) { return Poisson::allows(datum) && datum.y <= datum.trials; }
  [[nodiscard]] static double log_density(const Datum& datum, double eta);
  [[nodiscard]] static DensitySlopes slopes(const Datum& datum, double eta);
  [[nodiscard]] static double variance(const Datum& datum, double eta) { return datum.trials * mean_slope(eta); }
  [[nodiscard]] static double draw(const Datum& datum, double eta, RandomStream& random);
};

/// Shares, with the two shapes mu phi and (1 - mu) phi.
struct Beta : LogitLink {
  static constexpr bool has_dispersion = true;
  [[nodiscard]] static std::string_view name() { return "beta"; }
  [[nodiscard]] static std::string_view support() { return "a share strictly between 0 and 1"; }
  [[nodiscard]] static bool allows(const Datum& datum) { return 0.0 < datum.y && datum.y < 1.0; }
  [[nodiscard]] static double log_density(const Datum& datum, double eta);
  [[nodiscard]] static DensitySlopes slopes(const Datum& datum, double eta);
  [[nodiscard]] static double variance(const Datum& datum, double eta);
  [[nodiscard]] static double draw(const Datum& datum, double eta, RandomStream& random);
};

/// Positive amounts, with the shape phi.
struct Gamma : LogLink {
  static constexpr bool has_dispersion = true;
  [[nodiscard]] static std::string_view name() { return "Gamma"; }
  [[nodiscard]] static std::string_view support() { return "a positive number"; }
  [[nodiscard]] static bool allows(const Datum& datum) { return datum.y > 0.0; }
  [[nodiscard]] static double log_density(const Datum& datum, double eta);
  [[nodiscard]] static DensitySlopes slopes(const Datum& datum, double eta);
  [[nodiscard]] static double variance(const Datum& datum, double eta);
  [[nodiscard]] static double draw(const Datum& datum, double eta, RandomStream& random);
};

/// Positive amounts with a longer tail. The shape is phi mu, so that a change of units only shifts eta.
struct InverseGaussian : LogLink {
  static constexpr bool has_dispersion = true;
  [[nodiscard]] static std::string_view name() { return "inverse.gaussian"; }
  [[nodiscard]] static std::string_view support() { return Gamma::support(); }
  [[nodiscard]] static bool allows(const Datum& datum) { return Gamma::allows(datum); }
  [[nodiscard]] static double log_density(const Datum& datum, double eta);
  [[nodiscard]] static DensitySlopes slopes(const Datum& datum, double eta);
  [[nodiscard]] static double variance(const Datum& datum, double eta) { return Gamma::variance(datum, eta); }
  [[nodiscard]] static double draw(const Datum& datum, double eta, RandomStream& random);
};

/// A response that is eta itself, so that nothing is approximated. Its members describe the normal distribution of
/// precision phi, of which a fit takes the limit as phi grows.
struct Gaussian {
  [[nodiscard]] static std::string_view name() { return "gaussian"; }
  [[nodiscard]] static std::string_view support() { return "a finite number"; }
  [[nodiscard]] static bool allows(const Datum& datum) { return std::isfinite(datum.y); }
  [[nodiscard]] static double link(double mu) { return mu; }
  [[nodiscard]] static double mean(double eta) { return eta; }
  [[nodiscard]] static double mean_slope(double /*eta*/) { return 1.0; }
  [[nodiscard]] static double log_density(const Datum& datum, double eta);
  [[nodiscard]] static DensitySlopes slopes(const Datum& datum, double eta);
  [[nodiscard]] static double variance(const Datum& datum, double /*eta*/) { return 1.0 / datum.dispersion; }
  [[nodiscard]] static double draw(const Datum& datum, double eta, RandomStream& random);
};

static_assert(Family<Poisson> && Family<NegativeBinomial> && Family<Binomial> && Family<Beta> && Family<Gamma> &&
              Family<InverseGaussian> && Family<Gaussian>);

/// A supplied family or the caller's own, chosen at run time. It has the members of a Family, and copies share it.
class ResponseFamily {
 public:
  ResponseFamily() : ResponseFamily{Gaussian{}} {}
  template <class F>
  requires(!std::same_as<F, ResponseFamily> && Family<F>) ResponseFamily(F family)
      : held_{std::unique_ptr<const Held>{new Holder<F>{std::move(family)}}}, gaussian_{std::same_as<F, Gaussian>} {
    if constexpr (requires { bool{F::has_dispersion}; }) dispersion_ = F::has_dispersion;
    if constexpr (requires { bool{F::has_trials}; }) trials_ = F::has_trials;
  }

  [[nodiscard]] bool has_dispersion() const { return dispersion_; }
  [[nodiscard]] bool has_trials() const { return trials_; }
  [[nodiscard]] bool is_gaussian() const { return gaussian_; }

  [[nodiscard]] std::string name() const { return held_->name(); }
  [[nodiscard]] std::string support() const { return held_->support(); }
  [[nodiscard]] bool allows(const Datum& datum) const { return held_->allows(datum); }
  [[nodiscard]] double link(double mu) const { return held_->link(mu); }
  [[nodiscard]] double mean(double eta) const { return held_->mean(eta); }
  [[nodiscard]] double mean_slope(double eta) const { return held_->mean_slope(eta); }
  [[nodiscard]] double log_density(const Datum& datum, double eta) const { return held_->log_density(datum, eta); }
  [[nodiscard]] DensitySlopes slopes(const Datum& datum, double eta) const { return held_->slopes(datum, eta); }
  [[nodiscard]] double variance(const Datum& datum, double eta) const { return held_->variance(datum, eta); }
  [[nodiscard]] double draw(const Datum& datum, double eta, RandomStream& random) const {
    return held_->draw(datum, eta, random);
  }

 private:
  struct Held {
    virtual ~Held() = default;
    [[nodiscard]] virtual std::string name() const = 0;
    [[nodiscard]] virtual std::string support() const = 0;
    [[nodiscard]] virtual bool allows(const Datum& datum) const = 0;
    [[nodiscard]] virtual double link(double mu) const = 0;
    [[nodiscard]] virtual double mean(double eta) const = 0;
    [[nodiscard]] virtual double mean_slope(double eta) const = 0;
    [[nodiscard]] virtual double log_density(const Datum& datum, double eta) const = 0;
    [[nodiscard]] virtual DensitySlopes slopes(const Datum& datum, double eta) const = 0;
    [[nodiscard]] virtual double variance(const Datum& datum, double eta) const = 0;
    [[nodiscard]] virtual double draw(const Datum& datum, double eta, RandomStream& random) const = 0;
  };

  template <Family F>
  struct Holder final : Held {
    explicit Holder(F given) : f{std::move(given)} {}
    [[nodiscard]] std::string name() const override { return std::string{f.name()}; }
    [[nodiscard]] std::string support() const override { return std::string{f.support()}; }
    [[nodiscard]] bool allows(const Datum& datum) const override { return f.allows(datum); }
    [[nodiscard]] double link(double mu) const override { return f.link(mu); }
    [[nodiscard]] double mean(double eta) const override { return f.mean(eta); }
    [[nodiscard]] double mean_slope(double eta) const override { return f.mean_slope(eta); }
    [[nodiscard]] double log_density(const Datum& at, double eta) const override { return f.log_density(at, eta); }
    [[nodiscard]] DensitySlopes slopes(const Datum& at, double eta) const override { return f.slopes(at, eta); }
    [[nodiscard]] double variance(const Datum& at, double eta) const override { return f.variance(at, eta); }
    [[nodiscard]] double draw(const Datum& at, double eta, RandomStream& random) const override {
      return f.draw(at, eta, random);
    }
    F f;
  };

  std::shared_ptr<const Held> held_;
  bool gaussian_ = false;
  bool dispersion_ = false;
  bool trials_ = false;
};

/// Returns the family called `name` in the table above, in any letter case. Throws if there is none, with a hint.
[[nodiscard]] ResponseFamily family_named(std::string_view name);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/latent/impl/families.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
