#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/app/program.h"

namespace fluxmap::test {

/// Runs cases that a test writes into a scratch folder.
class SmallCase : public testing::Test {
 protected:
  using Json = nlohmann::ordered_json;

  /// `text` follows the line `[variables]`.
  Ending command(const std::string& name, const std::string& text,
                 std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(),
                 {name, folder.write("case.toml", "format = 1\n[variables]\n" + text), "--json"});
    return run_fluxmap(flags);
  }
  Json run(const std::string& text, std::vector<std::string> flags = {}) {
    return command("run", text, std::move(flags)).json();
  }
  /// The same for a run that has to converge, to within 1e-5 unless `tolerance` says otherwise.
  Json expect_optimum(const std::string& text, double cost, std::vector<std::string> flags = {},
                      double tolerance = 1e-5) {
    Json result = run(text, std::move(flags));
    EXPECT_EQ(result.value("status", ""), "converged") << result.dump().substr(0, 400);
    EXPECT_NEAR(result.value("cost", HUGE_VAL), cost, tolerance * std::max(1.0, std::abs(cost)));
    return result;
  }

  /// The table of a model that is a program. `outputs` are awk's formulas of v["name"], which has
  /// each variable. It logs what it is given to the file `NAME.log`.
  std::string program(const std::string& name, const std::map<std::string, std::string>& outputs) {
    std::string script = R"~({ print $0 >> ")~" + name + R"~(.log"
  gsub(/[{}" ]/, ""); count = split($0, items, ",")
  for (i = 1; i <= count; i++) { split(items[i], pair, ":"); v[pair[1]] = pair[2] + 0 }
  printf "{\"\": 0"
)~";
    std::string table = "[models." + name + "]\nkind = 'command'\ncommand = ['awk', '-f', '" +
                        name + ".awk']\noutputs = [";
    for (const auto& [output, formula] : outputs) {
      script += fmt::format(R"~(  printf ", \"{}\": %.17g", ({});)~", output, formula);
      table.append("'").append(output).append("', ");
    }
    folder.write(name + ".awk", script + "  print \"}\"\n}\n");
    return table + "]\n";
  }

  static std::string warnings_of(const Json& result) { return result["warnings"].dump(); }

  Folder folder;
};

}  // namespace fluxmap::test
