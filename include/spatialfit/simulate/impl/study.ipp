#pragma once

#include <algorithm>
#include <cmath>
#include <exception>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/data/detail/path_text.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/simulate/detail/checkpoint.hpp>
#include <spatialfit/simulate/study.hpp>

namespace spatialfit {
namespace detail {
namespace study {

inline std::vector<double> to_fields(const std::vector<Estimate>& estimates, const std::vector<Quantity>& quantities) {
  if (estimates.size() != quantities.size()) {
    throw InvalidArgument(message("it gave ", estimates.size(), " estimates for ", quantities.size(), " quantities"));
  }
  std::vector<double> fields;
  fields.reserve(fields_per_estimate * estimates.size());
  for (Index q = 0; q < std::ssize(estimates); ++q) {
    const Estimate& estimate = estimates[q];
    check_finite("the estimate", quantities[q].name, estimate.value);
    const Interval ends = estimate.interval.value_or(Interval{nan, nan});
    fields.insert(fields.end(), {estimate.value, estimate.standard_error.value_or(nan), ends.lower, ends.upper,
                                 estimate.p_value.value_or(nan)});
  }
  return fields;
}

inline Outcome run_replicate(const Study& study, Index replicate) {
  const SerialScope serial;  // The caller's own Eigen products must round alike on any thread, too.
  RandomStream random{study.options().seed, static_cast<std::uint64_t>(replicate)};
  try {
    return {.replicate = replicate, .fields = to_fields(study.replicate()(random, replicate), study.quantities())};
  } catch (const Cancelled&) {
    throw;
  } catch (const std::exception& error) {
    std::string text = error.what();
    for (char& c : text) c = c == '\n' || c == '\r' ? ' ' : c;
    return {.replicate = replicate, .failure = text};
  } catch (...) {
    return {.replicate = replicate, .failure = "an exception that is not a std::exception"};
  }
}

/// A header cannot tell that the function or its data changed, so one stored success is run again.
inline void check_reproduces(const Study& study, const std::vector<Outcome>& stored) {
  constexpr double tolerance = 1e-5;  // It admits another compiler or processor. Its unit is the value or its error.
  const auto first = std::find_if(stored.begin(), stored.end(), [](const Outcome& each) { return !each.failure; });
  if (first == stored.end()) return;
  const Outcome again = run_replicate(study, first->replicate);
  for (Index i = 0; i < std::ssize(first->fields); i += fields_per_estimate) {
    const double scale = std::fmax(std::abs(first->fields[i]), first->fields[i + 1]);
    if (!again.failure && std::abs(again.fields[i] - first->fields[i]) <= tolerance * scale) continue;
    throw FileError(message(path_text(study.options().checkpoint),
                            ": the checkpoint belongs to another study: replicate ", first->replicate, " gave ",
                            study.quantities()[i / fields_per_estimate].name, " = ", first->fields[i],
                            " and now gives ", again.failure.value_or(""),
                            again.failure ? "" : number_text(again.fields[i]), "; give this study another file"));
  }
}

}  // namespace study

SPATIALFIT_INLINE void run_replicates(const Study& study, const std::vector<Index>& replicates,
                                      const std::function<void(Outcome)>& keep) {
  std::optional<SerialScope> serial;
  if (!study.options().parallel) serial.emplace();
  parallel_for(std::ssize(replicates), [&](Index i) { keep(study::run_replicate(study, replicates[i])); });
}

struct StudyLedger::State {
  const Study& study;
  std::vector<Outcome> outcomes;
  std::optional<CheckpointFile> file{};
  std::optional<ProgressCounter> progress{};
  std::vector<std::string> warnings{};

  explicit State(const Study& of) : study{of}, outcomes(of.options().replicates) {}

