/// Turns the option LocalBlocks into a plan of blocks.
#pragma once

#include <cstdint>
#include <memory>

#include <spatialfit/geostat/detail/model/inputs.hpp>
#include <spatialfit/geostat/detail/solvers/block_plan.hpp>

namespace spatialfit::detail {

/// Throws on options that contradict each other or the data.
[[nodiscard]] std::shared_ptr<const BlockPlan> plan_local_blocks(const GeostatInputs& inputs,
                                                                 const LocalBlocks& options);

/// A number that identifies the division into blocks, whatever their labels.
[[nodiscard]] std::uint64_t block_signature(const BlockPlan& plan);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/local_blocks.ipp>
#endif
