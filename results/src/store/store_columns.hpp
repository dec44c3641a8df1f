// The store's columns that hold JSON. Each decoder throws std::exception for damaged text.
#pragma once

#include <string>

#include "espalier/results/store.hpp"

namespace espalier::results {

std::string encode_numbers(const NamedNumbers& numbers);
NamedNumbers decode_numbers(const std::string& text);

std::string encode_course(const Course& course);
Course decode_course(const std::string& text);

std::string encode_diagnosis(const Diagnosis& diagnosis);
Diagnosis decode_diagnosis(const std::string& text);

/// All of the info but its spec, build and files, which have columns of their own.
std::string encode_setup(const CampaignInfo& info, const std::filesystem::path& store_folder);
CampaignInfo decode_setup(const std::string& text, std::vector<FileHash> files,
                          const std::filesystem::path& store_folder);

}  // namespace espalier::results
