#include "core/system/temporary_folder.h"

#include <cstdlib>
#include <string>

#include "core/text/text_file.h"

namespace fluxmap {

TemporaryFolder::TemporaryFolder() {
  std::error_code error;
  std::string name = std::filesystem::temp_directory_path(error) / "fluxmap-XXXXXX";
  if (error || mkdtemp(name.data()) == nullptr)
    throw OutputError({name},
                      "no temporary folder can be made. Set TMPDIR to one that is writable");
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace fluxmap
