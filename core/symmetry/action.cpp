#include "elipps/core/symmetry/action.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <set>

#include "elipps/core/call_trace.h"
#include "elipps/core/error.h"
#include "elipps/core/memory.h"
#include "elipps/core/symmetry/subgroup.h"

namespace elipps {
namespace {

// The products of some generators, in the order of their shortest words. Several actions of the
// same generators are closed together: an element is new if it is new in any.
class Closure {
 public:
  Closure(std::vector<const Action*> domains, std::size_t max_order)
      : domains_(std::move(domains)), max_order_(max_order) {
    for (const Action* domain : domains_) {
      if (domain->order() != domains_[0]->order()) {
        throw InputError("every generator must act on both images and measurements");
      }
      entries_ += domain->dimension();
    }
  }

  // A long list is mostly products of a few. Those give the order, at which the search can end.
  std::vector<Action> groups() {
    constexpr std::size_t kFewGenerators = 4;
    std::vector<std::size_t> all(domains_[0]->order());
    std::iota(all.begin(), all.end(), 0);
    search(all, all.size() > kFewGenerators ? order_from_fewest() : SIZE_MAX);
    std::vector<Action> groups;
    for (std::size_t d = 0; d < domains_.size(); ++d) {
      std::vector<SignedPermutation> elements;
      elements.reserve(found_.size());
      for (const Element* element : found_) elements.push_back((*element)[d]);
      groups.emplace_back(std::move(elements), names_);
    }
    return groups;
  }

 private:
  using Element = std::vector<SignedPermutation>;

  std::size_t order_from_fewest() {
    std::vector<std::size_t> needed;
    search(needed, SIZE_MAX);
    for (std::size_t g = 0; g < domains_[0]->order(); ++g) {
      if (seen_.contains(product(g, *found_[0]))) continue;
      needed.push_back(g);
      search(needed, SIZE_MAX);
    }
    return found_.size();
  }

  Element product(std::size_t generator, const Element& first) const {
    Element result;
    for (std::size_t d = 0; d < domains_.size(); ++d)
      result.push_back((*domains_[d])[generator] * first[d]);
    return result;
  }

  void search(const std::vector<std::size_t>& generators, std::size_t known_order) {
    constexpr double kBytesOfEntry = 10;  // a source and a sign, here and in the result
    Element identity;
    for (const Action* domain : domains_)
      identity.push_back(SignedPermutation::identity(domain->dimension()));
    seen_ = {identity};
    found_ = {&*seen_.begin()};
    names_ = {"id"};
    for (std::size_t known = 0; known < found_.size() && found_.size() < known_order; ++known) {
      for (const std::size_t g : generators) {
        const auto [place, is_new] = seen_.insert(product(g, *found_[known]));
        if (!is_new) continue;
        if (seen_.size() > max_order_) {
          throw GroupTooLarge(fmt::format(
              "the generators give more than {} elements, which is the limit; use a subgroup",
              max_order_));
        }
        require_memory(kBytesOfEntry * static_cast<double>(entries_ * seen_.size()), "the group",
                       "use a subgroup or a smaller image");
        found_.push_back(&*place);
        names_.push_back(domains_[0]->name(g) + (known == 0 ? "" : "*" + names_[known]));
      }
    }
  }

  std::vector<const Action*> domains_;
  std::size_t max_order_;
  std::size_t entries_ = 0;
  std::set<Element> seen_;
  std::vector<const Element*> found_;
  std::vector<std::string> names_;
};

}  // namespace

Action::Action(std::vector<SignedPermutation> elements, std::vector<std::string> names)
    : elements_(std::move(elements)), names_(std::move(names)) {
  if (elements_.empty()) throw InputError("an action needs at least one element");
  if (names_.empty()) {
    for (std::size_t i = 0; i < order(); ++i) names_.push_back(fmt::format("g{}", i));
  }
  if (names_.size() != order()) throw InputError("an action needs one name for each element");
  for (std::size_t i = 0; i < order(); ++i) {
    if (elements_[i].size() != dimension()) {
      throw InputError(fmt::format("element {} acts on {} entries, but {} on {}", names_[i],
                                   elements_[i].size(), names_[0], dimension()));
    }
  }
}

std::optional<std::size_t> Action::find(const SignedPermutation& element) const {
  const auto place = std::find(begin(), end(), element);
  if (place == end()) return std::nullopt;
  return place - begin();
}

// @paper cond:group
Action generate_group(const Action& generators, std::size_t max_order) {
  note_call();
  return std::move(Closure({&generators}, max_order).groups()[0]);
}

Symmetry generate_group(const Symmetry& generators, std::size_t max_order) {
  auto groups = Closure({&generators.images, &generators.measurements}, max_order).groups();
  return {std::move(groups[0]), std::move(groups[1])};
}

// @paper cond:group
std::optional<std::pair<std::size_t, std::size_t>> missing_product(const Action& action) {
  note_call();
  std::map<std::reference_wrapper<const SignedPermutation>, std::size_t,
           std::less<SignedPermutation>>
      places;
  for (std::size_t a = 0; a < action.order(); ++a) places.try_emplace(action[a], a);
  // The elements that map the family into itself are a group, so their products need no test. Each
  // that is tested at least doubles that group.
  std::vector<std::vector<std::size_t>> rows;  // of the tested ones, in the multiplication table
  std::set<std::size_t> passed;
  for (std::size_t a = 0; a < action.order(); ++a) {
    if (passed.contains(places.at(action[a]))) continue;
    std::vector<std::size_t>& row = rows.emplace_back();
    for (std::size_t b = 0; b < action.order(); ++b) {
      const SignedPermutation product = action[a] * action[b];
      const auto place = places.find(product);
      if (place == places.end()) return std::pair(a, b);
      row.push_back(place->second);
    }
    passed.insert(a);
    std::vector<std::size_t> reached(passed.begin(), passed.end());
    for (std::size_t known = 0; known < reached.size(); ++known) {
      for (const std::vector<std::size_t>& times : rows) {
        if (passed.insert(times[reached[known]]).second) reached.push_back(times[reached[known]]);
      }
    }
  }
  return std::nullopt;
}

// @paper rem:Iinv, prop:characterization
std::vector<std::vector<std::size_t>> orbits(const Action& action) {
  note_call();
  std::vector<std::vector<std::size_t>> result;
  std::vector<bool> reached(action.dimension());
  for (std::size_t first = 0; first < action.dimension(); ++first) {
    if (reached[first]) continue;
    reached[first] = true;
    std::vector<std::size_t> orbit = {first};
    for (std::size_t known = 0; known < orbit.size(); ++known) {
      for (const SignedPermutation& element : action) {
        const std::size_t next = element.sources()[orbit[known]];
        if (!reached[next]) orbit.push_back(next);
        reached[next] = true;
      }
    }
    std::sort(orbit.begin(), orbit.end());
    result.push_back(std::move(orbit));
  }
  return result;
}

// @paper prop:characterization
std::vector<std::size_t> stabilizer(const Action& action, std::size_t coordinate) {
  note_call();
  if (coordinate >= action.dimension()) {
    throw InputError(fmt::format("coordinate {} is not among {}", coordinate, action.dimension()));
  }
  std::vector<std::size_t> fixing;
  for (std::size_t index = 0; index < action.order(); ++index) {
    if (std::cmp_equal(action[index].sources()[coordinate], coordinate)) fixing.push_back(index);
  }
  return fixing;
}

}  // namespace elipps
