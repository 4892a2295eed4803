// SPDX-License-Identifier: GPL-2.0-only
/* Loads a scenario by building its sections in order. */
#include "scenario/load/load.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/textfile.h"
#include "scenario/import/import.h"
#include "scenario/load/sections.h"
#include "util/memory.h"
#include "util/text.h"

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
static int check_effect(struct loader *loader, const struct settings *settings)
{
	for (int key = KEY_VERSION + 1; key < KEY_COUNT; key++) {
		const struct setting *setting = &settings->of[key];

		if (!setting->given || setting->used)
			continue;
		if (setting->origin.line)
			scenario_note(loader->scenario,
				      "line %u: %s has no effect here",
				      setting->origin.line, keys_name(key));
		else if (!override_has_effect(loader->document, key,
					      setting->origin.name))
			return origin_fail(
				setting->origin, loader->error,
				"this key has no effect on %s: its layout, model or type does not use it",
				loader->scenario->name);
	}
	return 0;
}

static int read_scenario(struct loader *loader)
{
	const struct setting *duration = settings_get(loader->settings,
						      KEY_DURATION);
	const struct setting *warm_up = settings_get(loader->settings,
						     KEY_WARM_UP);
	struct scenario *scenario = loader->scenario;
	double trace_s = scenario->trace_length_s;

	scenario->settle_s = settings_number(loader->settings, KEY_SETTLE);
	scenario->deadline_s = settings_number(loader->settings, KEY_DEADLINE);
	scenario->headline = keys_choice(
		KEY_HEADLINE, settings_whole(loader->settings, KEY_HEADLINE));
	scenario->duration_s = duration->low;
	if (!duration->given && trace_s >= MIN_TRACE_S)
		scenario->duration_s = fmin(trace_s, SCENARIO_MAX_S);
	scenario->measured_from_s = scenario->settle_s + warm_up->low;
	if (warm_up->low >= scenario->duration_s)
		return origin_fail(
			warm_up->origin, loader->error,
			"a warm-up of %g s leaves nothing of the duration, %g s, to measure",
			warm_up->low, scenario->duration_s);
	return 0;
}

static int build(struct loader *loader, char *text)
{
	const struct scenario_request *request = loader->request;
	struct document *document = loader->document;
	bool foreign = import_recognises(text);
	struct error why_not;

	if ((!foreign && document_parse(document, text, loader->error)) ||
	    document_override(document, request->overrides,
			      request->override_count, loader->error) ||
	    standard_build(loader))
		return -1;
	radio_prepare(loader);
	if ((foreign && import_text(loader->scenario, request->name, text,
				    request->confined, loader->error)) ||
	    nodes_build(loader) || radio_build(loader) ||
	    channels_build(loader) || links_build(loader) ||
	    wires_build(loader) || component_build(loader) ||
	    read_scenario(loader))
		return -1;
	if (scenario_check_runnable(loader->scenario, &why_not))
		return 0;
	if (movement_build(loader) || flows_build(loader) ||
	    faults_build(loader))
		return -1;
	for (size_t i = 0; i < document->flow_count; i++)
		if (check_effect(loader, &document->flows[i]))
			return -1;
	return check_effect(loader, &document->main);
}

struct scenario *scenario_parse(const struct scenario_request *request,
				const void *bytes, size_t size,
				struct error *error)
{
	char *text = import_decode(request->name, bytes, size, error);
	struct document document;
	struct loader loader = {
		.document = &document,
		.settings = &document.main,
		.request = request,
		.error = error,
	};

	if (!text)
		return NULL;
	document_init(&document, request->name);
	loader.scenario = scenario_new(request->name, request->seed);
	if (build(&loader, text)) {
		scenario_free(loader.scenario);
		loader.scenario = NULL;
	}
	document_free(&document);
	free(text);
	return loader.scenario;
}

static void fail_unknown_name(const char *name, struct error *error)
{
	char names[256] = "";

	for (size_t i = 0; scenario_shipped_name(i); i++)
		text_append(names, sizeof(names), i ? ", %s" : "%s",
			    scenario_shipped_name(i));
	error_set(error, "%s: no such file, and no such standard scenario (%s)",
		  name, names);
}

/* The bytes of a shipped scenario or of a file, to be freed. NULL on error. */
static void *read_bytes(const char *name, size_t *size, struct error *error)
{
	const char *shipped = scenario_shipped_text(name);

	if (shipped) {
		*size = strlen(shipped);
		return memory_require(strdup(shipped));
	}
	if (!strchr(name, '/') && access(name, F_OK)) {
		fail_unknown_name(name, error);
		return NULL;
	}
	return textfile_read_bytes(name, IMPORT_MAX_BYTES, size, error);
}

struct scenario *scenario_load(const struct scenario_request *request,
			       struct error *error)
{
	size_t size;
	void *bytes = read_bytes(request->name, &size, error);
	struct scenario *scenario;

	if (!bytes)
		return NULL;
	scenario = scenario_parse(request, bytes, size, error);
	free(bytes);
	if (scenario && !scenario_shipped_text(request->name))
		json_array_insert_new(scenario->inputs, 0,
				      json_string_nocheck(request->name));
	return scenario;
}

bool scenario_takes_data(const char *name)
{
	size_t size;
	void *bytes = read_bytes(name, &size, NULL);
	char *text = bytes ? import_decode(name, bytes, size, NULL) : NULL;
	struct document document;
	bool takes_data;

	document_init(&document, name);
	takes_data = text && !import_recognises(text) &&
		     !document_parse(&document, text, NULL) &&
		     document_takes_data(&document);
	document_free(&document);
	free(text);
	free(bytes);
	return takes_data;
}
