// Device memory, with a record for each word of who has touched it since when.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <map>
#include <memory>

#include "../interface.h"

namespace softgpu {

// Who makes an access. Every stretch of a block between two barriers has a new, greater phase.
struct Accessor {
  uint32_t phase;
  uint32_t syncs;  // How often its warp has passed __syncwarp.
  uint16_t block;
  uint8_t warp, lane;
};

// One allocation, or one block's shared memory.
class Region {
 public:
  // Filled with rubbish, as on a card.
  explicit Region(size_t bytes);

  char* data() const { return data_.get(); }
  size_t size() const { return size_; }

  bool holds(const volatile void* address, size_t bytes) const {
    const size_t offset = offset_of(address);
    return offset <= size_ && bytes <= size_ - offset;
  }

  void note_host_write(const void* address, size_t bytes);

  // What was never written there counts as never written here.
  void copy(void* to, const Region& source, const void* from, size_t bytes);

  // Notes an access in the launch that began with `first_phase`. Returns its fault, or null.
  const char* check(const volatile void* address, size_t bytes, Access kind, Scope scope,
                    Accessor accessor, uint32_t first_phase);

 private:
  // The last accessor of each kind. An atomic update counts as an atomic write.
  struct Word {
    Accessor last[4];
  };

  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };

  size_t offset_of(const volatile void* address) const {
    return static_cast<const volatile char*>(address) - data();
  }

  size_t size_;
  std::unique_ptr<char, Free> data_;
  std::unique_ptr<Word[], Free> words_;  // Its pages cost nothing until they are touched.
  std::unique_ptr<bool[], Free> written_;
};

// A card's allocations.
class Memory {
 public:
  size_t used() const { return used_; }
  char* allocate(size_t bytes);
  bool free(const void* address);

  // Null unless the bytes lie within one allocation.
  Region* find(const volatile void* address, size_t bytes);

 private:
  std::map<uintptr_t, Region> regions_;
  size_t used_ = 0;
};

}  // namespace softgpu
