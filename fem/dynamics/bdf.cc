#include "fem/dynamics/bdf.h"

#include <fmt/format.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace fluxmap::fem {
namespace {

/// Each failure shortens the step fourfold.
constexpr int max_step_failures = 25;

std::span<double> entries_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

}  // namespace

struct Bdf::Library {
  SUNContext context = nullptr;
  void* memory = nullptr;
  SUNNonlinearSolver solver = nullptr;
  N_Vector y = nullptr;
  N_Vector slope = nullptr;
};

Bdf::Bdf(const std::vector<double>& weights, Corrector corrector, double max_step)
    : weights_(&weights), corrector_(std::move(corrector)), library_(std::make_unique<Library>()) {
  auto& [context, memory, solver, y, slope] = *library_;
  SUNContext_Create(nullptr, &context);
  y = N_VNew_Serial(static_cast<sunindextype>(weights.size()), context);
  slope = N_VClone(y);
  N_VConst(0, y);
  N_VConst(0, slope);
  memory = IDACreate(context);
  // Only IDA's own nonlinear solver would ask for a residual.
  IDAInit(
      memory, [](double, N_Vector, N_Vector, N_Vector, void*) { return -1; }, 0, y, slope);
  IDASetUserData(memory, this);
  IDASetErrFile(memory, nullptr);
  IDAWFtolerances(memory, [](N_Vector, N_Vector own, void* self) {
    const std::vector<double>& given = *static_cast<Bdf*>(self)->weights_;
    const double root = std::sqrt(given.size());  // IDA's norm is a mean
    std::ranges::transform(given, entries_of(own).begin(),
                           [&](double weight) { return root * weight; });
    return 0;
  });
  solver = SUNNonlinSolNewEmpty(context);
  solver->content = this;
  solver->ops->gettype = [](SUNNonlinearSolver) { return SUNNONLINEARSOLVER_ROOTFIND; };
  solver->ops->setsysfn = [](SUNNonlinearSolver, SUNNonlinSolSysFn) { return 0; };
  solver->ops->solve = [](SUNNonlinearSolver own, N_Vector, N_Vector correction, N_Vector, double,
                          int, void*) {
    return static_cast<Bdf*>(own->content)->correct(entries_of(correction));
  };
  IDASetNonlinearSolver(memory, solver);
  IDASetMaxStep(memory, max_step);
  IDASetMaxErrTestFails(memory, max_step_failures);
  IDASetMaxConvFails(memory, max_step_failures);
}

Bdf::~Bdf() {
  IDAFree(&library_->memory);
  SUNNonlinSolFreeEmpty(library_->solver);
  N_VDestroy(library_->y);
  N_VDestroy(library_->slope);
  SUNContext_Free(&library_->context);
}

void Bdf::restart(double time, std::vector<double> y, std::vector<double> slope,
                  double first_step) {
  std::ranges::copy(y, entries_of(library_->y).begin());
  std::ranges::copy(slope, entries_of(library_->slope).begin());
  IDAReInit(library_->memory, time, library_->y, library_->slope);
  is_fresh_ = true;
  start_ = time;
  first_step_ = first_step;
  start_y_ = std::move(y);
  start_slope_ = std::move(slope);
}

int Bdf::correct(std::span<double> correction) noexcept {
  double time = 0;
  double rate = 0;
  N_Vector predicted = nullptr;
  N_Vector predicted_slope = nullptr;
  N_Vector unused = nullptr;
  void* self = nullptr;
  IDAGetNonlinearSystemData(library_->memory, &time, &predicted, &predicted_slope, &unused, &unused,
                            &unused, &rate, &self);
  try {
    const std::span<const double> guess = entries_of(predicted);
    std::vector<double> history(guess.size());
    std::ranges::transform(entries_of(predicted_slope), guess, history.begin(),
                           [&](double slope, double y) { return slope - rate * y; });
    std::ranges::copy(guess, correction.begin());
    corrector_(time, rate, history, correction);
    std::ranges::transform(correction, guess, correction.begin(), std::minus());
    failure_ = nullptr;
    return 0;
  } catch (const StepFailure&) {
    failure_ = std::current_exception();
    return SUN_NLS_CONV_RECVR;
  } catch (...) {
    failure_ = std::current_exception();
    return -1;
  }
}

double Bdf::step(double limit) {
  if (is_fresh_) IDASetInitStep(library_->memory, std::min(first_step_, limit - start_));
  IDASetStopTime(library_->memory, limit);
  double time = 0;
  const int status =
      IDASolve(library_->memory, limit, &time, library_->y, library_->slope, IDA_ONE_STEP);
  if (status < 0 && failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  if (status < 0) {
    throw StepFailure(
        fmt::format("no time step is short enough at {:g} s. Look for a source or a "
                    "load that is singular there",
                    time));
  }
  is_fresh_ = false;
  return time;
}

std::vector<double> Bdf::at(double time, int derivative) const {
  std::vector<double> values = start_slope_;
  if (is_fresh_ && derivative == 0) {
    std::ranges::transform(start_y_, start_slope_, values.begin(),
                           [&](double y, double slope) { return y + (time - start_) * slope; });
  } else if (!is_fresh_) {
    IDAGetDky(library_->memory, time, derivative, library_->y);
    std::ranges::copy(entries_of(library_->y), values.begin());
  }
  return values;
}

double Bdf::next_step() const {
  double step = first_step_;
  if (!is_fresh_) IDAGetCurrentStep(library_->memory, &step);
  return step;
}

double Bdf::rate_for(double step) const {
  int order = 1;
  if (!is_fresh_) IDAGetCurrentOrder(library_->memory, &order);
  double sum = 0;
  for (int term = 1; term <= order; ++term) sum += 1.0 / term;
  return sum / step;
}

}  // namespace fluxmap::fem
