#pragma once

// The epigraph form of a response with kinks (Boyd and Vandenberghe, 2004, section 4.2.4). Each
// kink m_k(x) = max_j p_kj(x) is replaced by an unknown t_k = m_k(x) + e_k, under the constraints
// p_kj - t_k <= 0. Near one point, with d the step and e the excess,
//
//   rows   = r + J d + R e,
//   pieces = (p - m) + (dp/dx - dm/dx) d + P e <= 0.
//
// Only a row that rises with a kink can push its excess to zero. Any other row follows the piece
// that is largest now, and has no entry in R: to that row the kink is a ridge, and bars no descent.

#include <vector>

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

struct Epigraph {
  /// m, by kink, and p - m, by piece. They have Jacobians if the response has one.
  ValueAndJacobian maxima, pieces;
  /// R and P.
  Matrix rows_by_excess, pieces_by_excess;
  /// By piece: its kink.
  std::vector<int> owners;
};

/// The response with its total derivatives and its epigraph. `partial` has the rows and then the
/// pieces; the last columns of its Jacobian are those of the kinks, which come inner ones first.
/// `may_rise` tells the rows that are minimised or bounded from above.
ValueAndJacobian restate_kinks(const ValueAndJacobian& partial, const std::vector<int>& owners,
                               const std::vector<bool>& may_rise);

/// The rows and then the pieces, as smooth functions of the point and then the excess.
ValueAndJacobian with_pieces(const ValueAndJacobian& response);

/// The linearisation of a response after a step, with each kink at its largest piece there.
ValueAndJacobian linearised_after(const ValueAndJacobian& response, const Vector& step);

/// Some rows of a response, in this order.
ValueAndJacobian rows_of(const ValueAndJacobian& response, const std::vector<int>& rows);

}  // namespace fluxmap::optimizers
