// SPDX-License-Identifier: GPL-2.0-only
/* Reads when each node's daemon ran, and how it ended. */
#include <string.h>

#include "trial/entry.h"
#include "util/array.h"

/* A recorder with nothing to say still writes a sample more often than this. */
#define SAMPLE_GAP_S 8

static struct daemon_run *last_daemon_run(const struct entry *entry)
{
	struct trial_node *node = own_node(entry);

	return node->daemon_run_count ?
		       &node->daemon_runs[node->daemon_run_count - 1] :
		       NULL;
}

void read_daemon(const struct entry *entry)
{
	double start_s = entry->time_s -
			 member_number(entry->line, "started_ms_ago") / 1000;
	json_int_t pid = member_integer(entry->line, "pid");
	struct trial_node *node = own_node(entry);
	const struct daemon_run *last = last_daemon_run(entry);

	read_name(entry, node);
	node->protocol = trial_intern(
		entry->trial, member_text(entry->line, "protocol") ?: "");
	if (last && last->pid == pid && last->clock == entry->file->clock &&
	    (!last->was_seen_to_end || start_s < last->start_s + 1))
		return;
	array_reserve(node->daemon_runs, node->daemon_run_count);
	node->daemon_runs[node->daemon_run_count++] = (struct daemon_run){
		.start_s = start_s,
		.first_s = entry->time_s,
		.last_s = entry->time_s,
		.ending = FAULT_POWER,
		.pid = pid,
		.clock = entry->file->clock,
	};
}

void read_daemon_ended(const struct entry *entry)
{
	const char *cause = member_text(entry->line, "cause") ?: "";
	struct daemon_run *run = last_daemon_run(entry);

	if (!run || run->was_seen_to_end)
		return;
	run->last_s = entry->time_s;
	run->ending = strcmp(cause, "stopped") ? FAULT_DIED : FAULT_STOPPED;
	run->was_seen_to_end = true;
}

/* A service manager stops the recorder together with the daemon. */
void read_end(const struct entry *entry)
{
	struct daemon_run *run = last_daemon_run(entry);

	if (!run || run->was_seen_to_end ||
	    entry->time_s - run->last_s > SAMPLE_GAP_S)
		return;
	run->last_s = entry->time_s;
	run->ending = FAULT_STOPPED;
}

void daemon_run_extend(const struct entry *entry)
{
	struct daemon_run *run = last_daemon_run(entry);
	struct trial_node *node = own_node(entry);
	double ticks = (double)entry->trial->ticks, since_s;

	if (!run)
		return;
	since_s = entry->time_s - run->last_s < SAMPLE_GAP_S ?
			  run->last_s :
			  entry->time_s - sample_span_s(entry);
	/* A tick that the samples cover only in part does not count. */
	if (run->ending != FAULT_POWER || run->last_s < run->start_s + 1)
		since_s = ceil(since_s);
	for (size_t i = (size_t)fmin(fmax(since_s, 0), ticks);
	     (double)i + 1 <= fmin(entry->time_s, ticks); i++)
		node->is_sampled[i] = true;
	run->last_s = entry->time_s;
	run->ending = FAULT_POWER;
	run->was_seen_to_end = false;
}
