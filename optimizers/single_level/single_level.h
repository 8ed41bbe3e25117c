#pragma once

#include "optimizers/driver/run.h"
#include "optimizers/subproblem/nlopt_run.h"

namespace fluxmap::optimizers {

/// One of NLopt's algorithms on the fine model, from the coarse optimum as in the thesis's tables.
Termination run_on_fine_model(OptimizationRun& run, nlopt_algorithm algorithm);

/// Where one of NLopt's algorithms ends on the fine model. Failed evaluations can end it early, so
/// after any it starts again with another first step. It stops the search if they bar the way.
Vector run_past_failures(const OptimizationRun& run, const Subproblem& problem, Vector point,
                         NloptSettings settings);

/// The problem without constraints: its cost, plus `weight` times each violation to the `power`.
Subproblem penalised(const Subproblem& problem, double weight, int power);

/// A weight for violations, to the power of 1, that outweighs what they could gain.
double exact_penalty(const OptimizationRun& run, const FineEvaluation& start);

/// Each throws an InputError for a problem that has what it names.
void refuse_kinks(const OptimizationRun& run);
void refuse_constraints(const OptimizationRun& run);

/// The end of a method that has met its own stopping rule at `point`.
Termination stopped_at(OptimizationRun& run, const Vector& point);

}  // namespace fluxmap::optimizers
