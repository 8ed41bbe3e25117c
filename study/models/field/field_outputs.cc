#include "study/models/field/field_outputs.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "study/models/field/phasor_formula.h"
#include "study/models/field/probes.h"

namespace fluxmap::study {

FieldOutputs::FieldOutputs(DeviceFormulas& device, const SimulatorContext& setting)
    : device_(&device),
      inputs_(&setting.inputs),
      dimension_(device.is_solid() ? 3 : 2),
      is_axisymmetric_(setting.table["symmetry"].text == "axisymmetric") {
  for (const ConfigNode& probe : setting.table.items("probes"))
    probes_[probe.name] = read_probe(probe, dimension_, *inputs_);
  inputs_->scope().offer_list_calls(
      names_of(field_calls()),
      [this](const Expression& call, const Origin& origin) { return compile(call, origin); });
}

Slots FieldOutputs::compile(const Expression& call, const Origin& origin) {
  const FieldCall& known = *find_field_call(call.text);
  const bool alternates = device_->induced() == Induced::by_frequency;
  if (known.source == FieldCall::Source::phasor) {
    return compile_part_of_phasor(
        call, origin, inputs_->scope(), [&](const Expression& inner, bool is_imaginary) {
          const FieldCall* own =
              inner.kind == Expression::Kind::call ? find_field_call(inner.text) : nullptr;
          return alternates && own != nullptr && own->is_phasor()
                     ? std::optional(compile_part(*own, inner,
                                                  {.origin = origin, .is_imaginary = is_imaginary}))
                     : std::nullopt;
        });
  }
  if (alternates && known.is_phasor())
    throw InputError(
        origin,
        fmt::format(
            "{0} is complex in an alternating field. Take mag({0}(...)), or real, imag or phase",
            call.text));
  return compile_part(known, call, {.origin = origin});
}

Slots FieldOutputs::compile_part(const FieldCall& known, const Expression& call,
                                 fem::Quantity quantity) {
  using enum FieldCall::Source;
  using Kind = fem::Quantity::Kind;
  Tape& tape = inputs_->scope().tape();
  const Origin origin = quantity.origin;
  quantity.kind = call.text == "inductance" && device_->induced() != Induced::none
                      ? Kind::coil_inductance
                      : known.kind;
  quantity.axis = known.axis;
  if (known.kind == Kind::core_loss && device_->induced() != Induced::by_frequency)
    throw InputError(origin,
                     "only an alternating field has a core loss. Give the model a `frequency`");
  if (known.needs_3d && !device_->is_solid()) {
    throw InputError(origin, fmt::format("{} needs symmetry = \"3d\". In 2-D the coordinates are "
                                         "x and y, and about an axis y is z",
                                         call.text));
  }
  if (known.source == size) return {device_->parts().compile_volume_or_mass(call, origin, tape)};
  const bool is_fixed =
      call.text == "fill" || (call.text == "resistance" && device_->induced() == Induced::in_time);
  if (known.source == coil && (device_->induced() == Induced::none || is_fixed))
    return {device_->coils()[coil_of(call, origin)].compile(call.text, origin, tape)};
  if (quantity.kind >= Kind::coil_current) {
    quantity.coil = coil_of(call, origin);
    return {slot_of({quantity})};
  }
  if (known.kind == Kind::flux_function) return {compile_flux(call, quantity)};
  if (known.source == coordinate || quantity.is_at_point())
    return compile_at_points(known, call, quantity);
  return {compile_on_regions(known, call, quantity)};
}

Slots FieldOutputs::compile_at_points(const FieldCall& known, const Expression& call,
                                      const fem::Quantity& quantity) {
  const Origin& origin = quantity.origin;
  const bool is_coordinate = known.source == FieldCall::Source::coordinate;
  if (call.arguments.size() == dimension_ && !is_coordinate)
    return {slot_of({quantity, point_of(call.arguments, origin)})};
  const auto probe =
      call.arguments.size() == 1 ? probes_.find(call.arguments.front().text) : probes_.end();
  if (probe == probes_.end()) {
    if (is_coordinate)
      throw InputError(origin, fmt::format("{} takes the name of one of the `probes`", call.text));
    throw InputError(origin, fmt::format("{0} takes a point: {0}(x, y{1}), or the name of one of "
                                         "the `probes`. For a region, use mean_B",
                                         call.text, device_->is_solid() ? ", z" : ""));
  }
  Slots list;
  for (const Slots& point : probe->second)
    list.push_back(is_coordinate ? point[known.axis] : slot_of({quantity, point}));
  return inputs_->scope().as_list(std::move(list));
}

/// It counts towards the left of the line. In the plane B_y = -dA/dx, and about an axis
/// B_z = d(r A)/dr / r.
Slot FieldOutputs::compile_flux(const Expression& call, const fem::Quantity& quantity) {
  const Origin& origin = quantity.origin;
  if (device_->is_solid())
    throw InputError(origin,
                     "flux is for a line in the plane. In 3-D, take the flux_linkage of a coil "
                     "without a current");
  if (call.arguments.size() != 4)
    throw InputError(origin, "flux takes the two ends of a line: flux(x0, y0, x1, y1)");
  const Slot first = slot_of({quantity, point_of(std::span(call.arguments).first(2), origin)});
  const Slot last = slot_of({quantity, point_of(std::span(call.arguments).last(2), origin)});
  return inputs_->scope().tape().apply("-", is_axisymmetric_ ? last : first,
                                       is_axisymmetric_ ? first : last);
}

Slot FieldOutputs::compile_on_regions(const FieldCall& known, const Expression& call,
                                      const fem::Quantity& quantity) {
  using Kind = fem::Quantity::Kind;
  const Origin& origin = quantity.origin;
  const Parts& parts = device_->parts();
  Reading reading{quantity};
  std::vector<int>& regions = reading.quantity.regions;
  if (call.text == "inductance") reading.inductance_of = coil_of(call, origin);
  if (const std::optional<int> coil = coil_named(call);
      coil && (known.kind == Kind::flux_linkage || known.kind == Kind::loss)) {
    regions = device_->coils()[*coil].regions();
    return slot_of(std::move(reading));
  }
  std::span<const Expression> arguments = call.arguments;
  if (known.kind == Kind::torque && arguments.size() > dimension_ &&
      !parts.is_part(arguments[arguments.size() - dimension_])) {
    reading.point = point_of(arguments.last(dimension_), origin);
    arguments = arguments.first(arguments.size() - dimension_);
  }
  regions = parts.named(call, arguments, origin);
  if (arguments.empty() && known.kind == Kind::flux_linkage) {
    throw InputError(origin,
                     "flux_linkage needs the regions of the winding, as in flux_linkage(coil)");
  }
  if (arguments.empty() && known.kind < Kind::energy) regions = parts.all();
  if (known.kind == Kind::demagnetized_fraction)
    regions = magnets_among(std::move(regions), origin);
  return slot_of(std::move(reading));
}

std::vector<int> FieldOutputs::magnets_among(std::vector<int> regions, const Origin& origin) const {
  const Parts& parts = device_->parts();
  std::erase_if(regions, [&](int part) { return !parts.material(part).is_magnet; });
  if (regions.empty()) throw InputError(origin, "none of these regions is a magnet. Name one");
  for (const int part : regions) {
    if (parts.material(part).has_knee) continue;
    throw InputError(origin, fmt::format("the knee of '{}' is not known. Give its material a "
                                         "`coercivity`, or a `demagnetization` curve",
                                         parts.name(part)));
  }
  return regions;
}

std::optional<int> FieldOutputs::coil_named(const Expression& call) const {
  const std::vector<CoilFormulas>& coils = device_->coils();
  if (call.arguments.size() != 1) return std::nullopt;
  const auto found = std::ranges::find(coils, call.arguments.front().text, &CoilFormulas::name);
  return found != coils.end() ? std::optional(static_cast<int>(found - coils.begin()))
                              : std::nullopt;
}

int FieldOutputs::coil_of(const Expression& call, const Origin& origin) const {
  if (const std::optional<int> coil = coil_named(call)) return *coil;
  std::vector<std::string> names;
  for (const CoilFormulas& coil : device_->coils()) names.push_back(coil.name());
  throw InputError(
      origin,
      fmt::format("{} takes the name of one of the `coils`. {}", call.text,
                  names.empty()
                      ? "Add a table [models.NAME.coils.NAME]"
                      : suggest(call.arguments.empty() ? "" : call.arguments.front().text, names)));
}

Slots FieldOutputs::point_of(std::span<const Expression> coordinates, const Origin& origin) {
  for (const auto& [earlier, slots] : points_) {
    if (std::ranges::equal(earlier, coordinates)) return slots;
  }
  Slots slots;
  for (const Expression& coordinate : coordinates)
    slots.push_back(inputs_->add({coordinate, origin}));
  points_.emplace_back(std::vector(coordinates.begin(), coordinates.end()), slots);
  return slots;
}

Slot FieldOutputs::slot_of(Reading reading) {
  const auto key_of = [](const Reading& any) {
    return std::tie(any.quantity.kind, any.quantity.axis, any.quantity.regions, any.point,
                    any.inductance_of, any.quantity.is_imaginary, any.quantity.coil);
  };
  for (const Reading& earlier : readings_) {
    if (key_of(earlier) == key_of(reading)) return earlier.result;
  }
  reading.result = inputs_->scope().tape().input(Stage::simulated);
  return readings_.emplace_back(std::move(reading)).result;
}

std::vector<fem::Quantity> FieldOutputs::quantities_at(const Values& values) const {
  std::vector<fem::Quantity> quantities;
  quantities.reserve(readings_.size());
  for (const Reading& reading : readings_)
    quantities.emplace_back(reading.quantity).point = vector_of(reading.point, values);
  return quantities;
}

}  // namespace fluxmap::study
