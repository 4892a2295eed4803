/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares the readers of a record's lines, and what they share. */
#ifndef TRIAL_ENTRY_H
#define TRIAL_ENTRY_H

#include <math.h>

#include "trial/steps.h"
#include "util/json.h"

/* Of the time before and after the part that is wanted, this much is read in full. */
#define MARGIN_S 120

/* One line of one node's record, with its time in the trial. */
struct entry {
	struct merger *merger;
	struct trial *trial;
	const struct record_file *file;
	const json_t *line;
	double time_s;
};

static inline struct trial_node *own_node(const struct entry *entry)
{
	return &entry->trial->nodes[entry->file->node];
}

/* TRIAL_NOBODY if the address is unknown or NULL. */
static inline unsigned int node_at(const struct entry *entry,
				   const char *address)
{
	const json_t *number = json_object_get(entry->merger->by_address,
					       address ?: "");

	return number ? json_integer_value(number) : TRIAL_NOBODY;
}

static inline void read_name(const struct entry *entry, struct trial_node *node)
{
	const char *name = member_text(entry->line, "name");

	if (name)
		node->mesh_name = trial_intern(entry->trial, name);
}

static inline double sample_span_s(const struct entry *entry)
{
	return fmin(fmax(member_number(entry->line, "span_ms") / 1000, 0.001),
		    MARGIN_S);
}

/* read_daemons.c */
void read_daemon(const struct entry *entry);
void read_daemon_ended(const struct entry *entry);
void read_end(const struct entry *entry);
/* A sample shows that the daemon still runs. */
void daemon_run_extend(const struct entry *entry);

/* read_links.c */
int add_unrecorded_neighbour(const struct entry *entry);
void read_link(const struct entry *entry);
void read_link_works(const struct entry *entry);
void read_hop_failed(const struct entry *entry);
void read_neighbour_lost(const struct entry *entry);
void note_heard(const struct entry *entry, const char *address, bool is_data);

/* read_traffic.c */
void read_sample(const struct entry *entry);
void read_salvage(const struct entry *entry);

#endif
