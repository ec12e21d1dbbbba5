#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/covariance/detail/family.hpp>
#include <spatialfit/covariance/parameters.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit {

SPATIALFIT_INLINE void CovarianceValues::set(std::string_view name, double value) {
  if (name.find('|') != std::string_view::npos) {
    random[std::string{name}] = value;
    return;
  }
  const std::string folded = detail::fold_name(name);
  const Index number = !folded.empty() && detail::is_digit(folded.back()) ? folded.back() - '0' : 0;
  std::vector<std::string> names;
  for (const detail::NamedParameter& named : detail::named_parameters) {
    names.emplace_back(named.name);
    if (folded == detail::fold_name(named.name)) {
      this->*named.given = value;
      return;
    }
    const bool of_component = named.component_given != nullptr && number >= 1 && number <= detail::most_components;
    if (of_component && folded == detail::message(detail::fold_name(named.name), number)) {
      while (std::ssize(components) < number) components.emplace_back();
      components[number - 1].*named.component_given = value;
      return;
    }
  }
  for (const detail::NamedParameter& named : detail::latent_parameters) {
    names.emplace_back(named.name);
    if (folded != named.name) continue;
    this->*named.given = value;
    return;
  }
  throw InvalidArgument(detail::message(detail::quote(name), " is no parameter; ", detail::name_hint(name, names)));
}

}  // namespace spatialfit
