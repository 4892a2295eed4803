/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads numbers as people write them: "2.5", "11 Mbit/s", "1..20 km/h", "35%". */
#ifndef SCENARIO_QUANTITY_H
#define SCENARIO_QUANTITY_H

#include <stdbool.h>

enum unit {
	UNIT_NONE,
	UNIT_COUNT, /* a whole number */
	UNIT_SHARE,
	UNIT_SECONDS,
	UNIT_METRES,
	UNIT_SPEED,
	UNIT_BIT_RATE,
	UNIT_BYTES,
	UNIT_DECIBELS,
	UNIT_HERTZ,
	UNIT_DEGREES,
};

/* Each skips spaces, and on success moves *text past what it has read. */
bool quantity_scan(const char **text, enum unit unit, double *value);
/* "A" or "A separator B", where A alone stands for both and B's unit serves A. */
bool quantity_scan_pair(const char **text, enum unit unit,
			const char *separator, double value[2]);
bool quantity_scan_word(const char **text, const char *word);
/* Skips what separates a list's items; false at the end of the text. */
bool quantity_more(const char **text);

/* The unit that a bare number has, with a space in front; may be empty. */
const char *quantity_unit_name(enum unit unit);

#endif
