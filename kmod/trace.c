// SPDX-License-Identifier: GPL-2.0-only

#include "neighbour.h"
#include "packet.h"
#include "route.h"

/* sparse cannot follow what the tracing macros expand to. */
#ifndef __CHECKER__
#define CREATE_TRACE_POINTS
#include "trace.h"
#endif
