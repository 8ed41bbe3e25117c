// fluxmap._native. Answers cross as the command line's JSON, which the package turns into arrays,
// so the module does not depend on NumPy's version.

#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "api/mixed_levels.h"
#include "fluxmap/case.h"
#include "python/host_call.h"

namespace fluxmap::python {

namespace py = pybind11;

namespace {

using Path = std::filesystem::path;
using SettingPairs = std::vector<std::pair<std::string, std::string>>;

std::vector<Setting> settings_of(const SettingPairs& pairs) {
  std::vector<Setting> settings;
  for (const auto& [name, value] : pairs) settings.emplace_back(name, value);
  return settings;
}

/// A file's name or a program's output need not be UTF-8.
py::object text_of(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "replace");
}

void translate_exception(std::exception_ptr thrown) {
  const auto raise = [](const char* name, const auto&... arguments) {
    const py::object error = py::module_::import("fluxmap._errors").attr(name)(arguments...);
    PyErr_SetObject(py::type::handle_of(error).ptr(), error.ptr());
  };
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InputError& error) {
    const auto& [file, line, key] = error.origin();
    raise("from_library", text_of(error.cause()), text_of(file), line, text_of(key));
  } catch (const SimulationError& error) {
    raise("SimulationError", text_of(error.what()));
  }
}

/// A Python function as a model. It gets the design as a list, and returns either each output's
/// name, values and whether it is a list, or why it has failed.
class PythonModel : public Model {
 public:
  PythonModel(py::handle function, double accuracy, double noise, HostCall& call)
      : function_(function), accuracy_(accuracy), noise_(noise), call_(&call) {}

  Evaluation evaluate(std::span<const double> design, const Request& /*request*/) override {
    Evaluation evaluation;
    const bool has_answered = call_->call_back([&] {
      const py::object answer = function_(std::vector(design.begin(), design.end()));
      if (py::isinstance<py::str>(answer)) {
        evaluation.failure = answer.cast<std::string>();
        return;
      }
      for (const py::handle item : answer) {
        auto [name, values, is_list] =
            item.cast<std::tuple<std::string, std::vector<double>, bool>>();
        evaluation.outputs.push_back({std::move(name), std::move(values), is_list});
      }
    });
    if (!has_answered) throw Interrupted();
    return evaluation;
  }
  [[nodiscard]] double accuracy() const override { return accuracy_; }
  [[nodiscard]] double noise() const override { return noise_; }

 private:
  py::handle function_;
  double accuracy_, noise_;
  HostCall* call_;
};

Options with_listener(Options options, py::handle on_step, HostCall& call) {
  if (on_step.is_none()) return options;
  options.on_step = [on_step, &call](const Step& step) {
    call.call_back([&] {
      on_step(step.number, step.design, step.cost, step.violation, step.seconds,
              text_of(step.failure));
    });
  };
  return options;
}

Case parse(const std::string& text, const Path& file, const SettingPairs& settings) {
  return HostCall().perform([&] { return Case::parse(text, file, settings_of(settings)); });
}

Case with_settings(const Case& original, const SettingPairs& settings) {
  return HostCall().perform([&] {
    Case changed = original;
    changed.set(settings_of(settings));
    return changed;
  });
}

py::tuple arguments_of(const Case& study) {
  SettingPairs settings;
  for (const auto& [name, value] : study.settings()) settings.emplace_back(name, value);
  return py::make_tuple(py::bytes(study.text()), study.file(), settings);
}

std::string evaluate(const Case& study, const SettingPairs& settings, const std::string& model,
                     bool gradient, const std::optional<Path>& folder) {
  return HostCall().perform([&] {
    return to_json_text(
        study.evaluate(settings_of(settings), {model, gradient, folder.value_or("")}),
        study.variables());
  });
}

py::list sweep(const Case& study,
               const std::vector<std::pair<std::string, std::vector<double>>>& axes,
               const std::string& model, const std::optional<Path>& folder) {
  std::vector<Range> ranges;
  ranges.reserve(axes.size());
  for (const auto& [name, values] : axes)
    ranges.push_back({.name = name, .points = 0, .values = values});
  const auto work = [&] { return study.sweep(ranges, {model, folder.value_or("")}); };
  py::list points;
  for (const auto& [values, evaluation] : HostCall().perform(work)) {
    points.append(py::make_tuple(values, text_of(evaluation.failure.value_or("")),
                                 to_json_text(evaluation, {})));
  }
  return points;
}

py::tuple run(const Case& study, const std::vector<std::string>& levels,
              const std::optional<Path>& folder, py::handle on_step) {
  HostCall call;
  const RunOptions options{with_listener(study.options(), on_step, call), levels,
                           folder.value_or("")};
  Result result = call.attempt([&] { return study.run(options); });
  return py::make_tuple(std::move(result), call.kept_exception());
}

/// Each level is a case and the name of its model, or a function, its accuracy and its noise.
py::tuple solve(const MixedProblem& problem, const std::vector<py::tuple>& levels,
                py::handle on_step) {
  HostCall call;
  std::vector<MixedLevel> models;
  for (const py::tuple& level : levels) {
    if (py::isinstance<Case>(level[0])) {
      models.emplace_back(ModelOfCase{level[0].cast<Case>(), level[1].cast<std::string>()});
    } else {
      models.emplace_back(std::make_shared<PythonModel>(level[0].ptr(), level[1].cast<double>(),
                                                        level[2].cast<double>(), call));
    }
  }
  const Options options = with_listener(problem.options(), on_step, call);
  Result result = call.attempt([&] { return problem.solve(models, options); });
  return py::make_tuple(std::move(result), call.kept_exception());
}

void define_module(py::module_& module) {
  py::register_local_exception_translator(translate_exception);
  module.attr("version") = FLUXMAP_VERSION;
  module.def("set_jobs", &set_jobs).def("job_count", &job_count);
  module.def("find_case", [](const Path& name) { return Case::find(name); });

  py::class_<Variable>(module, "Variable")
      .def_readonly("name", &Variable::name)
      .def_readonly("min", &Variable::min)
      .def_readonly("max", &Variable::max)
      .def_readonly("start", &Variable::start)
      .def_readonly("integer", &Variable::integer)
      .def_readonly("values", &Variable::values)
      .def_readonly("unit", &Variable::unit);

  py::class_<Result>(module, "Result")
      .def("to_json", [](const Result& result, const std::vector<Variable>& variables) {
        return to_json_text(result, variables);
      });

  py::class_<Case>(module, "Case")
      .def(py::init(&parse))
      .def_static(
          "load",
          [](const Path& file, const SettingPairs& settings) {
            return HostCall().perform([&] { return Case::load(file, settings_of(settings)); });
          })
      .def("copy", [](const Case& study) { return study; })
      .def("with_settings", &with_settings)
      .def("arguments", &arguments_of)
      .def("title", &Case::title)
      .def("variables", &Case::variables, py::return_value_policy::copy)
      .def("levels", &Case::levels)
      .def("has_pictures", &Case::has_pictures)
      .def("evaluate", &evaluate)
      .def("sweep", &sweep)
      .def("run", &run)
      .def("report", [](const Case& study, const Result& result) {
        return text_of(HostCall().perform([&] { return study.report(result); }));
      });

  py::class_<MixedProblem>(module, "Problem")
      .def(py::init<std::string_view, const std::string&>())
      .def(py::init<const Case&>())
      .def("variables", &MixedProblem::variables, py::return_value_policy::copy)
      .def("solve", &solve);
}

}  // namespace
}  // namespace fluxmap::python

PYBIND11_MODULE(_native, module) { fluxmap::python::define_module(module); }
