#pragma once

#include <ostream>

#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/study_text.hpp>
#include <spatialfit/report/table_formats.hpp>

namespace spatialfit {
namespace detail {

inline std::string study_heading(std::string_view title, const StudyResult& result) {
  return message(
      title, "\n\n",
      fact_line("Replicates", message(result.successes().size(), " used, ", result.failures().size(), " failed")),
      fact_line("Level", message(100 * result.level(), '%')), '\n');
}

}  // namespace detail

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const StudyResult& result) {
  return out << detail::study_heading("Monte Carlo study (mce: Monte Carlo error)", result) << result.to_table()
             << detail::warning_block(result.warnings());
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Bootstrap& bootstrap) {
  return out << detail::study_heading("Parametric bootstrap, with percentile intervals", bootstrap.study())
             << bootstrap.to_table() << detail::warning_block(bootstrap.warnings());
}

}  // namespace spatialfit
