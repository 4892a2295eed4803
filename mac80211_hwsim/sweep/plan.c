// SPDX-License-Identifier: GPL-2.0-only
/* Lists the runs of a sweep, with the arguments of each. */
#include <stdlib.h>
#include <string.h>

#include "results/summary.h"
#include "scenario/load/load.h"
#include "sweep/sweep.h"
#include "util/text.h"

/* One run's place in the sweep. */
struct trial {
	const char *scenario;
	const struct variant *variant;
	const char *value;
	unsigned int seed;
};

static bool varies_scenario(const struct sweep *sweep)
{
	return sweep->varied && strchr(sweep->varied, '.');
}

static const char *find_placeholder(const struct sweep *sweep, const char *text)
{
	size_t length = strlen(sweep->varied ?: "");

	for (; length && (text = strchr(text, '{')); text++)
		if (!strncmp(text + 1, sweep->varied, length) &&
		    text[length + 1] == '}')
			return text;
	return NULL;
}

static int check_varied(const struct sweep *sweep, struct error *error)
{
	if (!sweep->varied || varies_scenario(sweep))
		return 0;
	for (size_t c = 0; c < sweep->variant_count; c++)
		for (size_t i = 0; i < sweep->variants[c].options.count; i++)
			if (find_placeholder(
				    sweep, sweep->variants[c].options.argv[i]))
				return 0;
	return error_set(
		error,
		"--vary %s changes nothing; name a scenario's section.key, or put {%s} in an --option",
		sweep->varied, sweep->varied);
}

static void add_option(const struct sweep *sweep, const char *words,
		       const char *value, struct arguments *arguments)
{
	/* What does not fit is too long for a run, which refuses it. */
	char filled[SETUP_OPTIONS_BYTES + 1] = "";

	for (const char *at; (at = find_placeholder(sweep, words));
	     words = at + strlen(sweep->varied) + 2)
		text_append(filled, sizeof(filled), "%.*s%s", (int)(at - words),
			    words, value);
	arguments_add(arguments, "--option=%s%s", filled, words);
}

bool sweep_needs_data(const char *name)
{
	const struct scenario_request request = { .name = name };
	struct error ignored;
	struct scenario *scenario = scenario_load(&request, &ignored);
	bool needs_data = !scenario;

	scenario_free(scenario);
	return needs_data;
}

static void make_arguments(const struct sweep *sweep, const struct trial *trial,
			   struct arguments *arguments)
{
	const struct variant *variant = trial->variant;

	arguments_add(arguments, "run");
	arguments_add(arguments, "--%s=%s", variant->flag, variant->name);
	for (size_t i = 0; i < variant->options.count; i++)
		add_option(sweep, variant->options.argv[i], trial->value,
			   arguments);
	if (variant->oracle)
		arguments_add(arguments, "--oracle");
	for (size_t i = 0; i < sweep->run_flags.count; i++)
		arguments_add(arguments, "%s", sweep->run_flags.argv[i]);
	if (varies_scenario(sweep))
		arguments_add(arguments, "--set=%s=%s", sweep->varied,
			      trial->value);
	if (sweep->data_path && sweep_needs_data(trial->scenario))
		arguments_add(arguments, "--data=%s", sweep->data_path);
	arguments_add(arguments, "--seed=%u", trial->seed);
	/* The report draws one run of each group. */
	if (trial->seed == sweep->first_seed)
		arguments_add(arguments, "--weights");
	arguments_add(arguments, "%s%s", trial->scenario[0] == '-' ? "./" : "",
		      trial->scenario);
}

/* As a run labels itself, but alike for every varied value. */
static json_t *make_label(const struct variant *variant, const char *protocol)
{
	char usual[2 * SETUP_OPTIONS_BYTES];
	const char *text = variant->label ?: usual;

	snprintf(usual, sizeof(usual), "%s", protocol);
	for (size_t i = 0; i < variant->options.count; i++)
		text_append(usual, sizeof(usual), " %s",
			    variant->options.argv[i]);
	/* No choice of label may hide the oracle. */
	return json_sprintf(variant->oracle && !strcasestr(text, "oracle") ?
				    "%s (oracle)" :
				    "%s",
			    text);
}

