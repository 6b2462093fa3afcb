#include "elipps/reports/render/graph_layout.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace elipps::render {
namespace {

constexpr double kPassageHeight = 0.22;  // that an edge takes in a column which it only crosses
constexpr int kSweeps = 40;
constexpr double kPull = 0.15;  // to the middle, without which loosely tied branches drift apart
constexpr double kGap = 0.15;   // below each connected part

// A node, or a passage of an edge.
struct Item {
  Spot spot;
  double height = 1;
  std::vector<std::size_t> before;
  std::vector<std::size_t> after;
};

using Items = std::vector<Item>;
using Group = std::vector<std::size_t>;

// All that can be reached from `first` along the edges, and if asked also against them.
Group reached_from(const Items& items, std::size_t first, bool both_ways) {
  Group found = {first};
  const auto add = [&](const Group& others) {
    for (const std::size_t other : others) {
      if (std::find(found.begin(), found.end(), other) == found.end()) found.push_back(other);
    }
  };
  for (std::size_t known = 0; known < found.size(); ++known) {
    add(items[found[known]].after);
    if (both_ways) add(items[found[known]].before);
  }
  return found;
}

// Each node stands right of all before it, and moves up to those after it if that shortens edges.
void choose_columns(Items& items) {
  for (bool moved = true; std::exchange(moved, false);) {
    for (Item& item : items) {
      int column = item.spot.column;
      for (const std::size_t other : item.before) {
        column = std::max(column, items[other].spot.column + 1);
      }
      moved |= std::exchange(item.spot.column, column) != column;
    }
  }
  for (bool moved = true; std::exchange(moved, false);) {
    for (Item& item : items) {
      if (item.after.empty() || item.after.size() < item.before.size()) continue;
      int column = items[item.after[0]].spot.column - 1;
      for (const std::size_t other : item.after) {
        column = std::min(column, items[other].spot.column - 1);
      }
      moved |= std::exchange(item.spot.column, column) != column;
    }
  }
}

// Orders a column by y, and moves its items as little as parts them: those that overlap become a
// block, which lies at the mean of their wishes.
void part(Items& items, Group column) {
  std::stable_sort(column.begin(), column.end(),
                   [&](auto a, auto b) { return items[a].spot.y < items[b].spot.y; });
  struct Block {
    double top;
    double height;
    int count;
  };
  std::vector<Block> blocks;
  for (const std::size_t index : column) {
    Block block{items[index].spot.y - items[index].height / 2, items[index].height, 1};
    for (; !blocks.empty() && blocks.back().top + blocks.back().height > block.top;
         blocks.pop_back()) {
      const Block& above = blocks.back();
      const int count = above.count + block.count;
      block = {(above.top * above.count + (block.top - above.height) * block.count) / count,
               above.height + block.height, count};
    }
    blocks.push_back(block);
  }
  auto index = column.begin();
  for (Block& block : blocks) {
    for (; block.count > 0; --block.count, ++index) {
      items[*index].spot.y = block.top + items[*index].height / 2;
      block.top += items[*index].height;
    }
  }
}

// Sweeps to and fro, drawing each item to its neighbours behind the sweep, and at last to all.
void untangle(Items& items, const std::vector<Group>& columns) {
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    const bool rightwards = sweep % 2 == 0;
    for (std::size_t step = 0; step < columns.size(); ++step) {
      const Group& column = columns[rightwards ? step : columns.size() - 1 - step];
      for (const std::size_t index : column) {
        Item& item = items[index];
        Group near = rightwards ? item.before : item.after;
        const Group& ahead = rightwards ? item.after : item.before;
        if (near.empty() || sweep >= kSweeps / 2)
          near.insert(near.end(), ahead.begin(), ahead.end());
        double sum = 0;
        for (const std::size_t other : near) sum += items[other].spot.y;
        if (!near.empty()) item.spot.y = (1 - kPull) * sum / static_cast<double>(near.size());
      }
      part(items, column);
    }
  }
}

// Lays out one connected part, and lets it rise from below to where it comes highest.
void place(Items& items, const Group& connected, std::vector<double>& bottoms) {
  std::vector<Group> columns(bottoms.size());
  for (std::size_t rank = 0; rank < connected.size(); ++rank) {
    items[connected[rank]].spot.y = static_cast<double>(rank);
    columns[items[connected[rank]].spot.column].push_back(connected[rank]);
  }
  std::erase_if(columns, [](const Group& column) { return column.empty(); });
  untangle(items, columns);
  const int first = items[columns[0][0]].spot.column;
  int across = 0;
  double down = HUGE_VAL;
  for (int left = 0; left + columns.size() <= bottoms.size(); ++left) {
    double needed = -HUGE_VAL;
    for (const std::size_t index : connected) {
      const Item& item = items[index];
      needed = std::max(needed,
                        bottoms[item.spot.column - first + left] + item.height / 2 - item.spot.y);
    }
    if (needed < down) std::tie(down, across) = std::pair(needed, left - first);
  }
  for (const std::size_t index : connected) {
    Spot& spot = items[index].spot;
    spot = {spot.column + across, spot.y + down};
    bottoms[spot.column] = std::max(bottoms[spot.column], spot.y + items[index].height / 2 + kGap);
  }
}

}  // namespace

GraphLayout lay_out(std::size_t nodes, const Edges& edges, int least_columns) {
  Items items(nodes);
  const auto link = [&](std::size_t from, std::size_t to) {
    items[from].after.push_back(to);
    items[to].before.push_back(from);
  };
  std::vector<Group> paths;
  for (const auto& [from, to] : edges) {
    const Group later = reached_from(items, to, /*both_ways=*/false);
    paths.emplace_back();
    if (std::find(later.begin(), later.end(), from) != later.end()) continue;
    link(from, to);
    paths.back() = {from, to};
  }
  choose_columns(items);
  GraphLayout layout{.columns = least_columns};
  for (Item& item : items) {
    layout.columns = std::max(layout.columns, item.spot.column + 1);
    item = {item.spot};
  }
  for (Group& path : paths) {
    if (path.empty()) continue;
    for (int column = items[path[0]].spot.column + 1; column < items[path.back()].spot.column;
         ++column) {
      path.insert(path.end() - 1, items.size());
      items.push_back({{column}, kPassageHeight});
    }
    for (std::size_t i = 1; i < path.size(); ++i) link(path[i - 1], path[i]);
  }

  std::vector<Group> parts;
  std::vector<bool> taken(items.size());
  for (std::size_t node = 0; node < nodes; ++node) {
    if (taken[node]) continue;
    parts.push_back(reached_from(items, node, /*both_ways=*/true));
    for (const std::size_t index : parts.back()) taken[index] = true;
  }
  std::stable_sort(parts.begin(), parts.end(),
                   [](const Group& a, const Group& b) { return a.size() > b.size(); });
  std::vector<double> bottoms(layout.columns);
  for (const Group& connected : parts) place(items, connected, bottoms);

  layout.rows = *std::max_element(bottoms.begin(), bottoms.end());
  for (std::size_t node = 0; node < nodes; ++node) layout.nodes.push_back(items[node].spot);
  for (const Group& path : paths) {
    std::vector<Spot>& spots = layout.edges.emplace_back();
    for (const std::size_t index : path) spots.push_back(items[index].spot);
  }
  return layout;
}

}  // namespace elipps::render