  /// Returns the number of replicates that the checkpoint spares.
  Index resume() {
    const StudyOptions& options = study.options();
    file.emplace(options.checkpoint, checkpoint_header(options.name, options.seed, study.quantities()),
                 std::ssize(study.quantities()));
    CheckpointRecords stored = std::move(file->stored());
    study::check_reproduces(study, stored.outcomes);
    if (stored.damaged > 0) {
      warnings.push_back(message("the checkpoint has ", stored.damaged,
                                 " incomplete or damaged line(s); their replicates were run again"));
    }
    Index spared = 0;
    for (Outcome& outcome : stored.outcomes) {
      if (outcome.replicate >= options.replicates || outcomes[outcome.replicate].finished()) continue;
      outcomes[outcome.replicate] = std::move(outcome);
      ++spared;
    }
    return spared;
  }
};

SPATIALFIT_INLINE StudyLedger::StudyLedger(const Study& study, bool owner) : state_{std::make_unique<State>(study)} {
  if (!owner) return;
  const Index spared = study.options().checkpoint.empty() ? 0 : state_->resume();
  state_->progress.emplace(study.options().progress, "the study", study.options().replicates).advance(spared);
}

SPATIALFIT_INLINE StudyLedger::~StudyLedger() = default;

SPATIALFIT_INLINE std::vector<Index> StudyLedger::pending() const {
  std::vector<Index> replicates;
  for (Index i = 0; i < std::ssize(state_->outcomes); ++i) {
    if (!state_->outcomes[i].finished()) replicates.push_back(i);
  }
  return replicates;
}

SPATIALFIT_INLINE std::string StudyLedger::records() const {
  std::string lines;
  for (const Outcome& outcome : state_->outcomes) {
    if (outcome.finished()) lines += checkpoint_line(outcome);
  }
  return lines;
}

SPATIALFIT_INLINE void StudyLedger::keep(Outcome outcome) {
  if (state_->file) state_->file->append(outcome);
  state_->outcomes[outcome.replicate] = std::move(outcome);
  if (state_->progress) state_->progress->advance();
}

SPATIALFIT_INLINE void StudyLedger::keep_records(std::string_view lines) {
  CheckpointRecords records = parse_records(lines, std::ssize(state_->study.quantities()));
  for (Outcome& outcome : records.outcomes) keep(std::move(outcome));
}

SPATIALFIT_INLINE StudyResult StudyLedger::result() const {
  if (const std::vector<Index> missing = pending(); !missing.empty()) {
    throw Error(message("Study: replicate ", missing.front(), " has no outcome; its record was lost or damaged"));
  }
  return {state_->study.quantities(), state_->study.options().level, state_->outcomes, state_->warnings};
}

}  // namespace detail

SPATIALFIT_INLINE Study::Study(std::vector<Quantity> quantities, Replicate replicate, StudyOptions options)
    : quantities_{std::move(quantities)}, replicate_{std::move(replicate)}, options_{std::move(options)} {
  detail::check_at_least("Study", "the number of quantities", std::ssize(quantities_), 1);
  detail::check_at_least("Study", "replicates", options_.replicates, 1);
  detail::check_level("Study", "level", options_.level);
  detail::check_dense_fits("Study", options_.replicates, detail::fields_per_estimate * (std::ssize(quantities_) + 2), 3,
                           "ask for fewer replicates");
  if (!replicate_) throw InvalidArgument("Study: the replicate function is empty");
  detail::NameIndex names;
  for (const Quantity& quantity : quantities_) {
    if (!names.add(quantity.name)) {
      throw InvalidArgument(detail::message("Study: two quantities are named ", detail::quote(quantity.name)));
    }
    detail::check_finite("Study", "the truth of " + quantity.name, quantity.truth.value_or(0.0));
    detail::check_finite("Study", "the null value of " + quantity.name, quantity.null_value);
  }
}

SPATIALFIT_INLINE Study::Study(std::vector<Quantity> quantities,
                               const std::function<std::vector<Estimate>(RandomStream&)>& replicate,
                               StudyOptions options)
    : Study{std::move(quantities),
            replicate ? Replicate{[replicate](RandomStream& random, Index) { return replicate(random); }} : Replicate{},
            std::move(options)} {}

SPATIALFIT_INLINE StudyResult Study::run() const {
  detail::StudyLedger ledger{*this, true};
  detail::run_replicates(*this, ledger.pending(), [&](detail::Outcome outcome) { ledger.keep(std::move(outcome)); });
  return ledger.result();
}

}  // namespace spatialfit
