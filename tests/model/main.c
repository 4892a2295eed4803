// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs a scenario without a guest, for sweeps that are too large for the lab.
 * Documentation/research/explore.md and eorp.md describe the two models.
 */
#include <err.h>
#include <string.h>

#include "marasd/config/protocols.h"
#include "model/model.h"
#include "scenario/load/load.h"
#include "util/memory.h"

#define MAX_SEEDS 10000

static const char usage[] =
	"usage: paper-model SCENARIO SEEDS PROTOCOL [WORD]...\n"
	"A word is PARAMETER=VALUE, SECTION.KEY=VALUE or lowest-first.\n"
	"Each seed's result is a line of JSON.";

static void set_parameter(const struct protocol_ops *protocol, void *settings,
			  const char *word)
{
	size_t length = strcspn(word, "=");
	const struct parameter *parameter =
		parameters_find(protocol->parameters, strndupa(word, length));
	struct error error;

	if (!parameter || !word[length])
		errx(2, "\"%s\" sets no parameter of %s", word, protocol->name);
	if (parameter_parse(parameter, word + length + 1, settings, &error))
		errx(2, "%s: %s", word, error.text);
}

static void read_words(char **words, int count, struct model_routing *routing,
		       struct scenario_request *request)
{
	const char **overrides = xcalloc(count + 1, sizeof(*overrides));
	void *settings = xcalloc(1, routing->protocol->settings_size);
	char *options;
	size_t length;
	FILE *text = memory_require(open_memstream(&options, &length));

	parameters_set_defaults(routing->protocol->parameters, settings);
	for (int i = 0; i < count; i++) {
		if (!strcmp(words[i], "lowest-first")) {
			routing->prefers_lowest = true;
		} else if (words[i][strcspn(words[i], ".=")] == '.') {
			overrides[request->override_count++] = words[i];
		} else {
			set_parameter(routing->protocol, settings, words[i]);
			fprintf(text, " %s", words[i]);
		}
	}
	fclose(text);
	request->overrides = overrides;
	routing->options = options;
	routing->settings = settings;
}

static void run_seed(const struct scenario_request *request,
		     const struct model_routing *routing)
{
	struct error error;
	struct scenario *scenario = scenario_load(request, &error);
	json_t *result;

	if (!scenario)
		errx(1, "%s", error.text);
	result = scenario->has_radios ? mesh_run(scenario, routing, &error) :
					wired_run(scenario, routing, &error);
	if (!result)
		errx(1, "%s", error.text);
	if (!json_is_null(result)) {
		json_object_set_new(result, "seed",
				    json_integer((json_int_t)request->seed));
		json_dumpf(result, stdout,
			   JSON_COMPACT | JSON_REAL_PRECISION(6));
		putchar('\n');
	}
	json_decref(result);
	scenario_free(scenario);
}

int main(int argc, char **argv)
{
	static struct scenario_request request;
	static struct model_routing routing;
	unsigned long seeds;
	char *end;

	if (argc < 4)
		errx(2, "%s", usage);
	seeds = strtoul(argv[2], &end, 10);
	if (*end || !seeds || seeds > MAX_SEEDS)
		errx(2, "\"%s\" is not a number of seeds from 1 to %d", argv[2],
		     MAX_SEEDS);
	protocols_add(&maras_plugin);
	routing.protocol = protocol_find(argv[3]);
	if (!routing.protocol)
		errx(2, "there is no protocol \"%s\"", argv[3]);
	request.name = argv[1];
	read_words(argv + 4, argc - 4, &routing, &request);
	for (request.seed = 1; request.seed <= seeds; request.seed++)
		run_seed(&request, &routing);
	return 0;
}
