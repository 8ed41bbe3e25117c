#pragma once

#include <filesystem>
#include <span>

/// The field at a series of times. Beside `field.vtu`, that is `field.pvd` for ParaView, its frames
/// in `field_series`, and `field_motion.svg`, which plays them.
namespace fluxmap::fem {

/// The VTU file of one frame. Its picture is written beside it.
std::filesystem::path frame_file(const std::filesystem::path& field_file, int frame);

/// Joins the frames that have been written for these times.
void finish_series(const std::filesystem::path& field_file, std::span<const double> times);

}  // namespace fluxmap::fem
