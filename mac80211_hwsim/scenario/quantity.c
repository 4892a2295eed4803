// SPDX-License-Identifier: GPL-2.0-only
/* Parses numbers with their units. */
#include "scenario/quantity.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "util/array.h"

#define DIGITS "0123456789"

/* Small factors divide, so that "35%" is the very same number as "0.35". */
static const struct suffix {
	enum unit unit;
	const char *text;
	double times, over;
} suffixes[] = {
	{ UNIT_SHARE, "%", 1, 100 },
	{ UNIT_SECONDS, "s", 1, 1 },
	{ UNIT_SECONDS, "ms", 1, 1e3 },
	{ UNIT_SECONDS, "us", 1, 1e6 },
	{ UNIT_SECONDS, "min", 60, 1 },
	{ UNIT_SECONDS, "h", 3600, 1 },
	{ UNIT_METRES, "m", 1, 1 },
	{ UNIT_METRES, "km", 1e3, 1 },
	{ UNIT_SPEED, "m/s", 1, 1 },
	{ UNIT_SPEED, "km/h", 1e3, 3600 },
	{ UNIT_BIT_RATE, "bit/s", 1, 1 },
	{ UNIT_BIT_RATE, "kbit/s", 1e3, 1 },
	{ UNIT_BIT_RATE, "Mbit/s", 1e6, 1 },
	{ UNIT_BIT_RATE, "Gbit/s", 1e9, 1 },
	{ UNIT_BIT_RATE, "kbit", 1e3, 1 },
	{ UNIT_BIT_RATE, "Mbit", 1e6, 1 },
	{ UNIT_BIT_RATE, "Gbit", 1e9, 1 },
	{ UNIT_BIT_RATE, "kbps", 1e3, 1 },
	{ UNIT_BIT_RATE, "Mbps", 1e6, 1 },
	{ UNIT_BIT_RATE, "Gbps", 1e9, 1 },
	{ UNIT_BIT_RATE, "k", 1e3, 1 },
	{ UNIT_BIT_RATE, "M", 1e6, 1 },
	{ UNIT_BIT_RATE, "G", 1e9, 1 },
	{ UNIT_BYTES, "bytes", 1, 1 },
	{ UNIT_BYTES, "B", 1, 1 },
	{ UNIT_BYTES, "kB", 1e3, 1 },
	{ UNIT_BYTES, "MB", 1e6, 1 },
	{ UNIT_BYTES, "k", 1e3, 1 },
	{ UNIT_BYTES, "M", 1e6, 1 },
	{ UNIT_DECIBELS, "dB", 1, 1 },
	{ UNIT_DECIBELS, "dBm", 1, 1 },
	{ UNIT_HERTZ, "MHz", 1e6, 1 },
	{ UNIT_HERTZ, "GHz", 1e9, 1 },
	{ UNIT_DEGREES, "degrees", 1, 1 },
};

static const char *skip_spaces(const char *text)
{
	return text + strspn(text, " \t");
}

/* strtod() alone would take "nan", "0x10" and the first point of "1..20". */
static bool scan_number(const char **text, double *value)
{
	const char *start = skip_spaces(*text), *at = start;
	char copy[64], *end;

	at += *at == '-' || *at == '+';
	at += strspn(at, DIGITS);
	if (at[0] == '.' && at[1] != '.')
		at += 1 + strspn(at + 1, DIGITS);
	if (*at == 'e' || *at == 'E') {
		at += 1 + (at[1] == '-' || at[1] == '+');
		at += strspn(at, DIGITS);
	}
	if (at == start || (size_t)(at - start) >= sizeof(copy))
		return false;
	/* "1,5" may be one number or two, and "1.000.000" is neither. */
	if ((*at == ',' || *at == '.') && isdigit((unsigned char)at[1]))
		return false;
	memcpy(copy, start, at - start);
	copy[at - start] = '\0';
	*value = strtod(copy, &end);
	if (*end || !isfinite(*value))
		return false;
	*text = at;
	return true;
}

static const struct suffix *scan_suffix(const char **text, enum unit unit)
{
	for (size_t i = 0; unit != UNIT_NONE && i < ARRAY_COUNT(suffixes);
	     i++) {
		const char *at = *text;

		if (suffixes[i].unit == unit &&
		    quantity_scan_word(&at, suffixes[i].text) &&
		    !isalpha((unsigned char)*at)) {
			*text = at;
			return &suffixes[i];
		}
	}
	return NULL;
}

static bool apply_suffix(double *value, enum unit unit,
			 const struct suffix *suffix)
{
	if (suffix)
		*value = *value * suffix->times / suffix->over;
	return (unit != UNIT_COUNT && unit != UNIT_BYTES) ||
	       *value == floor(*value);
}

bool quantity_scan_word(const char **text, const char *word)
{
	const char *at = skip_spaces(*text);

	if (strncasecmp(at, word, strlen(word)) != 0)
		return false;
	*text = at + strlen(word);
	return true;
}

bool quantity_scan(const char **text, enum unit unit, double *value)
{
	return scan_number(text, value) &&
	       apply_suffix(value, unit, scan_suffix(text, unit));
}

bool quantity_scan_pair(const char **text, enum unit unit,
			const char *separator, double value[2])
{
	const struct suffix *first, *second = NULL;

	if (!scan_number(text, &value[0]))
		return false;
	first = scan_suffix(text, unit);
	if (!quantity_scan_word(text, separator)) {
		value[1] = value[0];
		second = first;
	} else if (scan_number(text, &value[1])) {
		second = scan_suffix(text, unit);
	} else {
		return false;
	}
	return apply_suffix(&value[0], unit, first ? first : second) &&
	       apply_suffix(&value[1], unit, second);
}

bool quantity_more(const char **text)
{
	*text += strspn(*text, " \t,");
	return **text;
}

const char *quantity_unit_name(enum unit unit)
{
	static const char *const names[] = {
		[UNIT_SECONDS] = " s",	 [UNIT_METRES] = " m",
		[UNIT_SPEED] = " m/s",	 [UNIT_BIT_RATE] = " bit/s",
		[UNIT_BYTES] = " bytes", [UNIT_DECIBELS] = " dB",
		[UNIT_HERTZ] = " Hz",	 [UNIT_DEGREES] = " degrees",
	};

	return names[unit] ? names[unit] : "";
}
