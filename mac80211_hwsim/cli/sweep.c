// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab sweep" makes many runs, and "compare" is a sweep of the standard ones. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "scenario/load/keys.h"
#include "scenario/load/load.h"
#include "util/memory.h"

#define MAX_JOBS 1024

/* clang-format off */
#define FLAGS_HELP \
	"\n" \
	"  --protocol NAME     add a protocol, as in \"maras-lab run\"\n" \
	"  --daemon FILE       add the routing daemon that FILE describes\n" \
	"    --option WORDS    give the one just added these words too\n" \
	"    --oracle          tell it the destination's activity for free\n" \
	"    --label TEXT      call it this in tables and plots\n" \
	"  --set KEY=VALUE     override every scenario\n" \
	"  --vary KEY=A,B,...  a scenario's section.key, or NAME for {NAME} in --option;\n" \
	"                      may be repeated, and plots run along the first\n" \
	"  --seeds N|A-B       seeds 1 to N, or A to B (default 3)\n" \
	"  --data FILE         for the scenarios that take a data file\n" \
	"  --place PLACE       uml (default), qemu or host\n" \
	"  --kernel NAME       " GUEST_KERNEL_HELP "\n" \
	"  --jobs N            runs at once on each machine (default: in uml one on\n" \
	"                      each core, elsewhere one)\n" \
	"  --sshlogin LOGINS   machines for GNU parallel; \":\" is this one\n" \
	"  --output-dir DIR    default results/sweep or results/compare\n" \
	"  --title TEXT        the heading of the report\n"
/* clang-format on */

static const char sweep_help[] =
	"Usage: maras-lab sweep [OPTION]... SCENARIO...\n"
	"Run each protocol (default maras) on each scenario, with each value and seed,\n"
	"and write a report. The same command resumes an interrupted sweep.\n" FLAGS_HELP;

static const char compare_help[] =
	"Usage: maras-lab compare [OPTION]... [SCENARIO]...\n"
	"Sweep MARAS and its rivals over the standard scenarios, and write a report.\n"
	"Naming scenarios or protocols replaces the standard ones. The same command\n"
	"resumes an interrupted comparison.\n" FLAGS_HELP
	"  --quick             one seed, 20 s of traffic, and not the slowest scenarios\n";

static const char *const standard_protocols[] = {
	"maras",      "static",		  "aodv",     "aodv-tuned",
	"babeld",     "babeld-tuned",	  "bird",     "bird-tuned",
	"batman-adv", "batman-adv-tuned", "batman-v", "batman-v-tuned",
	"802.11s",    "802.11s-tuned",	  NULL,
};

/* These take longest, or add least to the others. */
static const char *const not_quick[] = { "still",   "gray",	"busy",
					 "leipzig", "room-150", NULL };

static void add_variant(void *context, const char *flag, const char *value)
{
	struct sweep *sweep = context;

	if (sweep->variant_count == SWEEP_MAX_VARIANTS)
		flags_refuse("a sweep has at most %d protocols",
			     SWEEP_MAX_VARIANTS);
	sweep->variants[sweep->variant_count++] =
		(struct variant){ .flag = flag, .name = value };
}

static void refine_variant(void *context, const char *flag, const char *value)
{
	struct sweep *sweep = context;
	struct variant *last;

	if (!sweep->variant_count)
		flags_refuse(
			"--option, --oracle and --label come after the --protocol that they are for");
	last = &sweep->variants[sweep->variant_count - 1];
	if (!strcmp(flag, "option"))
		arguments_add(&last->options, "%s", value);
	else if (!strcmp(flag, "label"))
		last->label = value;
	else
		last->oracle = true;
}

static void take_varied(void *context, const char *flag, const char *text)
{
	const char *next = strchr(text, '=');
	struct sweep *sweep = context;
	struct factor *factor = sweep->factors + sweep->factor_count;

	if (sweep->factor_count == SWEEP_MAX_FACTORS)
		flags_refuse("a sweep varies at most %d things",
			     SWEEP_MAX_FACTORS);
	if (!next || next == text)
		flags_refuse(
			"--vary takes KEY=A,B,..., such as faults.count=0,25,50");
	factor->name = memory_require(strndup(text, next - text));
	for (size_t i = 0; i < sweep->factor_count; i++)
		if (!strcmp(sweep->factors[i].name, factor->name))
			flags_refuse("--vary %s is given twice", factor->name);
	sweep->factor_count++;
	while (*next) {
		const char *value = next + 1 + strspn(next + 1, " ");

		next = strchrnul(value, ',');
		if (next == value)
			flags_refuse("--vary %s has an empty value", text);
		arguments_add(&factor->values, "%.*s", (int)(next - value),
			      value);
	}
}

