// SPDX-License-Identifier: GPL-2.0-only
/* From a request to a scenario. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "import/import.h"
#include "lib/textfile.h"
#include "scenario/shipped.h"
#include "scenario/stages.h"

/* A trace that ends sooner only sets the nodes up, and sets no duration. */
#define MIN_TRACE_S 10

static bool override_has_effect(const struct document *document, enum key key,
				const char *override)
{
	for (size_t i = 0; i < document->flow_count; i++)
		if (document->flows[i].of[key].origin.name == override &&
		    document->flows[i].of[key].used)
			return true;
	return false;
}

/*
 * A sweep over a key that changes nothing would mislead, so that is an error.
 * A file may keep such keys for the overrides that bring them into play.
 */
static int check_effect(struct stage *stage, const struct settings *settings)
{
	for (int key = KEY_VERSION + 1; key < KEY_COUNT; key++) {
		const struct setting *setting = &settings->of[key];

		if (!setting->given || setting->used)
			continue;
		if (setting->origin.line)
			world_note(stage->scenario,
				   "line %u: %s has no effect here",
				   setting->origin.line, keys_name(key));
		else if (!override_has_effect(stage->document, key,
					      setting->origin.name))
			return origin_fail(
				setting->origin, stage->error,
				"this key has no effect on %s: its layout, model or type does not use it",
				stage->scenario->name);
	}
	return 0;
}

static void set_times(struct stage *stage)
{
	const struct setting *duration = settings_get(stage->settings,
						      KEY_DURATION);
	struct scenario *scenario = stage->scenario;
	double trace_s = scenario->world->trace_length_s;

	scenario->settle_s = settings_number(stage->settings, KEY_SETTLE);
	scenario->duration_s = duration->low;
	if (!duration->given && trace_s >= MIN_TRACE_S)
		scenario->duration_s = fmin(trace_s, WORLD_MAX_S);
}

static int build(struct stage *stage, char *text)
{
	const struct scenario_request *request = stage->request;
	struct document *document = stage->document;
	bool foreign = import_recognises(text);
	struct error why_not;

	if ((!foreign && document_parse(document, text, stage->error)) ||
	    document_override(document, request->overrides,
			      request->override_count, stage->error))
		return -1;
	radio_prepare(stage);
	if ((foreign && import_text(stage->scenario, request->name, text,
				    request->confined, stage->error)) ||
	    nodes_build(stage) || radio_build(stage) || links_build(stage) ||
	    island_build(stage))
		return -1;
	set_times(stage);
	if (scenario_check_runnable(stage->scenario, &why_not))
		return 0;
	if (movement_build(stage) || flows_build(stage) || faults_build(stage))
		return -1;
	for (size_t i = 0; i < document->flow_count; i++)
		if (check_effect(stage, &document->flows[i]))
			return -1;
	return check_effect(stage, &document->main);
}

struct scenario *scenario_parse(const struct scenario_request *request,
				const void *bytes, size_t size,
				struct error *error)
{
	char *text = import_decode(request->name, bytes, size, error);
	struct document document;
	struct stage stage = {
		.document = &document,
		.settings = &document.main,
		.request = request,
		.error = error,
	};

	if (!text)
		return NULL;
	document_init(&document, request->name);
	stage.scenario = world_new(request->name, request->seed);
	if (!stage.scenario) {
		error_set(error, "out of memory");
	} else if (build(&stage, text)) {
		scenario_free(stage.scenario);
		stage.scenario = NULL;
	}
	document_free(&document);
	free(text);
	return stage.scenario;
}

static void fail_unknown_name(const char *name, struct error *error)
{
	char names[128] = "";
	size_t length = 0;

	for (size_t i = 0; scenario_shipped_name(i); i++)
		length += snprintf(names + length, sizeof(names) - length,
				   "%s%s", i ? ", " : "",
				   scenario_shipped_name(i));
	error_set(error, "%s: no such file, and no such standard scenario (%s)",
		  name, names);
}

struct scenario *scenario_load(const struct scenario_request *request,
			       struct error *error)
{
	const char *shipped = shipped_text(request->name);
	struct scenario *scenario;
	size_t size;
	void *bytes;

	if (shipped)
		return scenario_parse(request, shipped, strlen(shipped), error);
	if (!strchr(request->name, '/') && access(request->name, F_OK)) {
		fail_unknown_name(request->name, error);
		return NULL;
	}
	bytes = textfile_read_bytes(request->name, IMPORT_MAX_BYTES, &size,
				    error);
	if (!bytes)
		return NULL;
	scenario = scenario_parse(request, bytes, size, error);
	free(bytes);
	if (scenario)
		json_array_insert_new(scenario->world->inputs, 0,
				      json_string_nocheck(request->name));
	return scenario;
}
