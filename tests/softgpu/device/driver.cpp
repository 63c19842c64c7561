// The CUDA driver API, as far as PyCUDA and the engine use it: cards, contexts and memory.
#include <cstdio>
#include <cstring>

#include "card.h"

using namespace softgpu;

namespace {

std::mutex mutex;
CUctx_st cards[kMaxCards];
thread_local std::vector<CUcontext> contexts;
std::map<std::string, unsigned long long> calls;
int contexts_created = 0;

int card_count() { return setting("SOFTGPU_DEVICES", 1); }
size_t memory_bytes() { return setting("SOFTGPU_MEMORY", 4LL << 30); }

// SOFTGPU_FAIL=FUNCTION:N:ERROR gives that error to the function's Nth call since cuInit.
CUresult injected(const std::string& function) {
  const unsigned long long count = ++calls[function];
  const char* text = std::getenv("SOFTGPU_FAIL");
  char name[64];
  unsigned long long nth;
  int error;
  if (!text || std::sscanf(text, "%63[^:]:%llu:%d", name, &nth, &error) != 3) return CUDA_SUCCESS;
  return function == name && count == nth ? CUresult(error) : CUDA_SUCCESS;
}

void finish_launches(CUctx_st& card) {
  for (; !card.pending.empty(); card.pending.pop_front()) {
    const std::string fault = run(card.pending.front(), card.memory);
    if (fault.empty()) continue;
    std::fprintf(stderr, "software device: %s\n", fault.c_str());
    card.fault = CUDA_ERROR_LAUNCH_FAILED;
  }
}

void* pointer(CUdeviceptr address) { return reinterpret_cast<void*>(address); }

}  // namespace

Call::Call(const char* function, Needs needs) : lock_(mutex) {
  // cuda.h renames some functions, to cuMemAlloc_v2 and the like.
  result = injected(std::string(function, std::strcspn(function, "_")));
  if (needs == kNothing) return;
  if (contexts.empty() || contexts.back()->references == 0) {
    result = CUDA_ERROR_INVALID_CONTEXT;
    return;
  }
  card = contexts.back();
  if (needs == kIdleCard && card->fault == CUDA_SUCCESS) finish_launches(*card);
  const bool sticks = result >= CUDA_ERROR_ILLEGAL_ADDRESS && result <= CUDA_ERROR_LAUNCH_FAILED;
  if (sticks && result != CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES) card->fault = result;
  if (card->fault != CUDA_SUCCESS) result = card->fault;
}

unsigned long long softgpu::calls_of(const char* function) { return calls[function]; }

extern "C" int softgpu_contexts_created() { return contexts_created; }
extern "C" size_t softgpu_bytes_in_use() { return cards[0].memory.used(); }

CUresult cuInit(unsigned) {
  {
    const std::lock_guard lock(mutex);
    calls.clear();
  }
  DRIVER_CALL(kNothing);
  const char* visible = std::getenv("CUDA_VISIBLE_DEVICES");
  return (visible && !*visible) || card_count() == 0 ? CUDA_ERROR_NO_DEVICE : CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int* version) {
  return answer(version, setting("SOFTGPU_DRIVER", 13000));
}

CUresult cuGetErrorString(CUresult error, const char** text) {
  if (error == CUDA_ERROR_OUT_OF_MEMORY) return answer(text, "out of memory");
  if (error == CUDA_ERROR_NO_DEVICE) return answer(text, "no device is detected");
  if (error == CUDA_ERROR_INVALID_VALUE) return answer(text, "invalid argument");
  if (error == CUDA_ERROR_LAUNCH_FAILED) return answer(text, "the launch failed");
  if (error == CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES) return answer(text, "too many resources");
  if (error == CUDA_ERROR_NOT_SUPPORTED) return answer(text, "not on the software device");
  return answer(text, "error on the software device");
}

CUresult cuDeviceGetCount(int* count) {
  DRIVER_CALL(kNothing);
  return answer(count, card_count());
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  DRIVER_CALL(kNothing);
  const bool exists = ordinal >= 0 && ordinal < card_count() && ordinal < kMaxCards;
  return exists ? answer(device, ordinal) : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char* name, int length, CUdevice) {
  DRIVER_CALL(kNothing);
  std::snprintf(name, length, "software device");
  return CUDA_SUCCESS;
}

CUresult cuDeviceTotalMem(size_t* bytes, CUdevice) {
  DRIVER_CALL(kNothing);
  return answer(bytes, memory_bytes());
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice) {
  DRIVER_CALL(kNothing);
  const int architecture = setting("SOFTGPU_ARCHITECTURE", 75);
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
      return answer(value, architecture / 10);
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
      return answer(value, architecture % 10);
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT:
      return answer(value, processors());
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN:
      return answer(value, shared_bytes_of_card());
    case CU_DEVICE_ATTRIBUTE_CLOCK_RATE:
      return answer(value, kilohertz());
    default:
      return CUDA_ERROR_NOT_SUPPORTED;
  }
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  DRIVER_CALL(kNothing);
  contexts_created += cards[device].references++ == 0;
  return answer(context, &cards[device]);
}

