// SPDX-License-Identifier: GPL-2.0-only
/* The records of a trial, as the lab merges, reports and replays them. A zero byte starts the next node's. */
#include <string.h>
#include <sys/stat.h>

#include "fuzz/common/fuzz.h"
#include "report/trial_page.h"
#include "util/path.h"

#define NODES 3
/* The work grows with the length of a trial, and a longer one shows nothing new. */
#define TRIAL_S 60

static void write_record(const char *directory, int node, const void *text,
			 size_t size)
{
	FILE *file;

	mkdir(path_format("%s/n%d", directory, node).text, 0700);
	file = fopen(path_format("%s/n%d/00000001.jsonl", directory, node).text,
		     "we");
	fuzz_require(file && fwrite(text, 1, size, file) == size);
	fuzz_require(fclose(file) == 0);
}

static void report(const struct trial *trial)
{
	FILE *out = fopen("/dev/null", "we");
	struct error error = { "" };

	fuzz_require(out);
	trial_print(trial, out);
	trial_page_write(trial, "title", out);
	json_decref(trial_to_json(trial));
	fuzz_require(!trial_write_scenario(trial, out, &error) ||
		     error.text[0]);
	fclose(out);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	char directory[] = P_tmpdir "/maras-fuzz-XXXXXX";
	char *const directories[] = { mkdtemp(directory), NULL };
	struct trial_request request = { directories, .to_s = TRIAL_S };
	struct error error = { "" };
	struct trial trial;

	fuzz_require(directories[0]);
	for (size_t node = 0, at = 0; node < NODES && at < size; node++) {
		size_t length = strnlen((const char *)bytes + at, size - at);

		write_record(directory, node, bytes + at, length);
		at += length + 1;
	}
	if (trial_load(&trial, &request, &error))
		fuzz_require(error.text[0]);
	else
		report(&trial);
	trial_free(&trial);
	path_remove_tree(directory);
	return 0;
}

/* Node 1 sends to node 2, whose link fails half way. */
static void seed_record(FILE *out, int self, int other)
{
	fprintf(out,
		"{'t':0,'event':'begin','format':'maras-record','version':1,'boot':'b%d','wall_ms':%d}\n"
		"{'t':0,'event':'daemon','name':'n','pid':9,'protocol':'maras','started_ms_ago':9000,'addresses':['192.0.2.%d']}\n"
		"{'t':5,'event':'link','address':'192.0.2.%d','interface':'w','quality_in':0.8,'quality_out':1,'channel_mhz':2412,'signal_dbm':-60,'bitrate_kbps':2000}\n"
		"{'t':7,'event':'position','latitude':52.00%d,'longitude':4,'gps_ms':7}\n",
		self, 100 * self, self, other, self);
	for (int second = 1; second <= 6; second++) {
		int sent = self == 1 ? 9 : 0;
		int arrived = second == 3 || second == 4 ? 0 : 9;

		fprintf(out,
			"{'t':%d000,'event':'sample','span_ms':1000,'heard':['192.0.2.%d'],'broadcasts':[['%s',%d,5]],'traffic':[['192.0.2.2','192.0.2.%d',%d,%d,%d,0]],'payload_bytes':99}\n",
			second, other, self == 1 ? "" : "192.0.2.1", second,
			other, sent, sent ? arrived : 0, sent ? 0 : arrived);
	}
	fprintf(out,
		"{'t':6100,'event':'neighbour-lost','address':'192.0.2.%d','interface':'w'}\n"
		"{'t':6200,'event':'clock','wall_ms':99000}\n"
		"{'t':6300,'event':'daemon-ended','cause':'stopped'}\n",
		other);
	fputc('\0', out);
}

void fuzz_make_seeds(void)
{
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	fuzz_require(out);
	seed_record(out, 1, 2);
	seed_record(out, 2, 1);
	fclose(out);
	for (size_t i = 0; i < size; i++)
		if (text[i] == '\'')
			text[i] = '"';
	fuzz_seed(text, size);
	free(text);
}
