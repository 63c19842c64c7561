// The CPU engine's C interface. Running out of memory gives a null or false result.
#include <exception>
#include <new>

#include "../portable.h"
#include "linear/branch_and_bound.h"
#include "search/depth_first.h"
#include "search/explorer.h"
#include "search/prover.h"

namespace turbo {

// In variables. Lowering such a problem has freed many large arrays.
constexpr i32 kLargeProblem = 10'000;

template <class T>
static Worker* new_worker(const Problem& problem, Team& team, Role role) {
  if (role <= kFollower) return new DepthFirst<T>(problem, team, role == kFollower);
  if (role == kExplorer) return new Explorer<T>(problem, team);
  if (role == kRelaxed) return new BranchAndBound<T>(problem, team);
  return new Prover<T>(problem, team);
}

// Makes the loader allocate this thread's record of exceptions. At the first throw, which is of
// std::bad_alloc, there would be no memory for it, and the loader would abort the process.
TURBO_EXPORT i32 turbo_ready_thread() { return std::uncaught_exceptions(); }

TURBO_EXPORT Team* turbo_team_new(const Problem* problem) try {
  if (problem->variable_count > kLargeProblem) release_free_memory();
  return new Team(problem->node_limit);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT bool turbo_team_confine(Team* team, const Decision* path, i32 depth) try {
  return team->confine({path, path + depth}), true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT void turbo_team_ask(Team* team) { team->ask(); }

TURBO_EXPORT i32 turbo_team_release(Team* team, Decision* path, i32 capacity) {
  return team->release(path, capacity);
}

// Notes a solution that was found elsewhere.
TURBO_EXPORT void turbo_team_improve(Team* team, i64 value) { team->improve(value); }

TURBO_EXPORT bool turbo_team_share(Team* team, const Inequality* inequality) try {
  return team->inequalities().publish(*inequality), true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT bool turbo_team_open_exports(Team* team, i32 views) try {
  return team->exports().open(views), true;
} catch (const std::bad_alloc&) {
  return false;
}

// The goal is read last, so all that was taken holds from there on.
TURBO_EXPORT i32 turbo_team_export(Team* team, i64* bounds, i64* clauses, i32 capacity, i64* goal) {
  const i32 count = team->exports().take(bounds, clauses, capacity);
  *goal = team->goal();
  return count;
}

// The problem and the team must outlive the worker. Only the plain search takes infinite bounds.
TURBO_EXPORT Worker* turbo_worker_new(const Problem* problem, Team* team, Role role) try {
  return (problem->bits == 32 ? new_worker<i32> : new_worker<i64>)(*problem, *team, role);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT bool turbo_worker_begin(Worker* worker, const Attempt* attempt) try {
  return worker->begin(*attempt), true;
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
} catch (const std::logic_error&) {
  report->solutions = 0;
  report->outcome = kUnsound;
  return true;
}

TURBO_EXPORT void turbo_prove(const Program* program, const double* multipliers, Proof* proof) {
  prove(*program, multipliers, *proof);
}

TURBO_EXPORT const void* turbo_worker_store(const Worker* worker) { return worker->store(); }

TURBO_EXPORT void turbo_worker_delete(Worker* worker) { delete worker; }
TURBO_EXPORT void turbo_team_delete(Team* team) { delete team; }

}  // namespace turbo
