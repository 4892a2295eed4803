// SPDX-License-Identifier: GPL-2.0-only
/* A record's files, and the merging of records that are made up here. */
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "marasctl/record/spool.h"
#include "report/trial_page.h"
#include "support/scenarios.h"
#include "util/path.h"

#define DAY_S 86400

static struct path directory;
static struct trial trial;
static struct error error;

/* The daemon starts with the record, that long after the node has booted. */
static FILE *file_begin_at(const char *node, int host, int version,
			   double wall_s, int time_s)
{
	FILE *file;

	if (!*directory.text)
		assert_int_equal(path_make_temporary(&directory, &error), 0);
	mkdir(path_format("%s/%s", directory.text, node).text, 0700);
	file = fopen(
		path_format("%s/%s/00000001.jsonl", directory.text, node).text,
		"w");
	assert_non_null(file);
	fprintf(file,
		"{\"t\":%d,\"event\":\"begin\",\"format\":\"maras-record\",\"version\":%d,\"wall_ms\":%.0f}\n"
		"{\"t\":%d,\"event\":\"daemon\",\"protocol\":\"<i>\",\"addresses\":[\"10.0.0.%d\"]}\n",
		time_s * 1000, version, wall_s * 1000, time_s * 1000, host);
	return file;
}

static FILE *file_begin(const char *node, int host, int version, double wall_s)
{
	return file_begin_at(node, host, version, wall_s, 0);
}

static void put_sample(FILE *file, double time_s, int digest, const char *more)
{
	fprintf(file,
		"{\"t\":%.0f,\"event\":\"sample\",\"span_ms\":1000,\"broadcasts\":[[\"\",%d,0]]%s}\n",
		time_s * 1000, digest, more);
}

static int load(void)
{
	struct trial_request request = {
		.directories = (char *[]){ directory.text, NULL },
		.to_s = INFINITY
	};

	trial_free(&trial);
	return trial_load(&trial, &request, &error);
}

static void clean_up(void)
{
	trial_free(&trial);
	trial = (struct trial){ 0 };
	path_remove_tree(directory.text);
	directory.text[0] = '\0';
}

TEST(the_oldest_files_go_so_that_the_record_keeps_its_size)
{
	static struct spool spool;
	json_auto_t *line = json_pack("{so}", "text",
				      json_sprintf("%01000d", 0));
	off_t bytes = 0;
	struct stat file;
	glob_t found;

	assert_int_equal(path_make_temporary(&directory, &error), 0);
	assert_int_equal(spool_open(&spool, directory.text, 1000000, &error),
			 0);
	for (int i = 1; i <= 3000; i++) {
		spool_add(&spool, line);
		assert_int_equal(spool.lost, 0);
		if (i % (i < 2000 ? 50 : 400) == 0)
			spool_flush(&spool);
	}
	spool_close(&spool);
	assert_int_equal(glob(path_format("%s/*", directory.text).text, 0, NULL,
			      &found),
			 0);
	for (size_t i = 0; i < found.gl_pathc; i++)
		bytes += stat(found.gl_pathv[i], &file) ? 0 : file.st_size;
	assert_in_range(bytes, 400000, 1000000);
	assert_null(strstr(found.gl_pathv[0], "00000001"));
	globfree(&found);
	clean_up();
}

TEST(a_clock_that_drifts_is_followed)
{
	FILE *a = file_begin("a", 1, 1, 2e9), *b = file_begin("b", 2, 1, 0);
	const double fast = 1 + 200e-6;

	for (int t = 0; t <= DAY_S; t += 60) {
		put_sample(a, t, t, "");
		/* One broadcast is mistaken for another. */
		put_sample(b, t * fast, t == 80040 ? 600 : t + (t == 600), "");
	}
	fprintf(a, "{\"t\":%d,\"event\":\"end\"}\n", (DAY_S + 100) * 1000);
	fprintf(b, "{\"t\":%.0f,\"event\":\"daemon-ended\"}\n", 80040e3 * fast);
	fclose(a);
	fclose(b);
	assert_int_equal(load(), 0);
	assert_within(trial.start_s, 2e9, 0.1);
	assert_int_equal(trial.fault_count, 1);
	assert_within(trial.faults[0].start_s, 80040, 0.1);
	clean_up();
}

TEST(packets_for_an_outside_host_are_a_flow_to_its_gateway)
{
	FILE *files[] = { file_begin("a", 1, 1, 0), file_begin("b", 2, 1, 0),
			  file_begin("c", 3, 1, 0) };

	for (int t = 1; t <= 30; t++) {
		put_sample(
			files[0], t, t,
			",\"traffic\":[[\"10.0.0.3\",\"10.0.0.2\",9,9,0,0]]");
		put_sample(
			files[1], t, t,
			",\"traffic\":[[\"10.0.0.3\",\"10.0.0.3\",9,9,0,0],[\"\",\"10.0.0.1\",0,0,9,9]]");
		put_sample(files[2], t, t,
			   ",\"traffic\":[[\"\",\"10.0.0.2\",0,0,9,9]]");
	}
	for (int i = 0; i < 3; i++)
		fclose(files[i]);
	assert_int_equal(load(), 0);
	assert_int_equal(trial.flow_count, 1);
	assert_within(trial.flows[0].packets_per_s, 9, 0.01);
	assert_int_equal(trial.outage_count + trial.fault_count, 0);
	clean_up();
}

