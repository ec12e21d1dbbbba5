// Building neighbours and reading files.
#include <cmath>
#include <fstream>
#include <iomanip>
#include <sstream>

#include "bench/workloads.hpp"
#include "io/shapefile_bytes.hpp"

namespace bench {

/// About n quadrilaterals that tile a jittered grid.
static sf::Polygons tiling(Index n) {
  const Index side = std::lround(std::sqrt(static_cast<double>(n)));
  const Eigen::MatrixXd jitter = 0.4 * random_points((side + 1) * (side + 1));
  const auto corner = [&](Index row, Index column) -> sf::Vertex {
    const Index i = row * (side + 1) + column;
    return {static_cast<double>(column) + jitter(i, 0), static_cast<double>(row) + jitter(i, 1)};
  };
  sf::Polygons shapes;
  for (Index r = 0; r < side; ++r) {
    for (Index c = 0; c < side; ++c)
      shapes.add({{corner(r, c), corner(r, c + 1), corner(r + 1, c + 1), corner(r + 1, c)}});
  }
  return shapes;
}

static void write_geojson(const std::filesystem::path& path, const sf::Polygons& shapes) {
  std::ofstream file{path};
  file << std::setprecision(17) << R"({"type":"FeatureCollection","features":[)";
  for (Index i = 0; i < shapes.size(); ++i) {
    file << (i > 0 ? "," : "") << R"({"type":"Feature","properties":{},"geometry":{"type":"Polygon","coordinates":[[)";
    for (const sf::Vertex vertex : shapes.vertices(i)) file << '[' << vertex.x << ',' << vertex.y << "],";
    file << '[' << shapes.vertices(i).front().x << ',' << shapes.vertices(i).front().y << "]]]}}\n";
  }
  file << "]}\n";
}

/// With an id and a number for each shape.
static void write_shapefile(std::filesystem::path path, const sf::Polygons& shapes) {
  std::vector<std::string> records;
  std::vector<std::string> rows;
  for (Index i = 0; i < shapes.size(); ++i) {
    sf::Ring ring(shapes.vertices(i).begin(), shapes.vertices(i).end());
    ring.push_back(ring.front());
    records.push_back(esri::polygon({ring}));
    std::ostringstream row;
    row << " u" << std::setw(8) << std::left << i << std::setw(20) << std::setprecision(12) << ring.front().x;
    rows.push_back(row.str());
  }
  const esri::Shapes files{records};
  std::ofstream{path.replace_extension("shp"), std::ios::binary} << files.shp;
  std::ofstream{path.replace_extension("shx"), std::ios::binary} << files.shx;
  std::ofstream{path.replace_extension("dbf"), std::ios::binary} << esri::dbf({{"ID", 'C', 9}, {"X", 'N', 20}}, rows);
}

void build_weights(const Request& request) {
  const auto report_links = [](const sf::Neighbours& built) {
    report("links", static_cast<double>(built.link_count()));
  };
  if (request.variant == "contiguity") {
    const sf::Polygons shapes = tiling(request.n);
    if (request.share) write_geojson(request.folder / "shapes.geojson", shapes);
    return report_links(timed([&] { return sf::contiguity_neighbours(shapes, sf::Contiguity::Queen); }));
  }
  const sf::Sites sites{random_points(request.n)};
  const double reach = 1.6 / std::sqrt(static_cast<double>(request.n));  // about eight neighbours
  report_links(timed(
      [&] { return request.variant == "knn" ? sf::nearest_neighbours(sites, 6) : sf::band_neighbours(sites, reach); }));
}

void read_file(const Request& request) {
  const std::filesystem::path path = request.folder / ("file." + request.variant);
  Index rows = 0;
  if (request.variant == "csv") {
    sf::write_csv(path, covariates(request.n));
    rows = timed([&] { return sf::read_csv(path).rows(); });
  } else if (request.variant == "geojson") {
    write_geojson(path, tiling(request.n));
    rows = timed([&] { return sf::read_geojson(path).polygons().size(); });
  } else if (request.variant == "shp" || request.variant == "dbf") {
    write_shapefile(path, tiling(request.n));
    rows = timed([&] {
      return request.variant == "dbf" ? sf::read_dbf(path).rows() : sf::read_shapefile(path).polygons().size();
    });
  } else if (request.variant == "gal") {
    sf::write_gal(path, graph(request));
    rows = timed([&] { return sf::read_gal(path).size(); });
  } else if (request.variant == "gwt") {
    sf::write_gwt(path, graph(request));
    rows = timed([&] { return sf::read_gwt(path, sf::GwtValues::AsGiven).size(); });
  } else {
    sf::write_matrix_market(path, graph(request));
    rows = timed([&] { return sf::read_matrix_market(path).size(); });
  }
  report("rows", static_cast<double>(rows));
}

}  // namespace bench
