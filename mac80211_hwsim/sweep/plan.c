// SPDX-License-Identifier: GPL-2.0-only
/* Lists the runs of a sweep, with the arguments of each. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "results/summary.h"
#include "scenario/load/load.h"
#include "sweep/sweep.h"
#include "util/json.h"
#include "util/text.h"

/* One run's place in the sweep's table. */
struct cell {
	const char *scenario;
	const struct variant *variant;
	const char *values[SWEEP_MAX_FACTORS];
	unsigned int seed;
};

static bool varies_scenario(const struct factor *factor)
{
	return strchr(factor->name, '.');
}

static bool starts_with_placeholder(const char *text,
				    const struct factor *factor)
{
	size_t length = strlen(factor->name);

	return !varies_scenario(factor) && *text == '{' &&
	       !strncmp(text + 1, factor->name, length) &&
	       text[length + 1] == '}';
}

static bool variant_uses(const struct variant *variant,
			 const struct factor *factor)
{
	for (size_t i = 0; i < variant->options.count; i++)
		for (const char *at = variant->options.argv[i]; *at; at++)
			if (starts_with_placeholder(at, factor))
				return true;
	return varies_scenario(factor);
}

static int check_factor(const struct sweep *sweep, const struct factor *factor,
			struct error *error)
{
	for (size_t i = 0; i < sweep->variant_count; i++)
		if (variant_uses(&sweep->variants[i], factor))
			return 0;
	return error_set(
		error,
		"--vary %s changes nothing; name a scenario's section.key, or put {%s} in an --option",
		factor->name, factor->name);
}

static void add_option(const struct sweep *sweep, const struct cell *cell,
		       const char *words, struct arguments *arguments)
{
	/* What does not fit is too long for a run, which refuses it. */
	char filled[SETUP_OPTIONS_BYTES + 1] = "";

	while (*words) {
		size_t f = 0;

		while (f < sweep->factor_count &&
		       !starts_with_placeholder(words, &sweep->factors[f]))
			f++;
		if (f == sweep->factor_count) {
			text_append(filled, sizeof(filled), "%c", *words++);
			continue;
		}
		text_append(filled, sizeof(filled), "%s", cell->values[f]);
		words += strlen(sweep->factors[f].name) + 2;
	}
	arguments_add(arguments, "--option=%s", filled);
}

static void make_arguments(const struct sweep *sweep, const struct cell *cell,
			   struct arguments *arguments)
{
	const struct variant *variant = cell->variant;

	arguments_add(arguments, "run");
	arguments_add(arguments, "--%s=%s", variant->flag, variant->name);
	for (size_t i = 0; i < variant->options.count; i++)
		add_option(sweep, cell, variant->options.argv[i], arguments);
	if (variant->oracle)
		arguments_add(arguments, "--oracle");
	for (size_t i = 0; i < sweep->run_flags.count; i++)
		arguments_add(arguments, "%s", sweep->run_flags.argv[i]);
	for (size_t f = 0; f < sweep->factor_count; f++)
		if (varies_scenario(&sweep->factors[f]))
			arguments_add(arguments, "--set=%s=%s",
				      sweep->factors[f].name, cell->values[f]);
	if (sweep->data_path && scenario_takes_data(cell->scenario))
		arguments_add(arguments, "--data=%s", sweep->data_path);
	arguments_add(arguments, "--seed=%u", cell->seed);
	/* The report draws one run of each group. */
	if (cell->seed == sweep->first_seed)
		arguments_add(arguments, "--weights");
	arguments_add(arguments, "%s%s", cell->scenario[0] == '-' ? "./" : "",
		      cell->scenario);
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

/* Takes @name over, and adds the later factors of the scenario, or of the variant. */
static json_t *qualify(json_t *name, const struct sweep *sweep,
		       const struct cell *cell, bool is_scenario)
{
	for (size_t f = 1; name && f < sweep->factor_count; f++) {
		const struct factor *factor = &sweep->factors[f];
		json_t *shorter = name;

		if (varies_scenario(factor) != is_scenario ||
		    !variant_uses(cell->variant, factor))
			continue;
		name = json_sprintf("%s %s=%s", json_string_value(shorter),
				    factor->name, cell->values[f]);
		json_decref(shorter);
	}
	return name;
}

static json_t *describe_run(const struct sweep *sweep, const struct cell *cell,
			    const struct fingerprint *fingerprint,
			    json_t *words)
{
	json_t *scenario = json_string(fingerprint->scenario);
	json_t *label = make_label(cell->variant, fingerprint->protocol);

	return json_pack("{so so ss sI sO ss}", "scenario",
			 qualify(scenario, sweep, cell, true), "label",
			 qualify(label, sweep, cell, false), "value",
			 cell->values[0] ?: "", "seed", (json_int_t)cell->seed,
			 "arguments", words, "fingerprint", fingerprint->text);
}

static json_t *plan_run(const struct sweep *sweep, const struct cell *cell,
			struct error *error)
{
	struct arguments arguments = { 0 };
	struct fingerprint fingerprint;
	json_t *words, *run = NULL;
	int failed = 0;

