#include "memory.h"

#include <cstring>

namespace softgpu {
namespace {

constexpr size_t kWordBytes = 4;
constexpr uint16_t kSeveralBlocks = 0xffff;
constexpr uint8_t kSeveral = 0xff;

// Whether two kinds of access need a barrier between them. The order is that of Access.
constexpr bool kConflict[4][4] = {
    {false, true, false, true},
    {true, true, true, true},
    {false, true, false, false},
    {true, true, false, false},
};

size_t words_in(size_t bytes) { return (bytes + kWordBytes - 1) / kWordBytes; }

}  // namespace

Region::Region(size_t bytes)
    : size_(bytes),
      data_(static_cast<char*>(std::malloc(bytes))),
      words_(static_cast<Word*>(std::calloc(words_in(bytes), sizeof(Word)))),
      written_(static_cast<bool*>(std::calloc(words_in(bytes), 1))) {
  std::memset(data(), 0xa5, bytes);
}

void Region::note_host_write(const void* address, size_t bytes) {
  std::memset(&written_[offset_of(address) / kWordBytes], true, words_in(bytes));
}

void Region::copy(void* to, const Region& source, const void* from, size_t bytes) {
  std::memcpy(to, from, bytes);
  std::memcpy(&written_[offset_of(to) / kWordBytes],
              &source.written_[source.offset_of(from) / kWordBytes], words_in(bytes));
}

const char* Region::check(const volatile void* address, size_t bytes, Access kind, Scope scope,
                          Accessor accessor, uint32_t first_phase) {
  const bool reads = kind != kWrite && kind != kAtomicWrite;
  const int own = kind == kAtomicUpdate ? kAtomicWrite : kind;
  const size_t offset = offset_of(address);
  if (kind >= kAtomicRead && offset % bytes) return "a misaligned access";
  for (size_t word = offset / kWordBytes; word < words_in(offset + bytes); ++word) {
    if (reads && !written_[word]) return "a read of uninitialised memory";
    written_[word] = true;
    Accessor noted = accessor;
    for (int other = 0; other < 4; ++other) {
      const Accessor last = words_[word].last[other];
      if (last.phase < first_phase) continue;
      const bool other_block = last.block != accessor.block;
      const bool same_phase = last.phase == accessor.phase;
      const bool other_warp = same_phase && last.warp != accessor.warp;
      const bool other_lane =
          same_phase && last.syncs == accessor.syncs && last.lane != accessor.lane;
      // To another block, an access of block scope is a plain one.
      const int seen = scope == Scope::kDevice ? own : own == kAtomicRead ? kRead : kWrite;
      if (kConflict[seen][other] && other_block) return "a data race between blocks";
      if (kConflict[own][other] && other_warp) return "a data race within a block";
      if (kConflict[own][other] && other_lane) return "a data race within a block's warp";
      if (other == own && other_block) noted.block = kSeveralBlocks;
      if (other == own && other_warp) noted.warp = kSeveral;
      if (other == own && other_lane) noted.lane = kSeveral;
    }
    words_[word].last[own] = noted;
  }
  return nullptr;
}

char* Memory::allocate(size_t bytes) {
  Region region(bytes);
  char* const address = region.data();
  regions_.emplace(reinterpret_cast<uintptr_t>(address), std::move(region));
  used_ += bytes;
  return address;
}

bool Memory::free(const void* address) {
  const auto found = regions_.find(reinterpret_cast<uintptr_t>(address));
  if (found == regions_.end()) return false;
  used_ -= found->second.size();
  regions_.erase(found);
  return true;
}

Region* Memory::find(const volatile void* address, size_t bytes) {
  auto found = regions_.upper_bound(reinterpret_cast<uintptr_t>(address));
  if (found == regions_.begin()) return nullptr;
  --found;
  return found->second.holds(address, bytes) ? &found->second : nullptr;
}

}  // namespace softgpu
