// The circuit's equations. For a coil with the current I, the voltage V and the flux linkage L:
//
//   I = I_0   or   V + Z_load I = V_0,
//   V = Z_wire I + j omega L   if it is stranded,   V = sum N s   over its regions if it is solid,
//   L = int w A dV.
//
// A solid conductor's row is int J dS = N I, or 0 if nothing drives it.

#include "fem/physics/time_harmonic_2d/circuit.h"

#include <fmt/format.h>
#include <map>
#include <numeric>
#include "fem/physics/time_harmonic_2d/homogenisation.h"

namespace fluxmap::fem::plane::harmonic {
namespace {

template <class Scalar>
Phasor<Scalar> fixed_phasor(const Phasor<Dual>& phasor, int first) {
  return {to_fixed<Scalar>(phasor.real, first), to_fixed<Scalar>(phasor.imag, first)};
}

/// Sets of parts that are joined electrically. The last one is that of the conductors whose voltage
/// is zero.
class Connections {
 public:
  explicit Connections(int parts) : parents_(parts + 1) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  [[nodiscard]] int ground() const { return static_cast<int>(parents_.size()) - 1; }
  [[nodiscard]] int root(int part) const {
    return parents_[part] == part ? part : root(parents_[part]);
  }
  void join(int one, int other) {
    parents_[std::min(root(one), root(other))] = std::max(root(one), root(other));
  }

