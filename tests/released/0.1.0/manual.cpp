#include <iostream>
#include <spatialfit/spatialfit.hpp>
namespace sf = spatialfit;
void areal_models() {
{
const sf::Table data = sf::read_csv("columbus.csv").set_id("POLYID");
const sf::Weights w{sf::read_gal("columbus.gal"), sf::Style::Row};
const sf::Design design{"CRIME ~ INC + HOVAL", data};

const sf::SarLagFit lag = sf::SarLag{design, w}.fit();
std::cout << lag << lag.impacts();
{
const sf::SparseCholeskyJacobian jacobian{w};
const sf::SarErrorFit error = sf::SarError{design, jacobian}.fit();
const sf::SacFit sac = sf::Sac{design, jacobian}.fit();
{
const sf::SarLagFit bare = sf::fit_sar_lag(design, w.lag(design.response()), sf::eigenvalues(w));
{
const auto durbin = sf::SarLag{design, w, {.durbin = {"INC"}, .missing = sf::Missing::Omit}}.fit();
const auto weighted = sf::SarError{design, w, {.precision_weights = data.numbers("HOVAL")}}.fit();
{
const sf::Interval rho = lag.profile_interval(0.95);
std::cout << sf::likelihood_ratio_test(lag, durbin) << lag.drop_one();  // refused if the rows or responses differ
{
const sf::ArealPrediction each = lag.leave_one_out();
const Eigen::MatrixXd bands = each.intervals(0.9);
{
const sf::SarLag model{design, w};
sf::RandomStream random{1};
const double replicate = model.fit(lag.response_from_noise(random.normal_vector(49))).rho();
}}}}}}}}
void dependence_tests() {
{
const sf::Table data = sf::read_csv("columbus.csv");
const sf::Weights w{sf::read_gal("columbus.gal"), sf::Style::Row};
const sf::DependenceTest moran = sf::moran_test(data, "CRIME", w);
std::cout << moran.statistic << ' ' << moran.z << ' ' << moran.p_value << '\n';  // 0.486, 5.34, 4.6e-08
{
const sf::PermutationTest geary = sf::geary_permutation_test(data, "CRIME", w, {.permutations = 9999, .seed = 7});
std::cout << geary.p_value << ' ' << geary.simulated.mean() << '\n';
{
const sf::Design design{"CRIME ~ INC + HOVAL", data};
std::cout << sf::residual_moran_test(design, w).p_value << '\n';  // 0.0037
const sf::ScoreTests scores = sf::score_tests(design, w);
std::cout << scores.robust_lag.p_value << ' ' << scores.robust_error.p_value << '\n';  // 0.070, 0.85
}}}}
void files() {
{
sf::Table data = sf::read_csv("columbus.csv", {.id = "POLYID"});
data.add("central", (data.numbers("DISCBD").array() < 2).cast<double>().matrix());
const sf::Design design{"log(CRIME) ~ INC * central + I(HOVAL^2)", data};
sf::write_csv("frame.csv", design.frame());
}}
void geostatistics() {
{
const sf::Table data = sf::read_csv("baltimore.csv");
const sf::Design design{"log(PRICE) ~ NBATH + AGE + log(SQFT)", data};
const sf::Sites sites{data, "X", "Y"};
const sf::GeostatFit fit = sf::Geostat{design, sites}.fit();  // exponential, by REML
std::cout << fit << fit.parameters().range << '\n';
{
const auto second_order = [](double e) { return (1.0 + e) * std::exp(-e); };
const auto own = sf::Geostat{design, sites, {.covariance = second_order}}.fit();
{
const auto smooth = sf::Geostat{design, sites, {.covariance = sf::Covariance::Matern, .known = {.shape = 1.5}}}.fit();
const auto tilted = sf::Geostat{design, sites, {.anisotropy = true}}.fit();
const auto mixed = sf::Geostat{design, sites, {.known = {.random = {{"1 | AREA", 0.02}}}, .random = "~ AREA"}}.fit();
{
const sf::GeostatComparison models = sf::compare_covariances(
    design, sites, {sf::Covariance::None, sf::Covariance::Exponential, sf::Covariance::Spherical});
std::cout << models << models.best() << sf::likelihood_ratio_test(models.fits()[0], models.fits()[1]);
std::cout << sf::compare_models(design, sites, {{.anisotropy = false}, {.anisotropy = true}}, sf::Ranking::Bic);
{
const sf::Table new_data = data.select({0, 1, 2});
const sf::Prediction kriged = fit.predict(new_data);  // .mean, .standard_error
std::cout << kriged.intervals(0.9) << '\n' << fit.predict(new_data, {.block = true});
{
const sf::CrossValidation one_out = fit.cross_validate();
const sf::CrossValidation far = fit.cross_validate({.folds = 10, .method = sf::FoldMethod::Spatial});
std::cout << one_out.root_mean_squared_error() << ' ' << far.coverage(0.95) << '\n';
{
const sf::Geostat model{design, sites};
const sf::GeostatFit replicate = model.fit(design.response() + 0.1 * sf::RandomStream{7}.normal_vector(design.rows()));
}}}}}}}}
void jacobians() {
{
const sf::Weights w{sf::grid_neighbours(30, 30), sf::Style::Row};
const sf::SparseCholeskyJacobian jacobian{w};

const sf::Interval feasible = jacobian.interval();
const sf::Traces traces = jacobian.traces(0.7);  // .g = tr G, .gg = tr GG, .gtg = tr G'G
std::cout << feasible.lower << ' ' << jacobian.log_det(0.7) << ' ' << traces.gtg << '\n';
{
const sf::Weights small{sf::grid_neighbours(7, 7), sf::Style::Row};
const Eigen::VectorXcd values = sf::EigenvalueJacobian{small}.eigenvalues();

const sf::EigenvalueJacobian again{small, values};  // a real or a complex vector
const sf::EigenvalueJacobian alone{values};         // no W
{
struct RingJacobian {  // n units in a row-standardised ring, n even
  sf::Weights ring;

  sf::Weights weights() const { return ring; }
  sf::Interval interval() const { return {-1.0, 1.0}; }
  double log_det(double rho) const {
    const double n = static_cast<double>(ring.size());
    const double root = 1 + std::sqrt(1 - rho * rho);
    return n * std::log(root / 2) + 2 * std::log1p(-std::pow(rho / root, n));
  }
};
static_assert(sf::LogJacobian<RingJacobian>);
}}}}
void large_data() {
{
const sf::Table data = sf::read_csv("baltimore.csv");
const sf::Design design{"log(PRICE) ~ NBATH + AGE + log(SQFT)", data};
const sf::Sites sites{data, "X", "Y"};
const auto fit = sf::Geostat{design, sites, {.approximation = sf::Vecchia{.neighbours = 30}}}.fit();
std::cout << fit.approximation_text() << '\n';  // what was used; the summary prints it too
{
const auto blocks = sf::Geostat{design, sites, {.approximation = sf::LocalBlocks{.size = 50}}}.fit();
const auto by_area = sf::Geostat{design, sites, {.approximation = sf::LocalBlocks{.column = "AREA"}}}.fit();
{
const sf::Neighbourhood near{.rule = sf::NeighbourRule::Distance, .size = 40};
const sf::Prediction kriged = fit.predict(data, {.neighbourhood = near});
std::cout << fit.cross_validate({.neighbourhood = near}).root_mean_squared_error() << '\n';
{
const sf::ProgressCallback report = [](const sf::Progress& progress) {
  std::cout << progress.stage << ' ' << progress.done << '\n';
  return true;  // false cancels: the call then throws sf::Cancelled
};
const auto watched = sf::Geostat{design, sites, {.approximation = sf::Vecchia{}, .progress = report}}.fit();
}}}}}
void output() {
{
const sf::Table data = sf::read_csv("columbus.csv");
const sf::Weights w{sf::read_gal("columbus.gal"), sf::Style::Row};
const sf::Design design{"CRIME ~ INC + HOVAL", data};
const sf::SarLagFit lag = sf::SarLag{design, w}.fit();
std::cout << lag;
{
const sf::Table coefficients = lag.coefficient_table().to_table();
std::cout << sf::to_latex(coefficients, {.digits = 3});
sf::write_csv("impacts.csv", lag.impacts().to_table());
{
const sf::SarErrorFit error = sf::SarError{design, w}.fit();
std::cout << sf::to_markdown(sf::side_by_side({{"ols", lag.ols()}, {"lag", lag}, {"error", error}}));
}}}}
void plots() {
{
const sf::Features tracts = sf::read_shapefile("columbus.shp");
const sf::Weights w{sf::contiguity_neighbours(tracts, sf::Contiguity::Queen), sf::Style::Row};
const sf::SarLagFit lag = sf::SarLag{sf::Design{"CRIME ~ INC + HOVAL", tracts.table()}, w}.fit();
sf::write_svg("diagnostics.svg", sf::diagnostic_plots(lag));

const sf::Plot map = sf::map_plot(tracts, lag.residuals(),
                                  {.plot = {.title = "Residuals"}, .links = w.neighbours(), .diverging = true});
const sf::Plot moran = sf::moran_plot(tracts.table().numbers("CRIME"), w, {.x_label = "Crime"});
sf::write_svg("both.svg", sf::panels({map, moran}));
{
const sf::Table sales = sf::read_csv("baltimore.csv");
const sf::Sites houses{sales, "X", "Y"};
const sf::GeostatFit fit = sf::Geostat{sf::Design{"log(PRICE) ~ 1", sales}, houses}.fit();
sf::write_svg("semivariogram.svg", sf::semivariogram_plot(fit));

const sf::Table grid = sf::read_csv("grid.csv");
sf::write_svg("kriged.svg", sf::kriging_plot(houses.alike(grid), fit.predict(grid), {.marks = houses}));
}}}
void semivariograms() {
{
const sf::Table data = sf::read_csv("baltimore.csv");
const sf::Design design{"log(PRICE) ~ NBATH + AGE + log(SQFT)", data};
const sf::Sites sites{data, "X", "Y"};
const sf::Semivariogram empirical = sf::semivariogram(design, sites);
std::cout << empirical.to_table();  // lower, upper, pairs, distance, semivariance
{
const sf::Semivariogram east_west = sf::semivariogram(design, sites, {.direction = 0.0});
const sf::Semivariogram north_south = sf::semivariogram(design, sites, {.direction = std::numbers::pi / 2});
const sf::SemivariogramCloud cloud = sf::semivariogram_cloud(design, sites, {.cutoff = 10.0});
{
const auto wls = sf::Geostat{design, sites, {.method = sf::Estimation::SemivariogramWls,
                                             .semivariogram = {.weights = sf::WlsWeights::Pairs, .bins = 20}}}.fit();
const auto composite = sf::Geostat{design, sites, {.method = sf::Estimation::CompositeLikelihood}}.fit();
std::cout << wls.loss() << ' ' << composite.parameters().range << '\n';
}}}}
void simulation() {
{
sf::RandomStream random{2024};
const sf::Weights w{sf::grid_neighbours(20, 20), sf::Style::Row};
const Eigen::MatrixXd x = random.normal_matrix(w.size(), 2);
const Eigen::VectorXd trend = x * Eigen::Vector2d{1.0, -2.0};
const Eigen::VectorXd noise = random.normal_vector(w.size());
{
const sf::SarGenerator generator{w, 0.7};
const Eigen::VectorXd lagged = generator.apply(trend + noise);  // a vector or a matrix
const Eigen::MatrixXd inverse = generator.inverse();            // dense, n x n
{
const sf::PowerSeries series{w, 0.7, noise, {.order = 250, .tolerance = 1e-10}};
std::cout << series.converged() << ' ' << series.last_power() << '\n';
const Eigen::MatrixXd sum = series.sum();  // throws unless it converged; partial_sum() does not
{
const sf::ArealGenerator sac{w, {.rho = 0.5, .lambda = 0.3, .sigma2 = 2.0}};
const Eigen::VectorXd y = sac.draw(trend, random);
const Eigen::VectorXd from_my_noise = sac.apply(trend, noise);
{
const Eigen::MatrixXd white = sf::whiten(random.normal_matrix(w.size(), 100), w);
{
const sf::SarLag model{sf::Design{y, x}, w};
const sf::SarLagFit fit = model.fit();
const sf::SarLagFit replicate = model.fit(sf::simulate(fit, random));
{
const sf::Sites sites{random.uniform_vector(400).reshaped(200, 2)};
const sf::FieldGenerator field{sites, sf::Covariance::Matern,
                               {.partial_sill = 1.0, .nugget = 0.1, .range = 0.2, .shape = 1.5}};
const Eigen::VectorXd z = field.draw(random);
{
const sf::GeostatFit kriging = sf::Geostat{sf::Design{z, Eigen::VectorXd::Ones(200)}, sites}.fit();
const sf::Sites targets{random.uniform_vector(100).reshaped(50, 2)};
const sf::ConditionalGenerator conditional{kriging, Eigen::VectorXd::Ones(50), targets,
                                           {.predictand = sf::Predictand::Signal}};
const Eigen::VectorXd surface = conditional.draw(random);
}}}}}}}}}
void spatial_files() {
{
sf::Features all = sf::read_shapefile("columbus.shp");
for (const std::string& warning : all.warnings()) std::cerr << warning << '\n';
all.set_id("POLYID").add("area", all.polygons().areas());

const Eigen::VectorXd& income = all.table().numbers("INC");
sf::Features kept = all.filter([&](sf::Index row) { return income[row] > 8.0; });
kept.add("to_centre", kept.sites().distances_to(Eigen::Vector2d{8.6, 12.0}));

const sf::Neighbours queen = sf::contiguity_neighbours(kept, sf::Contiguity::Queen);
sf::write_csv("kept.csv", kept.table());
{
const sf::Table data = sf::read_csv("columbus.csv");
const sf::Neighbours inverse = sf::read_gwt("columbus_k4.gwt", sf::GwtValues::Inverse, {.ids = data.labels("POLYID")});

sf::write_gal("links.gal", sf::binary(inverse));
sf::write_gwt("base.gwt", inverse);
const sf::Weights w{inverse, sf::Style::Row};
sf::write_matrix_market("styled.mtx", inverse.with_links_of(sf::Neighbours{w.matrix()}));  // W, not B
}}}
void studies() {
{
const sf::Weights w{sf::grid_neighbours(30, 30), sf::Style::Row};
const Eigen::MatrixXd x = sf::RandomStream{42}.normal_matrix(900, 2);
const Eigen::VectorXd trend = x * Eigen::Vector2d{1.0, -1.0};
const sf::SarGenerator generator{w, 0.7};
const sf::SarLag model{sf::Design{trend, x}, w};

const auto replicate = [&](sf::RandomStream& random) -> std::vector<sf::Estimate> {
  const sf::SarLagFit fit = model.fit(generator.apply(trend + random.normal_vector(900)));
  return {{fit.rho(), fit.rho_standard_error()}, {fit.sigma2()}};
};
const sf::Study study{{{"rho", 0.7}, {"sigma2", 1.0}}, replicate, {.replicates = 10'000}};
const sf::StudyResult result = study.run();
std::cout << result << result.performance("rho").coverage.value;
{
const sf::SarLagFit fit = model.fit(generator.apply(trend + sf::RandomStream{}.normal_vector(900)));
const sf::Bootstrap resampled = sf::bootstrap(fit, {.replicates = 2000});   // any areal or geostatistical fit
std::cout << resampled << resampled.confidence_intervals(0.9);

const auto multiplier = [](const sf::SarLagFit& f) { return std::vector<sf::Estimate>{{1 / (1 - f.rho())}}; };
const sf::Bootstrap own{sf::bootstrap_study(fit, {"multiplier"}, multiplier).run()};
}}}
void weights() {
{
const sf::Table data = sf::read_csv("columbus.csv", {.id = "POLYID"});
const sf::Neighbours neighbours = sf::read_gal("columbus.gal").aligned_to(data.ids());
const sf::Weights w{neighbours, sf::Style::Row};
std::cout << sf::summary(w);
const Eigen::VectorXd crime_nearby = w.lag(data.numbers("CRIME"));  // a matrix works too
{
const sf::Features tracts = sf::read_shapefile("columbus.shp");
const sf::Neighbours queen = sf::contiguity_neighbours(tracts, sf::Contiguity::Queen, {.snap = 1e-4});
const sf::Neighbours second = sf::higher_order(queen, 2, {.cumulative = true});

const sf::Sites sites{data, "X", "Y"};  // or {data, "lon", "lat", sf::Sphere{}}: great circles, in km
const sf::Neighbours nearest = sf::nearest_neighbours(sites, 6, {.symmetric = true});
const sf::Neighbours inverse = sf::band_neighbours(sites, sf::connecting_distance(sites), {.power = 1});
const sf::Neighbours smooth = sf::kernel_neighbours(sites, sf::WeightKernel::Tricube, {.window = 0.2});

const sf::Neighbours torus = sf::grid_neighbours(30, 30, {.links = sf::GridLinks::Queen, .torus = true});
const sf::Neighbours trade{3, {{0, 1, 2.5}, {1, 2, 0.5}, {2, 0, 1.0}}};  // from, to, value
const sf::Weights own{Eigen::MatrixXd{{0, 1}, {2, 0}}, sf::Style::Raw};  // dense or sparse
{
const sf::Weights close{sf::band_neighbours(sites, 2.5), sf::Style::Row, sf::Islands::ZeroLag};
const std::vector<sf::Index> alone = close.islands();
}}}}

int main() {
  sf::Table grid;  // The page on plots reads this file.
  grid.add("X", Eigen::Vector4d{880, 960, 880, 960}).add("Y", Eigen::Vector4d{520, 520, 570, 570});
  sf::write_csv("grid.csv", grid);
  areal_models();
  dependence_tests();
  files();
  geostatistics();
  jacobians();
  large_data();
  output();
  plots();
  semivariograms();
  simulation();
  spatial_files();
  studies();
  weights();
}
