// python-sat's `pysolvers` module with MiniCard alone, and with no C++ runtime library.
//
// zig takes over a minute to build that library for each system. MiniCard needs only `new`,
// `delete` and one exception, for want of memory, so these are made here from the C library.
#include <algorithm>
#include <climits>
#include <new>
#include <vector>

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A `try` block that is running. The interpreter lock guards `innermost`.
struct TryBlock {
  static inline TryBlock *innermost;
  TryBlock *outer = innermost;
  jmp_buf handler;

  TryBlock() { innermost = this; }
  ~TryBlock() { innermost = outer; }
};

#ifndef _WIN32 // these two leave the signal mask alone, which saves a system call for each clause
#undef setjmp
#define setjmp _setjmp
#define longjmp _longjmp
#endif

[[noreturn]] static void out_of_memory() {
  if (!TryBlock::innermost) abort();
  longjmp(TryBlock::innermost->handler, 1);
}

void *operator new(size_t size) {
  void *memory = malloc(size ? size : 1);
  if (!memory) out_of_memory();
  return memory;
}
void operator delete(void *memory) noexcept { free(memory); }
void operator delete(void *memory, size_t) noexcept { free(memory); }
extern "C" void __cxa_pure_virtual() { abort(); }

#define try if (TryBlock block; !setjmp(block.handler))
#define catch(exception) else
#define throw out_of_memory(),

#define WITH_MINICARD
#include "pysolvers.cc"

#include "minicard/core/Solver.cc"