 private:
  std::vector<int> parents_;
};

/// Returns whether an image of the device can carry a current back.
template <class IsPassive>
bool join_touching(const Layout& layout, const IsPassive& is_passive, Connections& connections) {
  const auto& pieces = layout.drawing().pieces();
  const auto part_at = [&](int piece) { return std::max(pieces[piece].left, pieces[piece].right); };
  bool has_far_return = false;
  for (int index = 0; index < std::ssize(pieces); ++index) {
    const Arrangement::Piece& piece = pieces[index];
    if (is_passive(piece.left) && is_passive(piece.right))
      connections.join(piece.left, piece.right);
    const auto wall = layout.boundary_condition_on(piece);
    // The image of a conductor there carries its current back.
    const bool is_mirrored =
        wall &&
        ((wall->plane >= 0 && wall->flux == Flux::parallel) ||
         (wall->edge != nullptr && wall->edge->condition == BoundaryEdge::Condition::antiperiodic));
    has_far_return |= is_mirrored;
    if (is_mirrored && is_passive(part_at(index)))
      connections.join(part_at(index), connections.ground());
  }
  for (const PeriodicPair& seam : layout.periodic_pairs()) {
    if (is_passive(part_at(seam.first)) && is_passive(part_at(seam.second)))
      connections.join(part_at(seam.first), part_at(seam.second));
  }
  return has_far_return;
}

}  // namespace

Circuit::Circuit(const Layout& layout)
    : omega_(2 * pi * *layout.device().frequency),
      unit_(layout.device().unit),
      is_axisymmetric_(layout.device().is_axisymmetric()),
      media_(media_of(layout)),
      conductors_(media_.size()),
      imposed_(media_.size()),
      size_(3 * static_cast<int>(layout.device().coils.size())) {
  const Device& device = layout.device();
  std::map<const BhCurve*, const BhCurve*> effective;
  for (int part = 0; part < device.air(); ++part) {
    add_part(device.regions[part], part);
    const BhCurve*& curve = media_[part].curve;
    if (curve == nullptr || !(omega_ > 0.0)) continue;
    if (!effective.contains(curve))
      effective[curve] = &curves_.emplace_back(effective_curve(*curve));
    curve = effective[curve];
  }
  for (int coil = 0; coil < std::ssize(device.coils); ++coil) add_coil(layout, coil);
  if (!is_axisymmetric_) add_passive_conductors(layout);
}

Phasor<Dual> Circuit::phasor_of(const Dual& amplitude, const Dual& phase) const {
  return {amplitude * cos(phase), omega_ > 0.0 ? Dual(amplitude * sin(phase)) : Dual(0.0)};
}

void Circuit::add_part(const Region& region, int part) {
  const Material& material = region.material;
  if (omega_ > 0.0 && material.remanence != 0.0) {
    throw InputError(
        region.origin,
        "a magnet's field does not alternate. Give this region a material with only the magnet's "
        "`mu_r` and `conductivity`, and solve the magnet in a static model");
  }
  Conductor<Dual>& conductor = conductors_[part];
  conductor.current_density = imposed_[part] =
      phasor_of(std::exchange(media_[part].current_density, 0.0), region.induction.phase);
  conductor.velocity = region.induction.velocity;
  conductor.angular_velocity = region.induction.angular_velocity;
  if (material.conductivity > 0.0) conductor.resistivity = 1 / material.conductivity;
  conductor.is_solid =
      material.conductivity > 0.0 && !region.induction.is_stranded && material.lamination == 0.0;
  if (conductor.is_solid) conductor.conductivity = material.conductivity;
  if (!(omega_ > 0.0)) return;
  // Saturating steel has these at its largest permeability.
  const Dual& reluctivity = media_[part].reluctivity;
  conductor.extra_reluctivity =
      laminated_reluctivity(phasor_of(reluctivity, material.loss_angle), material.conductivity,
                            unit_ * material.lamination, omega_) -
      Phasor<Dual>{reluctivity};
  for (const auto& [coefficient, frequency_power, flux_power] : material.core_loss)
    conductor.core_loss.push_back(
        {coefficient * pow(omega_ / (2 * pi), frequency_power), flux_power});
}

void Circuit::add_coil(const Layout& layout, int index) {
  const Device& device = layout.device();
  const Coil& coil = device.coils[index];
  const int current = current_of(index);
  const int voltage = voltage_of(index);
  terms_.push_back({current, -1, phasor_of(-coil.voltage.value_or(coil.current), coil.phase)});
  terms_.push_back({current, coil.voltage ? voltage : current, {1.0}});
  if (coil.voltage)
    terms_.push_back(
        {current, current, {coil.load_resistance, omega_ > 0.0 ? coil.load_reactance : Dual(0.0)}});
  terms_.push_back({voltage, voltage, {-1.0}});
  terms_.push_back({linkage_of(index), linkage_of(index), {-1.0}});
  const std::vector<Dual> solved = layout.areas();
  const std::vector<Dual> drawn = drawn_areas(layout);
  const std::vector<Dual> conducting = conducting_areas(layout);
  int drive = current;
  for (const int part : coil.regions) {
    Conductor<Dual>& conductor = conductors_[part];
    const Dual& turns = device.regions[part].turns;
    conductor.current_density = {};
    if (!(solved[part] > 0.0)) continue;
    conductor.linkage = linkage_of(index);
    conductor.linkage_weight = device.copies() * turns / conducting[part];
    conductor.turn_density = turns / drawn[part];
    if (coil.is_solid && (drive == current || !coil.is_parallel)) drive = size_++;
    conductor.drive = drive;
    if (!coil.is_solid) continue;
    if (!conductor.is_solid)
      throw InputError(
          coil.origin,
          "a solid conductor cannot be laminated. Remove `solid`, or the `lamination`");
    const Dual solved_turns = turns * solved[part] / drawn[part];
    terms_.push_back({conductor.drive, current, {-solved_turns}});
    terms_.push_back({voltage, conductor.drive, {device.copies() * solved_turns}});
  }
  if (!coil.is_solid) add_winding(layout, index);
}

void Circuit::add_winding(const Layout& layout, int index) {
  const Device& device = layout.device();
  const Coil& coil = device.coils[index];
  const std::vector<Dual> volumes = layout.volumes();
  const Dual radius = unit_ * coil.wire / 2;
  const Phasor<Dual> impedance =
      coil.resistance *
      skin_factor(device.regions[coil.regions.front()].material.conductivity, radius, omega_);
  terms_.push_back({voltage_of(index), current_of(index), impedance});
  terms_.push_back({voltage_of(index), linkage_of(index), {0.0, omega_}});
  Dual per_resistivity = 0.0;
  for (const int part : coil.regions)
    per_resistivity += device.copies() * volumes[part] * conductors_[part].turn_density *
                       conductors_[part].turn_density;
  for (const int part : coil.regions) {
    Conductor<Dual>& conductor = conductors_[part];
    conductor.resistivity =
        per_resistivity > 0.0 ? Dual(impedance.real / per_resistivity) : Dual(0.0);
    if (!(radius > 0.0) || media_[part].is_magnetic) continue;
    // The mixing rule has no meaning for wire that does not fit, which has its own warning.
    const Dual fill = coil.strands * pi * radius * radius * abs(conductor.turn_density);
    conductor.extra_reluctivity =
        winding_reluctivity(device.regions[part].material.conductivity, radius,
                            fill < 0.91 ? fill : Dual(0.91), omega_) -
        Phasor<Dual>{Dual(1 / mu0)};
  }
}

void Circuit::add_passive_conductors(const Layout& layout) {
  const Device& device = layout.device();
  const auto is_passive = [&](int part) {
    return part != Layer::nothing && conductors_[part].is_solid && conductors_[part].drive < 0;
  };
  Connections connections(device.air());
  const bool has_far_return = join_touching(layout, is_passive, connections);
  const std::vector<Dual> areas = layout.areas();
  std::map<int, int> drives;
  // Where no boundary takes a current back, the shorted conductors return one another's.
  if (has_far_return || (device.boundary && !layout.potential_floats()))
    drives[connections.ground()] = -1;
  for (int part = 0; part < device.air(); ++part) {
    if (is_passive(part) && device.regions[part].induction.is_shorted)
      connections.join(part, connections.ground());
  }
  for (int part = 0; part < device.air(); ++part) {
    if (!is_passive(part) || !(areas[part] > 0.0)) continue;
    const auto [entry, is_new] = drives.try_emplace(connections.root(part), size_);
    size_ += is_new ? 1 : 0;
    conductors_[part].drive = entry->second;
  }
}

std::vector<Medium<Dual>> Circuit::static_media(bool is_imaginary) const {
  std::vector<Medium<Dual>> media = media_;
  for (std::size_t part = 0; part < media.size(); ++part)
    media[part].current_density = imposed_[part].part(is_imaginary);
  return media;
}

template <class Scalar>
std::vector<MaterialLaw<Scalar>> Circuit::laws(int first) const {
  const auto fixed = [&](const Dual& number) { return to_fixed<Scalar>(number, first); };
  std::vector<MaterialLaw<Scalar>> result;
  for (const Medium<Scalar>& medium : to_fixed<Scalar>(media_, first)) {
    const Conductor<Dual>& own = conductors_[result.size()];
    Conductor<Scalar> conductor{fixed(own.conductivity),
                                fixed_phasor<Scalar>(own.extra_reluctivity, first),
                                fixed_phasor<Scalar>(own.current_density, first),
                                fixed(own.turn_density),
                                fixed(own.resistivity),
                                fixed(own.linkage_weight),
                                to_fixed<Scalar>(own.velocity, first),
                                fixed(own.angular_velocity),
                                {},
                                own.drive,
                                own.linkage,
                                own.is_solid};
    for (const auto& [coefficient, power] : own.core_loss)
      conductor.core_loss.push_back({fixed(coefficient), fixed(power)});
    result.push_back({medium,
                      {.is_magnetic = medium.is_magnetic},
                      std::move(conductor),
                      fixed(omega_),
                      is_axisymmetric_});
  }
  return result;
}

template std::vector<MaterialLaw<double>> Circuit::laws(int) const;
template std::vector<MaterialLaw<FixedDual>> Circuit::laws(int) const;

}  // namespace fluxmap::fem::plane::harmonic
