// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reads BonnMotion's traces. NAME.movements.gz has a line for each node, of "time x
 * y" or "time x y z" over and over. NAME.params beside it tells how it was made.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "scenario/import/import.h"
#include "scenario/import/readers.h"
#include "scenario/quantity.h"
#include "util/path.h"
#include "util/text.h"

/* How many numbers make a waypoint. */
enum {
	STRIDE_UNKNOWN,
	STRIDE_2D = 3,
	STRIDE_3D = 4
};

struct params {
	double nodes, duration_s; /* 0 if unknown */
	struct origin nodes_origin;
	int stride;
};

static int read_param(struct params *params, char *line, struct origin origin,
		      struct error *error)
{
	const char *key = text_trim(strsep(&line, "="));
	const char *value = line ? text_trim(line) : NULL;
	double *number = NULL;

	if (!value)
		return origin_fail(origin, error, "expected key=value");
	if (!strcasecmp(key, "model") && !strcasecmp(value, "DisasterArea"))
		return origin_fail(
			origin, error,
			"DisasterArea traces have a form of their own; convert this one with \"bm NSFile -d\"");
	if (!strcasecmp(key, "J") && !strcasecmp(value, "3D"))
		params->stride = STRIDE_3D;
	if (!strcasecmp(key, "duration"))
		number = &params->duration_s;
	if (!strcasecmp(key, "nn")) {
		number = &params->nodes;
		params->nodes_origin = origin;
	}
	if (number && (!quantity_scan(&value, UNIT_NONE, number) || *value ||
		       *number < 0))
		return origin_fail(origin, error,
				   "%s must be a number from 0 up", key);
	return 0;
}

static int read_params(struct params *params, const char *name, char *text,
		       struct error *error)
{
	struct origin origin = { name, 0 };
	char *line;

	while ((line = origin_next_line(&origin, &text)))
		if (*line && *line != '#' &&
		    read_param(params, line, origin, error))
			return -1;
	return 0;
}

/* With no scenario, only checks the line. */
static int read_node(struct scenario *scenario, const char *at, int stride,
		     struct error *error)
{
	int node = scenario ? scenario_add_node(scenario, NULL, error) : 0;
	double last_s = 0;

	while (node >= 0 && quantity_more(&at)) {
		double parts[STRIDE_3D] = { 0 };

		for (int i = 0; i < stride; i++) {
			const char *start = at + strspn(at, " \t");

			if (!*start)
				return error_set(
					error,
					"the line ends within a waypoint, which is \"time x y%s\"",
					stride == STRIDE_3D ? " z" : "");
			if (!quantity_scan(&at, UNIT_NONE, &parts[i]) ||
			    !strchr(" \t", *at))
				return error_set(
					error,
					"expected a number, not \"%.*s\"",
					(int)fmin((double)strcspn(start, " \t"),
						  40),
					start);
		}
		if (parts[0] < last_s)
			return error_set(error,
					 "time runs back from %g s to %g s",
					 last_s, parts[0]);
		last_s = parts[0];
		if (!scenario)
			continue;
		scenario->trace_length_s = fmax(scenario->trace_length_s,
						last_s);
		if (scenario_add_waypoint(
			    scenario, node,
			    (struct waypoint){
				    last_s, { parts[1], parts[2], parts[3] } },
			    error))
			return -1;
	}
	return node < 0 ? -1 : 0;
}

/* An unmarked trace is in 2D unless its first line reads only as 3D. */
static int guess_stride(const char *line)
{
	struct error ignored;
	bool flat = !read_node(NULL, line, STRIDE_2D, &ignored);

	return !flat && !read_node(NULL, line, STRIDE_3D, &ignored) ?
		       STRIDE_3D :
		       STRIDE_2D;
}

static int read_movements(struct import *import, const char *name, char *text,
			  const struct params *params)
{
	struct scenario *scenario = import->scenario;
	struct origin origin = { name, 0 };
	int stride = params->stride;
	const char *line;

	scenario->format = "bonnmotion";
	while ((line = origin_next_line(&origin, &text))) {
		if (!strcasecmp(line, "#3D"))
			stride = STRIDE_3D;
		if (!*line || *line == '#')
			continue;
		if (!stride)
			stride = guess_stride(line);
		if (read_node(scenario, line, stride, import->error))
			return origin_prefix(origin, import->error);
	}
	if (params->nodes > 0 && params->nodes != scenario->node_count)
		return origin_fail(params->nodes_origin, import->error,
				   "nn is %g, but %s has lines for %u nodes",
				   params->nodes, name, scenario->node_count);
	if (params->duration_s > 0)
		scenario->trace_length_s = params->duration_s;
	return 0;
}

/* Finds the trace's other file, if there is one. */
static bool find_sibling(const struct import *import, const char *own,
			 const char *other, struct path *path)
{
	const char *stem_end = NULL;

	for (const char *at = import->name; (at = strcasestr(at, own)); at++)
		stem_end = at;
	if (import->confined || !stem_end || strchr(stem_end, '/'))
		return false;
	*path = path_format("%.*s%s", (int)(stem_end - import->name),
			    import->name, other);
	return !access(path->text, F_OK);
}

int bonnmotion_read_movements(struct import *import)
{
	struct params params = { 0 };
	struct path path;

	if (find_sibling(import, ".movements", ".params", &path)) {
		char *text = import_read(import->scenario, path.text,
					 import->error);
		bool failed = !text || read_params(&params, path.text, text,
						   import->error);

		free(text);
		if (failed)
			return -1;
	}
	return read_movements(import, import->name, import->text, &params);
}

int bonnmotion_read_params(struct import *import)
{
	struct params params = { 0 };
	struct path path;
	char *text;
	int status;

	if (read_params(&params, import->name, import->text, import->error))
		return -1;
	if (!find_sibling(import, ".params", ".movements.gz", &path) &&
	    !find_sibling(import, ".params", ".movements", &path))
		return error_set(
			import->error,
			"%s: BonnMotion's NAME.params needs NAME.movements.gz beside it",
			import->name);
	text = import_read(import->scenario, path.text, import->error);
	status = text ? read_movements(import, path.text, text, &params) : -1;
	free(text);
	return status;
}
