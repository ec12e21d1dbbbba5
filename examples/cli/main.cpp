/// The spatialfit program runs the library on one's own files, through its public interface alone.
#include <exception>
#include <iostream>
#include <new>

#include "areal_commands.hpp"
#include "point_commands.hpp"
#include "spelling.hpp"

namespace cli {
namespace {

void run(const Arguments& arguments) {
  check_output_paths(arguments);
  const std::string& command = arguments.command;
  const auto handler = command == "geostat"         ? run_geostat
                       : command == "semivariogram" ? run_semivariogram
                       : command == "weights"       ? run_weights
                       : command == "tests"         ? run_tests
                       : command == "compare"       ? run_compare
                                                    : run_areal_model;
  Report report{arguments.output};
  handler(arguments, report);
  report.print();
}

}  // namespace
}  // namespace cli

int main(int argc, char** argv) {
  try {
    cli::Arguments arguments;
    if (const std::optional<int> status = cli::parse_arguments(argc, argv, arguments)) return *status;
    cli::run(arguments);
    return 0;
  } catch (const std::bad_alloc&) {
    std::cerr << "spatialfit: out of memory\n";
  } catch (const spatialfit::Error& error) {
    std::cerr << "spatialfit: " << spatialfit::printable(error.message(cli::flag_spelling)) << '\n';
  } catch (const std::exception& error) {
    std::cerr << "spatialfit: " << spatialfit::printable(error.what()) << '\n';
  }
  return 1;
}
