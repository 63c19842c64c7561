// The CUDA driver API, as far as PyCUDA and the engine use it, for one small sm_75 card.
//
// SOFTGPU_SEED picks the schedule, SOFTGPU_PROCESSORS the number of multiprocessors (default 2).
#include <cuda.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "block.h"
#include "kernels.h"

struct CUctx_st {};
struct CUmod_st {};

struct CUfunc_st {
  const softgpu::Kernel* kernel;
  int shared_limit;
};

namespace {

constexpr size_t kMemoryBytes = size_t(4) << 30;
constexpr int kMaxThreads = 256;
constexpr int kSharedBytesWithoutOptIn = 48 * 1024;

CUctx_st the_context;
CUmod_st the_module;
thread_local std::vector<CUcontext> contexts;

std::mutex mutex;
std::map<CUdeviceptr, size_t> allocations;
size_t allocated = 0;
std::map<const softgpu::Kernel*, CUfunc_st> functions;

int setting(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text ? std::atoi(text) : otherwise;
}

template <class T, class Value>
CUresult answer(T* result, Value value) {
  *result = value;
  return CUDA_SUCCESS;
}

// Runs `access` if the bytes lie within one allocation.
template <class Access>
CUresult with_memory(CUdeviceptr address, size_t bytes, Access access) {
  if (contexts.empty()) return CUDA_ERROR_INVALID_CONTEXT;
  const std::lock_guard lock(mutex);
  auto found = allocations.upper_bound(address);
  if (found == allocations.begin()) return CUDA_ERROR_INVALID_VALUE;
  --found;
  if (address + bytes > found->first + found->second) return CUDA_ERROR_INVALID_VALUE;
  access(reinterpret_cast<void*>(address));
  return CUDA_SUCCESS;
}

}  // namespace

CUresult cuInit(unsigned) {
  const char* visible = std::getenv("CUDA_VISIBLE_DEVICES");
  return visible && !*visible ? CUDA_ERROR_NO_DEVICE : CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int* version) { return answer(version, CUDA_VERSION); }
CUresult cuDeviceGetCount(int* count) { return answer(count, 1); }

CUresult cuGetErrorString(CUresult error, const char** text) {
  if (error == CUDA_ERROR_OUT_OF_MEMORY) return answer(text, "out of memory");
  if (error == CUDA_ERROR_NO_DEVICE) return answer(text, "no device is detected");
  if (error == CUDA_ERROR_INVALID_VALUE) return answer(text, "invalid argument");
  if (error == CUDA_ERROR_NOT_SUPPORTED) return answer(text, "not on the software device");
  return answer(text, "error on the software device");
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  return ordinal == 0 ? answer(device, 0) : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char* name, int length, CUdevice) {
  std::snprintf(name, length, "software device");
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice) {
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
      return answer(value, 7);
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
      return answer(value, 5);
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT:
      return answer(value, setting("SOFTGPU_PROCESSORS", 2));
    case CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_MULTIPROCESSOR:
      return answer(value, kMaxThreads);
    case CU_DEVICE_ATTRIBUTE_MAX_REGISTERS_PER_MULTIPROCESSOR:
      return answer(value, 64 * 1024);
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_MULTIPROCESSOR:
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN:
      return answer(value, softgpu::kSharedBytes);
    case CU_DEVICE_ATTRIBUTE_CLOCK_RATE:
      return answer(value, softgpu::kClockKilohertz);
    default:
      return CUDA_ERROR_NOT_SUPPORTED;
  }
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice) {
  return answer(context, &the_context);
}

CUresult cuDevicePrimaryCtxRelease(CUdevice) { return CUDA_SUCCESS; }
CUresult cuCtxSynchronize() { return contexts.empty() ? CUDA_ERROR_INVALID_CONTEXT : CUDA_SUCCESS; }

CUresult cuCtxPushCurrent(CUcontext context) {
  contexts.push_back(context);
  return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext* context) {
  if (contexts.empty()) return CUDA_ERROR_INVALID_CONTEXT;
  if (context) *context = contexts.back();
  contexts.pop_back();
  return CUDA_SUCCESS;
}

CUresult cuMemGetInfo(size_t* free, size_t* total) {
  const std::lock_guard lock(mutex);
  *free = kMemoryBytes - allocated;
  return answer(total, kMemoryBytes);
}

CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
  if (contexts.empty()) return CUDA_ERROR_INVALID_CONTEXT;
  if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
  const std::lock_guard lock(mutex);
  void* memory = bytes > kMemoryBytes - allocated ? nullptr : std::malloc(bytes);
  if (!memory) return CUDA_ERROR_OUT_OF_MEMORY;
  std::memset(memory, 0xa5, bytes);  // A card does not clear its memory either.
  *address = reinterpret_cast<CUdeviceptr>(memory);
  allocated += allocations[*address] = bytes;
  return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr address) {
  const std::lock_guard lock(mutex);
  const auto found = allocations.find(address);
  if (found == allocations.end()) return CUDA_ERROR_INVALID_VALUE;
  allocated -= found->second;
  allocations.erase(found);
  std::free(reinterpret_cast<void*>(address));
  return CUDA_SUCCESS;
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void* from, size_t bytes) {
  return with_memory(to, bytes, [&](void* memory) { std::memcpy(memory, from, bytes); });
}

CUresult cuMemcpyDtoH(void* to, CUdeviceptr from, size_t bytes) {
  return with_memory(from, bytes, [&](void* memory) { std::memcpy(to, memory, bytes); });
}

CUresult cuMemsetD8(CUdeviceptr to, unsigned char value, size_t bytes) {
  return with_memory(to, bytes, [&](void* memory) { std::memset(memory, value, bytes); });
}

// The image must be a compiled module, but what runs is the host build of the same source.
CUresult cuModuleLoadDataEx(CUmodule* module, const void* image, unsigned count,
                            CUjit_option* options, void** values) {
  for (unsigned i = 0; i < count; ++i) {
    if (options[i] == CU_JIT_INFO_LOG_BUFFER_SIZE_BYTES ||
        options[i] == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES) {
      values[i] = nullptr;
    }
  }
  if (contexts.empty()) return CUDA_ERROR_INVALID_CONTEXT;
  return std::memcmp(image, "\177ELF", 4) ? CUDA_ERROR_INVALID_IMAGE : answer(module, &the_module);
}

CUresult cuModuleUnload(CUmodule) { return CUDA_SUCCESS; }

CUresult cuModuleGetFunction(CUfunction* function, CUmodule, const char* name) {
  const softgpu::Kernel* kernel = softgpu::find_kernel(name);
  if (!kernel) return CUDA_ERROR_NOT_FOUND;
  const std::lock_guard lock(mutex);
  functions[kernel] = {kernel, kSharedBytesWithoutOptIn - kernel->static_shared_bytes};
  return answer(function, &functions[kernel]);
}

CUresult cuFuncGetAttribute(int* value, CUfunction_attribute attribute, CUfunction function) {
  if (attribute == CU_FUNC_ATTRIBUTE_NUM_REGS) return answer(value, 64);
  if (attribute != CU_FUNC_ATTRIBUTE_SHARED_SIZE_BYTES) return CUDA_ERROR_NOT_SUPPORTED;
  return answer(value, function->kernel->static_shared_bytes);
}

CUresult cuFuncSetAttribute(CUfunction function, CUfunction_attribute attribute, int value) {
  if (attribute != CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES) return CUDA_ERROR_NOT_SUPPORTED;
  if (value + function->kernel->static_shared_bytes > softgpu::kSharedBytes) {
    return CUDA_ERROR_INVALID_VALUE;
  }
  return answer(&function->shared_limit, value);
}

CUresult cuFuncSetBlockShape(CUfunction, int, int, int) { return CUDA_SUCCESS; }

// Runs every block on a thread of its own, and returns when all have ended.
CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned grid_y, unsigned grid_z,
                        unsigned threads, unsigned block_y, unsigned block_z, unsigned shared_bytes,
                        CUstream, void** parameters, void** extra) {
  if (contexts.empty()) return CUDA_ERROR_INVALID_CONTEXT;
  if (parameters || grid_y * grid_z * block_y * block_z != 1 || threads % 32) {
    return CUDA_ERROR_NOT_SUPPORTED;
  }
  if (!blocks || !threads || threads > kMaxThreads || int(shared_bytes) > function->shared_limit ||
      extra[0] != CU_LAUNCH_PARAM_BUFFER_POINTER || extra[2] != CU_LAUNCH_PARAM_BUFFER_SIZE ||
      *static_cast<size_t*>(extra[3]) != function->kernel->argument_bytes) {
    return CUDA_ERROR_INVALID_VALUE;
  }
  static std::atomic<unsigned long long> blocks_run{0};
  const unsigned long long seed =
      blocks_run.fetch_add(blocks) + setting("SOFTGPU_SEED", 0) * 1000003LL;
  std::atomic<bool> stuck{false};
  std::vector<std::thread> running;
  for (unsigned block = 0; block < blocks; ++block) {
    running.emplace_back([&, block] {
      const auto kernel = [&] { function->kernel->run(extra[1]); };
      if (!softgpu::run_block(block, threads, seed + block, kernel)) stuck = true;
    });
  }
  for (std::thread& thread : running) thread.join();
  if (stuck)
    std::fputs("software device: threads wait at a barrier that others never reach\n", stderr);
  return stuck ? CUDA_ERROR_LAUNCH_FAILED : CUDA_SUCCESS;
}
