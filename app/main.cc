#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "app/commands.h"
#include "app/printing.h"
#include "core/system/blas_threads.h"
#include "core/system/interrupt.h"
#include "core/system/parallel.h"
#include "core/text/spelling.h"
#include "fem/parallel/ranks.h"
#include "study/architectures/architecture.h"
#include "study/distributed/dispatcher.h"
#include "study/input/reference.h"
#include "study/input/solve_text.h"
#include "study/report/json.h"

namespace fluxmap::app {
namespace {

using Action = Exit (*)(const Arguments&);

Exit print_keys(const Arguments& arguments) {
  fmt::print("{}", arguments.json ? study::to_text({{"markdown", study::key_reference()}})
                                  : study::key_reference());
  return Exit::success;
}

void add_solve_key(CLI::App* command, const std::string& name, Arguments& arguments) {
  const study::Key& key = *std::ranges::find(study::solve_section().keys, name, &study::Key::name);
  command
      ->add_option_function<std::string>(
          "--" + name,
          [name, &arguments](const std::string& value) { arguments.solve_keys[name] = value; },
          key.help)
      ->check(CLI::IsMember(key.choices));
}

void add_search_options(CLI::App* command, Arguments& arguments) {
  for (const char* key : {"architecture", "metric", "step"}) add_solve_key(command, key, arguments);
  command->add_option("--levels", arguments.levels, "Models, finest first, as a,b")
      ->delimiter(',')
      ->allow_extra_args(false);
  command->add_option("--max-fine", arguments.max_fine, "The most evaluations of the finest model")
      ->check(CLI::Range(1, 100'000'000));
  command
      ->add_option("--tolerance", arguments.tolerance,
                   "Relative, for constraints, targets and steps")
      ->check(CLI::Range(1e-14, 0.5));
  command->add_option("--seed", arguments.seed, "Of the global search");
}

/// Declares the commands and their flags. Parsing fills `arguments` and picks `action`.
void declare_commands(CLI::App& program, Arguments& arguments, Action& action) {
  const auto add = [&](const char* name, const char* help, Action chosen) {
    CLI::App* command =
        program.add_subcommand(name, help)->callback([&action, chosen] { action = chosen; });
    command->add_flag("--json")->description("Print one JSON document and nothing else");
    return command;
  };
  const auto add_jobs = [](CLI::App* command) {
    command->add_option_function<int>("--jobs", set_jobs, "Simulations at once. Default: all cores")
        ->check(CLI::Range(1, 4096));
    return command;
  };
  const auto add_for_case = [&](const char* name, const char* help, Action chosen) {
    CLI::App* command = add(name, help, chosen);
    command->add_option("CASE", arguments.case_name, "A shipped name, a folder or a .toml file")
        ->required();
    add_jobs(command);
    command
        ->add_option("--set", arguments.settings,
                     "name=value: a start, a parameter or a dotted key")
        ->allow_extra_args(false);
    return command;
  };
  add("list", "List the shipped cases and the methods", list);

  CLI::App* command = add_for_case("eval", "Evaluate one model at one design", eval);
  command->add_option("--model", arguments.model, "Default: the finest");
  command->add_flag("--gradient", arguments.gradient, "Also give the derivatives by the variables");
  command->add_option("--out", arguments.out,
                      "A folder for the field as VTU and SVG, or the waveforms as CSV and SVG");
  command->footer("Example: fluxmap eval epe1 --set x1=8 --set models.fine.accuracy=1e-5");

  command = add_for_case("run", "Optimise", run);
  command->add_option("--method", arguments.method, "See `list`. Default: auto");
  add_search_options(command, arguments);
  command
      ->add_option("--starts", arguments.starts, "So many local searches, of which the best counts")
      ->check(CLI::Range(1, 10'000));
  command->add_option(
      "--out", arguments.out,
      "A folder for the result, the report and the journal. The same one again resumes");
  command->footer("Example: fluxmap run epe3b --method mm --out runs/first");

  command = add_for_case("compare", "Run several methods, and set them beside the published table",
                         compare);
  command
      ->add_option("--methods", arguments.methods, "As a,b,c. Default: the case's [[comparison]]")
      ->delimiter(',')
      ->allow_extra_args(false);
  add_search_options(command, arguments);
  command->add_option("--architectures", arguments.architectures, "As a,b,c, for a coupled case")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember(names_of(study::architectures())))
      ->excludes("--methods", "--architecture");
  command->add_option("--starts", arguments.starts, "Run each method from so many Sobol points")
      ->check(CLI::Range(1, 100'000));
  command->footer("Example: fluxmap compare epe1 --methods auto,asm,nelder-mead");

  command = add_for_case("sweep", "Evaluate on a grid, and print CSV", sweep);
  command
      ->add_option("--vary", arguments.ranges, "name=from:to:points, for a variable or a parameter")
      ->required();
  command->add_option("--model", arguments.model, "Default: the finest");
  command->add_option("--out", arguments.out,
                      "A folder for the table and the journal. The same one again resumes");
  command->footer("Example: fluxmap sweep epe3b --vary D=0:8:17 --vary x6=2:4:3");

  command = add_jobs(add("check", "Compare with the published and reference figures", check));
  command->add_option("CASE", arguments.case_names, "Default: all shipped cases");
  command->footer("Example: fluxmap check epe1 team20");

  command = add("new", "Make a commented, working case to edit", new_case);
  command->add_option("DIR", arguments.out, "The folder to put it in")->required();
  command->add_option(
      "--from", arguments.source,
      "A template (axisymmetric, planar, 3d, circuit, command) or any case. Default: axisymmetric");
  command->footer("Example: fluxmap new my-latch --from planar");

  command = add("import", "Turn a magnetostatic model of FEMM into a case", import_case);
  command->add_option("FILE", arguments.source, "A .fem file")->required();
  command->add_option("--out", arguments.out, "The folder for the case")->required();
  command->footer("Example: fluxmap import relay.fem --out relay");

  command = add_for_case("export", "Write a device with a transient as a subcircuit", export_case);
  command->add_option("--spice", arguments.out, "The file, for plain ngspice")->required();
  command->add_option("--model", arguments.model, "Default: the finest");
  command->footer("Example: fluxmap export modelica-solenoid --spice solenoid.lib");

  command = add_for_case("validate", "Check the input and print the resolved case, without solving",
                         validate);
  command->add_option("--out", arguments.out, "A folder for the geometry as SVG");
  add_solve_key(command, "architecture", arguments);
  command->footer("Example: fluxmap validate my-latch --out look");

  add("keys", "Print every key of the case file", print_keys);
}

Exit report_error(const Arguments& arguments, Exit status, const std::string& message,
                  const Origin& origin = {}) {
  fmt::print(stderr, "error: {}\n", message);
  if (!arguments.json) return status;
  fmt::print("{}", study::to_text(error_json(message, origin)));
  return status;
}

Exit parse_and_act(int count, char** words) {
  Arguments arguments;
  arguments.json = std::count(words + 1, words + count, std::string_view("--json")) > 0;
  Action action = nullptr;
  CLI::App program(
      "Optimises electromagnetic actuators and their circuits in a handful of accurate "
      "simulations.",
      "fluxmap");
  program.set_version_flag("--version", FLUXMAP_VERSION);
  program.add_flag("--json")->group("");
  program.require_subcommand(1);
  program.footer(
      "Start with: fluxmap run epe3b --out first\nYour own device: fluxmap new my-device\nExit "
      "status: 0 success; 1 not converged, infeasible or a "
      "missed check; 2 bad input; 3 a simulator failed.");
  declare_commands(program, arguments, action);
  try {
    program.parse(count, words);
    if (fem::launched_count() > 1) set_jobs(fem::launched_count());
    return action(arguments);
  } catch (const CLI::Success& request) {
    program.exit(request);
    return Exit::success;
  } catch (const CLI::ParseError& error) {
    if (!program.get_subcommands().empty()) {
      return report_error(arguments, Exit::bad_input,
                          fmt::format("{}. See `fluxmap {} --help`", error.what(),
                                      program.get_subcommands().front()->get_name()));
    }
    std::vector<std::string> names;
    for (const CLI::App* command : program.get_subcommands(nullptr))
      names.push_back(command->get_name());
    return report_error(arguments, Exit::bad_input,
                        "a command is needed. " + suggest(count > 1 ? words[1] : "", names));
  } catch (const InputError& error) {
    return report_error(arguments, Exit::bad_input, error.what(), error.origin());
  } catch (const SimulationError& error) {
    return report_error(arguments, Exit::simulator_failed, error.what());
  } catch (const Interrupted&) {
    std::fflush(stdout);
    pass_on_interrupt();
    return Exit::not_reached;
  } catch (const std::exception& error) {
    if (std::ferror(stdout) != 0) return Exit::bad_input;
    report_error(arguments, Exit::simulator_failed, error.what());
    fem::abort_ranks(static_cast<int>(Exit::simulator_failed));
    return Exit::simulator_failed;
  }
}

/// Whatever the command has found, its answer is lost if standard output could not take it.
int status_after_flush(Exit status) {
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0 && std::cout.flush())
    return static_cast<int>(status);
  std::fputs("error: cannot write to standard output. Make room where it goes\n", stderr);
  return static_cast<int>(Exit::bad_input);
}

}  // namespace
}  // namespace fluxmap::app

int main(int count, char** words) {
  try {
    // For good, since OpenBLAS starts its spinning threads anew whenever it is given them back.
    const fluxmap::SerialBlas serial;
    fluxmap::fem::join_ranks();
    fluxmap::catch_interrupts();
    if (fluxmap::fem::launched_rank() > 0) {
      fluxmap::study::serve_first_rank();
      return 0;
    }
    const int status = fluxmap::app::status_after_flush(fluxmap::app::parse_and_act(count, words));
    fluxmap::study::dismiss_ranks();
    return status;
  } catch (...) {  // on another rank, or not even the error could be printed
    const int status = fluxmap::app::status_after_flush(fluxmap::app::Exit::simulator_failed);
    fluxmap::fem::abort_ranks(status);
    return status;
  }
}
