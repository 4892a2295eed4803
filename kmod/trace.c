// SPDX-License-Identifier: GPL-2.0-only
/* Instantiates the tracepoints. */

/* sparse cannot follow what the tracing macros expand to. */
#ifndef __CHECKER__
#define CREATE_TRACE_POINTS
#include "trace.h"
#endif
