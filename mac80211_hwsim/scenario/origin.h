/* SPDX-License-Identifier: GPL-2.0-only */
/* Records where a user wrote something, so that an error can point to it. */
#ifndef SCENARIO_ORIGIN_H
#define SCENARIO_ORIGIN_H

#include "lib/error.h"

struct origin {
	const char *name; /* a file, or the text of an override */
	unsigned int line; /* 0 if there is none */
};

/* As error_set() and error_prefix(), with "name:line: " in front. */
int origin_fail(struct origin origin, struct error *error, const char *format,
		...) __attribute__((format(printf, 3, 4)));
int origin_prefix(struct origin origin, struct error *error);

/* Cuts the next line from the text, trims it and counts it; NULL at the end. */
char *origin_next_line(struct origin *origin, char **text);

#endif
