#include "optimizers/subproblem/epigraph.h"

#include <algorithm>

namespace fluxmap::optimizers {

ValueAndJacobian restate_kinks(const ValueAndJacobian& partial, const std::vector<int>& owners,
                               const std::vector<bool>& may_rise) {
  const auto rows = std::ssize(may_rise);
  const auto pieces = std::ssize(owners);
  const int kinks = owners.back() + 1;
  const auto columns = partial.jacobian.cols() - kinks;
  std::vector<Eigen::Index> largest(kinks, -1);
  for (auto row = rows; row < rows + pieces; ++row) {
    Eigen::Index& so_far = largest[owners[row - rows]];
    if (so_far < 0 || partial.values[row] > partial.values[so_far]) so_far = row;
  }

  // The chain rule along the largest pieces, from the inner kinks outwards.
  Matrix total = partial.jacobian.leftCols(columns);
  Matrix by_excess = partial.jacobian.rightCols(kinks);
  for (int kink = 0; kink < kinks; ++kink)
    total += by_excess.col(kink) * Eigen::RowVectorXd(total.row(largest[kink]));

  const Matrix of_largest = by_excess(largest, Eigen::all);
  for (int kink = kinks - 1; kink >= 0; --kink) {
    for (int row = 0; row < rows + pieces; ++row) {
      const double factor = by_excess(row, kink);
      if (factor == 0 || (factor > 0 && (row >= rows || may_rise[row]))) continue;
      by_excess.row(row) += factor * of_largest.row(kink);
      by_excess(row, kink) = 0;
    }
  }

  Epigraph epigraph{{partial.values(largest), total(largest, Eigen::all)},
                    {partial.values.tail(pieces), total.bottomRows(pieces)},
                    by_excess.topRows(rows),
                    by_excess.bottomRows(pieces),
                    owners};
  for (int piece = 0; piece < pieces; ++piece) {
    epigraph.pieces.values[piece] -= epigraph.maxima.values[owners[piece]];
    epigraph.pieces.jacobian.row(piece) -= epigraph.maxima.jacobian.row(owners[piece]);
    epigraph.pieces_by_excess(piece, owners[piece]) = -1;
  }
  return {partial.values.head(rows), total.topRows(rows),
          std::make_shared<Epigraph>(std::move(epigraph))};
}

ValueAndJacobian with_pieces(const ValueAndJacobian& response) {
  if (!response.epigraph) return response;
  const Epigraph& epigraph = *response.epigraph;
  const auto rows = response.values.size();
  const auto pieces = epigraph.pieces.values.size();
  const auto columns = response.jacobian.cols();
  const auto kinks = epigraph.maxima.values.size();
  ValueAndJacobian all{Vector(rows + pieces), Matrix(rows + pieces, columns + kinks)};
  all.values << response.values, epigraph.pieces.values;
  if (columns > 0) all.jacobian.leftCols(columns) << response.jacobian, epigraph.pieces.jacobian;
  all.jacobian.rightCols(kinks) << epigraph.rows_by_excess, epigraph.pieces_by_excess;
  return all;
}

ValueAndJacobian linearised_after(const ValueAndJacobian& response, const Vector& step) {
  ValueAndJacobian partial = with_pieces(response);
  partial.values += partial.jacobian.leftCols(step.size()) * step;
  if (!response.epigraph) return partial;
  // Each excess is the largest of its pieces, and the inner ones come first.
  const std::vector<int>& owners = response.epigraph->owners;
  const auto rows = response.values.size();
  for (int piece = 0; piece < std::ssize(owners); ++piece)
    partial.jacobian(rows + piece, step.size() + owners[piece]) = 0;
  for (int kink = 0; kink <= owners.back(); ++kink) {
    const auto [first, last] = std::equal_range(owners.begin(), owners.end(), kink);
    const double excess =
        partial.values.segment(rows + (first - owners.begin()), last - first).maxCoeff();
    partial.values += excess * partial.jacobian.col(step.size() + kink);
  }
  return restate_kinks(partial, owners, std::vector<bool>(rows, true));
}

ValueAndJacobian rows_of(const ValueAndJacobian& response, const std::vector<int>& rows) {
  ValueAndJacobian picked{response.values(rows)};
  if (response.has_jacobian()) picked.jacobian = response.jacobian(rows, Eigen::all);
  if (!response.epigraph) return picked;
  Epigraph epigraph = *response.epigraph;
  epigraph.rows_by_excess = response.epigraph->rows_by_excess(rows, Eigen::all);
  picked.epigraph = std::make_shared<Epigraph>(std::move(epigraph));
  return picked;
}

}  // namespace fluxmap::optimizers