/*
 * a sends to c through b. The records of b and c begin at these times, and from
 * the first of those, a's packets wait for a route for @wait_s. So do its first.
 */
static void load_chain(int b_start_s, int c_start_s, int wait_s)
{
	FILE *a = file_begin("a", 1, 1, 0);
	FILE *b = file_begin_at("b", 2, 1, b_start_s, b_start_s);
	FILE *c = file_begin_at("c", 3, 1, c_start_s, c_start_s);

	for (int t = 1; t <= 60; t++) {
		bool waits = t == 1 ||
			     (t > b_start_s && t <= b_start_s + wait_s);

		put_sample(
			a, t, t,
			waits ? ",\"waiting\":[\"10.0.0.3\"]" :
				",\"heard\":[\"10.0.0.2\"],\"traffic\":[[\"10.0.0.3\",\"10.0.0.2\",9,9,0,0]]");
		if (t > b_start_s)
			put_sample(
				b, t, t,
				waits ? "" :
					",\"traffic\":[[\"10.0.0.3\",\"10.0.0.3\",9,9,0,0],[\"10.0.0.3\",\"10.0.0.1\",0,0,9,9]]");
		if (t > c_start_s)
			put_sample(
				c, t, t,
				waits ? "" :
					",\"traffic\":[[\"10.0.0.3\",\"10.0.0.2\",0,0,9,9]]");
	}
	fclose(a);
	fclose(b);
	fclose(c);
	assert_int_equal(load(), 0);
	assert_int_equal(trial.flow_count, 1);
}

TEST(records_that_begin_late_make_no_fault_and_no_outage)
{
	load_chain(10, 12, 3);
	assert_int_equal(trial.fault_count, 0);
	assert_int_equal(trial.outage_count, 0);
	clean_up();
}

TEST(a_link_that_a_recording_node_lacked_is_the_cause_of_an_outage)
{
	load_chain(10, 12, 15);
	assert_int_equal(trial.outage_count, 1);
	assert_within(trial.outages[0].start_s, 10, 0.5);
	assert_non_null(trial.outages[0].cause);
	assert_int_equal(trial.outages[0].cause->kind, FAULT_APART);
	clean_up();
}

TEST(a_route_goes_by_the_names_of_the_report)
{
	FILE *files[] = { file_begin("a", 1, 1, 0), file_begin("b", 2, 1, 0) };
	struct trial_request request = { (char *[]){ directory.text, NULL }, 0,
					 INFINITY, "host1", "host2" };
	json_auto_t *route = NULL;
	const char *name = NULL;

	fputs("{\"t\":0,\"event\":\"route\",\"destination\":\"10.0.0.2\",\"next_hops\":[{\"address\":\"10.0.0.2\"}]}\n",
	      files[0]);
	for (int i = 0; i < 2; i++) {
		fprintf(files[i],
			"{\"t\":0,\"event\":\"daemon\",\"name\":\"host%d\"}\n",
			i + 1);
		put_sample(files[i], 1, 1, "");
		fclose(files[i]);
	}
	assert_int_equal(trial_load(&trial, &request, &error), 0);
	route = trial_route(&trial);
	assert_int_equal(json_unpack(route, "{s[{s[{ss}]}]}", "samples",
				     "next_hops", "name", &name),
			 0);
	assert_string_equal(name, "host2");
	clean_up();
}

static struct scenario *replay(void)
{
	struct scenario *scenario;
	size_t length;
	char *text;
	FILE *out = open_memstream(&text, &length);

	assert_int_equal(trial_write_scenario(&trial, out, &error), 0);
	fclose(out);
	scenario = scenarios_parse(text, 1, NULL);
	free(text);
	return scenario;
}

TEST(a_wired_trial_is_replayed_without_radios)
{
	load_chain(0, 0, 0);
	assert_false(replay()->has_radios);
	trial.faults = calloc(++trial.fault_count, sizeof(*trial.faults));
	assert_non_null(trial.faults);
	trial.faults[0] = (struct fault){ FAULT_DROPS, 1, 1, .start_s = 5,
					  .stop_s = 9 };
	assert_int_equal(replay()->outages.count, 1);
	clean_up();
}

TEST(damage_is_skipped_and_text_stays_text)
{
	FILE *file = file_begin("<i> = [flow]", 1, 1, 0), *out;
	size_t length;
	char *text;

	fputs("{\"t\":9000,\"event\":\"link\",\"address\":\"<i>\\n[flow]\",\"link_address\":\"x\"}\n"
	      "[]\n{\"t\":1e300,\"event\":\"sample\"}\n{\"t\":9500,\"eve",
	      file);
	fclose(file);
	assert_int_equal(load(), 0);
	assert_int_equal(trial.ticks, 9);
	out = open_memstream(&text, &length);
	trial_page_write(&trial, "", out);
	fclose(out);
	assert_null(strstr(text, "<i>"));
	assert_non_null(strstr(text, "were skipped: 3"));
	free(text);
	assert_int_equal(replay()->wire_count, 1);
	clean_up();
}

TEST(a_later_version_is_refused)
{
	fclose(file_begin("a", 1, 2, 0));
	assert_int_equal(load(), -1);
	assert_non_null(strstr(error.text, "not 2; upgrade it"));
	clean_up();
}
