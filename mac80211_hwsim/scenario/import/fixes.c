// SPDX-License-Identifier: GPL-2.0-only
/* Parses the times and places of tracks, and turns them into waypoints. */
#include "scenario/import/fixes.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#include "util/array.h"
#include "util/path.h"

/* A time this large cannot be in seconds, so it is Unix time in milliseconds. */
#define MILLISECONDS_FROM 1e11

int fixes_parse_number(const char *what, const char *text, double *number,
		       struct error *error)
{
	char *end;

	*number = strtod(text, &end);
	if (end == text || end[strspn(end, " \t\n")] || !isfinite(*number))
		return error_set(
			error,
			"%s must be a plain number such as 48.1372, not \"%.40s\"",
			what, text);
	return 0;
}

/* Reads what may follow the seconds: a fraction, and a time zone. */
static bool scan_time_tail(const char *at, double *time_s)
{
	struct tm zone = { 0 };

	if ((*at == '.' || *at == ',') && isdigit((unsigned char)at[1])) {
		double unit_s = 1;

		while (isdigit((unsigned char)*++at))
			*time_s += (*at - '0') * (unit_s /= 10);
	}
	at += strspn(at, " \t\n");
	if (!*at || !strcasecmp(at, "Z") || !strcasecmp(at, "UTC"))
		return true;
	at = strptime(at, "%z", &zone);
	*time_s -= (double)zone.tm_gmtoff;
	return at && !at[strspn(at, " \t\n")];
}

static int parse_time(const char *text, double *time_s, struct error *error)
{
	static const char *const forms[] = { " %Y-%m-%dT%T", " %Y-%m-%dt%T",
					     " %Y-%m-%d %T", " %Y/%m/%d %T",
					     " %T" };

	if (!fixes_parse_number("", text, time_s, NULL)) {
		if (*time_s >= MILLISECONDS_FROM)
			*time_s /= 1000;
		return 0;
	}
	for (size_t i = 0; i < ARRAY_COUNT(forms); i++) {
		struct tm parts = { .tm_year = 70, .tm_mday = 1 };
		const char *rest = strptime(text, forms[i], &parts);

		/* A year of two digits may well be a day or a month. */
		if (!rest || parts.tm_year < 0)
			continue;
		*time_s = (double)timegm(&parts);
		if (scan_time_tail(rest, time_s))
			return 0;
	}
	return error_set(
		error,
		"a time is a number of seconds, or is written as 2025-06-30T14:05:09Z, not \"%.40s\"",
		text);
}

/* Rows of a scenario are split at spaces, so a name must have none. */
static int find_node(struct fixes *fixes, const char *name)
{
	struct import *import = fixes->import;
	const char *file = basename(import->name);
	struct path plain = name && *name ?
				    path_format("%s", name) :
				    path_format("%.*s", (int)strcspn(file, "."),
						file);
	int node;

	for (char *at = plain.text; *at; at++)
		if (isspace((unsigned char)*at))
			*at = '_';
	node = scenario_lookup(import->scenario, plain.text, NULL);
	return node >= 0 ? node :
			   scenario_add_node(import->scenario, plain.text,
					     import->error);
}

static int fixes_add(struct fixes *fixes, const char *name, const char *time,
		     struct scenario_position at)
{
	struct fix fix = { .order = fixes->count, .point.at = at };
	struct error *error = fixes->import->error;
	int node = find_node(fixes, name);

	if (node < 0 || parse_time(time, &fix.point.time_s, error))
		return -1;
	if (fixes->has_metres && fixes->origin.is_set)
		return error_set(
			error,
			"some tracks are in metres and others in degrees; use one kind");
	if (fixes->count == SCENARIO_MAX_WAYPOINTS)
		return error_set(error,
				 "more than %d points; use shorter tracks",
				 SCENARIO_MAX_WAYPOINTS);
	fix.node = node;
	array_reserve(fixes->list, fixes->count);
	fixes->list[fixes->count++] = fix;
	return 0;
}

int fixes_add_metres(struct fixes *fixes, const char *name, const char *time,
		     struct scenario_position at)
{
	fixes->has_metres = true;
	return fixes_add(fixes, name, time, at);
}

int fixes_add_degrees(struct fixes *fixes, const char *name, const char *time,
		      double latitude, double longitude)
{
	if (fabs(latitude) > 90 || fabs(longitude) > 180)
		return error_set(
			fixes->import->error,
			"latitude %g and longitude %g are not on the Earth; give them in decimal degrees",
			latitude, longitude);
	/* Receivers report this place until they have a fix. */
	if (!latitude && !longitude) {
		fixes->skipped++;
		return 0;
	}
	return fixes_add(fixes, name, time,
			 geo_project(&fixes->origin, latitude, longitude));
}

static int compare_fixes(const void *left_item, const void *right_item)
{
	const struct fix *left = left_item, *right = right_item;

	if (left->node != right->node)
		return ARRAY_ORDER(left->node, right->node);
	return ARRAY_ORDER(left->point.time_s, right->point.time_s) ?:
		       ARRAY_ORDER(left->order, right->order);
}

/* A node with one point stands still, and the time of that point does not matter. */
static double find_start_s(struct fixes *fixes)
{
	double start_s = INFINITY, last_start_s = -INFINITY, stop_s = INFINITY;
	const struct fix *list = fixes->list;

	for (size_t first = 0, last; first < fixes->count; first = last + 1) {
		for (last = first; last + 1 < fixes->count &&
				   list[last + 1].node == list[first].node;)
			last++;
		if (last == first)
			continue;
		start_s = fmin(start_s, list[first].point.time_s);
		last_start_s = fmax(last_start_s, list[first].point.time_s);
		stop_s = fmin(stop_s, list[last].point.time_s);
	}
	if (last_start_s > stop_s)
		scenario_note(
			fixes->import->scenario,
			"one track ends %.0f s before another begins; check their dates and time zones",
			last_start_s - stop_s);
	return start_s;
}

int fixes_finish(struct fixes *fixes)
{
	struct import *import = fixes->import;
	struct scenario *scenario = import->scenario;
	double start_s;

	if (!fixes->count)
		return error_set(
			import->error,
			"%s has no track point with a time and a place",
			import->name);
	qsort(fixes->list, fixes->count, sizeof(*fixes->list), compare_fixes);
	start_s = find_start_s(fixes);
	for (size_t i = 0; i < fixes->count; i++) {
		struct fix *fix = &fixes->list[i];

		fix->point.time_s = fmax(fix->point.time_s - start_s, 0);
		if (scenario->nodes[fix->node].track.count)
			scenario->trace_length_s = fmax(
				scenario->trace_length_s, fix->point.time_s);
		if (scenario_add_waypoint(scenario, fix->node, fix->point,
					  import->error))
			return error_prefix(import->error,
					    "%s: ", import->name);
	}
	if (fixes->skipped)
		scenario_note(
			scenario,
			"points without a time or a place were left out: %zu",
			fixes->skipped);
	return 0;
}
