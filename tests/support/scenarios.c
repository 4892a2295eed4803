// SPDX-License-Identifier: GPL-2.0-only
/* Loads scenarios from text, and checks what they hold. */
#include "support/scenarios.h"

#include <string.h>

#include "scenario/load/load.h"
#include "util/array.h"

#define MAX_OVERRIDES 8

static struct scenario **loaded;
static size_t loaded_count;

static struct scenario *load(const char *name, const char *text, uint64_t seed,
			     va_list args)
{
	const char *overrides[MAX_OVERRIDES + 1];
	struct scenario_request request = { .name = name,
					    .seed = seed,
					    .overrides = overrides };
	struct scenario *scenario;
	struct error error;

	while ((overrides[request.override_count] = va_arg(args, const char *)))
		assert_true(++request.override_count <= MAX_OVERRIDES);
	scenario = text ? scenario_parse(&request, text, strlen(text), &error) :
			  scenario_load(&request, &error);
	if (!scenario)
		fail_msg("%s", error.text);
	loaded = array_grow(loaded, loaded_count, sizeof(struct scenario *));
	loaded[loaded_count++] = scenario;
	return scenario;
}

void unit_tear_down(void)
{
	while (loaded_count)
		scenario_free(loaded[--loaded_count]);
	free(loaded);
	loaded = NULL;
}

struct scenario *scenarios_load(const char *name, uint64_t seed, ...)
{
	struct scenario *scenario;
	va_list args;

	va_start(args, seed);
	scenario = load(name, NULL, seed, args);
	va_end(args);
	return scenario;
}

struct scenario *scenarios_parse(const char *text, uint64_t seed, ...)
{
	struct scenario *scenario;
	va_list args;

	va_start(args, seed);
	scenario = load("f", text, seed, args);
	va_end(args);
	return scenario;
}

void scenarios_refuse(const char *text, const char *override, const char *start)
{
	struct scenario_request request = { .name = "f",
					    .overrides = &override,
					    .override_count = !!override };
	struct error error = { "no error" };

	if (scenario_parse(&request, text, strlen(text), &error))
		fail_msg("accepted, in place of \"%s\":\n%s", start, text);
	if (strncmp(error.text, start, strlen(start)) != 0)
		fail_msg("got: %s\nnot: %s", error.text, start);
}

long scenarios_count(const struct scenario *scenario, const char *field)
{
	struct error error;
	json_t *summary = scenario_describe(scenario, &error);
	long count = json_integer_value(json_object_get(summary, field));

	assert_true(json_is_integer(json_object_get(summary, field)));
	json_decref(summary);
	return count;
}

double scenarios_delivery(const struct scenario *scenario, unsigned int from,
			  unsigned int to)
{
	return scenario_link(scenario, from, to, scenario->settle_s).delivery;
}

void scenarios_assert_at(const struct scenario *scenario, unsigned int node,
			 double time_s, double x_m, double y_m, double z_m)
{
	struct scenario_position at =
		scenario_position(scenario, node, scenario->settle_s + time_s);

	assert_within(at.x_m, x_m, 1e-6);
	assert_within(at.y_m, y_m, 1e-6);
	assert_within(at.z_m, z_m, 1e-6);
}
