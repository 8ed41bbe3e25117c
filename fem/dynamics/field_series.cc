#include "fem/dynamics/field_series.h"

#include <fmt/format.h>

#include "core/plot/animation.h"
#include "core/plot/svg.h"
#include "core/text/text_file.h"

namespace fluxmap::fem {

std::filesystem::path frame_file(const std::filesystem::path& field_file, int frame) {
  return field_file.parent_path() / (field_file.stem().string() + "_series") /
         fmt::format("{:04}.vtu", frame);
}

void finish_series(const std::filesystem::path& field_file, std::span<const double> times) {
  std::string data_sets;
  std::vector<AnimationFrame> frames;
  for (int frame = 0; frame < std::ssize(times); ++frame) {
    std::filesystem::path file = frame_file(field_file, frame);
    data_sets +=
        fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", times[frame],
                    escape_markup((file.parent_path().filename() / file.filename()).string()));
    if (!std::filesystem::exists(file.replace_extension(".svg"))) continue;
    frames.push_back(
        {read_text_file(file, {}), fmt::format("t = {:.3g} s", times[frame]), times[frame]});
    std::filesystem::remove(file);
    std::filesystem::remove(file.replace_filename(file.stem().string() + "_J.svg"));
  }
  const std::string stem = std::filesystem::path(field_file).replace_extension();
  write_text_file(
      stem + ".pvd",
      fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                  "<Collection>\n{}</Collection>\n</VTKFile>\n",
                  data_sets));
  if (!frames.empty())
    write_text_file(stem + "_motion.svg", animation_of("The field in time", frames));
}

}  // namespace fluxmap::fem
