// SPDX-License-Identifier: GPL-2.0-only
/* For libFuzzer: every reader of scenarios. tests/scenarios holds seeds. */
#include <stdlib.h>

#include "scenario/scenario.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
const char *__lsan_default_suppressions(void);

/* libconfig 1.5 loses the string that it was reading at a syntax error. */
const char *__lsan_default_suppressions(void)
{
	return "leak:strbuf_append\nleak:libconfig_yylex\n";
}

static void check_flow(const struct scenario *scenario,
		       const struct scenario_flow *flow)
{
	struct scenario_reach reach;

	if (flow->source >= scenario->node_count ||
	    flow->destination >= scenario->node_count ||
	    flow->source == flow->destination ||
	    !(flow->start_s <= flow->stop_s))
		abort();
	reach = scenario_reach(scenario, flow->source, flow->destination,
			       flow->start_s);
	if (!(reach.chance >= 0 && reach.chance <= 1) ||
	    (reach.chance > 0 && !reach.sensed))
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	struct scenario_request request = { .name = "input", .confined = true };
	struct error error = { "" };
	struct scenario *scenario = scenario_parse(&request, bytes, size,
						   &error);

	if (!scenario && !error.text[0])
		abort();
	for (size_t i = 0; scenario && i < scenario->flow_count; i++)
		check_flow(scenario, &scenario->flows[i]);
	scenario_free(scenario);
	return 0;
}
