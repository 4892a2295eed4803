/* SPDX-License-Identifier: GPL-2.0-only */
/* Holds radio links that are stated pair by pair, and do not follow from positions. */
#ifndef SCENARIO_LINK_TABLE_H
#define SCENARIO_LINK_TABLE_H

#include <stddef.h>

#include "lib/error.h"
#include "scenario/propagation.h"

#define LINK_TABLE_MAX_LINKS 5000000

/*
 * Where a direction is stated twice, the higher priority holds, and then the
 * better delivery. A file's lines have lower priorities than any row.
 */
#define LINK_PRIORITY_MIRROR 0u /* implied by the other direction */
#define LINK_PRIORITY_FILE 0x40000000u
#define LINK_PRIORITY_ROW 0x80000000u

struct link_entry {
	unsigned int from, to;
	unsigned int priority;
	struct link_quality quality;
};

struct link_table {
	struct link_entry *entries;
	size_t count;
};

/* Add them in any order, then finish, then look them up. */
int link_table_add(struct link_table *table, struct link_entry entry,
		   struct error *error);
void link_table_finish(struct link_table *table);
const struct link_entry *link_table_find(const struct link_table *table,
					 unsigned int from, unsigned int to);

#endif
