// The fully adaptive cross-entropy method (Rubinstein and Kroese 2004, chapter 5). The elite has a
// fixed size, and the sample grows, a generation at a time, until it improves on the last one.
#include "box_search.hpp"
#include "elite_gaussian.hpp"
#include "method_table.hpp"

namespace espalier::optimizers {
namespace {

class Face final : public BoxSearch {
 public:
  Face(const Problem& problem, const Settings& settings)
      : BoxSearch(problem, settings),
        gaussian_(box, settings),
        max_batches_(count_of(settings, "max_batches")),
        patience_(count_of(settings, "patience")) {}

  [[nodiscard]] bool compares_across_generations() const override { return true; }

 private:
  std::vector<Vector> propose() override {
    return informed() ? gaussian_.sample(population, stream) : scatter();
  }

  void learn(const Individuals& scored) override {
    sample_ = survivors(scored, sample_, max_batches_ * population);
    const double best = sample_.front().loss, level = sample_[gaussian_.elite_count() - 1].loss;
    const bool improved = best < last_best_ || level < last_level_;
    if (!improved && sample_.size() < max_batches_ * population) return;

    gaussian_.fit(sample_);
    sample_.clear();
    last_best_ = best;
    last_level_ = level;
    if (level <= best_level_) {
      best_level_ = level;
      best_mean_ = gaussian_.mean();
    }
    stalls_ = improved ? 0 : stalls_ + 1;
    // Here the original gives up. The budget is there, so look further afield.
    if (stalls_ >= patience_) {
      gaussian_.reopen();
      last_best_ = last_level_ = kFailedLoss;
    }
  }

  [[nodiscard]] std::optional<Vector> estimate() const override { return best_mean_; }

  EliteGaussian gaussian_;
  std::size_t max_batches_, patience_, stalls_ = 0;
  Individuals sample_;
  /// A level is the worst loss within an elite.
  double last_best_ = kFailedLoss, last_level_ = kFailedLoss, best_level_ = kFailedLoss;
  std::optional<Vector> best_mean_;
};

}  // namespace

Method face_method() {
  std::vector<Key> keys = EliteGaussian::keys();
  keys.push_back(
      integer_key("max_batches", 4, 1, 1000, "The most generations that make up one sample"));
  keys.push_back(integer_key("patience", 3, 1, 1e6,
                             "Full samples without progress before the distribution reopens"));
  return {"face", "Cross-entropy that samples more where progress is hard", std::move(keys),
          construct<Face>, 2};
}

}  // namespace espalier::optimizers