static void take_seeds(void *context, const char *flag, const char *text)
{
	const char *dash = strchr(text, '-');
	struct sweep *sweep = context;
	char first[32] = "1";

	if (dash)
		snprintf(first, sizeof(first), "%.*s", (int)(dash - text),
			 text);
	sweep->first_seed = flags_number(flag, first, 0, INT_MAX);
	sweep->last_seed = flags_number(flag, dash ? dash + 1 : text,
					sweep->first_seed, INT_MAX);
}

static void pass_to_runs(void *context, const char *flag, const char *value)
{
	struct sweep *sweep = context;

	if (!strcmp(flag, "place"))
		sweep->is_real_time = strcmp(value, "uml") != 0;
	arguments_add(&sweep->run_flags, "--%s=%s", flag, value);
}

static void make_quick(void *context, const char *flag, const char *value)
{
	struct sweep *sweep = context;

	sweep->is_quick = true;
	sweep->last_seed = sweep->first_seed;
	pass_to_runs(sweep, "set", "scenario.settle=35");
	pass_to_runs(sweep, "set", "scenario.duration=20");
}

static void add_standard_scenarios(struct sweep *sweep)
{
	struct error ignored;
	const char *name;

	for (size_t i = 0; (name = scenario_shipped_name(i)); i++) {
		if (sweep->is_quick &&
		    keys_find_name(not_quick, name, &ignored) >= 0)
			continue;
		if (sweep->data_path || !scenario_takes_data(name))
			arguments_add(&sweep->scenarios, "%s", name);
		else
			fprintf(stderr,
				"Leaving out %s, which needs --data FILE\n",
				name);
	}
}

static int execute(const struct sweep *sweep, const char *title,
		   struct error *error)
{
	json_t *runs = sweep_plan(sweep, error);
	int failures = runs ? sweep_dispatch(sweep, runs, error) : -1;

	json_decref(runs);
	if (failures < 0 || command_report_sweep(sweep->dir, title, error))
		return -1;
	if (failures)
		return error_set(
			error,
			"%d of the runs failed; the same command tries those again",
			failures);
	return EXIT_SUCCESS;
}

int command_sweep(int argc, char **argv, struct error *error)
{
	bool is_compare = !strcmp(argv[0], "compare");
	struct sweep sweep = {
		.first_seed = 1,
		.last_seed = 3,
		.identify = command_identify_run,
		.dir = is_compare ? "results/compare" : "results/sweep",
	};
	const char *title = NULL;
	const struct flag flags[] = {
		{ "protocol", .take = add_variant, &sweep },
		{ "daemon", .take = add_variant, &sweep },
		{ "option", .take = refine_variant, &sweep },
		{ "oracle", .take = refine_variant, &sweep, .is_bare = true },
		{ "label", .take = refine_variant, &sweep },
		{ "set", .take = pass_to_runs, &sweep },
		{ "vary", .take = take_varied, &sweep },
		{ "seeds", .take = take_seeds, &sweep },
		{ "data", .text = &sweep.data_path },
		{ "place", .take = pass_to_runs, &sweep },
		{ "kernel", .take = pass_to_runs, &sweep },
		{ "jobs", .count = &sweep.jobs, 1, MAX_JOBS },
		{ "sshlogin", .list = &sweep.logins },
		{ "output-dir", .text = &sweep.dir },
		{ "title", .text = &title },
		{ is_compare ? "quick" : NULL, .take = make_quick, &sweep,
		  .is_bare = true },
		{ 0 },
	};
	char **names = flags_parse(argc, argv,
				   is_compare ? compare_help : sweep_help,
				   flags, FLAGS_NOT_EMPTY);
	int status;

	if (!*names && !is_compare)
		flags_refuse("name a scenario, such as \"faults\"");
	if (!*names)
		add_standard_scenarios(&sweep);
	for (; *names; names++)
		arguments_add(&sweep.scenarios, "%s", *names);
	if (!sweep.variant_count)
		for (size_t i = 0; standard_protocols[i] && (is_compare || !i);
		     i++)
			add_variant(&sweep, "protocol", standard_protocols[i]);
	status = execute(&sweep, title, error);
	sweep_free(&sweep);
	return status;
}