// The last release resets the context. It stays on the stacks that it is on.
CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  DRIVER_CALL(kNothing);
  if (cards[device].references == 0) return CUDA_ERROR_INVALID_CONTEXT;
  if (--cards[device].references == 0) cards[device] = {};
  return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext context) {
  DRIVER_CALL(kNothing);
  contexts.push_back(context);
  return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext* context) {
  DRIVER_CALL(kNothing);
  if (contexts.empty()) return CUDA_ERROR_INVALID_CONTEXT;
  if (context) *context = contexts.back();
  contexts.pop_back();
  return CUDA_SUCCESS;
}

CUresult cuCtxGetCurrent(CUcontext* context) {
  return answer(context, contexts.empty() ? nullptr : contexts.back());
}

CUresult cuCtxSynchronize() {
  DRIVER_CALL(kIdleCard);
  return CUDA_SUCCESS;
}

CUresult cuEventCreate(CUevent* event, unsigned) {
  DRIVER_CALL(kContext);
  return answer(event, reinterpret_cast<CUevent>(call.card));
}

CUresult cuEventRecord(CUevent event, CUstream) {
  DRIVER_CALL(kContext);
  return event == reinterpret_cast<CUevent>(call.card) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_HANDLE;
}

CUresult cuEventSynchronize(CUevent) {
  DRIVER_CALL(kIdleCard);
  return CUDA_SUCCESS;
}

CUresult cuEventDestroy(CUevent) {
  DRIVER_CALL(kContext);
  return CUDA_SUCCESS;
}

// SOFTGPU_TAKEN is memory that looks free, but that another process takes first.
CUresult cuMemGetInfo(size_t* free, size_t* total) {
  DRIVER_CALL(kContext);
  *free = memory_bytes() - call.card->memory.used();
  return answer(total, memory_bytes());
}

CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
  DRIVER_CALL(kIdleCard);
  if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
  Memory& memory = call.card->memory;
  if (memory.used() + setting("SOFTGPU_TAKEN", 0) + bytes > memory_bytes()) {
    return CUDA_ERROR_OUT_OF_MEMORY;
  }
  return answer(address, reinterpret_cast<CUdeviceptr>(memory.allocate(bytes)));
}

CUresult cuMemFree(CUdeviceptr address) {
  DRIVER_CALL(kIdleCard);
  return call.card->memory.free(pointer(address)) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void* from, size_t bytes) {
  DRIVER_CALL(kIdleCard);
  Region* const region = call.card->memory.find(pointer(to), bytes);
  if (!region) return CUDA_ERROR_INVALID_VALUE;
  region->note_host_write(std::memcpy(pointer(to), from, bytes), bytes);
  return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoH(void* to, CUdeviceptr from, size_t bytes) {
  DRIVER_CALL(kIdleCard);
  if (!call.card->memory.find(pointer(from), bytes)) return CUDA_ERROR_INVALID_VALUE;
  std::memcpy(to, pointer(from), bytes);
  return CUDA_SUCCESS;
}

// Only within the card.
CUresult cuMemcpy2DUnaligned(const CUDA_MEMCPY2D* copy) {
  DRIVER_CALL(kIdleCard);
  if (copy->srcMemoryType != CU_MEMORYTYPE_DEVICE || copy->dstMemoryType != CU_MEMORYTYPE_DEVICE ||
      copy->srcXInBytes || copy->srcY || copy->dstXInBytes || copy->dstY) {
    return CUDA_ERROR_NOT_SUPPORTED;
  }
  const size_t bytes = copy->WidthInBytes;
  if (bytes > copy->srcPitch || bytes > copy->dstPitch) return CUDA_ERROR_INVALID_VALUE;
  for (size_t row = 0; row < copy->Height; ++row) {
    const void* const from = pointer(copy->srcDevice + row * copy->srcPitch);
    void* const to = pointer(copy->dstDevice + row * copy->dstPitch);
    const Region* const source = call.card->memory.find(from, bytes);
    Region* const target = call.card->memory.find(to, bytes);
    if (!source || !target) return CUDA_ERROR_INVALID_VALUE;
    target->copy(to, *source, from, bytes);
  }
  return CUDA_SUCCESS;
}

CUresult cuMemsetD8(CUdeviceptr to, unsigned char value, size_t bytes) {
  DRIVER_CALL(kIdleCard);
  Region* const region = call.card->memory.find(pointer(to), bytes);
  if (!region) return CUDA_ERROR_INVALID_VALUE;
  region->note_host_write(std::memset(pointer(to), value, bytes), bytes);
  return CUDA_SUCCESS;
}
