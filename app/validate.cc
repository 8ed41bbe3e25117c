#include <fmt/format.h>

#include "app/commands.h"
#include "study/json.h"
#include "study/toml_text.h"

namespace fluxmap::app {

Exit validate(const Arguments& arguments) {
  const study::Case study = arguments.load_case();
  study.check_start();
  if (arguments.json) {
    fmt::print("{}", study::to_text({{"valid", true},
                                     {"file", study.file().string()},
                                     {"levels", study.levels()},
                                     {"case", study::to_json(study.document())}}));
  } else {
    fmt::print("{}", study::to_toml(study.document()));
    fmt::print(stderr, "{} is valid\n", study.file().string());
  }
  return Exit::success;
}

}  // namespace fluxmap::app
