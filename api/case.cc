#include "fluxmap/case.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "api/case_state.h"
#include "core/text/text_file.h"
#include "study/case_model.h"
#include "study/commands/catalogue.h"
#include "study/report/json.h"

namespace fluxmap {
namespace {

std::vector<study::Override> overrides_of(const std::vector<Setting>& settings) {
  std::vector<study::Override> overrides;
  overrides.reserve(settings.size());
  for (const auto& [name, value] : settings) overrides.push_back({name, value});
  return overrides;
}

std::unique_ptr<Case::State> state_of(const Case::State::Study& unused) {
  // NOLINTNEXTLINE(modernize-make-unique): clang 14 cannot build an aggregate from parentheses
  return std::unique_ptr<Case::State>(new Case::State{unused, unused});
}

/// Nothing unless the text is a plain number that the variable takes. All else is left to the
/// reader of the case, which has the messages for it.
std::optional<double> plain_value(const Variable& variable, const std::string& text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool is_plain = error == std::errc() && *end == '\0' && std::isfinite(value) &&
                        (!variable.is_discrete() || variable.takes(value));
  return is_plain ? std::optional(value) : std::nullopt;
}

}  // namespace

Setting::Setting(std::string setting_name, std::string formula)
    : name(std::move(setting_name)), value(std::move(formula)) {}

Setting::Setting(std::string setting_name, double number)
    : Setting(std::move(setting_name), fmt::format("{}", number)) {
  if (!std::isfinite(number)) throw InputError({.key = name}, "the number must be finite");
}

Case::State::Study rebuilt(const study::Case& study, const std::vector<study::Override>& more) {
  auto [text, file, overrides] = study.case_source();
  overrides.insert(overrides.end(), more.begin(), more.end());
  return std::make_shared<study::Case>(text, file, overrides);
}

Case::State::Study Case::State::take_unused() {
  std::unique_lock lock(taking);
  if (unused) return std::exchange(unused, nullptr);
  lock.unlock();
  return rebuilt(*description);
}

std::filesystem::path Case::find(const std::string& name) { return study::find_case(name); }

Case Case::load(const std::string& name, const std::vector<Setting>& settings) {
  const std::filesystem::path file = find(name);
  return parse(read_text_file(file, {}), file, settings);
}

Case Case::parse(std::string_view text, const std::filesystem::path& file,
                 const std::vector<Setting>& settings) {
  return Case(state_of(std::make_shared<study::Case>(text, file, overrides_of(settings))));
}

Case::Case(std::unique_ptr<State> state) : state_(std::move(state)) {}
Case::Case(const Case& other) : state_(new State{other.state_->description}) {}
Case::Case(Case&& other) noexcept = default;
Case::~Case() = default;

Case& Case::operator=(Case other) noexcept {
  state_.swap(other.state_);
  return *this;
}

void Case::set(const std::vector<Setting>& settings) {
  auto [text, file, overrides] = state_->described().case_source();
  // A loop of settings would otherwise take ever longer.
  for (const auto& [name, value] : settings) {
    std::erase_if(overrides, [&name = name](const auto& earlier) { return earlier.name == name; });
    overrides.push_back({name, value});
  }
  state_ = state_of(std::make_shared<study::Case>(text, file, overrides));
}

const std::string& Case::text() const { return state_->described().case_source().text; }
const std::filesystem::path& Case::file() const { return state_->described().file(); }
const std::string& Case::title() const { return state_->described().title(); }
const std::vector<Variable>& Case::variables() const { return state_->described().variables(); }
const std::vector<std::string>& Case::levels() const { return state_->described().levels(); }
const Options& Case::options() const { return state_->described().options(); }

bool Case::has_pictures(const std::string& model) const {
  return state_->described().model(model)->traits().writes_pictures;
}

std::vector<Setting> Case::settings() const {
  std::vector<Setting> all;
  for (const study::Override& change : state_->described().case_source().overrides)
    all.emplace_back(change.name, change.value);
  return all;
}

Evaluation Case::evaluate(const std::vector<Setting>& settings,
                          const EvaluationOptions& options) const {
  std::map<std::string, double> values;
  std::vector<Setting> others;
  for (const Setting& setting : settings) {
    const auto variable = std::ranges::find(variables(), setting.name, &Variable::name);
    const auto value =
        variable != variables().end() ? plain_value(*variable, setting.value) : std::nullopt;
    values.erase(setting.name);
    if (value) values[setting.name] = *value;
    if (!value) others.push_back(setting);
  }

  const std::scoped_lock lock(state_->evaluating);
  if (!state_->warm || others != state_->warm_settings) {
    state_->warm =
        others.empty() ? state_->take_unused() : rebuilt(state_->described(), overrides_of(others));
    state_->warm_settings = others;
  }
  const study::Case& study = *state_->warm;
  std::vector<double> design;
  for (const Variable& variable : study.variables())
    design.push_back(values.contains(variable.name) ? values[variable.name] : variable.start);
  static_cast<void>(study.model(options.model)->check(design));
  make_output_folder(options.folder);
  Evaluation evaluation =
      study.evaluate_at(options.model, design,
                        {.gradient = options.gradient, .folder = options.folder, .errors = true});
  if (evaluation.failure) throw SimulationError(*evaluation.failure);
  return evaluation;
}

std::string to_json_text(const Evaluation& evaluation, std::span<const Variable> variables) {
  return study::to_text(study::to_json(evaluation, variables));
}

std::string to_json_text(const Result& result, std::span<const Variable> variables) {
  return study::to_text(study::to_json(result, variables));
}

}  // namespace fluxmap