	make_arguments(sweep, cell, &arguments);
	if (!sweep->identify(arguments.count, arguments.argv, &fingerprint,
			     error)) {
		words = json_array();
		for (size_t i = 0; i < arguments.count; i++)
			failed |= json_array_append_new(
				words, json_string(arguments.argv[i]));
		if (!failed)
			run = describe_run(sweep, cell, &fingerprint, words);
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

/* False if the cell repeats another, because its variant ignores a later factor. */
static bool choose_values(const struct sweep *sweep, size_t combination,
			  struct cell *cell)
{
	for (size_t f = 0; f < sweep->factor_count; f++) {
		const struct factor *factor = &sweep->factors[f];
		size_t choice = combination % factor->values.count;

		if (f && choice && !variant_uses(cell->variant, factor))
			return false;
		cell->values[f] = factor->values.argv[choice];
		combination /= factor->values.count;
	}
	return true;
}

/* Returns the number of combinations of values, or 0 with an error. */
static size_t count_values(const struct sweep *sweep, struct error *error)
{
	size_t count = 1;

	for (size_t f = 0; f < sweep->factor_count; f++) {
		if (check_factor(sweep, &sweep->factors[f], error))
			return 0;
		count = MIN(count * sweep->factors[f].values.count,
			    SWEEP_MAX_RUNS + 1);
	}
	return count;
}

/* A report holds only so many names, which is best found out before the runs. */
static bool has_too_many(const json_t *runs, const char *member)
{
	json_auto_t *names = json_object();
	const json_t *run;
	size_t i;

	json_array_foreach(runs, i, run)
		json_object_set_new(names, member_text(run, member),
				    json_null());
	return json_object_size(names) > SUMMARY_MAX_NAMES;
}

static int refuse_size(struct error *error)
{
	return error_set(
		error,
		"a sweep has at most %d scenarios, %d values and %d runs; split it",
		SUMMARY_MAX_NAMES, SUMMARY_MAX_NAMES, SWEEP_MAX_RUNS);
}

json_t *sweep_plan(const struct sweep *sweep, struct error *error)
{
	size_t values = count_values(sweep, error);
	size_t per_scenario = sweep->variant_count * values;
	size_t per_seed = sweep->scenarios.count * per_scenario;
	size_t count = per_seed * (sweep->last_seed - sweep->first_seed + 1);
	json_t *runs = json_array(), *places = json_object();
	int status = values ? 0 : -1;

	if (sweep->factors[0].values.count > SUMMARY_MAX_NAMES ||
	    sweep->scenarios.count > SUMMARY_MAX_NAMES ||
	    count > SWEEP_MAX_RUNS)
		status = refuse_size(error);
	/* Seed by seed, so that a sweep cut short has something of everything. */
	for (size_t i = 0; !status && i < count; i++) {
		struct cell cell = {
			.scenario = sweep->scenarios
					    .argv[i % per_seed / per_scenario],
			.variant = &sweep->variants[i % per_scenario / values],
			.seed = sweep->first_seed + i / per_seed,
		};

		if (choose_values(sweep, i % values, &cell))
			status = add_run(runs, places,
					 plan_run(sweep, &cell, error), error);
	}
	if (has_too_many(runs, "scenario") || has_too_many(runs, "label"))
		status = refuse_size(error);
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
	arguments_free(&sweep->run_flags);
	arguments_free(&sweep->logins);
	for (size_t f = 0; f < sweep->factor_count; f++) {
		arguments_free(&sweep->factors[f].values);
		free(sweep->factors[f].name);
	}
}
