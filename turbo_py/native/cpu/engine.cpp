// The CPU engine's C interface. Running out of memory gives a null or false result.
#include <exception>
#include <new>

#include "../portable.h"
#include "linear/branch_and_bound.h"
#include "search/depth_first.h"
#include "search/lns_series.h"
#include "search/restart_search.h"

namespace turbo {

template <class T>
static Worker* new_worker(const Problem& problem, SharedState& shared, WorkerKind kind) {
  if (kind == kPlain || kind == kFixed) return new DepthFirst<T>(problem, shared, kind == kFixed);
  if (kind == kLns) return new LnsSeries<T>(problem, shared);
  if (kind == kLp) return new BranchAndBound<T>(problem, shared);
  return new RestartSearch<T>(problem, shared);
}

// Makes the loader allocate this thread's record of exceptions. At the first throw, which is of
// std::bad_alloc, there would be no memory for it, and the loader would abort the process.
TURBO_EXPORT i32 turbo_ready_thread() { return std::uncaught_exceptions(); }

TURBO_EXPORT void turbo_release_free_memory() { release_free_memory(); }

TURBO_EXPORT PrototypeCache* turbo_prototypes_new() { return new (std::nothrow) PrototypeCache; }
TURBO_EXPORT void turbo_prototypes_delete(PrototypeCache* cache) { delete cache; }

TURBO_EXPORT SharedState* turbo_shared_new(u64 node_limit) try {
  return new SharedState(node_limit);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT bool turbo_shared_confine(SharedState* shared, const Decision* path, i32 depth) try {
  shared->confine({path, path + depth});
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT void turbo_shared_ask(SharedState* shared) { shared->ask(); }

TURBO_EXPORT i32 turbo_shared_release(SharedState* shared, Decision* path, i32 capacity) {
  return shared->release(path, capacity);
}

TURBO_EXPORT void turbo_shared_spend(SharedState* shared, u64 nodes) { shared->spend(nodes); }

// Notes a solution that was found elsewhere.
TURBO_EXPORT void turbo_shared_improve(SharedState* shared, i64 value) { shared->improve(value); }

TURBO_EXPORT bool turbo_shared_share(SharedState* shared, const Inequality* inequality) try {
  shared->inequalities().publish(*inequality);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT bool turbo_shared_open_exports(SharedState* shared, i32 views) try {
  shared->exports().open(views);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

// The cutoff is read last, so all that was taken holds from there on.
TURBO_EXPORT i32 turbo_shared_export(SharedState* shared, i64* bounds, i64* clauses, i32 capacity,
                                     i64* cutoff) {
  const i32 count = shared->exports().take(bounds, clauses, capacity);
  *cutoff = shared->cutoff();
  return count;
}

// The problem and the shared state must outlive the worker. Only the plain search takes infinite
// bounds.
TURBO_EXPORT Worker* turbo_worker_new(const Problem* problem, SharedState* shared,
                                      WorkerKind kind) try {
  return (problem->bits == 32 ? new_worker<i32> : new_worker<i64>)(*problem, *shared, kind);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT bool turbo_worker_begin(Worker* worker, const SearchTask* task) try {
  worker->begin(*task);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT bool turbo_worker_run(Worker* worker, i32 milliseconds, i64* solutions, i32 capacity,
                                   Report* report) try {
  worker->run(std::chrono::milliseconds(milliseconds), solutions, capacity);
  *report = worker->report();
  return true;
} catch (const std::bad_alloc&) {
  *report = worker->report();
  return false;
} catch (const Fault& fault) {
  report->solutions = 0;
  report->fault = fault.what;
  return true;
}

TURBO_EXPORT bool turbo_derive_dual_inequality(const Program* program, const double* multipliers,
                                               DualInequality* dual) try {
  derive_dual_inequality(*program, multipliers, *dual);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

// For the tests: the chains of all tasks. There are at most two for each demand.
TURBO_EXPORT i32 turbo_chain(const ResourceTable* resources, const i64* solution, Precedence* out) {
  const std::vector<Precedence> chains = chain(*resources, solution, [](i64) { return true; });
  return std::copy(chains.begin(), chains.end(), out) - out;
}

TURBO_EXPORT const void* turbo_worker_store(const Worker* worker) { return worker->store(); }

TURBO_EXPORT void turbo_worker_delete(Worker* worker) { delete worker; }
TURBO_EXPORT void turbo_shared_delete(SharedState* shared) { delete shared; }

}  // namespace turbo
