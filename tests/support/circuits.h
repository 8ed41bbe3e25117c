#pragma once

#include "tests/support/cases.h"

namespace fluxmap::test {

class Circuits : public testing::Test {
 protected:
  /// The text ends inside the model's table.
  study::Case circuit(const std::string& netlist, const std::string& rest,
                      const std::vector<study::Override>& overrides = {}) {
    folder_.write("circuit.cir", netlist);
    return {"format = 1\n[models.fine]\nkind = 'spice'\nnetlist = 'circuit.cir'\n" + rest,
            folder_ / "case.toml", overrides};
  }
  /// With errors, as `eval` gives them.
  Outputs simulate(const std::string& netlist, const std::string& rest) {
    return Outputs(circuit(netlist, rest).evaluate("", {.errors = true}));
  }
  Folder& folder() { return folder_; }

 private:
  Folder folder_;
};

}  // namespace fluxmap::test
