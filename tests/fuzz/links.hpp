/// What the fuzz targets of the weights formats share.
#pragma once

#include <concepts>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

#include <spatialfit/core/error.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace sf = spatialfit;

/// Any bytes are refused with a FileError or read; and what is then written is read back the same.
/// `parse(bytes, known)` gets the first reading as `known` the second time.
template <std::invocable<std::string_view, const sf::Neighbours*> Parse, std::invocable<const sf::Neighbours&> Write>
void check_round_trip(const std::uint8_t* data, std::size_t size, Parse parse, Write write) {
  std::optional<sf::Neighbours> first;
  try {
    first = parse({reinterpret_cast<const char*>(data), size}, nullptr);
  } catch (const sf::FileError&) {
    return;
  }
  std::string text;
  try {
    text = write(*first);
  } catch (const sf::InvalidArgument&) {  // a quoted id that the format cannot hold
    return;
  }
  const sf::Neighbours second = parse(text, &*first);
  if (second.size() != first->size() || second.ids() != first->ids()) std::abort();
  if (second.size() > 0 && (second.matrix() - first->matrix()).cwiseAbs().sum() != 0.0) std::abort();
}
