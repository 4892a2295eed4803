// SPDX-License-Identifier: GPL-2.0-only
/* Scenario files, and every format that is imported. */
#include "fuzz/common/fuzz.h"
#include "scenario/load/load.h"

const char *__lsan_default_suppressions(void);

/* libconfig 1.5 loses the string that it was reading at a syntax error. */
const char *__lsan_default_suppressions(void)
{
	return "leak:strbuf_append\nleak:libconfig_yylex\n";
}

static void check_flow(const struct scenario *scenario,
		       const struct scenario_flow *flow)
{
	struct link_quality quality;

	fuzz_require(flow->source < scenario->node_count);
	fuzz_require(flow->destination < scenario->node_count);
	fuzz_require(flow->source != flow->destination);
	fuzz_require(flow->start_s <= flow->stop_s);
	quality = scenario_link(scenario, flow->source, flow->destination,
				flow->start_s);
	fuzz_require(quality.delivery >= 0 && quality.delivery <= 1);
	fuzz_require(quality.delivery == 0 || quality.sensed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	struct scenario_request request = { .name = "input", .confined = true };
	struct error error = { "" };
	struct scenario *scenario = scenario_parse(&request, bytes, size,
						   &error);

	fuzz_require(scenario || error.text[0]);
	for (size_t i = 0; scenario && i < scenario->flow_count; i++)
		check_flow(scenario, &scenario->flows[i]);
	scenario_free(scenario);
	return 0;
}

void fuzz_make_seeds(void)
{
	fuzz_seed_files("tests/scenarios/*");
	fuzz_seed_files("mac80211_hwsim/scenarios/*.ini");
}
