/* SPDX-License-Identifier: GPL-2.0-only */
/* What a fuzz target defines, and what it may call. */
#ifndef COMMON_FUZZ_H
#define COMMON_FUZZ_H

#include <err.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
/* Gives the inputs to start from to fuzz_seed(). */
void fuzz_make_seeds(void);

void fuzz_seed(const void *bytes, size_t size);
void fuzz_seed_text(const char *text);
/* @pattern is relative to the top of the checkout, and must match. */
void fuzz_seed_files(const char *pattern);

#define fuzz_require(condition)                                          \
	do {                                                             \
		if (!(condition)) {                                      \
			warnx("%s:%d: not true: %s", __FILE__, __LINE__, \
			      #condition);                               \
			abort();                                         \
		}                                                        \
	} while (0)

#endif
