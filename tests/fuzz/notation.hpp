#pragma once

#include "tests/fuzz/target.hpp"

// The input of a binary target is a list of parts. A few byte values stand for lengths that are
// filled in, so that a mutation deep inside nested TLVs leaves those around it sound.
namespace srhead::fuzz {

// There is always at least one.
std::vector<Bytes> parts_of(Input input);
Bytes input_of(const std::vector<Bytes>& parts);

// A corpus in hexadecimal, where `|` ends a part, `(..)` and `[..]` have their length in front, in
// one octet and in two, `<..>` is a BGP message from its type on, and `#` starts a comment.
std::vector<Seed> hex_corpus(std::string_view name);

}  // namespace srhead::fuzz
