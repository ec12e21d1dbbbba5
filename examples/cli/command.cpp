#include <algorithm>
#include <iostream>
#include <utility>

#include "command.hpp"
#include "spelling.hpp"

namespace cli {
namespace {

/// This is the exit status after a faulty command line. Any other failure gives 1.
constexpr int usage_status = 2;

void check_command(const std::string& word, const std::vector<std::string>& commands) {
  if (word.starts_with('-') || std::find(commands.begin(), commands.end(), word) != commands.end()) return;
  throw CLI::ValidationError(quote(word) + " is no command; " + sf::suggest_name(word, commands));
}

std::vector<std::string> files_read(const CLI::App& command) {
  std::vector<std::string> paths;
  for (const CLI::Option* option : command.get_options()) {
    const std::string type = option->get_type_name();
    if (option->get_group() == "Output" || !(type.starts_with("FILE") || type.starts_with("SOURCE"))) continue;
    for (const std::string& value : option->results()) paths.push_back(bare_source(value));
  }
  return paths;
}

}  // namespace

Commands::Commands() : app_{"Spatial regression on your own files.", "spatialfit"} {
  app_.set_version_flag("--version", "spatialfit " + std::to_string(SPATIALFIT_VERSION_MAJOR) + '.' +
                                         std::to_string(SPATIALFIT_VERSION_MINOR) + '.' +
                                         std::to_string(SPATIALFIT_VERSION_PATCH));
  app_.require_subcommand(0, 1);
  app_.failure_message([](const CLI::App*, const CLI::Error& error) {
    return std::string{"spatialfit: "} + error.what() + "\nSee --help.\n";
  });
}

CLI::App& Commands::add(const std::string& name, const std::string& group, const std::string& help, Handler handler) {
  names_.push_back(name);
  handlers_.push_back(std::move(handler));
  return *app_.add_subcommand(name, help)->group(group);
}

int Commands::run(int argc, const char* const* argv) {
  // A command would inherit a footer that was set before it was added.
  app_.footer(R"(Examples:
  spatialfit lag --data columbus.csv --weights columbus.gal --formula "CRIME ~ INC + HOVAL"
  spatialfit error --data tracts.shp --weights queen --formula "log(price) ~ rooms" --plot fit.svg
  spatialfit geostat --data wells.csv --coords x,y --formula "z ~ depth" --predict grid.csv --output kriged.csv

spatialfit COMMAND --help lists the options of a command.)");
  try {
    if (argc > 1) check_command(argv[1], names_);
    app_.parse(argc, argv);
    if (app_.get_subcommands().empty()) {
      std::cerr << app_.help();
      return usage_status;
    }
  } catch (const CLI::ParseError& error) {
    return app_.exit(error) == 0 ? 0 : usage_status;
  }
  const CLI::App& command = *app_.get_subcommands().front();
  arguments_.command = command.get_name();
  check_output_paths(arguments_.output, files_read(command));
  Report report{arguments_.output};
  try {
    handlers_[std::find(names_.begin(), names_.end(), arguments_.command) - names_.begin()](arguments_, report);
  } catch (const sf::Error& error) {
    report.print_warnings(in_command_terms(error));
    throw;
  }
  report.print();
  return 0;
}

}  // namespace cli
