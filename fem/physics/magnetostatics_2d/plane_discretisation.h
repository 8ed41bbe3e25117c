#pragma once

#include "fem/geometry/retracted_device.h"
#include "fem/physics/magnetostatic_field.h"
#include "fem/physics/magnetostatics_2d/analysis.h"

namespace fluxmap::fem::plane {

/// What the static and the time-harmonic field in the plane share: the drawing, the mesh that
/// morphs with it, and the functionals. All arguments must outlive it.
class PlaneDiscretisation : public MagnetostaticField {
 public:
  PlaneDiscretisation(const Device& device, std::span<const Quantity> quantities, const Task& task,
                      const std::any& warm_start);

  bool morph_mesh() override;
  void make_mesh() override;
  bool move_cut_out(double factor) override;
  void refine(std::vector<double> excess, double factor) override;
  void coarsen() override;
  [[nodiscard]] const ErrorEstimate& error_estimate(std::size_t quantity) const override {
    return analysis(quantity);
  }
  [[nodiscard]] std::string caveat(std::size_t quantity) const override;
  [[nodiscard]] std::vector<double> arc_errors() const override;
  [[nodiscard]] bool has_derivatives() const override;
  [[nodiscard]] std::vector<FixedDual> derivatives(int first) const override;
  std::any take_warm_start() override;

 protected:
  /// Newton's last step squares it, so the rough one is enough to plan the next mesh.
  static constexpr double newton_tolerance(bool is_rough) { return is_rough ? 1e-2 : 1e-6; }

  /// Called for each new layout. Throws an InputError for a quantity that it cannot give.
  virtual std::vector<Medium<Dual>> read_media() = 0;
  /// Called for each new mesh, with the space that it was refined from, if any.
  virtual void adopt_space(const Space* parent) = 0;
  /// Of the last solution.
  [[nodiscard]] virtual const Domain<double>& domain() const = 0;
  [[nodiscard]] virtual const AdjointSolution& analysis(std::size_t quantity) const = 0;
  /// As `derivatives`, for nodes that move so. With a negative `first`, nothing else changes.
  [[nodiscard]] virtual std::vector<FixedDual> derivatives_on(Mapping<FixedDual> moving,
                                                              int first) const = 0;

  [[nodiscard]] std::optional<std::vector<double>> stuck_corner(
      std::size_t quantity) const override;
  [[nodiscard]] std::optional<std::vector<double>> point_contact() const override;

  [[nodiscard]] const Device& device() const { return *device_; }
  /// As they lie in the layout.
  [[nodiscard]] std::span<const Quantity> quantities() const {
    return retracted_ ? retracted_->quantities() : quantities_;
  }
  [[nodiscard]] const Task& task() const { return *task_; }
  [[nodiscard]] WarmStart& warm_start() { return warm_start_; }
  [[nodiscard]] const WarmStart& warm_start() const { return warm_start_; }
  [[nodiscard]] const Layout& layout() const {
    return retracted_ ? retracted_->layout() : *layout_;
  }
  /// Of the moving side along the layout's slideway.
  [[nodiscard]] Dual travel() const { return retracted_ ? retracted_->travel() : Dual(0.0); }
  [[nodiscard]] std::optional<Mortar> make_mortar() const;
  [[nodiscard]] const std::vector<Medium<Dual>>& media() const { return media_; }
  [[nodiscard]] const std::vector<Functional>& functionals() const { return functionals_; }
  [[nodiscard]] Mapping<double> mapping() const;
  [[nodiscard]] Box near_box() const;
  [[nodiscard]] std::optional<Box> inner_half() const;
  [[nodiscard]] Box3 drawn_extent() const;

 private:
  void make_mesh_for(double accuracy_of_cut);
  void choose_slider();
  [[nodiscard]] std::shared_ptr<const Space> space_on_base() const;
  void lay_out();
  bool place(const BaseMesh& mesh);
  void make_functionals();
  [[nodiscard]] Mapping<FixedDual> moving_mapping(
      int first, std::span<const std::vector<Point>> of_base) const;

  const Device* device_;
  std::span<const Quantity> quantities_;
  const Task* task_;
  WarmStart warm_start_;
  /// One of these two is set.
  std::optional<Layout> layout_;
  std::unique_ptr<const RetractedDevice> retracted_;
  std::vector<Medium<Dual>> media_;
  ArrangementMotion motion_;
  std::optional<BaseMesh::Placement> placement_;
  std::vector<Functional> functionals_;
};

}  // namespace fluxmap::fem::plane
