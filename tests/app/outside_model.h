#pragma once

#include <algorithm>
#include <functional>
#include <thread>

#include "tests/app/program.h"

namespace fluxmap::test {

/// A case whose fine model is a script that logs each call to the file `calls`. Its optimum is the
/// point of the unit sphere nearest to (2, 1, 2): (2/3, 1/3, 2/3), at a cost of 4.
class OutsideModel {
 public:
  /// `prelude` is shell code, which has the question in $line and the call's number in $count.
  explicit OutsideModel(const std::string& prelude = "", const std::string& keys = "") {
    write_script(prelude);
    folder.write("case.toml", R"~(format = 1
[variables]
x = { min = -2, max = 2, start = 0.1 }
y = { min = -2, max = 2, start = -0.5 }
z = { min = -2, max = 2, start = 0.3 }
[goal]
minimize = "p"
subject_to = ["q <= 1"]
[models.coarse]
kind = "formula"
outputs = { p = "(x - 2.3)^2 + 1.2*(y - 0.8)^2 + (z - 1.7)^2", q = "1.1*x^2 + y^2 + 0.8*(z + 0.1)^2" }
[models.fine]
kind = "command"
command = ["/bin/sh", "model.sh", "calls"]
outputs = ["p", "q"]
)~" + keys);
  }

  void write_script(const std::string& prelude) {
    folder.write("model.sh",
                 "read line\necho \"$line\" >> $1\ncount=$(wc -l < $1)\n" + prelude + R"~(
echo "$line" | LC_ALL=C awk -F '[{}":,]+' '{
  printf "{\"p\": %.17g, \"q\": %.17g}\n", ($3 - 2)^2 + ($5 - 1)^2 + ($7 - 2)^2, $3^2 + $5^2 + $7^2 }'
)~");
  }

  /// Since the last time that this was asked.
  long new_calls() {
    const long all = std::ranges::count(contents_of(folder / "calls"), '\n');
    return all - std::exchange(counted_, all);
  }

  [[nodiscard]] std::vector<std::string> run_words(std::vector<std::string> flags = {}) const {
    flags.insert(flags.begin(),
                 {FLUXMAP_PROGRAM, "run", folder / "case.toml", "--json", "--out", folder / "out"});
    return flags;
  }
  [[nodiscard]] Ending run(std::vector<std::string> flags = {}) const {
    return Process(run_words(std::move(flags))).wait();
  }

  Folder folder;

 private:
  long counted_ = 0;
};

/// Returns whether it came true within a minute.
inline bool wait_until(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 30'000 && !condition(); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  return condition();
}

}  // namespace fluxmap::test
