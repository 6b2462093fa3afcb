// Places a graph in columns, so that every edge runs from left to right and passes behind no node.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace elipps::render {

struct Spot {
  int column = 0;
  double y = 0;  // of the centre, in rows
};

struct GraphLayout {
  std::vector<Spot> nodes;
  std::vector<std::vector<Spot>> edges;  // each with one spot in every column from end to end
  int columns = 0;
  double rows = 0;
};

using Edges = std::vector<std::pair<std::size_t, std::size_t>>;  // from, to

// An edge that would close a circle gets no spots.
GraphLayout lay_out(std::size_t nodes, const Edges& edges, int least_columns);

}  // namespace elipps::render
