#include <fmt/format.h>

#include "bench/measuring.h"
#include "bench/parts.h"

namespace fluxmap::bench {

void measure_circuits() {
  for (const char* name : {"asco1", "asco1-corners", "asco2", "asco3"}) {
    nlohmann::ordered_json result;
    const double seconds = seconds_of([&] { result = run_program({"run", name}).json(); });
    print_row(
        fmt::format("`run {}`, as a process", name),
        fmt::format("{:.1f} s, {} evaluations", seconds, result["evaluations"]["fine"].dump()), "",
        "");
  }
}

}  // namespace fluxmap::bench
