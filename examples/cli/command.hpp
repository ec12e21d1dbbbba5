/// A family of commands is one file with one function, which main() lists. The function adds each command with its
/// handler, and then the command's options: the shared groups, which fill Arguments, and any of its own.
///
///     void add_my_commands(Commands& commands) {
///       const auto own = std::make_shared<MyArguments>();
///       CLI::App& command = commands.add("mine", "Areal data", "What it does",
///                                        [own](const Arguments& shared, Report& out) { run(shared, *own, out); });
///       add_data_options(command, commands.arguments().data, true);
///       command.add_flag("--flag", own->flag, "What it changes");
///       add_output_options(command, commands.arguments().output, "the fitted values", "");
///     }
///
/// An option of the type name FILE or SOURCE names a file that is read, which --output and --plot may not overwrite.
/// The program is compiled as one unit, so names must differ between files even in unnamed namespaces.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "input.hpp"
#include "options.hpp"
#include "output.hpp"
#include "weights_input.hpp"

namespace cli {

/// These are the values of the option groups that commands share.
struct Arguments {
  std::string command;
  DataArguments data;
  WeightsArguments weights;
  OutputArguments output;
};

class Commands {
 public:
  using Handler = std::function<void(const Arguments&, Report&)>;

  Commands();

  /// Adds a command, which --help lists under `group`. The handler is kept as long as the options are.
  CLI::App& add(const std::string& name, const std::string& group, const std::string& help, Handler handler);

  [[nodiscard]] Arguments& arguments() { return arguments_; }

  /// Runs the command that the words ask for, or prints help or what is wrong with them. Returns the exit status.
  [[nodiscard]] int run(int argc, const char* const* argv);

 private:
  CLI::App app_;
  Arguments arguments_;
  std::vector<std::string> names_;
  std::vector<Handler> handlers_;
};

void add_areal_commands(Commands& commands);
void add_moment_commands(Commands& commands);
void add_dependence_commands(Commands& commands);
void add_local_commands(Commands& commands);
void add_panel_commands(Commands& commands);
void add_weights_commands(Commands& commands);
void add_point_commands(Commands& commands);
void add_latent_commands(Commands& commands);

}  // namespace cli
