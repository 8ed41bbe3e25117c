#include <array>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "core/formula/formula.h"
#include "core/materials/bh_table.h"
#include "core/text/text_file.h"
#include "study/femm/import.h"
#include "study/input/toml_text.h"

namespace {

void read_formula(const std::string& text) {
  if (text.find('=') == std::string::npos) {
    fluxmap::parse_formula(text, {});
  } else {
    fluxmap::parse_comparison(text, {});
  }
}

void read_table(const std::string& text) {
  const fluxmap::BhCurve curve = fluxmap::parse_bh_table(text, "").curve;
  if (!(curve.at(1).field > 0 && curve.at(1).slope > 0)) std::abort();
}

void read_femm(const std::string& text) {
  const auto unchecked = [](fluxmap::study::ImportedCase made, const std::string&) { return made; };
  const std::string imported =
      fluxmap::study::import_femm(text, "", unchecked).files.at("case.toml");
  try {
    fluxmap::study::parse_toml(imported, "");
  } catch (const fluxmap::InputError&) {
    std::abort();
  }
}

}  // namespace

/// libFuzzer's entry. The first byte picks the parser, which may only succeed or throw an
/// InputError.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  constexpr std::array readers{read_formula, read_table, read_femm};
  try {
    readers.at(data[0] % readers.size())(fluxmap::decode_text({data + 1, data + size}, {}));
  } catch (const fluxmap::InputError&) {
  }
  return 0;
}
