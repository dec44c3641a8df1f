#include <array>

#include "files/recording_reader.hpp"

namespace espalier::results {

std::vector<Trace> read_tests(const std::filesystem::path& file,
                              std::span<const std::string> objectives) {
  constexpr std::size_t kMostValues = 2000;
  std::vector<ThinnedTrace> courses(objectives.size(), {{"trained", "value"}, kMostValues});
  const reporting::NameIndex names(objectives);
  for (reporting::RecordingReader reader(file); reader.next(4);) {
    const auto objective = names.find(reader.cell(2));
    const auto trained = reader.number<double>(1), value = reader.number<double>(3);
    if (objective && trained && value) courses[*objective].add(std::array{*trained, *value});
  }
  std::vector<Trace> traces;
  traces.reserve(courses.size());
  for (const auto& course : courses) traces.push_back(course.trace());
  return traces;
}

}  // namespace espalier::results