static json_t *plan_run(const struct sweep *sweep, const struct trial *trial,
			struct error *error)
{
	struct arguments arguments = { 0 };
	struct fingerprint fingerprint;
	json_t *words, *run = NULL;
	int failed = 0;

	make_arguments(sweep, trial, &arguments);
	if (!sweep->identify(arguments.count, arguments.argv, &fingerprint,
			     error)) {
		words = json_array();
		for (size_t i = 0; i < arguments.count; i++)
			failed |= json_array_append_new(
				words, json_string(arguments.argv[i]));
		if (!failed)
			run = json_pack("{ss so ss sI sO ss}", "scenario",
					fingerprint.scenario, "label",
					make_label(trial->variant,
						   fingerprint.protocol),
					"value", trial->value, "seed",
					(json_int_t)trial->seed, "arguments",
					words, "fingerprint", fingerprint.text);
		if (!run)
			error_set(
				error,
				"a sweep's names, paths and options must be UTF-8");
		json_decref(words);
	}
	arguments_free(&arguments);
	return run;
}

/* Two runs in one place of the table would be averaged as if they were one. */
static int add_run(json_t *runs, json_t *places, json_t *run,
		   struct error *error)
{
	const char *scenario, *label, *value;
	json_int_t seed;
	json_t *place;
	int status = 0;

	if (!run)
		return -1;
	json_array_append_new(runs, run);
	json_unpack(run, "{ss ss ss sI}", "scenario", &scenario, "label",
		    &label, "value", &value, "seed", &seed);
	place = json_sprintf("%s\n%s\n%s\n%lld", scenario, label, value, seed);
	if (json_object_get(places, json_string_value(place)))
		status = error_set(
			error,
			"\"%s\" on \"%s\" is in the sweep twice; scenarios, values and --label must differ",
			label, scenario);
	json_object_set_new(places, json_string_value(place), json_null());
	json_decref(place);
	return status;
}

json_t *sweep_plan(const struct sweep *sweep, struct error *error)
{
	size_t values = sweep->values.count ?: 1;
	size_t per_scenario = sweep->variant_count * values;
	size_t per_seed = sweep->scenarios.count * per_scenario;
	size_t count = per_seed * (sweep->last_seed - sweep->first_seed + 1);
	json_t *runs = json_array(), *places = json_object();
	int status = check_varied(sweep, error);

	if (values > SUMMARY_MAX_NAMES ||
	    sweep->scenarios.count > SUMMARY_MAX_NAMES ||
	    count > SWEEP_MAX_RUNS)
		status = error_set(
			error,
			"a sweep has at most %d scenarios, %d values and %d runs; split it",
			SUMMARY_MAX_NAMES, SUMMARY_MAX_NAMES, SWEEP_MAX_RUNS);
	/* Seed by seed, so that a sweep cut short has something of everything. */
	for (size_t i = 0; !status && i < count; i++) {
		const struct trial trial = {
			.scenario = sweep->scenarios
					    .argv[i % per_seed / per_scenario],
			.variant = &sweep->variants[i % per_scenario / values],
			.value = sweep->varied ?
					 sweep->values.argv[i % values] :
					 "",
			.seed = sweep->first_seed + i / per_seed,
		};

		status = add_run(runs, places, plan_run(sweep, &trial, error),
				 error);
	}
	json_decref(places);
	if (!status)
		return runs;
	json_decref(runs);
	return NULL;
}

void sweep_free(struct sweep *sweep)
{
	for (size_t i = 0; i < sweep->variant_count; i++)
		arguments_free(&sweep->variants[i].options);
	arguments_free(&sweep->scenarios);
	arguments_free(&sweep->values);
	arguments_free(&sweep->run_flags);
	arguments_free(&sweep->logins);
	free(sweep->varied);
}
