// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab trial" and "replay" turn the nodes' records into a page or a scenario. */
#include <string.h>

#include "cli/commands.h"
#include "report/trial_page.h"
#include "util/output.h"

#define DEFAULT_PAGE "trial.html"
#define PART_HELP                                                         \
	"  --from SECONDS  leave out so much of the records' beginning\n" \
	"  --to SECONDS    end at this time, counted from the same point\n"

/* clang-format off */
static const char trial_help[] =
	"Usage: maras-lab trial [OPTION]... DIRECTORY...\n"
	"Merge the records that nodes have kept, print each outage with its cause,\n"
	"and write a page with a map and a timeline.\n\n"
	"  --output FILE   the page; default " DEFAULT_PAGE "\n"
	"  --title TEXT    its heading\n"
	"  --json          print JSON, and write a page only with --output\n"
	PART_HELP;

static const char replay_help[] =
	"Usage: maras-lab replay [OPTION]... DIRECTORY...\n"
	"Write a scenario with the links, faults and flows that nodes have recorded,\n"
	"which \"maras-lab run\" and \"sweep\" can rerun under any protocol.\n\n"
	"  --output FILE   default: standard output\n"
	PART_HELP;
/* clang-format on */

struct merge {
	struct trial trial;
	struct output output;
	uint64_t from_s, to_s;
};

/* clang-format off */
#define MERGE_FLAGS(merge) \
	{ "output", .text = &(merge)->output.path }, \
	{ "from", .number = &(merge)->from_s, .max = UINT32_MAX }, \
	{ "to", .number = &(merge)->to_s, .min = 1, .max = UINT32_MAX }
/* clang-format on */

static int merge_open(struct merge *merge, char **directories,
		      struct error *error)
{
	struct trial_request request = { .directories = directories,
					 .from_s = (double)merge->from_s,
					 .to_s = (double)merge->to_s };

	if (!*directories)
		flags_refuse("name the directory that holds the records");
	return trial_load(&merge->trial, &request, error) ?:
		       output_open(&merge->output, error);
}

static int merge_close(struct merge *merge, int status, struct error *error)
{
	status = status ?: output_commit(&merge->output, error);
	output_abandon(&merge->output);
	trial_free(&merge->trial);
	return status;
}

static void print_json(const struct trial *trial)
{
	json_auto_t *json = trial_to_json(trial);

	json_dumpf(json, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
	putchar('\n');
}

int command_trial(int argc, char **argv, struct error *error)
{
	struct merge merge = { .to_s = UINT32_MAX };
	const char *title = "Field trial";
	bool as_json = false;
	const struct flag flags[] = {
		MERGE_FLAGS(&merge),
		{ "title", .text = &title },
		{ "json", .given = &as_json },
		{ 0 },
	};
	char **directories = flags_parse(argc, argv, trial_help, flags,
					 FLAGS_ANYWHERE);
	const char *page = merge.output.path ?: as_json ? NULL : DEFAULT_PAGE;
	bool page_is_file = page && strcmp(page, "-") != 0;

	merge.output.path = page;
	if (merge_open(&merge, directories, error))
		return merge_close(&merge, -1, error);
	if (page)
		trial_page_write(&merge.trial, title, merge.output.file);
	if (as_json)
		print_json(&merge.trial);
	else if (page_is_file)
		trial_print(&merge.trial, stdout);
	if (merge_close(&merge, 0, error))
		return -1;
	if (page_is_file && !as_json)
		printf("The report is in %s\n", page);
	return 0;
}

int command_replay(int argc, char **argv, struct error *error)
{
	struct merge merge = { .output.path = "-", .to_s = UINT32_MAX };
	const struct flag flags[] = { MERGE_FLAGS(&merge), { 0 } };
	int status = merge_open(&merge,
				flags_parse(argc, argv, replay_help, flags,
					    FLAGS_ANYWHERE),
				error);

	if (!status)
		status = trial_write_scenario(&merge.trial, merge.output.file,
					      error);
	return merge_close(&merge, status, error);
}
