#include "elipps/experiments/paper/paper_suite.h"

#include "elipps/experiments/paper/printed.h"
#include "elipps/experiments/paper/profiles/profile_request.h"

namespace elipps {

claims::Suite paper_suite() {
  claims::Suite suite{claims::printed_from(printed_in_paper())};
  suite.code.paper_profile.function = [] {
    const Profile profile = profile_for(read_request("paper"));
    return claims::Study{.protocol = static_cast<const Protocol&>(profile),
                         .training_images = profile.subset.train,
                         .test_images = profile.subset.test,
                         .scores_on_test = !profile.scores_on_validation,
                         .seeds = profile.seeds};
  };
  return suite;
}

}  // namespace elipps
