/// A small panel with shuffled rows, and the dense matrices of its stacked form.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/panel/models.hpp>

#include "support/test.hpp"

namespace long_table {

inline constexpr Index units = 20;
inline constexpr Index periods = 4;

/// The row-standardised rook grid of 4 x 5 units.
[[nodiscard]] sf::Weights grid_links();
/// Three random directed links from each unit, row-standardised.
[[nodiscard]] sf::Weights directed_links();

/// The columns are unit, year, y, x1, x2, o and height, which is constant in time. The rows are stacked year by year.
[[nodiscard]] sf::Table stacked_table();
/// The rows of stacked_table() that make shuffled_table().
[[nodiscard]] std::vector<Index> shuffle();
[[nodiscard]] inline sf::Table shuffled_table() { return stacked_table().select(shuffle()); }

/// The Kronecker product.
[[nodiscard]] MatrixXd kronecker(const MatrixXd& a, const MatrixXd& b);

/// `model` is "lag", "error" or "sac", whose errors have the grid's weights whatever `w` is.
[[nodiscard]] sf::PanelFit fit_panel(const std::string& model, const std::string& formula, const sf::Table& table,
                                     const sf::Weights& w, const sf::PanelOptions& options);

}  // namespace long_table
