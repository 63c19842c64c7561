# The software device: a stand-in libcuda.so.1, and the real PyCUDA built against it.

# It has the symbols of the oldest driver that is supported, so PyCUDA can need no newer one.
CUDA_INCLUDE := $(SOFTGPU)/wheels/nvidia/cuda_runtime/include
PROFILER_INCLUDE := $(SOFTGPU)/wheels/nvidia/cuda_profiler_api/include
SOFTGPU_CXX = $(CXX) -std=c++17 -g $(WARNINGS) -fPIC -fno-plt -fno-semantic-interposition

softgpu: install $(addprefix $(SOFTGPU)/,libcuda.so.1 kernels-fast.so kernels-checked.so) .venv/pycuda.stamp

$(CUDA_INCLUDE)/cuda.h: | $(BIN)/pip
	$(BIN)/pip install --quiet --no-deps --upgrade --target $(SOFTGPU)/wheels \
	    'nvidia-cuda-runtime-cu12==12.0.*' 'nvidia-cuda-profiler-api-cu12==12.0.*'

# PyCUDA links to much of the driver API. What device/ leaves out answers "not supported".
$(SOFTGPU)/unsupported.cpp: $(CUDA_INCLUDE)/cuda.h
	$(CXX) -E -x c++ $(PROFILER_INCLUDE)/cudaProfiler.h -I$(CUDA_INCLUDE) \
	    | grep -oE '\bcu[A-Z][A-Za-z0-9_]* *\(' | sort -u \
	    | sed 's/.*/extern "C" __attribute__((weak)) int &) { return 801; }/' > $@

$(SOFTGPU)/libcuda.so.1: $(SOFTGPU)/unsupported.cpp $(wildcard tests/softgpu/device/* tests/softgpu/*.h)
	$(SOFTGPU_CXX) -O2 -Wl,-Bsymbolic -shared -pthread -isystem $(CUDA_INCLUDE) \
	    -Wl,-soname,libcuda.so.1 $(filter %.cpp,$^) -ldl -o $@
	ln -sf libcuda.so.1 $(SOFTGPU)/libcuda.so

# The kernels, in one library for each way of checking them. The tests set KERNEL_SOURCES and
# KERNEL_BUILDS to try a copy with a planted fault.
KERNEL_SOURCES := turbo_py/native
KERNEL_BUILDS := $(SOFTGPU)
ANNOUNCED := -fsanitize=thread --param=tsan-distinguish-volatile=1
fast_FLAGS := -O2
# -Og neither copies nor merges barriers.
checked_FLAGS := -Og -DCHECKED=true $(ANNOUNCED) --param=tsan-instrument-func-entry-exit=0
checked_RUNTIME := tests/softgpu/kernels/checked.cpp
address_FLAGS := -Og -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
address_RUNTIME := -fsanitize=address,undefined
thread_FLAGS := -Og $(ANNOUNCED)
thread_RUNTIME := -fsanitize=thread tests/softgpu/kernels/volatile.cpp

$(KERNEL_BUILDS)/kernels-%.so: $(wildcard tests/softgpu/kernels/*.* tests/softgpu/kernels/cuda/* tests/softgpu/*.h) \
    $(wildcard $(KERNEL_SOURCES)/*.h $(KERNEL_SOURCES)/local/* $(KERNEL_SOURCES)/cuda/*.cu*) | $(SOFTGPU)/libcuda.so.1
	$(SOFTGPU_CXX) $($*_FLAGS) $(KERNEL_FLAGS) -fno-strict-aliasing -Wno-unknown-pragmas \
	    -Itests/softgpu/kernels -I$(KERNEL_SOURCES) -c tests/softgpu/kernels/kernels.cpp -o $@.o
	$(SOFTGPU_CXX) -O2 -shared $@.o $($*_RUNTIME) -L$(SOFTGPU) -lcuda -o $@

$(SOFTGPU)/pycuda.stamp: | $(SOFTGPU)/libcuda.so.1
	LD_LIBRARY_PATH=$(CURDIR)/$(SOFTGPU) $(BIN)/python -m turbo_py.cli.install_cuda
	touch $@

.venv/pycuda.stamp: | $(SOFTGPU)/pycuda.stamp .venv/install.stamp
	LD_LIBRARY_PATH=$(CURDIR)/$(SOFTGPU) $(BIN)/turbo-py install-cuda
	touch $@
