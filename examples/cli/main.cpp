/// The spatialfit program runs the library on one's own files, through its public interface alone.
#include <exception>
#include <iostream>
#include <new>

#include "command.hpp"
#include "spelling.hpp"

int main(int argc, char** argv) {
  try {
    cli::Commands commands;
    cli::add_areal_commands(commands);
    cli::add_moment_commands(commands);
    cli::add_dependence_commands(commands);
    cli::add_local_commands(commands);
    cli::add_weights_commands(commands);
    cli::add_panel_commands(commands);
    cli::add_point_commands(commands);
    cli::add_latent_commands(commands);
    return commands.run(argc, argv);
  } catch (const std::bad_alloc&) {
    std::cerr << "spatialfit: out of memory\n";
  } catch (const spatialfit::Error& error) {
    std::cerr << "spatialfit: " << cli::in_command_terms(error) << '\n';
  } catch (const std::exception& error) {
    std::cerr << "spatialfit: " << spatialfit::printable(error.what()) << '\n';
  }
  return 1;
}
