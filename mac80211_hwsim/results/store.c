// SPDX-License-Identifier: GPL-2.0-only
/* Writes and reads a sweep's plan and results. */
#include "results/store.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/textfile.h"
#include "run/result.h"
#include "util/json.h"
#include "util/memory.h"
#include "util/output.h"
#include "util/path.h"
#include "util/text.h"

#define PLAN_FORMAT "maras-lab-sweep"
#define FILE_MAX_BYTES (256 << 20)

static int write_json(const char *path, const json_t *json, size_t flags,
		      struct error *error)
{
	struct output output = { .path = path };

	if (output_open(&output, error))
		return -1;
	output_json(&output, json, flags);
	return output_commit(&output, error);
}

static json_t *read_json(const char *path, const char *format,
			 struct error *error)
{
	char *text = textfile_read(path, FILE_MAX_BYTES, error);
	json_error_t problem;
	const char *found;
	json_t *json;
	int version;

	if (!text)
		return NULL;
	json = json_loads(text, 0, &problem);
	free(text);
	if (!json)
		error_set(error, "%s:%d: %s", path, problem.line, problem.text);
	else if (json_unpack(json, "{ss si}", "format", &found, "version",
			     &version) ||
		 strcmp(found, format) != 0)
		error_set(
			error,
			"%s: not a %s file; name a sweep's directory, or the --output of a run",
			path, format);
	else if (version != 1)
		error_set(
			error,
			"%s: version %d of the format needs a later maras-lab",
			path, version);
	else
		return json;
	json_decref(json);
	return NULL;
}

int store_write_plan(const char *dir, const char *varied, json_t *runs,
		     struct error *error)
{
	json_t *plan;
	int status;

	if (path_make_directory(path_format("%s/runs", dir).text, error))
		return -1;
	plan = json_pack("{ss si ss? sO}", "format", PLAN_FORMAT, "version", 1,
			 "varied", varied, "runs", runs);
	status = write_json(path_format("%s/sweep.json", dir).text, plan,
			    JSON_INDENT(1), error);
	json_decref(plan);
	return status;
}

static struct path result_path(const char *dir, const char *fingerprint)
{
	return path_format("%s/runs/%s.json", dir, fingerprint);
}

int store_write_result(const char *dir, const char *fingerprint,
		       const json_t *result, struct error *error)
{
	return write_json(result_path(dir, fingerprint).text, result,
			  JSON_COMPACT, error);
}

json_t *store_read_file(const char *path, struct error *error)
{
	return read_json(path, RESULT_FORMAT, error);
}

json_t *store_read_result(const char *dir, const char *fingerprint)
{
	struct error ignored;

	return store_read_file(result_path(dir, fingerprint).text, &ignored);
}

static int agree_on_varied(struct summary *summary, const char *varied,
			   struct error *error)
{
	if (!summary->run_count && !summary->varied && varied)
		summary->varied = memory_require(strdup(varied));
	if (strcmp(summary->varied ?: "", varied ?: "") != 0)
		return error_set(
			error,
			"it varies %s, and the results before it vary %s; report them apart",
			varied ?: "nothing", summary->varied ?: "nothing");
	return 0;
}

static int load_planned(const char *dir, json_t *plan, struct summary *summary,
			struct error *error)
{
	const char *scenario, *label, *value, *fingerprint;
	json_t *run, *result;
	size_t i;

	if (agree_on_varied(summary, member_text(plan, "varied"), error))
		return -1;
	json_array_foreach(json_object_get(plan, "runs"), i, run) {
		if (json_unpack(run, "{ss ss ss ss}", "scenario", &scenario,
				"label", &label, "value", &value, "fingerprint",
				&fingerprint) ||
		    strchr(fingerprint, '/'))
			return error_set(
				error,
				"run %zu of sweep.json is damaged; repeat the sweep's command",
				i + 1);
		result = store_read_result(dir, fingerprint);
		if (!result)
			summary->missing_count++;
		else if (summary_add(summary, scenario, label, value, result,
				     error))
			return -1;
	}
	return 0;
}

/* Runs with other overrides are of another scenario. */
static int load_lone(json_t *result, struct summary *summary,
		     struct error *error)
{
	const char *name, *label;
	json_t *overrides, *override;
	char scenario[1024];
	json_int_t seed;
	size_t i;

	if (json_unpack(result, "{s{ss so} s{ss} sI}", "scenario", "name",
			&name, "overrides", &overrides, "protocol", "label",
			&label, "seed", &seed))
		return error_set(error,
				 "it lacks its scenario, protocol or seed");
	snprintf(scenario, sizeof(scenario), "%s", name);
	json_array_foreach(overrides, i, override)
		if (text_append(scenario, sizeof(scenario), " %s",
				json_string_value(override) ?: ""))
			return error_set(
				error,
				"its overrides are longer than %zu bytes",
				sizeof(scenario));
	if (agree_on_varied(summary, NULL, error))
		return -1;
	return summary_add(summary, scenario, label, "", json_incref(result),
			   error);
}

int store_load(const char *path, struct summary *summary, struct error *error)
{
	struct stat kind;
	bool is_sweep = !stat(path, &kind) && S_ISDIR(kind.st_mode);
	struct path plan = path_format("%s/sweep.json", path);
	json_t *json;
	int status;

	json = is_sweep ? read_json(plan.text, PLAN_FORMAT, error) :
			  store_read_file(path, error);
	if (!json)
		return -1;
	status = is_sweep ? load_planned(path, json, summary, error) :
			    load_lone(json, summary, error);
	json_decref(json);
	return status ? error_prefix(error, "%s: ", path) : 0;
}
